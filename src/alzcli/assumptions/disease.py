"""The course of the disease, its calibration, and the years that are simulated."""

import math
from typing import Literal, Self

import numpy as np
from pydantic import (
    field_validator,
    model_validator,
)

from alzcli import demography
from alzcli.assumptions.fields import (
    Instant,
    Number,
    Positive,
    Ramp,
    Ratio,
    Section,
    Share,
    Year,
    about,
    rising_years,
)
from alzcli.demography import Array


class Disease(Section):
    """The natural history."""

    weibull_shape: Number = about(1.22, "Shape of the time from preclinical to MCI", ge=0.5, le=5)
    weibull_scale: Number = about(6.76, "Its scale, in years (IHME)", ge=1, le=30)
    mci_years: Number = about(3.85, "Mean years from MCI to dementia", ge=1, le=30)
    mild_years: Number = about(
        5.5,
        "Mean years of mild dementia, if no one died (our judgement: it gives GBD's mean "
        "disability weight within 10% at ages 65-94)",
        ge=1,
        le=30,
    )
    moderate_years: Number = about(8.7, "The same for moderate (SveDem; Wimo 2020)", ge=1, le=30)
    si_disability_weight: Share = about(0.2, "Dementia weight under the si method")

    @property
    def preclinical_years(self) -> float:
        """The Weibull's mean, to the two decimals in which it is published."""
        return round(self.weibull_scale * math.gamma(1 + 1 / self.weibull_shape), 2)

    def cumulative_hazard(self, years: Array) -> Array:
        return (years / self.weibull_scale) ** self.weibull_shape


class Calibration(Section):
    """The ode method's error model, and the diagnostics that a fit must pass."""

    preclinical_exit: Literal["two-phase", "constant"] = about(
        "two-phase",
        'How the fit lets people leave the preclinical stage: "two-phase" has the Weibull\'s mean '
        'and variance; "constant" is IHME\'s ODE, which the forecast then falls 7-10% under',
    )
    mortality: Literal["deaths", "survival"] = about(
        "deaths",
        'Excess mortality: from the data\'s "deaths" over their prevalence, or from published '
        '"survival", and then the fit is to prevalence alone',
    )
    survival_women: tuple[Positive, Positive] = about(
        (8.9, 4.5), "Median years from a diagnosis of any dementia at 60 and at 85 (Brück 2025)"
    )
    survival_men: tuple[Positive, Positive] = about((6.5, 2.2), "The same for men (Brück 2025)")
    survival_extra_years: Number = about(
        1.4, "How much longer it is with Alzheimer's (Brück 2025)", ge=0, le=20
    )
    survival_error: Number = about(
        1.3, "That excess mortality's 95% interval is this factor either way (our judgement)", ge=1
    )
    least_excess_mortality: Positive = about(
        0.005, "Its floor, where other causes alone leave a shorter survival (our judgement)"
    )
    ode_error: Positive = about(
        0.005, 'With a "constant" exit, how far a knot may lie from the ODE, on the log scale'
    )
    onset_step: Positive = about(
        1.0,
        "Prior standard deviation, from one age group to the next, of the log of the onset hazard "
        "over later dementia incidence",
    )
    minimum_error: Positive = about(0.05, "Least relative error of dementia data")
    max_r_hat: Number = about(1.05, "Highest rank-normalised R-hat", ge=1)
    min_effective_samples: Positive = about(100.0, "Lowest effective sample size, bulk or tail")
    max_divergent_share: Share = about(0.01, "Divergent transitions stay under this share")
    max_ode_residual: Positive = about(0.01, "The mean residual stays under this at every age")
    max_misfit: Positive = about(
        5.0, 'A "two-phase" fit stays within this many standard errors of its data (our judgement)'
    )

    def median_survival(self, sex: str) -> Array:
        """With Alzheimer's dementia, from 60 and from 85."""
        published = self.survival_women if sex == "Female" else self.survival_men
        return np.array(published) + self.survival_extra_years


class Demography(Section):
    """How the simulated keep step with the population's forecast."""

    migration: bool = about(True, "Whether they come and go at their birth cohort's net rate")


class Trend(Section):
    """Change in the risk of the disease at a given age. All scenarios share it."""

    onset: tuple[tuple[Instant, Ratio], ...] = about(
        (),
        "Ramp of [year, multiplier] on the onset hazard: 1 before its first point, and off if "
        "empty. Incidence fell 13% a decade in Europe and the US (Wolters 2020)",
    )

    @field_validator("onset")
    @classmethod
    def _in_order(cls, points: Ramp) -> Ramp:
        return rising_years(points) if points else points

    def multiplier(self, time: Array) -> Array:
        years, factors = zip(*self.onset or [(0.0, 1.0)], strict=True)
        return np.interp(time, years, factors, left=1.0)


class Time(Section):
    """The years that are simulated."""

    start_year: Year = about(2025, "From 1 January of this year")
    end_year: Year = about(2100, "To 31 December of this year")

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
