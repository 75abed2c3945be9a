"""Which of a comparison's figures are not the place's own."""

from collections.abc import Iterable

from alzcli.assumptions import Assumptions
from alzcli.assumptions.value import CARE_KINDS, own_care_set
from alzcli.locations import country_of


def of_care(assumed: Assumptions, code: str) -> str | None:
    country = country_of(code)
    kinds = CARE_KINDS if assumed.economics.perspective == "societal" else CARE_KINDS[:2]
    name = assumed.care.set_for(country)
    if (code == country and name == own_care_set(country)) or all(
        getattr(assumed.care, kind) for kind in kinds
    ):
        return None
    return (
        "care costs are the world's mean" if name == "world" else f"care costs are those of {name}"
    )


def of_prices(assumed: Assumptions, country: str, used: Iterable[str]) -> str | None:
    built_in = set(used) - set(assumed.economics.own_figures)
    return "prices are the US's" if built_in and country != "USA" else None
