"""The linear algebra of `fit`'s inner loop, on SciPy's LAPACK."""

from __future__ import annotations

import numpy as np

from .checks import Array
from .linalg import with_diagonal_added


def try_cholesky(matrix: Array, added: float | Array) -> Array | None:
    """As `linalg.try_cholesky`. In a browser, SciPy's LAPACK is much faster than NumPy's."""
    from scipy.linalg import lapack

    lower, failed = lapack.dpotrf(with_diagonal_added(matrix, added).T, lower=1, overwrite_a=1)
    return None if failed else lower


def solve(lower: Array, y: Array) -> tuple[Array, Array]:
    """K⁻¹y and K⁻¹, given the Cholesky factor of K. It overwrites `lower`."""
    from scipy.linalg import lapack

    alpha = lapack.dpotrs(lower, y, lower=1)[0]
    half = lapack.dpotri(lower, lower=1, overwrite_c=1)[0]  # one triangle, and zeros in the other
    np.fill_diagonal(half, half.diagonal() / 2)
    return alpha, half.T + half
