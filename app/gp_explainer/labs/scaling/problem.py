"""Thousands of observations with a gap among them, and the models that are compared on them."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from gp_core import GP, RBF
from gp_explainer.labs.shared.common import Array

X_AXIS, Y_AXIS = (-5.0, 5.0), (-3.0, 3.0)
GAP = (1.0, 2.6)
PRIOR = GP(RBF(lengthscale=0.6), noise=0.3)
METHODS = {
    "vfe": "VFE",
    "fitc": "FITC",
    "rff": "Features",
    "svgp": "SVGP",
    "ski": "SKI",
    "local": "Local GPs",
}


@lru_cache(maxsize=1)
def observe(count: int) -> tuple[Array, Array]:
    """x and y. A larger count adds observations, and keeps those there were."""
    width = GAP[1] - GAP[0]
    x = np.random.default_rng(1).uniform(X_AXIS[0], X_AXIS[1] - width, count)
    x[x > GAP[0]] += width
    y = np.sin(1.3 * x) + 0.6 * np.cos(3 * x)
    return x, y + np.random.default_rng(2).normal(0, PRIOR.noise, count)


def recipe(count: int) -> list[str]:
    """`observe`, as lines of a program."""
    width = GAP[1] - GAP[0]
    return [
        f"x = np.random.default_rng(1).uniform({X_AXIS[0]}, {X_AXIS[1] - width}, {count})",
        f"x += {width} * (x > {GAP[0]})  # leaves a gap",
        "y = np.sin(1.3 * x) + 0.6 * np.cos(3 * x)",
        f"y += np.random.default_rng(2).normal(0, {PRIOR.noise}, {count})",
    ]


def evenly(count: int) -> Array:
    """Inducing points, each in the middle of an equal share of the axis."""
    low, high = X_AXIS
    return np.round(low + (high - low) * (np.arange(count) + 0.5) / count, 3)
