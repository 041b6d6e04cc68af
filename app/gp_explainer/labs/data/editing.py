"""The changes that `parts/tables/plan-editor.js` asks for in a plan."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, TypeVar

from gp_explainer._tables import MAX_LEVELS, TableError, printable, quoted
from gp_explainer._tables.planning import mixtures
from gp_explainer._tables.planning.plan import LISTED, Input, Plan, Run, Total, written
from gp_explainer._tables.reading import categories, numerals, points

T = TypeVar("T")

BLANK = Plan((Input("Input 1", 0.0, 1.0),), "Result")


def _item(items: Sequence[T], at: int) -> T:
    if not 0 <= at < len(items):
        raise TableError("That input is no longer there.")
    return items[at]


def _swap(items: tuple[T, ...], at: int, *new: T) -> tuple[T, ...]:
    _item(items, at)
    return (*items[:at], *new, *items[at + 1 :])


def _row_of(plan: Plan, number: int) -> int:
    numbers = [run.number for run in plan.runs]
    if number not in numbers:
        raise TableError(f"Run {number} is no longer there.")
    return numbers.index(number)


def _with_cell(plan: Plan, number: int, name: str | None, text: str) -> Plan:
    """A cell is found by its run's number and its input's name, which a removal does not shift.

    The result needs no name.
    """
    name = name or plan.output
    if name not in plan.names:
        raise TableError(f"The column {quoted(name)} is no longer there.")
    row, column = _row_of(plan, number), plan.names.index(name)
    run, text, where = plan.runs[row], text.strip(), f"Run {number}, column {quoted(name)}"
    if column == len(run.x):
        failed = numerals.is_failed(text)
        run = replace(run, y=None if failed else points.typed_number(text, where), failed=failed)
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
    sums = tuple(
        replace(each, inputs=tuple(name if n == old.name else n for n in each.inputs))
        for each in plan.sums
    )
    return replace(plan, inputs=_swap(plan.inputs, at, replace(old, name=name)), sums=sums)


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
    return replace(plan, inputs=_swap(plan.inputs, at, side), runs=runs, candidates=pool)


def _with_input(plan: Plan, at: int, field: str, text: str) -> Plan:
    side = _item(plan.inputs, at)
    if field == "name":
        return _renamed(plan, at, printable(text))
    if field == "scale":
        return _rescaled(plan, at, text)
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
    """A sum that it was part of no longer holds for the others."""
    name = _item(plan.inputs, at).name
    return replace(
        plan,
        inputs=_swap(plan.inputs, at),
        runs=tuple(replace(run, x=_swap(run.x, at)) for run in plan.runs),
        sums=tuple(each for each in plan.sums if name not in each.inputs),
        candidates=tuple(dict.fromkeys(_swap(point, at) for point in plan.candidates)),
    )


def _sums(text: str, plan: Plan) -> tuple[Total, ...]:
    return tuple(mixtures.read(part, plan) for part in text.split(";") if part.strip())


def edit(plan: Plan, change: Mapping[str, Any]) -> Plan:
    match change:
        case {"run": int(number), "column": str() | None as name, "text": str(text)}:
            return _with_cell(plan, number, name, text)
        case {
            "input": int(at),
            "field": "name" | "low" | "high" | "scale" | "values" as field,
            "text": str(text),
        }:
            return _with_input(plan, at, field, text)
        case {"field": "output", "text": str(text)}:
            return replace(plan, output=printable(text))
        case {"field": "direction", "text": str(text)}:
            return replace(plan, direction=text or None)
        case {"field": "noisy", "text": str(text)}:
            return replace(plan, noisy=text == "true")
        case {"field": "sums", "text": str(text)}:
            return replace(plan, sums=_sums(text, plan))
        case {"remove": "candidates"}:
            return replace(plan, candidates=())
        case {"add": "input"} if plan.candidates:
            raise TableError("The candidates have no value for a new input. Remove them first.")
        case {"add": "run"}:
            return replace(plan, runs=(*plan.runs, Run((None,) * len(plan.inputs))))
        case {"remove": "run", "at": int(number)}:
            return replace(plan, runs=_swap(plan.runs, _row_of(plan, number)))
        case {"add": "input"}:
            names = (f"Input {number}" for number in count(len(plan.inputs) + 1))
            new = Input(next(name for name in names if name not in plan.names), 0.0, 1.0)
            runs = tuple(replace(run, x=(*run.x, None)) for run in plan.runs)
            return replace(plan, inputs=(*plan.inputs, new), runs=runs)
        case {"remove": "input", "at": int(at)}:
            return _without_input(plan, at)
    raise TableError(f"A plan cannot be changed by {quoted(change)}.")
