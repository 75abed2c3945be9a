"""One draw's scenarios, as the columns of the results."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from alzcli.artifact import keys
from alzcli.demography import N_GROUPS, Array, ratio
from alzcli.options import BASELINE, TESTING, TREATMENT
from alzcli.simulation import columns
from alzcli.simulation.cohort import lexis
from alzcli.simulation.cohort.history import Clock, History
from alzcli.simulation.cohort.intervention import Effects, Programme, effects
from alzcli.simulation.draw import Setting

Columns = dict[str, Array]


@dataclass(frozen=True)
class Task:
    setting: Setting
    scenarios: tuple[str, ...]
    rates: dict[str, Array]


def simulate(tasks: list[Task]) -> list[dict[str, Array]]:
    """For draws of one run: ``counts`` by (column, scenario, year, sex, age group)."""
    pieces = []
    for setting, alike in groupby(tasks, lambda task: task.setting):
        clock = Clock.of(setting)
        programme = Programme.of(setting, clock)
        pieces += [{"counts": _counts(task, clock, programme)} for task in alike]
    return pieces


def _counts(task: Task, clock: Clock, programme: Programme) -> Array:
    setting, rates = task.setting, task.rates
    history = History(rates, setting, clock)
    csf_pet = np.array([rates[keys.CSF_RATE], rates[keys.PET_RATE]])

    def diagnoses(health: Columns, displaced: Array | None = None) -> Columns:
        tests = min(csf_pet.sum(), 1.0) * health["incident_mci"]
        if displaced is not None:
            tests = np.maximum(tests - lexis.at_mid_step(history.alive_at_mid_step(displaced)), 0)
        csf, pet = ratio(csf_pet, csf_pet.sum())
        return health | {"csf_tests": csf * tests, "pet_tests": pet * tests}

    untreated = history.outcomes(history.staying, history.leaving)
    results = {BASELINE: diagnoses(untreated)}
    if set(task.scenarios) != {BASELINE}:
        found = effects(history, programme, float(rates[keys.HAZARD_RATIO]), csf_pet.sum())
        tests = lexis.grouped(lexis.by_age(found.tests)[:, :-1] * history.alive[:, :-1])
        blood = {"bbbm_tests": lexis.yearly(tests)}
        blood["bbbm_positives"] = blood["bbbm_tests"] * programme.sensitivity
        if setting.testing.confirm:
            blood["confirmatory_tests"] = blood["bbbm_tests"] * setting.testing.sensitivity
        results[TESTING] = diagnoses(untreated, found.displaced) | blood
        if TREATMENT in task.scenarios:
            treated = history.outcomes(
                np.maximum(history.staying + found.extra_staying, 0),
                np.maximum(history.leaving - _gain(found.extra_staying), 0),
            )
            displaced = found.displaced - _gain(found.displaced_extra_staying)
            care = _treatment(history, programme, found, tests)
            results[TREATMENT] = diagnoses(treated, displaced) | blood | care

    names = columns.names(setting.treatment, setting.whole_population)
    counts = np.zeros(
        (len(names), len(task.scenarios), history.steps // 2, history.sexes, N_GROUPS)
    )
    for s, scenario in enumerate(task.scenarios):
        for c, name in enumerate(names):
            if name in results[scenario]:
                counts[c, s] = results[scenario][name].swapaxes(0, 1)
    return counts


def _gain(extra_staying: Array) -> Array:
    """How many fewer leave the stage in each step."""
    gain = np.zeros_like(extra_staying)
    np.subtract(extra_staying[:, 1:], extra_staying[:, :-1], out=gain[:, :-1])
    return gain


def _treatment(history: History, programme: Programme, found: Effects, tests: Array) -> Columns:
    courses = programme.courses
    starts = lexis.yearly(tests * programme.sensitivity * programme.uptake[:, np.newaxis])
    return {
        "treatment_starts": starts,
        "treatment_discontinuations": starts * (1 - courses.chance[0]),
        "treatment_months": starts * (courses.chance @ courses.months),
        "person_years_full_effect": lexis.at_mid_step(history.alive_at_mid_step(found.full_effect)),
        "person_years_waning_effect": lexis.at_mid_step(
            history.alive_at_mid_step(found.waning_effect)
        ),
    }
