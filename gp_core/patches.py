"""Many points with fine detail: an exact GP for each patch of the inputs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .checks import Array, ArrayLike, column_names, observations, per_dimension, points, whole
from .gp import GP, Posterior

__all__ = ["Patches"]

Rows = NDArray[np.intp]


class _Cut(NamedTuple):
    """Points up to `value` along an input lie on the `low` side. A number is a patch's index."""

    input: int
    value: float
    low: _Cut | int
    high: _Cut | int


class Patches:
    """The inputs are halved until each patch holds at most half of `size` points.

    A patch's GP has `size` points: its own, the nearest others, and a tenth from all over, which
    carry the long trends. Distances are measured in `scales`, such as the length scales. The
    prediction may step a little between patches. A GP is made when it is needed and is not kept,
    so predict many points in one call.
    """

    def __init__(
        self,
        gp: GP,
        x: ArrayLike,
        y: ArrayLike,
        size: int = 1000,
        errors: ArrayLike | None = None,
        scales: float | tuple[float, ...] = 1.0,
    ) -> None:
        self.gp, self.size = gp, whole("size", size, least=10)
        self.x, self.y, self.errors = observations(x, y, errors)
        self._column_names = column_names(x)
        self._scaled = self.x / per_dimension("scales", scales, self.x)
        self.members: list[Rows] = []
        self._root = self._divide(np.arange(len(self.y)))

    def _divide(self, rows: Rows) -> _Cut | int:
        if len(rows) > self.size // 2:
            widest = int(self._scaled[rows].std(axis=0).argmax())
            values = self.x[rows, widest]
            if len(below_top := values[values < values.max()]):
                value = float(min(np.median(values), below_top.max()))
                low = values <= value
                return _Cut(widest, value, self._divide(rows[low]), self._divide(rows[~low]))
        self.members.append(rows[: self.size // 2])  # only copies of one point can be more
        return len(self.members) - 1

    def _locate(self, node: _Cut | int, grid: Array, rows: Rows) -> Iterator[tuple[int, Rows]]:
        if not len(rows):
            return
        if isinstance(node, int):
            yield node, rows
            return
        low = grid[rows, node.input] <= node.value
        yield from self._locate(node.low, grid, rows[low])
        yield from self._locate(node.high, grid, rows[~low])

    def posterior(self, patch: int) -> Posterior:
        """The patch's GP. Its first points are `members[patch]`."""
        own = self.members[patch]
        low, high = self._scaled[own].min(axis=0), self._scaled[own].max(axis=0)
        distance = np.sum((self._scaled - self._scaled.clip(low, high)) ** 2, axis=1)
        distance[np.linspace(0, len(self.y) - 1, self.size // 10).astype(int)] = -1
        distance[own] = np.inf
        others = np.argsort(distance, kind="stable")[: min(self.size, len(self.y)) - len(own)]
        rows = np.append(own, others)
        return self.gp.condition(self.x[rows], self.y[rows], self.errors[rows])

    def pieces(self, grid: ArrayLike) -> Iterator[tuple[Rows, Posterior]]:
        """For each patch that holds points of the grid: their indices, and its GP."""
        grid = points("grid", grid, self.x.shape[1], self._column_names)
        for patch, rows in self._locate(self._root, grid, np.arange(len(grid))):
            yield rows, self.posterior(patch)

    def predict(self, grid: ArrayLike) -> tuple[Array, Array]:
        """Mean and standard deviation of f, each (m,)."""
        grid = points("grid", grid, self.x.shape[1], self._column_names)
        mean, std = np.empty(len(grid)), np.empty(len(grid))
        for rows, posterior in self.pieces(grid):
            mean[rows], std[rows] = posterior.predict(grid[rows])
        return mean, std

    def leave_one_out(self, patch: int) -> tuple[Array, Array]:
        """Mean and std of each y of `members[patch]`, noise included, from its GP's others."""
        mean, std = self.posterior(patch).leave_one_out()
        count = len(self.members[patch])
        return mean[:count], std[:count]
