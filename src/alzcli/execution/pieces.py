"""Finished tasks on disk, named by everything that went into them."""

import io
import zipfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from alzcli.execution.work import Piece
from alzcli.files import atomic
from alzcli.files.checksums import checksum


@cache
def _code() -> str:
    """The package's own source, so that no piece outlives the code that made it."""
    package = Path(__file__).parent.parent
    return checksum([np.fromfile(path, np.uint8) for path in sorted(package.rglob("*.py"))])


@dataclass(frozen=True)
class Pieces:
    folder: Path

    def path(self, task: Any) -> Path:
        return self.folder / f"{checksum(_code(), task)}.npz"

    @staticmethod
    def is_whole(path: Path) -> bool:
        try:
            with zipfile.ZipFile(path) as archive:
                return archive.testzip() is None
        except (OSError, EOFError, NotImplementedError, zipfile.BadZipFile):
            return False

    @staticmethod
    def save(path: Path, piece: Piece) -> None:
        buffer = io.BytesIO()
        np.savez(buffer, allow_pickle=False, **piece)
        with atomic.replacing(path, durable=False) as file:
            file.write(buffer.getbuffer())

    @staticmethod
    def load(path: Path) -> Piece:
        with np.load(path, allow_pickle=False) as arrays:
            return dict(arrays)
