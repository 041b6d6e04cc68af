"""Cholesky factors, triangular solves and Gaussian draws, in NumPy alone."""

from __future__ import annotations

import numpy as np

from ._checks import Array, whole

# Multiples of the kernel's variance. The first leaves about six digits of a float to solve with.
JITTERS = tuple(10.0**power for power in range(-10, -1))


def _factor(matrix: Array, shift: float | Array) -> Array | None:
    """The Cholesky factor of matrix + shift·I, or None if that is not positive definite."""
    diagonal = matrix.diagonal().copy()
    np.fill_diagonal(matrix, diagonal + shift)  # borrowed, to spare an n×n copy
    try:
        return np.linalg.cholesky(matrix).astype(float, copy=False)
    except np.linalg.LinAlgError:
        return None
    finally:
        np.fill_diagonal(matrix, diagonal)


def _least_jitter(matrix: Array, noise: float, scale: float | Array) -> tuple[Array, float]:
    for jitter in JITTERS:
        if (factor := _factor(matrix, noise + jitter * scale)) is not None:
            return factor, jitter
    raise ValueError("the kernel's matrix is not positive definite, even with 1% of jitter")


def cholesky(matrix: Array, noise: float = 0.0) -> tuple[Array, float]:
    """L with L Lᵀ = matrix + (noise + jitter)·I, and the least jitter that makes L trustworthy.

    Rounding can let a singular matrix factorise, into nonsense. So to go without jitter, a matrix
    has to stay positive definite when a small margin is taken off its diagonal.
    """
    if not np.isfinite(matrix.diagonal()).all():
        raise ValueError("the kernel's variance overflows: rescale x or lower the amplitude")
    scale = float(matrix.trace()) / max(len(matrix), 1) or 1.0
    margin = JITTERS[0] * scale / 10
    safe = noise > margin or _factor(matrix, noise - margin) is not None
    if safe and (factor := _factor(matrix, noise)) is not None:
        return factor, 0.0
    factor, jitter = _least_jitter(matrix, noise, scale)
    return factor, jitter * scale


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


def normals(count: int, size: int, seed: int) -> Array:
    """(count, size) standard normals. Each row is its own stream, so either side can grow."""
    count, seed = whole("count", count), whole("seed", seed)
    z = np.empty((count, size))
    for k in range(count):
        np.random.default_rng([seed, k]).standard_normal(out=z[k])
    return z


def draw(mean: Array, covariance: Array, prior_variance: Array, z: Array) -> Array:
    """Rows of mean + L z. L is triangular, so a point's value depends on no later point."""
    scale = np.maximum(prior_variance, 1e-290)  # a linear kernel has no variance at its offset
    factor, _ = _least_jitter(covariance, 0.0, scale)
    return mean + z @ factor.T
