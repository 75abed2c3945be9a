"""A survey of dementia's prevalence, as people type it: any age bands, and often no place."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from alzcli.errors import AlzError
from alzcli.inputs.layouts import labels, plain, records, subjects
from alzcli.inputs.tables import Table

_AGES = ("age", "age_group", "age_band", "age_range", "ages", "age_name", "age_years")
_STARTS = ("age_start", "age_from", "age_min", "start", "from")
_ENDS = ("age_end", "age_to", "age_max", "end", "to")
_BOUNDS = {"lower": "lower|low|lci|lcl", "upper": "upper|high|uci|ucl"}
_UNITS = {
    "percent|per_cent|pct|per_100": 100,
    "per_1_?000": 1_000,
    "per_100_?000|per_100k": 100_000,
    "proportion|fraction|per_person": 1,
}


def matches(table: Table) -> bool:
    """GBD's tables name their cause or metric, and a plain one has age_start and measure."""
    if table.draw_columns() or any(subjects.has(table, each) for each in ("cause", "metric")):
        return False
    if _prevalence_column(table):
        return True
    if not (table.find("measure") and table.find("value")):
        return False
    return not table.find("age_start") or _has_percent_signs(table, "value").any()


def _prevalence_column(table: Table) -> str | None:
    named = (name for name in table.frame.columns if name.startswith("prevalence"))
    return next((name for name in named if not _is_bound(name, *_BOUNDS.values())), None)


def _is_bound(column: str, *words: str) -> bool:
    return bool(re.search(f"(^|_)({'|'.join(words)})(_|$)", column))


def read(table: Table) -> pd.DataFrame:
    value = _prevalence_column(table)
    if value and (other := table.find("incidence", "deaths", "excess_mortality")):
        raise AlzError(
            f"{table.name} has {other} in a column beside prevalence. Give each measure its own "
            "rows, under the columns measure and value, or remove that column."
        )
    measure = "prevalence" if value else table.labels("measure", labels.measure)
    values, scale = _values(table, value or "value")
    sex, year = table.find("sex", "gender"), table.find("year")
    return records.make(
        table,
        values,
        scale=scale,
        **plain.places_of(table),
        cause="unnamed",
        measure=measure,
        metric="rate",
        sex=table.labels(sex, labels.sex) if sex else "Both",
        **_ages(table),
        year=records.whole_numbers(table, year) if year else 0.0,
        credit=table.credit,
    )


def _has_percent_signs(table: Table, column: str) -> pd.Series:
    return table.labels(column, lambda text: text.endswith("%")).astype(bool)


def _values(table: Table, value: str) -> tuple[pd.DataFrame, int]:
    """The value with any bounds, and how many people they are per."""
    found = {
        side: next((name for name in table.frame.columns if _is_bound(name, words)), None)
        for side, words in _BOUNDS.items()
    }
    columns = {"value": value}
    if any(found.values()):
        columns |= {side: name or table.need(side) for side, name in found.items()}
    signed = _has_percent_signs(table, value)
    bare = {
        name: table.labels(name, lambda text: text.removesuffix("%"))
        for name in columns.values()
        if _has_percent_signs(table, name).any()
    }
    numbers = replace(table, frame=table.frame.assign(**bare)).numbers(*columns.values())
    numbers = numbers.set_axis(list(columns), axis=1)

    stated = next((per for words, per in _UNITS.items() if _is_bound(value, words)), None)
    unsigned = ~signed & numbers["value"].notna()
    if signed.any() and stated not in (None, 100):
        raise table.error(signed.idxmax(), f"a % sign under the column {value}. Keep one unit.")
    if signed.any() and stated is None and unsigned.any():
        raise table.error(unsigned.idxmax(), "no % sign, where other rows have one. Add it.")
    if not (signed.any() or stated) and (numbers["value"] > 1).any():
        raise table.error(
            (numbers["value"] > 1).idxmax(),
            f"the {value} is over 1, and could be a percent or per 1,000. Put % after each number, "
            "or name the column 'Prevalence (%)' or 'Prevalence per 1,000'.",
        )
    return numbers, 100 if signed.any() else stated or 1


def _ages(table: Table) -> dict[str, Any]:
    if not (start := table.find(*_STARTS)):
        column = table.need(*_AGES)
        bands = table.labels(column, labels.age)
        return records.ages(bands) | {"unread": np.where(bands.isna(), column, "")}
    end = table.need(*_ENDS)
    starts, ends = (set(records.whole_numbers(table, name).dropna()) for name in (start, end))
    # After 65 to 69 comes 70, so those ends are the last ages within their bands.
    inclusive = sum(age + 1 in starts for age in ends) > len(ends & starts)
    return plain.ages_of(table, start, end, inclusive)
