"""Gaussian draws that stay put while a model, its grid or their number changes."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from .checks import Array
from .linalg import factor_or_none

_STRIDE = 0x9E3779B97F4A7C15F39CC0605CEDC835  # 2¹²⁸ over the golden ratio: streams start far apart


@lru_cache(maxsize=1)  # a moving slider asks for the same ones again and again
def normals(count: int, size: int, seed: int) -> Array:
    """(count, size) standard normals. Each row is its own stream, so either side can grow."""
    bits = np.random.PCG64(seed)
    rng, origin, z = np.random.Generator(bits), bits.state, np.empty((count, size))
    for k in range(count):
        bits.state = origin
        bits.advance(k * _STRIDE % 2**128)
        z[k] = rng.standard_normal(size)
    return z


def draw(mean: Array, covariance: Array, prior_variance: Array, z: Array) -> Array:
    """Rows of mean + L z. L is triangular, so a point's value depends on no later point.

    The jitter is written into `covariance`, which saves a copy.
    """
    scale = np.maximum(prior_variance, 1e-290)  # a linear kernel has no variance at its offset
    variances = covariance.diagonal().copy()
    for power in range(-10, -1):
        np.fill_diagonal(covariance, variances + 10.0**power * scale)
        if (lower := factor_or_none(covariance)) is not None:
            return mean + z @ lower.T
    raise ValueError("the kernel's matrix is not positive definite, even with 1% of jitter")
