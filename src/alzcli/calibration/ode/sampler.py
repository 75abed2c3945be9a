"""NUTS on the model, in coordinates that make its posterior nearly a standard normal."""

import math
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from numpyro.infer.hmc import hmc
from numpyro.infer.util import ParamInfo, potential_energy
from scipy.optimize import minimize

from alzcli.calibration.ode import model
from alzcli.calibration.ode.targets import Targets
from alzcli.demography import Array

SIZE = sum(math.prod(shape) for shape in model.SHAPES.values())
_TARGET_ACCEPTANCE = 0.8
_LEAST_CURVATURE = 1e-4

_compiled: dict[Any, Any] = {}
_locks: dict[Any, threading.Lock] = {}


def _executable(function: Callable[..., Any], *arguments: Any, **fixed: int) -> Any:
    """A function compiled for such arguments, once however many threads ask at a time."""
    key = function, *fixed.values(), *map(np.shape, jax.tree.leaves(arguments))
    with _locks.setdefault(key, threading.Lock()):
        if key not in _compiled:
            _compiled[key] = jax.jit(partial(function, **fixed)).lower(*arguments).compile()
    return _compiled[key]


def compiled(function: Callable[..., Any], *arguments: Any, **fixed: int) -> Any:
    """Call a function through XLA, and give NumPy arrays."""
    return jax.device_get(_executable(function, *arguments, **fixed)(*arguments))


def _sites(point: jax.Array) -> dict[str, jax.Array]:
    ends = np.cumsum([math.prod(shape) for shape in model.SHAPES.values()])
    parts = zip(model.SHAPES.items(), jnp.split(point, ends[:-1]), strict=True)
    return {name: part.reshape(shape) for (name, shape), part in parts}


def _energy(point: jax.Array, data: Targets) -> jax.Array:
    return potential_energy(model.model, (data,), {}, _sites(point))


_energy_and_gradient = jax.value_and_grad(_energy)


def _chain(
    seed: jax.Array,
    start: ParamInfo,
    mode: jax.Array,
    scale: jax.Array,
    data: Targets,
    *,
    warmup: int,
    samples: int,
) -> tuple[model.Curves, jax.Array, jax.Array]:
    def point(whitened: jax.Array) -> jax.Array:
        return mode + scale @ whitened

    initialise, advance = hmc(lambda whitened: _energy(point(whitened), data))
    state = initialise(
        start,
        warmup,
        step_size=0.2,
        target_accept_prob=_TARGET_ACCEPTANCE,
        rng_key=jax.random.wrap_key_data(seed),
    )

    def step(state: Any, _: None) -> tuple[Any, Any]:
        state = advance(state)
        fitted = model.curves(_sites(point(state.z)), data)
        return state, (fitted, state.diverging, state.num_steps)

    _, trace = jax.lax.scan(step, state, length=warmup + samples)
    return jax.tree.map(lambda values: values[warmup:], trace)


def _whitening(data: Targets) -> tuple[Array, Array]:
    """The posterior's mode, and a square root of the inverse Hessian there."""
    executable = _executable(_energy_and_gradient, np.zeros(SIZE), data)

    def evaluate(point: Array) -> tuple[float, Array]:
        energy, gradient = map(np.array, executable(point, data))
        return (float(energy), gradient) if np.isfinite(energy) else (np.inf, np.zeros(SIZE))

    def scale_at(point: Array) -> Array:
        # Differences of the gradient cost milliseconds; compiling a Hessian costs seconds.
        nudges = 1e-5 * np.eye(SIZE)
        hessian = np.array([evaluate(point + d)[1] - evaluate(point - d)[1] for d in nudges]) / 2e-5
        curvature, axes = np.linalg.eigh((hessian + hessian.T) / 2)
        return (axes / np.sqrt(np.maximum(np.abs(curvature), _LEAST_CURVATURE))) @ axes.T

    with np.errstate(all="ignore"):
        mode = minimize(evaluate, np.zeros(SIZE), jac=True, method="L-BFGS-B", tol=1e-12).x
    return mode, scale_at(mode)


def sample(
    data: Targets, warmup: int, samples: int, chains: int, random: np.random.Generator
) -> tuple[model.Curves, Array, Array]:
    """The curves (chain, sample, knot), and each sample's divergence and leapfrog steps."""
    data = jax.device_put(data)
    mode, scale = _whitening(data)
    traces = []
    for _ in range(chains):
        whitened = random.uniform(-1, 1, SIZE)
        energy, gradient = compiled(_energy_and_gradient, mode + scale @ whitened, data)
        start = ParamInfo(whitened, energy, scale.T @ gradient)
        seed = random.integers(2**32, size=2, dtype=np.uint32)
        traces.append(
            compiled(_chain, seed, start, mode, scale, data, warmup=warmup, samples=samples)
        )
    return jax.tree.map(lambda *values: np.stack(values), *traces)
