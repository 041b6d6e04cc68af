"""The thing that is tuned: a small network, which is trained afresh for every trial."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np

from gp_core.networks import Ensemble

RATES, WIDTHS, ACTIVATIONS = (0.001, 10.0), (2, 32), ["tanh", "relu"]
SPACE: dict[str, Any] = {
    "rate": (*RATES, "log"),
    "width": (*WIDTHS, "int"),
    "activation": ACTIVATIONS,
}
STEPS, NOISE = 120, 0.05
X, X_CHECK = np.linspace(-1, 1, 30), np.linspace(-0.98, 0.98, 50)
Y = np.sin(6 * X) + np.random.default_rng(0).normal(0, NOISE, len(X))
Y_CHECK = np.sin(6 * X_CHECK) + np.random.default_rng(1).normal(0, NOISE, len(X_CHECK))

RECIPE = f"""
x, x_check = np.linspace(-1, 1, {len(X)}), np.linspace(-0.98, 0.98, {len(X_CHECK)})
y = np.sin(6 * x) + np.random.default_rng(0).normal(0, {NOISE}, len(x))
y_check = np.sin(6 * x_check) + np.random.default_rng(1).normal(0, {NOISE}, len(x_check))


def error(settings):
    network = Ensemble(x, y, count=1, **settings)
    network.train({STEPS})
    return round(network.error(x_check, y_check), 3)

"""
"""`error`, as lines of a program."""


@lru_cache(maxsize=512)
def error(rate: float, width: int, activation: str) -> float:
    """On points that it did not train on. It is rounded, so that every machine gets the same."""
    network = Ensemble(X, Y, count=1, width=width, activation=activation, rate=rate)
    network.train(STEPS)
    return round(network.error(X_CHECK, Y_CHECK), 3)


def duration(width: int) -> float:
    """Simulated minutes, as if a wider network took longer. A page has only one real worker."""
    return 1 + width / 8
