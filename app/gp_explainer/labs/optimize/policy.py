"""Where to evaluate next: the lab's acquisitions, turned so that higher is always better."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gp_core import acquisition
from gp_explainer._engine.controls import State
from gp_explainer.labs import common, kernel_menu, scripting
from gp_explainer.labs.common import Array
from gp_explainer.labs.optimize.problems import problem

LABELS = {
    "ei": "Expected improvement",
    "ucb": "Confidence bound (UCB)",
    "pi": "Probability of improvement",
    "thompson": "Thompson sampling",
    "kg": "Knowledge gradient",
    "variance": "Variance (explore only)",
}
JOINT_CANDIDATES = {"thompson": 161, "kg": 81}
"""These two need the covariance of every pair of candidates, so they choose among fewer."""


@dataclass(frozen=True)
class Proposal:
    """The posterior on the problem's grid, the score of each candidate, and which of them wins."""

    mean: Array
    std: Array
    candidates: Array
    score: Array
    index: int

    @property
    def x(self) -> float:
        return float(self.candidates[self.index])


def _candidate_count(state: State) -> int:
    return JOINT_CANDIDATES.get(state["acquisition"], problem(state).candidate_count)


def _draw_seed(state: State) -> int:
    """New at each step, and never the seed of a mystery function, which would give it away."""
    return int(1_000_000 * (1 + len(state["points"])) + state["seed"])


def propose(state: State) -> Proposal:
    spec, name = problem(state), state["acquisition"]
    x, y = common.split(state["points"])
    sign = -1.0 if spec.maximize else 1.0  # gp_core minimises
    posterior = kernel_menu.make_gp(state).condition(x, sign * y)
    mean, std = posterior.predict(spec.candidates)
    best = float(min(sign * y, default=0.0))
    candidates = np.linspace(*spec.x_axis, _candidate_count(state))
    match name:
        case "ei":
            rank = acquisition.log_expected_improvement(mean, std, best, xi=state["xi"])
        case "pi":
            rank = acquisition.log_probability_of_improvement(mean, std, best, xi=state["xi"])
        case "ucb":
            rank = -acquisition.lower_confidence_bound(mean, std, state["kappa"])
        case "thompson":
            rank = -acquisition.thompson(posterior, candidates, _draw_seed(state))
        case "kg":
            joint = posterior.predict(candidates)[0], posterior.covariance(candidates)
            rank = acquisition.log_knowledge_gradient(*joint, noise=state["noise"])
        case _:
            rank = acquisition.variance(std)
    # Three of them may round to zero everywhere, so their logarithms pick the winner.
    score = np.exp(rank) if name in ("ei", "pi", "kg") else rank
    return Proposal(sign * mean, std, candidates, score, int(rank.argmax()))


def script(state: State, suggest: bool) -> str:
    """Without `suggest`, the program keeps the next point to itself."""
    spec = problem(state)
    x, y = common.split(state["points"])
    ranks = {
        "ei": f"acquisition.log_expected_improvement(mean, std, best, xi={state['xi']})",
        "pi": f"acquisition.log_probability_of_improvement(mean, std, best, xi={state['xi']})",
        "ucb": f"-acquisition.lower_confidence_bound(mean, std, kappa={state['kappa']})",
        "thompson": f"-acquisition.thompson(posterior, candidates, seed={_draw_seed(state)})",
        "kg": "acquisition.log_knowledge_gradient(\n"
        "    mean, posterior.covariance(candidates), gp.noise\n)",
        "variance": "acquisition.variance(std)",
    }
    return scripting.program(
        scripting.array("x", x),
        scripting.array("y", y),
        f"gp = {kernel_menu.make_gp(state)!r}",
        "",
        "loss = -y  # the acquisitions are written for minimising" if spec.maximize else "loss = y",
        "best = min(loss, default=0.0)",
        f"candidates = np.linspace({spec.x_axis[0]}, {spec.x_axis[1]}, {_candidate_count(state)})",
        "posterior = gp.condition(x, loss)",
        "mean, std = posterior.predict(candidates)",
        f"score = {ranks[state['acquisition']]}",
        scripting.show(evaluations="len(x)"),
        *([scripting.show(next_x="candidates[score.argmax()]")] if suggest else []),
    )
