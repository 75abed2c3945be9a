"""IHME's tables: GBD Results and Compare, the public forecasts, and ``get_draws``."""

import re
from functools import partial

import numpy as np
import pandas as pd

from alzcli.errors import AlzError
from alzcli.inputs.layouts import labels, records, subjects
from alzcli.inputs.tables import Table

CREDIT = "Global Burden of Disease Study, Institute for Health Metrics and Evaluation (IHME)"

_UNUSED_AGES = re.compile(r"all ages?|age.standardi[sz]ed|<|under|neonatal|birth|days|months|^\d*$")


def matches(table: Table) -> bool:
    """Its tables name their measure, and more than a typed one would."""
    if not (table.find("val", "value") or table.draw_columns()) or table.find("age_start"):
        return False
    has = partial(subjects.has, table)
    is_compare = has("cause") and has("location") and has("year")
    is_ihmes = table.find("val") or table.draw_columns() or has("metric") or has("sequela")
    return has("age") and has("measure") and bool(is_ihmes or is_compare)


def read(table: Table) -> pd.DataFrame:
    if risk := table.find("rei", "rei_name", "rei_id", "risk_factor", "risk"):
        raise AlzError(
            f"{table.name} has a '{risk}' column: its numbers are only the part that is "
            "attributed to a risk factor. Download again with GBD Estimate set to "
            "'Cause of death or injury'."
        )
    table = _main_estimate(table)
    has_draws = bool(table.draw_columns())
    is_compare = bool(table.find("value")) and not subjects.has(table, "metric") and not has_draws
    if is_compare:
        measure = subjects.read(table, "measure", _compare_measure, labels.MEASURE_IDS)
        metric = table.labels(table.need("measure", "measure_name", "metric"), _compare_metric)
    else:
        measure = subjects.read(table, "measure", labels.measure, labels.MEASURE_IDS)
        metric = subjects.read(table, "metric", labels.metric, labels.METRIC_IDS)

    if subjects.has(table, "sequela"):
        severity = _severity(table)
        cause = severity.map(lambda _: "dementia", na_action="ignore")
        measure = severity.where(measure == "prevalence", None)
    elif subjects.has(table, "cause"):
        cause = subjects.read(table, "cause", labels.cause, labels.CAUSE_IDS)
    else:  # A get_draws table is about one cause, which it does not name.
        cause = "unnamed" if has_draws else None

    return records.make(
        table,
        records.values_of(table, table.find("val", "value")),
        # The public tools give rates per 100,000; IHME's own draws are per person.
        scale=1.0 if has_draws else np.where(metric == "rate", records.PER, 1.0),
        **subjects.locations(table),
        cause=cause,
        measure=measure,
        metric=metric,
        sex=subjects.read(table, "sex", labels.sex, labels.SEX_IDS),
        year=records.whole_numbers(table, table.need("year", "year_id")),
        credit=table.credit or CREDIT,
        **_ages(table),
    )


def _main_estimate(table: Table) -> Table:
    """Keep the reference scenario, and the whole population."""
    for subject, wanted in (
        ("scenario", ("0", "reference")),
        ("population_group", ("1", "all population")),
    ):
        names, ids = subjects.columns(table, subject)
        if column := ids or names:
            table = table.where(table.labels(column).isin(wanted))
            if not len(table):
                raise AlzError(
                    f"{table.name}: no row has '{wanted[1]}' in the column {column}. Download it "
                    "again with that choice, in English or with ids."
                )
    return table


def _ages(table: Table) -> dict[str, pd.Series]:
    bands = subjects.read(table, "age", labels.age, labels.AGE_IDS)
    column, ids = subjects.columns(table, "age")
    if column is None or ids:
        return records.ages(bands)
    unread = bands.isna() & ~table.labels(column, _is_unused_age).astype(bool)
    return records.ages(bands) | {"unread": unread.map({True: column, False: ""})}


def _is_unused_age(label: str) -> bool:
    return bool(label and _UNUSED_AGES.search(label.lower()))


def _severity(table: Table) -> pd.Series:
    column, _ = subjects.columns(table, "sequela")
    if column is None or table.labels(column, str.isdecimal).all():
        raise AlzError(f"{table.name} gives sequelae by id alone. Download it again with names.")
    severity = table.labels(column, labels.severity)
    if severity.isna().all() and not table.labels(column, str.isascii).any():
        raise AlzError(f"{table.name}: alz knows sequelae only in English. Download it again so.")
    return severity


def _compare_measure(label: str) -> str | None:
    """GBD Compare puts measure and metric in one label: "Prevalent cases per 100,000"."""
    label = re.sub(r"^percent of total |^number of |,? (rate )?per 100.?000$", "", label.lower())
    return labels.measure(label)


def _compare_metric(label: str) -> str:
    label = label.lower()
    return "percent" if "percent" in label else "rate" if "per 100" in label else "number"
