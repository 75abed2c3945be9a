"""What XLA compiles of the sampler: the model's energy, and one chain of NumPyro's NUTS."""

import math

import jax
import jax.numpy as jnp
import numpy as np
from numpyro.infer.hmc import HMCState, hmc
from numpyro.infer.util import ParamInfo, potential_energy

from alzcli.calibration.ode import model
from alzcli.calibration.ode.targets import SHAPES, Targets

_TARGET_ACCEPTANCE = 0.8


def _sites(point: jax.Array) -> dict[str, jax.Array]:
    ends = np.cumsum([math.prod(shape) for shape in SHAPES.values()])
    parts = zip(SHAPES.items(), jnp.split(point, ends[:-1]), strict=True)
    return {name: part.reshape(shape) for (name, shape), part in parts}


def _energy(point: jax.Array, data: Targets) -> jax.Array:
    return potential_energy(model.model, (data,), {}, _sites(point))


energy_and_gradient = jax.value_and_grad(_energy)


def run(
    seed: jax.Array,
    start: tuple[jax.Array, jax.Array, jax.Array],
    mode: jax.Array,
    scale: jax.Array,
    data: Targets,
    *,
    warmup: int,
    samples: int,
) -> tuple[jax.Array, jax.Array, jax.Array]:
    """Curves (sample, parameter, knot), and each sample's divergence and leapfrog steps."""

    def point(whitened: jax.Array) -> jax.Array:
        return mode + scale @ whitened

    initialise, advance = hmc(lambda whitened: _energy(point(whitened), data))
    state = initialise(
        ParamInfo(*start),
        warmup,
        step_size=0.2,
        target_accept_prob=_TARGET_ACCEPTANCE,
        rng_key=jax.random.wrap_key_data(seed),
    )

    def step(state: HMCState, _: None) -> tuple[HMCState, tuple[jax.Array, ...]]:
        state = advance(state)
        fitted = model.curves(_sites(point(state.z)), data)
        return state, (jnp.stack(fitted), state.diverging, state.num_steps)

    _, trace = jax.lax.scan(step, state, length=warmup + samples)
    return jax.tree.map(lambda values: values[warmup:], trace)
