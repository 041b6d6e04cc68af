"""The inputs that an optimiser searches: how users write points, and how to spread them."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from ._inputs import Input, from_list, from_range
from .checks import Array, column_names, finite, points, whole
from .linalg import blocks

__all__ = ["latin_hypercube"]

Bounds: TypeAlias = Iterable[Sequence[Any]] | Mapping[str, Any]


def latin_hypercube(bounds: Bounds, count: int, seed: int = 0) -> Any:
    """(count, d) points. Cut any one input's range into `count` slices, and each holds a point.

    With named inputs, the points are a list of dictionaries.
    """
    space = Space(bounds)
    return space.write(space.from_unit(unit_hypercube(whole("count", count), len(space), seed)))


def unit_hypercube(count: int, dimensions: int, seed: int) -> Array:
    rng = np.random.default_rng(whole("seed", seed))
    slices = np.array([rng.permutation(count) for _ in range(dimensions)]).T
    return np.asarray((slices + rng.random(slices.shape)) / count)


class Space:
    """Inside the optimiser, points are rows of numbers. `read` and `write` convert the user's."""

    def __init__(self, bounds: Bounds) -> None:
        self.names = list(bounds) if isinstance(bounds, Mapping) else []
        self._take(_named(bounds) if isinstance(bounds, Mapping) else _unnamed(bounds))

    def _take(self, inputs: list[Input]) -> None:
        self.inputs = inputs
        self.low = np.array([each.low for each in self.inputs], dtype=float)
        self.high = np.array([each.high for each in self.inputs], dtype=float)
        self.log = np.array([each.log for each in self.inputs])
        self.integer = np.array([each.integer for each in self.inputs])
        self.category = np.array([each.is_category for each in self.inputs])
        self.sizes = np.array([each.size for each in self.inputs], dtype=float)
        self.discrete, self.size = self.sizes < math.inf, math.prod(self.sizes.tolist())
        # Half a step beyond each end gives the end integers a fair share of the unit interval.
        self.origin = self.warp(self.low - self.integer / 2)
        self.width = self.warp(self.high + self.integer / 2) - self.origin
        self.box = np.column_stack([self.origin, self.origin + self.width])
        self.width[self.width == 0] = 1.0  # a fixed input
        listed = (d for d, each in enumerate(self.inputs) if each.values and not each.is_category)
        self._listed = {d: self.inputs[d].levels() for d in listed}

    def __len__(self) -> int:
        return len(self.inputs)

    def read(self, name: str, x: Any, columns: Sequence[Any] = ()) -> Array:
        """One point or several as (n, d) rows. They may be out of bounds."""
        if self.names:
            rows = self._read_named(name, x)
        elif column_names(x):
            rows = points(name, x, len(self), columns)
        else:
            if columns and hasattr(x, "keys") and set(x.keys()) == set(columns):
                x = [x[column] for column in columns]  # one row of a data frame
            x = finite(name, x)
            rows = points(name, x[None] if x.shape == (len(self),) else x, len(self))
        if (rows[:, self.log] <= 0).any():
            raise ValueError(f"{name} must be positive for each input whose bounds are logarithmic")
        return rows

    def _read_named(self, name: str, x: Any) -> Array:
        if columns := column_names(x):  # a data frame, whose other columns are ignored
            kept = [column for column in columns if column in self.names]
            values = zip(*(x[column] for column in kept), strict=True)
            x = [dict(zip(kept, row, strict=True)) for row in values] if kept else [{}]
        elif hasattr(x, "keys"):
            x = [x]
        x = list(x) if isinstance(x, Iterable) else [x]
        if not all(hasattr(point, "keys") for point in x):
            raise ValueError(f"{name} must be a dictionary of {self.names}, or a list of them")
        rows = np.empty((len(x), len(self)))
        for row, point in zip(rows, map(dict, x), strict=True):
            if unknown := [key for key in point if key not in self.names]:
                raise ValueError(f"{name} has {unknown[0]!r}, but the inputs are {self.names}")
            for d, (key, each) in enumerate(zip(self.names, self.inputs, strict=True)):
                if key not in point and each.size > 1:
                    raise ValueError(f"{name} lacks {key!r}")
                row[d] = each.encode(f"{name}[{key!r}]", point[key]) if key in point else each.low
        return rows

    def read_fixed(self, given: Any, columns: Sequence[Any] = ()) -> dict[int, float]:
        """Some inputs' values, given by name or else by place, as numbers by place."""
        keys = self.names or [*range(len(self))]
        if not isinstance(given, Mapping):
            raise ValueError(f"fixed must be a dictionary with some of {keys}, not {given!r}")
        places = {key: d for d, key in enumerate(keys)}
        if not self.names:
            places |= {column: d for d, column in enumerate(columns)}
        fixed = {}
        for key, value in given.items():
            if key not in places:
                raise ValueError(f"fixed has {key!r}, but the inputs are {list(places)}")
            d, name = places[key], f"fixed[{key!r}]"
            fixed[d] = float(self.inputs[d].encode(name, value))
            if self.log[d] and fixed[d] <= 0:
                raise ValueError(f"{name} must be positive, as its bounds are logarithmic")
        return fixed

    def with_fixed(self, fixed: Mapping[int, float]) -> Space:
        space, inputs = copy.copy(self), list(self.inputs)
        for d, value in fixed.items():
            inputs[d] = inputs[d].fixed_at(value)
        space._take(inputs)
        return space

    def write(self, rows: Array) -> Any:
        """A new (n, d) array, or with named inputs a list of dictionaries."""
        if not self.names:
            return rows.copy()
        decoded = (map(Input.decode, self.inputs, row) for row in rows.tolist())
        return [dict(zip(self.names, values, strict=True)) for values in decoded]

    def warp(self, x: Array) -> Array:
        """What a model sees: x, with log₁₀ taken of the logarithmic inputs."""
        return np.log10(x, out=x.copy(), where=self.log)

    def to_unit(self, x: Array) -> Array:
        unit = (self.warp(x) - self.origin) / self.width
        for d, levels in self._listed.items():
            unit[:, d] = np.interp(x[:, d], levels, np.arange(len(levels)) + 0.5) / len(levels)
        return unit

    def from_unit(self, unit: Array) -> Array:
        """The nearest points of the space to these (n, d) points of the unit cube."""
        unit = np.minimum(np.maximum(unit, 0), 1)
        x = self.origin + unit * self.width
        np.power(10.0, x, out=x, where=self.log)
        np.rint(x, out=x, where=self.integer)
        for d, levels in self._listed.items():
            x[:, d] = levels[np.minimum(unit[:, d] * len(levels), len(levels) - 1).astype(int)]
        return np.asarray(np.minimum(np.maximum(x, self.low), self.high))

    def nearest_level(self, d: int, values: Array) -> Array:
        """The nearest values that a discrete input can take."""
        if d in self._listed:
            levels = self._listed[d]
            return levels[np.abs(values[:, None] - levels).argmin(axis=1)]
        return np.clip(np.rint(values), self.low[d], self.high[d])

    def is_on_levels(self, x: Array) -> Any:
        """For each point, whether each of its discrete inputs has a value that it can take."""
        on_levels = np.ones(len(x), dtype=bool)
        for d in np.flatnonzero(self.discrete).tolist():
            on_levels &= np.isclose(x[:, d], self.nearest_level(d, x[:, d]), rtol=1e-12, atol=0)
        return on_levels

    def every_point(self) -> Array:
        """All the points of a finite space."""
        axes = np.meshgrid(*(each.levels() for each in self.inputs if each.size > 1), indexing="ij")
        rows = np.tile(self.low, (int(self.size), 1))
        for d, axis in zip(np.flatnonzero(self.sizes > 1), axes, strict=True):
            rows[:, d] = axis.ravel()
        return rows

    def distances(self, a: Array, b: Array, ignored: Array | None = None) -> Array:
        """The (n, m) largest gaps along any input, as shares of its range.

        Two values of a discrete input are 1 apart. Gaps below an input's `ignored` count as none.
        """
        unit_a, unit_b, largest = self.to_unit(a), self.to_unit(b), np.zeros((len(a), len(b)))
        for d, discrete in enumerate(self.discrete):
            if discrete:
                gap = np.not_equal.outer(a[:, d], b[:, d])
            else:
                gap = np.abs(np.subtract.outer(unit_a[:, d], unit_b[:, d]))
                if ignored is not None:
                    gap[gap <= ignored[d]] = 0
            np.maximum(largest, gap, out=largest)
        return largest

    def nearest(self, a: Array, b: Array) -> Array:
        """The (n,) distances from each point of a to the nearest of b."""
        parts = (self.distances(a[rows], b).min(axis=1, initial=np.inf) for rows in blocks(len(a)))
        return np.concatenate([[], *parts])


def _unnamed(bounds: Any) -> list[Input]:
    try:
        sides = [tuple(side) for side in bounds]
    except TypeError:
        sides = []
    if not sides:
        raise ValueError(f"bounds must list a (low, high) for each input, not {bounds!r}")
    return [from_range(f"bounds[{d}]", side) for d, side in enumerate(sides)]


def _named(bounds: Mapping[str, Any]) -> list[Input]:
    if not bounds or not all(isinstance(name, str) for name in bounds):
        raise ValueError(f"bounds must give each input a name in words, not {list(bounds)}")
    inputs = []
    for key, side in bounds.items():
        name = f"bounds[{key!r}]"
        if isinstance(side, tuple):
            inputs.append(from_range(name, side))
        elif isinstance(side, list | range) or np.ndim(side) == 1:
            inputs.append(from_list(name, side))
        else:
            raise ValueError(f"{name} must be (low, high) or a list of values, not {side!r}")
    return inputs
