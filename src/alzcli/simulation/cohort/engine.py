"""One draw's scenarios, as the columns of the results."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from alzcli.artifact import keys
from alzcli.demography import N_GROUPS, Array, ratio
from alzcli.options import BASELINE, TESTING, TREATMENT
from alzcli.simulation import columns
from alzcli.simulation.cohort import lexis
from alzcli.simulation.cohort.history import Clock, History
from alzcli.simulation.cohort.intervention import Effects, Programme, effects
from alzcli.simulation.cohort.therapy import Rollout
from alzcli.simulation.draw import Setting

Columns = dict[str, Array]


@dataclass(frozen=True)
class Task:
    setting: Setting
    scenarios: tuple[str, ...]
    rates: dict[str, Array]


def simulate(tasks: list[Task]) -> list[dict[str, Array]]:
    """For each draw, ``counts`` by (column, scenario, year, sex, age group)."""
    return [{"counts": _counts(task)} for task in tasks]


def _counts(task: Task) -> Array:
    setting = task.setting
    draw = Draw(task.rates, setting)
    results = draw.scenarios(setting, float(task.rates[keys.HAZARD_RATIO]), task.scenarios)
    names = columns.names(setting.treatment, setting.whole_population)
    counts = np.zeros(
        (len(names), len(task.scenarios), len(setting.time.years), len(setting.sexes), N_GROUPS)
    )
    for s, scenario in enumerate(task.scenarios):
        for c, name in enumerate(names):
            if name in results[scenario]:
                counts[c, s] = results[scenario][name].swapaxes(0, 1)
    return counts


class Draw:
    """One draw's natural history, on which any number of programmes can be tried."""

    def __init__(self, rates: Mapping[str, Array], setting: Setting, in_full: bool = True) -> None:
        """If not ``in_full``, only the columns that a valuation needs are sure to be there."""
        self._in_full = in_full
        self._clock = Clock.of(setting)
        self._history = History(rates, setting, self._clock, in_full)
        self._csf_pet = np.array([rates[keys.CSF_RATE], rates[keys.PET_RATE]])
        self._excess = rates[keys.FITTED_EXCESS_MORTALITY]

    def scenarios(
        self, setting: Setting, hazard_ratio: float, wanted: tuple[str, ...]
    ) -> dict[str, Columns]:
        """Columns by (sex, year, age group). Those that are all 0 are left out."""
        history, results = self._history, {}
        rollout = Rollout.of(setting, self._excess) if setting.therapy.is_given else None
        if set(wanted) != {TREATMENT}:
            untreated = history.outcomes(history.staying, history.leaving, rollout)
            results[BASELINE] = self._diagnoses(untreated)
        if set(wanted) == {BASELINE}:
            return results

        programme = Programme.of(setting, self._clock)
        found = effects(history, programme, hazard_ratio, self._csf_pet.sum(), self._in_full)
        tests = lexis.grouped(lexis.by_age(found.tests)[:, :-1] * history.alive[:, :-1])
        blood = {"bbbm_tests": lexis.yearly(tests)}
        blood["bbbm_positives"] = blood["bbbm_tests"] * programme.sensitivity
        if setting.testing.confirm:
            blood["confirmatory_tests"] = blood["bbbm_tests"] * setting.testing.sensitivity
        if TESTING in wanted:
            results[TESTING] = self._diagnoses(untreated, found.displaced) | blood
        if TREATMENT in wanted:
            treated = history.outcomes(
                np.maximum(history.staying + found.extra_staying, 0),
                np.maximum(history.leaving - _gain(found.extra_staying), 0),
                rollout,
            )
            displaced = found.displaced - _gain(found.displaced_extra_staying)
            care = _treatment(history, programme, found, tests)
            results[TREATMENT] = self._diagnoses(treated, displaced) | blood | care
        return results

    def _diagnoses(self, health: Columns, displaced: Array | None = None) -> Columns:
        tests = min(self._csf_pet.sum(), 1.0) * health["incident_mci"]
        if displaced is not None:
            spared = lexis.at_mid_step(self._history.alive_at_mid_step(displaced))
            tests = np.maximum(tests - spared, 0)
        csf, pet = ratio(self._csf_pet, self._csf_pet.sum())
        return health | {"csf_tests": csf * tests, "pet_tests": pet * tests}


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
    } | {
        f"person_years_{phase}_effect": lexis.at_mid_step(history.alive_at_mid_step(years))
        for phase, years in zip(("full", "waning"), found.phases, strict=False)
    }
