"""What the labs with an editor share. `parts/code/workbench.js` is their half in the page."""

from __future__ import annotations

from typing import Any

from gp_explainer._engine import programs
from gp_explainer._engine.controls import Changes, InputError, State
from gp_explainer._engine.model import Task, TaskUpdate
from gp_explainer._engine.programs import Problem

TRANSIENT: dict[str, Any] = {"ran": None, "interruption": None}
"""The last run. And the code that the host last had to stop, with the reason."""

MESSAGES = {"interrupted": lambda state, cause: {"interruption": (state["code"], str(cause))}}


def finish_run(changes: Changes, problem: Problem | None) -> Task:
    """Show what a run gave. If it failed, the action then fails too, with the same message."""
    yield TaskUpdate(0.5 if problem else 1, {**changes, "interruption": None})
    if problem:
        raise InputError(problem.message)


def output(
    state: State, printed: str, problem: Problem | None, remark: str = "", is_good: bool = False
) -> dict[str, Any]:
    """What is shown below the editor."""
    stopped_code, cause = state["interruption"] or (None, "")
    if stopped_code == state["code"]:
        return {"tone": "problem", "message": cause, "line": None, "printed": ""}
    tone = "good" if is_good else "plain"
    return {
        "tone": "problem" if problem else tone,
        "message": problem.message if problem else remark,
        "line": problem.line if problem else None,
        "printed": programs.shortened(printed),
    }
