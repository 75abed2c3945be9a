"""What blood tests find, and what treating the positives changes.

A test finds a person k steps into the preclinical stage. Untreated, the chance of still being in it
s steps later, from entry and with no deaths, is Q(k + s). With H the hazard over a step, r the
hazard ratio, and a course j that has the chance p_j and the strength w_j(u) in its step u,
treatment adds to that the *kernel*

    K(s, k) = Q(k + s) sum_j p_j [exp((1 - r) sum_{u < s} w_j(u) H(k + u)) - 1]

If N(t, c, k) of cohort c entered k steps before boundary t, and the fraction F(t, c, k) of them
would be tested there, then treatment keeps this many more in the stage at boundary T:

    extra(T, c) = sum_{t <= T} sensitivity uptake(t) sum_k N(t, c, k) F(t, c, k) K(T - t, k)

Years on treatment and spared scans are the same sum with other kernels. All of them are smooth in
k, so K(s, k) = sum_f L(s, f) B(f, k) for about a dozen functions B. ``_tested`` takes the sum over
k once, against each B, and ``_follow`` then takes the sums over t and f for each kernel's L.
docs/code.md has the diagram.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import as_strided, sliding_window_view

from alzcli.assumptions.fields import ramp_at
from alzcli.demography import MIN_AGE, STEP, Array, to_steps
from alzcli.simulation.cohort import lexis
from alzcli.simulation.cohort.history import Clock, History
from alzcli.simulation.cohort.testing import Renewal
from alzcli.simulation.draw import Setting
from alzcli.simulation.schedules import Courses

_NEGLIGIBLE = 1e-10


@dataclass(frozen=True)
class Programme:
    """The parts that depend on the assumptions alone, and on no country's rates."""

    first_cell: int
    cells: int
    open_steps: int
    """After these, no one is tested."""
    sensitivity: float
    """With any confirmation."""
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
        open_steps = max(int(testing.is_open(times).sum()), 1)
        longest = min(first_cell + cells, open_steps) + len(clock.initial)
        since = np.arange(min(lexis.CELLS - first_cell, len(times)) + 1)
        elapsed = since[:, np.newaxis] + np.arange(longest)
        return cls(
            first_cell,
            cells,
            open_steps,
            testing.true_positive_share,
            ramp_at(testing.coverage, times),
            ramp_at(setting.treatment.uptake_in(setting.location), times),
            Renewal.of(testing, times),
            Courses.of(setting.treatment),
            clock.hazard[elapsed],
            clock.staying[elapsed],
        )


@dataclass(frozen=True)
class Effects:
    """Arrays by cohort, as if no one died."""

    tests: Array
    extra_staying: Array
    phases: list[Array]
    """Person-years of full and of waning effect, in the step that opens at each boundary."""
    displaced: Array
    """Positives who reach MCI untreated, and would otherwise have had CSF or PET."""
    displaced_extra_staying: Array


def _kernels(programme: Programme, hazard_ratio: float) -> tuple[Array, Array, Array]:
    """For one who starts treatment: K, and years at full and at waning effect. Each is (s, k)."""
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


def effects(
    history: History, programme: Programme, hazard_ratio: float, csf_pet: float, phases: bool
) -> Effects:
    """``csf_pet`` is the share who get one of those tests: the first to take blood tests, too.

    The years in the ``phases`` of treatment take a third of the time, and may be left out.
    """
    extra, *years = _kernels(programme, hazard_ratio)
    years = years if phases else []
    leaving = programme.staying * -np.expm1(-programme.hazard)
    basis = _basis(np.concatenate([extra, *years, leaving]))
    # The last function counts the tests themselves.
    sums = np.concatenate([basis, programme.staying[:1]]).T.copy()
    people = _in_tested_ages(history, programme)[:, : programme.open_steps]
    tested = partial(_tested, people, sums, people @ sums)
    everyone = tested(programme.renewal.fractions(programme.coverage))
    displacing = tested(programme.renewal.fractions(np.minimum(programme.coverage, csf_pet)))[
        ..., :-1
    ]
    positive = programme.sensitivity
    starting = positive * programme.uptake[: programme.open_steps, np.newaxis, np.newaxis]

    def future(kernel: Array, tested: Array) -> Array:
        return _follow(kernel @ basis.T, tested, programme.first_cell, history.steps)

    starters, tests = everyone[..., :-1] * starting, np.maximum(everyone[..., -1:], 0)
    return Effects(
        _follow(np.ones((1, 1)), tests, programme.first_cell, history.steps),
        future(extra, starters),
        [np.maximum(future(kernel, starters), 0) for kernel in years],
        future(positive * leaving, displacing),
        future(extra, displacing * starting),
    )


def _basis(kernels: Array) -> Array:
    """B: about a dozen functions of time in stage, of which every row is a sum, to ten digits.

    The kernels are smooth, so carrying these in place of a hundred times in stage loses nothing.
    """
    _, sizes, functions = np.linalg.svd(np.linalg.qr(kernels, mode="r"), full_matrices=False)
    return functions[sizes > _NEGLIGIBLE * sizes[0]]


def _in_tested_ages(history: History, programme: Programme) -> Array:
    """N, as (sex, step, tested age, k): ``entered[sex, entry at step - k, cohort of that age]``.

    It is a view, since a copy would hold each number some forty times.
    """
    longest = programme.staying.shape[1]
    latest_first = np.pad(history.entered[:, ::-1], [(0, 0), (0, longest), (0, 0)])
    between_sexes, between_entries, between_cohorts = latest_first.strides
    # One step earlier, both the newest entry and the youngest cohort tested are one further on.
    return as_strided(
        latest_first[:, 1:, programme.first_cell + 1 :],
        (history.sexes, history.steps, programme.cells, longest),
        (between_sexes, between_entries + between_cohorts, between_cohorts, between_entries),
        writeable=False,
    )[:, ::-1]


def _tested(people: Array, sums: Array, everyone: Array, fractions: tuple[Array, Array]) -> Array:
    """(sex, step, tested age, function): sum_k N F B. ``everyone`` is sum_k N B.

    F depends on the boundary at which a person first became eligible. For most that is when their
    cohort reached the tested ages, whatever k is, so F comes out of the sum. Only those who fell
    ill since then (k under the steps since) need a correction, to their own F.
    """
    at_once, part_way = fractions
    _, steps, cells, _ = people.shape
    step, back = np.ogrid[:steps, :cells]
    earlier = np.maximum(step - back, 0)
    # Most were ill before they reached the tested ages, or before the start, and were due at once.
    due_at_once = at_once[earlier, step][:, :, np.newaxis]
    correction = part_way[earlier, step][:, :, np.newaxis] - due_at_once.swapaxes(1, 2)
    correction *= np.minimum(back, step)[:, np.newaxis] > back.T
    recent = people[..., :cells].swapaxes(2, 3) * correction[:, : people.shape[3]]
    return everyone * due_at_once + recent.swapaxes(2, 3) @ sums[:cells]


def _follow(kernel: Array, tested: Array, first_cell: int, steps: int) -> Array:
    """By cohort: sum_t sum_f tested(t, c, f) L(T - t, f), where ``kernel`` is L.

    Along a cohort, time and age rise together, so T - t is also age now less age at the test. The
    sum is then one product: (cohort; age at the test, f) by (age at the test, f; age now).
    """
    sexes, open_steps, cells, functions = tested.shape
    ages = min(cells + len(kernel) - 1, lexis.CELLS + 1 - first_cell)
    cohorts = open_steps + cells - 1  # From the youngest to be tested, who is so in the last step.
    by_cohort = np.zeros((sexes, cohorts, cells, functions))
    shifted = np.zeros((cells, functions, ages))
    for cell in range(cells):
        by_cohort[:, cell : cell + open_steps, cell] = tested[:, ::-1, cell]
        shifted[cell, :, cell : cell + len(kernel)] = kernel.T[:, : ages - cell]
    by_age = by_cohort.reshape(sexes * cohorts, -1) @ shifted.reshape(-1, ages)

    result = lexis.by_cohort(sexes, steps)
    # At each boundary, the cohorts that are of these ages lie along a diagonal.
    padded = np.pad(
        by_age.reshape(sexes, cohorts, ages), [(0, 0), (1 + steps - open_steps, ages), (0, 0)]
    )
    diagonals = sliding_window_view(padded, ages, axis=1).diagonal(axis1=2, axis2=3)
    lexis.by_age(result)[:, :, first_cell : first_cell + ages] = diagonals[:, steps::-1]
    return result
