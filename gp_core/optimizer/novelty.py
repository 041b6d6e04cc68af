"""Which points are new enough to ask for, given those that are done, failed or running."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from ..checks import Array
from ..space import Space

SAME = 1e-4
"""Points this close, as a share of each input's range, are one point."""
APART = 0.02
"""Points this far apart are clearly different."""


class Novelty:
    def __init__(
        self, space: Space, done: Array, avoided: Array, repeats: int, same: float = SAME
    ) -> None:
        """`avoided` are the failed and the running. A point may be done `repeats` times."""
        self.space, self.done, self.avoided, self.repeats = space, done, avoided, repeats
        self.taken = np.vstack([done, avoided])
        self.resolution = np.full(len(space), same)
        if max(Counter(map(tuple, self.taken.tolist())).values(), default=0) > repeats:
            self.resolution = np.maximum(self._half_steps(), same)

    def _half_steps(self) -> Array:
        """A point that came back more often than it was asked for has been rounded.

        Asking for it again would change nothing, for ever. The user's step along each input is no
        larger than the smallest gap between its values, and half of that rounds to the same point.
        """
        gaps = np.diff(np.sort(self.space.to_unit(self.taken), axis=0), axis=0)
        return np.asarray(np.where(gaps > 0, gaps, 0.5).min(axis=0, initial=0.5) / 2)

    def copies(self, x: Array, among: Array) -> Array:
        """For each point, how many of the others are the same as it."""
        return np.asarray(np.sum(self.space.distances(x, among, self.resolution) == 0, axis=1))

    def allows(self, x: Array) -> Any:
        return (self.copies(x, self.done) < self.repeats) & (self.copies(x, self.avoided) == 0)

    def is_clear(self, x: Array, of: Array) -> Any:
        return self.space.nearest(x, of) > APART
