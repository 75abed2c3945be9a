"""The records that every layout is read into: one row for each cell of a user's table."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from alzcli.inputs.tables import Table

PER = 100_000
"""GBD's rates are per this many people."""
ANYWHERE = "anywhere"
"""The location of a table that names none."""
NUMBER_COLUMNS = r"^(value|lower|upper|draw_\d+)$"
"""A regular expression for the columns of the records that hold numbers."""
_USUAL = {"by_name_alone": False, "unread": "", "apart": "", "level": "", "is_download": True}


@dataclass
class Reading:
    """How one table was read, to be told to the user."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def draw_names(count: int) -> list[str]:
    return [f"draw_{draw}" for draw in range(count)]


def make(table: Table, values: pd.DataFrame, *, scale: Any = 1.0, **labels: Any) -> pd.DataFrame:
    """Join a table's labels and numbers.

    ``values`` has ``value`` (with or without ``lower`` and ``upper``) or ``draw_0`` ..., and is
    divided by ``scale``. The labels are:

    - ``location``: an ISO3 code, or None; ``place``: the file's own name for it
    - ``by_name_alone``: true if no id or code confirms the location
    - ``unread``: the column of an age that cannot be read, or else empty
    - ``apart``: a column that splits the rows further; ``level``: the kind of place, if stated
    - ``is_download``: false if someone may have typed the table
    - ``cause``: dementia, alzheimers, all, unnamed or another
    - ``measure``, ``metric``: None if unused
    - ``sex``: Female, Male, Both or None; ``age_start``, ``age_end``, ``year``: NaN if unknown
    """
    draws = int(values.columns.str.startswith("draw_").sum())
    form = "draws" if draws else "interval" if "lower" in values else "point"
    origin = {"file": table.name, "row": table.frame.index, "form": form, "draws": draws}
    records = pd.DataFrame(
        origin | _USUAL | labels | {"scale": scale},
        index=table.frame.index,
    )
    return pd.concat([records, values.div(records["scale"], axis=0)], axis=1)


def values_of(table: Table, value: str | None) -> pd.DataFrame:
    """A table's draws, or else its value with any interval."""
    if draws := table.draw_columns():
        return table.numbers(*draws).set_axis(draw_names(len(draws)), axis=1)
    assert value is not None
    if not table.find("lower", "upper", "lower_bound", "upper_bound"):
        return table.numbers(value).set_axis(["value"], axis=1)
    bounds = table.need("lower", "lower_bound"), table.need("upper", "upper_bound")
    return table.numbers(value, *bounds).set_axis(["value", "lower", "upper"], axis=1)


def ages(bands: pd.Series) -> dict[str, pd.Series]:
    """The two age labels, from parsed (start, end) pairs."""
    return {
        name: bands.map(lambda band, side=side: band[side], na_action="ignore").astype(float)
        for side, name in enumerate(("age_start", "age_end"))
    }


def whole_numbers(table: Table, column: str) -> pd.Series:
    """Years or ages, as floats. They have no decimals, so "2,021" and "2.021" are both a year."""

    def parse(label: str) -> float:
        if match := re.fullmatch(r"([12])[,. '](\d{3})", label):
            label = match[1] + match[2]
        try:
            number = float(label.replace(",", "."))
        except ValueError:
            return np.nan
        return number if number >= 0 and number.is_integer() else np.nan

    return table.labels(column, parse).astype(float)
