"""The budget of evaluations, and the buttons that spend it, for the labs that optimise."""

from __future__ import annotations

from collections.abc import Callable

from gp_explainer import Button, Progress, Refuse, Slider, State, Toggle, Work
from gp_explainer._engine import controls
from gp_explainer._engine.controls import Changes, Number
from gp_explainer._engine.model import Action
from gp_explainer._figures.declarations import Test

MAX_BUDGET = 60
RUN_STEPS = 10
RUN_PAUSE = 0.5


def budget(default: int, min_count: int = 3) -> Number:
    return Slider(
        default,
        (min_count, MAX_BUDGET),
        whole=True,
        help="How many evaluations may be made, the starting ones included.",
    )


def kappa(default: float = 2.0, most: float = 10, when: Test | None = None) -> Number:
    return Slider(
        default,
        (0, most),
        step=0.1,
        label="Optimism",
        symbol=r"\kappa",
        help="How many standard deviations the confidence bound lies from the mean.",
        when=when,
        enabled=lambda s: s.acquisition == "ucb" and not s.get("schedule"),
    )


def schedule() -> controls.Toggle:
    return Toggle(
        label="Let κ grow",
        help="Use the schedule of Srinivas and others, under which κ rises with each evaluation.",
        when=lambda s: s.acquisition == "ucb",
    )


def kappa_of(s: State) -> float | str:
    """As an `Optimizer` takes it."""
    return "srinivas" if s.schedule else float(s.kappa)


def reset(run: Callable[[State], Changes]) -> Action:
    return Button(run, help="Go back to the starting points, and keep the settings.")


def has_budget(s: State) -> bool:
    return bool(len(s.points) < s.budget)


def budget_note(s: State) -> str:
    remedy = "Raise it, undo or reset." if s.budget < MAX_BUDGET else "Undo or reset."
    return f"The budget of {s.budget} evaluations is spent. {remedy}"


def require_budget(s: State) -> None:
    if not has_budget(s):
        raise Refuse(budget_note(s))


def step_and_run(
    step: Callable[[State], Changes],
    help: str,
    enabled: Test = has_budget,
    when: Test | None = None,
) -> dict[str, Action]:
    def run(s: State) -> Work:
        for done in range(1, RUN_STEPS + 1):
            if not enabled(s):
                break
            s = yield Progress(done / RUN_STEPS, step(s), pause=RUN_PAUSE)
        return None

    return {
        "step": Button(step, help=help, enabled=enabled, when=when),
        "run": Button(
            run,
            undo_each=True,
            label="Run ten",
            help="Take ten steps, one after another.",
            enabled=enabled,
            when=when,
        ),
    }
