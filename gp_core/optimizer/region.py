"""The points that an optimiser may ask for: those within its bounds, constraints and pool."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..checks import Array
from ..space import Space, unit_hypercube
from .constraints import ROUNDED, Constraints

MOST_LISTED = 5000
"""A space with no more points than this is searched by scoring every one."""
MOST_TRIES = 20
"""How many lots of random points are drawn, at most, to find some that a function allows."""


class Region:
    """`pool` is every allowed point where those are few enough to list, and otherwise None.

    `fixed` has the inputs that may not be chosen, for good or for one `ask`: their values by place.
    """

    def __init__(self, space: Space, constraints: Constraints, candidates: Array | None) -> None:
        self.space, self.constraints, self.pool = space, constraints, None
        self.fixed = {d: float(space.low[d]) for d in np.flatnonzero(space.sizes == 1).tolist()}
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
        self._found = np.empty((0, len(space)))
        if constraints.rows or constraints.functions:
            tries = 1000 if constraints.functions else 200
            self._found = self.scatter(tries, np.random.default_rng(0))
            if not len(self._found):
                raise ValueError("no point was found within the bounds that meets the constraints")

    def with_fixed(self, fixed: Mapping[int, float], is_listed: bool) -> Region:
        """The part with these values. If the user listed the pool, it is a part of that."""
        space = self.space.with_fixed(fixed)
        if is_listed:
            region = copy.copy(self)
            assert self.pool is not None
            region.fixed = {**self.fixed, **fixed}
            region.pool = self.pool[region.is_at_fixed(self.pool)]
            if not len(region.pool):
                raise ValueError("no allowed candidate has the fixed values")
            return region
        try:
            return Region(space, Constraints(space, self.constraints.given), None)
        except ValueError as error:
            raise ValueError(f"with the fixed values, {error}") from error

    def is_at_fixed(self, x: Array) -> Any:
        return np.all(x[:, list(self.fixed)] == list(self.fixed.values()), axis=1)

    def moved_to_fixed(self, x: Array) -> Array:
        """These points with the fixed values, if they are then allowed. Else some that are."""
        x = x.copy()
        x[:, list(self.fixed)] = list(self.fixed.values())
        allowed = self.allows(x)
        return x[allowed] if allowed.any() else self.scatter(50, np.random.default_rng(0))

    @property
    def size(self) -> float:
        """An upper bound on the number of allowed points."""
        return self.space.size if self.pool is None else len(self.pool)

    def allows(self, x: Array) -> Any:
        """For each of the user's points, whether it is within the bounds and the constraints."""
        space, slack = self.space, 1e-12 * (self.space.high - self.space.low)
        inside = np.all((space.low - slack <= x) & (x <= space.high + slack), axis=1)
        inside[inside] = self.constraints.hold(x[inside], ROUNDED)
        return inside

    def offers(self, x: Array) -> Any:
        """For each point, whether it may be asked for."""
        if self.pool is not None:
            return np.array([np.all(self.pool == point, axis=1).any() for point in x])
        return self.allows(x) & self.space.is_on_levels(x)

    def design(self, count: int, seed: int) -> Array:
        """A Latin hypercube, with each point moved to an allowed one nearby."""
        space = self.space
        x = space.from_unit(unit_hypercube(count, len(space), seed))
        x = self.constraints.spread(x, np.random.default_rng(seed))
        if self.constraints.functions:
            x = self._filled_up(x, count, seed)
        if self.pool is None:
            return x
        return self.pool[[self._squared_distances(point).argmin() for point in x]]

    def _filled_up(self, x: Array, count: int, seed: int) -> Array:
        """A function cannot say where to move a point, so the largest gaps take the lost ones."""
        others = self.scatter(500, np.random.default_rng([seed, 1]))
        while len(x) < count:
            x = np.vstack([x, others[self.space.nearest(others, x).argmax()]])
        return x

    def _squared_distances(self, point: Array) -> Array:
        """The squared distance from this point to each point of the pool."""
        assert self.pool is not None
        gaps = self.space.to_unit(self.pool) - self.space.to_unit(point[None])
        return np.asarray(np.sum(np.where(self.space.category, gaps != 0, gaps) ** 2, axis=1))

    def scatter(self, count: int, rng: np.random.Generator) -> Array:
        """Up to `count` random points, or the whole pool."""
        if self.pool is not None:
            return self.pool
        found = np.empty((0, len(self.space)))
        for _ in range(MOST_TRIES):
            x = self.space.from_unit(rng.random((count, len(self.space))))
            found = np.vstack([found, self.constraints.spread(x, rng)])
            if not self.constraints.functions or len(found) >= count / 4:
                return found[:count]
        return np.vstack([found, self._found])[:count]

    def candidates(self, centre: Array, count: int, rng: np.random.Generator) -> Array:
        """`count` points anywhere and a quarter as many near `centre`, or a small pool whole.

        Without a pool there may be several centres, which share that quarter.
        """
        if self.pool is None:
            centres = np.atleast_2d(centre)
            radii = np.append(0, 0.2 * rng.random(count // 4 // len(centres)) ** 2)
            nearby = self.constraints.repair(self.around(centres, radii, rng))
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
