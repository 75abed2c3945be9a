"""The simulants at the start, those who enter later, and their ageing."""

from typing import Any

import numpy as np
import pandas as pd
from vivarium.engine.framework.engine import Builder
from vivarium.engine.framework.event import Event
from vivarium.engine.framework.population import SimulantData
from vivarium.public_health.population.base_population import Disability

from alzcli.demography import MIN_AGE, SEXES, STEP, Array
from alzcli.simulation.vivarium.base import STAGE, SUSCEPTIBLE, InRun
from alzcli.simulation.vivarium.mortality import HalfStepMortality

_COLUMNS = ["sex", "age", "entry_age", "entry_stage", "entry_time", "exit_time"]
_MOVING = ["sex", "age", "weight", "is_alive", STAGE]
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
        self._opening = self.load_opening(builder)
        self._per_person = (
            builder.configuration.population.population_size / self._opening.starting.sum()
        )
        self._starting = self._opening.starting * self._per_person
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
        cells = self._allot(self._opening.entering(self.step, self.setting) * self._per_person)
        self._create(len(cells), {"cells": cells})

    def initialize(self, simulants: SimulantData) -> None:
        at_start = "cells" not in simulants.user_data
        cells = self._allot(self._starting) if at_start else simulants.user_data["cells"]
        # Rounding in the sum can leave the start one short of its whole number.
        cells = np.resize(cells, len(simulants.index))
        stage, sex, band = np.unravel_index(cells, self._starting.shape)
        within = self._ages.get_draw(simulants.index).to_numpy()
        age = self._opening.ages(stage, sex, band, within, at_start)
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
        people = self.population_view.get(event.index, _MOVING)
        weight = people["weight"] * self._growth(people, 0)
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
        people = self.population_view.get(event.index, _MOVING)
        people = people.assign(age=people["age"] + STEP / 2 * people["is_alive"])
        self.record(
            event.index, age=people["age"], weight=people["weight"] * self._growth(people, 1)
        )

    def _growth(self, people: pd.DataFrame, half: int) -> Array:
        age, is_well = people["age"].to_numpy(), (people[STAGE] == SUSCEPTIBLE).to_numpy()
        growth = self._opening.growing(self.sexes(people), self.step, age, is_well, half)
        return np.where(people["is_alive"], growth, 1.0)

    def on_collect_metrics(self, event: Event) -> None:
        dead = event.index[~self.population_view.get(event.index, "is_alive")]
        self.record(dead, exit_time=event.time)
        self._retire(dead)
