"""Treatment after a positive blood test, and its effect on the hazard of MCI."""

import numpy as np
import pandas as pd
from vivarium.engine.framework.engine import Builder
from vivarium.engine.framework.event import Event
from vivarium.engine.framework.population import SimulantData

from alzcli.artifact import keys
from alzcli.assumptions.fields import ramp_at
from alzcli.demography import STEP, Array
from alzcli.options import TREATMENT
from alzcli.simulation import interventions
from alzcli.simulation.vivarium.base import InRun, draw_value
from alzcli.simulation.vivarium.disease import PRECLINICAL_HAZARD
from alzcli.simulation.vivarium.severity import Severity
from alzcli.simulation.vivarium.therapy import Therapy

UNTREATED = -1
FULL_EFFECT, WANING_EFFECT = 1, 2
"""Values of ``treatment_phase``, which is otherwise 0."""


class Treatment(InRun):
    """Adds ``treatment_time``, ``treatment_course`` (0 is a finished one) and, for the current
    step, ``treatment_phase``."""

    def __init__(self) -> None:
        super().__init__()
        # They come with this one, so that a specification of 0.1.0, which names neither, has them.
        self._sub_components = [Severity(), Therapy()]

    @property
    def time_step_prepare_priority(self) -> int:
        return 4

    def setup(self, builder: Builder) -> None:
        super().setup(builder)
        ratio = draw_value(builder, keys.HAZARD_RATIO)
        drug = interventions.screening(self.setting.testing, self.setting.treatment, ratio)
        years = np.append(drug.steps_of_effect(), np.inf)
        self._chances, ratios = drug.courses.chances, drug.multipliers(years)
        phases = FULL_EFFECT * drug.courses.is_full(years) + WANING_EFFECT * drug.courses.is_waning(
            years
        )
        self._random = builder.randomness.get_stream("treatment")
        columns = ["treatment_time", "treatment_course"]
        builder.population.register_initializer(
            self.initialize, columns, ["positive_time", self._random]
        )
        builder.value.register_attribute_producer(
            "treatment_phase", lambda index: self._in_this_step(index, phases), columns
        )
        builder.value.register_attribute_modifier(
            PRECLINICAL_HAZARD,
            lambda index: self._in_this_step(index, ratios),
            columns,
            description="Multiply by the treatment's hazard ratio",
        )

    def initialize(self, simulants: SimulantData) -> None:
        """A new case may have been treated already, after a false positive."""
        columns = {"treatment_time": np.nan, "treatment_course": UNTREATED}
        people = pd.DataFrame(columns, index=simulants.index)
        positive = self.population_view.get(simulants.index, "positive_time").dropna()
        if self.scenario == TREATMENT and len(positive):
            course = self._start(positive)
            people.loc[course.index, "treatment_time"] = positive[course.index]
            people.loc[course.index, "treatment_course"] = course
        self.population_view.initialize(people)

    def _start(self, positive_time: pd.Series) -> pd.Series:
        """The course of each of these who starts."""
        ramp = self.setting.treatment.uptake_in(self.setting.location)
        draws = self._random.get_draw(positive_time.index, "uptake")
        starters = draws.index[draws < ramp_at(ramp, positive_time.to_numpy())]
        courses = list(range(len(self._chances)))
        return self._random.choice(starters, courses, self._chances, "course").astype(int)

    def _in_this_step(self, index: pd.Index, by_course_and_step: Array) -> pd.Series:
        """The untreated get the last step's value, where every course has no effect."""
        people = self.population_view.get(index, ["treatment_time", "treatment_course"])
        last = by_course_and_step.shape[1] - 1
        steps = np.fmin((self.now - people["treatment_time"].to_numpy()) / STEP, last).astype(int)
        return pd.Series(by_course_and_step[people["treatment_course"], steps], index)

    def on_time_step_prepare(self, event: Event) -> None:
        if self.scenario != TREATMENT:
            return
        positive = self.population_view.get(event.index, "positive_time")
        course = self._start(positive[positive == self.now])
        self.record(course.index, treatment_time=self.now, treatment_course=course)
