"""The value of learning one input: EVPPI, by regression (Strong, Oakley and Brennan 2014)."""

import numpy as np

from alzcli.demography import Array
from alzcli.economics.decisions import evpi

FEWEST_DRAWS = 100
"""With fewer, the smoother's own noise is as large as most of the values."""
_DRAWS_A_KNOT = 25
_MOST_KNOTS = 8


def evppi(net_benefit: Array, values: Array) -> float:
    """``net_benefit`` is (draw, strategy), and ``values`` the input's, by draw."""
    gain = net_benefit - net_benefit[:, [net_benefit.mean(axis=0).argmax()]]
    return min(evpi(_smoothed(gain, values)), evpi(net_benefit))


def _smoothed(gain: Array, values: Array) -> Array:
    """Each strategy's regression spline, with as many terms as its Bayesian criterion prefers.

    A constant is among the choices, so an input that bears on nothing is worth exactly 0. The rows
    come back in the order of the input, which is all the same to EVPI.
    """
    from scipy.interpolate import make_lsq_spline

    order = np.argsort(values, kind="stable")
    x, gain = values[order], gain[order]
    distinct = np.unique(x)
    most = min(_MOST_KNOTS, len(distinct) // _DRAWS_A_KNOT)
    best = np.broadcast_to(gain.mean(axis=0), gain.shape)

    def criterion(fitted: Array, terms: int) -> Array:
        error = np.maximum(((gain - fitted) ** 2).mean(axis=0), 1e-300)
        return len(x) * np.log(error) + terms * np.log(len(x))

    lowest = criterion(best, 1)
    for degree, knots in [(1, 0), (2, 0), *((3, count) for count in range(most + 1))]:
        if degree >= len(distinct):
            break
        inner = np.quantile(distinct, np.arange(1, knots + 1) / (knots + 1))
        edges = np.concatenate([[x[0]] * (degree + 1), inner, [x[-1]] * (degree + 1)])
        fitted = make_lsq_spline(x, gain, edges, degree)(x)
        score = criterion(fitted, degree + 1 + knots)
        best, lowest = np.where(score < lowest, fitted, best), np.minimum(score, lowest)
    return best
