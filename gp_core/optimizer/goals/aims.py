"""What is wanted of each result, and how users write results."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from ...checks import Array, column_names, number
from ...modelling import Warp

MOST_GOALS = 4
"""With more, nearly every run is on the front, and the hypervolume needs too many boxes."""


@dataclass(frozen=True)
class Aim:
    """One result's goal, which is "min", "max", a target or None, and its limits."""

    name: str
    goal: str | float | None
    low: float | None = None
    high: float | None = None

    @property
    def target(self) -> float | None:
        return None if isinstance(self.goal, str) else self.goal

    @property
    def sign(self) -> float:
        """1 if lower is better, −1 if higher is, and 0 if a value can be wrong either way."""
        if self.goal is None:
            return float((self.high is not None) - (self.low is not None))
        return {"min": 1.0, "max": -1.0}.get(str(self.goal), 0.0)

    @property
    def limits(self) -> Array:
        """(low, high), where a missing one is infinite."""
        low, high = self.low, self.high
        return np.array([-math.inf if low is None else low, math.inf if high is None else high])

    def allows(self, y: Array) -> Any:
        low, high = self.limits
        return (low <= y) & (y <= high)

    def loss(self, y: Array) -> Array:
        """A goal's values as something to minimise."""
        return self.sign * y if self.target is None else np.abs(y - self.target)

    @property
    def loss_range(self) -> tuple[float, float]:
        """The least and the greatest loss within the limits."""
        losses = self.loss(self.limits)
        return float(losses.min()) if self.target is None else 0.0, float(losses.max())

    def beyond_reference(self) -> Aim:
        """Without the limit that is the reference point, since the hypervolume enforces that."""
        if self.goal is None:
            return self
        low, high = self.loss(self.limits) == self.loss_range[1]
        return replace(self, low=None if low else self.low, high=None if high else self.high)

    def warped(self, warp: Warp) -> Aim:
        """With its target and its limits on the scale that a model sees."""
        target, low, high = (
            None if value is None else float(warp.apply(np.array(value)))
            for value in (self.target, self.low, self.high)
        )
        return replace(self, goal=self.goal if target is None else target, low=low, high=high)


class Aims:
    """Inside the optimiser, results are rows with the goals first, and NaN where one is missing."""

    def __init__(self, goals: Any, limits: Any) -> None:
        if goals is None:
            raise ValueError('limits needs goals, which name the results: goals={"yield": "max"}')
        goals = _by_name("goals", goals, '{"yield": "max", "cost": "min", "ph": 7.0}')
        limits = _by_name("limits", {} if limits is None else limits, '{"impurity": (None, 1.0)}')
        if not 1 <= len(goals) <= MOST_GOALS:
            raise ValueError(
                f"goals must name 1 to {MOST_GOALS} results, not {len(goals)}. "
                "Any number of other results may have limits."
            )
        self.goals = {name: _goal(f"goals[{name!r}]", goal) for name, goal in goals.items()}
        self.limits = {name: _limits(f"limits[{name!r}]", pair) for name, pair in limits.items()}
        self.names = list(self.goals | self.limits)
        self.each = [
            Aim(name, self.goals.get(name), *self.limits.get(name, ())) for name in self.names
        ]
        for aim in self.each:
            if aim.target is not None and not aim.allows(np.array(aim.target)):
                raise ValueError(
                    f"the target of {aim.name!r}, {aim.target:g}, lies outside its limits, "
                    f"{self.limits[aim.name]}"
                )

    def read(self, y: Any, count: int) -> Array:
        """The results of `count` runs: a dictionary, a list of them, or a data frame."""
        if columns := column_names(y):  # its other columns are ignored
            kept = [column for column in columns if column in self.names]
            cells = (y[column].to_numpy() for column in kept)
            y = [dict(zip(kept, row, strict=True)) for row in zip(*cells, strict=True)]
            y = y if kept else [{}]
        runs = list(y) if isinstance(y, Iterable) and not hasattr(y, "keys") else [y]
        if not all(hasattr(run, "keys") for run in runs):
            raise ValueError(f"y must be a dictionary of {self.names}, or a list of them")
        rows = np.reshape([self._read_one(dict(run)) for run in runs], (-1, len(self.names)))
        if len(rows) != count:
            raise ValueError(f"y must have results for each of {count} points, not {len(rows)}")
        return rows

    def _read_one(self, run: dict[Any, Any]) -> list[float]:
        if unknown := [key for key in run if key not in self.names]:
            raise ValueError(f"y has {unknown[0]!r}, but the results are {self.names}")
        if lacking := [name for name in self.names if name not in run]:
            raise ValueError(f"y lacks {lacking[0]!r}: give None if it was not measured")
        return [_result(f"y[{name!r}]", run[name]) for name in self.names]

    def write(self, rows: Array) -> list[dict[str, float | None]]:
        values = np.where(np.isnan(rows), np.array(None), rows).tolist()
        return [dict(zip(self.names, row, strict=True)) for row in values]


def _by_name(name: str, given: Any, example: str) -> Mapping[str, Any]:
    if not isinstance(given, Mapping) or not all(isinstance(key, str) for key in given):
        raise ValueError(f"{name} must name results in words, like {example}, not {given!r}")
    return given


def _bounded(name: str, value: Any) -> float:
    if abs(result := number(name, value)) > 1e99:
        raise ValueError(f"{name} must be within ±1e99, not {result:g}")
    return result


def _goal(name: str, goal: Any) -> str | float:
    if isinstance(goal, str) and goal in ("min", "max"):
        return goal
    if isinstance(goal, bool) or not isinstance(goal, Real):
        raise ValueError(f'{name} must be "min", "max" or a number to aim at, not {goal!r}')
    return _bounded(name, goal)


def _limit(name: str, limit: Any, infinity: float) -> float | None:
    is_none = limit is None or (isinstance(limit, float) and limit == infinity)
    return None if is_none else _bounded(name, limit)


def _limits(name: str, pair: Any) -> tuple[float | None, float | None]:
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise ValueError(f"{name} must be (low, high), with None for no limit, not {pair!r}")
    low, high = _limit(name, pair[0], -math.inf), _limit(name, pair[1], math.inf)
    if low is None and high is None:
        raise ValueError(f"{name} must have a low limit, a high one or both")
    if low is not None and high is not None and low >= high:
        raise ValueError(
            f"{name} must have low below high, not {pair!r}. To aim at one value, make it a goal."
        )
    return low, high


def _result(name: str, value: Any) -> float:
    """A data frame holds None as NaN, so both mean that a result is missing."""
    if value is None or (isinstance(value, float | np.floating) and math.isnan(value)):
        return math.nan
    return _bounded(name, value)
