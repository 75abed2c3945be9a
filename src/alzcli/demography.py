"""The grid that every array shares: sexes, age groups, years and time steps."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
"""Of floats. Each array's axes and units are given where it is made."""

SEXES = ("Female", "Male")

GROUP_YEARS = 5
AGE_STARTS = np.arange(30, 100, GROUP_YEARS)
MAX_AGE = 125
AGE_ENDS = np.append(AGE_STARTS[1:], MAX_AGE)
AGE_MIDS = AGE_STARTS + GROUP_YEARS / 2
"""People who start in or enter the last group are aged 95 to 100, so its middle is 97.5."""
N_GROUPS = len(AGE_STARTS)
MIN_AGE = int(AGE_STARTS[0])
DEMENTIA_ONSET_AGE = 40
HAS_DEMENTIA = AGE_STARTS >= DEMENTIA_ONSET_AGE
WHO_STANDARD = np.array(
    [7.61, 7.15, 6.59, 6.04, 5.37, 4.55, 3.72, 2.96, 2.21, 1.52, 0.91, 0.44, 0.15, 0.045]
) / 100.035  # fmt: skip
"""Each group's share of the WHO's standard population of all ages, as it is published."""

FIRST_YEAR, LAST_YEAR = 2021, 2100
YEARS = np.arange(FIRST_YEAR, LAST_YEAR + 1)
"""The years that inputs and artifacts hold."""

STEP = 0.5
"""Years in a time step. Tests fall on its boundaries, 1 January and 1 July."""
STEPS_PER_YEAR = 2
CELL_STARTS = np.arange(MIN_AGE, MAX_AGE, STEP)
"""Age cells one step wide, so that everyone moves up exactly one cell in a step."""


def group_of(age: Array) -> NDArray[np.int_]:
    """The position of each age's group."""
    return np.clip((age - MIN_AGE) // GROUP_YEARS, 0, N_GROUPS - 1).astype(int)


def age_label(start: Any, end: Any = None) -> str:
    """An age group as people write it: 65-69, 95+."""
    if end is None:
        end = MAX_AGE if start >= AGE_STARTS[-1] else start + GROUP_YEARS
    if end == start + 1:
        return f"{start:g}"
    return f"{start:g}+" if end >= MAX_AGE else f"{start:g}-{end - 1:g}"


def to_steps(years: float) -> int:
    """A span as the nearest whole number of steps."""
    return int(np.floor(years / STEP + 0.5))


def ratio(numerator: Array, denominator: Array, otherwise: float = 0.0) -> Array:
    """Divide, giving ``otherwise`` wherever the denominator is zero."""
    result = np.full(np.broadcast(numerator, denominator).shape, otherwise, dtype=float)
    return np.divide(numerator, denominator, out=result, where=denominator != 0)
