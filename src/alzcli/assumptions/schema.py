"""All the sections together. Their defaults are the ``study-2025`` preset."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import model_validator
from pydantic.fields import FieldInfo

from alzcli.assumptions.data import Burden, CsfPet, Dementia, Uncertainty
from alzcli.assumptions.disease import Calibration, Demography, Disease, Time, Trend
from alzcli.assumptions.fields import Section
from alzcli.assumptions.intervals import PREFIX, SETTINGS, Scale
from alzcli.assumptions.programme import LifeTable, Testing, Treatment
from alzcli.assumptions.symptomatic import Clinic, Therapy
from alzcli.assumptions.value import Care, Economics, Prices, Utility
from alzcli.chance import deviates
from alzcli.demography import Array

_USUAL_SOURCES = {
    **dict.fromkeys(
        ("csf_pet", "disease", "time", "testing", "treatment", "life_table"), "IHME's study"
    ),
    **dict.fromkeys(("dementia", "uncertainty", "calibration", "demography"), "our judgement"),
    "burden": "GBD 2019",
    "clinic": "ICER, from IPECAD",
}
"""For the assumptions that name none of their own."""
_OF_SCREENING = ("testing.", "treatment.", "life_table.", "prices.course", "prices.blood_test")
_OF_THERAPY = ("therapy.", "prices.therapy_", "prices.infusion")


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
    therapy: Therapy = Therapy()
    clinic: Clinic = Clinic()
    economics: Economics = Economics()
    prices: Prices = Prices()
    care: Care = Care()
    utility: Utility = Utility()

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

    def itemised(self) -> dict[str, Any]:
        """The same, with a key for each possible interval: None where there is none."""
        values = self.flat()
        intervals = values.pop("uncertainty.intervals")
        return values | {PREFIX + key: intervals.get(key) for key in values}

    @property
    def screens(self) -> bool:
        return self.testing.is_given

    def uses(self, key: str) -> bool:
        """Whether a population's run does: not if it is about a drug that no one is given."""
        if key.startswith(_OF_THERAPY):
            return self.therapy.is_given
        return self.screens if key.startswith(_OF_SCREENING) else not key.startswith("clinic.")

    def value(self, key: str) -> Any:
        section, _, name = key.partition(".")
        return getattr(getattr(self, section), name)

    @classmethod
    def field(cls, key: str) -> FieldInfo:
        section, _, name = key.partition(".")
        return type(cls.model_fields[section].default).model_fields[name]

    @classmethod
    def source(cls, key: str) -> str:
        """What an assumption means, and where its default comes from."""
        about = cls.field(key).description or ""
        usual = _USUAL_SOURCES.get(key.partition(".")[0])
        return f"{about} ({usual})" if usual and "(" not in about else about

    def drawn(self, seed: int | None, draws: int) -> dict[str, Array]:
        """Each draw's value of what has an interval. It depends on the seed and the key alone."""
        values = {}
        for key, bounds in self.uncertainty.intervals.items():
            scale = Scale.of(self.field(key))
            assert scale is not None
            values[key] = scale.draw(self.value(key), *bounds, deviates(seed or 0, key, draws))
        return values

    def in_draw(self, drawn: Mapping[str, Array], draw: int) -> "Assumptions":
        """With one draw's values in place of the medians."""
        changes: dict[str, dict[str, Any]] = {}
        for key, values in drawn.items():
            section, _, name = key.partition(".")
            changes.setdefault(section, {})[name] = type(self.value(key))(values[draw])
        sections = {name: getattr(self, name).as_drawn(own) for name, own in changes.items()}
        return self.model_copy(update=sections)

    @model_validator(mode="after")
    def _intervals_hold_their_values(self) -> Self:
        for key, bounds in self.uncertainty.intervals.items():
            scale = Scale.of(self.field(key))
            problem: str | None
            if key.startswith(SETTINGS):
                problem = "it is a setting of the run, and the same for every draw"
            elif scale is None:
                problem = f"only one number can have an interval, and {key} is {self.flat()[key]}"
            else:
                problem = scale.problem(self.value(key), *bounds)
            if problem:
                raise ValueError(f"{PREFIX}{key} cannot be {list(bounds)}: {problem}")
        return self
