"""What to try next in a plan, and why."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from gp_core import Optimizer, acquisition
from gp_explainer._steps import Steps
from gp_explainer._tables import TableError, numerals, quoted
from gp_explainer._tables.analysis import Z95
from gp_explainer._tables.plan import MAX_RUNS, Input, Plan, Run

MAX_BATCH = 8
MAX_WAITING = 24


class Suggestion(NamedTuple):
    x: tuple[float, ...]
    reason: str
    mean: float | None = None
    std: float | None = None


def starting_runs(plan: Plan) -> int:
    """How many results are spread over the bounds before a model is trusted."""
    return max(5, 2 * len(plan.inputs))


def settings(plan: Plan) -> dict[str, Any]:
    maximize = plan.direction == "maximize"
    return {"maximize": maximize, "noisy": plan.noisy, "initial": starting_runs(plan)}


def _optimizer(plan: Plan) -> Optimizer:
    optimizer = Optimizer([each.bounds() for each in plan.inputs], **settings(plan))
    for number, run in enumerate(plan.runs, start=1):
        for each, value in zip(plan.inputs, run.x, strict=True):
            if each.scale == "log" and value is not None and value <= 0:
                where = f"Run {number}, column {quoted(each.name)}"
                raise TableError(f"{where}: a value on a log scale must be above zero.")
    if plan.done:
        optimizer.tell(plan.points(plan.done), plan.results)
    return optimizer


def _settable(value: float, side: Input) -> float:
    """Rounded to about a thousandth of its range, as someone at a bench could set it."""
    size = min(value, side.high - side.low) if side.scale == "log" else side.high - side.low
    return float(
        min(max(round(value, 2 - math.floor(math.log10(size) - 0.3)), side.low), side.high)
    )


def _explained(plan: Plan, optimizer: Optimizer, x: tuple[float, ...]) -> Suggestion:
    mean, std = (float(each[0]) for each in optimizer.predict([x]))
    best, sign = optimizer.best[1], -1 if plan.direction == "maximize" else 1
    chance = acquisition.probability_of_improvement([sign * mean], [std], sign * best)[0]
    if sign * mean < sign * best:
        verdict = "Promising"
    else:
        verdict = "Worth exploring" if chance >= 0.05 else "A long shot, as little is left to gain"
    expected, rival = (numerals.write_to(value, Z95 * std) for value in (mean, best))
    reason = (
        f"{verdict}: the model expects {expected} ± {numerals.write(Z95 * std, 2)}, "
        f"with a chance of {min(chance, 0.99):.0%} of beating its best so far, {rival}."
    )
    return Suggestion(x, reason, mean, std)


def suggest(plan: Plan, count: int = 1) -> Steps[list[Suggestion]]:
    """By expected improvement, besides the runs that await a result. It may need SciPy."""
    waiting = len(plan.waiting)
    if not 1 <= count <= MAX_BATCH:
        raise TableError(f"Ask for 1 to {MAX_BATCH} runs at a time, not {count}.")
    if waiting + count > MAX_WAITING:
        raise TableError(f"{waiting} runs await a result. Enter some, or remove them, first.")
    if len(plan.runs) + count > MAX_RUNS:
        raise TableError(f"A plan holds up to {MAX_RUNS} runs. Remove some first.")
    optimizer = _optimizer(plan)
    modelled = len(plan.done) >= starting_runs(plan)
    if modelled:
        _ = optimizer.posterior  # the fit, in a step of its own
        yield 0.5
    try:
        asked = optimizer.ask(count, pending=plan.points(plan.waiting))
    except ValueError:
        if any(each.scale != "integer" for each in plan.inputs):
            raise
        raise TableError("Too few untried whole numbers are left within the bounds.") from None
    points = [tuple(map(_settable, point, plan.inputs)) for point in asked.tolist()]
    if modelled:
        return [_explained(plan, optimizer, point) for point in points]
    reason = f"Spreads the first runs out: the model needs {starting_runs(plan)} results in all."
    return [Suggestion(x, reason) for x in points]


def with_suggestions(plan: Plan, suggestions: Sequence[Suggestion]) -> Plan:
    return replace(plan, runs=(*plan.runs, *(Run(s.x, None, s.reason) for s in suggestions)))
