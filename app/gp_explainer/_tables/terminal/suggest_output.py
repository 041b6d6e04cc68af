"""What `gp-explainer suggest` prints: a summary that opens with the verdict, or JSON."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

from gp_explainer._tables import counted
from gp_explainer._tables.planning import replicates
from gp_explainer._tables.planning.columns import Value, written
from gp_explainer._tables.planning.plan import Plan
from gp_explainer._tables.planning.reasons import Suggestion
from gp_explainer._tables.planning.study import Study
from gp_explainer._tables.planning.verdict import Verdict


def described(
    suggestion: Suggestion, implied: dict[str, Value | None], run: int | None
) -> dict[str, Any]:
    results = {name: {"mean": m, "std": s} for name, (m, s) in suggestion.results.items()}
    first = next(iter(results.values()), {"mean": None, "std": None})
    fields = {"x": suggestion.x, "reason": suggestion.reason, **first, "results": results}
    return {**fields, "implied": implied, "run": run}


def _best(found: Study, row: int) -> dict[str, Any]:
    plan = found.plan
    run, names = plan.runs[plan.done[row]], [each.name for each in plan.results]
    measured = dict(zip(names, run.y, strict=True))
    estimates = {names[at]: e for at, e in found.estimates.items() if not math.isnan(e.mean[row])}
    return {
        "x": found.points[row],
        "results": measured | {name: float(e.mean[row]) for name, e in estimates.items()},
        "intervals": {n: [float(e.lower[row]), float(e.upper[row])] for n, e in estimates.items()},
        "measured": measured,
        "run": run.number,
    }


def as_json(
    plan: Plan, found: Study, verdict: Verdict, suggestions: Sequence[Any], notes: Sequence[str]
) -> dict[str, Any]:
    first = plan.results[plan.goals[0]]
    goals = [plan.results[at] for at in plan.goals]
    return {
        "verdict": verdict.lines,
        "best": [_best(found, row) for row in found.front],
        "suggestions": suggestions,
        "rows": len(plan.done),
        "waiting": len(plan.waiting),
        "failed": len(plan.failed),
        "x": plan.input_names,
        "y": first.name,
        "direction": first.goal if first.target is None else None,
        "goals": {r.name: r.goal[:3] if isinstance(r.goal, str) else r.goal for r in goals},
        "limits": {each.name: [each.low, each.high] for each in plan.results if each.is_limited},
        "bounds": [list(i.values) if i.is_category else [i.low, i.high] for i in plan.inputs],
        "scales": [each.scale for each in plan.inputs],
        "levels": {each.name: each.values for each in plan.inputs if each.values},
        "fixed": {each.name: each.fixed for each in plan.inputs if each.fixed is not None},
        "sums": [{"inputs": each.inputs, "total": each.total} for each in plan.sums],
        "rules": [rule.write() for rule in plan.rules],
        "candidates": len(plan.candidates),
        "replicate_noise": replicates.noise(plan, plan.goals[0]),
        "notes": notes,
    }


def as_lines(
    plan: Plan, verdict: Verdict, suggestions: Sequence[Any], notes: Sequence[str]
) -> Iterator[str]:
    waiting = f", with {len(plan.waiting)} awaited" if plan.waiting else ""
    yield f"Seeking {plan.describe()}, from {counted(len(plan.done), 'result')}{waiting}"
    yield from verdict.lines
    for each in suggestions:
        yield f"\nTry {plan.recipe(each['x'])}"
        if implied := [f"{n} = {written(v)}" for n, v in each["implied"].items() if v is not None]:
            yield f"  That means {', '.join(implied)}."
        yield f"  {each['reason']}"
        if each["run"] is not None:
            yield f"  It is saved as run {each['run']}."
    yield "\nBounds: " + ", ".join(each.describe() for each in plan.inputs)
    yield from (f"Rule: {rule.write()}" for rule in plan.rules)
    if plan.candidates:
        yield f"Choosing among {counted(len(plan.candidates), 'candidate')}"
    yield from notes
