"""What a strategy adds to usual care: all that a valuation needs, and small enough to keep.

It holds no price, utility or discount rate, so a change in those simulates nothing again.
"""

from dataclasses import dataclass

import numpy as np

from alzcli.demography import Array
from alzcli.simulation import outputs

FLOWS = tuple(flow.name for flow in outputs.FLOWS)


def terms(male: Array, age: Array) -> Array:
    """(term, ...): 1, male, age and age squared, of which the norm of utility is a sum."""
    return np.array(np.broadcast_arrays(1.0, male, age, age**2))


@dataclass(frozen=True)
class Tally:
    times: Array
    """When each period's flows fall, in years from the start."""
    years: Array
    """(draw, stage, term, period): person-years, times each of the ``terms``. The first stage is
    all without symptoms."""
    flows: Array
    """(draw, flow, period). NaN for a flow that is not followed."""
    untreated: Array | None = None
    """For patients: the ``years`` of usual care itself."""
    general_population: Array | None = None
    """For patients: (draw, term, period), the same for people of their age and sex."""

    def __getitem__(self, flow: str) -> Array:
        return self.flows[:, FLOWS.index(flow)]
