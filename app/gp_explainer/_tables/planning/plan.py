"""An experiment's plan: what may be tried, what is sought, and the runs so far."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gp_explainer._tables import (
    MAX_INPUTS,
    MAX_LEVELS,
    MAX_MAGNITUDE,
    Array,
    TableError,
    listed,
    printable,
    quoted,
)
from gp_explainer._tables.reading import categories

MAX_PAST_RUNS = 5000
MAX_RUNS = MAX_PAST_RUNS + 500
"""A plan that starts from the longest table has room to go on."""
MAX_CANDIDATES = 10_000
MAX_RUN_NUMBER = 10**15
"""A browser holds whole numbers of this size exactly."""
DIRECTIONS = ("minimize", "maximize")
RANGES = ("linear", "log", "integer")
LISTED = ("levels", "category")
"""Inputs that take one of their `values`, which are numbers or texts."""
SCALES = RANGES + LISTED

Value = float | str
Point = tuple[Any, ...]


def _is_number(value: object) -> bool:
    is_real = isinstance(value, int | float) and not isinstance(value, bool)
    return is_real and abs(value) <= MAX_MAGNITUDE  # type: ignore[arg-type]


def _check_number(what: str, value: object) -> None:
    if not _is_number(value):
        raise TableError(f"{what} must be a number within ±1e50, not {quoted(value)}.")


def _check_name(name: object, longest: int = 100) -> None:
    if not isinstance(name, str) or not name or printable(name, longest) != name:
        raise TableError(f"A name must be one short line of text, not {quoted(name)}.")


def _check_choice(what: str, value: object, allowed: tuple[object, ...]) -> None:
    if not any(value == each and type(value) is type(each) for each in allowed):
        choices = " or ".join(json.dumps(each) for each in allowed)
        raise TableError(f"{what} must be {choices}, not {quoted(value)}.")


def _check_run_number(what: str, number: object) -> None:
    if type(number) is not int or not 0 <= number <= MAX_RUN_NUMBER:
        raise TableError(f"{what} must be a whole number from 0 to 1e15, not {quoted(number)}.")


def written(value: Value) -> str:
    return value if isinstance(value, str) else f"{value:.12g}"


@dataclass(frozen=True)
class Input:
    """One input. Its bounds may be invalid while they are being typed, so `bounds` checks them."""

    name: str
    low: float = 0.0
    high: float = 1.0
    scale: str = "linear"
    values: tuple[Any, ...] = ()

    def __post_init__(self) -> None:
        _check_name(self.name)
        name = quoted(self.name)
        _check_number(f"The lower bound of {name}", self.low)
        _check_number(f"The upper bound of {name}", self.high)
        _check_choice(f"The scale of {name}", self.scale, SCALES)
        if len(self.values) > MAX_LEVELS:
            raise TableError(f"{name} may have up to {MAX_LEVELS} values.")
        for value in self.values:
            if self.is_category:
                _check_name(value, categories.LONGEST)
            else:
                _check_number(f"Each value of {name}", value)
        if len(set(self.values)) < len(self.values):
            raise TableError(f"{name} lists a value twice.")
        if self.scale in LISTED:  # so that a list has one form, whatever it was made from
            numbers = (0.0, 1.0) if self.is_category else self.values or (0.0, 1.0)
            object.__setattr__(self, "low", min(numbers))
            object.__setattr__(self, "high", max(numbers))

    @property
    def is_category(self) -> bool:
        return self.scale == "category"

    @property
    def side(self) -> Any:
        """Its range or list in the form that an `Optimizer` takes, unchecked."""
        if self.scale in LISTED:
            return list(self.values)
        return (self.low, self.high, *{"log": ["log"], "integer": ["int"]}.get(self.scale, []))

    def bounds(self) -> Any:
        name, low, high = quoted(self.name), self.low, self.high
        if self.scale in LISTED:
            if not self.values:
                raise TableError(f"List the values that {name} may take.")
            return self.side
        if not high - low > max(1 / MAX_MAGNITUDE, 1e-9 * abs(low)):
            raise TableError(f"The lower bound of {name} must be below its upper bound.")
        if self.scale == "log" and low < 1 / MAX_MAGNITUDE:
            raise TableError(f"{name} is on a log scale, so its bounds must be above zero.")
        if self.scale == "integer" and (low % 1 or high % 1):
            raise TableError(f"{name} takes whole numbers, so its bounds must be whole.")
        return self.side

    def describe(self) -> str:
        if self.scale in LISTED:
            values = [quoted(v) if self.is_category else written(v) for v in self.values]
            return f"{self.name} one of ({listed(values, 12)})"
        kind = {"log": " (logarithmic)", "integer": " (whole)"}.get(self.scale, "")
        return f"{self.name} {written(self.low)} to {written(self.high)}{kind}"


@dataclass(frozen=True)
class Total:
    """Inputs that must sum to a constant, as the shares of a mixture do."""

    inputs: tuple[str, ...]
    total: float

    def __post_init__(self) -> None:
        _check_number("A sum's total", self.total)
        for name in self.inputs:
            _check_name(name)
        if len(set(self.inputs)) < max(len(self.inputs), 2):
            raise TableError("A sum needs two inputs or more, each named once.")


@dataclass(frozen=True)
class Run:
    x: Point
    """A number, a category's text or None, for each input."""
    y: float | None = None
    reason: str = ""
    """Why it was suggested."""
    failed: bool = False
    """It was made, and gave no result."""
    number: int | None = None
    """What it is called in a laboratory notebook. A plan gives one to a run that has none."""


@dataclass(frozen=True)
class Plan:
    inputs: tuple[Input, ...]
    output: str
    direction: str | None = None
    """None until its owner has said which is better. Nothing can be suggested before that."""
    noisy: bool = True
    runs: tuple[Run, ...] = ()
    sums: tuple[Total, ...] = ()
    candidates: tuple[Point, ...] = ()
    """If there are any, only these may be suggested."""
    last_number: int = 0
    """The highest number that a run has had. That of a removed run is never given again."""

    def __post_init__(self) -> None:
        if not 1 <= len(self.inputs) <= MAX_INPUTS:
            raise TableError(f"A plan has from 1 to {MAX_INPUTS} inputs.")
        if len(self.runs) > MAX_RUNS:
            raise TableError(f"A plan holds up to {MAX_RUNS:,} runs, not {len(self.runs):,}.")
        if (count := len(self.candidates)) > MAX_CANDIDATES:
            raise TableError(f"A plan holds up to {MAX_CANDIDATES:,} candidates, not {count:,}.")
        _check_name(self.output)
        _check_choice("The direction", self.direction, (*DIRECTIONS, None))
        _check_choice("noisy", self.noisy, (True, False))
        names = self.names
        if len(set(names)) < len(names):
            raise TableError(f"Two columns are called {quoted(max(names, key=names.count))}.")
        self._check_sums()
        self._number_runs()
        for run in self.runs:
            self._check_run(f"Run {run.number}", run)
        for number, point in enumerate(self.candidates, start=1):
            self._check_point(f"Candidate {number}", point, may_lack=False)

    def _number_runs(self) -> None:
        given = [run.number for run in self.runs if run.number is not None]
        _check_run_number("The last run's number", self.last_number)
        for number in given:
            _check_run_number("A run's number", number)
        if len(set(given)) < len(given):
            ((repeated, _),) = Counter(given).most_common(1)
            raise TableError(
                f"Two runs have the number {repeated}. Remove “number” from the newer one, and "
                "it is given the next."
            )
        last, runs = max([self.last_number, *given]), []
        for run in self.runs:
            if run.number is None:
                last += 1
            runs.append(replace(run, number=last) if run.number is None else run)
        object.__setattr__(self, "runs", tuple(runs))
        object.__setattr__(self, "last_number", last)

    def _check_sums(self) -> None:
        summed = [name for each in self.sums for name in each.inputs]
        numbers = [each.name for each in self.inputs if not each.is_category]
        for name in summed:
            if name not in numbers:
                raise TableError(f"{quoted(name)} is in a sum, so it must be an input of numbers.")
            if summed.count(name) > 1:
                raise TableError(f"{quoted(name)} is in two sums, and may be in only one.")

    def _check_point(self, what: str, point: Point, may_lack: bool) -> None:
        if len(point) != len(self.inputs):
            raise TableError(f"{what} must have a value for each input.")
        for each, value in zip(self.inputs, point, strict=True):
            if value is None and may_lack:
                continue
            if each.is_category and value not in each.values:
                # A level may be struck from the list, and the runs that used it remain.
                if not isinstance(value, str):
                    where = f"{what}, column {quoted(each.name)},"
                    raise TableError(f"{where} must be a text, not {quoted(value)}.")
                _check_name(value, categories.LONGEST)
            elif not each.is_category and not _is_number(value):
                _check_number(f"{what}, column {quoted(each.name)},", value)

    def _check_run(self, what: str, run: Run) -> None:
        self._check_point(what, run.x, may_lack=True)
        if not isinstance(run.reason, str) or printable(run.reason, 300) != run.reason:
            raise TableError(f"The reason for {what.lower()} must be one line of text.")
        if run.failed is not False:
            _check_choice(f"“failed” in {what.lower()}", run.failed, (True, False))
        if run.y is not None and not _is_number(run.y):
            _check_number(f"{what}, column {quoted(self.output)},", run.y)
        if run.failed and run.y is not None:
            raise TableError(f"{what} has failed and has a result. Remove one of the two.")

    @property
    def names(self) -> list[str]:
        return [*(each.name for each in self.inputs), self.output]

    @property
    def sign(self) -> int:
        """Results are multiplied by this, so that lower is better."""
        return -1 if self.direction == "maximize" else 1

    @property
    def categories(self) -> tuple[str, ...]:
        """The names of the categories in which the runs differ."""
        places = (at for at, each in enumerate(self.inputs) if each.is_category)
        used = {at: {self.runs[i].x[at] for i in self.done} for at in places}
        return tuple(self.inputs[at].name for at, levels in used.items() if len(levels) > 1)

    @cached_property
    def done(self) -> list[int]:
        """The indices of the runs that have all their inputs and a result."""
        return [i for i, run in enumerate(self.runs) if None not in (*run.x, run.y)]

    @cached_property
    def failed(self) -> list[int]:
        return [i for i, run in enumerate(self.runs) if run.failed]

    @cached_property
    def waiting(self) -> list[int]:
        """The indices of the runs that lack only their result."""
        unmeasured = (i for i, run in enumerate(self.runs) if run.y is None and not run.failed)
        return [i for i in unmeasured if None not in self.runs[i].x]

    @property
    def incomplete(self) -> int:
        """How many runs lack an input."""
        return sum(None in run.x for run in self.runs)

    @property
    def results(self) -> Array:
        return np.array([self.runs[i].y for i in self.done], float)

    def levels(self, index: int) -> tuple[str, ...]:
        """A category's levels: those that may be tried, and then any others that runs have."""
        used = (run.x[index] for run in self.runs if run.x[index] is not None)
        return tuple(dict.fromkeys([*self.inputs[index].values, *used]))

    def encode(self, points: Sequence[Point]) -> Array:
        """As (n, d) numbers, in which a category is its place among its `levels`."""
        x = np.empty((len(points), len(self.inputs)))
        for index, each in enumerate(self.inputs):
            column = [point[index] for point in points]
            x[:, index] = [*map(self.levels(index).index, column)] if each.is_category else column
        return x

    def points(self, places: list[int]) -> Array:
        return self.encode([self.runs[i].x for i in places])

    def input_named(self, name: str) -> Input:
        """Find an input by its name. An exact match wins over one that differs in case."""
        alike = [each for each in self.inputs if each.name.casefold() == name.strip().casefold()]
        if not alike:
            known = listed([quoted(each.name) for each in self.inputs], MAX_INPUTS)
            raise TableError(f"There is no input {quoted(name)}. The inputs are {known}.")
        return next((each for each in alike if each.name == name), alike[0])

    def with_input(self, changed: Input) -> Plan:
        inputs = tuple(changed if each.name == changed.name else each for each in self.inputs)
        return replace(self, inputs=inputs)
