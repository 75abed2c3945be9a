"""Files as they were at one moment, for a result whose folder a later run may write to again."""

import io
from collections.abc import Iterable
from pathlib import Path

from alzcli.errors import AlzError

_MOST_BYTES = 30_000_000


class Snapshot:
    """Holds the files' bytes. Where they are too many for that, it notices a change instead."""

    def __init__(self, paths: Iterable[Path], is_held: bool = True) -> None:
        self._files = {path: path.absolute() for path in paths if path.is_file()}
        self._states = {path: _state(file) for path, file in self._files.items()}
        is_held &= sum(state[0] for state in self._states.values()) <= _MOST_BYTES
        self._held = {path: file.read_bytes() for path, file in self._files.items() if is_held}

    def unchanged(self, path: Path) -> Path:
        """Where the file is, whatever the working folder has become."""
        file = self._files.get(path)
        if file is None or not file.is_file() or _state(file) != self._states[path]:
            raise AlzError(
                f"{path} is gone, or a later run has replaced it. Run the step again, and give "
                "each run that you want to keep its own workdir."
            )
        return file

    def open(self, path: Path) -> io.BytesIO:
        return io.BytesIO(self._held.get(path) or self.unchanged(path).read_bytes())


def _state(path: Path) -> tuple[int, int, int]:
    found = path.stat()
    return found.st_size, found.st_mtime_ns, found.st_ino
