"""A component of your own: a risk factor that speeds the step from preclinical to MCI.

From this folder, with a calibrated artifact in the work folder:

    alz simulate --engine vivarium --draws 1 --component risk_factor.Carriers

The figures are for illustration, and are no estimates.
"""

from typing import Any

import pandas as pd
from vivarium.engine import Component
from vivarium.engine.framework.engine import Builder
from vivarium.engine.framework.population import SimulantData


class Carriers(Component):
    """A share of people carry a risk that multiplies their hazard of MCI."""

    @property
    def configuration_defaults(self) -> dict[str, Any]:
        return {"carriers": {"share": 0.25, "relative_risk": 2.0}}

    def setup(self, builder: Builder) -> None:
        self.share = builder.configuration.carriers.share
        self.relative_risk = builder.configuration.carriers.relative_risk
        # A stream of its own gives each simulant the same exposure in every scenario.
        self.random = builder.randomness.get_stream("carriers")
        builder.population.register_initializer(self.initialize, "is_carrier", [self.random])
        builder.value.register_attribute_modifier(
            "preclinical_to_mci.transition_rate", self.factor, ["is_carrier"]
        )

    def initialize(self, simulants: SimulantData) -> None:
        is_carrier = self.random.get_draw(simulants.index) < self.share
        self.population_view.initialize(is_carrier.rename("is_carrier"))

    def factor(self, index: pd.Index) -> pd.Series:
        """This pipeline multiplies the hazard by what each modifier gives."""
        is_carrier = self.population_view.get(index, "is_carrier")
        return 1 + (self.relative_risk - 1) * is_carrier
