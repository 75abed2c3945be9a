"""A trend in onset, for a run that follows only the people with the disease."""

import numpy as np

from alzcli.assumptions.disease import Trend
from alzcli.demography import GROUP_YEARS, YEARS, Array


def susceptible_factor(hazard: Array, mortality: Array, trend: Trend, start_year: int) -> Array:
    """How many times more are still susceptible, by (..., age group, year), at mid-year.

    Those whom the trend spares stay at risk. With the hazard h by (..., age group) and the
    multiplier u, a cohort has exp(integral of h (1 - u) over its life since the start) times as
    many. Within a group, the ages are weighted by their susceptible, who fall off by h and by the
    background ``mortality``, which is also by year. Those over 99 are left out.
    """
    by_age = hazard.repeat(GROUP_YEARS, axis=-1)
    spared = np.zeros_like(by_age)  # The integral to 1 January, by year of age.
    factor = np.ones((*hazard.shape, len(YEARS)))
    for at in np.flatnonzero(start_year <= YEARS):
        half_year = by_age * (1 - trend.multiplier(YEARS[at] + 0.5)) / 2
        # By mid-year, half of each year of age has come from the one before.
        middle = (spared + _a_year_older(spared)) / 2 + half_year
        weights = np.exp(-(hazard + mortality[..., at])[..., np.newaxis] * np.arange(GROUP_YEARS))
        factor[..., at] = np.average(np.exp(middle).reshape(weights.shape), -1, weights)
        spared = _a_year_older(spared + half_year) + half_year
    return factor


def _a_year_older(by_age: Array) -> Array:
    return np.concatenate([np.zeros_like(by_age[..., :1]), by_age[..., :-1]], axis=-1)
