"""The changes that `parts/plan-editor.js` asks for in a plan."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, TypeVar

from gp_explainer._tables import TableError, numerals, printable, quoted
from gp_explainer._tables.plan import Input, Plan, Run

T = TypeVar("T")

BLANK = Plan((Input("Input 1", 0.0, 1.0),), "Result")


def _number(text: str, where: str) -> float | None:
    """With either decimal mark. A point is always one: the editor itself writes them."""
    if numerals.is_missing(text := text.strip()):
        return None
    point, comma = (numerals.read(text, mark) for mark in numerals.MARKS)
    if "," in text and abs(point - comma) > 0:
        raise TableError(
            f"{where}: {quoted(text)} could be {point:g} or {comma:g}. Type one of those."
        )
    if math.isnan(value := comma if math.isnan(point) else point):
        raise TableError(f"{where}: {quoted(text)} is not a number.")
    return value


def _item(items: Sequence[T], at: int) -> T:
    if not 0 <= at < len(items):
        raise TableError("That run or input is no longer there.")
    return items[at]


def _swap(items: tuple[T, ...], at: int, *new: T) -> tuple[T, ...]:
    _item(items, at)
    return (*items[:at], *new, *items[at + 1 :])


def _with_cell(plan: Plan, row: int, column: int, text: str) -> Plan:
    run = _item(plan.runs, row)
    value = _number(text, f"Run {row + 1}, column {quoted(_item(plan.names, column))}")
    # A run that is moved loses its reason, which was for another point.
    run = replace(run, y=value) if column == len(run.x) else Run(_swap(run.x, column, value), run.y)
    return replace(plan, runs=_swap(plan.runs, row, run))


def _with_input(plan: Plan, at: int, field: str, text: str) -> Plan:
    side = _item(plan.inputs, at)
    value: Any = printable(text)
    if field in ("low", "high"):
        value = _number(text, f"A bound of {quoted(side.name)}")
    return replace(plan, inputs=_swap(plan.inputs, at, replace(side, **{field: value})))


def edit(plan: Plan, change: Mapping[str, Any]) -> Plan:
    match change:
        case {"run": int(row), "column": int(column), "text": str(text)}:
            return _with_cell(plan, row, column, text)
        case {
            "input": int(at),
            "field": "name" | "low" | "high" | "scale" as field,
            "text": str(text),
        }:
            return _with_input(plan, at, field, text)
        case {"field": "output", "text": str(text)}:
            return replace(plan, output=printable(text))
        case {"field": "direction", "text": str(text)}:
            return replace(plan, direction=text)
        case {"field": "noisy", "text": str(text)}:
            return replace(plan, noisy=text == "true")
        case {"add": "run"}:
            return replace(plan, runs=(*plan.runs, Run((None,) * len(plan.inputs))))
        case {"remove": "run", "at": int(at)}:
            return replace(plan, runs=_swap(plan.runs, at))
        case {"add": "input"}:
            names = (f"Input {number}" for number in count(len(plan.inputs) + 1))
            new = Input(next(name for name in names if name not in plan.names), 0.0, 1.0)
            runs = tuple(replace(run, x=(*run.x, None)) for run in plan.runs)
            return replace(plan, inputs=(*plan.inputs, new), runs=runs)
        case {"remove": "input", "at": int(at)}:
            runs = tuple(replace(run, x=_swap(run.x, at)) for run in plan.runs)
            return replace(plan, inputs=_swap(plan.inputs, at), runs=runs)
    raise TableError(f"A plan cannot be changed by {quoted(change)}.")
