"""A calibration beside the data that it was fitted to."""

import numpy as np

from alzcli.artifact import keys
from alzcli.artifact.contents import Contents
from alzcli.demography import Array


def fitted_and_given(artifact: Contents) -> dict[str, tuple[Array, Array]]:
    """Dementia prevalence and incidence, each (draw, sex, age group)."""
    share = np.ones(1)
    if artifact.method == "si":
        share = artifact.stamp.details["alzheimers_share"] * artifact.share_factors[:, None, None]
    prevalence = artifact[keys.PREVALENCE_ANY] * artifact[keys.DEMENTIA_SHARE]
    return {
        "prevalence": (prevalence, artifact[keys.PREVALENCE] / share),
        "incidence": (artifact[keys.FITTED_INCIDENCE], artifact[keys.INCIDENCE] / share),
    }
