"""Local GPs: cut the inputs into cells, and let an exact GP in each know only its own points.

Nothing is smoothed away, however fine the detail. But neighbouring cells share nothing, so the
prediction jumps at their seams, and no cell sees a trend or a cycle that is longer than itself.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..checks import Array, ArrayLike, room_for, whole
from ..gp import GP, Belief, Posterior

KEPT = 5_000_000
"""The most entries of Cholesky factors to keep. Further cells are conditioned when asked."""


@dataclass
class _Node:
    """A cell's `rows` of the data, or two `halves` that meet where input `axis` equals `seam`."""

    rows: ArrayLike = None
    posterior: Posterior | None = None
    halves: tuple[_Node, _Node] | None = None
    axis: int = 0
    seam: float = 0.0


class Local(Belief):
    """Each cell holds at most `size` points, so the time is O(n size²).

    `cells` is (count, 2, d): each cell's lower and upper corner. The outer ones reach to infinity.
    `log_marginal_likelihood` is the sum of the cells'.
    """

    def __init__(
        self, gp: GP, x: ArrayLike, y: ArrayLike, size: int = 200, errors: ArrayLike | None = None
    ) -> None:
        list(self._build(gp, x, y, size, errors))

    @classmethod
    def in_steps(
        cls, gp: GP, x: ArrayLike, y: ArrayLike, size: int = 200, errors: ArrayLike | None = None
    ) -> Generator[float, None, Self]:
        """The same model, for a program with one thread: yields the share done, then returns it."""
        model = cls.__new__(cls)
        yield from model._build(gp, x, y, size, errors)
        return model

    def _build(
        self, gp: GP, x: ArrayLike, y: ArrayLike, size: int, errors: ArrayLike | None
    ) -> Iterator[float]:
        super().__init__(gp, x, y, errors)
        (n, d), size = self.x.shape, whole("size", size, least=1)
        room_for(min(size, n), 5, "Lower size.")
        span = np.ptp(self.x, axis=0) if n else np.ones(d)
        self._root, self.log_marginal_likelihood, self.jitter = _Node(np.arange(n)), 0.0, 0.0
        cells, done = [], 0
        waiting = [(self._root, np.array([[-np.inf] * d, [np.inf] * d]))]
        while waiting:
            node, box = waiting.pop()
            if len(node.rows) > size:
                lower, upper = _cut(node, self.x[node.rows], size, np.where(span > 0, span, 1))
                lower_box, upper_box = box.copy(), box.copy()
                lower_box[1, node.axis] = upper_box[0, node.axis] = node.seam
                waiting += [(upper, upper_box), (lower, lower_box)]
            else:
                posterior = self._posterior(node)
                self.log_marginal_likelihood += posterior.log_marginal_likelihood
                self.jitter = max(self.jitter, posterior.jitter)
                if done * size <= KEPT:
                    node.posterior = posterior
                cells.append(box)
                done += len(node.rows)
            yield done / (n + 1)
        self.cells = np.array(cells)

    def _posterior(self, cell: _Node) -> Posterior:
        rows = cell.rows
        return cell.posterior or self.gp.condition(self.x[rows], self.y[rows], self.errors[rows])

    def _by_cell(self, grid: Array) -> Iterator[tuple[Posterior, ArrayLike]]:
        """The posterior of each cell that the grid enters, and the rows of the grid in it."""
        waiting = [(self._root, np.arange(len(grid)))]
        while waiting:
            node, rows = waiting.pop()
            if not len(rows):
                continue
            if node.halves is None:
                yield self._posterior(node), rows
            else:
                below = grid[rows, node.axis] <= node.seam
                waiting += [(node.halves[0], rows[below]), (node.halves[1], rows[~below])]

    def predict(self, grid: ArrayLike) -> tuple[Array, Array]:
        """The whole grid goes at once, so that each cell is visited only once."""
        grid = self.inputs("grid", grid)
        mean, std = np.empty(len(grid)), np.empty(len(grid))
        for posterior, rows in self._by_cell(grid):
            mean[rows], std[rows] = posterior.predict(grid[rows])
        return mean, std

    def marginals(self, grid: Array) -> tuple[Array, Array]:
        mean, std = self.predict(grid)
        return mean, std**2

    def joint(self, grid: Array) -> tuple[Array, Array]:
        """Values in different cells are independent."""
        mean, covariance = np.empty(len(grid)), np.zeros((len(grid), len(grid)))
        for posterior, rows in self._by_cell(grid):
            mean[rows], covariance[np.ix_(rows, rows)] = posterior.joint(grid[rows])
        return mean, covariance


def _cut(node: _Node, x: Array, size: int, span: Array) -> tuple[_Node, _Node]:
    """Cut across the input that is widest beside its whole span, so that the cells fill evenly."""
    node.axis = int(np.argmax(np.ptp(x, axis=0) / span))
    values, cells = x[:, node.axis], math.ceil(len(x) / size)
    count = len(x) * (cells // 2) // cells
    pivot = np.partition(values, count)[count]
    if values.min() < pivot:
        below = values < pivot
    elif pivot < values.max():
        below = values <= pivot
    else:  # all are at one place, and can only be parted by their order
        below = np.arange(len(x)) < count
    node.seam = values[below].max() / 2 + values[~below].min() / 2
    node.halves = _Node(node.rows[below]), _Node(node.rows[~below])
    node.rows = None
    return node.halves
