"""Is a function a kernel? Only if it gives no weighted sum of values a negative variance."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .checks import Array, ArrayLike, points
from .gp import GP
from .kernels import Kernel
from .linalg import try_cholesky

__all__ = ["NegativeDirection", "is_kernel", "last_valid", "negative_direction"]

ROUNDING = 1e-9
"""An eigenvalue is negative only if it is below zero by more than this share of K's size."""


class NegativeDirection(NamedTuple):
    """The sum Σ wᵢ f(xᵢ) with these `weights` would have the variance wᵀKw = `eigenvalue`."""

    eigenvalue: float
    weights: Array


def _slack(k: Array) -> float:
    return float(ROUNDING * len(k) * np.abs(k).max(initial=0))


def negative_direction(kernel: Kernel, x: ArrayLike) -> NegativeDirection | None:
    """The least eigenvalue of K = kernel(x) and its eigenvector, if that eigenvalue is negative."""
    k = kernel(x)
    slack = _slack(k)
    if np.abs(k - k.T).max(initial=0) > slack:
        raise ValueError("kernel must be symmetric, but k(a, b) differs from k(b, a)")
    if try_cholesky(k, slack) is not None:  # much quicker than the eigenvalues
        return None
    values, vectors = np.linalg.eigh(k)
    return NegativeDirection(float(values[0]), vectors[:, 0]) if values[0] < -slack else None


def is_kernel(kernel: Kernel, x: ArrayLike) -> bool:
    """Whether K = kernel(x) can be computed, is symmetric, and has no negative eigenvalue."""
    x = points("x", x)
    try:
        k = kernel(x)
    except ValueError:
        return False
    slack = _slack(k)
    if np.abs(k - k.T).max(initial=0) > slack:
        return False
    return not k.any() or try_cholesky(k, slack) is not None


def last_valid(gp: GP, safe: Mapping[str, float], x: ArrayLike, digits: int = 4) -> GP:
    """Where a kernel stops being valid on `x`, as parameters go from `safe` values to `gp`'s own.

    It bisects the straight line between the two, and tries only values of so many `digits`.
    """
    best, own = gp.with_parameters(safe), gp.parameters
    if not is_kernel(best.kernel, x):
        raise ValueError(f"safe must give a valid kernel, and {dict(safe)} does not")
    low, high = 0.0, 1.0
    for _ in range(4 * digits):  # four halvings gain more than a digit
        share = (low + high) / 2
        between = {name: value + share * (own[name] - value) for name, value in safe.items()}
        tried = gp.with_parameters({name: float(f"{v:.{digits}g}") for name, v in between.items()})
        if is_kernel(tried.kernel, x):
            best, low = tried, share
        else:
            high = share
    return best
