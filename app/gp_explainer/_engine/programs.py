"""Running Python that the reader has typed, and putting what goes wrong in plain words.

Such text runs only in the sandbox, a worker that can reach nothing of the page's. Anywhere else,
`run_typed` refuses: in the page's shared Python, in a notebook and on a server.
"""

from __future__ import annotations

import builtins
import io
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass, field
from functools import lru_cache
from types import CodeType
from typing import Any, NamedTuple

import numpy as np

from gp_explainer._engine.controls import InputError
from gp_explainer._engine.lazy_imports import NeedsPack

FILE = "<your code>"
MAX_PRINTED = 2_000
"""In characters."""
MAX_CACHED_RUNS = 20

is_sandbox = False
"""Set by the sandbox's worker as it starts, and by nothing else."""
vouched_for: set[str] = set()
"""The build adds the code that a teacher has put in a lesson, and nothing else adds any."""

_ADVICE = {
    "name 'norm' is": "Import it first: from scipy.stats import norm.",
    "name 'stats' is": "Import it first: from scipy import stats.",
    "name 'scipy' is": "Import it first: import scipy.",
    "name 'math' is": "Import it first: import math.",
    "'erf'": "For arrays, it is in SciPy: from scipy.special import erf.",
    "No module named": "The page has NumPy, gp_core, most of the standard library, and SciPy "
    "without io and datasets.",
    "is not defined": "Check its spelling. NumPy's functions begin with np., as in np.exp.",
    "bitwise_xor": "A power is written **, as in x**2.",
    "for ^": "A power is written **, as in x**2.",
    "could not be broadcast": "The shapes of two arrays do not fit. print(a.shape) shows one.",
    "matmul": "In A @ B, A needs as many columns as B has rows. Is a transpose, .T, missing?",
    "solve": "np.linalg.solve(A, b) needs as many rows in b as in A.",
    "converted to Python scalars": "This function takes one number. Those of NumPy and "
    "scipy.special take a whole array.",
    "truth value of an array": "if, min and max take single values. For arrays, NumPy has "
    "np.where, np.minimum and np.maximum.",
    "ellipsis": "Replace the three dots with your own code.",
    "as an integer": "For a slider of whole numbers, write its argument as n: int = 3.",
}
"""Advice for the reader, by a piece of Python's own error message."""


class NeedsSandbox(InputError):
    """The browser's host answers this by moving the lab to a sandbox. No other host can."""


class Problem(NamedTuple):
    message: str
    line: int | None = None


class Mistake(Exception):
    """Code that runs, but gives what cannot be used. The message is for the reader."""


@dataclass
class Report:
    printed: str = ""
    problem: Problem | None = None


@dataclass(frozen=True, eq=False)
class Program:
    names: Mapping[str, Any]
    """All that it had defined when it ended."""
    report: Report = field(default_factory=Report)


class _LimitedOutput(io.StringIO):
    def write(self, text: str) -> int:
        super().write(text[: MAX_PRINTED + 1 - self.tell()])
        return len(text)


def shortened(printed: str) -> str:
    if len(printed) <= MAX_PRINTED:
        return printed
    return f"{printed[:MAX_PRINTED]}\n… (only the first {MAX_PRINTED:,} characters are shown)"


def _line_of(error: BaseException) -> int | None:
    """The last of the reader's lines on the way to the error."""
    if isinstance(error, SyntaxError) and error.filename == FILE:
        return error.lineno
    line, step = None, error.__traceback__
    while step:
        if step.tb_frame.f_code.co_filename == FILE:
            line = step.tb_lineno
        step = step.tb_next
    return line


def _in_words(error: BaseException) -> str:
    if isinstance(error, Mistake):
        return str(error)
    if isinstance(error, IndentationError):
        return f"The indentation is off: {error.msg}."
    if isinstance(error, SyntaxError):
        return f"Python cannot read this: {error.msg.rstrip('.')}."
    if isinstance(error, MemoryError) or "array is too big" in str(error):
        return "This needs more memory than there is. Make the array smaller."
    if isinstance(error, RecursionError):
        return "A function calls itself without end."
    said = f"{type(error).__name__}: {str(error)[:300].strip().rstrip('.')}".removesuffix(": ")
    advice = next((words for piece, words in _ADVICE.items() if piece in said), "")
    return f"{said}. {advice}".strip()


@contextmanager
def watched() -> Iterator[Report]:
    """Capture what the code inside prints, and whatever it raises."""
    report, printed = Report(), _LimitedOutput()
    NeedsPack.last_asked = None
    with ExitStack() as stack:
        stack.enter_context(np.errstate(all="ignore"))
        if is_sandbox:  # elsewhere these belong to the whole process, and to its other threads
            stack.enter_context(redirect_stdout(printed))
            stack.enter_context(redirect_stderr(printed))
            stack.enter_context(warnings.catch_warnings(action="ignore"))
        try:
            yield report
        except BaseException as error:
            if isinstance(error, NeedsPack) or not (is_sandbox or isinstance(error, Exception)):
                raise
            line = _line_of(error)
            place = f"Line {line}: " if line else ""
            report.problem = Problem(place + _in_words(error), line)
    if NeedsPack.last_asked:
        raise NeedsPack(NeedsPack.last_asked)
    report.printed = printed.getvalue()


def _names_scipy(code: CodeType) -> bool:
    """Whether it imports SciPy anywhere, by a statement or by a name in quotes."""
    return any(
        _names_scipy(each)
        if isinstance(each, CodeType)
        else isinstance(each, str) and each.partition(".")[0] == "scipy"
        for each in (*code.co_names, *code.co_consts)
    )


def _await_scipy(code: CodeType) -> None:
    """A browser gets SciPy before the code begins, so that the time limit does not count that."""
    if sys.platform == "emscripten" and "scipy.stats" not in sys.modules and _names_scipy(code):
        raise NeedsPack("scipy-ready")


def _input(*_: object) -> str:
    raise Mistake("There is nowhere to type an answer to input(). Put the value in the code.")


def _run(text: str, given: Mapping[str, Any]) -> Program:
    own_builtins = {**vars(builtins), "input": _input}
    names = {"__name__": "__main__", "__builtins__": own_builtins, "np": np, **given}
    with watched() as report:
        code = compile(text, FILE, "exec", dont_inherit=True, optimize=0)
        _await_scipy(code)
        exec(code, names)
    return Program(names, report)


@lru_cache(maxsize=256)
def run_own(text: str, **given: Any) -> Program:
    """Run a text that is part of this package."""
    return _run(text, given)


_typed: dict[str, Program] = {}


def run_typed(text: str, **given: Any) -> Program:
    """Run a text from anywhere else."""
    if not is_sandbox and text not in vouched_for:
        raise NeedsSandbox(
            "Here, code from the page is never run. Write it in a cell or a file of your own."
        )
    _typed.pop(text, None)
    _typed[text] = _run(text, given)
    for old in list(_typed)[:-MAX_CACHED_RUNS]:
        del _typed[old]
    return _typed[text]


def already_run(text: str) -> Program | None:
    """What `run_typed` lately made of this text. Undo can then go back to it."""
    return _typed.get(text)
