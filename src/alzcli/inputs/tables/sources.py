"""Where a user's table comes from: a file, or a data frame that stands in for one."""

import hashlib
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, TypeAlias

import pandas as pd

from alzcli.errors import AlzError
from alzcli.files.checksums import sha256
from alzcli.files.workdir import PathLike, as_paths

Data: TypeAlias = PathLike | pd.DataFrame | Iterable[PathLike | pd.DataFrame] | None
"""What the public functions take for an input."""


@dataclass(frozen=True, eq=False)
class Frame:
    name: str
    rows: pd.DataFrame
    suffix: ClassVar[str] = ""

    def __str__(self) -> str:
        return self.name


Source = Path | Frame


def sources_of(argument: str, data: Data) -> list[Source]:
    is_several = isinstance(data, Iterable) and not isinstance(
        data, str | pd.DataFrame | pd.Series | dict
    )
    given = [] if data is None else list(data) if is_several else [data]  # type: ignore[arg-type]
    sources: list[Source] = []
    for number, each in enumerate(given, start=1):
        if isinstance(each, pd.DataFrame):
            sources.append(
                Frame(f"the {argument} data frame" + f" {number}" * (len(given) > 1), each)
            )
        elif isinstance(each, str | os.PathLike):
            sources += as_paths(each, patterns=True)
        else:
            raise AlzError(
                f"{argument}= takes a path, a pandas data frame or a list of those, and not a "
                f"{type(each).__name__}."
            )
    return list(dict.fromkeys(sources))


def checksum(source: Source) -> str:
    """A data frame's is that of its CSV."""
    if isinstance(source, Frame):
        return hashlib.sha256(source.rows.to_csv(lineterminator="\n").encode()).hexdigest()
    return sha256(source)
