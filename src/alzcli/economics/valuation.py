"""From a tally of what a strategy adds to usual care, to its costs and QALYs in each draw.

With x(t) any flow of the period at time t and r the discount rate, its value is the sum of
x(t) (1 + r)^-t. A flow is already a period's total, so nothing needs a half-cycle correction.
"""

from dataclasses import dataclass

import numpy as np

from alzcli.assumptions.drawn import Drawn
from alzcli.demography import Array
from alzcli.economics import care
from alzcli.simulation import outputs
from alzcli.simulation.tally import Tally

PAYER = ("tests", "drugs", "monitoring", "health_care", "social_care")
KINDS = (*PAYER, "informal_care")
DRUGS = {"prices.course": "courses", "prices.therapy_year": "years_on_therapy"}
"""Each drug's price, and the flow that it is paid on."""

_PRICED = {
    "tests": {
        "prices.blood_test": ["blood_tests"],
        "prices.csf": ["csf_tests"],
        "prices.pet": ["pet_tests"],
        "prices.therapy_diagnosis": ["therapy_starts"],
    },
    "drugs": {key: [flow] for key, flow in DRUGS.items()} | {"prices.infusion": ["infusions"]},
    "monitoring": {"prices.monitoring": ["treatments", "therapy_starts"]},
}
_COUNTED = [flow.name for flow in outputs.REPORTED]


@dataclass(frozen=True)
class Valued:
    """Differences from usual care, by draw."""

    outcomes: dict[str, Array]
    budget: dict[str, Array]
    """By kind: (draw, period), undiscounted."""
    units: dict[str, Array]
    """By key of ``DRUGS``: how much of it is bought, discounted."""
    spent: dict[str, Array]
    """Likewise, what that costs."""

    def net_benefit(self, threshold: float) -> Array:
        return threshold * self.outcomes["qalys"] - self.outcomes["cost"]

    def break_even(self, key: str, threshold: float) -> float:
        """The price of one drug at which the mean net benefit is 0, or NaN if none is bought."""
        bought = self.units[key].mean()
        without = (self.net_benefit(threshold) + self.spent[key]).mean()
        return float(without / bought) if bought > 0 else np.nan


def threshold_of(drawn: Drawn) -> float:
    """In the user's currency, without the stray last digit that converting it can leave."""
    return float(f"{Drawn(drawn.assumptions, {}).money('economics.threshold').item():.12g}")


def prices_used(extra: Tally) -> list[str]:
    priced = (pair for kind in _PRICED.values() for pair in kind.items())
    return [key for key, flows in priced if any(extra[flow].any() for flow in flows)]


def value(extra: Tally, drawn: Drawn, country: str) -> Valued:
    utility = drawn.assumptions.utility
    on_costs = (1 + drawn["economics.discount_costs"]) ** -extra.times
    on_health = (1 + drawn["economics.discount_health"]) ** -extra.times
    lived = extra.years[:, :, 0]

    def by_stage(amounts: Array, years: Array) -> Array:
        """(draw, period), from amounts (draw, stage) for each year."""
        return (amounts[:, np.newaxis] @ years)[:, 0]

    budget = {
        kind: np.sum([drawn.money(key) * extra[flow] for key in own for flow in own[key]], axis=0)
        for kind, own in _PRICED.items()
    }
    budget |= {f"{k}_care": by_stage(own, lived) for k, own in care.yearly(drawn, country).items()}
    costs = {kind: (budget[kind] * on_costs).sum(axis=1) for kind in KINDS}

    scale = drawn["utility.loss_scale"]
    quality = by_stage(1 - scale * (1 - np.array(utility.stages)), utility.norm @ extra.years)
    quality -= scale * drawn["utility.start_loss"] * (extra["treatments"] + extra["therapy_starts"])
    patients = (quality * on_health).sum(axis=1)
    carers = (by_stage(-scale * utility.carer_loss, lived) * on_health).sum(axis=1)

    societal = drawn.assumptions.economics.perspective == "societal"
    outcomes = {
        "qalys": patients + carers if societal else patients,
        "cost": np.sum([costs[kind] for kind in (KINDS if societal else PAYER)], axis=0),
        "carer_qalys": carers,
        "dalys_averted": -(extra["dalys"] * on_health).sum(axis=1),
        **{f"cost_{kind}": costs[kind] for kind in KINDS},
        "life_years": lived.sum(axis=(1, 2)),
        "dementia_cases_averted": -extra["dementia_cases"].sum(axis=1),
        "deaths_averted": -extra["deaths"].sum(axis=1),
        **{flow: extra[flow].sum(axis=1) for flow in _COUNTED},
    }
    if drawn.assumptions.screens and drawn.assumptions.testing.history == "independent":
        outcomes |= {name: outcomes[name] * np.nan for name in outputs.YIELD}
    units = {key: (extra[flow] * on_costs).sum(axis=1) for key, flow in DRUGS.items()}
    return Valued(
        {name: values + 0.0 for name, values in outcomes.items()},  # No -0.0 in a table.
        {kind: budget[kind] for kind in PAYER},
        units,
        {key: units[key] * drawn.money(key)[:, 0] for key in DRUGS},
    )
