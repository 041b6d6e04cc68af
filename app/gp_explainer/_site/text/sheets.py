"""A teacher's exercise as the page takes it: the calls that Check makes, with their answers.

The solution runs here alone, so the page needs it only to show it. Each argument travels as
Python, and the answers are computed from that very text. `labs/exercises/written.py` reads it.
"""

from __future__ import annotations

import ast
import inspect
import json
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from inspect import Parameter
from itertools import takewhile
from typing import Any

import numpy as np

from gp_explainer._engine import programs
from gp_explainer._site import BuildError
from gp_explainer._site.text.mistakes import Mistake, at_line
from gp_explainer.labs.exercises import marking, written
from gp_explainer.labs.shared.common import Array
from gp_explainer.labs.shared.workbench import GIVEN

SPAN = (-5.0, 5.0)
MAX_DRAWS = 40
"""For each trial. A draw on which the solution fails is not used."""
_ADVICE = "Say which inputs to use, in a line such as “!try x=np.linspace(1, 5, 9)”."

Call = dict[str, str]
"""Each argument that is passed, as Python."""


@contextmanager
def _running(what: str) -> Iterator[None]:
    with programs.watched() as report:
        yield
    if report.problem:
        raise BuildError(f"{what} {report.problem.message}")


def _heading(solution: str, first_line: int) -> tuple[str, str]:
    """The first function's name, and all down to the comments below its def."""
    try:
        tree = ast.parse(solution)
    except SyntaxError as error:
        cause = f"Python cannot read the solution: {error.msg}."
        raise Mistake(first_line + (error.lineno or 1) - 1, cause) from None
    function = next((each for each in tree.body if isinstance(each, ast.FunctionDef)), None)
    if function is None or function.body[0].lineno == function.lineno:
        raise BuildError("an exercise's solution needs a def, with its body on the lines below.")
    lines = solution.splitlines(keepends=True)
    own = takewhile(str.strip, lines[function.lineno - 1 : function.body[0].lineno - 1])
    return function.name, "".join([*lines[: function.lineno - 1], *own])


def _as_python(value: Any) -> str | None:
    """None if it has no plain spelling, as a function has none."""
    if isinstance(value, np.ndarray) and value.size:
        inner = _as_python(value.tolist())
        return inner and f"np.array({inner})"
    if isinstance(value, np.generic):
        return _as_python(value.item())
    if isinstance(value, list | tuple):
        inner = "".join(f"{_as_python(each) or '?'}, " for each in value)
        return None if "?, " in inner else f"[{inner}]" if isinstance(value, list) else f"({inner})"
    if isinstance(value, float) and not np.isfinite(value):
        return f'float("{value}")'
    return repr(value) if value is None or isinstance(value, int | float | complex | str) else None


def _draw(parameter: Parameter, rng: np.random.Generator) -> Any:
    """A value near the default, and of its kind. With no default, an array unless it is typed."""
    default, kind = parameter.default, parameter.annotation
    if default is Parameter.empty:
        if kind not in (int, float, bool):
            return rng.uniform(*SPAN, 7).round(3)
        default = kind(3)
    if isinstance(default, bool):
        return bool(rng.integers(2))
    if isinstance(default, int) and kind is not float:
        size = abs(default)
        drawn = rng.integers(min(max(size // 2, 1), size), size + max(size // 2, 2) + 1)
        return int(drawn) * (-1 if default < 0 else 1)
    # A share or a correlation stays one.
    most = min(1.6, 0.999 / abs(default)) if 0 < abs(default) < 0.999 else 1.6
    return float(f"{default * rng.uniform(0.6, most) if default else rng.uniform(0.1, 0.9):.3g}")


class _Solution:
    def __init__(self, text: str, name: str, first_line: int) -> None:
        program = programs.run_own(text, **GIVEN)  # a lesson's author is trusted
        if problem := program.report.problem:
            cause = f"the solution fails. {problem.message}"
            raise Mistake(first_line + (problem.line or 1) - 1, cause)
        self.names, self.function = dict(program.names), program.names[name]
        self.parameters = inspect.signature(self.function, eval_str=True).parameters

    def named_in(self, line: str, rng: np.random.Generator) -> Call:
        """The arguments of a `!try`, which are written as in a call."""
        try:
            call = ast.parse(f"f({line})", mode="eval").body
            assert isinstance(call, ast.Call)
            by_name = {str(each.arg): each.value for each in call.keywords}
            given = inspect.signature(self.function).bind_partial(*call.args, **by_name).arguments
        except (SyntaxError, TypeError, AssertionError) as error:
            cause = error.msg if isinstance(error, SyntaxError) else error
            raise BuildError(f"!try takes arguments, written as in a call ({cause}).") from None
        names, found = {**self.names, "rng": rng}, {}
        for name, node in given.items():
            if not isinstance(node, ast.expr):
                raise BuildError(f"!try cannot fill *{name}. Give each argument a name in the def.")
            with _running(f"!try cannot compute {name}."):
                names[name] = eval(ast.unparse(node), names)
            found[name] = _as_python(names[name]) or ast.unparse(node)
        return found

    def call(self, named: Call, rng: np.random.Generator, has_defaults: bool) -> Call:
        """With the arguments that are not `named` drawn at random, or left at their defaults."""
        found = {}
        for name, each in self.parameters.items():
            is_number = isinstance(each.default, int | float) and np.isfinite(each.default)
            is_needed = each.default is each.empty and "VAR" not in each.kind.name
            if name in named:
                found[name] = named[name]
            elif is_needed or (is_number and not has_defaults):
                found[name] = str(_as_python(_draw(each, rng)))
            elif is_number:
                found[name] = repr(each.default)
        return found

    def in_place(self, call: Call) -> int:
        """How many go by position, so that the reader may rename them."""
        parameters = zip(self.parameters.values(), call, strict=False)
        fitting = (p.name == name and p.kind is not p.KEYWORD_ONLY for p, name in parameters)
        return len(list(takewhile(bool, fitting)))

    def source(self, call: Call) -> written.Call:
        return {"arguments": call, "in_place": self.in_place(call)}

    def answer(self, call: Call) -> Array:
        shown = ", ".join(f"{name}={text:.60}" for name, text in call.items())
        with _running(f"the solution fails on {shown}."):
            inputs = written.inputs_of(self.source(call), programs.run_own)
            first, second = (marking.answer(self.function, inputs) for _ in range(2))
        if not first.size or not np.isfinite(first).all():
            raise BuildError(f"the solution gives NaN, infinity or nothing on {shown}.")
        if not np.array_equal(first, second):
            raise BuildError("the solution gives two answers to one input, so none can be right.")
        return first


def _trial(
    solution: _Solution, line: str, rng: np.random.Generator, has_defaults: bool
) -> tuple[Call, Array]:
    for _ in range(MAX_DRAWS):
        call = solution.call(solution.named_in(line, rng), rng, has_defaults)
        with suppress(BuildError):
            return call, solution.answer(call)
    try:
        return call, solution.answer(call)
    except BuildError as error:
        raise BuildError(f"{error} {'' if line else _ADVICE}".strip()) from None


def _plot(solution: _Solution, trials: list[tuple[Call, Array]], is_tried: bool) -> written.Shown:
    """A curve if the function takes its first argument point by point, and otherwise dots."""
    call, answer = trials[0]
    name = next(iter(call))
    first = written.inputs_of(solution.source(call), programs.run_own).values[name]
    is_along = isinstance(first, np.ndarray) and first.ndim == 1 and first.shape == answer.shape
    if is_along and first.dtype.kind == "f" and np.ptp(first):
        low, high = (float(first.min()), float(first.max())) if is_tried else SPAN
        grid = np.linspace(low, high, 201).round(10)
        along = {**call, name: f"np.linspace({low}, {high}, 201)"}
        with suppress(BuildError):
            if (y := solution.answer(along)).shape == grid.shape:
                calls = [solution.source(along)]
                return {"calls": calls, "x": grid.tolist(), "y": y.tolist(), "along": name}
    some = trials if answer.size == 1 else trials[:1]
    y = np.concatenate([each.ravel() for _, each in some])
    calls = [solution.source(each) for each, _ in some]
    return {"calls": calls, "x": list(range(1, y.size + 1)), "y": y.tolist(), "along": ""}


def _refuse_one_answer(answers: Sequence[Array]) -> None:
    if len(np.unique(np.concatenate([each.ravel() for each in answers]))) == 1:
        raise BuildError(
            f"the solution gives {answers[0].flat[0]:g} on every input that was tried, so Check "
            f"could not tell a wrong answer. {_ADVICE}"
        )


def prepare(text: str, first_line: int, tries: Mapping[int, str], hides: bool) -> tuple[str, str]:
    """The key of the reader's stored work, and the sheet. `tries` are by their lines."""
    name, heading = _heading(text, first_line)
    solution, rng = _Solution(text, name, first_line), np.random.default_rng(0)
    if not solution.call({}, rng, False) and not tries:
        raise BuildError(f"{name} needs an argument, or its answer could simply be copied.")
    lines, trials = list(tries.items()) or [(first_line, "")], []
    for number in range(max(marking.TRIALS, len(lines))):
        line, arguments = lines[number % len(lines)]
        with at_line(line):
            trials.append(_trial(solution, arguments, rng, has_defaults=number == 0))
    _refuse_one_answer([answer for _, answer in trials])
    sheet: written.Sheet = {
        "name": name,
        "heading": heading,
        "solution": "" if hides else text,
        "trials": [(solution.source(call), answer.tolist()) for call, answer in trials],
        "plot": _plot(solution, trials, bool(tries)),
    }
    encoded = json.dumps(sheet, separators=(",", ":"))
    if len(encoded) > written.MAX_LENGTH:
        raise BuildError(
            f"the inputs and answers take {len(encoded):,} characters, and a page has room for "
            f"{written.MAX_LENGTH:,}. Try smaller arrays."
        )
    # Mending the solution's body keeps the key.
    return f"{name}-{zlib.crc32(heading.encode()):08x}", encoded
