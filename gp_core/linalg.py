"""Cholesky factors and triangular solves, in NumPy alone."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .checks import Array

__all__ = [
    "blocks",
    "cholesky",
    "dot_products",
    "noise_floor",
    "solve_lower",
    "solve_transposed",
    "try_cholesky",
]


def with_diagonal_added(matrix: Array, added: float | Array) -> Array:
    shifted = matrix.copy()
    shifted.reshape(-1)[:: len(matrix) + 1] += added  # a view of the diagonal
    return shifted


def try_cholesky(matrix: Array, added: float | Array) -> Array | None:
    """The Cholesky factor of matrix + diag(added), or None if that is not positive definite."""
    return factor_or_none(with_diagonal_added(matrix, added))


def factor_or_none(matrix: Array) -> Array | None:
    try:
        # The matrix is symmetric, and LAPACK reads its transpose faster.
        factor = np.linalg.cholesky(matrix.T).astype(float, copy=False)
    except np.linalg.LinAlgError:
        return None
    # WebAssembly has no floating-point flags, so there NumPy gives NaN instead of raising.
    return None if np.isnan(factor.diagonal()).any() else factor


def noise_floor(variances: Array) -> float:
    """The least noise variance that is safe beside these prior variances: 10⁻¹⁰ of their mean.

    That leaves about six of a float's sixteen digits to solve with.
    """
    mean = float((variances / len(variances)).sum())
    return 1e-10 * (mean or 1.0)


def cholesky(
    k: Array,
    noise: float | Array = 0.0,
    factorise: Callable[[Array, float | Array], Array | None] = try_cholesky,
) -> tuple[Array, float]:
    """L with L Lᵀ = K + diag(noise + jitter), and the jitter. Both `noise` and it are variances."""
    floor = noise_floor(k.diagonal())
    least = float(np.asarray(noise).min(initial=np.inf))

    # Rounding can let a singular matrix factorise, into nonsense. So to go without jitter, a
    # matrix with little noise must still factorise with the floor taken off its diagonal.
    safe = least >= floor or factorise(k, noise - floor) is not None
    if safe and (lower := factorise(k, noise)) is not None:
        return lower, 0.0

    # Otherwise top the noise up to the floor, then to ten times the floor, and so on.
    for power in range(9):
        jitter = floor * 10**power - least
        if jitter > 0 and (lower := factorise(k, noise + jitter)) is not None:
            return lower, jitter
    raise ValueError("the kernel's matrix is not positive definite, even with 1% of jitter")


def factor_precision(matrix: Array, added: float = 0.0) -> Array:
    """The Cholesky factor of matrix + added·I, a precision whose eigenvalues are at least 1.

    Such a matrix needs no noise floor, so it gets jitter only if rounding makes it fail.
    """
    factor = try_cholesky(matrix, added)
    return cholesky(matrix, added)[0] if factor is None else factor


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


def blocks(n: int, size: int = 2000) -> list[slice]:
    """Slices that cover n rows, so that memory does not grow with n.

    The size is no power of two: rows of such a length evict each other from a processor's cache.
    """
    return [slice(start, start + size) for start in range(0, n, size)]


def dot_products(a: Array, b: Array) -> Array:
    """a bᵀ. If a is nearly all zeros, as fingerprints are, a browser gains by skipping those."""
    if np.count_nonzero(a) > a.size / 10:
        return a @ b.T
    columns, products = b.T.copy(), np.empty((len(a), len(b)))
    for i, row in enumerate(a):
        used = np.flatnonzero(row)
        products[i] = row[used] @ columns[used]
    return products
