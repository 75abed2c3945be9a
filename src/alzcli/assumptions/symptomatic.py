"""The approved drugs, for people who have symptoms, and the course that they have in a clinic."""

from typing import Annotated

from pydantic import Field

from alzcli.assumptions.fields import (
    Age,
    Number,
    OptionalYear,
    Positive,
    Ramp,
    Ratio,
    Section,
    Share,
    Span,
    about,
    optional,
    ramp_at,
)
from alzcli.assumptions.offer import Offer
from alzcli.demography import Array


class Therapy(Offer):
    """A drug for MCI and mild dementia, in every scenario. The defaults are lecanemab's."""

    coverage: Ramp = about(
        ((2025, 0.0),),
        "Ramp of [year, share of those eligible who start]. It must not fall (our judgement: none, "
        "and for the built-in drugs 10% by 2030, since most fail a clinical criterion)",
    )
    age_start: Age = about(50, "Youngest age at which it is started (as in the trials)")
    age_end: Age = about(90, "No one starts from this birthday (as in Clarity AD)")
    end_year: OptionalYear = about(None, 'No one starts after this year, or "none" (your choice)')
    hazard_ratio: Ratio = about(
        0.69,
        "On MCI to mild, and on mild to moderate dementia (Clarity AD; donanemab's is from "
        "TRAILBLAZER-ALZ 2, low or medium tau; intervals are scaled from the CDR-SB results)",
    )
    dropout: Share = about(
        0.069,
        "Share who stop in the first year, and lose the effect at once (those who stopped for "
        "adverse events in the trial)",
    )
    max_years: Annotated[Annotated[Span, Field(gt=0)] | None, *optional()] = about(
        None, 'Length of a course, or "none" to go on until moderate dementia (as in the trial)'
    )
    after_years: Span = about(1.5, "Years of full effect after a finished course (our judgement)")
    waning_years: Span = about(3.0, "Years over which the effect then fades (our judgement)")
    yearly_loss: Share = about(
        0.0,
        "Share of the effect lost each year, even on the drug (our judgement; IPECAD tries 30%)",
    )
    infusions: Number = about(26.0, "In a year on the drug (its label)", ge=0, le=366)

    def covered(self, time: Array) -> Array:
        return ramp_at(self.coverage, time)


class Clinic(Section):
    """The course of `alz patient` by default: ICER's 2023 model, as replicated in IPECAD."""

    mild_years: Number = about(2.3, "Mean years of mild dementia, if no one died", ge=0.25, le=30)
    moderate_years: Number = about(1.8, "The same for moderate dementia", ge=0.25, le=30)
    death_ratios: tuple[Positive, Positive, Positive, Positive] = about(
        (1.82, 2.92, 3.85, 9.52), "On all-cause mortality, in MCI, mild, moderate and severe"
    )
    mci_share: Share = about(0.55, "Of patients at the start; the rest are mild")
