"""Forrester's function, its cheap imitations, and a search that does without them."""

from __future__ import annotations

from functools import cache

import numpy as np

from gp_core import GP, RBF, Optimizer
from gp_core.objectives import forrester
from gp_explainer.labs.shared.common import Array, Rows

GRID = np.linspace(0, 1, 101)
TRUE_COST, BUDGET = 10, 100
NOISE, LENGTHSCALE, AMPLITUDE = 0.01, 0.15, 8.0
TRUE_START, CHEAP_START = (0.0, 0.4, 1.0), (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)
START: Rows = tuple((x, 0.0) for x in CHEAP_START) + tuple((x, 1.0) for x in TRUE_START)
"""Each evaluation's input and level."""


def cheap(name: str, x: Array) -> Array:
    if name == "related":  # the pair of Forrester, Sóbester and Keane (2007)
        return 0.5 * forrester(x) + 10 * (x - 0.5) - 5
    return 7 * np.sin(9 * x + 2)


def evaluate(name: str, rows: Array) -> Array:
    """The values at rows of (x, level)."""
    return np.where(rows[:, 1] == 1, forrester(rows[:, 0]), cheap(name, rows[:, 0]))


@cache
def without_cheap() -> Array:
    """The values that expected improvement finds when the whole budget goes on the truth."""
    gp = GP(RBF(LENGTHSCALE, AMPLITUDE), NOISE)
    optimizer = Optimizer([(0, 1)], gp=gp, initial=0, candidates=GRID)
    optimizer.tell(TRUE_START, forrester(np.array(TRUE_START)))
    while len(optimizer.ys) < BUDGET // TRUE_COST:
        x = optimizer.ask()
        optimizer.tell(x, forrester(x[:, 0]))
    return optimizer.ys
