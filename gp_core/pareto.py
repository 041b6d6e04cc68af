"""Several goals and limits: the front, its hypervolume, and what a new result may add to it.

All are written for minimising: to maximise a goal, negate it. `values` is (n, k), with a row for
each run and a column for each goal. The `reference` is the worst value of each goal that is still
of use. The goals' models are taken to be independent.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from ._normal import log_cdf
from .acquisition import expected_improvement, log_expected_improvement
from .checks import Array, ArrayLike, finite, moments, number, points

__all__ = [
    "chance_within",
    "expected_hypervolume_improvement",
    "hypervolume",
    "is_on_front",
    "log_chance_within",
    "log_expected_closeness",
    "log_expected_hypervolume_improvement",
    "open_boxes",
]

LogGain: TypeAlias = Callable[[Array], Array]
"""For one goal: log E[max(level − value, 0)], as (m, e), at m points and for (e,) levels."""


def is_on_front(values: ArrayLike) -> Any:
    """For each run, whether no other is as good in every goal and better in one."""
    values = points("values", values)
    unbeaten = np.ones(len(values), dtype=bool)
    for place in np.argsort(values.sum(axis=1)):  # the likely winners first, to save time
        if unbeaten[place]:
            run = values[place]
            unbeaten &= ~((run <= values).all(axis=1) & (run < values).any(axis=1))
    return unbeaten


def open_boxes(values: ArrayLike, reference: ArrayLike) -> tuple[Array, Array]:
    """The results that would be an improvement, cut into boxes: their (b, k) corners, low and high.

    It starts with all that lies below the reference. Each run takes away what it beats, and leaves
    of each box that it touches one piece for each goal.
    """
    values, reference = _checked(values, reference)
    low, high = np.full((1, len(reference)), -np.inf), reference[None]
    for run in np.unique(values[is_on_front(values)], axis=0):
        touched = (run < high).all(axis=1)
        lows, highs, rest = [low[~touched]], [high[~touched]], low[touched]
        for goal, value in enumerate(run):
            below = rest[:, goal] < value
            lows.append(rest[below])
            highs.append(high[touched][below])
            highs[-1][:, goal] = rest[below, goal] = value
        low, high = np.vstack(lows), np.vstack(highs)
    return low, high


def hypervolume(values: ArrayLike, reference: ArrayLike) -> float:
    """The volume of all the results, up to the reference, that some run beats."""
    values, reference = _checked(values, reference)
    ideal = np.vstack([values, reference]).min(axis=0)
    low, high = np.maximum(open_boxes(values, reference), ideal)
    return float(np.prod(reference - ideal) - np.prod(high - low, axis=1).sum())


def expected_hypervolume_improvement(
    mean: ArrayLike, std: ArrayLike, values: ArrayLike, reference: ArrayLike
) -> Array:
    """EHVI = Σ over open boxes of Π over goals of (EI at the box's top − EI at its bottom).

    `mean` and `std` are (m, k). That difference is how much of the box's side a result is expected
    to cover.
    """
    mean, std = _moments(mean, std, reference)

    def gain(corner: Array) -> Array:
        """Each goal's EI, with the corner as the value to beat. Nothing beats −∞."""
        is_finite = np.isfinite(corner)
        return is_finite * expected_improvement(mean - np.where(is_finite, corner, 0), std, 0)

    boxes = zip(*open_boxes(values, reference), strict=True)
    return np.sum([np.prod(gain(high) - gain(low), axis=1) for low, high in boxes], axis=0)


def log_expected_hypervolume_improvement(
    mean: ArrayLike, std: ArrayLike, values: ArrayLike, reference: ArrayLike
) -> Array:
    """log EHVI, which still ranks candidates where EHVI itself has rounded to zero."""
    mean, std = _moments(mean, std, reference)
    gains = [partial(log_gain, *goal) for goal in zip(mean.T, std.T, strict=True)]
    return log_expected_volume(gains, *open_boxes(values, reference))


def log_gain(mean: Array, std: Array, levels: Array) -> Array:
    """The `LogGain` of a goal that is minimised, which is log EI."""
    above, std = np.broadcast_arrays(mean[:, None] - levels, std[:, None])
    return log_expected_improvement(above, std, 0)


def log_expected_volume(gains: Sequence[LogGain], low: Array, high: Array) -> Array:
    """EHVI's sum of products, in logarithms. A side that boxes share is computed once."""
    volumes: Any = 0.0
    for gain, bottoms, tops in zip(gains, low.T, high.T, strict=True):
        levels, places = np.unique([bottoms, tops], return_inverse=True)
        bottom, top = places.reshape(2, -1)
        sides, side_of_box = np.unique(bottom * len(levels) + top, return_inverse=True)
        is_finite = np.isfinite(levels)
        logs = np.where(is_finite, gain(np.where(is_finite, levels, levels[-1])), -np.inf)
        bottom, top = np.divmod(sides, len(levels))
        volumes += _log_difference(logs.T[top], logs.T[bottom])[side_of_box]  # a row for each box
    largest = np.maximum(volumes.max(axis=0), -1e300)
    volumes -= largest
    shares = np.exp(volumes.clip(-700, None, out=volumes), out=volumes)  # underflow is slow
    return np.where(largest > -1e300, largest + np.log(shares.sum(axis=0)), -np.inf)


def log_expected_closeness(
    mean: ArrayLike, std: ArrayLike, target: float, best: ArrayLike
) -> Array:
    """log E[max(best − |f − target|, 0)]: the EI of the distance from a target, as (m, e).

    `best` holds e distances to beat. As a function of f the gain is a tent, which is the sum of
    three ramps, so its expectation is EI(target + best) − 2 EI(target) + EI(target − best).
    """
    mean, std = map(np.ravel, np.broadcast_arrays(*moments(mean, std)))
    miss = np.abs(mean - number("target", target))  # a tent is the same from either side
    best = np.maximum(np.ravel(finite("best", best)), 0)
    near, middle, far = (log_gain(miss, std, level) for level in (best, np.zeros(1), -best))
    tent = _log_difference(np.logaddexp(near, far), np.log(2) + middle)
    # Under a narrow tent the three cancel. There it is the tent's area times the normal density.
    with np.errstate(all="ignore"):
        log_density = -((miss / std) ** 2) / 2 - np.log(std * np.sqrt(2 * np.pi))
        narrow = 2 * np.log(best) + log_density[:, None]
    return np.where(best * (miss + std)[:, None] < 1e-3 * std[:, None] ** 2, narrow, tent)


def chance_within(
    mean: ArrayLike, std: ArrayLike, low: float | None = None, high: float | None = None
) -> Array:
    """P(low ≤ f ≤ high) = Φ((high − μ)/σ) − Φ((low − μ)/σ). None is no limit."""
    return np.exp(log_chance_within(mean, std, low, high))


def log_chance_within(
    mean: ArrayLike, std: ArrayLike, low: float | None = None, high: float | None = None
) -> Array:
    """The logarithm of that chance, which still ranks candidates that are far outside."""
    mean, std = np.broadcast_arrays(*moments(mean, std))
    if low is not None and high is not None and number("low", low) > number("high", high):
        raise ValueError(f"low must not be above high, but they are {low:g} and {high:g}")
    bottom = -np.inf if low is None else number("low", low)
    top = np.inf if high is None else number("high", high)
    with np.errstate(all="ignore"):
        a, b = (bottom - mean) / std, (top - mean) / std
    # Φ(b) − Φ(a) = Φ(−a) − Φ(−b), and Φ keeps its digits only in the lower tail.
    a, b = np.where(a > 0, -b, a), np.where(a > 0, -a, b)
    certain = np.where((bottom <= mean) & (mean <= top), 0.0, -np.inf)
    a, b = np.where(std > 0, [a, b], 0.0)
    return np.where(std > 0, _log_difference(log_cdf(b), log_cdf(a)), certain)


def _log_difference(a: Array, b: Array) -> Array:
    """log(eᵃ − eᵇ), or −∞ unless a is above b."""
    with np.errstate(all="ignore"):
        return np.where(a > b, a + np.log(-np.expm1(b - a)), -np.inf)


def _checked(values: ArrayLike, reference: ArrayLike) -> tuple[Array, Array]:
    reference = finite("reference", reference)
    if reference.ndim != 1 or not len(reference):
        raise ValueError(f"reference must have a number for each goal, not shape {reference.shape}")
    return points("values", values, len(reference)), reference


def _moments(mean: ArrayLike, std: ArrayLike, reference: ArrayLike) -> tuple[Array, Array]:
    goals = len(_checked([], reference)[1])
    return moments(points("mean", mean, goals), points("std", std, goals))
