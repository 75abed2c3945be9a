"""Which of a comparison's figures are not the place's own."""

from collections.abc import Iterable

from alzcli.assumptions import Assumptions
from alzcli.assumptions.value import CARE_REGIONS, own_care_set
from alzcli.locations import country_of


def of_care(assumed: Assumptions, code: str) -> str | None:
    country = country_of(code)
    kinds = assumed.economics.care_kinds
    name = assumed.care.set_for(country)
    if (code == country and name == own_care_set(country)) or all(
        getattr(assumed.care, kind) for kind in kinds
    ):
        return None
    whose = "the world's mean" if name == "world" else f"those of {CARE_REGIONS[name]}"
    return f"care costs are {whose}"


def of_prices(assumed: Assumptions, country: str, used: Iterable[str]) -> str | None:
    built_in = {key for key in used if assumed.value(key)} - set(assumed.economics.own_figures)
    return "prices are the US's" if built_in and country != "USA" else None
