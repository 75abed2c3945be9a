"""The UN's bulk files of population and abridged life tables."""

from dataclasses import replace

import pandas as pd

from alzcli.demography import MAX_AGE
from alzcli.inputs.layouts import labels, places, records
from alzcli.inputs.tables import Table

CREDIT = "United Nations, World Population Prospects 2024 (CC BY 3.0 IGO)"
COUNTRY_COLUMN = "iso3_code"


def matches(table: Table) -> bool:
    return bool(table.find(COUNTRY_COLUMN) and table.find("agegrpstart"))


def read(table: Table) -> pd.DataFrame:
    if table.find("variant"):
        table = table.where(table.labels("variant") == "medium")
    start = records.whole_numbers(table, "agegrpstart")
    # The open group's span is -1, which is not read as a whole number.
    end = (start + records.whole_numbers(table, table.need("agegrpspan"))).fillna(MAX_AGE)
    shared = {
        "location": table.labels(COUNTRY_COLUMN, places.by_name),
        "place": table.labels(COUNTRY_COLUMN, str),
        "cause": "all",
        "age_start": start,
        "age_end": end,
        "year": records.whole_numbers(table, table.need("time")),
        "credit": CREDIT,
    }
    if table.find("mx"):
        sex = table.labels(table.need("sex"), labels.sex)
        rates = table.numbers("mx").set_axis(["value"], axis=1)
        return records.make(table, rates, measure="deaths", metric="rate", sex=sex, **shared)

    columns = table.need("popfemale"), table.need("popmale")
    if table.decimal_mark is None:  # The UN writes three decimals, so a lone mark is no separator.
        has_comma = table.frame[columns[0]].str.contains(",").any()
        table = replace(table, decimal_mark="," if has_comma else ".")
    thousands = table.numbers(*columns)
    shared |= {"measure": "population", "metric": "number"}
    return pd.concat(
        records.make(table, 1000 * thousands[column].to_frame("value"), sex=sex, **shared)
        for sex, column in (("Female", "popfemale"), ("Male", "popmale"))
    )
