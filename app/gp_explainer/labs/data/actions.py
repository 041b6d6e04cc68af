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
from gp_explainer._tables import MAX_INPUTS, TableError, check_size, examples, export, printable
from gp_explainer._tables.modelling import predictions
from gp_explainer._tables.modelling.analysis import Analysis
from gp_explainer._tables.planning import adoption, plan_file, planner
from gp_explainer._tables.planning.plan import Plan
from gp_explainer._tables.reading import dataset, points, reader, roles
from gp_explainer._tables.reading.columns import Ambiguous
from gp_explainer._tables.reading.dataset import Dataset
from gp_explainer._tables.reading.reader import Reading
from gp_explainer._tables.reading.roles import Choice, NoOutput
from gp_explainer.labs.data import editing, records, store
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
    ranked = store.ranked(state, data)
    if not ranked or ranked[0].outdated:
        ranked = yield from portion(store.ranking_steps(data), 0, share)
    fits = {"fits": records.with_fit(state["fits"], data, ranked)}
    return {**fits, **(yield from portion(analyse({**state, **fits}), share, 1))}


def _planned(changed: Plan) -> Changes:
    return {"mode": "plan", "plan": plan_file.write(changed)}


def adopt(state: State) -> Changes:
    data, shown = _data(state), store.selection(state)
    if shown.table and shown.choice.x is None:
        data = dataset.select(shown.table, replace(shown.choice, planning=True))
    adopted = adoption.from_dataset(data)
    if state["source"] == "experiment" and examples.is_simulated(adopted):
        adopted = examples.experiment()
    if state["source"] == "plan":
        return {"mode": "plan"}
    remedy = "To change that, go back to the fit, and choose the inputs under “How it was read”."
    said = [note for note in data.notes if note.startswith("Not used")]
    said += adoption.doubts(data) if shown.choice.x is None else []
    changes = _planned(adopted)
    return {**changes, "doubts": (adopted.names, " ".join([*said, remedy]) if said else "")}


def suggest(state: State) -> Steps[Changes]:
    current = store.read_plan(state["plan"])
    suggestions = yield from planner.suggest(current, state["batch"])
    return {"plan": plan_file.write(planner.with_suggestions(current, suggestions))}


def can_simulate(state: State) -> bool:
    current = store.read_plan(state["plan"])
    return examples.is_simulated(current) and bool(current.waiting)


def simulate(state: State) -> Changes:
    current = store.read_plan(state["plan"])
    runs = list(current.runs)
    for at in current.waiting:
        runs[at] = replace(runs[at], y=examples.measure(runs[at].x, at))
    return {"plan": plan_file.write(replace(current, runs=tuple(runs)))}


def new_plan(state: State) -> Changes:
    return _planned(editing.BLANK)


def edit_plan(state: State, change: Any) -> Changes:
    return {"plan": plan_file.write(editing.edit(store.read_plan(state["plan"]), change))}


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
    if plan_file.looks_like_one(content):
        return _planned(plan_file.read(content))
    file = File(store.put_file(content), printable(sent["name"]), Reading())
    yield from store.reading_steps(file.key, content, file.reading)
    changes = {"mode": "fit", "source": "own", "file": file.write(), "columns": ""}
    problem = store.selection({**state, **changes}).problem
    if problem and not isinstance(problem, Ambiguous | NoOutput) and not sent.get("anyway"):
        store.selection({**state, "source": "own"})  # or refused files would crowd it out
        raise problem
    return changes


def reread(state: State, options: Any) -> Steps[Changes]:
    file = File.read(state["file"])
    file = replace(file, reading=replace(file.reading, **options))
    yield from store.reading_steps(file.key, file.content or b"", file.reading)
    return {"file": file.write()}


def _with_role(chosen: Choice, name: str, role: str) -> Choice:
    inputs, as_categories = set(chosen.x or ()), set(chosen.categories) - {name}
    errors = None if chosen.errors == name else chosen.errors
    if role == "output":  # an input and the output change places
        inputs = (inputs | {str(chosen.y)} if name in inputs else inputs) - {name}
        return Choice(tuple(inputs), name, tuple(as_categories), errors)
    if name == chosen.y:
        raise TableError("Make another column the output first.")
    inputs = inputs | {name} if role in ("input", "category") else inputs - {name}
    if len(inputs) > MAX_INPUTS:
        raise TableError(f"A fit takes up to {MAX_INPUTS} inputs. Leave one out first.")
    if role == "category":
        as_categories.add(name)
    errors = name if role == "errors" else errors
    return replace(chosen, x=tuple(inputs), categories=tuple(as_categories), errors=errors)


def assign_role(state: State, request: Any) -> Changes:
    """All of the lab's guesses become the reader's own choice, with this one change."""
    shown = store.selection(state)
    if shown.table is None:
        raise TableError("There is no table yet.")
    inputs, output, errors, _ = roles.choose(shown.table, shown.choice)
    names = tuple(column.name for column in inputs)
    chosen = replace(shown.choice, x=names, y=output.name, errors=errors.name if errors else None)
    chosen = _with_role(chosen, request["name"], request["role"])
    order = [column.name for column in shown.table.columns]
    x, as_categories = (
        tuple(name for name in order if name in (some or ()))
        for some in (chosen.x, chosen.categories)
    )
    chosen = replace(chosen, x=x, categories=as_categories)
    return {"columns": records.write_columns(shown.key, chosen)}


def set_transform(state: State, transform: Any) -> Changes:
    shown = store.selection(state)
    return {"columns": records.write_columns(shown.key, replace(shown.choice, transform=transform))}


def _table_of_points(sent: Any) -> Steps[reader.Table]:
    return reader.read_steps(_decoded(sent["content"]), Reading(), of_points=True)


def open_candidates(state: State, sent: Any) -> Steps[Changes]:
    table = yield from _table_of_points(sent)
    return _planned(adoption.with_candidates(store.read_plan(state["plan"]), table))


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


def _analysis(state: State) -> Analysis:
    found = store.analysis(state, store.selection(state))
    if found is None:
        raise TableError("Fit the table first.")
    return found


def _predictions(state: State, sent: Any) -> Steps[Changes]:
    found, given = _analysis(state), None
    if sent:
        table = yield from portion(_table_of_points(sent), 0, 0)
        given = points.from_table(table, found.data.inputs)
    return {"predictions": (yield from export.predicted(found, state["forecast"] / 100, given))}


def predict(state: State, sent: Any) -> Task:
    """At the rows of a file, if one is sent. A stop leaves no earlier predictions behind."""
    yield TaskUpdate(0, {"predictions": ""})
    yield from _task(_predictions(state, sent))


def predict_one(state: State, texts: Any) -> Steps[Changes]:
    """The answer is kept with the model that gave it, so that it is never shown under another."""
    found = _analysis(state)
    x = points.from_form([str(text) for text in texts], found.data.inputs)
    return {"answer": (found, (yield from predictions.at(found, x)))}


def own_file(state: State) -> str:
    content = File.read(state["file"]).content if state["file"] else None
    return base64.b64encode(content or b"").decode()
