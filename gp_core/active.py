"""Active learning: choosing where to measure, in order to learn a function or one contour of it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .checks import Array, ArrayLike, moments, number, points, positive
from .gp import GP

__all__ = ["Step", "side_of_level", "straddle", "survey"]


def straddle(mean: ArrayLike, std: ArrayLike, level: float, kappa: float = 1.96) -> Array:
    """κσ − |μ − level|: how far the band reaches past the level (Bryan and others, 2005).

    It is positive just where the band holds the level, and so cannot say on which side f lies.
    """
    mean, std = moments(mean, std)
    return positive("kappa", kappa) * std - np.abs(mean - number("level", level))


def side_of_level(mean: ArrayLike, std: ArrayLike, level: float, kappa: float = 1.96) -> Array:
    """1 where the whole band is above the level, −1 where it is below, and otherwise 0."""
    is_decided = straddle(mean, std, level, kappa) < 0
    return np.where(is_decided, np.sign(np.subtract(mean, level)), 0.0)


class Step(NamedTuple):
    """The place of the candidate that was measured, and the posterior at them all afterwards."""

    place: int
    mean: Array
    std: Array


def survey(
    gp: GP,
    candidates: ArrayLike,
    measure: Callable[[int], float],
    score: Callable[[Array, Array], ArrayLike],
) -> Iterator[Step]:
    """Measure the untried candidate with the highest `score(mean, std)`, until none is left.

    `measure` is given its place. Each step conditions on one more point, in O(mn) time.
    """
    x = points("candidates", candidates)
    mean, variance = gp.mean_at(x), gp.kernel.diagonal(x)
    explained, is_tried = np.empty((0, len(x))), np.zeros(len(x), dtype=bool)
    while not is_tried.all():
        at = int(np.where(is_tried, -np.inf, score(mean, np.sqrt(variance))).argmax())
        # The covariance with that candidate, less what the earlier measurements have explained.
        covariance = gp.kernel(x[[at]], x)[0] - explained[:, at] @ explained
        spread = np.sqrt(max(variance[at] + gp.noise**2, 1e-10 * gp.kernel.diagonal(x[[at]])[0]))
        mean = mean + covariance * (number("measure's value", measure(at)) - mean[at]) / spread**2
        variance = np.maximum(variance - (covariance / spread) ** 2, 0)
        explained, is_tried[at] = np.vstack([explained, covariance / spread]), True
        yield Step(at, mean, np.sqrt(variance))
