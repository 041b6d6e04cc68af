"""An exercise: the reader's function is checked, and drawn over the right one."""

from __future__ import annotations

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from gp_explainer import Axis, Button, Choice, Page, Plot, State, Work, figure
from gp_explainer._engine import programs
from gp_explainer._engine.controls import Changes, Code
from gp_explainer._engine.model import Columns
from gp_explainer._figures import geometry
from gp_explainer._figures.figure import Hooks
from gp_explainer._figures.text import Html
from gp_explainer.labs.exercises import marking, markup, notebook, written
from gp_explainer.labs.exercises.catalogue import EXERCISES
from gp_explainer.labs.exercises.exercise import Assignment, Figure
from gp_explainer.labs.shared import drawing, workbench
from gp_explainer.labs.shared.common import Array

NOTHING = np.empty(0)
STATEMENTS, HELP = Html(markup.statements()), Html(markup.help_folds())
EDITOR = workbench.editor("Check", markup.NEXT)


class Attempt(NamedTuple):
    key: str
    code: str
    marked: marking.Marked


def exercise_of(s: State) -> Assignment:
    return written.read(s.sheet) if s.sheet else EXERCISES[s.task]


def key_of(s: State) -> str:
    """What tells this exercise from the others, for as long as this Python runs."""
    return f"own-{hash(s.sheet)}" if s.sheet else str(s.task)


@lru_cache(maxsize=16)
def _backdrop(setting: Figure) -> dict[str, Columns]:
    empty = {"x": NOTHING, "y": NOTHING}
    band = geometry.band(NOTHING, NOTHING, NOTHING)
    return {"points": empty, "truth": empty, "posterior": band, **setting.context()}


def _remark(s: State, attempt: Attempt | None) -> str:
    if attempt is None:
        return ""
    if attempt.code != s.code and attempt.marked.is_right:
        return "You have changed the code since it was found right."
    if exercise_of(s).is_random:
        return attempt.marked.verdict or f"Right, on {marking.TRIALS} new random inputs."
    return attempt.marked.verdict or "Right, on every input that was tried."


def answer_plot(setting: Figure, behind: dict[str, Columns], x: Array, y: Array) -> Plot:
    """`x` and `y` are what the reader's function gives."""
    plot = Plot(
        Axis(setting.x_label, setting.x_axis),
        Axis(setting.y_label, setting.y_axis),
        about="What your function gives, drawn over the right answer.",
        height=300,
    )
    band, truth, points = behind["posterior"], behind["truth"], behind["points"]
    has_band, has_truth, has_points = (len(each["x"]) > 0 for each in (band, truth, points))
    plot.band(
        band["x"], band["lower"], band["upper"], name="posterior", key="95% band", when=has_band
    )
    plot.line(
        band["x"], band["mean"], name="posterior.mean", colour="mean", width=1.2, when=has_band
    )
    plot.line(truth["x"], truth["y"], key="True function", when=has_truth, **drawing.TRUTH)
    has_level = setting.level is not None
    plot.rule(y=setting.level or 0, name="level", colour="ink", key="Level", when=has_level)

    right = behind["right"]["x"], behind["right"]["y"]
    style: dict[str, Any] = {"name": "right", "colour": "best", "key": "Right answer"}
    plot.line(*right, width=7, alpha=0.5, when=not setting.dots, **style)
    plot.dots(*right, symbol="ring", size=19, when=setting.dots, **style)
    style = {"name": "yours", "colour": "other", "key": "Yours"}
    plot.line(x, y, when=not setting.dots, **style)
    plot.dots(x, y, symbol="diamond", size=13, when=setting.dots, **style)
    plot.overflow(np.array(setting.x_axis), points=np.c_[x.clip(*setting.x_axis), y])
    plot.dots(points["x"], points["y"], name="points", size=11, key="Observations", when=has_points)
    return plot


def run(s: State) -> Work:
    exercise, code = exercise_of(s), s.code
    is_own = not s.sheet and code in (exercise.starter, exercise.solution)
    program = (programs.run_own if is_own else programs.run_typed)(code, **workbench.GIVEN)
    marked = marking.mark(exercise, program, np.random.default_rng())
    return workbench.finish_run({"ran": Attempt(key_of(s), code, marked)}, marked.problem)


def start_again(s: State) -> Changes:
    return {"code": exercise_of(s).starter}


@figure(
    Hooks(
        styles=workbench.STYLES,
        scripts=["code/exercise"],
        scripted_actions=["run"],
        messages=workbench.MESSAGES,
        files={"notebook": lambda s: notebook.blank()},
        prerender=workbench.with_code,
        controls_first=True,
    ),
    task=Choice(
        {task: exercise.title for task, exercise in EXERCISES.items()},
        default="kernel",
        label="Exercise",
        help="Which exercise to work on.",
        loads=lambda s: {"sheet": "", "code": EXERCISES[s.task].starter},
    ),
    sheet=Code(
        name="sheet",
        label="Sheet",
        help="A lesson's own exercise, which then takes the task's place.",
        default="",
        max_length=written.MAX_LENGTH,
        private=True,
        loads=lambda values: start_again(State(values)),
    ),
    code=Code(
        name="code",
        label="Code",
        help="The reader's answer.",
        default=EXERCISES["kernel"].starter,
        private=True,
    ),
    run=Button(run, label="Check", help="Run the code, and check it."),
    reset=Button(
        lambda s: {**start_again(s), **dict.fromkeys(workbench.MEMORY)},
        help="Begin this exercise again. Undo brings your code back.",
    ),
    **workbench.MEMORY,
)
def exercises(s: State) -> Page:
    """Exercises

    Write each formula of the course in a few lines of Python, and have it checked.
    """
    exercise, key = exercise_of(s), key_of(s)
    attempt = s.ran if s.ran and s.ran.key == key else None
    marked = attempt.marked if attempt else marking.Marked()
    is_solved = bool(attempt and marked.is_right and attempt.code == s.code)
    output = workbench.output(s, marked.printed, marked.problem, _remark(s, attempt), is_solved)
    if marked.verdict:
        output["tone"] = "problem"

    behind = _backdrop(exercise.figure) | {
        "right": dict(zip("xy", exercise.right_trace, strict=True))
    }
    x, y = marked.trace or (NOTHING, NOTHING)
    plot = answer_plot(exercise.figure, behind, x, y)
    plot.summary = "Yours lies on the right answer." if is_solved else "The right answer."
    return Page(
        STATEMENTS,
        workbench.beside(EDITOR, [plot], "set"),
        details=[HELP],
        values={
            "solved": int(is_solved),
            "solution": exercise.solution,
            "posterior": behind["posterior"],
        },
        flags=[f"of={key}", *(["has-solution"] if exercise.solution else [])],
        data={"output": output, "solved": is_solved, "tasks": list(EXERCISES)},
    )


@exercises.script
def script(s: State) -> str:
    return s.code if s.sheet else notebook.script(EXERCISES[s.task], s.code)
