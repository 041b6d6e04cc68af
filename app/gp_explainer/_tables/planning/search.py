"""A plan as a call of `gp_core.Optimizer`, which the planner makes and the lab's script shows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gp_core import Optimizer
from gp_explainer._tables import TableError, quoted
from gp_explainer._tables.planning import beliefs
from gp_explainer._tables.planning.beliefs import Recipe
from gp_explainer._tables.planning.columns import Point, Result
from gp_explainer._tables.planning.models import Fitted
from gp_explainer._tables.planning.plan import Plan

MOST_FAILURES = 300
"""The search keeps away from so many failed runs: the latest."""

Named = dict[str, Any]


class Search(NamedTuple):
    bounds: Named
    options: Named
    recipes: dict[str, Recipe]
    """For the model of each result that has one."""
    xs: list[Named]
    ys: list[Any]
    failures: list[Named]
    pending: list[Named]
    fixed: Named

    def optimizer(self) -> Optimizer:
        models: Any = {name: each.model() for name, each in self.recipes.items()}
        given: Any = {name: lambda x, y, model=model: model for name, model in models.items()}
        if "goals" not in self.options:
            given = next(iter(given.values()), None)
        optimizer = Optimizer(self.bounds, model=given, **self.options)
        if self.xs:
            optimizer.tell(self.xs, self.ys)
        if self.failures:
            optimizer.tell_failure(self.failures)
        return optimizer


def starting_runs(plan: Plan) -> int:
    """How many results are spread over the bounds before a model is trusted."""
    return max(5, min(2 * len(plan.inputs), len(plan.inputs) + 6))


def _is_listed(plan: Plan, point: Point) -> bool:
    pairs = zip(plan.inputs, point, strict=True)
    return all(value in each.values for each, value in pairs if each.is_category)


def usable(plan: Plan) -> Plan:
    """The plan without the runs that lack an input, or use a level that is no longer allowed."""
    runs = tuple(run for run in plan.runs if None not in run.x and _is_listed(plan, run.x))
    return plan if len(runs) == len(plan.runs) else replace(plan, runs=runs)


def check(plan: Plan) -> None:
    """Refuse a plan from which nothing can be suggested, with the cause."""
    for side in plan.inputs:
        side.bounds()
    for result in plan.results:
        result.check()
    for index, each in enumerate(plan.inputs):
        for run in plan.runs if each.scale == "log" else ():
            if run.x[index] is not None and run.x[index] <= 0:
                where = f"Run {run.number}, column {quoted(each.name)}"
                raise TableError(f"{where}: a value on a log scale must be above zero.")


def _pool(plan: Plan, count: int) -> list[Point]:
    """The candidates within the bounds. Those that were tried return only once all have been."""
    ranges = [(at, each) for at, each in enumerate(plan.inputs) if not each.is_category]
    allowed = [
        point
        for point in plan.candidates
        if _is_listed(plan, point) and all(i.low <= point[at] <= i.high for at, i in ranges)
    ]
    held = [(at, each.fixed) for at, each in enumerate(plan.inputs) if each.fixed is not None]
    if (
        held
        and allowed
        and not (allowed := [p for p in allowed if all(p[at] == v for at, v in held)])
    ):
        raise TableError("No candidate within the bounds has the fixed values.")
    if not allowed:
        raise TableError("No candidate lies within the bounds. Widen them, or give others.")
    tried = {run.x for run in plan.runs}
    untried = [point for point in allowed if point not in tried]
    return untried if len(untried) >= count else allowed


def _goal(result: Result) -> Any:
    return result.goal[:3] if isinstance(result.goal, str) else result.goal


def _aims(plan: Plan) -> Named:
    results = [plan.results[at] for at in plan.modelled]
    if len(results) == 1 and not results[0].is_limited and results[0].target is None:
        return {"maximize": results[0].goal == "maximize"}
    return {
        "goals": {each.name: _goal(each) for each in results if each.goal is not None},
        "limits": {each.name: (each.low, each.high) for each in results if each.is_limited},
    }


def _told(plan: Plan, fits: Mapping[int, Fitted]) -> tuple[list[Point], Any]:
    """The runs and their results, without the wild ones. Exact results have one row for a point."""
    points, ys = [plan.runs[at].x for at in plan.done], plan.measured.copy()
    for result, fitted in fits.items():
        ys[fitted.wild, result] = np.nan
    ys = ys[:, plan.modelled]
    rows = np.flatnonzero(~np.isnan(ys).all(axis=1)).tolist()
    if not plan.noisy:
        rows = list({points[row]: row for row in rows}.values())
    return [points[row] for row in rows], ys[rows]


def prepare(plan: Plan, fits: Mapping[int, Fitted], count: int) -> Search:
    """The optimiser's arguments, for a usable plan. Without `fits`, it only spreads runs out."""
    bounds = {each.name: each.side for each in plan.inputs}

    def named(points: Sequence[Point]) -> list[Named]:
        return [dict(zip(bounds, point, strict=True)) for point in points]

    (points, values), options = _told(plan, fits), {**_aims(plan), "noisy": plan.noisy}
    ys = values[:, 0].tolist()
    if "goals" in options:
        names, rows = [plan.results[at].name for at in plan.modelled], values.tolist()
        ys = [{n: None if np.isnan(v) else v for n, v in zip(names, r, strict=True)} for r in rows]
    # Until there is a model, every point comes from a design that is large enough to hold it.
    spread = max(starting_runs(plan), len(points) + len(plan.waiting) + count)
    options["initial"] = 0 if fits else spread
    if plan.rules:
        options["constraints"] = [rule.constraint() for rule in plan.rules]
    if plan.candidates:
        options["candidates"] = named(_pool(plan, count))
    failed, waiting = (
        named([plan.runs[i].x for i in some]) for some in (plan.failed, plan.waiting)
    )
    recipes = beliefs.recipes(plan, bounds, fits)
    fixed = {each.name: each.fixed for each in plan.inputs if each.fixed is not None}
    return Search(
        bounds, options, recipes, named(points), ys, failed[-MOST_FAILURES:], waiting, fixed
    )
