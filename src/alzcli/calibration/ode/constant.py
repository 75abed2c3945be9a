"""IHME's model, in which people leave the preclinical stage at a constant rate.

With onset hazard h, exit rates b and c, excess mortality f and background mortality m:

    S' = -(m + h) S        B' = h S - (m + b) B        M' = b B - (m + c) M
    D' = c M - (m + f) D   N' = c M

Knots are the middles of the age groups, so the interval that ends at a knot is two halves, each
with its own group's rates. Everyone is susceptible at 30.

The model is non-centred: each knot's B, M and D are the solution from the last knot times
exp(error x z), with z standard normal. Sampling the shares themselves under the same penalty gives
a thin curved ridge on which NUTS does not converge.
"""

import jax
import jax.numpy as jnp
import numpyro
from jax.typing import ArrayLike

from alzcli.calibration.ode import shared
from alzcli.calibration.ode.shared import Curves
from alzcli.calibration.ode.targets import SHAPES, Targets
from alzcli.demography import GROUP_YEARS

HALF = GROUP_YEARS / 2
_SUBSTEPS = 4
_BOOLE = (7 / 90, 32 / 90, 12 / 90, 32 / 90, 7 / 90)
_TAYLOR_ORDER = 5


def _product(a: jax.Array, b: jax.Array) -> jax.Array:
    # For 4 x 4 matrices this fuses into one loop, and is far quicker than a call to BLAS.
    return (a[..., :, :, None] * b[..., None, :, :]).sum(axis=-2)


def _earlier(values: jax.Array, first: jax.Array, by: int = 1) -> jax.Array:
    """Each age group's value ``by`` groups before, with ``first`` before the youngest."""
    return jnp.concatenate([jnp.broadcast_to(first, (by, *values.shape[1:])), values[:-by]])


def _substep(h: jax.Array, b: ArrayLike, c: ArrayLike, f: jax.Array) -> jax.Array:
    """(group, 4, 4): the matrix exponential over one substep, without m.

    Background mortality scales all four compartments alike, so it leaves their shares alone.
    """
    eye = jnp.eye(4)
    exits = jnp.stack(jnp.broadcast_arrays(h, b, c, f), axis=-1)
    scaled = (jnp.eye(4, k=-1) - eye) * exits[:, None, :] * (HALF / _SUBSTEPS / 2)
    series = eye + scaled / _TAYLOR_ORDER
    for order in range(_TAYLOR_ORDER - 1, 0, -1):
        series = eye + _product(scaled, series) / order
    return _product(series, series)


def _flows(
    substep: jax.Array, start: jax.Array, background: jax.Array
) -> tuple[jax.Array, jax.Array]:
    """Over half an age group: the mean of each compartment, by Boole's rule, and the end state."""
    survival = jnp.exp(-background * HALF / _SUBSTEPS)[:, None]
    state, mean = start, _BOOLE[0] * start
    for weight in _BOOLE[1:]:
        state = survival * shared.apply(substep, state)
        mean += weight * state
    return mean, state


def curves(sites: dict[str, jax.Array], data: Targets) -> Curves:
    """The parameters that a point in the sampled space stands for."""
    onset = shared.onset_hazard(sites["onset"], data)[0]
    excess = shared.log_normal(data.excess_mortality, sites["excess"])
    slack = jnp.exp(sites["slack"] * data.ode_error)

    eye = jnp.eye(4)
    substep = _substep(onset, data.preclinical_exit, data.mci_exit, excess)
    quarter = _product(substep, substep)
    half = _product(quarter, quarter)
    knots = _product(half, _earlier(half, eye))
    knots *= jnp.pad(slack[:, :3], [(0, 0), (1, 0)], constant_values=1)[:, :, None]
    # The equations are linear, so every knot follows from a running product, found by doubling.
    for by in (1, 2, 4, 8):
        knots = _product(knots, _earlier(knots, eye, by))
    state = knots[:, :, 0] / knots[:, :, 0].sum(axis=1, keepdims=True)

    all_cause = shared.log_normal(data.all_cause_mortality, sites["all_cause"])
    background = jnp.maximum(all_cause - excess * state[:, 3], 0.0)
    before, middle = _flows(
        _earlier(substep, eye), _earlier(state, eye[0]), _earlier(background, jnp.zeros(()))
    )
    mean = before + _flows(substep, middle, background)[0]
    incidence = mean[:, 2] * data.mci_exit / mean.sum(axis=1) * slack[:, 3]

    affected = state[:, 1:].sum(axis=1)
    shares = state[:, 1] / affected, state[:, 2] / affected
    return Curves(affected, *shares, onset, incidence, excess, background)


def model(data: Targets) -> None:
    sites = shared.sample_sites(SHAPES["constant"])
    fitted = curves(sites, data)
    numpyro.factor("priors", -0.5 * (jnp.stack(fitted) ** 2).sum())
    shared.judge(sites, fitted, data)
