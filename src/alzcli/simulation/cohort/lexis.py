"""Arrays on the Lexis diagram, seen by age or by birth cohort, and summed to reporting groups.

Arrays *by age* are (sex, step or boundary, cell). A boundary has one cell more than there are
ages, for those who have just reached the age that no one lives past.
"""

import numpy as np
from numpy.lib.stride_tricks import as_strided

from alzcli.demography import (
    CELL_STARTS,
    GROUP_YEARS,
    MIN_AGE,
    N_GROUPS,
    STEP,
    STEPS_PER_YEAR,
    Array,
    group_of,
)
from alzcli.simulation import forecast

CELLS = len(CELL_STARTS)
GROUP = group_of(np.append(CELL_STARTS, CELL_STARTS[-1]))
"""Each cell's age group."""

_IN_GROUP = np.eye(N_GROUPS)[GROUP]
_AT_MID_STEP = (_IN_GROUP[:-1] + _IN_GROUP[1:]) / 2

_PER_GROUP = round(GROUP_YEARS / STEP)
SPREAD = _IN_GROUP.T * (np.arange(CELLS + 1) < N_GROUPS * _PER_GROUP) / _PER_GROUP
"""(group, cell): ages that are uniform within a group, the last being 95 to 100."""
SPREAD_FROM_MID_STEP = (SPREAD + np.roll(SPREAD, 1, axis=1)) / 2
"""The same people half a step later."""
MIGRATION_BY_CELL = forecast.at_ages(MIN_AGE + STEP * (np.arange(CELLS + 1) + 0.5))
"""(group, cell)"""


def by_cohort(sexes: int, steps: int, fill: float = 0.0) -> Array:
    """A new array (sex, boundary, cohort). A cohort's place is cell - boundary + steps."""
    return np.full((sexes, steps + 1, CELLS + 1 + steps), fill)


def by_age(cohorts: Array) -> Array:
    """A writable view of an array by cohort, as (sex, boundary, cell)."""
    sexes, boundaries, width = cohorts.shape
    between_sexes, between_rows, item = cohorts.strides
    return as_strided(
        cohorts[:, :, width - CELLS - 1 :],
        shape=(sexes, boundaries, CELLS + 1),
        strides=(between_sexes, between_rows - item, item),
    )


def skewed(array: Array, width: int) -> Array:
    """A writable view in which each row begins one place later than the row before."""
    *others, between_rows, item = array.strides
    assert width + array.shape[-2] - 1 <= array.shape[-1]
    return as_strided(array, (*array.shape[:-1], width), (*others, between_rows + item, item))


def each_step(by_year: Array) -> Array:
    """(sex, year, group) as (sex, step, cell)."""
    return by_year.take(GROUP, axis=2).repeat(STEPS_PER_YEAR, axis=1)


def grouped(by_cell: Array) -> Array:
    """Sum the cells of living ages, giving (sex, step, group)."""
    return by_cell[..., :CELLS] @ _IN_GROUP[:CELLS]


def yearly(by_step: Array) -> Array:
    return by_step[:, ::STEPS_PER_YEAR] + by_step[:, 1::STEPS_PER_YEAR]


def at_mid_step(flow: Array) -> Array:
    """Events by the cell in which the step opened, as (sex, year, group) by the age at mid-step."""
    return yearly(flow[..., :CELLS] @ _AT_MID_STEP)
