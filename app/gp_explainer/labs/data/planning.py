"""The planner's actions: beginning a plan, changing it, and asking it for more runs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from gp_explainer._engine.controls import UNSAVED, Changes, State
from gp_explainer._engine.model import Task, TaskUpdate
from gp_explainer._steps import Relay, Steps, as_task, portion
from gp_explainer._tables import TableError, examples
from gp_explainer._tables.choosing import dataset
from gp_explainer._tables.choosing.roles import Choice
from gp_explainer._tables.planning import adoption, plan_file, planner
from gp_explainer._tables.planning.columns import DIRECTIONS
from gp_explainer._tables.planning.plan import Plan
from gp_explainer._tables.planning.study import Study
from gp_explainer._tables.reporting import of_plan
from gp_explainer.labs.data import choosing, editing, judging, store
from gp_explainer.labs.data.records import OTHER_RESULTS
from gp_explainer.labs.data.store import Selection


def begun(plan: Plan, name: str) -> Changes:
    """A further plan. Without `saved_as`, it can never take the place of one that is stored."""
    return {"mode": "plan", "plan": plan_file.write(plan), "plan_name": name}


def changed(state: State, plan: Plan) -> Changes:
    changes = {"plan": plan_file.write(plan), "saved_as": state["saved_as"]}
    return changes if state["plan"] else {**changes, "plan_name": "Simulated reaction"}


def new_plan(state: State) -> Changes:
    return begun(editing.BLANK, "New plan")


def _with_goals(plan: Plan, goals: Sequence[str | None]) -> Plan:
    pairs = zip(plan.results, goals, strict=True)
    return replace(plan, results=tuple(replace(result, goal=goal) for result, goal in pairs))


def _is_download_of(plan: Plan, shown: Selection) -> bool:
    names = [column.name for column in choosing.table_of(shown).columns]
    return names == [*plan.names, "reason", "run"]


def _as_in_open_plan(state: State, shown: Selection) -> Selection:
    """A table that was downloaded from the open plan has that plan's roles."""
    plan = store.read_plan(state["plan"])
    if not _is_download_of(plan, shown):
        return shown
    (main, direction), *others = (
        (each.name, each.goal if each.goal in DIRECTIONS else "record") for each in plan.results
    )
    categories = tuple(each.name for each in plan.inputs if each.is_category)
    choice = Choice(tuple(plan.input_names), main, categories)
    aim = str(direction) if direction in DIRECTIONS else DIRECTIONS[0]
    return replace(
        shown, choice=choice, direction=aim, others=tuple((n, str(r)) for n, r in others)
    )


def _going_on_from(old: Plan, new: Plan) -> Plan:
    """The new runs, with what the old plan says of the same columns and no table can hold."""
    pairs = zip(old.results, new.results, strict=True)
    results = tuple(a if a.target is not None else replace(a, goal=b.goal) for a, b in pairs)
    return replace(old, results=results, runs=new.runs, last_number=new.last_number)


def adopt(state: State) -> Changes:
    """An example's columns and goal are known. For any other table the reader is asked first."""
    shown = store.selection(state)
    if state["source"] == "plan":
        return {"mode": "plan"}
    if not shown.is_example or shown.data is None:
        return {"confirming": (shown.key, choosing.to_confirm(_as_in_open_plan(state, shown)))}
    if state["source"] == "experiment":
        return begun(examples.experiment(), "Simulated experiment")
    adopted = adoption.from_dataset(shown.data)
    return begun(_with_goals(adopted, ["maximize"]), "Simulated catalysts")


def confirm(state: State, answer: Any) -> Changes:
    """The `roles` by column, and the main one's `direction`. No answer withdraws the question."""
    if not answer:
        return {"confirming": None}
    shown = store.selection(state)

    def named(*roles: str) -> tuple[str, ...]:
        return tuple(name for name, role in answer["roles"] if role in roles)

    if len(named("output")) != 1:
        raise TableError("Choose one column as the main result.")
    inputs, (output,) = named("input", "category"), named("output")
    choice = replace(shown.choice, x=inputs, y=output, categories=named("category"), errors=None)
    others = tuple((name, role) for name, role in answer["roles"] if role in OTHER_RESULTS)
    for_plan = replace(choice, planning=True, other_results=named(*OTHER_RESULTS))
    plan = adoption.from_dataset(dataset.select(choosing.table_of(shown), for_plan))
    goals = [None if role == "record" else role for _, role in others]
    plan = _with_goals(plan, [answer["direction"], *goals])
    old = store.read_plan(state["plan"])
    kinds = [[each.is_category for each in one.inputs] for one in (old, plan)]
    if _is_download_of(old, shown) and plan.names == old.names and kinds[0] == kinds[1]:
        plan = _going_on_from(old, plan)
    name = PurePath(shown.title).stem if state["source"] == "own" else output
    remembered = choosing.recorded(shown, choice, answer["direction"], others)
    return {**begun(plan, name), **remembered, "confirming": None}


def edit(state: State, change: Any) -> Changes:
    """A change may say which stored plan it is `of`, for another may have been opened since."""
    if change.get("of", "") not in ("", UNSAVED, state["saved_as"]):
        raise TableError("That was meant for a plan that is no longer open.")
    return changed(state, editing.edit(store.read_plan(state["plan"]), change))


def _judged(plan: Plan) -> Steps[tuple[judging.Judged, Study]]:
    judged = yield from judging.judge(plan)
    if judged.study is None:
        raise TableError(judged.verdict.best[0])
    return judged, judged.study


def _suggested(plan: Plan, count: int) -> Steps[tuple[Plan, judging.Judged]]:
    planner.check_count(plan, count)
    judged, found = yield from portion(_judged(plan), 0, share := 5 / (5 + count))
    extended = planner.with_suggestions(
        plan, (yield from portion(planner.next_runs(found, count), share, 1))
    )
    return extended, judged._replace(plan=extended)


def suggest(state: State) -> Task:
    """If a result is entered meanwhile, the work begins again with it."""
    while True:
        text = state["plan"]
        plan = store.read_plan(text)
        steps = Relay(_suggested(plan, state["batch"]))
        for share in steps:
            state = yield TaskUpdate(min(share, 0.99))
            if state["plan"] != text:
                break
        else:
            extended, judged = steps.result
            yield TaskUpdate(1, {**changed(state, extended), "judged": judged})
            return


def _report(plan: Plan) -> Steps[Changes]:
    judged, found = yield from portion(_judged(plan), 0, 0.6)
    page = yield from portion(of_plan.report(found, judged.verdict, plan), 0.6, 1)
    return {"report": page.html, "judged": judged}


def report(state: State) -> Task:
    """A stop leaves no earlier report behind."""
    yield TaskUpdate(0, {"report": ""})
    yield from as_task(_report(store.read_plan(state["plan"])))


def can_simulate(state: State) -> bool:
    plan = store.read_plan(state["plan"])
    return examples.is_simulated(plan) and bool(plan.waiting)


def simulate(state: State) -> Changes:
    plan = store.read_plan(state["plan"])
    runs = list(plan.runs)
    for at in plan.waiting:
        runs[at] = replace(runs[at], y=(examples.measure(runs[at].x, at),))
    return changed(state, replace(plan, runs=tuple(runs)))
