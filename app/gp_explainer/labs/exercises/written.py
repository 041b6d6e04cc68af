"""An exercise that a teacher has written: a function of an array, given with its solution."""

from __future__ import annotations

import inspect
import re
import zlib
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from gp_explainer._engine import programs
from gp_explainer._engine.controls import InputError
from gp_explainer._engine.programs import Program
from gp_explainer.labs.exercises.exercise import Exercise, Figure
from gp_explainer.labs.shared.workbench import GIVEN

X_AXIS = (-5.0, 5.0)
GRID = np.linspace(*X_AXIS, 201)
_HEADING = re.compile(r"def \w+\(.*\):\n(?: +#.*\n)*")


def read(solution: str, runner: Callable[..., Program]) -> Exercise:
    """`runner` is `programs.run_own` or `programs.run_typed`."""
    heading = _HEADING.match(solution)
    if heading is None:
        raise InputError("an exercise's solution must begin with a def, on one line.")
    program = runner(solution, **GIVEN)
    if program.report.problem:
        raise InputError(f"an exercise's solution fails. {program.report.problem.message}")
    right = program.names[solution.removeprefix("def ").partition("(")[0]]
    settings = list(inspect.signature(right).parameters.values())[1:]
    if not all(isinstance(each.default, int | float) for each in settings):
        raise InputError("in an exercise, each later argument needs a number as its default.")

    def inputs(rng: np.random.Generator) -> dict[str, Any]:
        varied = {
            each.name: each.default * (1 if each.annotation is int else rng.uniform(0.6, 1.6))
            for each in settings
        }
        return {"": rng.uniform(*X_AXIS, 7), **varied}

    with programs.watched() as report:
        y = np.asarray(right(GRID.copy()), dtype=float)
    if report.problem:
        raise InputError(f"an exercise's solution fails. {report.problem.message}")
    if y.shape != GRID.shape or not np.isfinite(y).all():
        raise InputError("an exercise's solution must give a number for each x from −5 to 5.")
    margin = 0.2 * float(np.ptp(y)) or 1
    figure = Figure(
        trace=lambda function: (GRID, function(GRID.copy())),
        y_label="Result",
        y_axis=(float(y.min()) - margin, float(y.max()) + margin),
    )
    return Exercise(
        title="",
        statement="",
        heading=heading[0],
        body=solution[heading.end() :],
        inputs=inputs,
        figure=figure,
        runner=runner,
    )


def key(exercise: Exercise) -> str:
    """What the browser keeps the reader's work under. Mending the solution's body keeps it."""
    return f"{exercise.name}-{zlib.crc32(exercise.heading.encode()):08x}"


@lru_cache(maxsize=4)
def from_the_page(solution: str) -> Exercise:
    return read(solution, programs.run_typed)
