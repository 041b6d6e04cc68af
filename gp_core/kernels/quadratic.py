"""A kernel whose draws are the quadratic surfaces that experimenters fit to their runs."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..checks import Array, ArrayLike, per_dimension, points
from .base import Kernel
from .parameters import parameter


@dataclass(frozen=True)
class Quadratic(Kernel):
    """Surfaces of the second degree over a box, of a size that does not grow with the inputs.

    The box has this `centre` and `width`. One width from its centre, a surface goes flat.
    """

    amplitude: float = 1.0
    centre: float | Sequence[float] = parameter(0.5, signed=True, fixed=True)
    width: float | Sequence[float] = parameter(1.0, fixed=True)

    def _standard(self, x: Array) -> Array:
        """u, which has a mean of 0 and a variance of 1 over the box."""
        shares = (x - per_dimension("centre", self.centre, x)) / per_dimension(
            "width", self.width, x
        )
        return 12**0.5 * np.minimum(np.maximum(shares, -1), 1)

    def _formula(self, u: Array, v: Array, dot: Callable[[Array, Array], Array]) -> Array:
        """`dot` sums products over the inputs, for each pair of points."""
        d, bend_u, bend_v = u.shape[1], u**2 - 1, v**2 - 1
        slopes, bends = dot(u, v), dot(bend_u, bend_v)
        bowl = dot(bend_u.sum(axis=1, keepdims=True), bend_v.sum(axis=1, keepdims=True))
        twists = (slopes**2 - dot(u**2, v**2)) / max(2 * (d - 1), 1)  # Σ uᵢuⱼvᵢvⱼ over i ≠ j
        return self.amplitude**2 * (1 + (slopes + bends + 3 * bowl + twists) / d)

    def matrix(self, a: Array, b: Array) -> Array:
        """A height, each input's slope and bend, a bowl of them all, and each pair's twist."""
        return self._formula(self._standard(a), self._standard(b), lambda p, q: p @ q.T)

    def diagonal(self, a: ArrayLike) -> Array:
        u = self._standard(points("a", a))
        return self._formula(u, u, lambda p, q: np.sum(p * q, axis=1))

    def derivatives(self, x: Array) -> Iterator[Array]:
        yield (k := self.matrix(x, x))
        yield k * (2 / self.amplitude)
