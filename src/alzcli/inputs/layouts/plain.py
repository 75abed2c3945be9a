"""Plain tables: location, sex, age_start, age_end, year and a value, per person."""

from typing import Any

import numpy as np
import pandas as pd

from alzcli.demography import MAX_AGE
from alzcli.inputs.layouts import labels, places, records
from alzcli.inputs.tables import Table


def matches(table: Table) -> bool:
    return bool(table.find("age_start"))


def read(table: Table, usual_measure: str | None) -> pd.DataFrame:
    """``usual_measure`` is what a table without that column holds, going by its option."""
    if usual_measure is None or table.find("measure"):
        measure = table.labels(table.need("measure"), labels.measure)
    else:
        measure = pd.Series(usual_measure, index=table.frame.index)
    value = None if table.draw_columns() else table.need("value")
    place = table.need("iso3", "location")
    has_year = usual_measure is not None or table.find("year")
    return records.make(
        table,
        records.values_of(table, value),
        location=table.labels(place, lambda label: places.by_id(label) or places.by_name(label)),
        by_name_alone=place == "location",
        place=table.labels(table.find("location") or place, str),
        cause="unnamed",
        measure=measure,
        metric=np.where(measure == "population", "number", "rate"),
        sex=table.labels(table.need("sex"), labels.sex),
        **_ages(table),
        year=records.whole_numbers(table, table.need("year")) if has_year else 0.0,
        credit=table.credit,
    )


def _ages(table: Table) -> dict[str, Any]:
    """A group is open if its end is empty, or over 100 with no other group starting there."""
    start = records.whole_numbers(table, "age_start")
    end = records.whole_numbers(table, table.need("age_end"))
    no_end = end.isna() & (table.labels("age_end").isin(["", "na", "inf"]) | (start == start.max()))
    end = end.mask(no_end | ((end > 100) & ~end.isin(start.dropna())), MAX_AGE)
    unread = np.select([start.isna(), ~(end > start)], ["age_start", "age_end"], "")
    return {"age_start": start, "age_end": end, "unread": unread}
