"""What the lab does with a table: opening it, fitting it and predicting from it."""

from __future__ import annotations

import base64
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from gp_explainer._engine.controls import Changes, InputError, State
from gp_explainer._engine.model import Task, TaskUpdate
from gp_explainer._steps import Steps, as_task, finish, portion
from gp_explainer._tables import TableError, check_size, export, printable
from gp_explainer._tables.choosing.dataset import Dataset
from gp_explainer._tables.choosing.roles import NoOutput
from gp_explainer._tables.modelling import predictions
from gp_explainer._tables.modelling.analysis import Analysis
from gp_explainer._tables.planning import adoption, plan_file
from gp_explainer._tables.reading import points, reader
from gp_explainer._tables.reading.columns import Ambiguous
from gp_explainer._tables.reading.reader import Reading
from gp_explainer.labs.data import choosing, planning, records, store
from gp_explainer.labs.data.store import File


@contextmanager
def _as_input_error() -> Iterator[None]:
    try:
        yield
    except TableError as error:
        raise InputError(str(error)) from None


def declining(task: Task) -> Task:
    """The same task, whose faults in a table or a plan are put to the reader."""
    with _as_input_error():
        yield from task


def _task(steps: Steps[Changes]) -> Task:
    return declining(as_task(steps))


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
    shown = store.selection(state)
    if shown.data and store.awaits_refit(state, shown.data):
        yield from portion(store.ranking_steps(shown.data), 0, 0)
    if chosen := store.candidate(state, shown):
        yield from store.analysis_steps(_data(state), chosen)
    return {"analysed": object()}  # any change makes a new frame


def analyse_in_background(state: State) -> Task:
    return _task(analyse(state))


def awaits_analysis(state: State) -> bool:
    if state["mode"] != "fit":
        return False
    shown = store.selection(state)
    if shown.data and store.awaits_refit(state, shown.data):
        return True
    return bool(store.candidate(state, shown)) and not store.analysis(state, shown)


def fit(state: State) -> Steps[Changes]:
    data = _data(state)
    share = 0.9 if len(data.y) < 10_000 else 0.4
    ranked = store.ranked(state, data)
    if not ranked:
        ranked = yield from portion(store.ranking_steps(data), 0, share)
    fits = {
        "fits": records.with_fit(state["fits"], data, ranked),
        "fitted": store.is_linkable(state),
    }
    return {**fits, **(yield from portion(analyse({**state, **fits}), share, 1))}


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
        return planning.begun(plan_file.read(content), PurePath(printable(sent["name"])).stem)
    file = File(store.put_file(content), printable(sent["name"]), Reading())
    table = yield from store.reading_steps(file.key, content, file.reading)
    columns = choosing.carried_over(state, file.key, table)
    changes = {"mode": "fit", "source": "own", "file": file.write(), "columns": columns}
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


def _table_of_points(sent: Any) -> Steps[reader.Table]:
    return reader.read_steps(_decoded(sent["content"]), Reading(), of_points=True)


def open_candidates(state: State, sent: Any) -> Changes:
    """In one step, so that no result can be entered into a plan that this then replaces."""
    table = finish(_table_of_points(sent))
    return planning.changed(state, adoption.with_candidates(store.read_plan(state["plan"]), table))


def hold_file(state: State, content: Any) -> Changes:
    """The bytes of the file that the browser had stored, which a `file` may then name."""
    store.put_file(_decoded(content))
    return {}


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
