"""Whether an ``ode`` fit can be trusted."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from alzcli.assumptions.schema import Calibration
from alzcli.demography import AGE_STARTS, age_label

_LONGER = "a longer run (--warmup 1000 --samples 2000) or another --seed"


@dataclass(frozen=True)
class Verdict:
    name: str
    value: float
    limit: float
    rule: str
    """How the value must stand to the limit, in words."""
    passed: bool
    remedy: str


def of_fit(fit: Mapping[str, np.ndarray]) -> dict[str, float]:
    """The diagnostics as they are stored: each the worst over all parameters and ages."""
    residuals = np.nan_to_num(fit["residuals"].mean(axis=0), nan=99.0)
    names = ("r_hat", "effective_samples", "divergent_share", "leapfrog_steps")
    return {name: float(fit[name]) for name in names} | {
        "ode_residual": float(residuals.max()),
        "ode_residual_age": int(AGE_STARTS[residuals.argmax()]),
    }


def judge(found: Mapping[str, float], limits: Calibration) -> list[Verdict]:
    def verdict(name: str, key: str, rule: str, limit: float, remedy: str) -> Verdict:
        value = found[key]
        passed = {"at most": value <= limit, "at least": value >= limit, "under": value < limit}
        return Verdict(name, value, limit, rule, passed[rule], remedy)

    conflict = (
        f"checking prevalence and incidence near age {age_label(found['ode_residual_age'])}, where "
        "no course of the disease gives both; or wider errors (--set calibration.minimum_error=0.2)"
    )
    return [
        verdict("R-hat", "r_hat", "at most", limits.max_r_hat, _LONGER),
        verdict(
            "effective samples", "effective_samples", "at least", limits.min_effective_samples, _LONGER
        ),
        verdict("divergent share", "divergent_share", "under", limits.max_divergent_share, _LONGER),
        verdict("ODE residual", "ode_residual", "under", limits.max_ode_residual, conflict),
    ]
