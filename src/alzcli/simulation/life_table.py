"""The multistate life table: tests, false positives and needless treatments of the susceptible."""

from dataclasses import dataclass

import numpy as np

from alzcli.artifact import keys
from alzcli.artifact.contents import Contents
from alzcli.assumptions import Assumptions
from alzcli.assumptions.fields import ramp_at
from alzcli.assumptions.programme import LifeTable, Testing
from alzcli.demography import GROUP_YEARS, SEXES, Array, group_of, ratio
from alzcli.options import TESTING, TREATMENT
from alzcli.simulation.draw import select

SCENARIOS = (TESTING, TREATMENT)
FLOWS = ("entrants", "deaths", "incident_preclinical", "aged_out")

_KEYS = (keys.POPULATION, keys.PREVALENCE_ANY, keys.BACKGROUND_MORTALITY, keys.ENTRIES)
_UNTESTED, _POSITIVE, _NEGATIVE = 0, 1, 2


@dataclass(frozen=True)
class Task:
    """One draw. Rates are (sex, age group) and, but for the first two, year."""

    first_population: Array
    """In the first year that the data have."""
    prevalence_any: Array
    population: Array
    background_mortality: Array
    new_cases: Array
    coverage: Array
    """By year."""
    testing: Testing
    options: LifeTable

    @classmethod
    def of(
        cls, artifact: Contents, draw: int, sexes: tuple[str, ...], assumed: Assumptions
    ) -> "Task":
        population, prevalence, mortality, cases = select(
            artifact, draw, sexes, assumed.time, _KEYS
        ).values()
        first = artifact[keys.POPULATION][draw, [SEXES.index(sex) for sex in sexes], :, 0]
        coverage = ramp_at(
            assumed.testing.coverage, assumed.time.years + assumed.life_table.ramp_time
        )
        return cls(
            first,
            prevalence,
            population,
            mortality,
            cases,
            coverage,
            assumed.testing,
            assumed.life_table,
        )


def ages(testing: Testing) -> np.ndarray:
    return np.arange(testing.age_start, testing.age_end)


def due_chances(testing: Testing) -> Array:
    """The chance of a retest for those still negative from 1, 2 ... years ago.

    The table moves a year at a time, so each whole number of years that the retest intervals reach
    is equally likely: for 3 to 5 years, a third, then half of the rest, then all.
    """
    years = np.unique(np.ceil(testing.retest_years)).astype(int)
    chances = np.zeros(years[-1])
    chances[years - 1] = 1 / np.arange(len(years), 0, -1)
    return chances


def states(testing: Testing) -> tuple[str, ...]:
    negatives = (f"negative_{years}" for years in range(len(due_chances(testing))))
    return ("untested", "positive", *negatives)


def columns(testing: Testing) -> tuple[str, ...]:
    return ("bbbm_tests", "false_positives", "treatment_starts", *states(testing), *FLOWS)


def with_treatment(
    counts: Array, location: str, assumed: Assumptions, scenarios: tuple[str, ...]
) -> Array:
    """(column, scenario, year, sex, age) from a task's counts. Only the treatments differ."""
    times = assumed.time.years + assumed.life_table.ramp_time
    uptake = ramp_at(assumed.treatment.uptake_in(location), times)
    both = np.zeros((len(counts) + 1, len(scenarios), *counts.shape[1:]))
    both[:2], both[3:] = counts[:2, np.newaxis], counts[2:, np.newaxis]
    if TREATMENT in scenarios:
        both[2, scenarios.index(TREATMENT)] = counts[1] * uptake[:, np.newaxis, np.newaxis]
    return both


def run(tasks: list[Task]) -> list[dict[str, Array]]:
    """For draws of one setting: ``counts`` by (column but treatments, year, sex, age)."""
    testing, coverage = tasks[0].testing, tasks[0].coverage
    groups = group_of(ages(testing))

    def by_age(name: str) -> Array:
        """(draw, sex, age), after the year if there is one."""
        values = np.stack([getattr(task, name) for task in tasks])[:, :, groups]
        return np.moveaxis(values, -1, 0) if values.ndim == 4 else values

    susceptible = (1 - by_age("prevalence_any")) / GROUP_YEARS
    newcomers = by_age("population")[..., 0] * susceptible[..., 0]
    dying = -np.expm1(-by_age("background_mortality"))
    falling_ill = by_age("new_cases") / GROUP_YEARS
    due = due_chances(testing)[:, None, None, None]
    rise = np.diff(coverage, prepend=0.0)

    table = np.zeros((_NEGATIVE + len(due), *susceptible.shape))
    table[_UNTESTED] = by_age("first_population") * susceptible
    counts = np.zeros((len(columns(testing)) - 1, len(coverage), *susceptible.shape))
    for year, covered in enumerate(coverage):
        tests, false_positives, *_, entrants, deaths, cases, aged_out = counts[:, year]
        aged_out[..., -1] = table[..., -1].sum(axis=0)
        table = np.roll(table, 1, axis=-1)
        table[..., 0] = 0.0
        table[_UNTESTED, ..., 0] = entrants[..., 0] = newcomers[year]

        deaths[:] = (table * dying[year]).sum(axis=0)
        table *= 1 - dying[year]

        at_risk = table[:1] if tasks[0].options.incidence_from == "untested" else table
        total = at_risk.sum(axis=0)
        cases[:] = np.minimum(falling_ill[year], total)
        at_risk *= 1 - ratio(cases, total)

        first_tests = rise[year] * table.sum(axis=0)
        first_tests[..., 0] = covered * table[_UNTESTED, ..., 0]
        first_tests = np.minimum(first_tests, table[_UNTESTED])
        tests[:] = first_tests + (table[_NEGATIVE:] * due).sum(axis=0)
        false_positives[:] = tests * (1 - testing.specificity)

        table[_UNTESTED] -= first_tests
        table[_POSITIVE] += false_positives
        table[_NEGATIVE + 1 :] = (table[_NEGATIVE:] * (1 - due))[:-1]
        table[_NEGATIVE] = tests - false_positives
        counts[2 : 2 + len(table), year] = table
    return [{"counts": np.ascontiguousarray(counts[:, :, draw])} for draw in range(len(tasks))]
