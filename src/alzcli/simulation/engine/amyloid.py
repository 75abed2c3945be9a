"""Split the susceptible into those with no amyloid (N) and those with amyloid only (A).

Everyone passes through A on the way to the preclinical stage (B). The split is worked out from
usual care, and so changes nothing in it:

    A -> B   keeps the onsets of usual care, h (N + A)
    N -> A   brings (A + B) / (N + A + B) to the curve of amyloid positivity

No one loses their amyloid, and A is kept large enough for A -> B to stay under a ceiling.
"""

import numpy as np

from alzcli.assumptions.disease import Disease
from alzcli.demography import MIN_AGE, STEP, Array, ratio
from alzcli.simulation.engine.trace import CELLS

FASTEST_ONSET = 0.5
"""The ceiling on the hazard of A -> B, a year."""


def shares(susceptible: Array, preclinical: Array, falling_ill: Array, disease: Disease) -> Array:
    """A / (N + A). All are by (cohort, cell); ``falling_ill`` is a share of the susceptible."""
    positivity = disease.amyloid_positivity(MIN_AGE + STEP * np.arange(CELLS))
    ill = np.clip(falling_ill, 0, 1) * (susceptible > 0)
    on_the_curve = ratio(
        np.maximum(positivity * (susceptible + preclinical) - preclinical, 0), susceptible
    )
    wanted = np.clip(np.maximum(on_the_curve, ill / -np.expm1(-FASTEST_ONSET * STEP)), 0, 1)
    # N, as a share of those who were susceptible at first, can only fall.
    left = np.cumprod(1 - np.pad(ill[:, :-1], [(0, 0), (1, 0)]), axis=1)
    clear = np.minimum.accumulate((1 - wanted) * left, axis=1)
    return np.maximum(1 - ratio(clear, left), 0)
