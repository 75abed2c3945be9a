"""All that a valuation needs to know of a strategy, small enough to keep for every draw.

It holds no price, utility or discount rate, so a change in those simulates nothing again.
"""

from dataclasses import dataclass

import numpy as np

from alzcli.demography import Array

STAGES = ("preclinical", "mci", "mild", "moderate", "severe")
FLOWS = (
    "dementia_cases",
    "deaths",
    "dalys",
    "blood_tests",
    "confirmatory_tests",
    "csf_tests",
    "pet_tests",
    "false_positives",
    "treatments",
    "needless_treatments",
    "courses",
    "therapy_starts",
    "years_on_therapy",
    "infusions",
)
"""Of people with and without the disease. CSF and PET include the confirmatory tests, treatments
the needless ones, and ``courses`` is the treatments in whole courses paid for."""


def terms(male: Array, age: Array) -> Array:
    """(term, ...): 1, male, age and age squared, of which the norm of utility is a sum."""
    return np.array(np.broadcast_arrays(1.0, male, age, age**2))


@dataclass(frozen=True)
class Tally:
    times: Array
    """When each period's flows fall, in years from the start."""
    years: Array
    """(draw, stage, term, period): person-years, times each of the ``terms``."""
    flows: Array
    """(draw, flow, period)"""

    def __getitem__(self, flow: str) -> Array:
        return self.flows[:, FLOWS.index(flow)]

    def __sub__(self, other: "Tally") -> "Tally":
        return Tally(self.times, self.years - other.years, self.flows - other.flows)
