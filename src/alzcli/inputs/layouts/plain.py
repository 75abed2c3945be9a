"""Plain tables: location, sex, age_start, age_end, year and a value, per person."""

import numpy as np
import pandas as pd

from alzcli.inputs.layouts import labels, records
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
        location=table.labels(place, labels.location),
        place=table.labels(table.find("location") or place, str),
        cause="unnamed",
        measure=measure,
        metric=np.where(measure == "population", "number", "rate"),
        sex=table.labels(table.need("sex"), labels.sex),
        age_start=records.whole_numbers(table, "age_start"),
        age_end=records.open_ended(records.whole_numbers(table, table.need("age_end"))),
        year=records.whole_numbers(table, table.need("year")) if has_year else 0.0,
        credit=table.credit,
    )
