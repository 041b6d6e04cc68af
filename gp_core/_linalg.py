"""Cholesky factors, triangular solves and Gaussian draws, in NumPy alone."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from ._checks import Array

# Multiples of the kernel's variance. The first leaves about six digits of a float to solve with.
JITTERS = tuple(10.0**power for power in range(-10, -1))
_STRIDE = 0x9E3779B97F4A7C15F39CC0605CEDC835  # 2¹²⁸ over the golden ratio: streams start far apart


def try_cholesky(matrix: Array, shift: float | Array) -> Array | None:
    """The Cholesky factor of matrix + shift·I, or None if that is not positive definite."""
    diagonal = matrix.diagonal().copy()
    matrix.flat[:: len(matrix) + 1] += shift  # borrowed, to spare an n×n copy
    try:
        factor = np.linalg.cholesky(matrix).astype(float, copy=False)
        # WebAssembly has no floating-point flags, so there NumPy gives NaN instead of raising.
        return None if np.isnan(factor.diagonal()).any() else factor
    except np.linalg.LinAlgError:
        return None
    finally:
        matrix.flat[:: len(matrix) + 1] = diagonal


def _least_jitter(matrix: Array, scale: float | Array, least: float = 0.0) -> tuple[Array, float]:
    for jitter in JITTERS:
        if jitter >= least and (factor := try_cholesky(matrix, jitter * scale)) is not None:
            return factor, jitter
    raise ValueError("the kernel's matrix is not positive definite, even with 1% of jitter")


def mean_variance(diagonal: Array) -> float:
    """The scale against which jitter is measured."""
    scale = float(diagonal.sum()) / max(len(diagonal), 1)
    if not math.isfinite(scale):
        raise ValueError("the kernel's variance overflows: rescale x or lower the amplitude")
    return scale or 1.0


def cholesky(matrix: Array, noise: float = 0.0) -> tuple[Array, float]:
    """L with L Lᵀ = matrix + (noise + jitter)·I, and the least jitter that makes L trustworthy.

    Rounding can let a singular matrix factorise, into nonsense. So to go without jitter, a matrix
    has to stay positive definite with a small margin taken off its diagonal. Jitter only tops the
    noise up to that margin, so nothing jumps as the noise falls through it.
    """
    scale = mean_variance(matrix.diagonal())
    margin = JITTERS[0] * scale
    safe = noise >= margin or try_cholesky(matrix, noise - margin) is not None
    if safe and (factor := try_cholesky(matrix, noise)) is not None:
        return factor, 0.0
    factor, total = _least_jitter(matrix, scale, least=noise / scale)
    return factor, total * scale - noise


def solve_lower(lower: Array, b: Array) -> Array:
    """L⁻¹b by forward substitution, half of the rows at a time. NumPy has no triangular solver."""
    if len(lower) <= 48:
        # Reversed, L is upper triangular, which the general solver takes without swapping rows.
        return np.ascontiguousarray(np.linalg.solve(lower[::-1, ::-1], b[::-1])[::-1], dtype=float)
    half = len(lower) // 2
    top = solve_lower(lower[:half, :half], b[:half])
    bottom = solve_lower(lower[half:, half:], b[half:] - lower[half:, :half] @ top)
    return np.concatenate([top, bottom])


def solve_transposed(lower: Array, b: Array) -> Array:
    """L⁻ᵀb: back substitution is forward substitution in reverse order."""
    return solve_lower(lower.T[::-1, ::-1], b[::-1])[::-1].copy()


@lru_cache(maxsize=1)  # a moving slider asks for the same ones again and again
def normals(count: int, size: int, seed: int) -> Array:
    """(count, size) standard normals. Each row is its own stream, so either side can grow."""
    bits = np.random.PCG64(seed)
    rng, origin, z = np.random.Generator(bits), bits.state, np.empty((count, size))
    for k in range(count):
        bits.state = origin
        bits.advance(k * _STRIDE % 2**128)
        rng.standard_normal(out=z[k])
    return z


def draw(mean: Array, covariance: Array, prior_variance: Array, z: Array) -> Array:
    """Rows of mean + L z. L is triangular, so a point's value depends on no later point."""
    scale = np.maximum(prior_variance, 1e-290)  # a linear kernel has no variance at its offset
    factor, _ = _least_jitter(covariance, scale)
    return mean + z @ factor.T
