"""The log marginal likelihood at many noise levels, for the price of one eigendecomposition.

If k(x, x) = U diag(λ) Uᵀ, then adding noise keeps U and turns each λᵢ into λᵢ + σ_n². With
c = Uᵀy, the data fit is −½ Σ cᵢ²/(λᵢ + σ_n²) and the complexity is −½ Σ log(λᵢ + σ_n²).
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from .checks import Array, ArrayLike, finite, observations
from .kernels import Kernel

__all__ = ["Spectra"]


class Spectra:
    """Several kernels' matrices on one set of observations, for a GP of mean zero."""

    def __init__(self, kernels: Sequence[Kernel], x: ArrayLike, y: ArrayLike) -> None:
        x, y, _ = observations(x, y)
        values, vectors = np.linalg.eigh(np.array([kernel(x) for kernel in kernels]))
        self._variances = np.maximum(values, 0)  # rounding can take one just below zero
        self._squares = np.square(y @ vectors)

    def terms(self, noises: ArrayLike) -> tuple[Array, Array, float]:
        """As `Posterior.terms`, but without jitter. The arrays are (noises, kernels)."""
        noises = finite("noises", noises).reshape(-1, 1, 1)
        if (noises <= 0).any():
            raise ValueError(f"noises must all be positive, but one is {noises.min():g}")
        variances = self._variances + noises**2
        return (
            -0.5 * (self._squares / variances).sum(axis=-1),
            -0.5 * np.log(variances).sum(axis=-1),
            -0.5 * variances.shape[-1] * math.log(2 * math.pi),
        )
