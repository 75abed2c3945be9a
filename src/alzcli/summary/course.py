"""What the calibrated rates mean for one person, under the death rates of the first year."""

import numpy as np

from alzcli.artifact import keys
from alzcli.artifact.contents import Contents
from alzcli.calibration import survival
from alzcli.demography import AGE_ENDS, AGE_STARTS, FIRST_YEAR, Array, ratio

RISK_FROM = 55


def _background(artifact: Contents) -> Array:
    return artifact[keys.BACKGROUND_MORTALITY][
        ..., artifact.stamp.assumptions.time.start_year - FIRST_YEAR
    ]


def median_survival(artifact: Contents, age: int) -> Array:
    """Years from the onset of dementia at this age, by (draw, sex)."""
    return survival.median_years(
        _background(artifact) + artifact[keys.FITTED_EXCESS_MORTALITY], age
    )


def lifetime_risk(artifact: Contents) -> Array:
    """The chance that someone free of dementia at 55 gets it before dying, by (draw, sex)."""
    dementia = artifact[keys.PREVALENCE_ANY] * artifact[keys.DEMENTIA_SHARE]
    onset = ratio(artifact[keys.FITTED_INCIDENCE], 1 - dementia)
    either = onset + _background(artifact)
    spent = either * (AGE_ENDS - AGE_STARTS) * (AGE_STARTS >= RISK_FROM)
    leaving = np.exp(spent - np.cumsum(spent, axis=-1)) * -np.expm1(-spent)
    return (leaving * ratio(onset, either)).sum(axis=-1)
