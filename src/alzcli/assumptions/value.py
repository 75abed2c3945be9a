"""What outcomes are worth: prices, the cost of care, utilities, and the rules of a decision."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from alzcli.assumptions.fields import Number, Positive, Section, Share, Year, about, optional

CARE_SETS = (
    "us",
    "nordic",
    "western-europe",
    "southern-europe",
    "british-isles",
    "eastern-europe",
    "world",
)

Money = Annotated[Number, Field(ge=0)]
ByStage = tuple[Share, Share, Share, Share, Share]
OwnCare = Annotated[tuple[Money, ...] | None, *optional()]
_OWN = (
    "a year, in your currency: [mild, moderate, severe], or [preclinical, MCI, mild, moderate, "
    'severe]. "none" takes the set\'s'
)


class Economics(Section):
    """The rules of a decision. Built-in money is US dollars of 2019-2022, not inflated."""

    perspective: Literal["payer", "societal"] = about(
        "payer",
        '"payer" counts tests, drugs, health care and social care; "societal" adds informal care '
        "and carers' QALYs (our judgement)",
    )
    threshold: Money = about(100_000.0, "What a QALY is worth (our judgement: usual in the US)")
    discount_costs: Share = about(0.03, "A year, to 1 January of the start year (as in IPECAD)")
    discount_health: Share = about(0.03, "The same for QALYs and DALYs (as in IPECAD)")
    last_year: Year = about(
        2060, "New tests and starts end with it; everyone is followed to the end (our judgement)"
    )
    currency: str = about("USD", "A label for all money", min_length=1, max_length=20)
    exchange_rate: Positive = about(
        1.0, "Units of that currency for a US dollar. It converts built-in figures, never yours"
    )
    dollars_per_euro: Positive = about(1.1827, "For the European costs of care (as in IPECAD)")
    own_figures: tuple[str, ...] = about(
        (), "The prices, and the threshold, that are yours. Setting one adds it here"
    )

    @field_validator("own_figures")
    @classmethod
    def _in_one_order(cls, keys: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(sorted(set(keys)))


class Prices(Section):
    """Of tests and drugs. The built-in ones are the US's."""

    blood_test: Money = about(130.0, "Advised by Medicare's panel for 2025; retail is up to 500")
    csf: Money = about(463.0, "A spinal fluid test (doi 10.1186/s13195-017-0243-0)")
    pet: Money = about(4230.0, "An amyloid PET scan (doi 10.1212/wnl.0000000000209218)")
    course: Money = about(
        32_000.0,
        "Of the preclinical treatment; those who stop pay their part (our judgement: a stand-in, "
        "donanemab's list price for 12 months)",
    )
    monitoring: Money = about(1213.0, "MRI scans, for each start of a drug (IPECAD)")
    therapy_year: Money = about(26_500.0, "A year of the therapy (lecanemab's US list price)")
    infusion: Money = about(78.35, "Giving it once (IPECAD)")
    therapy_diagnosis: Money = about(7191.0, "PET scans to find one patient for it (IPECAD)")


class Care(Section):
    """The cost of a year in each stage, over all settings."""

    set: Annotated[Literal[CARE_SETS] | None, *optional()] = about(  # type: ignore[valid-type]
        None,
        f'Built-in costs: {", ".join(CARE_SETS)} (IPECAD; Jönsson 2023; Wimo 2023). "none" takes '
        "the country's own, or else the world's",
    )
    health: OwnCare = about(None, f"Your own health care {_OWN}")
    social: OwnCare = about(None, f"Your own social care {_OWN}")
    informal: OwnCare = about(None, f"Your own informal care {_OWN}")
    mci_share: Share = about(0.72, "MCI over mild dementia, where no cost is given (IPECAD)")
    preclinical_share: Share = about(
        0.64, "A preclinical year over mild dementia's health care, likewise (our judgement)"
    )
    scale: Positive = about(1.0, "A factor on all care (its interval is our judgement)")

    @field_validator("health", "social", "informal")
    @classmethod
    def _three_or_five(cls, costs: Any) -> Any:
        if costs is not None and len(costs) not in (3, 5):
            raise ValueError("give [mild, moderate, severe], or preclinical and MCI before those")
        return costs


class Utility(Section):
    """The quality of a year of life: the norm for its age and sex, times a ratio for the stage."""

    norm: tuple[Number, Number, Number, Number] = about(
        (0.9508566, 0.0212126, -0.0002587, -0.0000332),
        "Coefficients of 1, male, age and age squared (Ara and Brazier 2010)",
    )
    stages: ByStage = about(
        (1.0, 0.80, 0.74, 0.58, 0.38),
        "Ratios for preclinical, MCI, mild, moderate and severe (ICER, from IPECAD; Handels 2024)",
    )
    carer_loss: ByStage = about(
        (0.0, 0.03, 0.05, 0.08, 0.10), "A carer's QALYs lost in a year of each (the same source)"
    )
    start_loss: Share = about(
        0.0011, "QALYs lost to brain swelling or bleeding, for each start of a drug (IPECAD)"
    )
    loss_scale: Positive = about(
        1.0, "A factor on every loss of utility (its interval is our judgement)"
    )
