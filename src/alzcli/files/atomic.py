"""Writes that either land whole or leave the earlier file as it was."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from alzcli.errors import AlzError

# One name for each in a folder, so that the next write takes over whatever a killed one left.
_LOCK = ".alz.lock"
_PARTIAL = ".alz.partial"


@contextmanager
def replacing(path: Path, durable: bool = True) -> Iterator[BinaryIO]:
    """Open a file that takes the place of ``path`` if the block ends well.

    The block holds the folder's lock, so it may read ``path`` and write an updated copy without
    losing another writer's change. It must not write a second file in the same folder.
    ``durable=False`` skips the wait for the disk, for files that are checked when read.
    """
    try:
        path = path.resolve()
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and not path.is_file():
            raise AlzError(f"Cannot write {path}: it is not an ordinary file. Choose another name.")
        with _locked(path.parent / _LOCK):
            partial = path.parent / _PARTIAL
            try:
                partial.unlink(missing_ok=True)
                with partial.open("xb") as file:
                    yield file
                    file.flush()
                    if durable:
                        os.fsync(file.fileno())
                partial.replace(path)
            finally:
                partial.unlink(missing_ok=True)
    except OSError as error:
        raise AlzError(
            f"Cannot write {path}: {error.strerror or error}. Any earlier file is unchanged. "
            "Free some space, or choose another folder with --workdir or --output."
        ) from None


def write_bytes(path: Path, data: bytes) -> Path:
    with replacing(path) as file:
        file.write(data)
    return path


if sys.platform == "win32":
    from filelock import FileLock as _locked
else:
    import fcntl

    @contextmanager
    def _locked(path: Path) -> Iterator[None]:
        """A lock that ends with its process and, unlike filelock's, removes its file."""
        while True:
            with path.open("ab") as file:
                fcntl.flock(file, fcntl.LOCK_EX)
                try:
                    current = os.path.samestat(os.fstat(file.fileno()), path.stat())
                except FileNotFoundError:
                    current = False
                if not current:  # The holder that we waited for has removed this file.
                    continue
                try:
                    yield
                finally:
                    path.unlink(missing_ok=True)
                return
