"""What the plots show of a plan: one result against the runs or another result, and each input."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from gp_explainer._engine.model import Columns
from gp_explainer._tables import Array, counted
from gp_explainer._tables.planning import standing
from gp_explainer._tables.planning.columns import Result, written
from gp_explainer._tables.planning.plan import Plan
from gp_explainer._tables.planning.standing import Mask
from gp_explainer._tables.reading import numerals
from gp_explainer.labs.data.charts import PANELS, Chart, beside

TIPS = 300
"""Pointing at a run shows its recipe: for the best runs, and for so many of the newest."""

Pair = tuple[int, int | None]
"""The results that are drawn up and across. None stands for the runs' numbers."""


def pair_of(plan: Plan, asked: Sequence[str] | None) -> Pair:
    """The pair that the reader has named, or else the first two goals."""
    names = [each.name for each in plan.results]
    if asked and asked[0] in names and asked[1] in ("", *names):
        return names.index(asked[0]), names.index(asked[1]) if asked[1] else None
    up, *others = plan.goals or [0]
    return up, others[0] if others else None


def _numbers(plan: Plan, places: Iterable[int]) -> Array:
    return np.array([plan.runs[at].number for at in places], float)


def best_so_far(plan: Plan, result: int) -> tuple[Array, Array]:
    return standing.best_so_far(plan.results, result, _numbers(plan, plan.done), plan.measured)


def _limits(result: Result) -> Array:
    return np.array([each for each in (result.low, result.high) if each is not None], float)


def _dots(plan: Plan, x: Array, y: Array, on_front: Mask) -> dict[str, Columns]:
    misses = standing.misses_a_limit(plan.results, plan.measured)
    kinds = {"points": ~misses, "outside": misses, "front": on_front}
    drawn = {name: is_kind & ~np.isnan(x + y) for name, is_kind in kinds.items()}
    return {name: {"x": x[rows], "y": y[rows]} for name, rows in drawn.items()}


def _tips(plan: Plan, x: Array, y: Array, on_front: Mask) -> list[tuple[float, float, str]]:
    tips, is_new = [], np.arange(len(x)) >= len(x) - TIPS
    for row in np.flatnonzero((on_front | is_new) & ~np.isnan(x + y)).tolist():
        run = plan.runs[plan.done[row]]
        pairs = zip(plan.results, run.y, strict=True)
        gave = ", ".join(f"{r.name} {written(value)}" for r, value in pairs if value is not None)
        tips.append(
            (float(x[row]), float(y[row]), f"Run {run.number}: {gave}\n{plan.recipe(run.x)}")
        )
    return tips


def _summary(plan: Plan, best: Array, on_front: Mask) -> str:
    summary = f"{counted(len(plan.done), 'result')}, and {len(plan.waiting)} awaited."
    if len(plan.goals) > 1:
        return f"{summary} The front has {counted(int(on_front.sum()), 'run')}."
    return f"{summary} The best is {numerals.write(best[-1])}." if len(best) else summary


def _staircase(plan: Plan, up: int, across: int, front: Columns) -> Columns:
    """The edge of what the front beats. In three goals or more, a pair shows no such edge."""
    if {up, across} != {*plan.goals} or any(
        plan.results[at].target is not None for at in plan.goals
    ):
        return {"x": np.empty(0), "y": np.empty(0)}
    order = np.argsort(plan.results[across].loss(front["x"]), kind="stable")
    x, y = front["x"][order], front["y"][order]
    y = y[standing.records(plan.results[up].loss(y))]
    return {"x": np.repeat(x, 2)[1:], "y": np.repeat(y, 2)[:-1]}


def _main(plan: Plan, pair: Pair, on_front: Mask) -> Chart:
    up, across = pair
    result, y = plan.results[up], plan.measured[:, up]
    x = _numbers(plan, plan.done) if across is None else plan.measured[:, across]
    runs, best = best_so_far(plan, up)
    marks = {**_dots(plan, x, y, on_front), "y_limits": {"y": _limits(result)}}
    if across is None:
        first = min(_numbers(plan, range(len(plan.runs))), default=1.0)
        marks["best"], marks["next"] = {"x": runs, "y": best}, {"x": _numbers(plan, plan.waiting)}
        marks["bounds"] = {"x": np.array([first, max(plan.last_number, first + 4)])}
    else:
        marks["frontier"] = _staircase(plan, up, across, marks["front"])
        marks["x_limits"] = {"x": _limits(plan.results[across])}
    x_name, summary = (
        "Run" if across is None else plan.results[across].name,
        _summary(plan, best, on_front),
    )
    tips = _tips(plan, x, y, on_front)
    return Chart(result.name, summary, x_name, result.name, marks, counts=across is None, tips=tips)


def of_plan(plan: Plan, pair: Pair, best_runs: Iterable[int | None]) -> list[Chart]:
    """The runs with the numbers in `best_runs` are ringed."""
    on_front = np.isin(_numbers(plan, plan.done), np.array([*best_runs], float))
    main, y = _main(plan, pair, on_front), plan.measured[:, pair[0]]
    done, waiting, panels = plan.points(plan.done), plan.points(plan.waiting), []
    for index, each in enumerate(plan.inputs[: len(PANELS)]):
        levels = plan.levels(index) if each.is_category else ()
        x, rows = beside(done[:, index]) if levels else done[:, index], ~np.isnan(y)
        along = {
            "points": {"x": x[rows], "y": y[rows]},
            "next": {"x": waiting[:, index]},
            "bounds": {"x": np.array([each.low, each.high], float)},
        }
        said = f"The results against {each.name}. {main.summary}"
        panels.append(Chart(each.name, said, each.name, main.y_name, along, levels=levels))
    return [main, *panels]
