"""Where to evaluate next: the lab's acquisitions, turned so that higher is always better."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gp_core import acquisition
from gp_explainer.engine.controls import State
from gp_explainer.labs import common, kernel_menu, scripting
from gp_explainer.labs.common import Array
from gp_explainer.labs.optimize.problems import problem

LABELS = {
    "ei": "Expected improvement",
    "ucb": "Confidence bound (UCB)",
    "pi": "Probability of improvement",
}


@dataclass(frozen=True)
class Proposal:
    """The posterior and the acquisition at each candidate, and which of them wins."""

    candidates: Array
    mean: Array
    std: Array
    score: Array
    index: int

    @property
    def x(self) -> float:
        return float(self.candidates[self.index])


def propose(state: State) -> Proposal:
    task = problem(state)
    x, y = common.split(state["points"])
    sign = -1.0 if task.maximize else 1.0  # gp_core minimises
    mean, std = kernel_menu.make_gp(state).condition(x, sign * y).predict(task.candidates)
    best = float(min(sign * y, default=0.0))
    if state["acquisition"] == "ucb":
        score = rank = -acquisition.lower_confidence_bound(mean, std, state["kappa"])
    else:
        in_logs = {
            "ei": acquisition.log_expected_improvement,
            "pi": acquisition.log_probability_of_improvement,
        }
        rank = in_logs[state["acquisition"]](mean, std, best, xi=state["xi"])
        score = np.exp(rank)  # may round to zero everywhere, so the logarithm picks the winner
    return Proposal(task.candidates, sign * mean, std, score, int(rank.argmax()))


def script(state: State) -> str:
    task = problem(state)
    x, y = common.split(state["points"])
    ranks = {
        "ei": f"acquisition.log_expected_improvement(mean, std, best, xi={state['xi']})",
        "pi": f"acquisition.log_probability_of_improvement(mean, std, best, xi={state['xi']})",
        "ucb": f"-acquisition.lower_confidence_bound(mean, std, kappa={state['kappa']})",
    }
    return scripting.program(
        scripting.array("x", x),
        scripting.array("y", y),
        f"gp = {kernel_menu.make_gp(state)!r}",
        "",
        "loss = -y  # the acquisitions are written for minimising" if task.maximize else "loss = y",
        "best = min(loss, default=0.0)",
        f"candidates = np.linspace({task.x_axis[0]}, {task.x_axis[1]}, {task.candidate_count})",
        "mean, std = gp.condition(x, loss).predict(candidates)",
        f"score = {ranks[state['acquisition']]}",
        scripting.show(evaluations="len(x)", next_x="candidates[score.argmax()]"),
    )
