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


def _most_copies(x: Array) -> int:
    return max(Counter(map(tuple, x.tolist())).values(), default=0)


def repeats_agree(x: Array, y: Array) -> bool:
    """Whether a point has been done three times, and no repeat has ever given another result."""
    return _most_copies(x) >= 3 and len(np.unique(np.c_[x, y], axis=0)) == len(np.unique(x, axis=0))


class Novelty:
    def __init__(
        self, space: Space, done: Array, failed: Array, pending: Array, repeats: int, same: float
    ) -> None:
        """A point may be done `repeats` times. The failed and the pending are avoided."""
        self.space, self.done, self.repeats = space, done, repeats
        self.avoided = np.vstack([failed, pending])
        self.taken = np.vstack([done, self.avoided])
        self.resolution = np.full(len(space), same)
        if _most_copies(done) > repeats or _most_copies(failed) > 1:
            self.resolution = np.maximum(self._half_steps(np.vstack([done, failed])), same)

    def _half_steps(self, told: Array) -> Array:
        """A point that came back more often than it was asked for has been rounded.

        Asking for it again would change nothing, for ever. The user's step along each input is no
        larger than the smallest gap between its values, and half of that rounds to the same point.
        """
        gaps = np.diff(np.sort(self.space.to_unit(told), axis=0), axis=0)
        return np.asarray(np.where(gaps > 0, gaps, 0.5).min(axis=0, initial=0.5) / 2)

    def copies(self, x: Array, among: Array) -> Array:
        """For each point, how many of the others are the same as it."""
        return np.asarray(np.sum(self.space.distances(x, among, self.resolution) == 0, axis=1))

    def allows(self, x: Array) -> Any:
        return (self.copies(x, self.done) < self.repeats) & (self.copies(x, self.avoided) == 0)

    def is_clear(self, x: Array, of: Array) -> Any:
        return self.space.nearest(x, of) > APART
