"""Is a function a kernel? Only if it gives no weighted sum of values a negative variance."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .checks import Array, ArrayLike
from .kernels import Kernel
from .linalg import try_cholesky

__all__ = ["NegativeDirection", "negative_direction"]

ROUNDING = 1e-9
"""An eigenvalue is negative only if it is below zero by more than this share of K's size."""


class NegativeDirection(NamedTuple):
    """The sum Σ wᵢ f(xᵢ) with these `weights` would have the variance wᵀKw = `eigenvalue`."""

    eigenvalue: float
    weights: Array


def negative_direction(kernel: Kernel, x: ArrayLike) -> NegativeDirection | None:
    """The least eigenvalue of K = kernel(x) and its eigenvector, if that eigenvalue is negative."""
    k = kernel(x)
    slack = ROUNDING * len(k) * np.abs(k).max(initial=0)
    if np.abs(k - k.T).max(initial=0) > slack:
        raise ValueError("kernel must be symmetric, but k(a, b) differs from k(b, a)")
    if try_cholesky(k, slack) is not None:  # much quicker than the eigenvalues
        return None
    values, vectors = np.linalg.eigh(k)
    return NegativeDirection(float(values[0]), vectors[:, 0]) if values[0] < -slack else None
