"""A table from a user's file, which knows its own name and row numbers for messages."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from alzcli.errors import AlzError, listing
from alzcli.inputs.tables import numbers
from alzcli.options import MAX_DRAWS
from alzcli.text import clean, fold

_DRAW = re.compile(r"draw_?(\d+)")


def column_name(header: object) -> str:
    """ "Lower bound", "lower.bound" and " LOWER_BOUND" are all ``lower_bound``."""
    header = re.sub(r"(?<![\d ]) ?%", " percent ", fold(str(header)))
    name = re.sub(r"[^a-z0-9]+", "_", header).strip("_")
    # R turns a byte-order mark that it did not expect into "ï..", in front of the first name.
    return re.sub(r"^(x_u_feff_|x_(?=[a-z]{3}))", "", name)


@dataclass(frozen=True)
class Table:
    name: str
    frame: pd.DataFrame
    """Indexed by row number in the file. Cells are text, unless the file itself has types."""
    decimal_mark: str | None = "."
    """What to take for the mark where the numbers themselves do not show it."""
    credit: str = ""
    skipped_labels: frozenset[str] = field(default_factory=frozenset)
    """The values of the filtered column in rows that were dropped while reading."""
    headers: Mapping[str, str] = field(default_factory=dict)
    """Each column's heading as the file has it."""
    titles: tuple[str, ...] = ()
    """The lines above the header."""
    remarks: Mapping[int, str] = field(default_factory=dict)
    """The lines among and under the data that hold none, by row number."""
    sheet: str = ""
    sheets: tuple[str, ...] = ()
    """All those of its workbook."""

    def __len__(self) -> int:
        return len(self.frame)

    def heading(self, column: str) -> str:
        return self.headers.get(column, column)

    def find(self, *names: str) -> str | None:
        """The first of these columns that the table has."""
        return next((name for name in names if name in self.frame.columns), None)

    def need(self, *names: str) -> str:
        """The first of these columns, of which there must be one."""
        if found := self.find(*names):
            return found
        raise AlzError(
            f"{self.name} has no column '{names[0]}' (it has {listing(self.frame.columns)}). "
            "Add it."
        )

    def where(self, keep: Any) -> "Table":
        return replace(self, frame=self.frame[keep])

    def labels(self, column: str, parse: Callable[[str], Any] = str.lower) -> pd.Series:
        """A column of labels, cleaned and then parsed once for each distinct value."""
        codes, distinct = pd.factorize(self.frame[column], use_na_sentinel=False)
        parsed = pd.Series([parse(_text(value)) for value in distinct], dtype=object)
        return parsed.take(codes).set_axis(self.frame.index)

    def numbers(self, *columns: str) -> pd.DataFrame:
        """Columns as floats, with NaN for a cell that is empty or no number."""
        return numbers.parse(self.frame[list(columns)], self.name, self.decimal_mark)

    def draw_columns(self) -> list[str]:
        """The columns of draws, in the order of their numbers."""
        found = [(int(m[1]), m[0]) for name in self.frame.columns if (m := _DRAW.fullmatch(name))]
        if len(found) > MAX_DRAWS:
            raise AlzError(f"{self.name} has over {MAX_DRAWS:,} draws, the limit. Keep fewer.")
        found.sort()
        for expected, (number, _) in enumerate(found):
            if number != expected:
                raise AlzError(
                    f"{self.name}: the column draw_{min(number, expected)} is missing or repeated. "
                    "Draws are matched by number, so number them from 0 without gaps."
                )
        return [name for _, name in found]

    def error(self, row: int, problem: str) -> AlzError:
        return AlzError(f"{self.name}, row {row}: {problem}")


def _text(value: object) -> str:
    if pd.isna(value):
        return ""
    # An id that passed through a column of floats reads "543.0".
    return re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", clean(str(value)))
