"""The box that an optimiser searches, and how to spread points over it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import product
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ._checks import Array, finite, number, points, whole

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

__all__ = ["latin_hypercube"]

Bounds: TypeAlias = Iterable[Sequence[Any]]


def latin_hypercube(bounds: Bounds, count: int, seed: int = 0) -> Array:
    """(count, d) points. Cut any one input's range into `count` slices, and each holds a point."""
    space, count = Space(bounds), whole("count", count)
    rng = np.random.default_rng(whole("seed", seed))
    slices = np.array([rng.permutation(count) for _ in space.bounds]).T
    return space.from_unit((slices + rng.random(slices.shape)) / count)


class Space:
    """Bounds are (low, high) for each input, followed by "log", "int" or both if they apply."""

    def __init__(self, bounds: Bounds) -> None:
        try:
            sides = [tuple(side) for side in bounds]
        except TypeError:
            sides = []
        if not sides or any(len(side) < 2 for side in sides):
            raise ValueError(f"bounds must list a (low, high) for each input, not {bounds!r}")
        self.bounds = tuple(_side(f"bounds[{d}]", *side) for d, side in enumerate(sides))
        self.low, self.high = np.array([side[:2] for side in self.bounds]).T
        self.log = np.array(["log" in side for side in self.bounds])
        self.integer = np.array(["int" in side for side in self.bounds])
        # Half a step beyond each end gives the end integers a fair share of the unit interval.
        self.origin = self.warp(self.low - self.integer / 2)
        self.width = self.warp(self.high + self.integer / 2) - self.origin
        self.size = math.prod(np.where(self.integer, self.high - self.low + 1, np.inf).tolist())

    def check(self, name: str, x: ArrayLike) -> Array:
        """x as (n, d), where a flat array of d numbers is one point. It may be out of bounds."""
        x, d = finite(name, x), len(self.bounds)
        rows = points(name, x[None] if x.shape == (d,) else x, d)
        if (rows[:, self.log] <= 0).any():
            raise ValueError(f"{name} must be positive for each input whose bounds are logarithmic")
        return rows

    def warp(self, x: Array) -> Array:
        """What a model sees: x, with log₁₀ taken of the logarithmic inputs."""
        return np.log10(x, out=x.copy(), where=self.log)

    def to_unit(self, x: Array) -> Array:
        return (self.warp(x) - self.origin) / self.width

    def from_unit(self, unit: Array) -> Array:
        """The nearest allowed points to these points of the unit cube."""
        x = self.origin + np.clip(unit, 0, 1) * self.width
        np.power(10.0, x, out=x, where=self.log)
        np.rint(x, out=x, where=self.integer)
        return np.asarray(np.clip(x, self.low, self.high))

    def scatter(self, count: int, rng: np.random.Generator) -> Array:
        """`count` random points, or every point there is if they are no more than that."""
        if self.size <= count:
            return np.array(list(product(*map(np.arange, self.low, self.high + 1))))
        return self.from_unit(rng.random((count, len(self.bounds))))

    def distances(self, a: Array, b: Array) -> Array:
        """The (n, m) largest gaps along any input, as shares of its range. Integers differ by 1."""
        a, b, largest = self.to_unit(a), self.to_unit(b), np.zeros((len(a), len(b)))
        for d, integer in enumerate(self.integer):
            gap = np.abs(a[:, d, None] - b[:, d])
            np.maximum(largest, gap > 0 if integer else gap, out=largest)
        return largest


def _side(name: str, low: Any, high: Any, *flags: Any) -> tuple[Any, ...]:
    low, high = number(name, low), number(name, high)
    if not low < high:
        raise ValueError(f"{name} must have low below high, not ({low:g}, {high:g})")
    if not 1e-100 < high - low < 1e100:
        raise ValueError(f"{name} spans {high - low:g}, too extreme to square: change its units")
    if any(flag not in ("log", "int") for flag in flags):
        raise ValueError(f'{name} may end in "log", "int" or both, not {flags}')
    if "log" in flags and low <= 0:
        raise ValueError(f"{name} is logarithmic, so it must be positive, not from {low:g}")
    if "int" in flags and not (low.is_integer() and high.is_integer()):
        raise ValueError(f"{name} is for integers, so it must be whole, not ({low:g}, {high:g})")
    return (low, high, *flags)
