"""Comparing the reader's function with the solution, on inputs that nobody has seen."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gp_explainer._engine import programs
from gp_explainer._engine.programs import Mistake, Problem, Program
from gp_explainer.labs.exercises.exercise import Exercise, Function
from gp_explainer.labs.shared.common import Array

TRIALS = 12
"""Enough that two slips hardly ever give the same answers, even where an answer is a choice."""


@dataclass
class Marked:
    trace: tuple[Array, Array] | None = None
    printed: str = ""
    problem: Problem | None = None
    verdict: str = ""
    """What is wrong with the answers. Nothing is, if this and `problem` are empty."""

    @property
    def is_right(self) -> bool:
        return not (self.problem or self.verdict)


def _answer(function: Function, inputs: dict[str, Any]) -> Array:
    """The function gets copies, as it may change its arguments."""
    result = function(*(x.copy() if isinstance(x, np.ndarray) else x for x in inputs.values()))
    if result is None:
        raise Mistake("Your function returned nothing. End it with a line that begins with return.")
    if result is ...:
        raise Mistake("Replace the three dots with your own code.")
    try:
        return np.asarray(result, dtype=float)
    except (TypeError, ValueError):
        raise Mistake(f"Your function must return numbers, not {result!r:.60}.") from None


def _agree(ones: Sequence[Array], others: Sequence[Array]) -> bool:
    return all(
        one.shape == other.shape and np.allclose(one, other, rtol=1e-4, atol=1e-4)
        for one, other in zip(ones, others, strict=True)
    )


def _shape_in_words(shape: tuple[int, ...]) -> str:
    return f"the shape {shape}" if shape else "one number"


def _where_to_look(exercise: Exercise, trace: tuple[Array, Array] | None) -> str:
    if trace and _agree(trace, _trace(exercise, exercise.right)):
        return "The plot's inputs hide the mistake, so check how you use each argument."
    return "The plot may show why."


def _verdict(
    exercise: Exercise,
    trials: list[dict[str, Any]],
    given: list[Array],
    trace: tuple[Array, Array] | None,
) -> str:
    right = [_answer(exercise.right, inputs) for inputs in trials]
    if _agree(given, right):
        return ""
    for one, wanted in zip(given, right, strict=True):
        if one.shape != wanted.shape:
            found, needed = _shape_in_words(one.shape), _shape_in_words(wanted.shape)
            advice = " It looks transposed." if one.shape == wanted.shape[::-1] else ""
            return f"The shape is wrong: your answer has {found}, and needs {needed}.{advice}"
    for slip in exercise.slips:
        slipped = exercise.function_in(exercise.with_slip(slip))
        if _agree(given, [_answer(slipped, inputs) for inputs in trials]):
            return slip.reply
    if _agree(given, [-each for each in right]):
        return "The sign is wrong: this is the right answer, negated."
    yours, wanted = np.ravel(given), np.ravel(right)
    if not np.isfinite(yours).all():
        return "Your answer holds NaN or infinity. Look for a root or a logarithm of a negative."
    worst = np.argmax(np.abs(yours - wanted))
    trial = trials[np.searchsorted(np.cumsum([each.size for each in right]), worst, side="right")]
    settings = [f"{name} = {x:.4g}" for name, x in trial.items() if isinstance(x, int | float)]
    inputs = "On random inputs" + (f", with {', '.join(settings)}" if settings else "")
    found = f"{inputs}, yours gave {yours[worst]:.5g} where {wanted[worst]:.5g} is right"
    return f"Not yet. {found.replace('-', '−')}. {_where_to_look(exercise, trace)}"


def _trace(exercise: Exercise, function: Function) -> tuple[Array, Array]:
    x, y = (np.asarray(each, dtype=float) for each in exercise.figure.trace(function))
    if x.shape != y.shape:
        raise Mistake(
            f"It passes the checks, but for the plot's inputs it gave the shape {y.shape}, not "
            f"{x.shape}. Take each size from the arguments."
        )
    is_drawable = np.isfinite(x) & np.isfinite(y)
    return x[is_drawable], np.clip(y[is_drawable], -1e6, 1e6)


def mark(exercise: Exercise, program: Program, rng: np.random.Generator) -> Marked:
    marked = Marked(printed=program.report.printed, problem=program.report.problem)
    function = program.names.get(exercise.name)
    if marked.problem:
        return marked
    if not callable(function):
        marked.problem = Problem(f"There is no function {exercise.name} here. Keep its def line.")
        return marked

    trials = [exercise.inputs(rng) for _ in range(TRIALS)]
    # What it prints is shown for one call, and not for all of them.
    with programs.watched() as first:
        given = [_answer(function, trials[0])]
    marked.printed, marked.problem = marked.printed + first.printed, first.problem
    if marked.problem:
        return marked
    with programs.watched() as drawing:
        marked.trace = _trace(exercise, function)
    with programs.watched() as others:
        given += [_answer(function, inputs) for inputs in trials[1:]]
        marked.verdict = _verdict(exercise, trials, given, marked.trace)
    marked.problem = others.problem or (None if marked.verdict else drawing.problem)
    return marked
