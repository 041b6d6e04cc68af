"""The numbers and the shades of the four maps, each kept for as long as it holds."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gp_explainer._engine.controls import Interval
from gp_explainer._engine.model import Columns
from gp_explainer._figures import geometry
from gp_explainer.labs.optimize_2d import policy
from gp_explainer.labs.optimize_2d.problems import PROBLEMS
from gp_explainer.labs.shared import common
from gp_explainer.labs.shared.common import Array

CELLS = 40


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
    drawn = geometry.picture(shades.reshape(CELLS, CELLS), *bounds, shown, smooth=3)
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
    if search.acquisition in ("ei", "pi", "mes"):
        score = np.exp(score)
    least = score.min() if search.acquisition == "ucb" else 0.0
    return {
        "mean": _heights(search.objective, mean),
        "std": _map(search.objective, std, std, (0, std.max())),
        "acquisition": _map(search.objective, score, score, (least, score.max())),
    }
