"""One sex's fit as a task: it takes plain arrays, gives plain arrays, and runs anywhere."""

import threading
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy.linalg  # noqa: F401  # Loads its BLAS now, so that the limit on threads reaches it.

from alzcli.artifact.draws import stream
from alzcli.calibration.ode.targets import Targets
from alzcli.demography import N_GROUPS

_starting = threading.Lock()


@dataclass(frozen=True)
class Task:
    targets: Targets
    warmup: int
    samples: int
    chains: int
    seed: int
    name: str
    """The country and sex, which give each fit random numbers of its own."""


@cache
def _start_jax() -> None:
    import jax

    from alzcli.files.workdir import cache_folder

    if jax.config.values["jax_compilation_cache_dir"] is None:
        jax.config.update("jax_compilation_cache_dir", str(cache_folder() / "jax"))
        jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.1)
    import alzcli.calibration.ode.residuals
    import alzcli.calibration.ode.sampler  # noqa: F401


def fit(task: Task) -> dict[str, np.ndarray]:
    """``curves`` is (sample, parameter, knot), with the parameters in the order of ``Curves``."""
    with _starting:  # JAX's modules import each other, which two threads cannot do at once.
        _start_jax()
    import jax
    from numpyro.diagnostics import effective_sample_size, split_gelman_rubin

    from alzcli.calibration.ode import model, residuals, sampler

    data, random = task.targets, stream(task.seed, "nuts", task.name)
    with jax.enable_x64(True), jax.default_device(jax.devices("cpu")[0]):
        curves, diverged, steps = sampler.sample(
            data, task.warmup, task.samples, task.chains, random
        )
        pooled = model.Curves(*(values.reshape(-1, N_GROUPS) for values in curves))
        errors = sampler.compiled(residuals.residuals, pooled, data.preclinical_exit, data.mci_exit)

    by_chain = np.stack(curves, axis=2)
    # Background mortality can rest on its bound of zero, where it has no variance to judge.
    moving = by_chain[:, :, (by_chain != 0).any(axis=(0, 1))]
    with np.errstate(all="ignore"):
        r_hat, effective = split_gelman_rubin(moving), effective_sample_size(moving)
    return {
        "curves": np.stack(pooled, axis=1),
        "residuals": errors,
        "r_hat": np.nan_to_num(r_hat, nan=99.0, posinf=99.0).max(),
        # The estimate turns negative for samples that are better than independent.
        "effective_samples": np.nan_to_num(np.where(effective < 0, diverged.size, effective)).min(),
        "divergent_share": diverged.mean(),
        "leapfrog_steps": steps.mean(),
    }
