"""The climbs that `fit` adds when its planned ones may have missed the best model.

That happens when a large Constant hides the noise, when a period is a multiple or a fraction of
the true one, or when the given model lies outside the usual ranges.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Mapping

import numpy as np

from ._climbs import Climbs
from ._periods import power
from ._ranges import Range, unwrap
from .checks import Array
from .gp import GP
from .kernels import Constant
from .linalg import noise_floor

CLEAR_PEAK = 5.0
"""Noise gives the periodogram this much at under 1% of frequencies."""


def constant_hides_noise(climbs: Climbs) -> bool:
    """Whether a Constant had to grow so large that the jitter which it needs hides the noise."""
    (x, y, _), gp = climbs.data, climbs.optima()[0].gp
    has_constant = any(isinstance(unwrap(leaf, x)[0], Constant) for leaf in gp.kernel._leaves())
    if not has_constant or callable(gp.mean):
        return False
    far = abs(y.mean() - gp.mean) > 100 * y.std() > 0
    return bool(far and gp.noise**2 < 2 * noise_floor(gp.kernel.diagonal(x)))


def add_climbs(
    climbs: Climbs, bounded: Collection[str], value: Callable[[GP], float]
) -> Iterator[None]:
    """Add starts at other periods, and then at the given model. It yields while those are run."""
    for start in _other_periods(climbs):
        _add(climbs, start, bounded)
    yield
    # The given model may lie outside the usual ranges, and be better than anything inside them.
    given = climbs.given | {"noise": climbs.gp.noise or 1e-100}
    if _beats_the_best(climbs, given, value):
        _add(climbs, given, bounded)
        yield


def _theta(climbs: Climbs, values: Mapping[str, float]) -> Array:
    return climbs.to_theta(np.array([values[name] for name in climbs.names]))


def _beats_the_best(
    climbs: Climbs, given: Mapping[str, float], value: Callable[[GP], float]
) -> bool:
    theta = _theta(climbs, given)
    if np.array_equal(theta, climbs.starts[0]):
        return False
    try:
        likelihood = value(climbs.gp)
    except ValueError:  # its values suit these data so badly that it has no likelihood
        return False
    z = (theta - climbs.prior_mean) / climbs.prior_std
    return bool(likelihood - z @ z / 2 > climbs.optima()[0].log_posterior)


def _other_periods(climbs: Climbs) -> list[dict[str, float]]:
    """Starts at the best model's periods, with one changed to a period that it has missed."""
    periods = {name: each for name, each in climbs.ranges.items() if each.cycle_of is not None}
    if not periods:
        return []
    best = climbs.optima()[0].gp
    start = {name: each.guess for name, each in climbs.ranges.items()}
    start |= {name: best.parameters[name] for name in periods}
    residuals = best.condition(*climbs.data).alpha  # y − μ, over the noise's variance
    return [
        start | {name: period}
        for name, each in periods.items()
        for period in _alternative_periods(residuals, each, start[name], climbs.given[name])
    ]


def _alternative_periods(
    residuals: Array, searched: Range, fitted: float, given: float
) -> Iterator[float]:
    """An overtone can be stronger than its fundamental, and a climb then finds half the period.

    Unevenly spaced rows can also show a period that is shorter than their usual gap, so one that
    the user gave is tested too.
    """
    x = searched.cycle_of
    assert x is not None
    for multiple in (2, 3, 4, 5):
        period = multiple * fitted
        harmonics = [k for k in range(1, 2 * multiple) if math.gcd(k, multiple) == 1]
        strongest = max(power(x, residuals, k / period) for k in harmonics)
        if period <= np.ptp(x, axis=0).max() and strongest > CLEAR_PEAK:
            yield period
    # A restart can also land on a multiple of the period, which fits nearly as well.
    cycles = round(fitted / searched.guess)
    if abs(fitted / searched.guess - cycles) < 0.05:
        yield from (fitted / k for k in (2, 3, 5) if cycles % k == 0 and k < cycles)
    if searched.low / 1000 < given < searched.low and power(x, residuals, 1 / given) > CLEAR_PEAK:
        yield given


def _add(climbs: Climbs, start: Mapping[str, float], bounded: Collection[str]) -> None:
    """The ranges widen to include this start, unless the user's own bounds rule it out."""
    outside = [k for k, each in climbs.ranges.items() if not each.low <= start[k] <= each.high]
    if any(name in bounded for name in outside):
        return
    for name in outside:
        old = climbs.ranges[name]
        wider = min(old.low, start[name] / 10), max(old.high, start[name] * 10)
        climbs.ranges[name] = old.within(*wider)
    climbs.starts.append(_theta(climbs, start))
