"""Many points with fine detail: an exact GP for each patch of the inputs."""

from __future__ import annotations

import numpy as np

from .cells import Cells, Cut, Rows
from .checks import Array, ArrayLike, per_dimension, whole
from .gp import GP, Posterior

__all__ = ["Patches"]


class Patches(Cells):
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
        super().__init__(gp, x, y, errors)
        self.size = whole("size", size, least=10)
        self._scaled = self.x / per_dimension("scales", scales, self.x)
        list(self.divide())
        self.members = [rows[: self.size // 2] for rows in self.members]  # only copies can be more

    def cut(self, rows: Rows) -> Cut | None:
        if len(rows) <= self.size // 2:
            return None
        widest = int(self._scaled[rows].std(axis=0).argmax())
        values = self.x[rows, widest]
        if not len(below_top := values[values < values.max()]):
            return None  # they are copies of one point
        seam = float(min(np.median(values), below_top.max()))
        return Cut(widest, seam, values <= seam)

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

    def leave_one_out(self, patch: int) -> tuple[Array, Array]:
        """Mean and std of each y of `members[patch]`, noise included, from its GP's others."""
        mean, std = self.posterior(patch).leave_one_out()
        count = len(self.members[patch])
        return mean[:count], std[:count]
