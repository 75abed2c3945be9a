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


@lru_cache(maxsize=64)
def deviates(seed: int, name: str, draws: int) -> Array:
    """Standard normals, of which each 25 in turn hold one from every 25th of the distribution.

    So a short run is well spread, and more draws leave the earlier ones as they were.
    """
    random, quantiles = stream(seed, name), np.empty((-(-draws // _BLOCK), _BLOCK))
    for block in quantiles:
        block[:] = (random.permutation(_BLOCK) + random.random(_BLOCK)) / _BLOCK
    values = np.array([NormalDist().inv_cdf(max(each, 1e-9)) for each in quantiles.flat[:draws]])
    values.flags.writeable = False  # It is cached.
    return values
