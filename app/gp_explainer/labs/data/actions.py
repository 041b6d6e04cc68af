"""What the lab does: its actions, and the messages and files of its parts."""

from __future__ import annotations

import base64
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from gp_explainer._engine.controls import Changes, InputError, State
from gp_explainer._engine.model import Task, TaskUpdate
from gp_explainer._steps import Steps, as_task, portion
from gp_explainer._tables import (
    MAX_INPUTS,
    TableError,
    check_size,
    dataset,
    examples,
    export,
    plan,
    planner,
    printable,
)
from gp_explainer._tables.columns import Ambiguous
from gp_explainer._tables.dataset import Dataset
from gp_explainer._tables.reader import Reading
from gp_explainer.labs.data import editing, store
from gp_explainer.labs.data.store import File


@contextmanager
def _as_input_error() -> Iterator[None]:
    try:
        yield
    except TableError as error:
        raise InputError(str(error)) from None


def _task(steps: Steps[Changes]) -> Task:
    with _as_input_error():
        yield from as_task(steps)


def for_engine(work: Callable[..., Changes | Steps[Changes]]) -> Callable[..., Changes | Task]:
    """Work on tables, as the engine takes an action or a message."""

    def run(*arguments: Any) -> Changes | Task:
        with _as_input_error():
            outcome = work(*arguments)
        return _task(outcome) if isinstance(outcome, Generator) else outcome

    return run


def _data(state: State) -> Dataset:
    shown = store.selection(state)
    if shown.data is None:
        raise shown.problem or TableError("There is no table yet.")
    return shown.data


def analyse(state: State) -> Steps[Changes]:
    if chosen := store.candidate(state, store.selection(state)):
        yield from store.analysis_steps(_data(state), chosen)
    return {"analysed": object()}  # any change makes a new frame


def analyse_in_background(state: State) -> Task:
    return _task(analyse(state))


def awaits_analysis(state: State) -> bool:
    if state["mode"] != "fit":
        return False
    shown = store.selection(state)
    return bool(store.candidate(state, shown)) and not store.analysis(state, shown)


def fit(state: State) -> Steps[Changes]:
    data = _data(state)
    share = 0.9 if len(data.y) < 10_000 else 0.4
    ranked = store.ranked(state, data) or (yield from portion(store.ranking_steps(data), 0, share))
    fits = {"fits": store.with_fit(state["fits"], data, ranked)}
    return {**fits, **(yield from portion(analyse({**state, **fits}), share, 1))}


def _planned(changed: plan.Plan) -> Changes:
    return {"mode": "plan", "plan": plan.write(changed)}


def adopt(state: State) -> Changes:
    adopted = plan.from_dataset(_data(state))
    if state["source"] == "experiment" and examples.is_simulated(adopted):
        adopted = examples.experiment()
    return {"mode": "plan"} if state["source"] == "plan" else _planned(adopted)


def suggest(state: State) -> Steps[Changes]:
    current = store.read_plan(state["plan"])
    suggestions = yield from planner.suggest(current, state["batch"])
    return {"plan": plan.write(planner.with_suggestions(current, suggestions))}


def can_simulate(state: State) -> bool:
    current = store.read_plan(state["plan"])
    return examples.is_simulated(current) and bool(current.waiting)


def simulate(state: State) -> Changes:
    current = store.read_plan(state["plan"])
    runs = list(current.runs)
    for at in current.waiting:
        runs[at] = replace(runs[at], y=examples.measure(runs[at].x, at))
    return {"plan": plan.write(replace(current, runs=tuple(runs)))}


def new_plan(state: State) -> Changes:
    return _planned(editing.BLANK)


def edit_plan(state: State, change: Any) -> Changes:
    return {"plan": plan.write(editing.edit(store.read_plan(state["plan"]), change))}


def _decoded(text: str) -> bytes:
    try:
        content = base64.b64decode(text)
    except ValueError:
        raise TableError("The file did not arrive whole. Choose it again.") from None
    check_size(len(content))
    return content


def open_file(state: State, sent: Any) -> Steps[Changes]:
    """A table that cannot be used is refused, unless the reader wants it `anyway`."""
    content = _decoded(sent["content"])
    if plan.looks_like_one(content):
        return _planned(plan.read(content))
    file = File(store.put_file(content), printable(sent["name"]), Reading())
    yield from store.reading_steps(file.key, content, file.reading)
    changes = {"mode": "fit", "source": "own", "file": file.write(), "columns": ""}
    problem = store.selection({**state, **changes}).problem
    if problem and not isinstance(problem, Ambiguous) and not sent.get("anyway"):
        store.selection({**state, "source": "own"})  # or refused files would crowd it out
        raise problem
    return changes


def reread(state: State, options: Any) -> Steps[Changes]:
    file = File.read(state["file"])
    file = replace(file, reading=replace(file.reading, **options))
    yield from store.reading_steps(file.key, file.content or b"", file.reading)
    return {"file": file.write()}


def assign_role(state: State, request: Any) -> Changes:
    shown, name, role = store.selection(state), request["name"], request["role"]
    if shown.table is None:
        raise TableError("There is no table yet.")
    columns, chosen = dataset.choose(shown.table, *shown.choice)
    inputs, output = {column.name for column in columns}, chosen.name
    if role == "output":
        inputs, output = (inputs | {output} if name in inputs else inputs) - {name}, name
    elif name == output:
        raise TableError("Make another column the output first.")
    else:
        inputs = inputs | {name} if role == "input" else inputs - {name}
    if len(inputs) > MAX_INPUTS:
        raise TableError(f"A fit takes up to {MAX_INPUTS} inputs. Leave one out first.")
    ordered = [column.name for column in shown.table.columns if column.name in inputs]
    return {"columns": store.write_columns(shown.key, ordered, output)}


def load_stored(state: State, kept: Any) -> Steps[Changes]:
    """What the browser had stored: `values` for the controls, and perhaps a file's `content`."""
    values = dict(kept["values"])
    if kept.get("content"):
        content = _decoded(kept["content"])
        key = store.put_file(content)
        try:
            file = File.read(values["file"])
        except (ValueError, TypeError, KeyError):
            raise TableError("The stored table is damaged.") from None
        if file.key == key:
            yield from store.reading_steps(key, content, file.reading)
    return {**values, "analysed": object()}


def _predictions(state: State) -> Steps[Changes]:
    found = store.analysis(state, store.selection(state))
    if found is None:
        raise TableError("Fit the table first.")
    return {"predictions": (yield from export.predictions(found, state["forecast"] / 100))}


def predict(state: State, _: Any) -> Task:
    """If it is stopped, no earlier predictions are left to be taken for these."""
    yield TaskUpdate(0, {"predictions": ""})
    yield from _task(_predictions(state))


def own_file(state: State) -> str:
    content = File.read(state["file"]).content if state["file"] else None
    return base64.b64encode(content or b"").decode()
