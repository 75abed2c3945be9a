"""All the sections together. Their defaults are the ``study-2025`` preset."""

from typing import Any

from alzcli.assumptions.data import Burden, CsfPet, Dementia, Uncertainty
from alzcli.assumptions.disease import Calibration, Demography, Disease, Time, Trend
from alzcli.assumptions.fields import Section
from alzcli.assumptions.programme import LifeTable, Testing, Treatment


class Assumptions(Section):
    dementia: Dementia = Dementia()
    burden: Burden = Burden()
    uncertainty: Uncertainty = Uncertainty()
    csf_pet: CsfPet = CsfPet()
    disease: Disease = Disease()
    calibration: Calibration = Calibration()
    time: Time = Time()
    demography: Demography = Demography()
    trend: Trend = Trend()
    testing: Testing = Testing()
    treatment: Treatment = Treatment()
    life_table: LifeTable = LifeTable()

    def to_dict(self) -> dict[str, dict[str, Any]]:
        """Plain lists and numbers, as JSON, TOML and YAML hold them."""
        return self.model_dump(mode="json")

    def flat(self) -> dict[str, Any]:
        """Values by dotted key."""
        return {
            f"{section}.{key}": value
            for section, values in self.to_dict().items()
            for key, value in values.items()
        }
