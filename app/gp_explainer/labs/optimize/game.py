"""The reader against the algorithm, on the mystery function and with the same budget."""

from __future__ import annotations

from typing import Any

from gp_explainer import Memory, Progress, State, Work
from gp_explainer._engine.controls import Changes
from gp_explainer.labs.optimize import policy
from gp_explainer.labs.optimize.problems import problem
from gp_explainer.labs.shared import common
from gp_explainer.labs.shared.common import Rows

BUDGET = 10
REPLAY_SECONDS = 1.5
DRAW = 0.02
"""Scores closer than this are level."""

PLAYED = Memory((None, ()))
"""The settings under which the algorithm last played, and its evaluations so far."""


def is_mystery(s: State) -> bool:
    return bool(s.objective == "mystery")


def is_on(s: State) -> bool:
    return bool(s.game and is_mystery(s))


def is_revealed(s: State) -> bool:
    return bool(is_on(s) and s.truth)


def is_secret(s: State) -> bool:
    """Whether the function must be kept out of the frame, and not merely hidden."""
    return is_mystery(s) and not s.truth


def is_noisy(s: State) -> bool:
    """Whether the lab shows what the measurement error does, which it never does in a game."""
    return s.error > 0 and not is_on(s)


def is_advising(s: State) -> bool:
    return s.advice and not is_on(s)


def fresh(s: State) -> Changes:
    return {"points": problem(s).first_points(), "truth": False}


def begin(s: State) -> Changes:
    return {**fresh(s), "budget": BUDGET} if is_on(s) else {}


def reveal(s: State) -> Changes:
    """Also for a reader who did not ask for a game: their points and budget stay."""
    return {"game": True, "truth": True, "points": s.points, "budget": s.budget}


def _settings(s: State) -> dict[str, Any]:
    return {name: value for name, value in s.items() if name not in ("points", "played")}


def rival(s: State) -> Rows:
    """The algorithm's evaluations, as far as they may be shown."""
    settings, points = s.played
    return tuple(points) if is_revealed(s) and settings == _settings(s) else ()


def rival_is_due(s: State) -> bool:
    return is_revealed(s) and len(rival(s)) < s.budget


def play_rival(s: State) -> Work:
    """From the same start, with the same noise on the evaluation of each number."""
    spec, budget = problem(s), s.budget
    points = rival(s) or spec.first_points()
    while len(points) < budget:
        x = policy.propose(s | {"points": points}).x
        points = (*points, spec.observe(x, len(points)))
        changes = {"played": (_settings(s), points)}
        yield Progress(len(points) / budget, changes, pause=REPLAY_SECONDS / budget)
    return None


def scores(s: State) -> dict[str, float | None]:
    """The highest true value among each side's evaluations, so that lucky noise wins nothing."""

    def score(points: Rows) -> float | None:
        if not (points and is_revealed(s)):
            return None
        return float(problem(s).function(common.split(points)[0]).max())

    return {"your_score": score(s.points), "rival_score": score(rival(s))}


def note(s: State) -> str:
    left = s.budget - len(s.points)
    if not is_revealed(s):
        if left > 0:
            return (
                f"Find the highest point: click where you want to evaluate. You have {left} left."
            )
        return "Your budget is spent. Press Reveal to see the function, and how the algorithm did."
    yours, theirs = scores(s).values()
    if rival_is_due(s) or theirs is None:
        return "The algorithm is taking its turn, from the same start."
    if yours is None:
        return "You made no evaluation. Press New mystery to play."
    verdict = "You win" if yours > theirs else "The algorithm wins"
    verdict = "A draw" if abs(yours - theirs) < DRAW else verdict
    unspent = f" You left {left} unspent." if left > 0 else ""
    return (
        f"{verdict}. Noise aside, you reached {yours:.2f} and it reached {theirs:.2f}, "
        f"of a possible {problem(s).optimum.y:.2f}.{unspent}"
    ).replace("-", "−")
