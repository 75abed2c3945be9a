"""NUTS on the model, in coordinates that make its posterior nearly a standard normal."""

import math

import numpy as np

from alzcli.calibration.ode import compiler
from alzcli.calibration.ode.targets import SHAPES, Targets
from alzcli.demography import Array

_LEAST_CURVATURE = 1e-4
_ENERGY = "chain.energy_and_gradient"


def _whitening(data: Targets, exit: str, size: int) -> tuple[Array, Array]:
    """The posterior's mode, and a square root of the inverse Hessian there."""
    from scipy.optimize import minimize

    executable = compiler.executable(_ENERGY, np.zeros(size), data, exit=exit)

    def evaluate(point: Array) -> tuple[float, Array]:
        energy, gradient = map(np.array, executable(point, data))
        return (float(energy), gradient) if np.isfinite(energy) else (np.inf, np.zeros(size))

    def scale_at(point: Array) -> Array:
        # Differences of the gradient cost milliseconds; compiling a Hessian costs seconds.
        nudges = 1e-5 * np.eye(size)
        hessian = np.array([evaluate(point + d)[1] - evaluate(point - d)[1] for d in nudges]) / 2e-5
        curvature, axes = np.linalg.eigh((hessian + hessian.T) / 2)
        return (axes / np.sqrt(np.maximum(np.abs(curvature), _LEAST_CURVATURE))) @ axes.T

    with np.errstate(all="ignore"):
        mode = minimize(evaluate, np.zeros(size), jac=True, method="L-BFGS-B", tol=1e-12).x
    return mode, scale_at(mode)


def sample(
    data: Targets, exit: str, warmup: int, samples: int, chains: int, random: np.random.Generator
) -> tuple[Array, Array, Array]:
    """Curves (chain, sample, parameter, knot); each sample's divergence and leapfrog steps."""
    import jax

    data = jax.device_put(data)
    size = sum(map(math.prod, SHAPES[exit].values()))
    mode, scale = _whitening(data, exit, size)
    traces = []
    for _ in range(chains):
        whitened = random.uniform(-1, 1, size)
        energy, gradient = compiler.call(_ENERGY, mode + scale @ whitened, data, exit=exit)
        start = whitened, energy, scale.T @ gradient
        seed = random.integers(2**32, size=2, dtype=np.uint32)
        traces.append(
            compiler.call(
                "chain.run",
                seed,
                start,
                mode,
                scale,
                data,
                exit=exit,
                warmup=warmup,
                samples=samples,
            )
        )
    curves, diverged, steps = map(np.stack, zip(*traces, strict=True))
    return curves, diverged, steps
