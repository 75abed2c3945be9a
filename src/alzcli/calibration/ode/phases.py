"""The stages before dementia as a chain of exponential phases, which keeps the ODE linear."""

import math

import numpy as np

from alzcli.assumptions.disease import Disease
from alzcli.demography import Array


def preclinical(disease: Disease, exit: str) -> tuple[Array, Array]:
    """Each phase's exit rate, and the share of its exits that go on to another phase.

    They have the Weibull's mean m and variance v m^2. For v under 1 there are n = 1/v equal phases,
    rounded up, and some people skip the last: at the defaults, two of 3.79 years, and a third skip
    the second. Of the chains with that mean and variance, this one is also nearly as skewed as the
    Weibull, which decides how far dementia lags behind an onset that rises with age. For a wider
    Weibull, the second phase is the longer.
    """
    mean, shape = disease.preclinical_years, disease.weibull_shape
    if exit == "constant":
        return np.array([1 / mean]), np.zeros(1)
    v = math.gamma(1 + 2 / shape) / math.gamma(1 + 1 / shape) ** 2 - 1
    if v > 1 - 1e-6:
        return np.array([2, 1 / v]) / mean, np.array([1 / (2 * v), 0])
    n = math.ceil(1 / v)
    skipping = (n * v - math.sqrt(n * (1 + v) - n * n * v)) / (1 + v)
    return np.full(n, (n - skipping) / mean), np.append(np.ones(n - 2), [1 - skipping, 0])


def generators(diseases: list[Disease], exit: str) -> Array:
    """(draw, from, to): rates among the phases, then MCI, then dementia, which no one leaves.

    A draw with fewer phases than another has some that no one enters.
    """
    chains = [preclinical(disease, exit) for disease in diseases]
    size = max(len(rates) for rates, _ in chains) + 2
    matrices = np.zeros((len(diseases), size, size))
    for matrix, (rates, going_on), disease in zip(matrices, chains, diseases, strict=True):
        phase = np.arange(len(rates))
        matrix[phase, phase] = -rates
        matrix[phase, phase + 1] = rates * going_on
        matrix[phase, -2] += rates * (1 - going_on)
        matrix[-2, -2:] = np.array([-1, 1]) / disease.mci_years
    return matrices


def exponential(matrices: Array) -> Array:
    """Of a stack of small matrices, by scaling and squaring. SciPy's takes them one at a time."""
    halvings = max(math.ceil(math.log2(np.abs(matrices).sum(axis=-1).max() + 1e-300)) + 2, 0)
    scaled, eye = matrices / 2**halvings, np.eye(matrices.shape[-1])
    result = eye + scaled / 8
    for order in range(7, 0, -1):
        result = eye + scaled @ result / order
    for _ in range(halvings):
        result = result @ result
    return result
