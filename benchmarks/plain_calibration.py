"""The calibration sampled just as it is stated: a baseline for speed, which does not converge.

Seven parameters at each knot under truncated normal priors, Dopri5 inside the sampler, and a
normal(0, 0.005) penalty on the residual. Prints the least effective sample size, and the seconds
of sampling, compilation left out.
"""

import sys
import time
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from numpyro.diagnostics import effective_sample_size
from numpyro.infer import NUTS, init_to_value

from alzcli.artifact import store
from alzcli.assumptions import Assumptions
from alzcli.calibration.ode.residuals import residuals
from alzcli.calibration.ode.shared import Curves
from alzcli.calibration.rates import Observed

WARMUP = SAMPLES = 50


def main(path: str) -> None:
    numpyro.enable_x64()
    observed = Observed.of(store.read(Path(path)), "Female", Assumptions(), "durations")
    all_cause = observed.all_cause_mortality[..., 4]
    data = [observed.prevalence, observed.incidence, observed.excess_mortality, all_cause]

    def model():
        prior = dist.TruncatedNormal(0.0, 1.0, low=0.0, high=1.0).expand([14])
        fitted = Curves(*(numpyro.sample(name, prior) for name in Curves._fields))
        dementia = fitted.prevalence_any * (1 - fitted.preclinical_share - fitted.mci_share)
        deaths = fitted.background_mortality + fitted.excess_mortality * dementia
        modelled = dementia, fitted.incidence, fitted.excess_mortality, deaths
        for number, (value, draws) in enumerate(zip(modelled, data, strict=True)):
            error = np.maximum(draws.std(axis=0), 0.01 * draws.mean(axis=0) + 1e-5)
            numpyro.sample(f"data_{number}", dist.Normal(value, error), obs=draws.mean(axis=0))
        errors = residuals(jnp.stack(fitted)[None], 1 / 6.33, 1 / 3.85)
        numpyro.sample("ode", dist.Normal(errors, 0.005), obs=0.0)

    prevalence, incidence, excess, deaths = (np.maximum(d.mean(axis=0), 1e-5) for d in data)
    guesses = 2.5 * prevalence, 0.4, 0.2, 2 * incidence, incidence, excess, deaths
    start = {
        name: jnp.ones(14) * guess for name, guess in zip(Curves._fields, guesses, strict=True)
    }
    kernel = NUTS(model, init_strategy=init_to_value(values=start))
    state = kernel.init(jax.random.key(0), WARMUP)
    step = jax.jit(lambda state: kernel.sample(state, (), {})).lower(state).compile()

    started, trace = time.perf_counter(), []
    for _ in range(WARMUP + SAMPLES):
        state = step(state)
        trace.append(np.concatenate(list(state.z.values())))
    seconds = time.perf_counter() - started
    effective = effective_sample_size(np.array(trace)[None, WARMUP:])
    print(effective[effective > 0].min(), seconds, int(state.num_steps))


if __name__ == "__main__":
    main(sys.argv[1])
