"""The report of an `Optimizer`, by its own models."""

from __future__ import annotations

from numbers import Real
from typing import Any

import numpy as np

from gp_core import Optimizer
from gp_explainer._steps import finish
from gp_explainer._tables import Array, counted, printable
from gp_explainer._tables.planning.columns import Result
from gp_explainer._tables.reading import numerals
from gp_explainer._tables.reporting import dependence, page
from gp_explainer._tables.reporting.dependence import Side


def _text(value: Any) -> str:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return numerals.write(float(value)) if is_number else printable(str(value), 300)


def _is_category(side: Any) -> bool:
    is_number = (isinstance(each, Real) and not isinstance(each, bool) for each in side)
    return isinstance(side, list) and not all(is_number)


def _named(point: Any) -> dict[str, Any]:
    return (
        point if isinstance(point, dict) else {f"x[{d}]": v for d, v in enumerate(point.tolist())}
    )


def _settings(pairs: dict[str, Any]) -> str:
    return ", ".join(f"{name} = {_text(value)}" for name, value in pairs.items())


def _result(optimizer: Optimizer, name: str) -> Result:
    goal = optimizer.goals.get(name)
    goal = {"min": "minimize", "max": "maximize"}[goal] if isinstance(goal, str) else goal
    return Result(printable(name) or "?", goal, *optimizer.limits.get(name, (None, None)))


def _verdict(front: list[tuple[Any, Any]]) -> list[str]:
    if not front:
        return ["No run is yet known to be within the limits."]
    point, results = front[0]
    best = f"{_settings(results if isinstance(results, dict) else {'y': results})}"
    best += f", at {_settings(_named(point))}."
    if len(front) == 1:
        return [f"Best so far: {best}"]
    return [f"{len(front)} runs are on the front. The best in the first goal has {best}"]


def report(optimizer: Optimizer) -> page.Report:
    if not isinstance(optimizer, Optimizer):
        raise TypeError(f"report takes an Optimizer, not a {type(optimizer).__name__}")
    if not len(optimizer.ys):
        raise ValueError("there is nothing to report yet: tell the optimizer a result first")
    names, is_named = list(optimizer.goals | optimizer.limits), isinstance(optimizer.xs, list)
    has_goals, points = isinstance(optimizer.ys, list), [*map(_named, optimizer.xs)]
    rows = [[y[name] for name in names] if has_goals else [y] for y in optimizer.ys]
    values = np.array(rows, float)
    bounds = [*optimizer.bounds.values()] if is_named else optimizer.bounds
    lists: list[Any] = [side if _is_category(side) else [] for side in bounds]
    columns = zip(points[0], lists, strict=True)
    x = np.array([[s.index(p[k]) if s else p[k] for p in points] for k, s in columns], float).T
    sides = [
        Side(name, [*map(_text, listed)], not listed and "log" in side)
        for name, listed, side in zip(points[0], lists, bounds, strict=True)
    ]

    def predictor(name: str) -> Any:
        def predict(grid: Array) -> Array:
            asked: Any = grid
            if is_named:
                cells = (
                    [s[int(v)] if s else v for s, v in zip(lists, r, strict=True)] for r in grid
                )
                asked = [dict(zip(points[0], row, strict=True)) for row in cells]
            found = optimizer.predict(asked)
            return np.asarray(found[name][0] if has_goals else found[0])

        return predict

    front, measured = optimizer.front, ~np.isnan(values).all(axis=0)
    campaign = page.Campaign(
        title=f"A search, after {counted(len(points), 'run')}",
        verdict=_verdict(front),
        warnings=(),
        results=[_result(optimizer, name) for name in names],
        numbers=np.arange(1.0, len(points) + 1),
        recipes=[*map(_settings, points)],
        values=values,
        front=[points.index(_named(point)) for point, _ in front],
        dependence=[
            finish(dependence.charts(name, predictor(name), x, sides))
            for name, is_measured in zip(names, measured, strict=True)
            if is_measured
        ],
    )
    return page.write(campaign)
