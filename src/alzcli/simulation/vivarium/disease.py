"""The stages of Alzheimer's, as a Vivarium Public Health disease model."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from vivarium.engine.framework.engine import Builder
from vivarium.engine.framework.event import Event
from vivarium.engine.framework.population import SimulantData
from vivarium.public_health.disease import (
    BaseDiseaseState,
    DiseaseModel,
    DiseaseState,
    RateTransition,
    SusceptibleState,
)

from alzcli.artifact import keys
from alzcli.demography import STEP, Array
from alzcli.simulation import schedules
from alzcli.simulation.columns import STAGES
from alzcli.simulation.vivarium import lookup
from alzcli.simulation.vivarium.base import STAGE, InRun

PRECLINICAL_HAZARD = "preclinical_to_mci.transition_rate"
"""The pipeline that treatment and risk factors modify. Each modifier gives a factor."""


class _Step(InRun, RateTransition):
    """A transition whose rate is a true hazard, where Vivarium's default is linear."""

    def __init__(self, before: Any, after: Any, rate: str | float = 0.0, **options: str) -> None:
        RateTransition.__init__(self, before, after, rate, **options)

    @property
    def name(self) -> str:
        return f"transition.{self.input_state.state_id}_to_{self.output_state.state_id}"

    def _probability(self, index: pd.Index) -> pd.Series:
        return -np.expm1(-self.population_view.get(index, self.transition_rate_pipeline))


class Onset(_Step):
    """Open to the first stage that the calibration has, and closed to the other."""

    def compute_transition_rate(self, index: pd.Index) -> pd.Series:
        is_first = (self.output_state.state_id == "dementia") == self.setting.dementia_only
        if not is_first:
            return pd.Series(0.0, index)
        return self.transition_rate_table(index) * self.setting.trend.multiplier(
            np.array(self.mid_step)
        )


class WeibullProgression(_Step):
    def compute_transition_rate(self, index: pd.Index) -> pd.Series:
        entered = self.population_view.get(index, "preclinical_time")
        steps = ((self.now - entered) // STEP).fillna(0).clip(lower=0).to_numpy()
        return pd.Series(schedules.preclinical_hazard(self.setting.disease, steps) / STEP, index)


class SteadyProgression(_Step):
    def compute_transition_rate(self, index: pd.Index) -> pd.Series:
        # The hazard that gives a chance of step / mean in each step, and so the right mean stay.
        return pd.Series(-np.log1p(-STEP / self.setting.disease.mci_years) / STEP, index)


class Symptomatic(InRun, DiseaseState):
    """A stage with a disability weight and, for dementia, excess mortality."""

    def __init__(self, state_id: str, weight_key: str, excess_key: str | None = None) -> None:
        DiseaseState.__init__(
            self, state_id, prevalence=0.0, disability_weight=0.0, excess_mortality_rate=0.0
        )
        self._weight_key, self._excess_key = weight_key, excess_key

    def setup(self, builder: Builder) -> None:
        super().setup(builder)
        self._weight = lookup.load(builder, self._weight_key, self.setting)
        self._excess = np.zeros_like(self._weight)
        if self._excess_key:
            self._excess = lookup.load(builder, self._excess_key, self.setting)

    def _while_in_stage(self, index: pd.Index, values: Array) -> pd.Series:
        people = self.population_view.get(index, ["sex", "age", STAGE, "is_alive"])
        in_stage = (people[STAGE] == self.state_id) & people["is_alive"]
        return in_stage * lookup.look_up(values, people)

    def compute_disability_weight(self, index: pd.Index) -> pd.Series:
        return self._while_in_stage(index, self._weight)

    def compute_excess_mortality_rate(self, index: pd.Index) -> pd.Series:
        return self._while_in_stage(index, self._excess)

    def adjust_mortality_rate(self, index: pd.Index, rates_df: pd.DataFrame) -> pd.DataFrame:
        return super().adjust_mortality_rate(index, rates_df) if self._excess_key else rates_df

    def next_state(self, index: pd.Index, event_time: Any, population_view: Any) -> None:
        """No stage has a least stay, so the search for who has served it is spared."""
        BaseDiseaseState.next_state(self, index, event_time, population_view)


class Alzheimers(InRun, DiseaseModel):
    """Adds ``preclinical_time``, ``mci_time`` and ``dementia_time``: when each stage began.

    The time is missing for a stage that began before the start, but for the preclinical one of
    those who are still in it.
    """

    def __init__(self) -> None:
        susceptible = SusceptibleState(STAGE)
        preclinical = BaseDiseaseState("preclinical")
        mci = Symptomatic("mci", keys.MCI_WEIGHT)
        dementia = Symptomatic("dementia", keys.DEMENTIA_WEIGHT, keys.FITTED_EXCESS_MORTALITY)
        for first in (preclinical, dementia):
            onset = Onset(susceptible, first, keys.ONSET_HAZARD, rate_type="incidence_rate")
            susceptible.add_transition(onset)
        preclinical.add_transition(WeibullProgression(preclinical, mci))
        mci.add_transition(SteadyProgression(mci, dementia))
        states = [susceptible, preclinical, mci, dementia]
        DiseaseModel.__init__(self, STAGE, states=states, cause_specific_mortality_rate=0.0)

    def setup(self, builder: Builder) -> None:
        super().setup(builder)
        for position, state in enumerate(self.states):
            builder.value.register_attribute_modifier(
                state.prevalence_pipeline, partial(self._enters_as, position), ["entry_stage"]
            )
        self._time_in_stage = builder.randomness.get_stream("initial_time_in_stage")
        builder.population.register_initializer(
            self.initialize_times,
            [f"{stage}_time" for stage in STAGES],
            [STAGE, "entry_time", self._time_in_stage],
        )

    def _enters_as(self, position: int, index: pd.Index, _: pd.Series) -> pd.Series:
        return (self.population_view.get(index, "entry_stage") == position).astype(float)

    def initialize_times(self, simulants: SimulantData) -> None:
        new = self.population_view.get(simulants.index, [STAGE, "entry_time"])
        times = {f"{stage}_time": new["entry_time"].where(new[STAGE] == stage) for stage in STAGES}
        if "cells" not in simulants.user_data:
            chances = schedules.initial_time_in_stage(self.setting.disease)
            steps = self._time_in_stage.choice(simulants.index, list(range(len(chances))), chances)
            times["preclinical_time"] -= (steps + 0.5) * STEP
            times["mci_time"] = times["dementia_time"] = np.nan
        self.population_view.initialize(pd.DataFrame(times))

    def on_time_step(self, event: Event) -> None:
        people = self.population_view.get(event.index, [STAGE, "is_alive"])
        before = people.loc[people["is_alive"], STAGE]
        self.transition(before.index, event.time)
        after = self.population_view.get(before.index, STAGE)
        moved = after[after != before]
        for stage in STAGES:
            self.record(moved.index[moved == stage], **{f"{stage}_time": self.mid_step})

    def on_time_step_cleanup(self, event: Event) -> None:
        """No state has anything to clean up, so their search of the population is spared."""
