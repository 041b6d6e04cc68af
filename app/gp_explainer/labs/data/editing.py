"""The changes that `parts/tables/plan-editor.js` asks for in a plan."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, TypeVar

from gp_explainer._tables import MAX_LEVELS, TableError, printable, quoted
from gp_explainer._tables.planning import rule_texts
from gp_explainer._tables.planning.columns import DIRECTIONS, LISTED, Input, Result, written
from gp_explainer._tables.planning.plan import Plan, Run
from gp_explainer._tables.reading import categories, numerals, points

T = TypeVar("T")

BLANK = Plan((Input("Input 1", 0.0, 1.0),), (Result("Result"),))


def _item(items: Sequence[T], at: int) -> T:
    if not 0 <= at < len(items):
        raise TableError("That column is no longer there.")
    return items[at]


def _swap(items: tuple[T, ...], at: int, *new: T) -> tuple[T, ...]:
    _item(items, at)
    return (*items[:at], *new, *items[at + 1 :])


def _row_of(plan: Plan, number: int) -> int:
    numbers = [run.number for run in plan.runs]
    if number not in numbers:
        raise TableError(f"Run {number} is no longer there.")
    return numbers.index(number)


def _column_of(plan: Plan, name: str | None) -> int:
    """The first result needs no name."""
    if name is not None and name not in plan.names:
        raise TableError(f"The column {quoted(name)} is no longer there.")
    return len(plan.inputs) if name is None else plan.names.index(name)


def _with_value(plan: Plan, run: Run, result: int, text: str) -> Run:
    """The first result's cell also says whether the run has failed."""
    where = f"Run {run.number}, column {quoted(plan.results[result].name)}"
    failed = numerals.is_failed(text)
    if failed and result and not run.failed:
        first = quoted(plan.results[0].name)
        raise TableError(f"{where}: leave it empty, or type “failed” under {first}.")
    value = None if failed else points.typed_number(text, where)
    return replace(run, y=_swap(run.y, result, value), failed=run.failed if result else failed)


def _with_pasted(plan: Plan, number: int, name: str | None, text: str) -> Plan:
    """Cells from a spreadsheet, for this run and the next ones by number. None is overwritten."""
    first, runs = _column_of(plan, name) - len(plan.inputs), list(plan.runs)
    places = sorted((run.number or 0, row) for row, run in enumerate(runs))
    rows, lines = [row for its, row in places if its >= number], text.rstrip("\r\n").splitlines()
    if len(lines) > len(rows):
        raise TableError(
            f"That is {len(lines):,} rows, and {len(rows):,} runs from run {number} on."
        )
    for row, cells in zip(rows, (line.split("\t") for line in lines), strict=False):
        if first < 0 or first + len(cells) > len(plan.results):
            raise TableError("That has too many columns. Copy the results alone.")
        for result, cell in enumerate(cells, start=first):
            old, run = runs[row], _with_value(plan, runs[row], result, cell.strip())
            if run != old and (old.y[result] is not None or (old.failed and not result)):
                column = quoted(plan.results[result].name)
                raise TableError(
                    f"Run {old.number} has its {column} already, so nothing was pasted."
                )
            runs[row] = run
    return replace(plan, runs=tuple(runs))


def _with_cell(plan: Plan, number: int, name: str | None, text: str) -> Plan:
    """A cell is found by its run's number and its column's name, which a removal does not shift."""
    row, column = _row_of(plan, number), _column_of(plan, name)
    run, text, where = plan.runs[row], text.strip(), f"Run {number}, column {quoted(name)}"
    if column >= len(run.x):
        run = _with_value(plan, run, column - len(run.x), text)
        return replace(plan, runs=_swap(plan.runs, row, run))
    side = plan.inputs[column]
    if side.is_category and (level := printable(text, categories.LONGEST)):
        level = categories.spelt_as_in([*map(str, side.values)], level)
        if level not in side.values:
            known = points.write_list(side.values)[:200]
            raise TableError(f"{where}: {quoted(level)} is not one of its values: {known}.")
        run = replace(run, x=_swap(run.x, column, level))
    else:
        value = None if side.is_category else points.typed_number(text, where)
        run = replace(run, x=_swap(run.x, column, value))
    # A run that is moved loses its reason, which was for another point.
    return replace(plan, runs=_swap(plan.runs, row, replace(run, reason="")))


def _renamed(plan: Plan, at: int, name: str) -> Plan:
    old = _item(plan.inputs, at)
    rules = tuple(
        replace(each, inputs=tuple(name if n == old.name else n for n in each.inputs))
        for each in plan.rules
    )
    return replace(plan, inputs=_swap(plan.inputs, at, replace(old, name=name)), rules=rules)


def _rescaled(plan: Plan, at: int, scale: str) -> Plan:
    """The runs keep their values, as texts in a category and as numbers otherwise."""
    old = _item(plan.inputs, at)

    def converted(value: Any) -> Any:
        if value is None or old.is_category == (scale == "category"):
            return value
        if old.is_category:
            return points.typed_number(value, f"{quoted(old.name)} must stay a category")
        return written(value)

    runs = tuple(replace(run, x=_swap(run.x, at, converted(run.x[at]))) for run in plan.runs)
    pool = tuple(_swap(point, at, converted(point[at])) for point in plan.candidates)
    used = [*map(converted, old.values)] or [run.x[at] for run in runs]
    values = tuple(sorted({value for value in used if value is not None}))
    if scale in LISTED:
        side = Input(old.name, scale=scale, values=values if len(values) <= MAX_LEVELS else ())
    elif old.is_category and values:
        side = Input(old.name, min(values), max(values), scale)
    else:
        side = Input(old.name, old.low, old.high, scale)
    side = replace(side, fixed=converted(old.fixed))
    return replace(plan, inputs=_swap(plan.inputs, at, side), runs=runs, candidates=pool)


def _with_input(plan: Plan, at: int, field: str, text: str) -> Plan:
    side = _item(plan.inputs, at)
    if field == "name":
        return _renamed(plan, at, printable(text))
    if field == "scale":
        return _rescaled(plan, at, text)
    if field == "fixed":
        return plan.with_input(rule_texts.fixed_at(side, text))
    if (field == "values") != (side.scale in LISTED):
        raise TableError(f"{quoted(side.name)} is on another scale now. Type that again.")
    value: Any
    if field == "values":
        value = points.typed_list(text, side.name, side.is_category)
        if side.is_category:
            known = [*map(str, side.values)]
            value = tuple(dict.fromkeys(categories.spelt_as_in(known, each) for each in value))
    else:
        value = points.typed_number(text, f"A bound of {quoted(side.name)}")
    return plan.with_input(replace(side, **{field: value}))


def _without_input(plan: Plan, at: int) -> Plan:
    """A rule that it was part of no longer holds for the others."""
    name = _item(plan.inputs, at).name
    return replace(
        plan,
        inputs=_swap(plan.inputs, at),
        runs=tuple(replace(run, x=_swap(run.x, at)) for run in plan.runs),
        rules=tuple(each for each in plan.rules if name not in each.inputs),
        candidates=tuple(dict.fromkeys(_swap(point, at) for point in plan.candidates)),
    )


def _goal(plan: Plan, at: int, text: str) -> str | float | None:
    """A new target begins at the latest value."""
    if text != "target":
        return text if text in DIRECTIONS else None
    values = [plan.results[at].target, *(run.y[at] for run in reversed(plan.runs)), 0.0]
    return next(each for each in values if each is not None)


def _with_result(plan: Plan, at: int, field: str, text: str) -> Plan:
    old = _item(plan.results, at)
    value: Any
    if field == "name":
        value = printable(text)
    elif field == "goal":
        value = _goal(plan, at, text)
    elif field == "target":
        field, value = "goal", points.typed_number(text, f"The target of {quoted(old.name)}")
    else:
        value = points.typed_number(text, f"A limit of {quoted(old.name)}")
    return replace(plan, results=_swap(plan.results, at, replace(old, **{field: value})))


def _without_result(plan: Plan, at: int) -> Plan:
    """A failed run that has a value of the new first result no longer counts as failed."""
    results, runs = _swap(plan.results, at), [replace(r, y=_swap(r.y, at)) for r in plan.runs]
    runs = [replace(run, failed=run.failed and run.y[:1] == (None,)) for run in runs]
    return replace(plan, results=results, runs=tuple(runs))


def _unused_name(plan: Plan, word: str, columns: Sequence[object]) -> str:
    names = (f"{word} {number}" for number in count(len(columns) + 1))
    return next(name for name in names if name not in plan.names)


def edit(plan: Plan, change: Mapping[str, Any]) -> Plan:
    match change:
        case {"run": int(number), "column": str() | None as name, "text": str(text)}:
            return _with_cell(plan, number, name, text)
        case {
            "input": int(at),
            "field": "name" | "low" | "high" | "scale" | "values" | "fixed" as field,
            "text": str(text),
        }:
            return _with_input(plan, at, field, text)
        case {
            "result": int(at),
            "field": "name" | "goal" | "target" | "low" | "high" as field,
            "text": str(text),
        }:
            return _with_result(plan, at, field, text)
        case {"run": int(number), "column": str() | None as name, "pasted": str(text)}:
            return _with_pasted(plan, number, name, text)
        case {"field": "noisy", "text": str(text)}:
            return replace(plan, noisy=text == "true")
        case {"field": "rules", "text": str(text)}:
            return replace(plan, rules=rule_texts.read(text, plan))
        case {"remove": "candidates"}:
            return replace(plan, candidates=())
        case {"add": "input"} if plan.candidates:
            raise TableError("The candidates have no value for a new input. Remove them first.")
        case {"add": "run"}:
            return replace(plan, runs=(*plan.runs, Run((None,) * len(plan.inputs))))
        case {"remove": "run", "at": int(number)}:
            return replace(plan, runs=_swap(plan.runs, _row_of(plan, number)))
        case {"add": "input"}:
            new = Input(_unused_name(plan, "Input", plan.inputs), 0.0, 1.0)
            runs = tuple(replace(run, x=(*run.x, None)) for run in plan.runs)
            return replace(plan, inputs=(*plan.inputs, new), runs=runs)
        case {"remove": "input", "at": int(at)}:
            return _without_input(plan, at)
        case {"add": "result"}:
            result = Result(_unused_name(plan, "Result", plan.results))
            return replace(plan, results=(*plan.results, result))
        case {"remove": "result", "at": int(at)}:
            return _without_result(plan, at)
    raise TableError(f"A plan cannot be changed by {quoted(change)}.")
