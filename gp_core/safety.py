"""Maximising a function without going below a floor: SafeOpt (Sui and others, 2015).

This is the form of Berkenkamp, Schoellig and Krause (2016), which relies on the GP's band alone.
It is only as safe as that band is right.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .checks import ArrayLike, number, points, positive
from .gp import Posterior

__all__ = ["SafeSets", "safe_sets"]


class SafeSets(NamedTuple):
    """Three masks over the candidates, and the place of the one to measure next, if any is safe."""

    safe: Any
    """Its whole band is above the floor."""
    maximisers: Any
    """It is safe, and may be the best of the safe ones."""
    expanders: Any
    """It is safe, and a value at the top of its band would make another candidate safe."""
    next: int | None


def safe_sets(
    posterior: Posterior, candidates: ArrayLike, floor: float, kappa: float = 2.0
) -> SafeSets:
    """The next point is the least known among those that may be best, or may widen the safe set."""
    x, floor, kappa = (
        points("candidates", candidates),
        number("floor", floor),
        positive("kappa", kappa),
    )
    mean, std = posterior.predict(x)
    lower, upper = mean - kappa * std, mean + kappa * std
    safe = lower >= floor
    maximisers = safe & (upper >= lower[safe].max(initial=-np.inf))

    # Row i is the posterior at the unsafe points, had safe point i been measured at `upper`.
    covariance = posterior.covariance(x)[safe][:, ~safe]
    gain = covariance / (std[safe] ** 2 + posterior.gp.noise**2 + 1e-300)[:, None]
    hoped_mean = mean[~safe] + gain * (kappa * std[safe])[:, None]
    hoped_std = np.sqrt(np.maximum(std[~safe] ** 2 - gain * covariance, 0))
    expanders = np.zeros(len(x), dtype=bool)
    expanders[safe] = np.any(hoped_mean - kappa * hoped_std >= floor, axis=1)

    chosen = int(np.where(maximisers | expanders, std, -1).argmax()) if safe.any() else None
    return SafeSets(safe, maximisers, expanders, chosen)
