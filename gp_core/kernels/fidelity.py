"""One kernel for a costly function and a cheap imitation of it (Kennedy and O'Hagan, 2000)."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..checks import Array, ArrayLike, finite, points
from .base import Kernel
from .parameters import parameter
from .standard import RBF


@dataclass(frozen=True)
class Fidelity(Kernel):
    """f_true(x) = ρ f_cheap(x) + δ(x), where f_cheap and δ are independent GPs.

    `cheap` and `difference` are their kernels. The last column of the inputs is the level: 0 for
    the cheap function, and 1 for the true one. With ρ = 0, the one says nothing of the other.
    """

    cheap: Kernel = field(default_factory=RBF)
    difference: Kernel = field(default_factory=RBF)
    rho: float = parameter(1.0, signed=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in "cheap", "difference":
            if not isinstance(kernel := getattr(self, name), Kernel):
                raise TypeError(f"{name} must be a kernel such as RBF(), not {kernel!r}")

    @staticmethod
    def at(x: ArrayLike, level: ArrayLike) -> Array:
        """The (n, d + 1) inputs that stand for x at one level, or at a level for each point."""
        x, level = points("x", x), finite("level", level)
        if level.shape not in ((), (len(x),)) or ((level != 0) & (level != 1)).any():
            raise ValueError(f"level must be 0 or 1, or one of those for each row of x: {level}")
        return np.column_stack([x, np.broadcast_to(level, len(x))])

    def matrix(self, a: Array, b: Array) -> Array:
        """k_c between cheap values, ρ k_c across the levels, and ρ² k_c + k_δ between true ones."""
        (a, a_true), (b, b_true) = _split(a), _split(b)
        scale = np.outer(np.where(a_true, self.rho, 1), np.where(b_true, self.rho, 1))
        return scale * self.cheap(a, b) + np.outer(a_true, b_true) * self.difference(a, b)

    def diagonal(self, a: ArrayLike) -> Array:
        if not len(a := points("a", a)):
            return np.empty(0)
        a, true = _split(a)
        cheap = self.cheap.diagonal(a)
        return np.where(true, self.rho**2 * cheap + self.difference.diagonal(a), cheap)


def _split(x: Array) -> tuple[Array, ArrayLike]:
    """The inputs without their level, and whether each is of the true function."""
    level = x[:, -1]
    if x.shape[1] < 2 or ((level != 0) & (level != 1)).any():
        raise ValueError("x must end in a column of levels, 0 or 1: use Fidelity.at(x, level)")
    return x[:, :-1], level == 1
