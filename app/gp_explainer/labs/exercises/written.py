"""An exercise that a teacher has written, from the sheet that `_site/text/sheets.py` makes."""

from __future__ import annotations

import json
from collections.abc import Callable
from functools import lru_cache
from typing import TypedDict

import numpy as np

from gp_explainer._engine import programs
from gp_explainer._engine.controls import InputError, Interval
from gp_explainer._engine.programs import Mistake, Program
from gp_explainer.labs.exercises import marking
from gp_explainer.labs.exercises.exercise import Arguments, Figure, Function, Trial
from gp_explainer.labs.shared.common import Array
from gp_explainer.labs.shared.workbench import GIVEN

MAX_LENGTH = 200_000
"""Of a sheet, in characters."""


class Call(TypedDict):
    arguments: dict[str, str]
    """As Python, by name."""
    in_place: int


class Shown(TypedDict):
    calls: list[Call]
    x: list[float]
    y: list[float]
    """The answers to those calls, end to end."""
    along: str
    """The argument whose values are `x`, if the plot is a curve."""


class Sheet(TypedDict):
    name: str
    heading: str
    solution: str
    """Empty if it is hidden."""
    trials: list[tuple[Call, object]]
    plot: Shown


def as_python(call: Call) -> str:
    pairs = (f"{name!r}: {text}" for name, text in call["arguments"].items())
    return f"{{{', '.join(pairs)}}}"


def inputs_of(call: Call, runner: Callable[..., Program] = programs.run_typed) -> Arguments:
    """A sheet comes from a page, so its Python runs where the reader's does."""
    program = runner(f"inputs = {as_python(call)}", **GIVEN)
    if program.report.problem:
        raise Mistake(f"{program.report.problem.message} The inputs may use only np.")
    return Arguments(program.names["inputs"], call["in_place"])


def _padded(values: Array, share: float) -> Interval:
    margin = share * float(np.ptp(values)) if np.ptp(values) else 1.0
    return float(values.min()) - margin, float(values.max()) + margin


def _figure(plot: Shown, x: Array, y: Array) -> Figure:
    def trace(function: Function) -> tuple[Array, Array]:
        answers = [marking.answer(function, inputs_of(call)) for call in plot["calls"]]
        return x, np.concatenate([each.ravel() for each in answers])

    counted = "Trial" if len(plot["calls"]) > 1 else "Place in the result"
    return Figure(
        trace=trace,
        x_label=plot["along"] or counted,
        x_axis=_padded(x, 0 if plot["along"] else 0.1),
        y_label="Result",
        y_axis=_padded(y, 0.2),
        dots=not plot["along"],
    )


class Written:
    """An `Assignment` whose answers the build has computed."""

    is_random = False

    def __init__(self, sheet: Sheet) -> None:
        self.name, self.solution = sheet["name"], sheet["solution"]
        self.starter = f"{sheet['heading']}    return ...\n"
        self.calls = [(call, np.array(answer, float)) for call, answer in sheet["trials"]]
        self.right_trace = np.array(sheet["plot"]["x"], float), np.array(sheet["plot"]["y"], float)
        self.figure = _figure(sheet["plot"], *self.right_trace)

    def trials(self, rng: np.random.Generator, count: int) -> list[Trial]:
        return [Trial(inputs_of(call), answer) for call, answer in self.calls]

    def slipped(self) -> list[tuple[Function, str]]:
        return []


@lru_cache(maxsize=4)
def read(sheet: str) -> Written:
    try:
        return Written(json.loads(sheet))
    except (ValueError, LookupError, TypeError):
        raise InputError("sheet must be an exercise, as the build writes one") from None
