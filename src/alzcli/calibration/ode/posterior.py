"""From a fit's samples to the artifact's draws."""

import numpy as np

from alzcli.assumptions import Assumptions
from alzcli.calibration.rates import Consistent, Observed
from alzcli.demography import FIRST_YEAR, Array, ratio


def as_draws(
    curves: Array, residuals: Array, observed: Observed, assumptions: Assumptions
) -> tuple[Consistent, Array]:
    """The rates and their residuals, from samples spread evenly over the chains."""
    draws = len(observed.prevalence)
    chosen = np.arange(draws) * len(curves) // draws
    chosen = chosen[_matching(curves[chosen], observed, assumptions.time.start_year)]
    affected, preclinical, mci, onset, _, excess, _ = curves[chosen].transpose(1, 0, 2)
    dementia = 1 - preclinical - mci
    consistent = Consistent(
        affected,
        (preclinical, mci, dementia),
        onset,
        affected * mci / assumptions.disease.mci_years,  # At the knot, like the other rates.
        excess,
        excess * affected * dementia,
    )
    return consistent, residuals[chosen]


def _matching(curves: Array, observed: Observed, year: int) -> np.ndarray:
    """Shuffle the samples so that each sits beside the input draw that it most resembles.

    The sexes are fitted apart, but their inputs rise and fall together. In an order of its own for
    each sex, a draw would pair high with low, and totals would get intervals 30% too narrow.
    """
    from scipy.optimize import linear_sum_assignment
    from scipy.spatial.distance import cdist

    people = observed.population[:, :, year - FIRST_YEAR].mean(axis=0)

    def levels(prevalence: Array, excess_mortality: Array) -> Array:
        totals = np.stack([prevalence @ people, (prevalence * excess_mortality) @ people], axis=1)
        logs = np.log(np.maximum(totals, 1e-300))
        return ratio(logs - logs.mean(axis=0), np.round(logs.std(axis=0), 9))

    given = levels(observed.prevalence, observed.excess_mortality)
    fitted = levels(curves[:, 0] * (1 - curves[:, 1] - curves[:, 2]), curves[:, 5])
    # Inputs without uncertainty resemble all samples equally, and then chance decides.
    shuffled = np.random.default_rng(0).permutation(len(curves))
    return shuffled[linear_sum_assignment(cdist(given, fitted[shuffled], "sqeuclidean"))[1]]
