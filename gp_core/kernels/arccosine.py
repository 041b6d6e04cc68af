"""The kernel of an infinitely wide layer of ReLU units (Cho and Saul, 2009)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..checks import Array, ArrayLike, points
from .base import Kernel
from .parameters import parameter


@dataclass(frozen=True)
class ArcCosine(Kernel):
    """σ_f² E[relu(w·a + b) relu(w·a′ + b)], where w is standard normal and b has the spread `bias`.

    With no bias every unit bends at the origin, so draws along one input have just that corner.
    """

    amplitude: float = 1.0
    bias: float = parameter(0.0, signed=True, fixed=True)

    def matrix(self, a: Array, b: Array) -> Array:
        """σ_f² |a||b| (sin θ + (π − θ) cos θ) / 2π. θ is their angle, with the bias as an input."""
        lengths = np.sqrt(np.outer(*(np.sum(x**2, axis=1) + self.bias**2 for x in (a, b))))
        cosine = np.clip((a @ b.T + self.bias**2) / np.where(lengths > 0, lengths, 1), -1, 1)
        angle = np.arccos(cosine)
        return (
            self.amplitude**2 * lengths * (np.sin(angle) + (np.pi - angle) * cosine) / (2 * np.pi)
        )

    def diagonal(self, a: ArrayLike) -> Array:
        return self.amplitude**2 * (np.sum(points("a", a) ** 2, axis=1) + self.bias**2) / 2
