"""The verdict on a plan. It takes a fit, so it is made in the background and then held."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

from gp_explainer._engine.controls import Changes, State
from gp_explainer._engine.model import Task
from gp_explainer._steps import Steps, as_task, portion
from gp_explainer._tables import TableError
from gp_explainer._tables.planning import study, verdict
from gp_explainer._tables.planning.plan import Plan
from gp_explainer._tables.planning.study import Study
from gp_explainer._tables.planning.verdict import Verdict
from gp_explainer.labs.data import store


class Judged(NamedTuple):
    plan: Plan
    verdict: Verdict
    study: Study | None
    """None if the plan cannot be used. The verdict then says why."""


def judge(plan: Plan) -> Steps[Judged]:
    try:
        found = yield from portion(study.study(plan), 0, 0.8)
        return Judged(plan, (yield from portion(verdict.judge(found), 0.8, 1)), found)
    except TableError as error:
        return Judged(plan, Verdict([str(error)]), None)


def _awaited(plan: Plan) -> set[int | None]:
    return {plan.runs[at].number for at in plan.to_make}


def _without(plan: Plan, numbers: Collection[int | None]) -> Any:
    runs = [run for run in plan.runs if run.number not in numbers and None not in run.x]
    return replace(plan, runs=(), last_number=0), runs


def is_current(judged: Judged | None, plan: Plan) -> bool:
    """A verdict stands until the last result of a batch is in, so the table keeps still."""
    if judged is None:
        return False
    then, now = _awaited(judged.plan), _awaited(plan)
    return bool(_without(judged.plan, then) == _without(plan, now | then if now & then else now))


def held(state: State) -> Judged | None:
    """The last verdict, unless it was on another plan. It may be out of date."""
    judged, plan = state["judged"], store.read_plan(state["plan"])
    if judged is None or judged.plan.names != plan.names:
        return None
    is_same = [run.x for run in judged.plan.runs[:1]] == [run.x for run in plan.runs[:1]]
    return judged if is_same and (state["plan"] or is_current(judged, plan)) else None


def is_due(state: State) -> bool:
    """The example waits for Suggest, so that a page which shows it need not fetch SciPy."""
    if state["mode"] != "plan" or not state["plan"]:
        return False
    return not is_current(held(state), store.read_plan(state["plan"]))


def _renewed(state: State) -> Steps[Changes]:
    yield 0.0
    return {"judged": (yield from judge(store.read_plan(state["plan"])))}


def in_background(state: State) -> Task:
    return as_task(_renewed(state))
