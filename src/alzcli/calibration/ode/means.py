"""Each age group's mean share in each stage, for a cohort that is all susceptible at 30.

Background mortality takes every stage alike, so it is left out until the ages are weighted. With
the onset hazard h and excess mortality f constant within each group, and ages a step apart:

    S(a) = exp(-integral of h)                  susceptible
    M(a) = sum_u onsets(u) k_M(a - u)           in MCI
    C(a) = sum_u onsets(u) k_C(a - u)           have reached dementia
    D(a) = sum_u dC(u) exp(-integral_u^a f)     alive with dementia
    B(a) = 1 - S - M - C                        preclinical

The kernels k are the chain of ``phases``, solved exactly for onsets spread evenly over a step. So
the number of phases costs a fit nothing. A group's mean weights its ages by their survivors, and
the last group runs to 110.

``stages`` takes NumPy's or JAX's arrays, so the sampler and the draws share one solution.
"""

from typing import Any, NamedTuple

import numpy as np

from alzcli.calibration.ode.phases import exponential
from alzcli.demography import GROUP_YEARS, N_GROUPS, Array

PER_GROUP = 6
STEP = GROUP_YEARS / PER_GROUP
GROUP = np.minimum(np.arange((N_GROUPS + 2) * PER_GROUP) // PER_GROUP, N_GROUPS - 1)
"""Of each step. There is one more age than there are steps."""

_IN_GROUP = np.eye(N_GROUPS)[:, GROUP]
EXPOSURE = STEP * np.pad(np.cumsum(_IN_GROUP, axis=1), [(0, 0), (1, 0)])
"""(group, age): years spent in each group by each age."""
UP_TO = np.triu(np.ones((len(GROUP), len(GROUP) + 1)), 1)
"""(step, age): 1 for the steps before that age."""


class Kernels(NamedTuple):
    """(..., step of onset, age): the chances of being in MCI, and of having reached dementia."""

    mci: Array
    dementia: Array


class Stages(NamedTuple):
    """Shares of the living."""

    preclinical: Array
    mci: Array
    dementia: Array


def kernels(generators: Array) -> Kernels:
    size = generators.shape[-1]
    # A constant source feeds the first phase for one step.
    fed = np.pad(generators * STEP, [(0, 0), (1, 0), (1, 0)])
    fed[:, 0, 1] = 1.0
    solved = exponential(fed)
    state, step = solved[:, :1, 1:], solved[:, 1:, 1:]
    later = np.zeros((2, len(generators), 2 * len(GROUP)))
    for since in range(len(GROUP)):
        later[:, :, len(GROUP) + since] = state[:, 0, size - 2 :].T
        state = state @ step
    by_onset = np.lib.stride_tricks.sliding_window_view(later, len(GROUP) + 1, axis=-1)
    return Kernels(*np.ascontiguousarray(by_onset[:, :, ::-1]))


def weights(all_cause: Array) -> Array:
    """(age, group): Simpson's rule over each group's survivors. Each column adds up to 1."""
    by_pair = np.zeros((N_GROUPS, len(GROUP) + 1))
    for first in range(0, len(GROUP), 2):
        by_pair[GROUP[first], first : first + 3] += (1, 4, 1)
    by_pair *= np.exp(-all_cause[:, np.newaxis] * EXPOSURE)
    return (by_pair / by_pair.sum(axis=1, keepdims=True)).T


def stages(onset: Any, excess: Any, chain: Kernels, by_age: Array) -> Stages:
    """From hazards by (..., age group), to means by the same. ``by_age`` are the ``weights``."""
    xp = onset.__array_namespace__()
    fallen_ill = -xp.expm1(-onset @ EXPOSURE)
    onsets = xp.diff(fallen_ill, axis=-1)
    mci, reached = onsets @ chain.mci, onsets @ chain.dementia

    survival = xp.exp(-excess @ EXPOSURE)
    in_step = excess @ _IN_GROUP * STEP
    as_if_from_30 = xp.expm1(in_step) / in_step / survival[..., :-1]
    dementia = (xp.diff(reached, axis=-1) * as_if_from_30) @ UP_TO * survival

    alive = 1 - reached + dementia
    parts = fallen_ill - mci - reached, mci, dementia
    return Stages(*((part / alive) @ by_age for part in parts))


def exactly(onset: Array, excess: Array, generators: Array, by_age: Array) -> Stages:
    """The same for (draw, age group), from the whole ODE's matrix exponential, to judge it by."""
    whole = np.pad(generators, [(0, 0), (1, 0), (1, 0)])[np.newaxis].repeat(N_GROUPS, axis=0)
    whole[..., 0, 0], whole[..., 0, 1], whole[..., -1, -1] = -onset.T, onset.T, -excess.T
    steps = exponential(whole * STEP)
    states = [np.broadcast_to(np.eye(whole.shape[-1])[0], (len(onset), 1, whole.shape[-1]))]
    for group in GROUP:
        states.append(states[-1] @ steps[group])
    people = np.concatenate(states, axis=1)
    parts = people[..., 1:-2].sum(axis=-1), people[..., -2], people[..., -1]
    return Stages(*((part / people.sum(axis=-1)) @ by_age for part in parts))
