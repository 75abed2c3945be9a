"""A smooth age pattern of dementia, so that any country runs without a download.

The coefficients are least-squares fits to the twelve age groups from 40 up of GBD 2019's global
estimates for both sexes (IHME): of the log of each rate, and of the log-width of its interval.
"""

import numpy as np

from alzcli.chance import Z_95
from alzcli.demography import AGE_MIDS, HAS_DEMENTIA, SEXES, Array
from alzcli.inputs.estimate import Estimate

ORIGIN = "built-in: the generic curve"
CREDIT = "Fitted to the global age pattern of the Global Burden of Disease Study 2019 (IHME)"
CAVEAT = "Dementia rates are the generic curve, a global age pattern: no estimate for this country."

LOG_RATE = {
    "prevalence": (-3.7042, 3.9868, -0.0482, -0.9112, -2.6312),
    "incidence": (-5.6578, 3.9342, 0.0163, -1.1208, -1.4563),
    "deaths": (-8.0098, 5.5555, 1.1359, -1.6583, -2.7874),
}
LOG_SD = {
    "prevalence": (0.1207, -0.0194, 0.0, 0.0, 0.1382),
    "incidence": (0.1830, 0.0044, 0.0, 0.0, 0.0937),
    "deaths": (0.6588, -0.0966, 0.0, 0.0, 0.1661),
}


def terms() -> Array:
    """(age group, term): a cubic in age, and a dip that fades after the onset at 40."""
    x = (AGE_MIDS - 70) / 30
    return np.stack([x**0, x, x**2, x**3, np.exp(-(AGE_MIDS - 42.5) / 5)], axis=1)


def estimate(measure: str) -> Estimate:
    """All dementia, per person, by sex and age group. The sexes are alike."""
    mean = np.exp(terms() @ LOG_RATE[measure]) * HAS_DEMENTIA
    sd = terms() @ LOG_SD[measure]
    median = mean * np.exp(-(sd**2) / 2)
    layers = np.stack([mean, median * np.exp(-Z_95 * sd), median * np.exp(Z_95 * sd)])
    return Estimate("interval", np.repeat(layers[:, np.newaxis], len(SEXES), axis=1))
