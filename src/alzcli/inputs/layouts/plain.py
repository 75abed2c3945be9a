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
    has_year = usual_measure is not None or table.find("year")
    return records.make(
        table,
        records.values_of(table, value),
        **places_of(table),
        cause="unnamed",
        measure=measure,
        metric=np.where(measure == "population", "number", "rate"),
        sex=table.labels(table.need("sex"), labels.sex),
        **ages_of(table, "age_start", table.need("age_end")),
        year=records.whole_numbers(table, table.need("year")) if has_year else 0.0,
        credit=table.credit,
    )


def places_of(table: Table) -> dict[str, Any]:
    """A table with no such column is about the one place that is asked for."""
    if not (place := table.find("iso3", "location", "country", "place", "region")):
        return {"location": records.ANYWHERE, "place": ""}
    return {
        "location": table.labels(place, lambda label: places.by_id(label) or places.by_name(label)),
        "by_name_alone": place != "iso3",
        "place": table.labels(table.find("location") or place, str),
    }


def ages_of(table: Table, first: str, last: str, inclusive: bool = False) -> dict[str, Any]:
    """A group is open if its end is empty, or over 100 with no other group starting there."""
    start = records.whole_numbers(table, first)
    end = records.whole_numbers(table, last) + (1 if inclusive else 0)
    no_end = end.isna() & (table.labels(last).isin(["", "na", "inf"]) | (start == start.max()))
    end = end.mask(no_end | ((end > 100) & ~end.isin(start.dropna())), MAX_AGE)
    unread = np.select([start.isna(), ~(end > start)], [first, last], "")
    return {"age_start": start, "age_end": end, "unread": unread}
