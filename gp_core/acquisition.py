"""Acquisition functions: how much is each candidate worth evaluating next?

All are written for minimising: to maximise, negate `mean` and `best`. Go where a score is
greatest, except for `lower_confidence_bound` and `thompson`, which are values of f: go where they
are least. Below, z = (best − ξ − μ)/σ, and φ and Φ are the normal density and distribution.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ._checks import Array, finite, number

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from .gp import Belief

__all__ = [
    "expected_improvement",
    "knowledge_gradient",
    "log_expected_improvement",
    "log_knowledge_gradient",
    "log_probability_of_improvement",
    "lower_confidence_bound",
    "probability_of_improvement",
    "thompson",
    "variance",
]

_TAIL = -20.0  # below this z, asymptotic series are exact to rounding, and Φ is about to underflow


def expected_improvement(mean: ArrayLike, std: ArrayLike, best: float, xi: float = 0.0) -> Array:
    """EI = E max(best − ξ − f, 0) = σ (φ(z) + z Φ(z))."""
    gain, std, z = _standardise(mean, std, best, xi)
    return np.maximum(gain, 0) + std * np.exp(_log_excess(-np.abs(z)))  # h(z) = z + h(−z)


def log_expected_improvement(
    mean: ArrayLike, std: ArrayLike, best: float, xi: float = 0.0
) -> Array:
    """log EI, which still ranks candidates where EI itself has rounded to zero."""
    gain, std, z = _standardise(mean, std, best, xi)
    with np.errstate(divide="ignore"):  # log 0 = −∞ is the right answer
        sure, unsure = np.log(np.maximum(gain, 0)), np.log(std) + _log_excess(-np.abs(z))
    return np.asarray(np.logaddexp(sure, unsure))


def probability_of_improvement(
    mean: ArrayLike, std: ArrayLike, best: float, xi: float = 0.0
) -> Array:
    """PI = P(f < best − ξ) = Φ(z)."""
    return _cdf(_standardise(mean, std, best, xi)[2])


def log_probability_of_improvement(
    mean: ArrayLike, std: ArrayLike, best: float, xi: float = 0.0
) -> Array:
    """log PI, which still ranks candidates where PI itself has rounded to zero or one."""
    z = _standardise(mean, std, best, xi)[2]
    smaller, far = _cdf(-np.abs(z)), np.minimum(z, _TAIL)
    with np.errstate(divide="ignore", over="ignore"):
        tail = _log_pdf(far) - np.log(-far) + np.log(_series(far, first=1))
        return np.where(z > 0, np.log1p(-smaller), np.where(z > _TAIL, np.log(smaller), tail))


def lower_confidence_bound(mean: ArrayLike, std: ArrayLike, kappa: float = 2.0) -> Array:
    """μ − κσ, an optimistic guess at f. It is what "UCB" becomes when minimising."""
    mean, std = _moments(mean, std)
    return mean - number("kappa", kappa, least=0) * std


def variance(std: ArrayLike) -> Array:
    """σ²: pure exploration, which learns f everywhere and ignores where it is low."""
    return np.square(_moments(0.0, std)[1])


def thompson(posterior: Belief, candidates: ArrayLike, seed: int = 0) -> Array:
    """One draw of f. Each candidate is its lowest as often as it is believed to be the minimum."""
    return np.asarray(posterior.sample(candidates, 1, seed)[0])


def knowledge_gradient(mean: ArrayLike, covariance: ArrayLike, noise: float = 0.0) -> Array:
    """KG: how far one more observation, at each candidate, is expected to lower min μ.

    Exact on the candidates, whose joint posterior is `mean` (m,) and `covariance` (m, m).
    """
    return np.exp(log_knowledge_gradient(mean, covariance, noise))


def log_knowledge_gradient(mean: ArrayLike, covariance: ArrayLike, noise: float = 0.0) -> Array:
    """log KG, by the method of Frazier, Powell and Dayanik (2009).

    An observation at candidate i moves every mean along a line, μⱼ + bⱼZ with Z ~ N(0, 1). The
    lowest of those lines bends at points cₖ, by Δbₖ, and KG = Σₖ Δbₖ h(−|cₖ|).
    """
    mean, covariance = finite("mean", mean), finite("covariance", covariance)
    if mean.ndim != 1 or covariance.shape != mean.shape * 2:
        shapes = f"{mean.shape} and {covariance.shape}"
        raise ValueError(f"mean and covariance must have shapes (m,) and (m, m), not {shapes}")
    spread = np.sqrt(np.maximum(covariance.diagonal(), 0) + number("noise", noise, least=0) ** 2)
    scores = np.full(len(mean), -np.inf)
    for i in np.flatnonzero(spread):
        bends, corners = _lower_envelope(mean, covariance[i] / spread[i])
        terms = np.log(bends) + _log_excess(-np.abs(corners))
        scores[i] = np.logaddexp.reduce(terms, initial=-np.inf)
    return scores


def _lower_envelope(a: Array, b: Array) -> tuple[Array, Array]:
    """By how much, and at which z, the function minⱼ (aⱼ + bⱼz) changes slope."""
    order = np.lexsort((a, -b))  # the steepest line is lowest on the far left
    order = order[np.diff(b[order], prepend=np.inf) < 0]  # of parallel lines, keep the lowest
    a, b = a[order], b[order]
    # A line can only be on the envelope if it starts below all the lines on one side of it.
    keep = (a == np.minimum.accumulate(a)) | (a == np.minimum.accumulate(a[::-1])[::-1])
    while True:
        a, b = a[keep], b[keep]
        bends = b[:-1] - b[1:]
        with np.errstate(over="ignore"):
            corners = (a[1:] - a[:-1]) / bends
        hidden = corners[:-1] >= corners[1:]  # the next line takes over before this one has
        if not hidden.any():
            return bends, corners
        keep = np.concatenate([[True], ~hidden, [True]])


def _moments(mean: ArrayLike, std: ArrayLike) -> tuple[Array, Array]:
    mean, std = finite("mean", mean), finite("std", std)
    if mean.ndim and std.ndim and mean.shape != std.shape:
        raise ValueError(f"mean and std must have one shape, not {mean.shape} and {std.shape}")
    if (std < 0).any():
        raise ValueError(f"std must be at least 0, not {std.min():g}")
    return mean, std


def _standardise(
    mean: ArrayLike, std: ArrayLike, best: float, xi: float
) -> tuple[Array, Array, Array]:
    """The gain best − ξ − μ, σ, and their ratio z. With σ = 0, z is +∞ for a gain, else −∞."""
    mean, std = _moments(mean, std)
    gain = number("best", best) - number("xi", xi) - mean
    with np.errstate(all="ignore"):
        return gain, std, np.where(std > 0, gain / std, np.where(gain > 0, np.inf, -np.inf))


def _log_pdf(z: Array) -> Array:
    return np.asarray(-0.5 * z * z - 0.5 * math.log(2 * math.pi))


def _cdf(z: Array) -> Array:
    scaled = (z / -math.sqrt(2)).ravel().tolist()
    return np.asarray(np.fromiter(map(math.erfc, scaled), float, z.size).reshape(z.shape) / 2)


def _series(z: Array, first: int) -> Array:
    """1 − a/z² + a(a+2)/z⁴ − …, where a is `first`. Both Φ and h end in such a series."""
    total, step = np.ones_like(z), -1 / (z * z)
    for factor in range(first + 16, first - 1, -2):
        total = 1 + factor * step * total
    return total


def _log_excess(z: Array) -> Array:
    """log h(z) for z ≤ 0, where h(z) = φ(z) + z Φ(z) is the EI of a standard normal."""
    near, far = np.maximum(z, _TAIL), np.minimum(z, _TAIL)
    with np.errstate(over="ignore"):
        tail = _log_pdf(far) - 2 * np.log(-far) + np.log(_series(far, first=3))
    return np.where(z > _TAIL, np.log(np.exp(_log_pdf(near)) + near * _cdf(near)), tail)
