"""One sex's fit as a task: it takes plain arrays, gives plain arrays, and runs anywhere."""

from dataclasses import dataclass

import numpy as np
import scipy.linalg  # noqa: F401  # Loads its BLAS now, so that the limit on threads reaches it.

from alzcli.artifact.draws import stream
from alzcli.calibration import convergence
from alzcli.calibration.ode import compiler, sampler
from alzcli.calibration.ode.targets import Targets


@dataclass(frozen=True)
class Task:
    targets: Targets
    warmup: int
    samples: int
    chains: int
    seed: int
    name: str
    """The country and sex, which give each fit random numbers of its own."""


def fit(task: Task) -> dict[str, np.ndarray]:
    """``curves`` is (sample, parameter, knot), with the parameters in the order of ``Curves``."""
    data, random = task.targets, stream(task.seed, "nuts", task.name)
    with compiler.on_cpu():
        by_chain, diverged, steps = sampler.sample(
            data, task.warmup, task.samples, task.chains, random
        )
        pooled = by_chain.reshape(-1, *by_chain.shape[2:])
        errors = compiler.call("residuals.residuals", pooled, data.preclinical_exit, data.mci_exit)

    # Background mortality can rest on its bound of zero, where it has no variance to judge.
    moving = by_chain[:, :, (by_chain != 0).any(axis=(0, 1))]
    with np.errstate(all="ignore"):
        r_hat = convergence.r_hat(moving)
        bulk, tail = convergence.bulk_ess(moving).min(), convergence.tail_ess(moving).min()
    return {
        "curves": pooled,
        "residuals": errors,
        "r_hat": np.nan_to_num(r_hat, nan=99.0, posinf=99.0).max(),
        "effective_samples": np.nan_to_num(np.minimum(bulk, tail)),
        "bulk_effective_samples": np.nan_to_num(bulk),
        "tail_effective_samples": np.nan_to_num(tail),
        "divergent_share": diverged.mean(),
        "leapfrog_steps": steps.mean(),
    }
