"""The knowledge gradient, by the method of Frazier, Powell and Dayanik (2009)."""

from __future__ import annotations

import numpy as np

from ._normal import log_excess
from .checks import Array, ArrayLike, finite, number


def knowledge_gradient(mean: ArrayLike, covariance: ArrayLike, noise: float = 0.0) -> Array:
    """KG: how far one more observation, at each candidate, is expected to lower min μ.

    Exact on the candidates, whose joint posterior is `mean` (m,) and `covariance` (m, m).
    """
    return np.exp(log_knowledge_gradient(mean, covariance, noise))


def log_knowledge_gradient(mean: ArrayLike, covariance: ArrayLike, noise: float = 0.0) -> Array:
    """The logarithm of KG = min μ − E[min μ after x], for each candidate x."""
    mean, covariance, noise = _checked(mean, covariance, noise)
    scores = np.full(len(mean), -np.inf)
    for x, variance in enumerate(covariance.diagonal()):
        if variance + noise**2 > 0:
            # If y at x comes out z standard deviations high, each mean becomes mean + slopes·z.
            slopes = covariance[x] / np.sqrt(variance + noise**2)
            scores[x] = _log_expected_fall(mean, slopes)  # min(mean) − E[min(mean + slopes·z)]
    return scores


def _checked(mean: ArrayLike, covariance: ArrayLike, noise: float) -> tuple[Array, Array, float]:
    mean, covariance = finite("mean", mean), finite("covariance", covariance)
    if mean.ndim != 1 or covariance.shape != mean.shape * 2:
        shapes = f"{mean.shape} and {covariance.shape}"
        raise ValueError(f"mean and covariance must have shapes (m,) and (m, m), not {shapes}")
    np.fill_diagonal(covariance, np.maximum(covariance.diagonal(), 0))
    return mean, covariance, number("noise", noise, least=0)


def _log_expected_fall(a: Array, b: Array) -> float:
    """The lowest of the lines aⱼ + bⱼz bends at points cₖ, by Δbₖ. The fall is Σₖ Δbₖ h(−|cₖ|)."""
    bends, corners = _lower_envelope(a, b)
    return float(np.logaddexp.reduce(np.log(bends) + log_excess(-np.abs(corners)), initial=-np.inf))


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
