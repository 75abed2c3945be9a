"""R-hat and effective sample sizes, against ArviZ."""

import numpy as np
import pytest
from arviz_stats.base import array_stats as arviz
from scipy.signal import lfilter

from alzcli.calibration import convergence

pytestmark = pytest.mark.quick

AXES = {"chain_axis": 0, "draw_axis": 1}


def chains(length):
    """Sticky, antithetic, heavy-tailed, tied, and with one chain that is only wider."""
    noise = np.random.default_rng(0).standard_normal((5, 4, length))
    sticky, antithetic = lfilter([1], [1, -0.9], noise[0]), lfilter([1], [1, 0.5], noise[1])
    wider = noise[4] * np.array([1, 1, 1, 3])[:, None]
    return np.stack([sticky, antithetic, noise[2] / noise[3], noise[3].round(1), wider], axis=-1)


@pytest.mark.parametrize("length", [101, 500])
def test_they_are_arvizs(length):
    samples = chains(length)
    np.testing.assert_allclose(convergence.r_hat(samples), arviz.rhat(samples, **AXES))
    bulk = arviz.ess(samples, method="bulk", **AXES)
    np.testing.assert_allclose(convergence.bulk_ess(samples), bulk)
    tail = arviz.ess(samples, method="tail", prob=(0.05, 0.95), **AXES)
    np.testing.assert_allclose(convergence.tail_ess(samples), tail)


def test_a_chain_that_differs_only_in_its_spread_is_caught():
    assert convergence.r_hat(chains(500))[-1] > 1.05
