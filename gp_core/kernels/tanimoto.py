"""A kernel for sets, such as the fragments that a molecule's fingerprint lists."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..checks import Array, ArrayLike, points
from ..linalg import dot_products
from .base import Kernel


@dataclass(frozen=True)
class Tanimoto(Kernel):
    """The share of two fingerprints' bits that they have in common (Ralaivola and others, 2005).

    An input is a row of zeros and ones, or of counts. Two empty rows are taken to be alike.
    """

    amplitude: float = 1.0

    def matrix(self, a: Array, b: Array) -> Array:
        """σ_f² a·b / (a·a + b·b − a·b). For bits, that is those in both over those in either."""
        if (least := min(a.min(), b.min())) < 0:
            raise ValueError(f"x must hold bits or counts for Tanimoto, not {least:g}")
        both = dot_products(a, b)
        either = np.sum(a**2, axis=1)[:, None] + np.sum(b**2, axis=1) - both
        similarity = np.divide(both, either, out=np.ones(both.shape), where=either > 0)
        return self.amplitude**2 * similarity

    def diagonal(self, a: ArrayLike) -> Array:
        return np.full(len(points("a", a)), self.amplitude**2)

    def derivatives(self, x: Array) -> Iterator[Array]:
        yield (k := self.matrix(x, x))
        yield k * (2 / self.amplitude)
