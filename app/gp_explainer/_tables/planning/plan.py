"""An experiment's plan: what may be tried, what is sought, and the runs so far."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gp_explainer._tables import MAX_INPUTS, Array, TableError, listed, printable, quoted
from gp_explainer._tables.planning.columns import (
    Input,
    Point,
    Result,
    check_choice,
    check_name,
    check_number,
    is_number,
    written,
)
from gp_explainer._tables.planning.rules import Rule, Total
from gp_explainer._tables.reading import categories

MAX_PAST_RUNS = 5000
MAX_RUNS = MAX_PAST_RUNS + 500
"""A plan that starts from the longest table has room to go on."""
MAX_BATCH, MAX_WAITING = 96, 192
MAX_CANDIDATES = 10_000
MAX_RUN_NUMBER = 10**15
"""A browser holds whole numbers of this size exactly."""
MAX_RESULTS, MAX_GOALS, MAX_RULES = 12, 4, 40


def _check_run_number(what: str, number: object) -> None:
    if type(number) is not int or not 0 <= number <= MAX_RUN_NUMBER:
        raise TableError(f"{what} must be a whole number from 0 to 1e15, not {quoted(number)}.")


@dataclass(frozen=True)
class Run:
    x: Point
    """A number, a category's text or None, for each input."""
    y: tuple[float | None, ...] = ()
    """A number or None for each result. A plan fills up one that is too short."""
    reason: str = ""
    """Why it was suggested."""
    failed: bool = False
    """It was made, and gave no value of the first result."""
    number: int | None = None
    """What it is called in a laboratory notebook. A plan gives one to a run that has none."""


@dataclass(frozen=True)
class Plan:
    inputs: tuple[Input, ...]
    results: tuple[Result, ...]
    """Nothing can be suggested until its owner has given one of them a goal."""
    noisy: bool = True
    runs: tuple[Run, ...] = ()
    rules: tuple[Rule, ...] = ()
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
        if not 1 <= len(self.results) <= MAX_RESULTS:
            raise TableError(f"A plan has from 1 to {MAX_RESULTS} results.")
        if len(self.goals) > MAX_GOALS:
            raise TableError(
                f"Up to {MAX_GOALS} results may have goals. The others may have limits."
            )
        check_choice("noisy", self.noisy, (True, False))
        names = self.names
        if len(set(names)) < len(names):
            raise TableError(f"Two columns are called {quoted(max(names, key=names.count))}.")
        self._check_rules()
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
                run = replace(run, number=last)
            if lacking := max(len(self.results) - len(run.y), 0):
                run = replace(run, y=(*run.y, *[None] * lacking))
            runs.append(run)
        object.__setattr__(self, "runs", tuple(runs))
        object.__setattr__(self, "last_number", last)

    def _check_rules(self) -> None:
        if len(self.rules) > MAX_RULES:
            raise TableError(f"A plan has up to {MAX_RULES} rules.")
        summed = [name for each in self.sums for name in each.inputs]
        numbers = [each.name for each in self.inputs if not each.is_category]
        for rule in self.rules:
            for name in rule.inputs:
                if name not in numbers:
                    where = "a sum" if isinstance(rule, Total) else "a rule"
                    raise TableError(
                        f"{quoted(name)} is in {where}, so it must be an input of numbers."
                    )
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
                check_name(value, categories.LONGEST)
            elif not each.is_category and not is_number(value):
                check_number(f"{what}, column {quoted(each.name)},", value)

    def _check_run(self, what: str, run: Run) -> None:
        self._check_point(what, run.x, may_lack=True)
        if not isinstance(run.reason, str) or printable(run.reason, 300) != run.reason:
            raise TableError(f"The reason for {what.lower()} must be one line of text.")
        if run.failed is not False:
            check_choice(f"“failed” in {what.lower()}", run.failed, (True, False))
        if len(run.y) != len(self.results):
            raise TableError(f"{what} has more values than there are results.")
        for result, value in zip(self.results, run.y, strict=True):
            if value is not None and not is_number(value):
                check_number(f"{what}, column {quoted(result.name)},", value)
        if run.failed and run.y[0] is not None:
            raise TableError(f"{what} has failed and has a result. Remove one of the two.")

    @property
    def input_names(self) -> list[str]:
        return [each.name for each in self.inputs]

    @property
    def names(self) -> list[str]:
        return [*self.input_names, *(each.name for each in self.results)]

    @property
    def goals(self) -> list[int]:
        """The indices of the results that have one."""
        return [at for at, each in enumerate(self.results) if each.goal is not None]

    @property
    def modelled(self) -> list[int]:
        """The indices of the results that have a goal or a limit."""
        return [at for at, each in enumerate(self.results) if each.is_modelled]

    @property
    def sums(self) -> list[Total]:
        return [rule for rule in self.rules if isinstance(rule, Total)]

    def describe(self) -> str:
        """What is sought, as a phrase."""
        *others, last = [self.results[at].describe_goal() for at in self.goals] or ["no goal yet"]
        limits = " and ".join(each.describe_limits() for each in self.results if each.is_limited)
        sought = f"{', '.join(others)} and {last}" if others else last
        return f"{sought}, with {limits}" if limits else sought

    def with_fixed_values(self, point: Point) -> Point:
        pairs = zip(self.inputs, point, strict=True)
        return tuple(value if each.held is None else each.held for each, value in pairs)

    def allows(self, point: Point) -> bool:
        """Whether a run's point keeps to the bounds and the rules, but for rounding in a sum."""
        named = dict(zip(self.input_names, point, strict=True))
        free = (each for each in self.inputs if not each.is_category and each.held is None)
        is_inside = all(each.low <= named[each.name] <= each.high for each in free)
        return is_inside and all(rule.holds(named) for rule in self.rules)

    def recipe(self, point: Point) -> str:
        pairs = zip(self.input_names, point, strict=True)
        return ", ".join(f"{name} = {written(value)}" for name, value in pairs if value is not None)

    @property
    def categories(self) -> tuple[str, ...]:
        """The names of the categories in which the runs differ."""
        places = (at for at, each in enumerate(self.inputs) if each.is_category)
        used = {at: {self.runs[i].x[at] for i in self.done} for at in places}
        return tuple(self.inputs[at].name for at, levels in used.items() if len(levels) > 1)

    def is_measured(self, run: Run) -> bool:
        """Whether it has a result that counts. One that is only recorded may be known already."""
        return any(run.y[at] is not None for at in self._counting)

    @cached_property
    def _counting(self) -> Sequence[int]:
        return self.modelled if self.goals else range(len(self.results))

    @cached_property
    def done(self) -> list[int]:
        """The indices of the runs that have all their inputs and some result."""
        made = (i for i, run in enumerate(self.runs) if self.is_measured(run) and not run.failed)
        return [i for i in made if None not in self.runs[i].x]

    @cached_property
    def failed(self) -> list[int]:
        return [i for i, run in enumerate(self.runs) if run.failed]

    @cached_property
    def waiting(self) -> list[int]:
        """The indices of the runs that lack only their results."""
        runs = (i for i, run in enumerate(self.runs) if not (self.is_measured(run) or run.failed))
        return [i for i in runs if None not in self.runs[i].x]

    @cached_property
    def to_make(self) -> list[int]:
        """Those, and the suggested runs that lack the first goal. A cost may be known sooner."""
        first = self.goals[0] if self.goals else 0
        begun = (i for i in self.done if self.runs[i].reason and self.runs[i].y[first] is None)
        return sorted([*self.waiting, *begun])

    @property
    def incomplete(self) -> int:
        """How many runs lack an input."""
        return sum(None in run.x for run in self.runs)

    @cached_property
    def measured(self) -> Array:
        """The results of the runs that are `done`, as rows, with NaN for a missing one."""
        return np.array([self.runs[i].y for i in self.done], float).reshape(-1, len(self.results))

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

    def with_result(self, changed: Result) -> Plan:
        results = tuple(changed if each.name == changed.name else each for each in self.results)
        return replace(self, results=results)

    def with_input(self, changed: Input) -> Plan:
        inputs = tuple(changed if each.name == changed.name else each for each in self.inputs)
        return replace(self, inputs=inputs)
