"""An experiment's plan, and the JSON in which it is kept. A new meaning needs a new VERSION."""

from __future__ import annotations

import json
import unicodedata
from dataclasses import asdict, dataclass
from itertools import zip_longest
from typing import Any

import numpy as np

from gp_explainer._tables import (
    MAX_INPUTS,
    MAX_MAGNITUDE,
    Array,
    TableError,
    check_size,
    delimited,
    printable,
    quoted,
)
from gp_explainer._tables.dataset import Dataset

FORMAT, VERSION = "gp-explainer plan", 1
MAX_RUNS = 300
MAX_UNMEASURED = 16
"""More rows than this without a result are gaps in a table, rather than runs under way."""
DIRECTIONS = ("minimize", "maximize")
SCALES = ("linear", "log", "integer")


def _check_number(what: str, value: object, optional: bool = False) -> None:
    number = (
        isinstance(value, int | float)
        and not isinstance(value, bool)
        and abs(value) <= MAX_MAGNITUDE
    )
    if not number and not (optional and value is None):
        raise TableError(f"{what} must be a number within ±1e50, not {quoted(value)}.")


def _check_name(name: object) -> None:
    if not isinstance(name, str) or not name or printable(name, 100) != name:
        raise TableError(f"A name must be one short line of text, not {quoted(name)}.")


def _check_choice(what: str, value: object, allowed: tuple[object, ...]) -> None:
    if not any(value == each and type(value) is type(each) for each in allowed):
        choices = " or ".join(json.dumps(each) for each in allowed)
        raise TableError(f"{what} must be {choices}, not {quoted(value)}.")


@dataclass(frozen=True)
class Input:
    """Its bounds may be at odds while they are being typed. `bounds` is what insists."""

    name: str
    low: float
    high: float
    scale: str = "linear"

    def __post_init__(self) -> None:
        _check_name(self.name)
        _check_number(f"The lower bound of {quoted(self.name)}", self.low)
        _check_number(f"The upper bound of {quoted(self.name)}", self.high)
        _check_choice(f"The scale of {quoted(self.name)}", self.scale, SCALES)

    @property
    def side(self) -> tuple[Any, ...]:
        """As an `Optimizer` takes it."""
        return (self.low, self.high, *{"log": ["log"], "integer": ["int"]}.get(self.scale, []))

    def bounds(self) -> tuple[Any, ...]:
        name, low, high = quoted(self.name), self.low, self.high
        if not high - low > max(1 / MAX_MAGNITUDE, 1e-9 * abs(low)):
            raise TableError(f"The lower bound of {name} must be below its upper bound.")
        if self.scale == "log" and low < 1 / MAX_MAGNITUDE:
            raise TableError(f"{name} is on a log scale, so its bounds must be above zero.")
        if self.scale == "integer" and (low % 1 or high % 1):
            raise TableError(f"{name} takes whole numbers, so its bounds must be whole.")
        return self.side


@dataclass(frozen=True)
class Run:
    x: tuple[float | None, ...]
    y: float | None = None
    reason: str = ""
    """Why it was suggested."""


@dataclass(frozen=True)
class Plan:
    inputs: tuple[Input, ...]
    output: str
    direction: str = "minimize"
    noisy: bool = True
    runs: tuple[Run, ...] = ()

    def __post_init__(self) -> None:
        if not 1 <= len(self.inputs) <= MAX_INPUTS:
            raise TableError(f"A plan has from 1 to {MAX_INPUTS} inputs.")
        if len(self.runs) > MAX_RUNS:
            raise TableError(f"A plan holds up to {MAX_RUNS} runs, not {len(self.runs):,}.")
        _check_name(self.output)
        _check_choice("The direction", self.direction, DIRECTIONS)
        _check_choice("noisy", self.noisy, (True, False))
        names = self.names
        if len(set(names)) < len(names):
            raise TableError(f"Two columns are called {quoted(max(names, key=names.count))}.")
        for number, run in enumerate(self.runs, start=1):
            if len(run.x) != len(self.inputs):
                raise TableError(f"Run {number} must have a value for each input.")
            if not isinstance(run.reason, str) or printable(run.reason, 300) != run.reason:
                raise TableError(f"The reason for run {number} must be one line of text.")
            for name, value in zip(names, (*run.x, run.y), strict=True):
                _check_number(f"Run {number}, column {quoted(name)},", value, optional=True)

    @property
    def names(self) -> list[str]:
        return [*(each.name for each in self.inputs), self.output]

    @property
    def done(self) -> list[int]:
        """The places of the runs that have all their inputs and a result."""
        return [i for i, run in enumerate(self.runs) if None not in (*run.x, run.y)]

    @property
    def waiting(self) -> list[int]:
        """The places of those that lack only their result."""
        return [i for i, run in enumerate(self.runs) if run.y is None and None not in run.x]

    def points(self, places: list[int]) -> Array:
        return np.array([self.runs[i].x for i in places], float).reshape(-1, len(self.inputs))

    @property
    def results(self) -> Array:
        return np.array([self.runs[i].y for i in self.done], float)


def from_dataset(data: Dataset) -> Plan:
    """A table's rows as runs, with each input bounded by the values that it has had.

    A row that lacks only its result is a run that awaits it.
    """
    for column in data.inputs:
        if column.kind == "date":
            raise TableError(
                f"{quoted(column.name)} holds dates, and a plan's inputs must be numbers that "
                "you can set. Choose other inputs."
            )
    room = min(MAX_UNMEASURED, MAX_RUNS - len(data.y))
    points = np.vstack([data.x, data.unmeasured]) if len(data.unmeasured) <= room else data.x
    if not 1 <= len(points) <= MAX_RUNS:
        raise TableError(f"A plan starts from 1 to {MAX_RUNS} rows, not {len(points):,}.")
    sides = zip(data.inputs, points.min(axis=0).tolist(), points.max(axis=0).tolist(), strict=True)
    runs = (Run(tuple(x), y) for x, y in zip_longest(points.tolist(), data.y.tolist()))
    inputs = tuple(Input(column.name, low, high) for column, low, high in sides)
    return Plan(inputs, data.output.name, runs=tuple(runs))


def write(plan: Plan) -> str:
    """A line for each input and each run, so that people can read and compare files."""

    def text(value: object) -> str:
        if isinstance(value, tuple):
            return "[" + ",".join(f"\n    {text(each)}" for each in value) + "\n  ]"
        return json.dumps(value, ensure_ascii=False)

    fields = {"format": FORMAT, "version": VERSION, **asdict(plan)}
    return "{\n" + ",\n".join(f'  "{name}": {text(v)}' for name, v in fields.items()) + "\n}\n"


def looks_like_one(content: bytes) -> bool:
    return content[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{")


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(dict(pairs)) < len(pairs):
        raise ValueError("a field is given twice")
    return dict(pairs)


def _fields(what: str, value: Any, needed: set[str], optional: set[str]) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise TableError(f"{what} must be an object with {', '.join(sorted(needed))}.")
    if missing := needed - value.keys():
        raise TableError(f"{what} lacks {quoted(min(missing))}.")
    if unknown := value.keys() - needed - optional:
        raise TableError(f"{what} has the unknown field {quoted(min(unknown))}.")
    return value


def _items(what: str, value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise TableError(f"{what} must be a list.")
    return value


def read(content: bytes) -> Plan:
    check_size(len(content))
    try:
        text = delimited.decode(content, "utf-8", [])
    except TableError:
        raise TableError("The plan is cut short, or is not UTF-8. Save it as UTF-8.") from None
    try:
        # Editors put in no-break spaces and split accents, which look like the plain ones.
        plain = unicodedata.normalize("NFC", text).replace("\xa0", " ")
        saved = json.loads(plain, object_pairs_hook=_once_each)
    except (ValueError, RecursionError) as error:
        raise TableError(f"The plan is damaged or cut short: {printable(str(error))}") from None
    if not isinstance(saved, dict) or saved.pop("format", None) != FORMAT:
        raise TableError(f'This is not a saved plan: it lacks "format": "{FORMAT}".')
    if isinstance(version := saved.pop("version", None), str):
        raise TableError("The plan's version must be a number, without quotation marks.")
    if version != VERSION or version is True:
        raise TableError(
            f"The plan has version {quoted(version)}, and this GP Explainer reads version "
            f"{VERSION}. Use a newer one."
        )
    _fields("The plan", saved, {"inputs", "output", "direction", "runs"}, {"noisy"})
    inputs = [
        Input(**_fields(f"Input {number}", each, {"name", "low", "high"}, {"scale"}))
        for number, each in enumerate(_items("inputs", saved.pop("inputs")), start=1)
    ]
    runs = []
    for number, each in enumerate(_items("runs", saved.pop("runs")), start=1):
        run = _fields(f"Run {number}", each, {"x"}, {"y", "reason"})
        runs.append(Run(tuple(_items(f"x of run {number}", run.pop("x"))), **run))
    return Plan(inputs=tuple(inputs), runs=tuple(runs), **saved)
