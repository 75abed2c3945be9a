"""Vivarium Public Health's mortality, applied to each half of a step."""

from typing import Any

import numpy as np
import pandas as pd
from vivarium.engine.framework.engine import Builder
from vivarium.engine.framework.event import Event
from vivarium.engine.framework.population import SimulantData
from vivarium.public_health.population import Mortality

from alzcli.artifact import keys
from alzcli.demography import MAX_AGE, STEP
from alzcli.simulation.vivarium.base import InRun

_CERTAIN = 200.0
"""A yearly rate that no one survives for half a step."""


class HalfStepMortality(InRun, Mortality):
    """Its base rate is the background rate, from which Alzheimer's is already taken out."""

    @property
    def name(self) -> str:
        return "mortality"

    @property
    def configuration_defaults(self) -> dict[str, Any]:
        defaults = super().configuration_defaults
        defaults["mortality"]["data_sources"]["all_cause_mortality_rate"] = keys.BACKGROUND_MORTALITY
        return defaults

    def setup(self, builder: Builder) -> None:
        super().setup(builder)
        self._streams = self.random, builder.randomness.get_stream("mortality_second_half")
        builder.population.register_initializer(self.initialize_time, "death_time")

    def initialize_time(self, simulants: SimulantData) -> None:
        self.population_view.initialize(pd.Series(np.nan, simulants.index, name="death_time"))

    def register_mortality_rate(self, builder: Builder) -> None:
        builder.value.register_rate_producer(
            self.mortality_rate_pipeline,
            source=self.calculate_mortality_rate,
            required_resources=[self.acmr_table],
            preferred_post_processor=[lambda index, rates, manager: rates / 2],
            description="The hazard of each cause of death over half a step",
        )

    def calculate_mortality_rate(self, index: pd.Index) -> pd.DataFrame:
        too_old = self.population_view.get(index, "age") >= MAX_AGE
        return self.acmr_table(index).mask(too_old, _CERTAIN).to_frame("other_causes")

    def on_time_step(self, event: Event) -> None:
        self._half(event, 0)

    def on_time_step_cleanup(self, event: Event) -> None:
        self._half(event, 1)

    def _half(self, event: Event, half: int) -> None:
        self.random = self._streams[half]
        super().on_time_step(event)
        now = self.population_view.get(event.index, ["is_alive", "death_time"])
        died = event.index[~now["is_alive"] & now["death_time"].isna()]
        self.record(died, death_time=self.now + (half + 0.5) * STEP / 2)
