"""One place's strategies side by side, and the tables that follow from their draws."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from alzcli.assumptions import Assumptions
from alzcli.demography import Array
from alzcli.economics import decisions, information
from alzcli.economics.valuation import DRUGS, Valued

Row = dict[str, Any]
TOO_FEW = f"too few draws: EVPPI needs {information.FEWEST_DRAWS}"


def interval(draws: Array) -> Array:
    """The mean and the 95% bounds, over the first axis. One draw has no bounds."""
    bounds = np.percentile(draws, [2.5, 97.5], axis=0) * (1 if len(draws) > 1 else np.nan)
    return np.array([draws.mean(axis=0), *bounds])


@dataclass(frozen=True)
class Option:
    """One strategy, valued."""

    name: str
    assumptions: Assumptions
    valued: Valued
    """With the budget, and its total, reduced to (mean, lower, upper) by year."""
    inputs: dict[str, Array]
    """What is uncertain, by draw."""

    @classmethod
    def of(
        cls, name: str, assumptions: Assumptions, valued: Valued, inputs: dict[str, Array]
    ) -> "Option":
        budget = valued.budget | {"total": np.sum(list(valued.budget.values()), axis=0)}
        reduced = {kind: interval(draws) for kind, draws in budget.items()}
        return cls(name, assumptions, replace(valued, budget=reduced), inputs)

    @property
    def drugs(self) -> list[str]:
        """The keys of the prices of the drugs that it buys."""
        return [key for key in DRUGS if self.valued.units[key].any()]


@dataclass(frozen=True)
class Comparison:
    code: str
    name: str
    options: list[Option]
    """Usual care is first."""
    threshold: float
    years: list[int]
    illustration: list[str]
    """What is not the place's own."""

    @property
    def draws(self) -> int:
        return len(self.options[0].valued.outcomes["cost"])

    def table(self, outcome: str) -> Array:
        """(draw, strategy)"""
        return np.stack([option.valued.outcomes[outcome] for option in self.options], axis=1)

    @cached_property
    def _plane(self) -> tuple[Array, Array]:
        return self.table("qalys"), self.table("cost")

    def net_benefit(self, threshold: float) -> Array:
        return threshold * self._plane[0] - self._plane[1]

    @cached_property
    def rows(self) -> list[Row]:
        """By strategy: every outcome's mean and interval, and its standing."""
        effect, cost = (draws.mean(axis=0) for draws in self._plane)
        status, icers = decisions.frontier(cost, effect)
        net_benefit = self.net_benefit(self.threshold)
        best = decisions.probability_best(net_benefit)
        rows = []
        for at, option in enumerate(self.options):
            row: Row = {"strategy": option.name}
            outcomes = option.valued.outcomes | {"net_benefit": net_benefit[:, at]}
            for name, own in zip(
                outcomes, interval(np.transpose(list(outcomes.values()))).T, strict=True
            ):
                row |= zip((name, f"{name}_lower", f"{name}_upper"), own.tolist(), strict=True)
            ratio, words = decisions.versus(cost[at], effect[at])
            prices = {key: option.valued.break_even(key, self.threshold) for key in DRUGS}
            row |= {
                "status": status[at],
                "icer": icers[at],
                "icer_vs_usual_care": ratio,
                "versus_usual_care": words,
                "probability_best": best[at],
                "break_even_price": prices[option.drugs[-1]] if option.drugs else np.nan,
                **{f"break_even_{key.partition('.')[2]}": price for key, price in prices.items()},
            }
            rows.append(row)
        return rows

    @property
    def choice(self) -> Row:
        """The strategy with the highest mean net benefit."""
        return max(self.rows, key=lambda row: row["net_benefit"])

    @cached_property
    def acceptability(self) -> tuple[Array, Array, Array]:
        """Thresholds up to five times the one chosen; each strategy's chance at each; EVPI."""
        thresholds = (self.threshold or 100_000) * (np.arange(51) / 10)
        chances, values = [], []
        for net_benefit in map(self.net_benefit, thresholds):
            chances.append(decisions.probability_best(net_benefit))
            values.append(decisions.evpi(net_benefit))
        return thresholds, np.array(chances), np.array(values)

    @cached_property
    def evpi(self) -> float:
        return decisions.evpi(self.net_benefit(self.threshold))

    @cached_property
    def information(self) -> dict[str, float]:
        """EVPPI by input, highest first. NaN with too few draws.

        Strategies may give an input different ranges, but a draw has one quantile in all of them.
        """
        inputs: dict[str, Array] = {}
        for option in self.options:
            inputs = {key: own for key, own in option.inputs.items() if np.ptp(own)} | inputs
        if self.draws < information.FEWEST_DRAWS:
            return dict.fromkeys(sorted(inputs or self.options[-1].inputs), np.nan)
        net_benefit = self.net_benefit(self.threshold)
        # Where one strategy is best in every draw, nothing is worth learning.
        values = {
            key: information.evppi(net_benefit, own) if self.evpi else 0.0
            for key, own in sorted(inputs.items())
        }
        return dict(sorted(values.items(), key=lambda pair: -pair[1]))
