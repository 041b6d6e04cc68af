"""The lab's state as a `gp_core.Optimizer`, and what that would evaluate next."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from gp_core import Optimizer
from gp_core.acquisition import srinivas_kappa
from gp_explainer import State
from gp_explainer.labs.optimize.problems import problem
from gp_explainer.labs.shared import common, evaluations, kernel_menu, scripting
from gp_explainer.labs.shared.common import Array

LABELS = {
    "ei": "Expected improvement",
    "ucb": "Confidence bound (UCB)",
    "pi": "Probability of improvement",
    "thompson": "Thompson sampling",
    "kg": "Knowledge gradient",
    "mes": "Max-value entropy",
    "variance": "Variance (explore only)",
}
JOINT_CANDIDATES = {"thompson": 161, "kg": 81, "mes": 161}
"""These need the covariance of every pair of candidates, so they choose among fewer."""
LOGARITHMIC = ("ei", "pi", "kg", "mes")
"""The optimiser gives these scores as logarithms."""


@dataclass(frozen=True)
class Proposal:
    """The posterior on the problem's grid, the score of each candidate, and which of them wins."""

    mean: Array
    std: Array
    fitted: Array
    """The mean at each evaluation."""
    candidates: Array
    score: Array
    index: int

    @property
    def x(self) -> float:
        return float(self.candidates[self.index])


def _grid_size(s: State) -> int:
    return JOINT_CANDIDATES.get(s.acquisition, problem(s).candidate_count)


def spacing(s: State) -> float:
    """The step of the grid of candidates."""
    return problem(s).width / (_grid_size(s) - 1)


def scheduled_kappa(s: State) -> float:
    """What the schedule gives for the next evaluation."""
    return srinivas_kappa(len(s.points) + 1, _grid_size(s))


def _candidates(s: State, evaluated: Array) -> Array:
    """The knowledge gradient starts from the best mean, which is often at an evaluated point."""
    grid = np.linspace(*problem(s).x_axis, _grid_size(s))
    return np.union1d(grid, evaluated) if s.acquisition == "kg" else grid


def _settings(s: State) -> dict[str, Any]:
    """The loop as the course teaches it: it has no starting design, and may repeat a point."""
    return {
        "maximize": problem(s).maximize,
        "acquisition": s.acquisition,
        "kappa": evaluations.kappa_of(s),
        "xi": s.xi,
        "initial": 0,
        "incumbent": s.incumbent,
        "repeats": evaluations.MAX_BUDGET,
        # With a seed of 0, Thompson sampling could draw the mystery function's own normals.
        "seed": s.seed + 1,
    }


def propose(s: State) -> Proposal:
    spec, (x, y) = problem(s), common.split(s.points)
    gp, candidates = kernel_menu.make_gp(s), _candidates(s, x)
    optimizer = Optimizer([spec.x_axis], candidates=candidates, gp=gp, **_settings(s))
    optimizer.tell(x, y)
    fitted = optimizer.predict(x)[0] if len(x) else x
    mean, std = optimizer.predict(spec.candidates)
    score = optimizer.score(candidates)
    index = int(np.searchsorted(candidates, optimizer.ask()[0, 0]))
    if s.acquisition in LOGARITHMIC:
        score = np.exp(score)
    return Proposal(mean, std, fitted, candidates, score, index)


def script(s: State, suggest: bool) -> str:
    """Without `suggest`, the program keeps the next point to itself."""
    (low, high), (x, y) = problem(s).x_axis, common.split(s.points)
    candidates = f"np.linspace({low}, {high}, {_grid_size(s)})"
    if s.acquisition == "kg":
        candidates = f"np.union1d({candidates}, x)"
    return scripting.program(
        scripting.array("x", x),
        scripting.array("y", y),
        f"gp = {kernel_menu.make_gp(s)!r}",
        f"candidates = {candidates}",
        "",
        "optimizer = Optimizer(",
        f"    [({low}, {high})],",
        "    candidates=candidates,",
        "    gp=gp,",
        *(f"    {name}={value!r}," for name, value in _settings(s).items()),
        ")",
        "optimizer.tell(x, y)",
        scripting.show(evaluations="len(optimizer.ys)"),
        *([scripting.show(next_x="optimizer.ask()[0, 0]")] if suggest else []),
    )
