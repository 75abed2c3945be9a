"""The assumptions with their defaults (the ``study-2025`` preset), limits and meaning."""

import math
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    field_validator,
    model_validator,
)

from alzcli import demography
from alzcli.demography import Array


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("give a number, not true or false")
    return value


def _whole_steps(years: float) -> float:
    if years % demography.STEP:
        raise ValueError(f"give a multiple of {demography.STEP} years, the model's time step")
    return years


def _rising_years(points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if not points or any(a[0] >= b[0] for a, b in pairwise(points)):
        raise ValueError("give [year, share] pairs, at least one, with the years in rising order")
    return points


def _holds_mean(weight: tuple[float, float, float]) -> tuple[float, float, float]:
    if not 0 < weight[1] <= weight[0] <= weight[2]:
        raise ValueError("give [mean, lower, upper], above 0 and with the mean between the two")
    return weight


def _ordered(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] > bounds[1]:
        raise ValueError("give [lowest, highest], in that order")
    return bounds


def _by_iso3(values: dict[str, Any]) -> dict[str, Any]:
    for code in values:
        if not (len(code) == 3 and code.isalpha() and code.isupper()):
            raise ValueError(f"name each country by its ISO3 code, such as USA, not '{code}'")
    return values


Number = Annotated[float, BeforeValidator(_not_boolean)]
Whole = Annotated[int, BeforeValidator(_not_boolean)]
Share = Annotated[Number, Field(ge=0, le=1)]
Positive = Annotated[Number, Field(gt=0)]
Span = Annotated[Number, Field(ge=0, le=50), AfterValidator(_whole_steps)]
Year = Annotated[Whole, Field(ge=demography.FIRST_YEAR, le=demography.LAST_YEAR)]
Age = Annotated[Whole, Field(ge=demography.MIN_AGE, le=100)]
Ramp = Annotated[
    tuple[tuple[Annotated[Number, Field(ge=1900, le=2200)], Share], ...],
    AfterValidator(_rising_years),
]
Weight = Annotated[tuple[Share, Share, Share], AfterValidator(_holds_mean)]
Ratio = Annotated[Number, Field(ge=0, le=10)]


def ramp_at(points: Ramp, time: Array) -> Array:
    """A ramp's value: 0 before its first point, linear between points, flat after the last."""
    years, shares = zip(*points, strict=True)
    return np.interp(time, years, shares, left=0.0)


def _about(default: Any, description: str, **limits: Any) -> Any:
    return Field(default=default, description=description, **limits)


class Section(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True
    )


class Dementia(Section):
    """How much of all dementia counts as Alzheimer's."""

    alzheimers_share: Share = _about(
        0.65, "Share at every age, without a proportions file (WHO: 60-70%)", gt=0
    )
    mixed_proportion: Share = _about(0.0, "Share that is mixed, without a proportions file")
    mixed_share: Share = _about(0.0, "Share of mixed dementia that counts as Alzheimer's")

    @property
    def share(self) -> float:
        return self.alzheimers_share + self.mixed_share * self.mixed_proportion

    @model_validator(mode="after")
    def _at_most_all(self) -> Self:
        if self.alzheimers_share + self.mixed_proportion > 1:
            raise ValueError("alzheimers_share and mixed_proportion must add up to 1 at most")
        return self


class Burden(Section):
    """Disability weights and reference life expectancy (GBD 2019), where no file gives them."""

    dementia_mild: Weight = _about((0.069, 0.046, 0.099), "[mean, lower, upper]")
    dementia_moderate: Weight = _about((0.377, 0.252, 0.508), "[mean, lower, upper]")
    dementia_severe: Weight = _about((0.449, 0.304, 0.595), "[mean, lower, upper]")
    motor_mild: Weight = _about((0.010, 0.005, 0.019), "Mild motor impairment")
    motor_cognitive_mild: Weight = _about(
        (0.031, 0.018, 0.050), "Mild motor plus cognitive impairment; MCI is the cognitive part"
    )
    dementia_by_age: tuple[Share, ...] = _about(
        (0.190, 0.197, 0.202, 0.210, 0.218, 0.227, 0.237, 0.230, 0.249, 0.269, 0.288, 0.308),
        "Mean dementia weight at ages 40, 45 ... 95, without a severity split (IHME)",
        min_length=12,
        max_length=12,
    )
    life_expectancy: tuple[Positive, ...] = _about(
        (59.2, 54.3, 49.3, 44.4, 39.6, 34.9, 30.3, 25.7, 21.3, 17.1, 13.2, 10.0, 7.6, 5.9),
        "Years of life lost by a death at exact age 30, 35 ... 95",
        min_length=14,
        max_length=14,
    )


class Uncertainty(Section):
    """How draws are made from an interval."""

    age_correlation: Share = _about(0.5, "Correlation of errors between any two age groups")


class CsfPet(Section):
    """Share of people who get a CSF or a PET test on reaching MCI."""

    rates: tuple[Share, Share] = _about(
        (0.133, 0.149), "[CSF, PET]. Setting this alone applies it to every country"
    )
    rates_by_location: Annotated[dict[str, tuple[Share, Share]], AfterValidator(_by_iso3)] = _about(
        {
            "USA": (0.108, 0.150),
            "DEU": (0.187, 0.160),
            "ESP": (0.246, 0.259),
            "SWE": (0.405, 0.045),
            "GBR": (0.095, 0.107),
            "CHN": (0.044, 0.061),
        },
        "Countries with rates of their own",
    )
    relative_interval: Share = _about(0.5, "Half-width of the 95% interval, relative to the rate")

    @model_validator(mode="after")
    def _one_test_each(self) -> Self:
        if any(sum(pair) > 1 for pair in (self.rates, *self.rates_by_location.values())):
            raise ValueError("the CSF and PET rates must add up to 1 at most")
        return self


class Disease(Section):
    """The natural history."""

    weibull_shape: Number = _about(1.22, "Shape of the time from preclinical to MCI", ge=0.5, le=5)
    weibull_scale: Number = _about(6.76, "Its scale, in years", ge=1, le=30)
    mci_years: Number = _about(3.85, "Mean years from MCI to dementia", ge=1, le=30)
    si_disability_weight: Share = _about(0.2, "Dementia weight under the si method")

    @property
    def preclinical_years(self) -> float:
        """The Weibull's mean, to the two decimals in which it is published."""
        return round(self.weibull_scale * math.gamma(1 + 1 / self.weibull_shape), 2)

    def cumulative_hazard(self, years: Array) -> Array:
        return (years / self.weibull_scale) ** self.weibull_shape


class Calibration(Section):
    """The ode method's error model, and the diagnostics that a fit must pass."""

    ode_error: Positive = _about(0.005, "How far a knot may lie from the ODE, on the log scale")
    onset_step: Positive = _about(
        1.0,
        "Prior standard deviation, from one age group to the next, of the log of the onset hazard "
        "over later dementia incidence",
    )
    minimum_error: Positive = _about(0.05, "Least relative error of dementia data")
    max_r_hat: Number = _about(1.05, "Highest split R-hat", ge=1)
    min_effective_samples: Positive = _about(100.0, "Lowest effective sample size")
    max_divergent_share: Share = _about(0.01, "Divergent transitions stay under this share")
    max_ode_residual: Positive = _about(0.01, "The mean residual stays under this at every age")


class Time(Section):
    """The years that are simulated."""

    start_year: Year = _about(2025, "From 1 January of this year")
    end_year: Year = _about(2100, "To 31 December of this year")

    @property
    def years(self) -> np.ndarray:
        return np.arange(self.start_year, self.end_year + 1)

    @property
    def boundaries(self) -> Array:
        """The time at which each step opens."""
        return np.arange(self.start_year, self.end_year + 1, demography.STEP)

    @model_validator(mode="after")
    def _forwards(self) -> Self:
        if self.end_year < self.start_year:
            raise ValueError("end_year must not be before start_year")
        return self


class Testing(Section):
    """The blood test. A ramp is 0 before its first point, linear between, and flat after."""

    age_start: Age = _about(60, "Youngest age tested")
    age_end: Age = _about(80, "Testing stops at this birthday")
    coverage: Ramp = _about(
        ((2030, 0.1), (2035, 0.2), (2040, 0.4), (2045, 0.6)),
        "Ramp of [year, share of people who take tests]. It must not fall",
    )
    sensitivity: Share = _about(0.9, "Chance that a preclinical person tests positive")
    specificity: Share = _about(0.9, "Chance that a susceptible person tests negative")
    retest_years: tuple[Annotated[Span, Field(ge=1)], ...] = _about(
        (3.0,), "Years to the next test after a negative one; each is equally likely", min_length=1
    )

    @field_validator("coverage")
    @classmethod
    def _never_falls(cls, points: Ramp) -> Ramp:
        if any(b[1] < a[1] for a, b in pairwise(points)):
            raise ValueError("falling coverage is not supported; give shares that rise or stay")
        return points

    @model_validator(mode="after")
    def _has_ages(self) -> Self:
        if self.age_end <= self.age_start:
            raise ValueError("age_end must be above age_start")
        return self


class Treatment(Section):
    """The hypothetical treatment, which slows the step from preclinical to MCI."""

    hazard_ratio: Annotated[tuple[Ratio, Ratio], AfterValidator(_ordered)] = _about(
        (0.4, 0.6), "[lowest, highest] of a uniform draw, at full effect"
    )
    uptake: Ramp = _about(
        ((2030, 0.4), (2035, 0.7)),
        "Ramp of [year, share of positives who start]. Setting this alone applies it everywhere",
    )
    uptake_by_location: Annotated[dict[str, Ramp], AfterValidator(_by_iso3)] = _about(
        {"USA": ((2030, 0.3),), "JPN": ((2030, 0.8),)}, "Countries with a ramp of their own"
    )
    delay_years: Span = _about(0.5, "From the positive test to the start of the effect")
    completion: Share = _about(0.9, "Share of those who start who finish the course")
    full_effect_years: Span = _about(5.0, "Years of full effect, for those who finish")
    waning_years: Span = _about(9.0, "Years over which their effect then fades")
    course_months: Whole = _about(
        0,
        "Length of a course, or 0 for none. With one, those who stop do so after 1 to n-1 months, "
        "and get that part of both spans",
        ge=0,
        le=120,
    )
    stopper_full_effect_years: Span = _about(0.5, "For those who stop, without a course length")
    stopper_waning_years: Span = _about(2.5, "For those who stop, without a course length")

    @field_validator("hazard_ratio", mode="before")
    @classmethod
    def _one_value_is_certain(cls, value: Any) -> Any:
        return (value, value) if isinstance(value, int | float) else value

    @field_validator("course_months")
    @classmethod
    def _room_to_stop(cls, months: int) -> int:
        if months == 1:
            raise ValueError("a course needs 2 months or more; 0 means none")
        return months

    def uptake_in(self, location: str) -> Ramp:
        return self.uptake_by_location.get(location, self.uptake)


class LifeTable(Section):
    """The life table of the susceptible."""

    ramp_time: Share = _about(0.0, "When in the year coverage and uptake are read: 0.5 is mid-year")
    incidence_from: Literal["untested", "all"] = _about(
        "untested", 'The columns that new preclinical cases leave: "untested" or "all"'
    )


class Assumptions(Section):
    dementia: Dementia = Dementia()
    burden: Burden = Burden()
    uncertainty: Uncertainty = Uncertainty()
    csf_pet: CsfPet = CsfPet()
    disease: Disease = Disease()
    calibration: Calibration = Calibration()
    time: Time = Time()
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
