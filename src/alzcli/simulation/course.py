"""The course after symptoms, with and without a therapy: for a population and a patient alike.

People move from MCI to mild, moderate and severe dementia, in steps of a month or less. The chance
of a move is the step over the mean stay, which keeps that mean. For those who have started and not
dropped out, the first two chances are multiplied by

    1 - (1 - hazard ratio) w(t)

where w is 1 through the course and ``after_years``, and then falls evenly to 0; all less any
``yearly_loss``. People drop out at a constant hazard over the course's first year, and lose the
effect at once.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from alzcli.assumptions.symptomatic import Therapy
from alzcli.demography import Array, ratio

STAGES = ("mci", "mild", "moderate", "severe")
STATES = ("mci, treated", "mild, treated", *STAGES)
"""The first axis of ``people``. Those who drop out join the untreated."""
STAGE_OF = [0, 1, 0, 1, 2, 3]


@dataclass(frozen=True)
class Regimen:
    """A therapy at given times since its start. Each array is (time, draw)."""

    ratio: Array
    """On the chances of moving, for those who have not dropped out."""
    retained: Array
    """The share who have not, if no one died or worsened."""
    in_course: Array
    """Whether they are still given the drug."""

    @property
    def staying(self) -> Array:
        """Of those retained at the time before, or at the start, the share who still are."""
        return ratio(self.retained, np.insert(self.retained, 0, 1.0, axis=0)[:-1])

    @classmethod
    def at(
        cls, years: Array, therapy: Therapy, drawn: Mapping[str, Array] | None = None
    ) -> "Regimen":
        """``drawn`` has, by key, the draws of any assumptions that are uncertain."""

        def value(name: str) -> Array:
            return np.reshape((drawn or {}).get(f"therapy.{name}", getattr(therapy, name)), (-1, 1))

        length = value("max_years") if therapy.max_years else np.full((1, 1), np.inf)
        since = years - length - value("after_years")
        strength = 1 - np.clip(since / np.maximum(value("waning_years"), 1e-9), 0, 1)
        strength = strength * (1 - value("yearly_loss")) ** np.maximum(years, 0)
        slowing = 1 - (1 - value("hazard_ratio")) * strength
        retained = (1 - value("dropout")) ** np.clip(years, 0, np.minimum(length, 1))
        return cls(slowing.T, retained.T, (years < length).T)


def move(people: Array, moving: Array, slowing: Array, staying: Array) -> None:
    """From the middle of one step to the middle of the next, in place, if no one died.

    ``moving`` is (3, ...): the untreated's chances of leaving the first three stages. ``staying``
    is the share of the treated who do not drop out.
    """
    treated, untreated = people[:2], people[2:]
    slowed, moved = treated * np.minimum(moving[:2] * slowing, 1), untreated[:3] * moving
    treated -= slowed
    treated[1] += slowed[0]
    untreated[2] += slowed[1]
    untreated[:3] -= moved
    untreated[1:] += moved
    if np.any(staying < 1):
        dropping = treated * (1 - staying)
        treated -= dropping
        untreated[:2] += dropping


def by_stage(people: Array) -> Array:
    stages = people[2:].copy()
    stages[:2] += people[:2]
    return stages
