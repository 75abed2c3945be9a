"""The mix of mild, moderate and severe dementia that each age has settled at."""

import numpy as np

from alzcli.demography import GROUP_YEARS, N_GROUPS, STEP, Array, ratio


def settled(incidence: Array, excess: Array, mild_years: Array, moderate_years: Array) -> Array:
    """(severity, ..., age group): shares of dementia, in a cohort that meets these rates.

    The rates are by (..., age group). Deaths take all severities alike, so the mix depends only on
    how long ago the living fell ill.
    """
    people = np.zeros((3, *incidence.shape[:-1]))  # For each person alive.
    by_group = np.zeros((*people.shape, N_GROUPS))
    for group in np.arange(N_GROUPS).repeat(round(GROUP_YEARS / STEP)):
        worse = people[0] * STEP / mild_years, people[1] * STEP / moderate_years
        people += [incidence[..., group] * STEP - worse[0], worse[0] - worse[1], worse[1]]
        by_group[..., group] += people
        dying = people * -np.expm1(-excess[..., group] * STEP)
        people = (people - dying) / np.maximum(1 - dying.sum(axis=0), 1e-9)
    return ratio(by_group, by_group.sum(axis=0))
