"""An exercise: the reader's function is checked, and drawn over the right one."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gp_explainer._engine import programs
from gp_explainer._engine.controls import Changes, Choice, Code, State
from gp_explainer._engine.model import Action, Columns, Frame, Model, Task
from gp_explainer.labs.exercises import marking, notebook, written
from gp_explainer.labs.exercises.catalogue import EXERCISES
from gp_explainer.labs.exercises.exercise import GIVEN, Exercise, Figure, Function
from gp_explainer.labs.shared import common, workbench

NOTHING = np.empty(0)


class Attempt(NamedTuple):
    key: str
    code: str
    marked: marking.Marked


def exercise_of(state: State) -> Exercise:
    return (
        written.from_the_page(state["solution"]) if state["solution"] else EXERCISES[state["task"]]
    )


def key_of(state: State) -> str:
    """What tells this exercise from the others."""
    return written.key(exercise_of(state)) if state["solution"] else str(state["task"])


@lru_cache(maxsize=16)
def _backdrop(figure: Figure, right: Function) -> dict[str, Columns]:
    x, y = figure.trace(right)
    empty = {"x": NOTHING, "y": NOTHING}
    band = common.band(NOTHING, NOTHING, NOTHING)
    sources = {"points": empty, "truth": empty, "posterior": band, **figure.context()}
    return {**sources, "right": {"x": x, "y": y}}


def _remark(state: State, attempt: Attempt | None) -> str:
    if attempt is None:
        return ""
    if attempt.code != state["code"] and attempt.marked.is_right:
        return "You have changed the code since it was found right."
    return attempt.marked.verdict or f"Right, on {marking.TRIALS} new random inputs."


def frame(state: State) -> Frame:
    exercise, key = exercise_of(state), key_of(state)
    figure, sources = exercise.figure, _backdrop(exercise.figure, exercise.right)
    attempt = state["ran"] if state["ran"] and state["ran"].key == key else None
    marked = attempt.marked if attempt else marking.Marked()
    x, y = marked.trace or (NOTHING, NOTHING)
    is_solved = bool(attempt and marked.is_right and attempt.code == state["code"])
    output = workbench.output(
        state, marked.printed, marked.problem, _remark(state, attempt), is_solved
    )
    if marked.verdict:
        output["tone"] = "problem"

    across = np.linspace(*figure.x_axis, 2)
    middle = np.full(2, np.mean(figure.y_axis))
    outside = common.overflow(
        figure.y_axis, across, middle, points=np.c_[x.clip(*figure.x_axis), y]
    )
    flags = [name for name in ("points", "truth", "posterior") if len(sources[name]["x"])]
    flags += ["dots" if figure.dots else "curve", f"of={key}"]
    return Frame(
        sources={**sources, "yours": {"x": x, "y": y}, "overflow": outside},
        readouts={"solved": int(is_solved), "solution": exercise.solution},
        ranges={"main.x": figure.x_axis, "main.y": figure.y_axis},
        labels={"main.x": figure.x_label, "main.y": figure.y_label},
        flags=flags,
        summaries={"main": "Yours lies on the right answer." if is_solved else "The right answer."},
        data={
            "output": output,
            "solved": is_solved,
            "tasks": list(EXERCISES),
        },
    )


def run(state: State) -> Task:
    exercise, code = exercise_of(state), state["code"]
    is_own = not state["solution"] and code in (exercise.starter, exercise.solution)
    program = (programs.run_own if is_own else programs.run_typed)(code, **GIVEN)
    marked = marking.mark(exercise, program, np.random.default_rng())
    return workbench.finish_run({"ran": Attempt(key_of(state), code, marked)}, marked.problem)


def start_again(state: State) -> Changes:
    return {"code": exercise_of(state).starter}


MODEL = Model(
    title="Exercises",
    summary="Write each formula of the course in a few lines of Python, and have it checked.",
    controls=(
        Choice(
            name="task",
            label="Exercise",
            help="Which exercise to work on.",
            options={task: exercise.title for task, exercise in EXERCISES.items()},
            default="kernel",
            loads=lambda state: {"solution": "", "code": EXERCISES[state["task"]].starter},
        ),
        Code(
            name="solution",
            label="Solution",
            help="That of a lesson's own exercise, which then takes the task's place.",
            default="",
            private=True,
            loads=start_again,
        ),
        Code(
            name="code",
            label="Code",
            help="The reader's answer.",
            default=EXERCISES["kernel"].starter,
            private=True,
        ),
    ),
    actions=(
        Action(name="run", label="Check", help="Run the code, and check it.", run=run),
        Action(
            name="reset",
            label="Reset",
            help="Begin this exercise again. Undo brings your code back.",
            run=lambda state: {**start_again(state), **workbench.TRANSIENT},
        ),
    ),
    messages=workbench.MESSAGES,
    files={"notebook": lambda _: notebook.blank()},
    transient=workbench.TRANSIENT,
    frame=frame,
    script=lambda state: notebook.script(exercise_of(state), state["code"]),
)
