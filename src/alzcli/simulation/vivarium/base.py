"""What all our components share: the run's setting, and the time in years."""

from typing import Any

import pandas as pd
from pydantic import TypeAdapter
from vivarium.engine import Component
from vivarium.engine.framework.engine import Builder

from alzcli.demography import STEP
from alzcli.simulation.draw import Setting

STAGE = "alzheimers"
"""The column of the disease state."""
SUSCEPTIBLE = "susceptible_to_alzheimers"


class InRun(Component):
    setting: Setting
    scenario: str

    def setup(self, builder: Builder) -> None:
        super().setup(builder)
        run = builder.configuration.to_dict()["alz"]
        self.scenario = run["scenario"]
        self.setting = TypeAdapter(Setting).validate_python(run["setting"])
        self._date: Any = builder.time.clock()

    @property
    def now(self) -> float:
        """When the current step opened."""
        date = self._date()
        return date.year + (date.month - 1) / 12

    @property
    def mid_step(self) -> float:
        return self.now + STEP / 2

    def record(self, index: pd.Index, **values: Any) -> None:
        """Set some of this component's columns for some simulants."""
        if len(index):
            self.population_view.update(list(values), lambda old: old.assign(**values), index=index)


def draw_value(builder: Builder, key: str) -> float:
    """This run's draw of a quantity that has one row."""
    return float(builder.data.load(key)["value"].iloc[0])
