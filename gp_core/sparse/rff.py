"""Regression on the random Fourier features of Rahimi and Recht (2007)."""

from __future__ import annotations

from dataclasses import replace

from ..checks import Array, ArrayLike, room_for
from ..features import RandomFeatures
from ..gp import GP
from .basis import BasisModel


class RFF(BasisModel):
    """`gp.kernel` becomes the `RandomFeatures` that are used."""

    def __init__(
        self,
        gp: GP,
        x: ArrayLike,
        y: ArrayLike,
        count: int = 200,
        seed: int = 0,
        errors: ArrayLike | None = None,
    ) -> None:
        super().__init__(gp, x, y, errors)
        self._features = RandomFeatures(gp.kernel, count, seed)
        self.gp = replace(gp, kernel=self._features)
        room_for(self._features.count, 4, "Lower count.")
        list(self._regress(self._features.count))

    def _basis(self, x: Array) -> Array:
        return self._features.features(x).T
