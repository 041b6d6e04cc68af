"""The basis that m inducing points z give: φ(x) = L⁻¹k(z, x), where L Lᵀ = k(z, z)."""

from __future__ import annotations

import copy
from collections.abc import Generator, Iterator
from typing import Self

import numpy as np

from ..checks import Array, ArrayLike, observations, room_for, whole
from ..gp import GP, Belief
from ..linalg import cholesky, solve_lower, solve_transposed
from .basis import BasisModel


class InducingModel(BasisModel):
    """`inducing` is their (m, d) positions, or how many to pick from x, spread out."""

    def __init__(
        self,
        gp: GP,
        x: ArrayLike,
        y: ArrayLike,
        inducing: int | ArrayLike = 200,
        errors: ArrayLike | None = None,
    ) -> None:
        list(self._build(gp, x, y, inducing, errors))

    @classmethod
    def in_steps(
        cls,
        gp: GP,
        x: ArrayLike,
        y: ArrayLike,
        inducing: int | ArrayLike = 200,
        errors: ArrayLike | None = None,
    ) -> Generator[float, None, Self]:
        """The same model, for a program with one thread: yields the share done, then returns it."""
        model = cls.__new__(cls)
        yield from model._build(gp, x, y, inducing, errors)
        return model

    def _build(
        self, gp: GP, x: ArrayLike, y: ArrayLike, inducing: ArrayLike, errors: ArrayLike | None
    ) -> Iterator[float]:
        super().__init__(gp, x, y, errors)
        self.inducing = inducing_points(self, inducing, self.x)
        self._lower, self.jitter = cholesky(gp.kernel(self.inducing))
        yield from self._regress(len(self.inducing))

    def extended(self, x: ArrayLike, y: ArrayLike, errors: ArrayLike | None = None) -> Self:
        """A new model with these rows too, and the same inducing points. It reads only these."""
        model = copy.copy(self)
        model._add_rows(*observations(self.inputs("x", x), y, errors))
        return model

    def _add_rows(self, x: Array, y: Array, errors: Array) -> None:
        if not len(y):
            return
        start = len(self.y)
        self.x = np.concatenate([self.x, x]) if start else x.copy()
        self.y, self.errors = np.append(self.y, y), np.append(self.errors, errors)
        self.x.flags.writeable = self.y.flags.writeable = self.errors.flags.writeable = False
        list(self._regress(len(self.inducing), start))

    @property
    def alpha(self) -> Array:
        """The mean is the prior's plus Σⱼ αⱼ k(zⱼ, ·)."""
        return solve_transposed(self._lower, self._weights)

    def _basis(self, x: Array) -> Array:
        return solve_lower(self._lower, self.gp.kernel(self.inducing, x))


def inducing_points(model: Belief, inducing: int | ArrayLike, x: Array) -> Array:
    """A model's read-only inducing points: the given positions, or that many rows of x."""
    remedy = "Use fewer inducing points."
    if np.isscalar(inducing):
        count = min(whole("inducing", inducing, least=1), len(x))
        room_for(count, 6, remedy)
        positions = _spread_out(x, count)
    else:
        positions = model.inputs("inducing", inducing)
        room_for(len(positions), 6, remedy)
    positions.setflags(write=False)
    return positions


def _spread_out(x: Array, count: int) -> Array:
    """Up to `count` distinct rows of x, each the farthest from those before it."""
    if not count:
        return x[:0]
    span = np.ptp(x, axis=0)
    unit = ((x - x.min(axis=0)) / np.where(span > 0, span, 1)).T.copy()
    chosen: list[int] = []
    distance = np.full(len(x), np.inf)
    while len(chosen) < count and distance[farthest := int(distance.argmax())] > 0:
        chosen.append(farthest)
        gaps = unit - unit[:, [farthest]]
        np.minimum(distance, np.einsum("ij,ij->j", gaps, gaps), out=distance)
    return x[chosen]
