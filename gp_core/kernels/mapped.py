"""A kernel that sees its inputs through a function."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ..checks import Array, ArrayLike, points
from .base import Kernel


@dataclass(frozen=True)
class Mapped(Kernel):
    """k(g(x), g(x′)), where g is `function`. It maps (n, d) inputs to as many rows of others."""

    kernel: Kernel
    function: Callable[[Array], Array]

    def matrix(self, a: Array, b: Array) -> Array:
        return self.kernel(self.function(a), self.function(b))

    def diagonal(self, a: ArrayLike) -> Array:
        a = points("a", a)
        return self.kernel.diagonal(self.function(a) if len(a) else a)

    def derivatives(self, x: Array) -> Iterator[Array]:
        return self.kernel.derivatives(self.function(x))
