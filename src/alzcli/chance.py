"""Random numbers that depend only on the seed and on what they are for."""

import zlib
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from alzcli.demography import Array

Z_95 = 1.959964
_BLOCK = 25


def stream(seed: int, *names: str) -> np.random.Generator:
    """A generator for one purpose, so that no quantity's draws depend on another's."""
    return np.random.default_rng([seed, *(zlib.crc32(name.encode()) for name in names)])


def quantiles(seed: int, name: str, draws: int) -> Array:
    """Uniform numbers, of which each 25 in turn hold one from every 25th of the range.

    So a short run is well spread, and more draws leave the earlier ones as they were.
    """
    random, values = stream(seed, name), np.empty((-(-draws // _BLOCK), _BLOCK))
    for block in values:
        block[:] = (random.permutation(_BLOCK) + random.random(_BLOCK)) / _BLOCK
    return values.ravel()[:draws]


def as_normal(uniform: Array) -> Array:
    """The standard normals at these quantiles."""
    normal = NormalDist()
    return np.array([normal.inv_cdf(max(each, 1e-9)) for each in uniform])


@lru_cache(maxsize=64)
def deviates(seed: int, name: str, draws: int) -> Array:
    """Standard normals at those ``quantiles``."""
    values = as_normal(quantiles(seed, name, draws))
    values.flags.writeable = False  # It is cached.
    return values
