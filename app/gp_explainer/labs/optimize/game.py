"""The reader against the algorithm, on the mystery function and with the same budget."""

from __future__ import annotations

from typing import Any

from gp_explainer._engine.controls import Changes, State
from gp_explainer._engine.model import Task, TaskUpdate
from gp_explainer.labs.optimize import policy
from gp_explainer.labs.optimize.problems import problem
from gp_explainer.labs.shared import common
from gp_explainer.labs.shared.common import Rows

BUDGET = 10
REPLAY_SECONDS = 1.5
DRAW = 0.02
"""Scores closer than this are level."""

TRANSIENT: dict[str, Any] = {"rival": (None, ())}
"""The settings under which the algorithm last played, and its evaluations so far."""


def is_on(state: State) -> bool:
    return bool(state["game"] and state["objective"] == "mystery")


def is_revealed(state: State) -> bool:
    return bool(is_on(state) and state["truth"])


def fresh(state: State) -> Changes:
    return {"points": problem(state).first_points(), "truth": False}


def begin(state: State) -> Changes:
    return {**fresh(state), "budget": BUDGET} if is_on(state) else {}


def reveal(state: State) -> Changes:
    """Also for a reader who did not ask for a game: their points and budget stay."""
    return {"game": True, "truth": True, "points": state["points"], "budget": state["budget"]}


def _settings(state: State) -> dict[str, Any]:
    return {name: value for name, value in state.items() if name not in ("points", *TRANSIENT)}


def rival(state: State) -> Rows:
    """The algorithm's evaluations, as far as they may be shown."""
    settings, points = state["rival"]
    return tuple(points) if is_revealed(state) and settings == _settings(state) else ()


def rival_is_due(state: State) -> bool:
    return is_revealed(state) and len(rival(state)) < state["budget"]


def play_rival(state: State) -> Task:
    """From the same start, with the same noise on the evaluation of each number."""
    spec, budget = problem(state), state["budget"]
    points = rival(state) or spec.first_points()
    while len(points) < budget:
        x = policy.propose({**state, "points": points}).x
        points = (*points, spec.observe(x, len(points)))
        changes = {"rival": (_settings(state), points)}
        yield TaskUpdate(len(points) / budget, changes, pause=REPLAY_SECONDS / budget)


def scores(state: State) -> dict[str, float | None]:
    """The highest true value among each side's evaluations, so that lucky noise wins nothing."""

    def score(points: Rows) -> float | None:
        if not (points and is_revealed(state)):
            return None
        return float(problem(state).function(common.split(points)[0]).max())

    return {"your_score": score(state["points"]), "rival_score": score(rival(state))}


def note(state: State) -> str:
    left = state["budget"] - len(state["points"])
    if not is_revealed(state):
        if left > 0:
            return (
                f"Find the highest point: click where you want to evaluate. You have {left} left."
            )
        return "Your budget is spent. Press Reveal to see the function, and how the algorithm did."
    yours, theirs = scores(state).values()
    if rival_is_due(state) or theirs is None:
        return "The algorithm is taking its turn, from the same start."
    if yours is None:
        return "You made no evaluation. Press New mystery to play."
    verdict = "You win" if yours > theirs else "The algorithm wins"
    verdict = "A draw" if abs(yours - theirs) < DRAW else verdict
    unspent = f" You left {left} unspent." if left > 0 else ""
    return (
        f"{verdict}. Noise aside, you reached {yours:.2f} and it reached {theirs:.2f}, "
        f"of a possible {problem(state).optimum.y:.2f}.{unspent}"
    ).replace("-", "−")
