"""What XLA compiles of the sampler: the model's energy, and one chain of NumPyro's NUTS."""

import math

import jax
import jax.numpy as jnp
import numpy as np
from numpyro.infer.hmc import HMCState, hmc
from numpyro.infer.util import ParamInfo, potential_energy

from alzcli.calibration.ode import constant, two_phase
from alzcli.calibration.ode.targets import SHAPES, Targets

_TARGET_ACCEPTANCE = 0.8
_MODELS = {"constant": constant, "two-phase": two_phase}


def _sites(point: jax.Array, exit: str) -> dict[str, jax.Array]:
    ends = np.cumsum([math.prod(shape) for shape in SHAPES[exit].values()])
    parts = zip(SHAPES[exit].items(), jnp.split(point, ends[:-1]), strict=True)
    return {name: part.reshape(shape) for (name, shape), part in parts}


def _energy(point: jax.Array, data: Targets, exit: str) -> jax.Array:
    return potential_energy(_MODELS[exit].model, (data,), {}, _sites(point, exit))


energy_and_gradient = jax.value_and_grad(_energy)


def run(
    seed: jax.Array,
    start: tuple[jax.Array, jax.Array, jax.Array],
    mode: jax.Array,
    scale: jax.Array,
    data: Targets,
    *,
    exit: str,
    warmup: int,
    samples: int,
) -> tuple[jax.Array, jax.Array, jax.Array]:
    """Curves (sample, parameter, knot), and each sample's divergence and leapfrog steps."""

    def point(whitened: jax.Array) -> jax.Array:
        return mode + scale @ whitened

    initialise, advance = hmc(lambda whitened: _energy(point(whitened), data, exit))
    state = initialise(
        ParamInfo(*start),
        warmup,
        step_size=0.2,
        target_accept_prob=_TARGET_ACCEPTANCE,
        rng_key=jax.random.wrap_key_data(seed),
    )

    def step(state: HMCState, _: None) -> tuple[HMCState, tuple[jax.Array, ...]]:
        state = advance(state)
        fitted = _MODELS[exit].curves(_sites(point(state.z), exit), data)
        return state, (jnp.stack(fitted), state.diverging, state.num_steps)

    _, trace = jax.lax.scan(step, state, length=warmup + samples)
    return jax.tree.map(lambda values: values[warmup:], trace)
