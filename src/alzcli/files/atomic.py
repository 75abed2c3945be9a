"""Writes that either land whole or leave the earlier files as they were."""

import errno
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from alzcli.errors import AlzError
from alzcli.files.locks import UNSUPPORTED, locked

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
    path = path.resolve()
    with replacing_all(path.parent, [path.name], durable) as (file,):
        yield file


@contextmanager
def replacing_all(
    folder: Path, names: Sequence[str], durable: bool = True
) -> Iterator[list[BinaryIO]]:
    """The same for files that belong together: none is replaced until all are whole."""
    paths = [folder / name for name in names]
    partials = [folder / f"{_PARTIAL}{at or ''}" for at in range(len(names))]
    with writing(paths[0] if len(paths) == 1 else folder), ExitStack() as stack:
        folder.mkdir(parents=True, exist_ok=True)
        for path in paths:
            if path.exists() and not path.is_file():
                raise AlzError(
                    f"Cannot write {path}: it is not an ordinary file. Choose another name."
                )
        stack.enter_context(locked(folder / _LOCK))
        for partial in partials:
            partial.unlink(missing_ok=True)
            stack.callback(partial.unlink, missing_ok=True)
        with ExitStack() as opened:
            files: list[BinaryIO] = [opened.enter_context(each.open("xb")) for each in partials]
            yield files
            for file in files:
                file.flush()
                if durable:
                    _sync(file)
        for partial, path in zip(partials, paths, strict=True):
            partial.replace(path)


def write_bytes(path: Path, data: bytes) -> Path:
    with replacing(path) as file:
        file.write(data)
    return path


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write into a message."""
    try:
        yield
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, None)
        raise AlzError(
            f"Cannot write {path}: {error.strerror or error}. Any earlier file is unchanged. "
            f"{'Free some space' if full else 'Check the folder and its permissions'}, or choose "
            "another folder with --workdir or --output."
        ) from None


def _sync(file: BinaryIO) -> None:
    try:
        os.fsync(file.fileno())
    except OSError as error:
        if error.errno not in UNSUPPORTED:
            raise
