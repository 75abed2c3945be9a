"""A subject of a GBD table, such as sex or age, from its column of names, of ids, or both."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from alzcli.errors import AlzError
from alzcli.inputs.layouts import places
from alzcli.inputs.tables import Table

IN_ENGLISH = "Download it again in English, or with ids as well as names."

_NAMES = {
    "age": ("age", "age_name", "age_group_name", "age_group"),
    "cause": ("cause", "cause_name", "cause_of_death_or_injury"),
}
_IDS = {"age": ("age_id", "age_group_id")}
_YEARS_BUT_NO_IDS = {"35", "36", "43", "46", "47"}


def columns(table: Table, subject: str) -> tuple[str | None, str | None]:
    """Its column of names, and of ids."""
    names = table.find(*_NAMES.get(subject, (subject, f"{subject}_name")))
    ids = table.find(*_IDS.get(subject, (f"{subject}_id",)))
    if names == subject and ids is None and _is_all_ids(table):
        return None, names
    return names, ids


def has(table: Table, subject: str) -> bool:
    return any(columns(table, subject))


def _is_all_ids(table: Table) -> bool:
    """A download of ids alone may have plain headers. Then even its measures are numbers."""
    held = [name for name in ("measure", "metric", "sex", "location", "age") if table.find(name)]
    if held[:1] != ["measure"] or not all(table.labels(c, str.isdecimal).all() for c in held):
        return False
    if "age" in held and set(table.labels("age")) >= _YEARS_BUT_NO_IDS:
        raise AlzError(
            f"{table.name}: the numbers in the column age could be years or GBD's age ids. "
            "Rename the column age_name if they are years, or age_id if they are ids."
        )
    return True


def read(
    table: Table, subject: str, parse: Callable[[str], Any], ids: Mapping[str, Any]
) -> pd.Series:
    """By name or, where that is not known, as in another language, by id."""
    name_column, id_column = columns(table, subject)
    if name_column is None:
        return table.labels(id_column or table.need(subject), ids.get)
    named = table.labels(name_column, parse)
    if id_column is None:
        _refuse_translated(table, subject, name_column, named)
        return named
    numbered = table.labels(id_column, ids.get)
    if (clash := named.notna() & numbered.notna() & (named != numbered)).any():
        raise table.error(
            clash.idxmax(),
            f"the columns {name_column} and {id_column} disagree. Correct one, or remove it.",
        )
    return named.where(named.notna(), numbered)


def _refuse_translated(table: Table, subject: str, column: str, named: pd.Series) -> None:
    """Many causes and measures are simply not ours, but every sex and metric is."""
    unknown = named.isna() & (table.labels(column) != "")
    foreign = unknown & ~table.labels(column, str.isascii).astype(bool)
    if subject in ("measure", "metric", "sex") and foreign.any():
        unknown = foreign
    elif not (unknown.all() and (subject in ("metric", "sex") or foreign.all())):
        return
    raise table.error(
        unknown.idxmax(), f"alz does not know the label in the column {column}. {IN_ENGLISH}"
    )


def locations(table: Table) -> dict[str, Any]:
    """The labels ``location``, ``place`` and ``by_name_alone`` of the records."""
    name_column, id_column = columns(table, "location")
    place = table.labels(name_column or id_column or table.need("location"), str)
    if name_column is None:
        return {"location": place.map(places.by_id), "place": place}
    if id_column is None:
        return {
            "location": table.labels(name_column, places.by_name),
            "place": place,
            "by_name_alone": True,
        }
    gbd_ids = all(columns(table, subject)[1] for subject in ("sex", "age"))
    pairs = list(zip(place, table.labels(id_column), strict=True))
    codes = {pair: places.by_both(*pair, gbd_ids) for pair in set(pairs)}
    return {"location": pd.Series(map(codes.get, pairs), place.index, object), "place": place}
