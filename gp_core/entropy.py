"""Max-value entropy search, after Wang and Jegelka (2017). It is written for minimising."""

from __future__ import annotations

import numpy as np

from ._normal import log_cdf
from .checks import Array, ArrayLike, finite, moments

__all__ = ["max_value_entropy"]


def max_value_entropy(mean: ArrayLike, std: ArrayLike, minima: ArrayLike) -> Array:
    """MES = the average of γ φ(γ)/2Φ(γ) − log Φ(γ), where γ = (μ − f*)/σ for each f* of `minima`.

    That is the entropy that f(x) loses once it is known to lie above f*, and so it is also what
    f(x) would tell about f*. For `minima`, take the lowest value of each of some draws of f.
    """
    gamma = _heights(mean, std, minima)
    log_chance = log_cdf(gamma)
    ratio = np.exp(-(gamma**2) / 2 - log_chance) / np.sqrt(2 * np.pi)  # φ(γ)/Φ(γ)
    return np.mean(gamma * ratio / 2 - log_chance, axis=-1)


def _heights(mean: ArrayLike, std: ArrayLike, minima: ArrayLike) -> Array:
    """γ, kept where the formula has digits. Where σ = 0 there is nothing to learn, as at γ = ∞."""
    mean, std = (each[..., None] for each in moments(mean, std))
    minima = np.ravel(finite("minima", minima))
    if not len(minima):
        raise ValueError("minima must hold at least one value")
    with np.errstate(all="ignore"):
        return np.where(std > 0, (mean - minima) / std, np.inf).clip(-1e3, 1e3)
