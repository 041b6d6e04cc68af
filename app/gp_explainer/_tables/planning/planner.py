"""What to try next in a plan, and why."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from gp_core import Optimizer, acquisition
from gp_core.optimizer import NoPointsLeft
from gp_explainer._steps import Steps, portion
from gp_explainer._tables import TableError, counted, quoted
from gp_explainer._tables.modelling.conditioning import Z95
from gp_explainer._tables.planning import mixtures, replicates, search
from gp_explainer._tables.planning.plan import LISTED, MAX_RUNS, Input, Plan, Point, Run
from gp_explainer._tables.planning.replicates import Pooled
from gp_explainer._tables.planning.search import MODELLED_POINTS, Search, starting_runs
from gp_explainer._tables.reading import numerals

MAX_BATCH = 8
MAX_WAITING = 24


class Suggestion(NamedTuple):
    x: Point
    reason: str
    mean: float | None = None
    std: float | None = None


def _rounded(value: Any, side: Input) -> Any:
    """Round to about a thousandth of the range, which is as fine as an experiment can be set."""
    if side.scale in LISTED:
        return value
    size = min(value, side.high - side.low) if side.scale == "log" else side.high - side.low
    return float(
        min(max(round(value, 2 - math.floor(math.log10(size) - 0.3)), side.low), side.high)
    )


def _rounded_point(plan: Plan, asked: dict[str, Any]) -> Point:
    """Round a point, unless it is a candidate. The input with most room corrects each sum."""
    if plan.candidates:
        return tuple(asked.values())
    point = {each.name: _rounded(asked[each.name], each) for each in plan.inputs}
    for total in plan.sums:
        lacking = total.total - sum(point[name] for name in total.inputs)
        free = [i for i in plan.inputs if i.name in total.inputs and i.scale in ("linear", "log")]
        room = {i.name: min(point[i.name] - i.low, i.high - point[i.name]) for i in free}
        if room and max(room.values()) >= abs(lacking):
            name = max(room, key=room.__getitem__)
            point[name] = float(f"{point[name] + lacking:.12g}")
        else:
            point |= {each.name: float(f"{asked[each.name]:.10g}") for each in free}
    return tuple(point.values())


def _explained(plan: Plan, pooled: Pooled, optimizer: Optimizer, x: Point) -> Suggestion:
    named = dict(zip(plan.names, x, strict=False))
    mean, std = (float(each[0]) for each in optimizer.predict([named]))
    sign = plan.sign
    record = int((sign * pooled.means).argmin())
    best, spread = float(pooled.means[record]), math.hypot(std, optimizer.posterior.gp.noise)
    chance = acquisition.probability_of_improvement([sign * mean], [spread], sign * best)[0]
    if x in pooled.points:
        verdict = "Worth repeating"
    elif chance >= 0.5:
        verdict = "Promising"
    else:
        verdict = "Worth exploring" if chance >= 0.05 else "A long shot"
    baseline = "result so far"
    if best != sign * (sign * plan.results).min():
        baseline = "so far with replicates averaged"
    odds = "under 1%" if chance < 0.01 else f"{min(chance, 0.99):.0%}"
    reason = (
        f"{verdict}: the model expects {numerals.write_to(mean, Z95 * std)} ± "
        f"{numerals.write(Z95 * std, 2)}, with a chance of {odds} of beating the best {baseline}, "
        f"{numerals.write(best, 6)}."
    )
    return Suggestion(x, reason, mean, std)


def _optimizer(plan: Plan, prepared: Search) -> Optimizer:
    try:
        return prepared.optimizer()
    except ValueError:
        if not plan.sums and not plan.candidates:
            raise
    what = "No candidate" if plan.candidates else "No point"
    rules = "".join(f", with {mixtures.write(each)}" for each in plan.sums)
    raise TableError(f"{what} has values that the inputs' bounds allow{rules}.")


def suggest(plan: Plan, count: int = 1) -> Steps[list[Suggestion]]:
    """The next runs by expected improvement, away from those awaited. It may need SciPy."""
    waiting = len(plan.waiting)
    if plan.direction is None:
        raise TableError(f"Say first whether a higher or a lower {quoted(plan.output)} is better.")
    if not 1 <= count <= MAX_BATCH:
        raise TableError(f"Ask for 1 to {MAX_BATCH} runs at a time, not {count}.")
    if waiting + count > MAX_WAITING:
        raise TableError(f"{waiting} runs await a result. Enter some, or remove them, first.")
    if len(plan.runs) + count > MAX_RUNS:
        raise TableError(f"A plan holds up to {MAX_RUNS:,} runs. Remove some first.")
    prepared = yield from portion(search.prepare(plan, count), 0, 0.4)
    optimizer = _optimizer(plan, prepared)
    modelled = len(prepared.ys) >= prepared.options["initial"]
    if modelled:
        _ = optimizer.posterior  # the fit, in a step of its own
        yield 0.5
    asked: list[dict[str, Any]] = []
    while len(asked) < count:
        try:
            asked += optimizer.ask(pending=[*prepared.pending, *asked])
        except NoPointsLeft:
            what = "whole numbers or levels are left within the bounds"
            raise TableError(
                f"Too few untried {'candidates are left' if plan.candidates else what}."
            ) from None
        if modelled:
            yield 0.5 + 0.5 * len(asked) / count
    points = [_rounded_point(plan, point) for point in asked]
    if modelled:
        pooled = replicates.pool(plan)
        return [_explained(plan, pooled, optimizer, point) for point in points]
    reason = f"Spreads the first runs out: the model needs {starting_runs(plan)} results in all."
    return [Suggestion(x, reason) for x in points]


def notes(plan: Plan) -> Iterator[str]:
    """What the planner makes of the runs."""
    if plan.incomplete:
        yield f"Left out for a missing input: {counted(plan.incomplete, 'run')}."
    if unlisted := len(plan.runs) - plan.incomplete - len(search.usable(plan).runs):
        yield f"Left out for a level that is not listed: {counted(unlisted, 'run')}."
    if plan.failed:
        yield f"Suggestions keep away from {counted(len(plan.failed), 'failed run')}."
    pooled = replicates.pool(plan)
    if pooled.noise is not None:
        yield replicates.describe(pooled)
    if len(pooled.points) > MODELLED_POINTS:
        yield (
            f"Of {len(pooled.points):,} different settings, the model is given "
            f"{MODELLED_POINTS:,}: the most promising, and others at random."
        )


def with_suggestions(plan: Plan, suggestions: Sequence[Suggestion]) -> Plan:
    return replace(plan, runs=(*plan.runs, *(Run(s.x, None, s.reason) for s in suggestions)))
