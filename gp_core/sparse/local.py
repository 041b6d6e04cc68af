"""Local GPs: cut the inputs into cells, and let an exact GP in each know only its own points.

Nothing is smoothed away, however fine the detail. But neighbouring cells share nothing, so the
prediction jumps at their seams, and no cell sees a trend or a cycle that is longer than itself.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from typing import Self

import numpy as np

from ..cells import Cells, Cut, Rows
from ..checks import ArrayLike, room_for, whole
from ..gp import GP, Posterior

KEPT = 5_000_000
"""The most entries of Cholesky factors to keep. Further cells are conditioned when asked."""


class Local(Cells):
    """Each cell holds at most `size` points, so the time is O(n size²).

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
        n, self.size = len(self.x), whole("size", size, least=1)
        room_for(min(self.size, n), 5, "Lower size.")
        span = np.ptp(self.x, axis=0) if n else np.ones(1)
        self._span = np.where(span > 0, span, 1)
        self._kept: dict[int, Posterior] = {}
        self.log_marginal_likelihood, self.jitter, done = 0.0, 0.0, 0
        for cell in self.divide():
            if cell is not None:
                posterior = self.posterior(cell)
                self.log_marginal_likelihood += posterior.log_marginal_likelihood
                self.jitter = max(self.jitter, posterior.jitter)
                if done * self.size <= KEPT:
                    self._kept[cell] = posterior
                done += len(posterior.y)
            yield done / (n + 1)

    def posterior(self, cell: int) -> Posterior:
        if cell in self._kept:
            return self._kept[cell]
        rows = self.members[cell]
        return self.gp.condition(self.x[rows], self.y[rows], self.errors[rows])

    def cut(self, rows: Rows) -> Cut | None:
        """Across the input that is widest beside its whole span, so that the cells fill evenly."""
        if len(rows) <= self.size:
            return None
        axis = int(np.argmax(np.ptp(self.x[rows], axis=0) / self._span))
        values, cells = self.x[rows, axis], math.ceil(len(rows) / self.size)
        count = len(rows) * (cells // 2) // cells
        pivot = np.partition(values, count)[count]
        if values.min() < pivot:
            below = values < pivot
        elif pivot < values.max():
            below = values <= pivot
        else:  # all are at one place, and can only be parted by their order
            below = np.arange(len(rows)) < count
        return Cut(axis, values[below].max() / 2 + values[~below].min() / 2, below)
