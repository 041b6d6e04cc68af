"""Acquisition functions: how much is each candidate worth evaluating next?

All are written for minimising: to maximise, negate `mean` and `best`. Go where a score is
greatest, except for `lower_confidence_bound` and `thompson`, which are values of f: go where they
are least. Below, z = (best − ξ − μ)/σ, and φ and Φ are the normal density and distribution.
"""

from __future__ import annotations

import numpy as np

from ._knowledge_gradient import knowledge_gradient, log_knowledge_gradient
from ._normal import cdf, log_cdf, log_excess, pdf
from .checks import Array, ArrayLike, moments, number, whole
from .gp import Belief

__all__ = [
    "expected_improvement",
    "knowledge_gradient",
    "log_expected_improvement",
    "log_knowledge_gradient",
    "log_probability_of_improvement",
    "lower_confidence_bound",
    "probability_of_improvement",
    "srinivas_kappa",
    "thompson",
    "variance",
]


def expected_improvement(mean: ArrayLike, std: ArrayLike, best: float, xi: float = 0.0) -> Array:
    """EI = σ (z Φ(z) + φ(z)). Multiplied out, it holds where σ = 0 too."""
    gain, std, z = _standardise(mean, std, best, xi)  # gain = best − ξ − μ, and z = gain/σ
    return gain * cdf(z) + std * pdf(z)


def log_expected_improvement(
    mean: ArrayLike, std: ArrayLike, best: float, xi: float = 0.0
) -> Array:
    """log EI, which still ranks candidates where EI itself has rounded to zero."""
    gain, std, z = _standardise(mean, std, best, xi)
    with np.errstate(divide="ignore"):  # log 0 = −∞ is the right answer
        sure, unsure = np.log(np.maximum(gain, 0)), np.log(std) + log_excess(-np.abs(z))
    return np.asarray(np.logaddexp(sure, unsure))  # h(z) = z + h(−z)


def probability_of_improvement(
    mean: ArrayLike, std: ArrayLike, best: float, xi: float = 0.0
) -> Array:
    """PI = P(f < best − ξ) = Φ(z)."""
    _, _, z = _standardise(mean, std, best, xi)
    return cdf(z)


def log_probability_of_improvement(
    mean: ArrayLike, std: ArrayLike, best: float, xi: float = 0.0
) -> Array:
    """log PI, which still ranks candidates where PI itself has rounded to zero or one."""
    _, _, z = _standardise(mean, std, best, xi)
    return log_cdf(z)


def lower_confidence_bound(mean: ArrayLike, std: ArrayLike, kappa: float = 2.0) -> Array:
    """μ − κσ, an optimistic guess at f. It is what "UCB" becomes when minimising."""
    mean, std = moments(mean, std)
    kappa = number("kappa", kappa, least=0)
    return mean - kappa * std


def srinivas_kappa(step: int, candidates: int, delta: float = 0.1) -> float:
    """κ = √(2 log(m t² π²/6δ)) at step t, from 1, among m candidates (Srinivas and others, 2010).

    With it, the bounds hold at every candidate and every step with a chance of at least 1 − δ.
    """
    t, m = whole("step", step, least=1), whole("candidates", candidates, least=1)
    if not 0 < number("delta", delta) < 1:
        raise ValueError(f"delta must be between 0 and 1, not {delta:g}")
    return float(np.sqrt(2 * np.log(m * t**2 * np.pi**2 / (6 * delta))))


def variance(std: ArrayLike) -> Array:
    """σ²: pure exploration, which learns f everywhere and ignores where it is low."""
    return np.square(moments(0.0, std)[1])


def thompson(posterior: Belief, candidates: ArrayLike, seed: int = 0) -> Array:
    """One draw of f. Each candidate is its lowest as often as it is believed to be the minimum."""
    return np.asarray(posterior.sample(candidates, count=1, seed=seed)[0])


def _standardise(
    mean: ArrayLike, std: ArrayLike, best: float, xi: float
) -> tuple[Array, Array, Array]:
    """The gain best − ξ − μ, σ, and their ratio z. With σ = 0, z is +∞ for a gain, else −∞."""
    mean, std = moments(mean, std)
    gain = number("best", best) - number("xi", xi) - mean
    with np.errstate(all="ignore"):
        return gain, std, np.where(std > 0, gain / std, np.where(gain > 0, np.inf, -np.inf))
