"""What the population's forecast implies: its net migration, and its size on 1 January."""

import numpy as np

from alzcli.demography import AGE_STARTS, FIRST_YEAR, GROUP_YEARS, YEARS, Array, ratio

OLDEST_MIGRANTS = 80
"""From this age the error of five-year groups is larger than the migration: see ``oldest``."""


def opening(population: Array, start_year: int) -> Array:
    """Forecasts are for 1 July, so 1 January is midway from the year before. Years are last."""
    at = start_year - FIRST_YEAR
    return (population[..., at] + population[..., max(at - 1, 0)]) / 2


def tilted(spread: Array, slopes: Array) -> Array:
    """(..., age): factors that give evenly spread ages a slope, and keep each group's total.

    ``spread`` is (age group, age), each row adding up to 1, and ``slopes`` (..., age group).
    """
    within = spread > 0
    years = GROUP_YEARS * np.cumsum(spread, axis=1) * within
    factors = np.exp(slopes @ years)
    return factors / np.maximum((factors @ spread.T) @ within, 1e-9)


def own_years(population: Array) -> tuple[int, int]:
    """The first and last year of the forecast itself, outside which it is only held."""
    moves = np.flatnonzero(np.diff(population.reshape(-1, len(YEARS))).any(axis=0))
    if not len(moves):
        return FIRST_YEAR, FIRST_YEAR
    return FIRST_YEAR + int(moves[0]), FIRST_YEAR + int(moves[-1]) + 1


def migration(population: Array, mortality: Array) -> Array:
    """The net rate at the start of each age group. All three are (..., age group, year).

    Over five years a group grows into the next, and what deaths do not explain is migration:

        rate = [ln(P(g + 1, y + 2.5) / P(g, y - 2.5)) + 2.5 (m(g, y) + m(g + 1, y))] / 5

    The five years are moved to lie within the forecast. Where it is held, no one migrates.
    """
    rates = np.zeros(np.broadcast_shapes(population.shape, mortality.shape))
    first, last = own_years(population)
    if last - first < GROUP_YEARS:
        return rates
    growth = np.log(
        ratio(population[..., 1:, GROUP_YEARS:], population[..., :-1, :-GROUP_YEARS], 1.0).clip(
            1e-3
        )
    )
    centred = [
        growth[..., np.clip(YEARS - back, first, last - GROUP_YEARS) - FIRST_YEAR]
        for back in (2, 3)
    ]
    dying = (mortality[..., :-1, :] + mortality[..., 1:, :]) / 2
    rates[..., 1:, :] = np.mean(centred, axis=0) / GROUP_YEARS + dying
    rates[..., 0, :] = rates[..., 1, :]
    rates[..., AGE_STARTS > OLDEST_MIGRANTS, :] = 0.0
    rates[..., (first > YEARS) | (last < YEARS)] = 0.0
    return rates


def at_ages(ages: Array) -> Array:
    """(age group, age): the weights that interpolate those rates to exact ages under 80."""
    weights = np.array([np.interp(ages, AGE_STARTS, unit) for unit in np.eye(len(AGE_STARTS))])
    return weights * (ages < OLDEST_MIGRANTS)
