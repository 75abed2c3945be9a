"""What blood tests find, and what treating the positives changes.

Treatment is a kernel over (time in stage at the test, steps since): survival in the stage with
treatment, less survival without. Each boundary's positives add one matrix product to the future.
"""

from dataclasses import dataclass

import numpy as np

from alzcli.assumptions.schema import ramp_at
from alzcli.demography import MIN_AGE, STEP, Array, to_steps
from alzcli.simulation.cohort import lexis
from alzcli.simulation.cohort.history import Clock, History
from alzcli.simulation.cohort.testing import Renewal
from alzcli.simulation.draw import Setting
from alzcli.simulation.schedules import Courses


@dataclass(frozen=True)
class Programme:
    """The parts that are the same for every draw."""

    first_cell: int
    cells: int
    sensitivity: float
    coverage: Array
    uptake: Array
    renewal: Renewal
    courses: Courses
    hazard: Array
    """(steps since the test, steps in the stage at the test), untreated."""
    staying: Array
    """The same axes: the chance, from entry, of being preclinical then."""

    @classmethod
    def of(cls, setting: Setting, clock: Clock) -> "Programme":
        testing, times = setting.testing, setting.time.boundaries
        first_cell = to_steps(testing.age_start - MIN_AGE)
        cells = to_steps(testing.age_end - testing.age_start)
        longest = min(first_cell + cells, len(times)) + len(clock.initial)
        since = np.arange(min(lexis.CELLS - first_cell, len(times)) + 1)
        elapsed = since[:, np.newaxis] + np.arange(longest)
        return cls(
            first_cell,
            cells,
            testing.sensitivity,
            ramp_at(testing.coverage, times),
            ramp_at(setting.treatment.uptake_in(setting.location), times),
            Renewal.of(testing, len(times)),
            Courses.of(setting.treatment),
            clock.hazard[elapsed],
            clock.staying[elapsed],
        )


@dataclass(frozen=True)
class Effects:
    """Arrays by cohort, as if no one died."""

    tests: Array
    extra_staying: Array
    full_effect: Array
    """Person-years in the step that opens at each boundary; likewise the next."""
    waning_effect: Array
    displaced: Array
    """Positives who reach MCI untreated, and would otherwise have had CSF or PET."""
    displaced_extra_staying: Array


def _kernels(programme: Programme, hazard_ratio: float) -> tuple[Array, Array, Array]:
    """For one who starts treatment: extra survival, and years at full and at waning effect."""
    courses, staying = programme.courses, programme.staying
    span = min(courses.strength.shape[1], len(staying) - 1)
    spared = (1 - hazard_ratio) * courses.strength[:, :span, None] * programme.hazard[:span]
    # The cap keeps a steep Weibull's far tail finite; no one is left there to treat.
    gain = np.expm1(np.minimum(np.cumsum(spared, axis=1), 600))
    gain = np.pad(gain, [(0, 0), (1, 0), (0, 0)])
    mean_gain = np.tensordot(courses.chance, gain, 1)
    extra = staying * mean_gain[np.minimum(np.arange(len(staying)), span)]

    treated = staying[: span + 1] * (1 + gain)
    years = (treated[:, :-1] + treated[:, 1:]) * (STEP / 2) * courses.chance[:, None, None]
    full, waning = (
        np.einsum("cs,csk->sk", phase[:, :span], years)[: _length(phase)]
        for phase in (courses.full, courses.waning)
    )
    return extra, full, waning


def _length(phase: Array) -> int:
    return int(np.flatnonzero(phase.any(axis=0)).max(initial=0)) + 1


def effects(history: History, programme: Programme, hazard_ratio: float, csf_pet: float) -> Effects:
    """``csf_pet`` is the share who get one of those tests; they are the first to take blood tests."""
    steps, staying = history.steps, programme.staying
    extra, full, waning = _kernels(programme, hazard_ratio)
    leaving = staying * -np.expm1(-programme.hazard)
    result = Effects(*(lexis.by_cohort(history.sexes, steps) for _ in range(6)))
    everyone = programme.renewal.fractions(programme.coverage)
    displacing = programme.renewal.fractions(np.minimum(programme.coverage, csf_pet))
    before = history.entered.shape[1] - steps - 1
    position = np.arange(programme.cells)

    for step in np.flatnonzero(programme.coverage):
        in_stage = np.arange(min(staying.shape[1], step + before + 1))
        first = lexis.cohort_of(programme.first_cell, step, steps)
        cohorts = slice(first, first + programme.cells)
        people = history.entered[:, step + before :: -1, cohorts][:, : len(in_stage)]
        # Those who fell ill inside the tested ages, and after the start, may be part-way.
        entered_inside = in_stage[:, np.newaxis] < np.minimum(position, step)
        eligible_from = np.maximum(step - position, 0), np.maximum(step - in_stage, 0)[:, None]

        def tested(fractions: tuple[Array, Array]) -> Array:
            at_once, part_way = (each[since, step] for each, since in zip(fractions, eligible_from))
            return people * np.where(entered_inside, part_way, at_once)

        def add(total: Array, kernel: Array, share: float, counts: Array) -> None:
            kernel = kernel[: steps + 1 - step, : len(in_stage)]
            total[:, step : step + len(kernel), cohorts] += kernel @ counts * share

        starting = programme.sensitivity * programme.uptake[step]
        counts = tested(everyone)
        add(result.tests, staying[:1], 1.0, counts)
        add(result.extra_staying, extra, starting, counts)
        add(result.full_effect, full, starting, counts)
        add(result.waning_effect, waning, starting, counts)
        counts = tested(displacing)
        add(result.displaced, leaving, programme.sensitivity, counts)
        add(result.displaced_extra_staying, extra, starting, counts)
    return result
