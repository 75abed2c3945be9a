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
from alzcli.simulation.schedules import Courses
from alzcli.simulation.vivarium.base import InRun, draw_value
from alzcli.simulation.vivarium.disease import PRECLINICAL_HAZARD
from alzcli.simulation.vivarium.severity import Severity
from alzcli.simulation.vivarium.therapy import Therapy

UNTREATED = -1
NO_EFFECT, FULL_EFFECT, WANING_EFFECT = 0, 1, 2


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
        courses = self._courses = Courses.of(self.setting.treatment)
        ratios = 1 - (1 - draw_value(builder, keys.HAZARD_RATIO)) * courses.strength
        phases = FULL_EFFECT * courses.full + WANING_EFFECT * courses.waning
        self._random = builder.randomness.get_stream("treatment")
        columns = ["treatment_time", "treatment_course"]
        builder.population.register_initializer(self.initialize, columns)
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
        untreated = {"treatment_time": np.nan, "treatment_course": UNTREATED}
        self.population_view.initialize(pd.DataFrame(untreated, index=simulants.index))

    def _in_this_step(self, index: pd.Index, by_course_and_step: Array) -> pd.Series:
        """The untreated get the last step's value, where every course has no effect."""
        people = self.population_view.get(index, ["treatment_time", "treatment_course"])
        last = by_course_and_step.shape[1] - 1
        steps = np.fmin((self.now - people["treatment_time"].to_numpy()) / STEP, last).astype(int)
        return pd.Series(by_course_and_step[people["treatment_course"], steps], index)

    def on_time_step_prepare(self, event: Event) -> None:
        if self.scenario != TREATMENT:
            return
        positives = event.index[self.population_view.get(event.index, "positive_time") == self.now]
        uptake = ramp_at(
            self.setting.treatment.uptake_in(self.setting.location), np.array(self.now)
        )
        starters = positives[self._random.get_draw(positives, "uptake") < uptake]
        chances = self._courses.chance
        course = self._random.choice(starters, list(range(len(chances))), chances, "course")
        self.record(starters, treatment_time=self.now, treatment_course=course)
