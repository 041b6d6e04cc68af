"""What `sparse.Local` and `Patches` share: the inputs are cut into cells, each with an exact GP."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .checks import Array, ArrayLike
from .gp import Belief, Posterior

__all__ = ["Cells", "Cut"]

Rows = NDArray[np.intp]


class Cut(NamedTuple):
    """Two halves meet where input `axis` equals `seam`. `below` marks the lower one's rows."""

    axis: int
    seam: float
    below: NDArray[np.bool_]


@dataclass
class _Node:
    """Two `halves`, or else the cell of that number."""

    halves: tuple[_Node, _Node] | None = None
    axis: int = 0
    seam: float = 0.0
    cell: int = 0


class Cells(Belief):
    """A subclass says where to `cut`, and which `posterior` a cell has.

    `members` has the rows of the data in each cell. `cells` is (count, 2, d): each one's lower and
    upper corner. The outer ones reach to infinity.
    """

    @abstractmethod
    def cut(self, rows: Rows) -> Cut | None:
        """How to halve these rows, or None if they make a cell."""

    @abstractmethod
    def posterior(self, cell: int, /) -> Posterior: ...

    def divide(self) -> Iterator[int | None]:
        """Make the cells. It yields the number of each as it is made, and None after each cut."""
        n, d = self.x.shape
        self._root = _Node()
        corners: list[Array] = []
        self.members: list[Rows] = []
        waiting = [(self._root, np.arange(n), np.array([[-np.inf] * d, [np.inf] * d]))]
        while waiting:
            node, rows, box = waiting.pop()
            if cut := self.cut(rows):
                lower, upper, lower_box, upper_box = _Node(), _Node(), box.copy(), box.copy()
                node.halves, node.axis, node.seam = (lower, upper), cut.axis, cut.seam
                lower_box[1, cut.axis] = upper_box[0, cut.axis] = cut.seam
                waiting.append((upper, rows[~cut.below], upper_box))
                waiting.append((lower, rows[cut.below], lower_box))
                yield None
            else:
                node.cell = len(corners)
                self.members.append(rows)
                corners.append(box)
                yield node.cell
        self.cells = np.array(corners)

    def pieces(self, grid: ArrayLike) -> Iterator[tuple[Rows, Posterior]]:
        """For each cell that holds points of the grid: their indices, and its GP."""
        grid = self.inputs("grid", grid)
        waiting = [(self._root, np.arange(len(grid)))]
        while waiting:
            node, rows = waiting.pop()
            if not len(rows):
                continue
            if node.halves is None:
                yield rows, self.posterior(node.cell)
            else:
                below = grid[rows, node.axis] <= node.seam
                waiting += [(node.halves[1], rows[~below]), (node.halves[0], rows[below])]

    def predict(self, grid: ArrayLike) -> tuple[Array, Array]:
        """The whole grid goes at once, so that each cell is visited only once."""
        grid = self.inputs("grid", grid)
        mean, std = np.empty(len(grid)), np.empty(len(grid))
        for rows, posterior in self.pieces(grid):
            mean[rows], std[rows] = posterior.predict(grid[rows])
        return mean, std

    def marginals(self, grid: Array) -> tuple[Array, Array]:
        mean, std = self.predict(grid)
        return mean, std**2

    def joint(self, grid: Array) -> tuple[Array, Array]:
        """Values in different cells are independent."""
        mean, covariance = np.empty(len(grid)), np.zeros((len(grid), len(grid)))
        for rows, posterior in self.pieces(grid):
            mean[rows], covariance[np.ix_(rows, rows)] = posterior.joint(grid[rows])
        return mean, covariance
