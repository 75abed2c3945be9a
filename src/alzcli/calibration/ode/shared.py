"""What the two NumPyro models share: their parameters, the prior of onset, and the likelihood."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from jax.typing import ArrayLike

from alzcli.calibration.ode.targets import Target, Targets
from alzcli.demography import N_GROUPS

_BEND = np.array([1.0] * (N_GROUPS - 2) + [10.0, 30.0])


class Curves(NamedTuple):
    """The seven parameters, by age group."""

    prevalence_any: jax.Array
    preclinical_share: jax.Array
    mci_share: jax.Array
    onset_hazard: jax.Array
    incidence: jax.Array
    """Of dementia. With a constant exit, over the interval that ends at the knot."""
    excess_mortality: jax.Array
    background_mortality: jax.Array


def apply(matrix: ArrayLike, vector: jax.Array) -> jax.Array:
    return (vector[..., None, :] * matrix).sum(axis=-1)


def log_normal(target: Target, deviates: jax.Array) -> jax.Array:
    return jnp.exp(target.log_mean + apply(target.factor, deviates))


def onset_hazard(site: jax.Array, data: Targets) -> tuple[jax.Array, jax.Array]:
    """h, and the log of its slope up to a constant.

    A softplus is linear where the data pin h: on the log scale, the trade-off between neighbouring
    ages would be a bent ridge. In the oldest groups the log-scale prior rules, so there the bend is
    moved up. The outer function keeps h under 1.
    """
    shifted = site - jnp.log(_BEND)
    unbounded = data.onset_scale * _BEND * jax.nn.softplus(shifted)
    return -jnp.expm1(-unbounded), -jax.nn.softplus(-shifted) - unbounded


def _observe(name: str, value: jax.Array, target: Target) -> None:
    logs = apply(target.whitener, (jnp.log(value) - target.log_mean) * target.positive)
    errors = jnp.where(target.positive > 0, logs, value / target.zero_error)
    numpyro.sample(name, dist.Normal(errors, validate_args=False), obs=0.0)


def sample_sites(shapes: dict[str, tuple[int, ...]]) -> dict[str, jax.Array]:
    """All are standard normal but ``onset``, whose prior is in ``judge``."""
    standard = dist.Normal(validate_args=False)
    flat = dist.ImproperUniform(dist.constraints.real, (), ())
    return {
        name: jnp.asarray(
            numpyro.sample(name, (flat if name == "onset" else standard).expand(shape))
        )
        for name, shape in shapes.items()
    }


def judge(sites: dict[str, jax.Array], fitted: Curves, data: Targets) -> None:
    # The prior of h is a random walk across ages on the log scale, with no opinion on its level.
    # One that is flat in h itself favours larger h at each of 14 ages, which lifts prevalence 7%
    # above its data, and leaves h at 0.5 in the oldest groups, where the data say little.
    log_onset = jnp.log(fitted.onset_hazard)
    walk = jnp.diff(log_onset - jnp.log(data.onset_scale))
    numpyro.sample("walk", dist.Normal(walk, data.onset_step, validate_args=False), obs=0.0)
    numpyro.factor("jacobian", onset_hazard(sites["onset"], data)[1] - log_onset)

    dementia = fitted.prevalence_any * (1 - fitted.preclinical_share - fitted.mci_share)
    _observe("prevalence", dementia, data.prevalence)
    _observe("incidence", fitted.incidence, data.incidence)
