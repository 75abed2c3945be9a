"""The default model: the ODE of ``means``, solved outright, against each age group's data."""

import jax
import jax.numpy as jnp

from alzcli.calibration.ode import means, shared
from alzcli.calibration.ode.shared import Curves
from alzcli.calibration.ode.targets import SHAPES, Targets


def curves(sites: dict[str, jax.Array], data: Targets) -> Curves:
    onset = shared.onset_hazard(sites["onset"], data)[0]
    excess = shared.log_normal(data.excess_mortality, sites["excess"])
    preclinical, mci, dementia = means.stages(onset, excess, data.kernels, data.age_weights)
    affected = preclinical + mci + dementia
    background = jnp.maximum(jnp.exp(data.all_cause_mortality.log_mean) - excess * dementia, 0.0)
    values = affected, preclinical / affected, mci / affected, onset, mci * data.mci_exit, excess
    return Curves._make(map(jnp.asarray, (*values, background)))


def model(data: Targets) -> None:
    sites = shared.sample_sites(SHAPES["two-phase"])
    shared.judge(sites, curves(sites, data), data)
