"""Locks between processes, which end with their holder and leave no file behind."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path

from alzcli.messages import log

UNSUPPORTED = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.EINVAL)
"""What a file system answers that lacks a feature, as some NFS and Lustre mounts lack ``flock``."""


@contextmanager
def locked(path: Path, waiting: str = "") -> Iterator[None]:
    """Hold the lock of this name. ``waiting`` is told to the user if another holds it first."""
    with ExitStack() as held:
        try:
            held.enter_context(_native(path, waiting))
        except OSError as error:
            if error.errno not in UNSUPPORTED:
                raise
            path.unlink(missing_ok=True)
            held.enter_context(_by_filelock(path.with_suffix(".softlock"), waiting, soft=True))
        yield


@contextmanager
def _by_filelock(path: Path, waiting: str, soft: bool) -> Iterator[None]:
    """A soft lock is a file that names its holder, and is broken if that process has died."""
    import filelock

    lock = filelock.SoftFileLock(path) if soft else filelock.FileLock(path)
    try:
        lock.acquire(timeout=5)
    except filelock.Timeout:
        log.warning(f"{waiting or 'Waiting for another alz command.'} If none runs, delete {path}.")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


if sys.platform == "win32":

    def _native(path: Path, waiting: str) -> AbstractContextManager[None]:
        return _by_filelock(path, waiting, soft=False)

else:
    import fcntl

    @contextmanager
    def _native(path: Path, waiting: str) -> Iterator[None]:
        """Unlike filelock's, it removes its file."""
        while True:
            with path.open("ab") as file:
                try:
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except BlockingIOError:
                    if waiting:
                        log.warning(waiting)
                    waiting = ""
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
