"""All that the lab shows of a plan."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from gp_explainer._engine.controls import State
from gp_explainer._tables import TableError, counted
from gp_explainer._tables.planning import planner, search, standing
from gp_explainer._tables.planning.columns import LISTED, Input, Result, written
from gp_explainer._tables.planning.plan import Plan
from gp_explainer._tables.reading import points
from gp_explainer.labs.data import charts, judging, plan_charts, store
from gp_explainer.labs.data.content import Content
from gp_explainer.labs.data.judging import Judged

EDITED_RUNS = 300
"""The table of runs shows the newest, and any older ones that are awaited."""


def _oddity(side: Input, value: Any) -> str:
    """What is surprising in a run's value, which may be a slip. It is used all the same."""
    if value is None or side.is_category or value == side.fixed:
        return ""
    said = f"{side.name} is {written(value)}"
    if side.scale == "levels":
        return "" if value in side.values else f"{said}, which is not one of its listed values."
    if not side.low <= value <= side.high:
        return f"{said}, outside its bounds of {written(side.low)} to {written(side.high)}."
    return f"{said}, but it takes whole numbers." if side.scale == "integer" and value % 1 else ""


def _row(plan: Plan, at: int, best_runs: Collection[int | None]) -> dict[str, Any]:
    run = plan.runs[at]
    return {
        **vars(run),
        "awaited": at in plan.to_make or not (run.failed or plan.is_measured(run)),
        "best": run.number in best_runs,
        "oddities": " ".join(filter(None, map(_oddity, plan.inputs, run.x))),
    }


def _result(each: Result) -> dict[str, Any]:
    goal = (each.goal or "") if each.target is None else "target"
    return {**vars(each), "goal": goal, "target": each.target}


def _for_editor(plan: Plan, best_runs: Collection[int | None]) -> dict[str, Any]:
    shown = {*range(max(len(plan.runs) - EDITED_RUNS, 0), len(plan.runs)), *plan.to_make}
    among = f", among {counted(len(plan.candidates), 'candidate')}" if plan.candidates else ""
    return {
        "inputs": [
            {**vars(each), "values": points.write_list(each.values), "listed": each.scale in LISTED}
            for each in plan.inputs
        ],
        "results": [*map(_result, plan.results)],
        "headline": (f"Seeking {plan.describe()}" if plan.goals else "No goal yet") + among,
        "noisy": plan.noisy,
        "rules": "; ".join(rule.write() for rule in plan.rules),
        "candidates": len(plan.candidates),
        "runs": [_row(plan, at, best_runs) for at in sorted(shown)],
    }


def _remarks(plan: Plan) -> list[str]:
    kept = [*plan.rules, *(each for each in plan.inputs if each.fixed is not None)]
    remarks = (
        [f"Each suggestion keeps to: {'; '.join(e.describe() for e in kept)}."] if kept else []
    )
    remarks += planner.notes(plan)
    if len(plan.runs) > EDITED_RUNS:
        remarks.append(f"The table shows the newest {EDITED_RUNS} runs. A download has them all.")
    if len(plan.inputs) > len(charts.PANELS):
        remarks.append(f"The small plots show the first {len(charts.PANELS)} inputs.")
    return remarks


def _note(plan: Plan) -> str:
    try:
        search.check(plan)
    except TableError as error:
        return str(error)
    missing = f"Left out for a missing input: {counted(plan.incomplete, 'run')}."
    note = missing if plan.incomplete else ""
    if plan.to_make:
        to_make = counted(len(plan.to_make), "run")
        return f"{to_make} to make. Type each result, or “failed”, into the table. {note}"
    return note


def _best_runs(plan: Plan, judged: Judged | None) -> list[int | None]:
    """Their numbers: by the model if there is a verdict, and else as they were measured."""
    if judged and judged.study and judged.study.fits:
        plan, rows = judged.study.plan, judged.study.front
    else:
        rows = standing.front(plan.results, plan.measured)
    return [plan.runs[plan.done[row]].number for row in rows]


def _verdict(state: State, plan: Plan, judged: Judged | None) -> dict[str, Any]:
    """For `parts/tables/verdict.js`."""
    heading, lines = "Verdict", ["The model is weighing the results…"]
    if judged:
        lines = [*judged.verdict.best, judged.verdict.gain]
        if count := len(judged.plan.done):
            heading += f", from {counted(count, 'result')}"
        if judging.is_current(judged, plan) and count != len(plan.done):
            heading += ". It is renewed when the batch is in"
    elif not state["plan"]:
        lines = ["This is an invented reaction. Press Suggest for a verdict on it, and a next run."]
    return {
        "heading": heading,
        "lines": [*filter(None, lines)],
        "warnings": judged.verdict.warnings if judged else (),
        "stale": judging.is_due(state),
    }


def of_plan(state: State) -> Content:
    plan, judged = store.read_plan(state["plan"]), judging.held(state)
    best_runs, note = _best_runs(plan, judged), _note(plan)
    pair = up, across = plan_charts.pair_of(plan, state["pair"])
    content = Content(plan_charts.of_plan(plan, pair, best_runs), note=note)
    first = plan.results[plan.goals[0]] if plan.goals else None
    if first is None:
        content.goal = "undirected"
    else:
        content.goal = (
            first.goal if len(plan.modelled) == 1 and isinstance(first.goal, str) else "several"
        )
    content.has_front = len(plan.goals) > 1
    _, best = plan_charts.best_so_far(plan, plan.goals[0] if plan.goals else 0)
    content.readouts |= {"results": len(plan.done), "best": float(best[-1]) if len(best) else None}
    content.data = {
        "plan": _for_editor(plan, set(best_runs)),
        "plan_name": state["plan_name"] or plan.results[0].name,
        "verdict": _verdict(state, plan, judged),
        "pair": [plan.results[up].name, "" if across is None else plan.results[across].name],
        "remarks": [each for each in _remarks(plan) if each not in note],
    }
    return content
