"""Prevention's part of the inner loop: a ratio r on the incidence of dementia, for those who join.

The disease runs its course before dementia as usual, but only the share r of the preclinical and of
those with MCI are counted as such, and go on to dementia. The rest are *spared*: they count as
healthy. Those whose dementia would have begun get it later, at r times usual care's incidence h for
their age. So with x new cases under usual care and P such people, the new cases are r (x + h P).
"""

from typing import NamedTuple

from alzcli.demography import STEP, Array
from alzcli.simulation import states
from alzcli.simulation.engine import trace as column
from alzcli.simulation.engine.before_symptoms import Window
from alzcli.simulation.engine.compiled import inner

_MILD = column.FIRST_STAGE + states.FIRST_DEMENTIA


class Prevention(NamedTuple):
    window: Window
    coverage: Array
    """By step."""
    ratios: Array
    """By cell, at the full effect."""
    lag: int
    """The steps over which the effect grows."""
    other_dementias: float
    """People who have one, for each who has Alzheimer's dementia."""


@inner
def join(
    joined: Array, ratios: Array, begins: int, last: int, born: int, plan: Prevention
) -> float:
    """Gives the share of a cohort who ever join. Fills in, by cell, the share of those who have
    joined so far, and their mean ratio."""
    ends = min(last, plan.window.end_cell, plan.window.end_step - born)
    ever = plan.coverage[born + ends - 1]
    for cell in range(column.CELLS):
        joined[cell] = plan.coverage[born + min(cell, ends - 1)] / ever if cell >= begins else 0.0
        strength = joined[cell]
        if plan.lag:  # The mean over the lag of those who had joined by then, at mid-step.
            strength = 0.0
            for earlier in range(max(cell - plan.lag, 0), cell + 1):
                strength += joined[earlier] / (2 if earlier in (cell, cell - plan.lag) else 1)
            strength /= plan.lag
        ratios[cell] = max(1 - strength * (1 - plan.ratios[cell]), 1e-9)
    return ever


@inner
def _without_dementia(trace: Array, cell: int, other_dementias: float) -> float:
    people = 0.0
    for state in range(column.N_STATES):
        people += trace[cell, state] * (1 if state < _MILD else -other_dementias)
    return max(people, 0.0)


@inner
def incidence(usual: Array, cell: int) -> float:
    """In a step, among those without dementia."""
    return usual[cell, column.NEW_DEMENTIA] / max(_without_dementia(usual, cell, 0.0), 1e-300)


@inner
def count_members(trace: Array, joined: Array, begins: int, last: int, plan: Prevention) -> None:
    for cell in range(begins, min(last, plan.window.end_cell)):
        now = _without_dementia(trace, cell, plan.other_dementias)
        later = _without_dementia(trace, cell + 1, plan.other_dementias)
        new = joined[cell] - (joined[cell - 1] if cell > begins else 0.0)
        trace[cell, column.PREVENTION_STARTS] = new * now
        trace[cell, column.YEARS_IN_PREVENTION] = joined[cell] * (now + later) / 2 * STEP
