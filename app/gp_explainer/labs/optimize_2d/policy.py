"""The lab's state as a `gp_core.Optimizer`, and what that would evaluate next."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gp_core import GP, Matern, Optimizer
from gp_explainer import State
from gp_explainer.labs.optimize_2d.problems import PROBLEMS, problem
from gp_explainer.labs.shared import evaluations, scripting
from gp_explainer.labs.shared.common import Array, Rows

LABELS = {
    "ei": "Expected improvement",
    "ucb": "Confidence bound (UCB)",
    "pi": "Probability of improvement",
    "mes": "Max-value entropy",
    "variance": "Variance (explore only)",
}
NOISE = 1e-3


def split(points: Rows) -> tuple[Array, Array]:
    """The (n, 2) inputs and the (n,) values."""
    table = np.array(points, dtype=float)
    return table[:, :2], table[:, 2]


def make_gp(s: State) -> GP:
    """Far from any evaluation, it expects the average of them all."""
    kernel = Matern((s.lengthscale1, s.lengthscale2), s.amplitude, nu=2.5)
    return GP(kernel, noise=NOISE, mean=float(split(s.points)[1].mean()))


class Search(NamedTuple):
    """All that the optimiser depends on, as a key for caches."""

    objective: str
    gp: GP
    points: Rows
    acquisition: str
    kappa: float | str
    seed: int

    @classmethod
    def of(cls, s: State) -> Search:
        kappa = evaluations.kappa_of(s)
        return cls(s.objective, make_gp(s), s.points, s.acquisition, kappa, s.seed)


@lru_cache(maxsize=1)
def optimizer(search: Search) -> Optimizer:
    """Shared by the maps and the search, so tell it nothing more."""
    made = Optimizer(
        PROBLEMS[search.objective].bounds,
        gp=search.gp,
        acquisition=search.acquisition,
        kappa=search.kappa,
        seed=search.seed,
        initial=0,
    )
    made.tell(*split(search.points))
    return made


@lru_cache(maxsize=16)
def _ask(search: Search, count: int) -> Array:
    """What `ask(count)` gives, but a point at a time, so that a larger batch reuses a smaller."""
    earlier = _ask(search, count - 1) if count > 1 else np.empty((0, 2))
    return np.vstack([earlier, optimizer(search).ask(pending=earlier)])


def _count(s: State) -> int:
    """The last batch is cut to what is left of the budget."""
    return int(max(1, min(s.batch, s.budget - len(s.points))))


def batch(s: State) -> Array:
    return _ask(Search.of(s), _count(s))


def script(s: State) -> str:
    x, y = split(s.points)
    return scripting.program(
        scripting.array("x1", x[:, 0]),
        scripting.array("x2", x[:, 1]),
        scripting.array("y", y),
        f"gp = {make_gp(s)!r}",
        "",
        f"bounds = {list(problem(s).bounds)}",
        "optimizer = Optimizer(",
        f'    bounds, gp=gp, acquisition="{s.acquisition}", kappa={evaluations.kappa_of(s)!r}, '
        f"seed={s.seed}, initial=0",
        ")",
        "optimizer.tell(np.column_stack([x1, x2]), y)",
        f"batch = optimizer.ask({_count(s)})",
        scripting.show(best_y="optimizer.best[1]", next_x1="batch[0, 0]", next_x2="batch[0, 1]"),
    )
