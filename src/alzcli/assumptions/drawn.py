"""Assumptions as arrays over the draws, for sums that are taken for all draws at once."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from alzcli.assumptions.schema import Assumptions
from alzcli.demography import Array


@dataclass(frozen=True)
class Drawn:
    assumptions: Assumptions
    values: Mapping[str, Array]
    """By key, for those that have an interval."""

    def __getitem__(self, key: str) -> Array:
        """(draw, 1), or (1, 1) for a number that is certain."""
        return np.reshape(self.values.get(key, self.assumptions.value(key)), (-1, 1))

    def exchange(self, key: str) -> Array:
        """What turns a sum of money into the user's currency."""
        is_own = key in self.assumptions.economics.own_figures
        return np.ones((1, 1)) if is_own else self["economics.exchange_rate"]

    def money(self, key: str) -> Array:
        return self[key] * self.exchange(key)

    def part(self, draws: slice) -> "Drawn":
        return Drawn(self.assumptions, {key: own[draws] for key, own in self.values.items()})
