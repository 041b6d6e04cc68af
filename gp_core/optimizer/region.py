"""The points that an optimiser may ask for: those within its bounds, constraints and pool."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..checks import Array
from ..space import Space, unit_hypercube
from .constraints import ROUNDED, Constraints

MOST_LISTED = 5000
"""A space with no more points than this is searched by scoring every one."""


class Region:
    """`pool` is every allowed point where those are few enough to list, and otherwise None."""

    def __init__(self, space: Space, constraints: Constraints, candidates: Array | None) -> None:
        self.space, self.constraints, self.pool = space, constraints, None
        if candidates is None and space.size <= MOST_LISTED:
            self.pool = space.every_point()
            self.pool = self.pool[constraints.hold(self.pool)]
        elif candidates is not None:
            kept = candidates[self.allows(candidates) & space.is_on_levels(candidates)]
            self.pool = np.reshape(list(dict.fromkeys(map(tuple, kept.tolist()))), (-1, len(space)))
            if not len(self.pool):
                raise ValueError(
                    "candidates must hold a point that the bounds and constraints allow"
                )
        if constraints.rows and not len(self.scatter(200, np.random.default_rng(0))):
            raise ValueError("no point was found within the bounds that meets the constraints")

    @property
    def size(self) -> float:
        """An upper bound on the number of allowed points."""
        return self.space.size if self.pool is None else len(self.pool)

    def allows(self, x: Array) -> Any:
        """For each of the user's points, whether it is within the bounds and the constraints."""
        space, slack = self.space, 1e-12 * (self.space.high - self.space.low)
        inside = np.all((space.low - slack <= x) & (x <= space.high + slack), axis=1)
        return inside & self.constraints.hold(x, ROUNDED)

    def design(self, count: int, seed: int) -> Array:
        """A Latin hypercube, with each point moved to an allowed one nearby."""
        space = self.space
        x = space.from_unit(unit_hypercube(count, len(space), seed))
        x = self.constraints.spread(x, np.random.default_rng(seed))
        if self.pool is None:
            return x
        return self.pool[[self._squared_distances(point).argmin() for point in x]]

    def _squared_distances(self, point: Array) -> Array:
        """The squared distance from this point to each point of the pool."""
        assert self.pool is not None
        gaps = self.space.to_unit(self.pool) - self.space.to_unit(point[None])
        return np.asarray(np.sum(np.where(self.space.category, gaps != 0, gaps) ** 2, axis=1))

    def scatter(self, count: int, rng: np.random.Generator) -> Array:
        """Up to `count` random points, or the whole pool."""
        if self.pool is not None:
            return self.pool
        x = self.space.from_unit(rng.random((count, len(self.space))))
        return self.constraints.spread(x, rng)

    def candidates(self, centre: Array, count: int, rng: np.random.Generator) -> Array:
        """`count` points anywhere and a quarter as many near `centre`, or a small pool whole."""
        if self.pool is None:
            radii = np.append(0, 0.2 * rng.random(count // 4) ** 2)
            nearby = self.constraints.repair(self.around(centre[None], radii, rng))
            return np.vstack([nearby, self.scatter(count, rng)])
        if len(self.pool) <= 2 * count:
            return self.pool
        order = rng.random(len(self.pool))
        order[np.argsort(self._squared_distances(centre), kind="stable")[: count // 4]] = -1
        return self.pool[np.argsort(order, kind="stable")[: count + count // 4]]

    def around(self, centres: Array, radii: Array, rng: np.random.Generator) -> Array:
        """For each centre in turn, a random point at each radius. They may break constraints."""
        space = self.space
        radius = np.tile(radii, len(centres))[:, None]
        unit = np.repeat(space.to_unit(centres), len(radii), axis=0)
        steps = radius * rng.standard_normal(unit.shape)
        if space.discrete.any():
            # A small step would never change a discrete input, so now and then one jumps.
            jumps = space.discrete & (radius > 0) & (rng.random(unit.shape) < 0.5 / len(space))
            to_any, to_next = rng.random(unit.shape) - unit, np.sign(steps) / space.sizes
            steps = np.where(jumps, np.where(space.category, to_any, steps + to_next), steps)
        return space.from_unit(unit + steps)
