"""Scales on which a model may see y. Each is increasing, so a better value stays better."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..checks import Array


@dataclass(frozen=True)
class Warp:
    """The scale that leaves y as it is. Another one overrides all three methods."""

    def apply(self, y: Array) -> Array:
        """The values as the model sees them."""
        return y

    def undo(self, z: Array) -> Array:
        """The model's values in the units of y."""
        return z

    def slope(self, y: Array) -> Array:
        """The derivative of `apply` at y."""
        return np.ones_like(y)


@dataclass(frozen=True)
class Logarithm(Warp):
    """g·log(y/g). With that factor, a noise is in the units of y where y is near g, `typical`."""

    typical: float = 1.0

    def apply(self, y: Array) -> Array:
        return self.typical * np.log(np.maximum(y / self.typical, 1e-200))

    def undo(self, z: Array) -> Array:
        return self.typical * np.exp(np.clip(z / self.typical, -200, 200))

    def slope(self, y: Array) -> Array:
        return self.typical / y


@dataclass(frozen=True)
class Compression(Warp):
    """Leaves good values of y alone, and puts those worse than `knee` on a logarithmic scale.

    A few terrible values would otherwise set the amplitude, and drown the detail near the optimum.
    `scale` is negative when maximising.
    """

    knee: float
    scale: float

    def _split(self, y: Array) -> tuple[Array, Array]:
        excess = np.maximum((y - self.knee) / self.scale, 0)
        return np.where(excess > 0, self.knee, y), excess

    def apply(self, y: Array) -> Array:
        kept, excess = self._split(y)
        return kept + self.scale * np.log1p(excess)

    def undo(self, z: Array) -> Array:
        kept, excess = self._split(z)
        return kept + self.scale * np.expm1(np.minimum(excess, 230))

    def slope(self, y: Array) -> Array:
        return 1 / (1 + self._split(y)[1])
