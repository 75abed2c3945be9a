"""What a therapy is worth for one patient."""

from collections.abc import Callable

import numpy as np

from alzcli.assumptions.drawn import Drawn
from alzcli.demography import Array, ratio
from alzcli.economics import valuation
from alzcli.simulation import states
from alzcli.simulation.patient import Natural, Patient, arms

PRICE = valuation.THERAPY
_CHUNK = 250
"""Draws at a time, so that memory does not grow with them."""

Case = Callable[[Drawn, slice], tuple[Patient, Natural]]
"""The patient and the untreated course, for some of the draws."""


def outcomes(case: Case, drawn: Drawn, draws: int, country: str) -> dict[str, Array]:
    """By draw, all discounted."""
    parts = []
    for first in range(0, draws, _CHUNK):
        own = slice(first, min(first + _CHUNK, draws))
        part = drawn.part(own)
        parts.append(_valued(*case(part, own), part, own.stop - first, country))
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _valued(
    patient: Patient, natural: Natural, drawn: Drawn, draws: int, country: str
) -> dict[str, Array]:
    extra, untreated = arms(patient, natural, drawn, draws)
    valued, threshold = valuation.value(extra, drawn, country), valuation.threshold_of(drawn)
    on_health = valuation.discounts(extra.times, drawn, "health")
    on_costs = valuation.discounts(extra.times, drawn, "costs")
    gained = (extra.years[:, 1:, 0] * on_health[:, np.newaxis]).sum(axis=2)
    net_benefit = valued.net_benefit(threshold)
    return {
        "life_years_untreated": (untreated * on_health).sum(axis=1),
        "life_years_gained": gained.sum(axis=1),
        **{f"years_gained_{stage}": gained[:, at] for at, stage in enumerate(states.ILL[1:])},
        "years_on_therapy": (extra["years_on_therapy"] * on_costs).sum(axis=1),
        "qalys_gained": valued.outcomes["qalys"],
        "carer_qalys": valued.outcomes["carer_qalys"],
        "extra_cost": valued.outcomes["cost"],
        **{f"cost_{kind}": valued.outcomes[f"cost_{kind}"] for kind in valuation.KINDS},
        "aria_cases": valued.outcomes["aria_cases"],
        "net_benefit": net_benefit,
        "break_even_price": ratio(net_benefit + valued.spent[PRICE], valued.units[PRICE], np.nan),
    }
