"""Searching many inputs along a few random directions (Wang and others, 2016)."""

from __future__ import annotations

import numpy as np

from .checks import Array, ArrayLike, points, whole

__all__ = ["RandomEmbedding"]


class RandomEmbedding:
    """A flat sheet of a few `dimensions`, laid at random through the centre of the box [−1, 1]ᵈ.

    If f depends on no more directions than the sheet has, some point of the sheet is likely to be
    as good as any in the box, though it may lie far out.
    """

    def __init__(self, inputs: int, dimensions: int = 2, seed: int = 0) -> None:
        shape = whole("dimensions", dimensions, least=1), whole("inputs", inputs, least=1)
        self.directions = np.random.default_rng(whole("seed", seed)).standard_normal(shape)

    def lift(self, z: ArrayLike) -> Array:
        """The points of the box that stand for these points of the sheet: z A, cut at the walls."""
        return np.clip(points("z", z, len(self.directions)) @ self.directions, -1, 1)
