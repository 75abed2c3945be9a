"""Median survival with dementia, and the excess mortality that gives published medians."""

import numpy as np

from alzcli.demography import AGE_ENDS, AGE_MIDS, AGE_STARTS, HAS_DEMENTIA, Array

AGES = (60, 85)
"""From which the published medians are counted."""
_ENDS = (62.5, 87.5)
_HIGHEST = 5.0


def median_years(mortality: Array, age: float) -> Array:
    """From an exact age, under rates (..., age group) that are constant within each group."""
    spans = np.maximum(AGE_ENDS - np.maximum(AGE_STARTS, age), 0)
    before = np.cumsum(mortality * spans, axis=-1) - mortality * spans
    return np.clip((np.log(2) - before) / np.maximum(mortality, 1e-12), 0, spans).sum(axis=-1)


def excess_mortality(medians: Array, all_cause: Array, prevalence: Array, floor: float) -> Array:
    """By age group: log-linear from 62.5 to 87.5, flat outside, and never under the floor.

    People with dementia die at this rate plus the background, all-cause - rate x prevalence. Only
    the older end bears on survival from 85, so it is found first.
    """

    def rates(young: float, old: float) -> Array:
        return np.exp(np.interp(AGE_MIDS, _ENDS, np.log([young, old]))) * HAS_DEMENTIA

    def solve(at: int, old: float | None) -> float:
        low, high = floor, _HIGHEST
        for _ in range(40):  # By halving, on the log scale.
            middle = np.sqrt(low * high)
            excess = rates(middle, old or middle)
            dying = excess + np.maximum(all_cause - excess * prevalence, 0)
            too_long = median_years(dying, AGES[at]) > medians[at]
            low, high = (middle, high) if too_long else (low, middle)
        return low

    old = solve(1, None)
    return rates(solve(0, old), old)
