"""The inner loop for people without symptoms: onset, the preclinical stage, tests and treatment.

A *row* holds the people of one status: first the susceptible, and then the preclinical by whole
steps in the stage. Its last place holds all the longer stays.
"""

from typing import NamedTuple

import numpy as np

from alzcli.demography import Array
from alzcli.simulation.engine import trace as column
from alzcli.simulation.engine.compiled import entry, inner


class Onset(NamedTuple):
    """By (cohort, age cell), as shares of the susceptible, in the step that opens there."""

    falling_ill: Array
    staying_well: Array
    """The rest, unless the susceptible are renewed from the forecast."""


class Window(NamedTuple):
    """When a programme is given: from each first cell and step, to just before each end."""

    first_cell: int
    end_cell: int
    first_step: int
    end_step: int


class Screening(NamedTuple):
    window: Window
    coverage: Array
    """By step, as is the ``uptake``."""
    uptake: Array
    positive: Array
    """The chance of a positive result, by place in a row."""
    retest: Array
    """The chance that the next test is this many steps after a negative one."""
    new_cases_wait: Array
    """Empty; or the chances of a new case's wait, if it has no history of its own."""
    scanned: float
    """Those with a propensity under this get CSF or PET on reaching MCI, unless found before."""
    leaving: Array
    """(row, place): the chance of reaching MCI in a step. ``follow_screened`` lists the rows."""
    phases: Array
    """(phase, row, place): years of full and of waning effect in a step. It may have no phases."""


@inner
def progress(
    now: Array, later: Array, leaving: Array, first: int, end: int, to: int, ill: float, well: float
) -> float:
    """Take rows ``first`` up to ``end`` through a step, into the rows from ``to``.

        S' = well S        B'(0) = ill S        B'(k + 1) = (1 - leaving(k)) B(k)

    Gives those who reach MCI. The rows are read as one line, which is several times faster.
    """
    places, reaching_mci = now.shape[1], 0.0
    source, target = np.uintp(first * places), np.uintp(to * places + 1)
    for at in range(np.uintp(max((end - first) * places - 1, 0))):
        left = now.flat[source + at] * leaving.flat[source + at]
        later.flat[target + at] = now.flat[source + at] - left
        reaching_mci += left
    for row in range(first, end):
        own, longest = row - first + to, now[row, places - 1]
        later[own, 0], later[own, 1] = now[row, 0] * well, now[row, 0] * ill
        later[own, places - 1] += longest * (1 - leaving[row, places - 1])
    return reaching_mci + now[end - 1, places - 1] * leaving[end - 1, places - 1] * (end > first)


@inner
def _record(trace: Array, cell: int, ill: float, well: float, reaching_mci: float) -> None:
    onsets = trace[cell, column.SUSCEPTIBLE] * ill
    trace[cell, column.ONSETS], trace[cell, column.NEW_SYMPTOMS] = onsets, reaching_mci
    trace[cell + 1, column.SUSCEPTIBLE] = trace[cell, column.SUSCEPTIBLE] * well
    trace[cell + 1, column.PRECLINICAL] = trace[cell, column.PRECLINICAL] + onsets - reaching_mci


@entry
def follow_untested(
    traces: Array, spans: Array, openings: Array, onset: Onset, leaving: Array
) -> Array:
    """Fill in each cohort's trace, from the first to the last cell of its span.

    ``openings`` are their rows in those first cells, and ``leaving`` is (cell, place). Gives the
    last cohort's row in every cell.
    """
    rows = np.zeros((column.CELLS, openings.shape[1]))
    for cohort in range(len(traces)):
        first, last, trace = spans[cohort, 0], spans[cohort, 1], traces[cohort]
        trace[first, column.SUSCEPTIBLE], trace[first, column.PRECLINICAL] = openings[cohort, 0], 0
        for place in range(openings.shape[1]):
            rows[first, place] = openings[cohort, place]
            trace[first, column.PRECLINICAL] += openings[cohort, place] * (place > 0)
        for cell in range(first, last):
            ill, well = onset.falling_ill[cohort, cell], onset.staying_well[cohort, cell]
            reaching_mci = progress(rows, rows, leaving, cell, cell + 1, cell + 1, ill, well)
            _record(trace, cell, ill, well, reaching_mci)
    return rows


@inner
def _add(people: Array, source: int, target: int, share: float) -> None:
    for place in range(people.shape[1]):
        people[target, place] += people[source, place] * share


@inner
def _move(people: Array, source: int, target: int, share: float) -> None:
    _add(people, source, target, share)
    for place in range(people.shape[1]):
        people[source, place] *= 1 - share


@inner
def _empty(people: Array, row: int) -> None:
    for place in range(people.shape[1]):
        people[row, place] = 0.0


@inner
def _test(people: Array, due: int, plan: Screening, step: int, trace: Array, cell: int) -> None:
    """Test the row that is ``due``. The rows after it are those who wait 1, 2 ... more steps."""
    treated, positive, uptake = 2 * (1 + len(plan.retest)), len(people) - 1, plan.uptake[step]
    well, tested, found = people[due, 0], 0.0, 0.0
    for place in range(people.shape[1]):
        positives = people[due, place] * plan.positive[place]
        tested, found = tested + people[due, place], found + positives
        people[due, place] -= positives
        people[treated, place] += positives * uptake
        people[positive, place] += positives * (1 - uptake)
    for wait in range(1, len(plan.retest)):
        if plan.retest[wait]:
            _add(people, due, due + wait, plan.retest[wait])

    false = well * plan.positive[0]
    for group, (tests, positives) in enumerate(((well, false), (tested - well, found - false))):
        trace[cell, column.TESTS + group] += tests
        trace[cell, column.POSITIVES + group] += positives
        trace[cell, column.TREATMENTS + group] += positives * uptake


@inner
def _years_in_phase(
    people: Array, phases: Array, phase: int, first: int, end: int, ill: float
) -> float:
    years, places = 0.0, people.shape[1]
    start, table = np.uintp(first * places), np.uintp((phase * len(people) + first) * places)
    for at in range(np.uintp(max(end - first, 0) * places)):
        years += people.flat[start + at] * phases.flat[table + at]
    for row in range(first, end):  # Of the susceptible, only those who fall ill count.
        years -= people[row, 0] * phases[phase, row, 0] * (1 - ill)
    return years


@inner
def _forget_history(people: Array, due: int, wait_chances: Array) -> None:
    """As in IHME's separate simulations, whoever falls ill is part-way through a random wait."""
    covered = 0.0
    for wait in range(len(wait_chances)):
        covered += people[due + 1 + wait, 0]
    for wait in range(len(wait_chances)):
        people[due + 1 + wait, 0] = covered * wait_chances[wait]


@inner
def follow_screened(
    trace: Array,
    opening: Array,
    first: int,
    last: int,
    born: int,
    falling_ill: Array,
    staying_well: Array,
    plan: Screening,
) -> None:
    """Follow one cohort through a programme. In a cell, it is at step ``born + cell``.

    The rows are: for those who would be scanned and then for the others, the untested and the
    negative by steps to their next test; the treated, by steps since the start; and last the
    positive on whom no treatment acts. A positive result is for life.
    """
    waits, positive = len(plan.retest), len(plan.leaving) - 1
    treated = 2 * (1 + waits)
    now, later = np.zeros(plan.leaving.shape), np.zeros(plan.leaving.shape)
    for place in range(len(opening)):
        now[0, place] = opening[place] * plan.scanned
        now[1 + waits, place] = opening[place] * (1 - plan.scanned)
    begins = max(first, plan.window.first_cell, plan.window.first_step - born)
    ends = min(plan.window.end_cell, plan.window.end_step - born)

    reached, leaving = 0.0, plan.leaving
    for cell in range(first, last):
        is_testing, step = begins <= cell < ends, born + cell
        ill, well, reaching_mci = falling_ill[cell], staying_well[cell], 0.0
        for group in range(2 if cell <= ends else 1):
            untested, due = group * (1 + waits), group * (1 + waits) + 1
            lowest, highest = (plan.scanned, 1.0) if group else (0.0, plan.scanned)
            if is_testing and plan.coverage[step] > lowest:
                # Rising coverage reaches those of the untested whose propensity it passes.
                before = min(max(reached, lowest), highest)
                covered = min(plan.coverage[step], highest)
                if covered > before:
                    _move(now, untested, due, (covered - before) / (highest - before))
                _test(now, due, plan, step, trace, cell)
                _forget_history(now, due, plan.new_cases_wait)
                reaching_mci += progress(now, later, leaving, due + 1, due + waits, due, ill, well)
                _empty(later, due + waits - 1)
            elif cell == ends:  # Those who have had their last test are as the untested.
                for row in range(due, due + waits):
                    _add(now, row, untested, 1.0)
            reaching_mci += progress(now, later, leaving, untested, due, untested, ill, well)
            if group == 0:
                trace[cell, column.SCANS] = reaching_mci
        reached = plan.coverage[step] if is_testing else reached

        newest = treated + max(0, cell - ends + 1)
        end = min(positive - 1, treated + cell - begins + 1)
        for phase in range(len(plan.phases)):
            years = _years_in_phase(now, plan.phases, phase, newest, end, ill)
            trace[cell, column.FULL_EFFECT + phase] = years
        if newest < end:
            reaching_mci += progress(now, later, leaving, newest, end, newest + 1, ill, well)
        if cell >= begins:
            reaching_mci += progress(
                now, later, leaving, positive, positive + 1, positive, ill, well
            )
        if (
            newest < end == positive - 1
        ):  # The row between is for those whose effect has just ended.
            _add(later, end, positive, 1.0)
        if is_testing:
            _empty(later, treated)
        elif cell == ends:  # Nothing now sets apart the untested who will not be scanned.
            _add(later, 1 + waits, positive, 1.0)
        _record(trace, cell, ill, well, reaching_mci)
        now, later = later, now


@entry
def mix_courses(
    hazards: Array, chances: Array, multipliers: Array, phases: Array
) -> tuple[Array, Array]:
    """The treated rows of ``leaving`` and of ``phases``, exactly, for a mixture of courses.

    ``multipliers`` is (course, step) and ``phases`` (phase, course, step). The treated who are
    still preclinical are more and more those whose course works best. ``mix`` is their chance of
    each course, which follows from the steps since the start and the steps in the stage.
    """
    (courses, steps), places = multipliers.shape, len(hazards)
    leaving, years = np.zeros((steps, places)), np.zeros((len(phases), steps, places))
    mix = np.empty((places + 1, courses))
    for place in range(places):
        for course in range(courses):
            mix[place, course] = chances[course]
    for step in range(steps):
        for place in range(places - 1, -1, -1):
            for course in range(courses):
                left = -np.expm1(-hazards[place] * multipliers[course, step])
                leaving[step, place] += mix[place, course] * left
                mix[place + 1, course] = mix[place, course] * (1 - left)
                present = (1 - left / 2) if place else 0.5  # New cases come at mid-step.
                for phase in range(len(phases)):
                    years[phase, step, place] += (
                        mix[place, course] * present * phases[phase, course, step]
                    )
            for course in range(courses):
                mix[place + 1, course] /= max(1 - leaving[step, place], 1e-300)
    return leaving, years
