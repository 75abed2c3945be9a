"""The simulants at the start, those who enter later, and their ageing."""

from typing import Any

import numpy as np
import pandas as pd
from vivarium.engine.framework.engine import Builder
from vivarium.engine.framework.event import Event
from vivarium.engine.framework.population import SimulantData
from vivarium.public_health.population.base_population import Disability

from alzcli.artifact import keys
from alzcli.demography import AGE_STARTS, GROUP_YEARS, MIN_AGE, SEXES, STEP, Array, ratio
from alzcli.simulation.forecast import OLDEST_MIGRANTS
from alzcli.simulation.vivarium import lookup, sizes
from alzcli.simulation.vivarium.base import InRun
from alzcli.simulation.vivarium.mortality import HalfStepMortality

_COLUMNS = ["sex", "age", "entry_age", "entry_stage", "entry_time", "exit_time"]
WEIGHTS = ["opening_weight", "mid_step_weight", "weight"]
"""The people that a simulant stands for, over those at its entry: as the step opened, at its
middle, and now. They follow its cohort's net migration, so no simulant need come or go."""


class Population(InRun):
    """Simulants are shared out among sexes, ages and stages by systematic sampling."""

    def __init__(self) -> None:
        super().__init__()
        self._sub_components = [HalfStepMortality(), Disability()]

    @property
    def time_step_priority(self) -> int:
        return 3

    @property
    def time_step_cleanup_priority(self) -> int:
        return 0

    @property
    def collect_metrics_priority(self) -> int:
        return 9

    def setup(self, builder: Builder) -> None:
        super().setup(builder)
        rates = {key: lookup.load(builder, key, self.setting) for key in sizes.KEYS}
        starting = sizes.starting(rates, self.setting)
        per_person = builder.configuration.population.population_size / starting.sum()
        self._starting = starting * per_person
        self._entering = sizes.entering(rates, self.setting) * per_person

        self._migration = lookup.load(builder, keys.MIGRATION, self.setting)
        self._oldest = lookup.load(builder, keys.OLDEST_MIGRATION, self.setting)
        self._slopes = lookup.load(builder, keys.OPENING_SLOPE, self.setting)
        self._seed = builder.randomness.get_seed
        self._ages = builder.randomness.get_stream("entry_age")
        self._create = builder.population.get_simulant_creator()
        self._retire = builder.time.move_simulants_to_end()
        builder.population.register_initializer(self.initialize, _COLUMNS + WEIGHTS, [self._ages])
        builder.event.register_listener("time_step", self.admit, priority=8)

    def _allot(self, expected: Array) -> np.ndarray:
        """The cell of each simulant: every cell gets its expected number, rounded up or down."""
        offset = np.random.default_rng(self._seed("allotment")).random()
        edges = np.cumsum(expected)
        return np.searchsorted(edges, np.arange(offset, edges[-1]), side="right")

    def admit(self, event: Event) -> None:
        year = int(self.now) - self.setting.time.start_year
        cells = self._allot(self._entering[..., year] * STEP)
        self._create(len(cells), {"cells": cells})

    def initialize(self, simulants: SimulantData) -> None:
        at_start = "cells" not in simulants.user_data
        cells = self._allot(self._starting) if at_start else simulants.user_data["cells"]
        # Rounding in the sum can leave the start one short of its whole number.
        cells = np.resize(cells, len(simulants.index))
        stage, sex, group = np.unravel_index(cells, self._starting.shape)
        within = self._ages.get_draw(simulants.index).to_numpy()
        if at_start:  # The inverse of the distribution whose density is exp(rise x within).
            rise = GROUP_YEARS * self._slopes[sex, group] * (stage > 0)
            within = np.where(rise == 0, within, ratio(np.log1p(within * np.expm1(rise)), rise))
        age = AGE_STARTS[group] + GROUP_YEARS * within
        if self.setting.whole_population and not at_start:
            age = MIN_AGE + STEP * (within - 0.5)  # They turn 30 during this step.
        columns: dict[str, Any] = {
            "sex": pd.Categorical(np.array(self.setting.sexes)[sex], categories=SEXES),
            "age": age,
            "entry_age": age,
            "entry_stage": stage.astype(np.int8),
            "entry_time": float(self.setting.time.start_year) if at_start else self.mid_step,
            "exit_time": pd.Series(pd.NaT, index=simulants.index, dtype="datetime64[us]"),
            **dict.fromkeys(WEIGHTS, 1.0),
        }
        self.population_view.initialize(pd.DataFrame(columns, index=simulants.index))

    def on_time_step(self, event: Event) -> None:
        """After the first half of the deaths, the living migrate and then age."""
        people = self.population_view.get(event.index, ["sex", "age", "weight", "is_alive"])
        weight = people["weight"] * self._growth(people)
        age = people["age"] + STEP / 2 * people["is_alive"]
        self.record(
            event.index,
            age=age,
            opening_weight=people["weight"],
            mid_step_weight=weight,
            weight=weight,
        )

    def on_time_step_cleanup(self, event: Event) -> None:
        """They age and then migrate, before the second half."""
        people = self.population_view.get(event.index, ["sex", "age", "weight", "is_alive"])
        people = people.assign(age=people["age"] + STEP / 2 * people["is_alive"])
        self.record(event.index, age=people["age"], weight=people["weight"] * self._growth(people))

    def _growth(self, people: pd.DataFrame) -> Array:
        """Over half a step."""
        year = int(self.now) - self.setting.time.start_year
        by_sex = [np.interp(people["age"], AGE_STARTS, own) for own in self._migration[..., year]]
        rate = np.where(people["sex"].array.codes == 0, by_sex[0], by_sex[-1])
        oldest = lookup.look_up(self._oldest[..., year], people)
        rate = np.where(people["age"] < OLDEST_MIGRANTS, rate, oldest)
        return np.exp(rate * STEP / 2 * people["is_alive"].to_numpy())

    def on_collect_metrics(self, event: Event) -> None:
        dead = event.index[~self.population_view.get(event.index, "is_alive")]
        self.record(dead, exit_time=event.time)
        self._retire(dead)
