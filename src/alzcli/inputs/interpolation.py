"""Fill in the years between those that a forecast gives."""

from itertools import pairwise

import numpy as np

from alzcli.demography import GROUP_YEARS, Array, ratio

_OPEN_GROUP_YEARS = 25
_TINY = 1e-12


def rates_by_year(rates: Array, years: np.ndarray) -> Array:
    """Rates for every year from the first to the last, changing by a steady factor in each gap."""
    wanted = np.arange(years[0], years[-1] + 1)
    if len(wanted) == len(years):
        return rates
    before = np.minimum(np.searchsorted(years, wanted, side="right") - 1, len(years) - 2)
    part = (wanted - years[before]) / np.diff(years)[before]
    return rates[..., before] ** (1 - part) * rates[..., before + 1] ** part


def population_by_year(population: Array, years: np.ndarray, mortality: Array) -> Array:
    """A population for every year from the first to the last, along birth cohorts.

    Straight lines within an age group would flatten a baby boom that passes through it between
    two dates. So each cohort is aged forward from the earlier date at the given mortality, and
    what it then misses the later date by (mostly migration) is spread evenly over the gap.

    ``population`` has the axes (..., sex, five-year group, year), the last group being open.
    ``mortality`` is (sex, group, every year); only its shape matters, not its level.
    """
    filled = [population[..., 0]]
    for at, (first, last) in enumerate(pairwise(years)):
        if last - first > 1:
            hazard = _single_age_hazard(mortality[..., first - years[0] : last - years[0]])
            filled += _between(population[..., at], population[..., at + 1], hazard)
        filled.append(population[..., at + 1])
    return np.stack(filled, axis=-1)


def single_ages(population: Array, mortality: Array) -> Array:
    """(sex, single age, year), from both by (sex, five-year group, year)."""
    survival = np.exp(-_single_age_hazard(mortality))
    return np.moveaxis(
        _single_ages(*(np.moveaxis(a, -1, 0) for a in (population, survival))), 0, -1
    )


def _between(start: Array, end: Array, hazard: Array) -> list[Array]:
    gap = hazard.shape[-1]
    edges = GROUP_YEARS * np.arange(start.shape[-1])
    survival = np.exp(-hazard)
    arrivals = _single_ages(end, survival[..., -1])

    # Cohorts that are too young for the table at the start enter at their size at the end.
    cohorts = [_single_ages(start, survival[..., 0])]
    for year in range(gap):
        entering = arrivals[..., [min(gap - year - 1, arrivals.shape[-1] - 1)]]
        aged = (cohorts[-1] * survival[..., year])[..., :-1]
        cohorts.append(np.concatenate([entering, aged], axis=-1))

    miss = ratio(end, np.add.reduceat(cohorts[-1], edges, axis=-1), otherwise=1.0)
    ages = np.arange(arrivals.shape[-1])
    between = []
    for year in range(1, gap):
        group_at_end = np.minimum((ages + gap - year) // GROUP_YEARS, len(edges) - 1)
        corrected = cohorts[year] * miss[..., group_at_end] ** (year / gap)
        between.append(np.add.reduceat(corrected, edges, axis=-1))
    return between


def _single_age_hazard(mortality: Array) -> Array:
    """(sex, single age, year): the hazard over the year that follows, log-linear in age."""
    groups = mortality.shape[1]
    ages = np.arange(GROUP_YEARS * (groups - 1) + _OPEN_GROUP_YEARS) + 1.0
    position = np.clip(ages / GROUP_YEARS - 0.5, 0, groups)  # Rises for five years past the last.
    below = np.minimum(position.astype(int), groups - 2)
    part = (position - below)[:, np.newaxis]
    logs = np.log(np.maximum(mortality, _TINY))
    return np.exp((1 - part) * logs[:, below] + part * logs[:, below + 1])


def _single_ages(population: Array, survival: Array) -> Array:
    """Split groups into single ages that fall off as survivors do, keeping each group's total."""
    groups = population.shape[-1]
    alive = np.cumprod(survival, axis=-1) / survival
    group = np.minimum(np.arange(alive.shape[-1]) // GROUP_YEARS, groups - 1)
    totals = np.add.reduceat(alive, GROUP_YEARS * np.arange(groups), axis=-1)
    return population[..., group] * ratio(alive, totals[..., group])
