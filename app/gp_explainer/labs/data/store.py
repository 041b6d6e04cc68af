"""What a state stands for: a table, the rows chosen from it, their fit, and a plan.

A state holds only small JSON texts. A file's bytes, and all that is computed from them, are kept
here under keys that those texts name, so undo works and no reply carries a large table.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, Generic, TypeVar

from gp_explainer._engine.controls import Control, State
from gp_explainer._steps import Steps, finish
from gp_explainer._tables import TableError, export
from gp_explainer._tables.choosing import dataset, roles
from gp_explainer._tables.choosing.dataset import Dataset
from gp_explainer._tables.choosing.roles import Choice
from gp_explainer._tables.examples import EXAMPLES, experiment
from gp_explainer._tables.modelling import ranking
from gp_explainer._tables.modelling.analysis import Analysis, analyse
from gp_explainer._tables.modelling.candidates import Candidate
from gp_explainer._tables.planning import models, plan_file
from gp_explainer._tables.planning.plan import Plan
from gp_explainer._tables.reading import reader
from gp_explainer._tables.reading.reader import Reading, Table
from gp_explainer.labs.data import records
from gp_explainer.labs.data.records import KEPT_FITS

T = TypeVar("T")

QUICK_ROWS = 600
"""A frame analyses up to this many rows itself. More are left to a background task."""


class LruCache(Generic[T]):
    """The few values that were last used."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._values: dict[Hashable, T] = {}

    def get(self, key: Hashable) -> T | None:
        return self.put(key, self._values.pop(key)) if key in self._values else None

    def put(self, key: Hashable, value: T) -> T:
        self._values[key] = value
        if len(self._values) > self._capacity:
            del self._values[next(iter(self._values))]
        return value


_contents: LruCache[bytes] = LruCache(8)
_tables: LruCache[Table | str] = LruCache(6)
_rankings: LruCache[list[Candidate]] = LruCache(KEPT_FITS)
_analyses: LruCache[Analysis] = LruCache(6)


@dataclass(frozen=True, kw_only=True)
class Record(Control):
    """A JSON text that `read` accepts, or nothing."""

    read: Callable[[str], object]
    default: Any = ""
    private: bool = True

    def check(self, value: Any, state: State) -> str:
        try:
            if isinstance(value, str) and (not value or self.read(value) is not None):
                return value
        except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
            pass
        raise self._refuse(value, "a text that this lab wrote")


@dataclass(frozen=True)
class File:
    key: str
    name: str
    reading: Reading

    @classmethod
    def read(cls, text: str) -> File:
        key, name, options = json.loads(text)
        return cls(str(key), str(name), Reading(**options))

    def write(self) -> str:
        return json.dumps([self.key, self.name, vars(self.reading)])

    @property
    def content(self) -> bytes | None:
        return _contents.get(self.key)


def put_file(content: bytes) -> str:
    key = hashlib.sha256(content).hexdigest()[:16]
    _contents.put(key, content)
    return key


def given_content(text: str) -> bytes:
    return f"{text}\n".encode(errors="replace")


def reading_steps(key: str, content: bytes, reading: Reading) -> Steps[Table | str]:
    """The table, or why there is none."""
    found = _tables.get((key, reading))
    if found is None:
        try:
            found = yield from reader.read_steps(content, reading)
        except TableError as error:
            found = str(error)
    return _tables.put((key, reading), found)


@lru_cache(maxsize=4)
def read_plan(text: str) -> Plan:
    return plan_file.read(text.encode()) if text else experiment(8, seed=5)


_select = lru_cache(maxsize=3)(dataset.select)
roles_in = lru_cache(maxsize=3)(roles.choose)


@lru_cache(maxsize=1)
def _as_planned(data: Dataset, plan: str) -> Dataset:
    return models.as_planned(data, read_plan(plan))


@dataclass(frozen=True)
class Selection:
    """The table that a state shows, as far as it can be used."""

    key: str
    title: str
    table: Table | None = None
    choice: Choice = field(default_factory=Choice)
    data: Dataset | None = None
    problem: TableError | None = None
    direction: str | None = None
    """As the reader confirmed it, with this choice, for an earlier plan."""
    others: tuple[tuple[str, str], ...] = ()
    """That plan's further results, with their roles."""

    @property
    def is_example(self) -> bool:
        """Whether it is a built-in table, with its columns as they come."""
        return self.key in EXAMPLES and self.choice == Choice()


def _source(state: State) -> tuple[str, bytes | None, Reading]:
    if state["source"] in EXAMPLES:
        example = EXAMPLES[state["source"]]
        return example.credit, example.content, Reading()
    if state["source"] == "plan":
        runs = export.runs(read_plan(state["plan"]), reasons=False)
        return "The planner's runs", runs.encode(), Reading(decimal="point", header="yes")
    file = File.read(state["file"]) if state["file"] else None
    if file and file.content is None and state["table"]:
        put_file(given_content(state["table"]))  # a page's other tables have crowded it out
    return (file.name, file.content, file.reading) if file else ("", None, Reading())


def selection(state: State) -> Selection:
    title, content, reading = _source(state)
    if content is None:
        again = f"“{title}” is no longer here. Choose it again."
        return Selection("", "", problem=TableError(again) if title else None)
    own = state["source"] == "own"
    key = File.read(state["file"]).key if own else state["source"]
    table = finish(
        reading_steps(key if own else hashlib.sha256(content).hexdigest(), content, reading)
    )
    if isinstance(table, str):
        table = "The planner has no runs yet." if key == "plan" else table
        return Selection(key, title, problem=TableError(table))
    choice, confirmed = Choice(), Selection(key, title, table)
    if state["columns"]:
        chosen_for, chosen, _, direction, others = records.read_columns(state["columns"])
        named = {*(chosen.x or ()), chosen.y, chosen.errors} - {None}
        if chosen_for == key and named <= {column.name for column in table.columns}:
            choice, confirmed = chosen, replace(confirmed, direction=direction, others=others)
    if key == "plan":
        choice = models.choice_for(read_plan(state["plan"]), choice)
    try:
        data = _select(table, choice)
        data = _as_planned(data, state["plan"]) if key == "plan" else data
        data.check_fittable()
    except TableError as error:
        return replace(confirmed, choice=choice, problem=error)
    return replace(confirmed, choice=choice, data=data)


@lru_cache(maxsize=1)
def _later_rows(content: bytes) -> Dataset:
    return dataset.select(finish(reader.read_steps(content, Reading())))


def later_rows(shown: Selection) -> Dataset | None:
    """Those that an example holds back from its fit."""
    has_later = shown.is_example and EXAMPLES[shown.key].later
    return _later_rows(EXAMPLES[shown.key].later) if has_later else None


def is_linkable(state: State) -> bool:
    """Whether a link holds the table on show: an example or a page's, with its usual columns."""
    file = File.read(state["file"]) if state["source"] == "own" and state["file"] else None
    is_given = file and state["table"] and file.content == given_content(state["table"])
    key = file.key if file else state["source"]
    has_own_columns = state["columns"] and records.read_columns(state["columns"])[0] == key
    return bool(is_given or key in EXAMPLES) and not has_own_columns


def _kept(state: State, data: Dataset) -> list[Candidate] | None:
    """None if the table is not fitted, and empty if its fit has to be made again.

    That is so for a link, which holds no numbers, and for those of kernels of another form.
    """
    kept = records.read_fits(state["fits"]).get(data.key)
    return [] if kept is None and state["fitted"] and is_linkable(state) else kept


def ranked(state: State, data: Dataset) -> list[Candidate]:
    if (kept := _kept(state, data)) is None:
        return []
    stored = kept or _rankings.get(data.key) or []
    return stored if all(each.suits(data) for each in stored) else []


def awaits_refit(state: State, data: Dataset) -> bool:
    return _kept(state, data) == [] and not _rankings.get(data.key)


def ranking_steps(data: Dataset) -> Steps[list[Candidate]]:
    """Figures on one page share the work."""
    return _rankings.get(data.key) or _rankings.put(data.key, (yield from ranking.rank(data)))


def candidate(state: State, shown: Selection) -> Candidate | None:
    """The kernel that is asked for, or the best, or an example's rough one."""
    if shown.data is None:
        return None
    if fitted := ranked(state, shown.data):
        return next((each for each in fitted if each.kernel == state["kernel"]), fitted[0])
    return EXAMPLES[shown.key].rough if shown.is_example else None


def _analysis_key(data: Dataset, chosen: Candidate) -> Hashable:
    columns = (*data.inputs, data.output)
    return data.key, chosen, data.asked.tobytes(), *((c.name, c.kind, c.names) for c in columns)


def analysis_steps(data: Dataset, chosen: Candidate) -> Steps[Analysis]:
    key = _analysis_key(data, chosen)
    return _analyses.get(key) or _analyses.put(key, (yield from analyse(data, chosen)))


def analysis(state: State, shown: Selection) -> Analysis | None:
    """None if there is no kernel yet, or if its analysis is long and has yet to be done."""
    chosen = candidate(state, shown)
    if shown.data is None or chosen is None:
        return None
    if len(shown.data.y) <= QUICK_ROWS:
        return finish(analysis_steps(shown.data, chosen))
    return _analyses.get(_analysis_key(shown.data, chosen))
