"""IHME's tables: GBD Results and Compare, the public forecasts, and ``get_draws``."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from alzcli.errors import AlzError
from alzcli.inputs.layouts import labels, records
from alzcli.inputs.tables import Table

CREDIT = "Global Burden of Disease Study, Institute for Health Metrics and Evaluation (IHME)"

_COLUMNS = {
    "age": ("age", "age_name", "age_group_name", "age_group", "age_id", "age_group_id"),
    "cause": ("cause", "cause_name", "cause_of_death_or_injury", "cause_id"),
    "year": ("year", "year_id"),
}


def _columns(table: Table, subject: str) -> list[str]:
    """A subject's columns, names before ids."""
    names = _COLUMNS.get(subject, (subject, f"{subject}_name", f"{subject}_id"))
    return [name for name in names if table.find(name)]


def _read(table: Table, subject: str, parse: Callable[[str], Any]) -> pd.Series:
    columns = _columns(table, subject) or [table.need(subject)]
    parsed = table.labels(columns[0], parse)
    for column in columns[1:]:
        parsed = parsed.where(parsed.notna(), table.labels(column, parse))
    return parsed


def matches(table: Table) -> bool:
    has_values = table.find("val", "value") or table.draw_columns()
    return bool(has_values and _columns(table, "age"))


def read(table: Table) -> pd.DataFrame:
    if risk := table.find("rei", "rei_name", "rei_id", "risk_factor", "risk"):
        raise AlzError(
            f"{table.name} has a '{risk}' column: its numbers are only the part that is "
            "attributed to a risk factor. Download again with GBD Estimate set to "
            "'Cause of death or injury'."
        )
    table = _main_estimate(table)
    has_draws = bool(table.draw_columns())
    is_compare = bool(table.find("value")) and not _columns(table, "metric") and not has_draws
    if is_compare:
        measure = _read(table, "measure", _compare_measure)
        metric = _read(table, "measure", _compare_metric)
    else:
        measure = _read(table, "measure", labels.measure)
        metric = _read(table, "metric", labels.metric)

    if _columns(table, "sequela"):
        severity = _severity(table)
        cause = severity.map(lambda _: "dementia", na_action="ignore")
        measure = severity.where(measure == "prevalence", None)
    elif _columns(table, "cause"):
        cause = _read(table, "cause", labels.cause)
    else:  # A get_draws table is about one cause, which it does not name.
        cause = "unnamed" if has_draws else None

    return records.make(
        table,
        records.values_of(table, table.find("val", "value")),
        # The public tools give rates per 100,000; IHME's own draws are per person.
        scale=1.0 if has_draws else np.where(metric == "rate", records.PER, 1.0),
        location=_location(table),
        place=_read(table, "location", str),
        cause=cause,
        measure=measure,
        metric=metric,
        sex=_read(table, "sex", labels.sex),
        year=records.whole_numbers(table, table.need(*_COLUMNS["year"])),
        credit=table.credit or CREDIT,
        **records.ages(_read(table, "age", labels.age)),
    )


def _main_estimate(table: Table) -> Table:
    """Keep the reference scenario, and the whole population."""
    for subject, wanted in (
        ("scenario", ("0", "reference")),
        ("population_group", ("1", "all population")),
    ):
        if columns := _columns(table, subject):
            table = table.where(table.labels(columns[0]).isin(wanted))
            if not len(table):
                raise AlzError(
                    f"{table.name}: no row has '{wanted[1]}' in the column {columns[0]}. "
                    "Download it again with that choice."
                )
    return table


def _location(table: Table) -> pd.Series:
    codes = _read(table, "location", labels.location)
    if table.find("location_id"):
        expected = codes.map(labels.SHARED_NAMES)
        codes = codes.where(expected.isna() | (expected == table.labels("location_id")), None)
    return codes


def _severity(table: Table) -> pd.Series:
    if _read(table, "sequela", str.isdecimal).all():
        raise AlzError(f"{table.name} gives sequelae by id alone. Download it again with names.")
    return _read(table, "sequela", labels.severity)


def _compare_measure(label: str) -> str | None:
    """GBD Compare puts measure and metric in one label: "Prevalent cases per 100,000"."""
    label = re.sub(r"^percent of total |^number of |,? (rate )?per 100.?000$", "", label.lower())
    return labels.measure(label)


def _compare_metric(label: str) -> str:
    label = label.lower()
    return "percent" if "percent" in label else "rate" if "per 100" in label else "number"
