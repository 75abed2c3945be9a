"""Split the susceptible into those with no amyloid (N) and those with amyloid only (A).

Everyone passes through A on the way to the preclinical stage (B). The split is worked out from
usual care, and so changes nothing in it:

    A -> B   keeps the onsets of usual care, h (N + A)
    N -> A   brings (A + B) / (N + A + B) to the curve of amyloid positivity

No one loses their amyloid, and A is kept large enough for A -> B to stay under a ceiling.
"""

from typing import NamedTuple

import numpy as np

from alzcli.assumptions.disease import Disease
from alzcli.demography import MIN_AGE, STEP, Array, ratio
from alzcli.simulation.engine.trace import CELLS

FASTEST_ONSET = 0.5
"""The ceiling on the hazard of A -> B, a year."""


class Onset(NamedTuple):
    """By (cohort, age cell), as shares of the susceptible, in the step that opens there."""

    falling_ill: Array
    staying_well: Array
    """The rest, unless the susceptible are renewed from the forecast."""


def shares(susceptible: Array, preclinical: Array, falling_ill: Array, disease: Disease) -> Array:
    """A / (N + A). All are by (cohort, cell); ``falling_ill`` is a share of the susceptible."""
    positivity = disease.amyloid_positivity(MIN_AGE + STEP * (np.arange(CELLS) + 0.5))
    ill = np.clip(falling_ill, 0, 1) * (susceptible > 0)
    on_the_curve = ratio(
        np.maximum(positivity * (susceptible + preclinical) - preclinical, 0), susceptible
    )
    wanted = np.clip(np.maximum(on_the_curve, ill / -np.expm1(-FASTEST_ONSET * STEP)), 0, 1)
    # N, as a share of those who were susceptible at first, can only fall.
    left = np.cumprod(1 - np.pad(ill[:, :-1], [(0, 0), (1, 0)]), axis=1)
    clear = np.minimum.accumulate((1 - wanted) * left, axis=1)
    return np.maximum(1 - ratio(clear, left), 0)


def moves(onset: Onset, share: Array) -> Array:
    """(cohort, cell, move), in the order of ``before_symptoms``, that keep A at that ``share``."""
    ill, well = onset
    later = np.concatenate([share[:, 1:], share[:, -1:]], axis=1)
    falling = ratio(ill, share)
    staying = well * np.where(share < 1, ratio(1 - falling, 1 - ill), later)
    gaining = np.maximum(ratio(well * later - staying * share, 1 - share), 0)
    return np.stack([ratio(well * (1 - later), 1 - share), gaining, staying, falling], axis=-1)
