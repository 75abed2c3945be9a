"""What a therapy changes in a population, added to its untreated course.

A person's propensity is their own, and the eligible only ever leave for good. So with r(t) the
coverage of those in the age range, the starts at the middle of step t are

    r(t) [all who are then in MCI or mild dementia] - r(t - 1) [those who were so a step before]

both counted as if no one had been treated. ``course.move`` gives the *kernel* K: how many more
of one start are in each stage at each later age, leaving out background deaths, which take all
stages alike. The change in a cohort is the sum of its starts times K, times its survival.
"""

from dataclasses import dataclass

import numpy as np

from alzcli.demography import MIN_AGE, N_GROUPS, STEP, Array, to_steps
from alzcli.simulation import course
from alzcli.simulation.cohort import lexis
from alzcli.simulation.draw import Setting

_COUNTS = len(course.STAGES) + 1
_PARTS = 15
"""Of a step, for its moves. With whole steps, the years gained in mild dementia are 5% too few."""


@dataclass(frozen=True)
class Rollout:
    """One draw's therapy. A start is filed under the cell in which it closes its step."""

    cells: Array
    kernel: Array
    """(sex, count and later cell, stage and cell at the start). The counts are the stages, then
    those on the drug."""
    reach: Array
    """(step, opening cell): r, but for the upper age and the last year."""
    allowed: Array
    """(step, opening cell): the share who are within those."""

    @classmethod
    def of(cls, setting: Setting, excess: Array) -> "Rollout":
        """``excess`` is mortality with dementia, by (sex, age group)."""
        therapy, middles = setting.therapy, setting.time.boundaries[:, np.newaxis] + STEP / 2
        first, last = (to_steps(age - MIN_AGE) for age in (therapy.age_start, therapy.age_end))
        # By mid-step, half of the cell under an age limit has passed it.
        over = [np.clip(np.arange(lexis.CELLS) + 1.5 - cell, 0, 1) for cell in (first, last)]
        cells = np.arange(first, last + 1)
        return cls(
            cells,
            _kernel(setting, excess, cells),
            therapy.covered(middles) * over[0],
            therapy.is_open(middles) * (1 - over[1]),
        )

    def starts(self, eligible: Array, earlier: Array) -> Array:
        """All three are (stage, sex, step, opening cell), at mid-step and after its moves."""
        before = np.zeros_like(self.reach)
        before[1:, 1:] = self.reach[:-1, :-1]
        return np.maximum(self.reach * eligible - before * earlier, 0) * self.allowed

    def by_group(self, starts: Array) -> Array:
        """(sex, year, group) by the age at mid-step, which is within the therapy's."""
        cell = (np.arange(lexis.CELLS) + np.c_[[0, 1]]).clip(self.cells[0], self.cells[-1] - 1)
        return lexis.yearly(starts.sum(axis=0) @ np.eye(N_GROUPS)[lexis.GROUP[cell]].mean(axis=0))

    def changes(self, starts: Array) -> Array:
        """(count, sex, boundary, cell) as if no one had died of other causes, like ``starts``."""
        stages, sexes, steps, _ = starts.shape
        used = np.flatnonzero(starts.any(axis=(0, 1, 3))).max(initial=0) + 1
        # Cohorts are counted from the youngest to start, who does so in the last step with starts.
        by_cohort = np.zeros((sexes, stages, len(self.cells), used + len(self.cells)))
        lexis.skewed(by_cohort, used)[:] = starts[:, :, used - 1 :: -1, self.cells - 1].transpose(
            1, 0, 3, 2
        )
        ages = self.kernel.shape[1] // _COUNTS
        by_age = np.zeros((sexes, _COUNTS * ages, steps + 1 + ages))
        own = by_age[..., steps - used :][..., : by_cohort.shape[-1]]
        own[:] = (
            self.kernel @ by_cohort.reshape(sexes, -1, by_cohort.shape[-1])[..., : own.shape[-1]]
        )

        changes = np.zeros((_COUNTS, sexes, steps + 1, lexis.CELLS + 1))
        by_time = lexis.skewed(by_age.reshape(sexes, _COUNTS, ages, -1), steps + 1)
        changes[..., self.cells[0] :] = by_time[..., ::-1].transpose(1, 0, 3, 2)
        return changes


def _moves(setting: Setting, steps: int) -> tuple[Array, Array]:
    """(step, to, from): a step's moves among the states, and whether the course then still runs.

    The first goes only from the start, at mid-step, to the next boundary.
    """
    disease, size = setting.disease, len(course.STATES)
    years = STEP / _PARTS * (np.arange(steps * _PARTS) - _PARTS // 2 + 0.5)
    regimen = course.Regimen.at(years, setting.therapy)
    stays = np.array([disease.mci_years, disease.mild_years, disease.moderate_years])
    # A move leads up to each time, under the effect as it was at the time before.
    moving = STEP / _PARTS / stays[:, np.newaxis, np.newaxis] * (years > STEP / _PARTS)
    slowing, staying = np.roll(regimen.ratio[:, 0], 1), regimen.staying[:, 0]
    moves = np.eye(size)[..., np.newaxis].repeat(steps, axis=2)
    for own in (slice(part, None, _PARTS) for part in range(_PARTS)):
        course.move(moves, moving[..., own], slowing[own], staying[own])
    return moves.transpose(2, 0, 1).copy(), regimen.in_course[_PARTS - 1 :: _PARTS, 0]


def _kernel(setting: Setting, excess: Array, cells: Array) -> Array:
    sexes, size = len(excess), len(course.STATES)
    steps = min(lexis.CELLS + 1 - cells[0], len(setting.time.boundaries))
    moves, in_course = _moves(setting, steps)
    later = np.minimum(cells + np.arange(steps)[:, np.newaxis], lexis.CELLS + 1)
    ill = np.exp(-excess[:, lexis.GROUP[np.minimum(later, lexis.CELLS)]] * STEP / 2)
    # (step, state, stage at the start, sex, cell)
    half_survival = np.ones((steps, size, 1, sexes, len(cells)))
    half_survival[:, np.array(course.STAGE_OF) > 0] = ill.swapaxes(0, 1)[:, None, None]

    # All is linear, so one who is treated less one who is not can be followed as one.
    start = np.eye(size)[:, :2] - np.eye(size)[:, 2:4]
    people = start[..., np.newaxis, np.newaxis] * np.ones((sexes, len(cells)))
    states = np.empty((steps, *people.shape))
    for state, step, half in zip(states, moves, half_survival, strict=True):
        np.matmul(step, people.reshape(size, -1), out=state.reshape(size, -1))
        state *= half
        people = state * half
    states = states.swapaxes(0, 1)
    stages = course.by_stage(states) * (0.0 if setting.therapy.hazard_ratio == 1 else 1.0)
    on_drug = (states[0] + states[1]) * in_course.reshape(-1, 1, 1, 1)

    # From steps since the start to the cell that is then reached.
    ages = lexis.CELLS + 1 - cells[0]
    kernel = np.zeros((sexes, 2, _COUNTS, len(cells), ages + len(cells)))
    lexis.skewed(kernel, steps)[:] = np.array([*stages, on_drug]).transpose(3, 2, 0, 4, 1)
    return kernel[..., :ages].transpose(0, 2, 4, 1, 3).reshape(sexes, _COUNTS * ages, -1)
