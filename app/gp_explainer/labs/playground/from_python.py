"""The playground in a notebook, where it is given ordinary functions."""

from __future__ import annotations

import inspect
import textwrap
from collections.abc import Mapping

from gp_explainer._engine.controls import InputError, State, quote
from gp_explainer._engine.programs import Program
from gp_explainer.labs.playground.functions import INPUTS


class GivenCode(str):
    """The source of functions that Python gave, for the editor to show. It is never run.

    No text from a browser can become one of these.
    """

    program: Program
    __hash__ = object.__hash__

    def __eq__(self, other: object) -> bool:
        return self is other  # two closures may have the same source

    def __ne__(self, other: object) -> bool:
        return self is not other


def _source(name: str, function: object) -> str:
    try:
        if inspect.isfunction(function):
            return textwrap.dedent(inspect.getsource(function))
    except OSError:
        pass
    return f"# {name} is a function whose source cannot be found.\n"


def as_controls(state: State, keywords: Mapping[str, object]) -> dict[str, object]:
    """The keywords, with `code` for those that are functions. None takes a function away."""
    given = {name: value for name, value in keywords.items() if name in INPUTS}
    if not given:
        return dict(keywords)
    for name, function in given.items():
        if function is not None and not callable(function):
            inputs = ", ".join(INPUTS[name])
            raise InputError(f"{name} must be a function of ({inputs}), not {quote(function)}")
    earlier = state["code"].program.names if isinstance(state["code"], GivenCode) else {}
    functions = {name: each for name, each in {**earlier, **given}.items() if each is not None}
    code = GivenCode("\n".join(_source(name, each) for name, each in functions.items()))
    code.program = Program(functions)
    kept = [pair for pair in state["arguments"] if pair[0].partition(".")[0] not in given]
    others = {name: value for name, value in keywords.items() if name not in given}
    return {"arguments": kept, **others, "code": code}
