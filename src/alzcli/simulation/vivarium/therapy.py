"""A therapy in MCI and mild dementia, and its effect on the two chances of worsening."""

import numpy as np
import pandas as pd
from vivarium.engine.framework.engine import Builder
from vivarium.engine.framework.event import Event
from vivarium.engine.framework.population import SimulantData

from alzcli.demography import STEP, Array
from alzcli.simulation import interventions
from alzcli.simulation.states import BROAD_STAGES
from alzcli.simulation.vivarium.base import STAGE, InRun
from alzcli.simulation.vivarium.severity import MILD, WORSENING

_MCI_HAZARD = "mci_to_dementia.transition_rate"
_COLUMNS = ["therapy_time", "therapy_stop_time", "therapy_dropped_out"]


class Therapy(InRun):
    """Adds ``therapy_time``, ``therapy_stop_time`` and ``therapy_dropped_out``.

    The drug is counted up to the middle of the step in which it stops, as a stage is.
    """

    @property
    def time_step_priority(self) -> int:
        return 7

    def setup(self, builder: Builder) -> None:
        super().setup(builder)
        self._drug = interventions.therapy(self.setting.therapy)
        self._opening = self.load_opening(builder)
        self._random = builder.randomness.get_stream("therapy")
        builder.population.register_initializer(
            self.initialize, [*_COLUMNS, "therapy_propensity", "therapy_patience"], [self._random]
        )
        if self.setting.therapy.is_given:
            builder.value.register_attribute_modifier(_MCI_HAZARD, self._on_hazard, _COLUMNS)
            builder.value.register_attribute_modifier(WORSENING, self._on_chance, _COLUMNS)
            builder.event.register_listener("time_step", self.stop, priority=9)

    def initialize(self, simulants: SimulantData) -> None:
        columns = dict(zip(_COLUMNS, (np.nan, np.nan, False), strict=True)) | {
            f"therapy_{name}": self._random.get_draw(simulants.index, name)
            for name in ("propensity", "patience")
        }
        self.population_view.initialize(pd.DataFrame(columns, index=simulants.index))

    def _ratio(self, index: pd.Index) -> Array:
        people = self.population_view.get(index, _COLUMNS)
        years = (self.mid_step - people["therapy_time"]).fillna(0).to_numpy()
        if (
            not self._opening.moves_on_arrival
        ):  # The effect then runs from one mid-step to the next.
            years = years - STEP / 2
        acts = people["therapy_time"].notna() & ~people["therapy_dropped_out"]
        return np.where(acts, self._drug.multipliers(years), 1.0)

    def _on_chance(self, index: pd.Index, chance: pd.Series) -> pd.Series:
        return chance * self._ratio(index)

    def _on_hazard(self, index: pd.Index) -> pd.Series:
        """The factor on the hazard that multiplies a step's chance by the ratio."""
        hazard = self._opening.hazard_of_leaving(self.setting.disease.mci_years)
        chance = -np.expm1(-hazard * STEP)
        slowed = np.minimum(chance * self._ratio(index), 1 - 1e-12)
        return pd.Series(np.log1p(-slowed) / np.log1p(-chance), index)

    def on_time_step(self, event: Event) -> None:
        therapy, time = self.setting.therapy, np.array(self.mid_step)
        if not therapy.is_given:
            return
        people = self._with_symptoms(event)
        starts = (
            people["therapy_time"].isna()
            & (people["severity"] == MILD)
            & people["age"].between(therapy.age_start, therapy.age_end, inclusive="left")
            & (people["therapy_propensity"] < therapy.covered(time) * therapy.is_open(time))
        )
        self.record(people.index[starts], therapy_time=self.mid_step)

    def _with_symptoms(self, event: Event) -> pd.DataFrame:
        wanted = [STAGE, "is_alive", "age", "severity", "therapy_propensity", "therapy_patience"]
        people = self.population_view.get(event.index, wanted + _COLUMNS)
        return people[people["is_alive"] & people[STAGE].isin(BROAD_STAGES[1:])]

    def stop(self, event: Event) -> None:
        """After all of the step's moves."""
        people = self._with_symptoms(event)
        people = people[people["therapy_time"].notna() & people["therapy_stop_time"].isna()]
        course, years = (
            self._drug.courses,
            (self.mid_step - people["therapy_time"]).to_numpy() + STEP / 2,
        )
        worse = people["severity"] != MILD
        drops = ~worse & (people["therapy_patience"] >= course.retained(years))
        stops = worse | drops | (years >= course.length)
        self.record(
            people.index[stops], therapy_stop_time=self.mid_step, therapy_dropped_out=drops[stops]
        )
