"""Vivarium Public Health's mortality, applied to each half of a step."""

import numpy as np
import pandas as pd
from vivarium.engine.framework.engine import Builder
from vivarium.engine.framework.event import Event
from vivarium.engine.framework.population import SimulantData
from vivarium.engine.framework.randomness import RandomnessStream
from vivarium.public_health.population import Mortality

from alzcli.artifact import keys
from alzcli.demography import MAX_AGE, STEP, ratio
from alzcli.simulation.vivarium import lookup
from alzcli.simulation.vivarium.base import InRun

_CERTAIN = 100.0
"""A yearly rate that no one survives for half a step."""


def _chances_in_half_a_step(index: pd.Index, value: pd.DataFrame, manager: object) -> pd.DataFrame:
    """Vivarium's own exponential conversion writes to an array that pandas 3 makes read-only."""
    total = value.to_numpy().sum(axis=1, keepdims=True)
    return value * ratio(-np.expm1(-total * STEP / 2), total)


class HalfStepMortality(InRun, Mortality):
    """Its base rate is the background rate, from which Alzheimer's is already taken out."""

    random: RandomnessStream

    @property
    def name(self) -> str:
        return "mortality"

    def setup(self, builder: Builder) -> None:
        super().setup(builder)
        self._background = lookup.load(builder, keys.BACKGROUND_MORTALITY, self.setting)
        self._streams = self.random, builder.randomness.get_stream("mortality_second_half")
        builder.population.register_initializer(self.initialize_time, "death_time")

    def initialize_time(self, simulants: SimulantData) -> None:
        self.population_view.initialize(pd.Series(np.nan, simulants.index, name="death_time"))

    def register_mortality_rate(self, builder: Builder) -> None:
        builder.value.register_attribute_producer(
            self.mortality_rate_pipeline,
            source=self.calculate_mortality_rate,
            required_resources=["sex", "age"],
            preferred_post_processor=[_chances_in_half_a_step],
            description="Yearly rates by cause, given as chances of dying in half a step",
        )

    def calculate_mortality_rate(self, index: pd.Index) -> pd.DataFrame:
        people = self.population_view.get(index, ["sex", "age"])
        this_year = self._background[..., int(self.now) - self.setting.time.start_year]
        rate = np.where(people["age"] < MAX_AGE, lookup.look_up(this_year, people), _CERTAIN)
        return pd.DataFrame({"other_causes": rate}, index=index)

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
