"""Comparing the reader's function with the solution."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass

import numpy as np

from gp_explainer._engine import programs
from gp_explainer._engine.programs import Mistake, Problem, Program
from gp_explainer.labs.exercises.exercise import Arguments, Assignment, Function, Trial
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


def answer(function: Function, inputs: Arguments) -> Array:
    """The function gets copies, as it may change its arguments."""
    pairs = list(deepcopy(inputs.values).items())
    in_place, by_name = pairs[: inputs.in_place], dict(pairs[inputs.in_place :])
    result = function(*(value for _, value in in_place), **by_name)
    if result is None:
        raise Mistake("Your function returned nothing. End it with a line that begins with return.")
    if result is ...:
        raise Mistake("Replace the three dots with your own code.")
    with suppress(TypeError, ValueError):
        if isinstance(result, tuple | list) and len({np.shape(each) for each in result}) > 1:
            result = np.concatenate([np.ravel(each) for each in result])  # a mean and a covariance
        if not np.iscomplexobj(result):
            return np.asarray(result, dtype=float)
    raise Mistake(f"Your function must return real numbers, not {result!r:.60}.")


def _agree(given: Sequence[Array], right: Sequence[Array]) -> bool:
    """To four digits. Numbers near zero are judged by the size of the others."""
    size = min(max(np.abs(each).max(initial=0) for each in right), 1)
    return all(
        one.shape == other.shape and np.allclose(one, other, rtol=1e-4, atol=1e-4 * size)
        for one, other in zip(given, right, strict=True)
    )


def _shape_verdict(given: tuple[int, ...], needed: tuple[int, ...]) -> str:
    if not given:
        return f"The shape is wrong: your answer has one number, and needs the shape {needed}."
    if not needed:
        return f"The shape is wrong: your answer has the shape {given}, and needs one number."
    verdict = (
        f"The shape is wrong: your answer has the shape {given}, and needs the shape {needed}."
    )
    return verdict + (" It looks transposed." if given == needed[::-1] else "")


def _briefly(value: object, shows_arrays: bool) -> str:
    if shows_arrays and isinstance(value, np.ndarray) and value.ndim == 1 and value.size <= 8:
        return f"[{', '.join(_briefly(each, False) or repr(each) for each in value.tolist())}]"
    return f"{value:.4g}" if isinstance(value, int | float) else ""


def _worst_miss(trials: list[Trial], given: list[Array], shows_arrays: bool) -> str:
    misses = [np.abs(one - trial.answer).ravel() for one, trial in zip(given, trials, strict=True)]
    at = int(np.argmax([each.max(initial=0) for each in misses]))
    yours, right = (
        f"{each.flat[misses[at].argmax()]:.5g}" for each in (given[at], trials[at].answer)
    )
    shown = ((name, _briefly(x, shows_arrays)) for name, x in trials[at].inputs.values.items())
    settings = ", ".join(f"{name} = {text}" for name, text in shown if text)
    if settings:
        return f"With {settings}, yours gave {yours} where {right} is right."
    return f"On one input, yours gave {yours} where {right} is right."


def _verdict(
    exercise: Assignment, trials: list[Trial], given: list[Array], trace: tuple[Array, Array] | None
) -> str:
    right = [trial.answer for trial in trials]
    if _agree(given, right):
        return ""
    for one, wanted in zip(given, right, strict=True):
        if one.shape != wanted.shape:
            return _shape_verdict(one.shape, wanted.shape)
    for function, reply in exercise.slipped():
        if _agree(given, [answer(function, trial.inputs) for trial in trials]):
            return reply
    if _agree(given, [-each for each in right]):
        return "The sign is wrong: this is the right answer, negated."
    if not all(np.isfinite(each).all() for each in given):
        return "Your answer holds NaN or infinity. Look for a root or a logarithm of a negative."
    advice = "The plot may show why."
    if trace and _agree(trace[1:], exercise.right_trace[1:]):
        advice = "The plot's inputs hide the mistake, so check how you use each argument."
    # A plot of dots does not show the inputs, so the reply does.
    miss = _worst_miss(trials, given, exercise.figure.dots and not exercise.is_random)
    return f"Not yet. {miss.replace('-', '−')} {advice}"


def _trace(exercise: Assignment, function: Function) -> tuple[Array, Array]:
    x, y = (np.asarray(each, dtype=float) for each in exercise.figure.trace(function))
    if x.shape != y.shape:
        raise Mistake(
            f"It passes the checks, but for the plot's inputs it gave the shape {y.shape}, not "
            f"{x.shape}. Take each size from the arguments."
        )
    is_drawable = np.isfinite(x) & np.isfinite(y)
    return x[is_drawable], np.clip(y[is_drawable], -1e6, 1e6)


def mark(exercise: Assignment, program: Program, rng: np.random.Generator) -> Marked:
    marked = Marked(printed=program.report.printed, problem=program.report.problem)
    function = program.names.get(exercise.name)
    if marked.problem:
        return marked
    if not callable(function):
        marked.problem = Problem(f"There is no function {exercise.name} here. Keep its def line.")
        return marked

    trials = exercise.trials(rng, TRIALS)
    # What it prints is shown for one call, and not for all of them.
    with programs.watched() as first:
        given = [answer(function, trials[0].inputs)]
    marked.printed, marked.problem = marked.printed + first.printed, first.problem
    if marked.problem:
        return marked
    with programs.watched() as drawing:
        marked.trace = _trace(exercise, function)
    with programs.watched() as others:
        given += [answer(function, trial.inputs) for trial in trials[1:]]
        marked.verdict = _verdict(exercise, trials, given, marked.trace)
    marked.problem = others.problem or (None if marked.verdict else drawing.problem)
    return marked
