"""The budget of evaluations, and the buttons that spend it, for the labs that optimise."""

from __future__ import annotations

from collections.abc import Callable

from gp_explainer._engine.controls import Changes, InputError, Number, State
from gp_explainer._engine.model import Action, Task, TaskUpdate

MAX_BUDGET = 60
RUN_STEPS = 10
RUN_PAUSE = 0.5


def budget(default: int, min_count: int = 3) -> Number:
    return Number(
        name="budget",
        label="Budget",
        help="How many evaluations may be made, the starting ones included.",
        limits=(min_count, MAX_BUDGET),
        default=default,
        step=1,
        integer=True,
    )


def kappa() -> Number:
    return Number(
        name="kappa",
        label="Optimism",
        symbol=r"\kappa",
        help="How many standard deviations the confidence bound lies from the mean.",
        limits=(0, 10),
        default=2.0,
        step=0.1,
        enabled=lambda state: state["acquisition"] == "ucb",
    )


def reset(run: Callable[[State], Changes]) -> Action:
    return Action(
        name="reset",
        label="Reset",
        help="Go back to the starting points, and keep the settings.",
        run=run,
    )


def has_budget(state: State) -> bool:
    return bool(len(state["points"]) < state["budget"])


def budget_note(state: State) -> str:
    remedy = "Raise it, undo or reset." if state["budget"] < MAX_BUDGET else "Undo or reset."
    return f"The budget of {state['budget']} evaluations is spent. {remedy}"


def require_budget(state: State) -> None:
    if not has_budget(state):
        raise InputError(budget_note(state))


def step_and_run(
    step: Callable[[State], Changes],
    help: str,
    available: Callable[[State], bool] = has_budget,
    when: str = "",
) -> tuple[Action, Action]:
    def run(state: State) -> Task:
        for done in range(1, RUN_STEPS + 1):
            if not available(state):
                return
            state = yield TaskUpdate(done / RUN_STEPS, step(state), pause=RUN_PAUSE)

    return (
        Action(name="step", label="Step", help=help, run=step, available=available, when=when),
        Action(
            name="run",
            label="Run ten",
            help="Take ten steps, one after another.",
            run=run,
            undo_each=True,
            available=available,
            when=when,
        ),
    )
