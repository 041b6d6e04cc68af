"""Sets of points that each show one thing about the likelihood, and the settings they open with."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from gp_explainer.labs.shared.common import Rows

LABELS = {
    "ambiguous": "Two explanations",
    "zigzag": "A zigzag",
    "level": "Nearly level",
    "tidy": "Too tidy",
    "seasonal": "Seasons and a trend",
}


def _rows(x: Iterable[float], y: Iterable[float]) -> Rows:
    return tuple((round(float(a), 2), round(float(b), 2)) for a, b in zip(x, y, strict=True))


def _seasonal() -> Rows:
    x = np.linspace(-4.8, 2.2, 36)
    angle = 2 * np.pi * x / 1.7
    season = 0.6 * np.sin(angle) + 0.25 * np.cos(2 * angle)
    return _rows(x, 0.3 * x + season + 0.12 * np.random.default_rng(0).normal(size=len(x)))


# fmt: off
POINTS = {
    "ambiguous": _rows(
        (-4.6, -4.11, -3.4, -2.72, -2.35, -1.65, -0.59, -0.12,
         0.07, 0.72, 1.63, 2.3, 2.55, 3.4, 3.6, 4.43),
        (-1.85, -1.63, -0.5, -0.53, -0.97, -0.9, 0.51, -0.1,
         -0.33, -0.58, 0.8, 0.42, 0.33, 0.68, 1.46, 1.56),
    ),
    "zigzag": _rows((-3.6, -2.0, -0.6, 0.8, 2.2, 3.7), (0.9, -1.0, 1.1, -0.8, 1.2, -1.1)),
    "level": _rows((-2.4, -1.3, -0.3, 0.9, 2.1), (1.1, 0.85, 1.15, 0.9, 1.05)),
    "tidy": _rows((-3.8, -2.3, -0.9, 0.6, 2.0, 3.6), (-0.75, -1.15, -0.35, 0.85, 1.05, 0.1)),
    "seasonal": _seasonal(),
}
# fmt: on

SETTINGS: dict[str, Any] = {
    "kernel": "rbf",
    "lengthscale": 1.0,
    "noise": 0.3,
    "amplitude": 1.0,
    "period": 2.0,
    "slope": 0.3,
}
