"""Mild, moderate and severe dementia. Deaths and disability do not depend on them."""

import numpy as np
import pandas as pd
from vivarium.engine.framework.engine import Builder
from vivarium.engine.framework.event import Event
from vivarium.engine.framework.population import SimulantData

from alzcli.artifact import keys
from alzcli.demography import STEP
from alzcli.simulation.vivarium import lookup
from alzcli.simulation.vivarium.base import STAGE, InRun

MILD, MODERATE, SEVERE = 0, 1, 2
WORSENING = "mild_to_moderate.transition_chance"
"""In a step. Each modifier gives the chance, changed."""


class Severity(InRun):
    """Adds ``severity``, which is mild until dementia worsens, and the times at which it did."""

    @property
    def time_step_priority(self) -> int:
        return 6

    def setup(self, builder: Builder) -> None:
        super().setup(builder)
        self._opening = [
            lookup.load(builder, key, self.setting)
            for key in (keys.MODERATE_SHARE, keys.SEVERE_SHARE)
        ]
        self._random = builder.randomness.get_stream("severity")
        columns = ["severity", "moderate_time", "severe_time"]
        builder.population.register_initializer(
            self.initialize, columns, [STAGE, "sex", "age", self._random]
        )
        chance = STEP / self.setting.disease.mild_years
        builder.value.register_attribute_producer(WORSENING, lambda index: pd.Series(chance, index))

    def initialize(self, simulants: SimulantData) -> None:
        severity = np.full(len(simulants.index), MILD)
        if "cells" not in simulants.user_data:
            people = self.population_view.get(simulants.index, [STAGE, "sex", "age"])
            moderate, severe = (lookup.look_up(shares, people) for shares in self._opening)
            draw = self._random.get_draw(simulants.index, "opening").to_numpy()
            severity = np.select(
                [draw < severe, draw < severe + moderate], [SEVERE, MODERATE], MILD
            )
            severity[people[STAGE] != "dementia"] = MILD
        columns = {"severity": severity, "moderate_time": np.nan, "severe_time": np.nan}
        self.population_view.initialize(pd.DataFrame(columns, index=simulants.index))

    def on_time_step(self, event: Event) -> None:
        wanted = [STAGE, "is_alive", "dementia_time", "severity"]
        people = self.population_view.get(event.index, wanted)
        people = people[
            (people[STAGE] == "dementia")
            & people["is_alive"]
            & (people["dementia_time"] != self.mid_step)
        ]
        draw = self._random.get_draw(people.index)
        mild, moderate = (people["severity"] == level for level in (MILD, MODERATE))
        mild &= draw < self.population_view.get(people.index, WORSENING)
        moderate &= draw < STEP / self.setting.disease.moderate_years
        self.record(people.index[mild], severity=MODERATE, moderate_time=self.mid_step)
        self.record(people.index[moderate], severity=SEVERE, severe_time=self.mid_step)
