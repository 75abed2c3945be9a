"""What stands in for data, and how draws are made from it."""

from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    field_validator,
    model_validator,
)

from alzcli.assumptions.fields import Number, Positive, Section, Share, Weight, about, by_iso3


class Dementia(Section):
    """How much of all dementia counts as Alzheimer's."""

    alzheimers_share: Share = about(
        0.65, "Share at every age, without a proportions file (WHO: 60-70%)", gt=0
    )
    mixed_proportion: Share = about(0.0, "Share that is mixed, without a proportions file")
    mixed_share: Share = about(0.0, "Share of mixed dementia that counts as Alzheimer's")

    @property
    def share(self) -> float:
        return min(self.alzheimers_share + self.mixed_share * self.mixed_proportion, 1.0)

    @model_validator(mode="after")
    def _at_most_all(self) -> Self:
        if self.alzheimers_share + self.mixed_proportion > 1:
            raise ValueError("alzheimers_share and mixed_proportion must add up to 1 at most")
        return self


class Burden(Section):
    """Disability weights and reference life expectancy (GBD 2019), where no file gives them."""

    dementia_mild: Weight = about((0.069, 0.046, 0.099), "[mean, lower, upper]")
    dementia_moderate: Weight = about((0.377, 0.252, 0.508), "[mean, lower, upper]")
    dementia_severe: Weight = about((0.449, 0.304, 0.595), "[mean, lower, upper]")
    motor_mild: Weight = about((0.010, 0.005, 0.019), "Mild motor impairment")
    motor_cognitive_mild: Weight = about(
        (0.031, 0.018, 0.050), "Mild motor plus cognitive impairment; MCI is the cognitive part"
    )
    dementia_by_age: tuple[Share, ...] = about(
        (0.190, 0.197, 0.202, 0.210, 0.218, 0.227, 0.237, 0.230, 0.249, 0.269, 0.288, 0.308),
        "Mean dementia weight at ages 40, 45 ... 95, without a severity split (IHME)",
        min_length=12,
        max_length=12,
    )
    life_expectancy: tuple[Positive, ...] = about(
        (59.2, 54.3, 49.3, 44.4, 39.6, 34.9, 30.3, 25.7, 21.3, 17.1, 13.2, 10.0, 7.6, 5.9),
        "Years of life lost by a death at exact age 30, 35 ... 95",
        min_length=14,
        max_length=14,
    )


class Uncertainty(Section):
    """How draws are made from an interval."""

    age_correlation: Share = about(0.5, "Correlation of errors between any two age groups")
    intervals: dict[str, tuple[Number, Number]] = about(
        {
            "care.scale": (0.75, 1.33),
            "utility.loss_scale": (0.8, 1.25),
            "dementia.alzheimers_share": (0.6, 0.7),
            "disease.mci_years": (3.0, 5.0),
            "disease.weibull_scale": (4.3, 10.7),
            "therapy.hazard_ratio": (0.57, 0.83),
        },
        "95% intervals of any assumptions that are one number. A value that is set without its "
        "interval is certain. But for the therapy's, these are our judgement: from "
        "WHO, and from cohorts whose "
        "preclinical stage lasts 3.3 to 10 years and whose MCI 4 to 4.5 (Vermunt 2019)",
    )

    @field_validator("intervals")
    @classmethod
    def _in_one_order(cls, intervals: dict[str, Any]) -> dict[str, Any]:
        return dict(sorted(intervals.items()))


class CsfPet(Section):
    """Share of people who get a CSF or a PET test on reaching MCI."""

    rates: tuple[Share, Share] = about(
        (0.133, 0.149), "[CSF, PET]. Setting this alone applies it to every country"
    )
    rates_by_location: Annotated[dict[str, tuple[Share, Share]], AfterValidator(by_iso3)] = about(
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
    relative_interval: Share = about(0.5, "Half-width of the 95% interval, relative to the rate")

    @model_validator(mode="after")
    def _one_test_each(self) -> Self:
        if any(sum(pair) > 1 for pair in (self.rates, *self.rates_by_location.values())):
            raise ValueError("the CSF and PET rates must add up to 1 at most")
        return self
