"""Which run of the reader's code a state shows, and what that run gives."""

from __future__ import annotations

from typing import NamedTuple

from gp_explainer._engine import programs
from gp_explainer._engine.controls import State
from gp_explainer._engine.programs import Program
from gp_explainer.labs.playground import from_python
from gp_explainer.labs.playground.examples import EXAMPLES
from gp_explainer.labs.playground.functions import Functions
from gp_explainer.labs.playground.picture import Picture, draw


class Run(NamedTuple):
    example: str
    code: str
    program: Program


def trusted_program(code: str) -> Program | None:
    """The program of a notebook's functions or of an example. Neither needs a sandbox."""
    if isinstance(code, from_python.GivenCode):
        return code.program
    if any(code == example.code for example in EXAMPLES.values()):
        return programs.run_own(code)
    return None


def shown_run(state: State) -> Run:
    """While the code has yet to be run, the plot shows the last that was, or else the example."""
    example, code = state["example"], state["code"]
    if program := trusted_program(code) or programs.already_run(code):
        return Run(example, code, program)
    if state["ran"] and state["ran"].example == example:
        last: Run = state["ran"]
        return last
    return Run(example, EXAMPLES[example].code, programs.run_own(EXAMPLES[example].code))


def is_example(run: Run) -> bool:
    return run.code == EXAMPLES[run.example].code


def draw_program(state: State, program: Program) -> Picture:
    return draw(
        program, *(state[name] for name in ("arguments", "points", "noise", "mode", "seed"))
    )


def picture_of(state: State) -> Picture:
    return draw_program(state, shown_run(state).program)


def functions_of(state: State) -> Functions:
    return Functions(shown_run(state).program, dict(state["arguments"]))
