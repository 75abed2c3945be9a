"""Count simulants and their events by year, sex and age group."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from vivarium.engine import Observer
from vivarium.engine.framework.engine import Builder

from alzcli.demography import AGE_STARTS, N_GROUPS, SEXES, STEP
from alzcli.simulation import interventions, outputs, states
from alzcli.simulation.vivarium import lookup
from alzcli.simulation.vivarium.base import STAGE, SUSCEPTIBLE, InRun
from alzcli.simulation.vivarium.treatment import FULL_EFFECT, WANING_EFFECT

STRATA = ["year", "sex", "age_start"]

_TIME_LIVED = [
    STAGE, "sex", "age", "is_alive", "treatment_phase", "weight", "severity",
    "therapy_time", "therapy_stop_time",
    "mci.disability_weight", "dementia.disability_weight",
]  # fmt: skip
_AT_OPENING = [
    "last_scan_time",
    "last_test_time",
    "positive_time",
    "treatment_time",
    "treatment_course",
]
_AT_CLOSING = [
    *(f"{stage}_time" for stage in states.BROAD_STAGES),
    "csf_test", "pet_test", "cause_of_death", "years_of_life_lost",
    "opening_weight", "mid_step_weight",
]  # fmt: skip


class ResultsObserver(InRun, Observer):
    """Two observations, ``step_opening`` and ``step_closing``, whose sum is the results.

    Each counts every measure in one pass. An observation for each measure, grouped by the
    framework, would take longer than the rest of the model.
    """

    def register_observations(self, builder: Builder) -> None:
        drug = interventions.screening(self.setting.testing, self.setting.treatment, 1.0)
        self._months = 12 * drug.courses.length[:, 0]

        def register(name: str, when: str, needs: list[str], gather: Callable[..., Any]) -> None:
            builder.results.register_unstratified_observation(
                name,
                when=when,
                priority=8,
                requires_attributes=_TIME_LIVED + needs,
                results_gatherer=gather,
                results_updater=lambda so_far, new: pd.concat([so_far, new], ignore_index=True),
                results_formatter=lambda _, steps: steps.groupby(STRATA, as_index=False).sum(),
            )

        register("step_opening", "time_step__prepare", _AT_OPENING, self._opening)
        register("step_closing", "collect_metrics", _AT_CLOSING, self._closing)

    def _opening(self, people: pd.DataFrame) -> pd.DataFrame:
        is_ill = people[STAGE] != SUSCEPTIBLE
        tested, positive, scanned, treated = (
            people[f"{name}_time"] == self.now
            for name in ("last_test", "positive", "last_scan", "treatment")
        )
        started, course = treated & is_ill, people["treatment_course"].to_numpy()
        counts = {
            "tests_of_susceptible": tested & ~is_ill,
            "false_positives": positive & ~is_ill,
            "needless_treatments": treated & ~is_ill,
            "bbbm_tests": tested & is_ill,
            "bbbm_positives": positive & is_ill,
            "confirmatory_tests": scanned & is_ill,
            "treatment_starts": started,
            "treatment_discontinuations": started & (course > 0),
            "treatment_months": started * self._months[course],
            "affected_start": is_ill & (self.now % 1 == 0),
        }
        return self._table(
            _sums(lookup.stratum(people), people["weight"], counts | _time_lived(people))
        )

    def _closing(self, people: pd.DataFrame) -> pd.DataFrame:
        affected = people[STAGE] != SUSCEPTIBLE
        of_alzheimers = people["cause_of_death"] == "dementia"
        at_end = {
            "deaths_alzheimers": of_alzheimers,
            "deaths_other": affected & ~people["is_alive"] & ~of_alzheimers,
            "ylls": of_alzheimers * people["years_of_life_lost"],
            "affected_end": affected & people["is_alive"] & (self.now % 1 != 0),
        }
        at_middle = {
            f"incident_{stage}": people[f"{stage}_time"] == self.mid_step
            for stage in states.BROAD_STAGES
        }
        at_middle["therapy_starts"] = people["therapy_time"] == self.mid_step
        for test in ("csf", "pet"):
            at_middle[f"{test}_tests"] = at_middle["incident_mci"] & people[f"{test}_test"]
        first = "dementia" if self.setting.dementia_only else "preclinical"
        before = people["mid_step_weight"].where(
            at_middle[f"incident_{first}"], people["opening_weight"]
        )
        at_end[outputs.MIGRATION] = affected * (1 - before / people["weight"])
        return self._table(
            _sums(lookup.stratum(people), people["weight"], at_end | _time_lived(people))
            | _sums(lookup.stratum(people, STEP / 2), people["mid_step_weight"], at_middle)
        )

    def _table(self, sums: dict[str, np.ndarray]) -> pd.DataFrame:
        strata = int(self.now), np.repeat(SEXES, N_GROUPS), np.tile(AGE_STARTS, len(SEXES))
        return pd.DataFrame(dict(zip(STRATA, strata, strict=True)) | sums)


def _time_lived(people: pd.DataFrame) -> dict[str, pd.Series]:
    """Those alive at a boundary count for half of the step."""
    years = people["is_alive"] * STEP / 2
    lived = {
        f"person_years_{stage}": years * (people[STAGE] == stage) for stage in states.BROAD_STAGES
    }
    preclinical, phase = lived["person_years_preclinical"], people["treatment_phase"]
    for level, stage in enumerate(states.SEVERITIES):
        lived[f"person_years_{stage.name}"] = lived["person_years_dementia"] * (
            people["severity"] == level
        )
    on_therapy = people["therapy_time"].notna() & people["therapy_stop_time"].isna()
    return lived | {
        "person_years_on_therapy": years * on_therapy,
        outputs.SUSCEPTIBLE: years * (people[STAGE] == SUSCEPTIBLE),
        "ylds_mci": years * people["mci.disability_weight"],
        "ylds_dementia": years * people["dementia.disability_weight"],
        "person_years_full_effect": preclinical * (phase == FULL_EFFECT),
        "person_years_waning_effect": preclinical * (phase == WANING_EFFECT),
    }


def _sums(
    stratum: np.ndarray, weight: pd.Series, values: Mapping[str, pd.Series]
) -> dict[str, np.ndarray]:
    return {
        name: np.bincount(stratum, each.to_numpy(float) * weight.to_numpy(), len(SEXES) * N_GROUPS)
        for name, each in values.items()
    }
