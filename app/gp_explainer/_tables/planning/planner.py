"""What to try next in a plan."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from gp_core.optimizer import NoPointsLeft
from gp_explainer._steps import Steps, portion
from gp_explainer._tables import TableError, counted
from gp_explainer._tables.modelling.conditioning import ALWAYS_EXACT_ROWS
from gp_explainer._tables.planning import reasons, replicates, search, study
from gp_explainer._tables.planning.columns import LISTED, Input, Point
from gp_explainer._tables.planning.plan import MAX_BATCH, MAX_RUNS, MAX_WAITING, Plan, Run
from gp_explainer._tables.planning.reasons import Suggestion
from gp_explainer._tables.planning.study import Study


def _rounded(value: Any, side: Input, digits: int) -> Any:
    """Three digits are about a thousandth of the range, which is as fine as a run can be set."""
    if side.scale in LISTED or side.fixed is not None:
        return value
    size = min(value, side.high - side.low) if side.scale == "log" else side.high - side.low
    value = round(value, digits - 1 - math.floor(math.log10(size) - 0.3))
    return float(min(max(value, side.low), side.high))


def _with_sums_mended(plan: Plan, point: dict[str, Any]) -> dict[str, Any] | None:
    """The input with most room makes up for the rounding of a sum's others, if one can."""
    for total in plan.sums:
        lacking = total.total - sum(point[name] for name in total.inputs)
        free = [i for i in plan.inputs if i.name in total.inputs and i.fixed is None]
        free = [each for each in free if each.scale in ("linear", "log")]
        room = {i.name: min(point[i.name] - i.low, i.high - point[i.name]) for i in free}
        if room and max(room.values()) >= abs(lacking):
            name = max(room, key=room.__getitem__)
            point[name] = float(f"{point[name] + lacking:.12g}")
        elif abs(lacking) > 1e-9 * abs(total.total):
            return None
    return point


def _rounded_point(plan: Plan, asked: dict[str, Any]) -> Point:
    """Round a point as far as the rules allow, unless it is a candidate."""
    for digits in () if plan.candidates else (3, 4, 6, 10):
        rounded = {each.name: _rounded(asked[each.name], each, digits) for each in plan.inputs}
        point = _with_sums_mended(plan, rounded)
        if point and all(rule.holds(point) for rule in plan.rules):
            return tuple(point.values())
    return tuple(asked.values())


def check_count(plan: Plan, count: int) -> None:
    if not 1 <= count <= MAX_BATCH:
        raise TableError(f"Ask for 1 to {MAX_BATCH} runs at a time, not {count}.")
    if len(plan.waiting) + count > MAX_WAITING:
        waiting = len(plan.waiting)
        raise TableError(f"{waiting} runs await a result. Enter some, or remove them, first.")
    if len(plan.runs) + count > MAX_RUNS:
        raise TableError(f"A plan holds up to {MAX_RUNS:,} runs. Remove some first.")


def next_runs(found: Study, count: int) -> Steps[list[Suggestion]]:
    """By expected improvement, away from the runs that are awaited."""
    plan, (optimizer, call) = found.plan, found.optimizer(count)
    asked: list[dict[str, Any]] = []
    while len(asked) < count:
        try:
            asked += optimizer.ask(pending=[*call.pending, *asked], fixed=call.fixed)
        except NoPointsLeft:
            what = "whole numbers or levels are left within the bounds"
            raise TableError(
                f"Too few untried {'candidates are left' if plan.candidates else what}."
            ) from None
        except ValueError:
            if not call.fixed or not plan.rules:
                raise
            raise study.nothing_allowed(plan) from None
        if found.fits or count > 8:
            yield len(asked) / count
    points = [_rounded_point(plan, point) for point in asked]
    return (yield from portion(reasons.explain(found, points), 1, 1))


def suggest(plan: Plan, count: int = 1) -> Steps[list[Suggestion]]:
    """It may need SciPy."""
    check_count(plan, count)
    share = 4 / (4 + count)
    found = yield from portion(study.study(plan), 0, share)
    return (yield from portion(next_runs(found, count), share, 1))


def notes(plan: Plan) -> Iterator[str]:
    """What the planner makes of the runs."""
    if plan.incomplete:
        yield f"Left out for a missing input: {counted(plan.incomplete, 'run')}."
    if unlisted := len(plan.runs) - plan.incomplete - len(search.usable(plan).runs):
        yield f"Left out for a level that is not listed: {counted(unlisted, 'run')}."
    if plan.failed:
        yield f"Suggestions keep away from {counted(len(plan.failed), 'failed run')}."
    yield from replicates.describe(plan)
    if len(plan.done) > ALWAYS_EXACT_ROWS:
        yield (
            f"Of {len(plan.done):,} runs, {ALWAYS_EXACT_ROWS:,} guide the search: the most "
            "promising, and others at random."
        )


def with_suggestions(plan: Plan, suggestions: Sequence[Suggestion]) -> Plan:
    return replace(plan, runs=(*plan.runs, *(Run(s.x, (), s.reason) for s in suggestions)))
