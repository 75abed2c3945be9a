"""Between the artifact's arrays and the indexed tables that Vivarium reads."""

from functools import cache

import numpy as np
import pandas as pd

from alzcli.artifact import keys
from alzcli.demography import (
    AGE_ENDS,
    AGE_STARTS,
    CELL_STARTS,
    FIRST_YEAR,
    HAS_DEMENTIA,
    LAST_YEAR,
    N_GROUPS,
    SEXES,
    STEP,
    YEARS,
    Array,
    age_label,
)
from alzcli.errors import listing
from alzcli.inputs.layouts.records import draw_names
from alzcli.options import MAX_DRAWS


class BadTable(Exception):
    """A table that does not fill the model's grid. The caller adds the file and the key."""


@cache
def _index(by_year: bool) -> pd.MultiIndex:
    periods = [(year, year + 1) for year in YEARS] if by_year else [(FIRST_YEAR, LAST_YEAR + 1)]
    ages = list(zip(AGE_STARTS.astype(float), AGE_ENDS.astype(float), strict=True))
    return pd.MultiIndex.from_tuples(
        [(sex, *band, *period) for sex in SEXES for band in ages for period in periods],
        names=["sex", "age_start", "age_end", "year_start", "year_end"],
    )


def age_bins() -> pd.DataFrame:
    names = [age_label(start).replace("-", " to ").replace("+", " plus") for start in AGE_STARTS]
    bins = {"age_start": AGE_STARTS * 1.0, "age_end": AGE_ENDS * 1.0, "age_group_name": names}
    return pd.DataFrame(index=pd.MultiIndex.from_frame(pd.DataFrame(bins)))


def as_read(tables: dict[str, Array]) -> dict[str, Array]:
    """Laid out in memory as a file's tables are, with the draws innermost.

    The layout decides the order of sums, and their last digits the sampler's path.
    """
    by_row = (np.ascontiguousarray(np.moveaxis(values, 0, -1)) for values in tables.values())
    return dict(zip(tables, (np.moveaxis(values, -1, 0) for values in by_row), strict=True))


def to_frame(key: str, values: Array, first_draw: int = 0) -> pd.DataFrame:
    """A sex that is not calibrated, NaN in the array, has no rows."""
    if key == keys.LIFE_EXPECTANCY:
        cells = {"age_start": CELL_STARTS, "age_end": CELL_STARTS + STEP, "value": values}
        return pd.DataFrame(cells).set_index(["age_start", "age_end"])
    columns = draw_names(first_draw + len(values))[first_draw:]
    rows = values.reshape(len(values), -1).T
    if key in keys.ONE_ROW:
        return pd.DataFrame(rows, columns=columns)
    held = ~np.isnan(rows[:, 0])
    return pd.DataFrame(rows[held], _index(key in keys.BY_YEAR)[held], columns, copy=False)


def to_array(key: str, frame: pd.DataFrame, start_year: int, to_95: bool = False) -> Array:
    """The model's grid, from a table that may have more ages, other years or fewer levels.

    A table of one ``value`` gives one draw. With ``to_95``, one that stops there has NaN at 95+.
    """
    values = _values(frame)
    if key == keys.LIFE_EXPECTANCY:
        return _by_age_cell(values[0], frame.index.to_frame(index=False))
    if key in keys.ONE_ROW:
        if not (values == values[:, :1]).all():
            raise BadTable("it has several different rows, where one is expected")
        return values[:, 0]

    years = YEARS if key in keys.BY_YEAR else np.array([start_year])
    shape = (len(SEXES), N_GROUPS, len(years))
    if frame.index.equals(_index(key in keys.BY_YEAR)):
        return values.reshape(len(values), *(shape if key in keys.BY_YEAR else shape[:2]))
    rows = _rows(frame.index.to_frame(index=False), years, shape)
    grid = np.moveaxis(values.T[rows], -1, 0)
    absent = rows < 0
    if absent.any():
        grid[:, absent] = np.nan
        if key in keys.CALIBRATED:
            absent &= ~absent.all(axis=(1, 2), keepdims=True)
        if key not in (keys.POPULATION, keys.ALL_CAUSE_MORTALITY):
            young = absent & ~HAS_DEMENTIA[:, np.newaxis]
            grid[:, young], absent = 0.0, absent & ~young
        if to_95:
            absent[:, -1] = False
    if absent.any():
        cells = np.argwhere(absent.any(axis=2))
        named = (f"{SEXES[sex]} {age_label(AGE_STARTS[group])}" for sex, group in cells)
        raise BadTable(f"it has no row for {listing(named, 4)}")
    return grid if key in keys.BY_YEAR else grid[..., 0]


def _values(frame: pd.DataFrame) -> Array:
    """(draw, row), with the draws in the order of their numbers."""
    held = frame.columns.tolist()
    count = sum(str(column).startswith("draw_") for column in held)
    if count > MAX_DRAWS:
        raise BadTable(f"it has over {MAX_DRAWS:,} draws, the limit")
    columns = draw_names(count) or ["value"]
    if frame.empty or not set(columns) <= set(held):
        raise BadTable("it needs rows, and the columns draw_0, draw_1 ... or value")
    try:
        values = (frame if columns == held else frame[columns]).to_numpy(float).T
    except (ValueError, TypeError):
        raise BadTable("it holds text where numbers are expected") from None
    if not (values.min() >= 0 and np.isfinite(values.max())):
        raise BadTable("it holds a value that is missing or negative")
    return values


def _rows(levels: pd.DataFrame, years: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """The table's row for each (sex, age group, year), or -1. Years are held at either end."""
    wanted = {
        "sex": np.array(SEXES)[:, None, None],
        "age_start": AGE_STARTS[:, None].astype(float),
        "year_start": years,
    }
    if "year_start" in levels:
        held = np.unique(levels["year_start"])
        wanted["year_start"] = held[np.maximum(np.searchsorted(held, years, "right") - 1, 0)]
    used = [name for name in wanted if name in levels]
    index = pd.MultiIndex.from_frame(levels[used] if used else levels)
    if index.has_duplicates or (not used and len(levels) > 1):
        raise BadTable("it has several rows for one sex, age group and year")
    if not used:
        return np.zeros(shape, dtype=int)
    cells = [np.broadcast_to(wanted[name], shape).ravel() for name in used]
    return index.get_indexer(pd.MultiIndex.from_arrays(cells)).reshape(shape)


def _by_age_cell(values: Array, levels: pd.DataFrame) -> Array:
    if "age_start" not in levels:
        raise BadTable("it is not indexed by age_start")
    starts, rows = np.unique(levels["age_start"], return_index=True)
    holding = np.maximum(np.searchsorted(starts, CELL_STARTS + STEP / 2, "right") - 1, 0)
    return values[rows][holding]
