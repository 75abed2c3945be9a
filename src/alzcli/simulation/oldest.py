"""Keep the oldest age groups in step with the forecast.

From age 80, five-year groups are too coarse for the formula of ``forecast.migration``, and for the
engines too. They spread a group's people evenly and give them one death rate, so too many reach the
next group: at 95+, up to half as many again as the forecast has. And some forecasts, such as
Qatar's, do have many migrants at those ages.

So the whole population is aged a year at a time just as the engines would age it, and each of these
groups gets the net rate that brings it to the forecast. The same projection follows people with the
disease, and the rate is lower still if they would fill the group.
"""

from collections.abc import Mapping

import numpy as np

from alzcli.artifact import keys
from alzcli.demography import (
    AGE_STARTS,
    FIRST_YEAR,
    GROUP_YEARS,
    LAST_YEAR,
    MAX_AGE,
    MIN_AGE,
    N_GROUPS,
    Array,
    group_of,
    ratio,
)
from alzcli.simulation import forecast

FULLEST = 0.95
"""A draw with long stages can need everyone in the oldest groups to have the disease. The rest of
the room is for the error of this projection, which does not know the time spent in a stage."""

_AGES = np.arange(MIN_AGE, MAX_AGE)
_GROUP = group_of(_AGES)
_IN_GROUP = np.eye(N_GROUPS)[_GROUP]
_SPREAD = _IN_GROUP.T * (_AGES < 100) / GROUP_YEARS
_OLDEST = AGE_STARTS >= forecast.OLDEST_MIGRANTS


def net_rates(tables: Mapping[str, Array], start_year: int, has_stages: bool) -> Array:
    """Per person-year, by (draw, sex, age group, year). It is 0 under 80, and in held years."""
    population, affected = tables[keys.POPULATION], tables[keys.PREVALENCE_ANY] * has_stages
    rates = np.zeros(population.shape)
    first, last = forecast.own_years(population)
    if last - first < GROUP_YEARS:
        return rates

    before = affected * (1 - tables[keys.DEMENTIA_SHARE])
    progressing = -np.expm1(-ratio(tables[keys.FITTED_INCIDENCE], before))[..., _GROUP]
    sparing = np.exp(-tables[keys.FITTED_EXCESS_MORTALITY] / 2)[..., _GROUP]
    by_age = forecast.at_ages(_AGES + 0.5)
    # Everyone; those with the disease before dementia; and those with dementia, by year of age.
    shares = np.stack([np.ones_like(before), before, affected - before])
    people = (shares * tables[keys.OPENING_POPULATION]) @ _SPREAD
    people[1:] *= forecast.tilted(_SPREAD, tables[keys.OPENING_SLOPE])
    # Within a group, the whole population falls off with age as survivors do.
    survivors = np.exp(
        -tables[keys.ALL_CAUSE_MORTALITY][..., _GROUP, start_year - FIRST_YEAR]
        * (_AGES - AGE_STARTS[_GROUP])
    )
    people[0] = (
        survivors * ratio(tables[keys.OPENING_POPULATION], survivors @ _IN_GROUP)[..., _GROUP]
    )
    for year in range(start_year, last + 1):
        at = year - FIRST_YEAR
        background = tables[keys.BACKGROUND_MORTALITY][..., at]
        dying = np.stack([tables[keys.ALL_CAUSE_MORTALITY][..., at], background, background])
        half_year = np.exp((tables[keys.MIGRATION][..., at] @ by_age - dying[..., _GROUP]) / 2)
        half_year[2] *= sparing
        new_cases = tables[keys.ENTRIES][..., at] @ _SPREAD * has_stages
        wanted = _on_31_december(population, at)
        most = FULLEST * population[..., at : at + 2].min(axis=-1)

        own = np.zeros((2, *wanted.shape))  # For everyone, and for those with the disease.
        for _ in range(3):  # Some change groups in the year, so the first try falls short.
            grown = half_year * np.exp(own / 2)[[0, 1, 1]][..., _GROUP]
            closing = _a_year_on(people, grown, progressing, new_cases)
            everyone, ill = closing[0] @ _IN_GROUP, (closing[1] + closing[2]) @ _IN_GROUP
            if year >= first:
                own[0] += _OLDEST * _log_ratio(wanted, everyone)
                room = np.where(ill > 0, own[1] + _log_ratio(most, ill), np.inf)
                own[1] = _OLDEST * np.minimum(own[0], room)
        rates[..., at] = own[1]
        people = _a_year_on(
            people, half_year * np.exp(own / 2)[[0, 1, 1]][..., _GROUP], progressing, new_cases
        )
        people[0] *= ratio(wanted, people[0] @ _IN_GROUP)[..., _GROUP]
        people[0, ..., :GROUP_YEARS] = wanted[..., :1] / GROUP_YEARS
    return rates


def _a_year_on(people: Array, half_year: Array, progressing: Array, new_cases: Array) -> Array:
    middle = people * half_year
    moving = middle[1] * progressing
    middle[1] += new_cases / 2 - moving
    middle[2] += moving
    older = np.zeros_like(middle)
    older[..., 1:] = middle[..., :-1]
    older[1] += new_cases / 2
    return older * half_year


def _on_31_december(population: Array, at: int) -> Array:
    if at + FIRST_YEAR == LAST_YEAR:
        return population[..., at] * np.sqrt(ratio(population[..., at], population[..., at - 1]))
    return (population[..., at] + population[..., at + 1]) / 2


def _log_ratio(wanted: Array, found: Array) -> Array:
    """A group that is all but empty gives no sound ratio."""
    return np.log(ratio(wanted, found, 1.0).clip(0.25, 4))
