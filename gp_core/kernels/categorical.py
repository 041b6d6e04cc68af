"""A kernel for inputs whose values are names, such as solvents, which have no order."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..checks import Array
from .base import Kernel
from .parameters import parameter


@dataclass(frozen=True)
class Categorical(Kernel):
    """exp(−h/ℓ), where h counts the inputs in which two points differ.

    Any distinct numbers can stand for the categories. A long ℓ says that the category matters
    little. It has no amplitude, so multiply it by a kernel that has one.
    """

    lengthscale: float = parameter(1.0, kind="category")

    def _differences(self, a: Array, b: Array) -> Array:
        return np.asarray(sum(np.not_equal.outer(a[:, d], b[:, d]) for d in range(a.shape[1])))

    def matrix(self, a: Array, b: Array) -> Array:
        return np.exp(-self._differences(a, b) / self.lengthscale)

    def diagonal(self, a: Array) -> Array:
        return np.ones(len(a))

    def derivatives(self, x: Array) -> Iterator[Array]:
        yield (k := self.matrix(x, x))
        yield k * self._differences(x, x) / self.lengthscale**2
