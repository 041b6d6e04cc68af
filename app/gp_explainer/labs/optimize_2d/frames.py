"""The four maps, and all else that the lab draws and says of a state."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gp_explainer._engine.controls import Interval, State
from gp_explainer._engine.model import Columns, Frame
from gp_explainer.labs.optimize_2d import policy
from gp_explainer.labs.optimize_2d.problems import PROBLEMS, problem
from gp_explainer.labs.shared import common, evaluations
from gp_explainer.labs.shared.common import Array

CELLS = 40
MAPS = ("main", "truth", "std", "acquisition")
MIN_REGRET = 1e-9


class Surface(NamedTuple):
    """The centres of the maps' cells, row by row, and the true function there."""

    grid: Array
    values: Array


@lru_cache(maxsize=3)
def surface(objective: str) -> Surface:
    spec = PROBLEMS[objective]
    axes = np.meshgrid(*(common.cells(side, CELLS) for side in spec.bounds))
    grid = np.column_stack([axis.ravel() for axis in axes])
    return Surface(grid, spec.function(grid))


def _map(objective: str, values: Array, shades: Array, shown: Interval) -> Columns:
    bounds = PROBLEMS[objective].bounds
    drawn = common.picture(shades.reshape(CELLS, CELLS), *bounds, shown, smooth=3)
    return {**drawn, "value": values.reshape(1, CELLS, CELLS)}


def _heights(objective: str, values: Array) -> Columns:
    """On one scale for the truth and the mean, which spends most of its shades on the valleys."""
    low, high = PROBLEMS[objective].optimum, surface(objective).values.max()
    shades = np.log1p(30 * np.maximum(values - low, 0) / (high - low))
    return _map(objective, values, shades, (0, math.log1p(30)))


@lru_cache(maxsize=3)
def truth_map(objective: str) -> Columns:
    return _heights(objective, surface(objective).values)


@lru_cache(maxsize=2)
def model_maps(search: policy.Search) -> dict[str, Columns]:
    optimizer, grid = policy.optimizer(search), surface(search.objective).grid
    score = optimizer.score(grid)
    mean, std = optimizer.predict(grid)  # second, so that it reuses the score's solve
    if search.acquisition in ("ei", "pi"):
        score = np.exp(score)
    least = score.min() if search.acquisition == "ucb" else 0.0
    return {
        "mean": _heights(search.objective, mean),
        "std": _map(search.objective, std, std, (0, std.max())),
        "acquisition": _map(search.objective, score, score, (least, score.max())),
    }


def note(state: State) -> str:
    if not evaluations.has_budget(state):
        return evaluations.budget_note(state)
    reach = [state[f"lengthscale{d + 1}"] / problem(state).width(d) for d in (0, 1)]
    if max(reach) > max(2, 10 * min(reach)):
        i = "₂" if reach[1] > reach[0] else "₁"
        return f"ℓ{i} is {max(reach):.0f} times the range of x{i}: the model all but ignores x{i}."
    return "After each step, the model is fitted again." if state["refit"] else ""


def _places(rows: Array) -> dict[str, Array]:
    return {"x": rows[:, 0], "y": rows[:, 1]}


def frame(state: State) -> Frame:
    spec, objective = problem(state), state["objective"]
    grid, truth = surface(objective)
    x, y = policy.split(state["points"])
    maps, batch = model_maps(policy.Search.of(state)), policy.batch(state)
    mean, std, score = (maps[name]["value"].ravel() for name in ("mean", "std", "acquisition"))
    best = int(y.argmin())
    regret = np.maximum(np.minimum.accumulate(y) - spec.optimum, MIN_REGRET)
    decade = min(math.floor(math.log10(regret[-1])), -1)

    def place(point: Array) -> str:
        return f"({point[0]:.2f}, {point[1]:.2f})"

    return Frame(
        sources={
            **maps,
            "truth": truth_map(objective),
            "minima": _places(np.array(spec.minima)),
            "points": {**_places(x), "shade": np.linspace(0, 1, len(y))},
            "best": _places(x[[best]]),
            "next": {**_places(batch), "size": np.where(np.arange(len(batch)), 15, 19)},
            "progress": {"x": np.arange(1, len(y) + 1), "y": regret},
        },
        readouts={
            "evaluations": len(y),
            "budget": state["budget"],
            "best_y": float(y[best]),
            "best_x1": float(x[best, 0]),
            "best_x2": float(x[best, 1]),
            "next_x1": float(batch[0, 0]),
            "next_x2": float(batch[0, 1]),
            "optimum_y": spec.optimum,
            "regret": float(regret[-1]),
            "highest": float(truth.max()),
            "most_std": float(std.max()),
            "least_score": float(score.min()) if state["acquisition"] == "ucb" else 0.0,
            "most_score": float(score.max()),
        },
        ranges={
            **{f"{name}.x": spec.bounds[0] for name in MAPS},
            **{f"{name}.y": spec.bounds[1] for name in MAPS},
            "progress.x": (0, max(state["budget"], len(y)) + 1),
            "progress.y": (10.0**decade, max(2 * float(regret[0]), 1.0)),
        },
        note=note(state),
        summaries={
            "truth": f"The true minimum is {spec.optimum:.3f}. The best of {len(y)} evaluations "
            f"is {y[best]:.3f}, at {place(x[best])}.",
            "main": f"The mean is lowest, {mean.min():.3g}, near {place(grid[mean.argmin()])}.",
            "std": f"σ is greatest, {std.max():.3g}, near {place(grid[std.argmax()])}.",
            "acquisition": f"Next to be evaluated: {', '.join(map(place, batch))}.",
            "progress": f"The best value so far is {regret[-1]:.3g} above the true minimum.",
        },
    )
