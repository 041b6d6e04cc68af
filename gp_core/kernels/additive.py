"""A kernel for a function that is a sum of curves, one for each input."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..checks import Array, ArrayLike, points
from .base import Kernel


@dataclass(frozen=True)
class Additive(Kernel):
    """The average of an RBF along each input. It is a quicker `sum(RBF().on(d) for d in …)`.

    Two points are alike as far as they agree in any input, where an RBF needs them to agree in all.
    """

    lengthscale: float = 1.0
    amplitude: float = 1.0

    def matrix(self, a: Array, b: Array) -> Array:
        """σ_f² times the mean over d of exp(−(a_d − b_d)²/2ℓ²)."""
        total = np.zeros((len(a), len(b)))
        for u, v in zip(a.T / self.lengthscale, b.T / self.lengthscale, strict=True):
            total += np.exp(-0.5 * np.subtract.outer(u, v) ** 2)
        return self.amplitude**2 * total / a.shape[1]

    def diagonal(self, a: ArrayLike) -> Array:
        return np.full(len(points("a", a)), self.amplitude**2)
