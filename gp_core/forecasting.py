"""Kernels for a series that is to be forecast, and a test of forecasts on the series' own past.

The kernels take one input. With several, choose it with `on`.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .checks import Array, ArrayLike, finite, number, observations, points
from .gp import GP, Posterior
from .kernels import Kernel, Periodic

__all__ = ["Backtest", "Season", "WanderingTrend", "backtest", "condition_on_past", "widening"]


def _only_input(x: Array) -> Array:
    if x.shape[1] != 1:
        raise ValueError(f"this kernel takes one input, not {x.shape[1]}: choose it with `on`")
    return x[:, 0]


@dataclass(frozen=True)
class WanderingTrend(Kernel):
    """A line whose slope takes a random walk from x = 0: the cubic spline's kernel (R&W, §6.3.1).

    The line's height and slope are about σ_f, so scale x to run from 0 to about 1. Over a distance
    ℓ, the trend leaves its line by about σ_f. Unlike an RBF, it never returns to the mean.
    """

    lengthscale: float = 1.0
    amplitude: float = 1.0

    def _terms(self, s: Array, t: Array) -> tuple[Array, Array]:
        """The line's covariance, and the wandering's. The two sides of 0 wander independently."""
        near = np.minimum(np.abs(s), np.abs(t)) * (s * t > 0)
        return 1 + s * t, near**2 * (near + 1.5 * np.abs(s - t)) / self.lengthscale**3

    def matrix(self, a: Array, b: Array) -> Array:
        """σ_f² [1 + xx′ + (v³ + 3v²|x − x′|/2)/ℓ³], where v is the one nearer to 0."""
        line, wandering = self._terms(_only_input(a)[:, None], _only_input(b))
        return self.amplitude**2 * (line + wandering)

    def diagonal(self, a: ArrayLike) -> Array:
        t = _only_input(points("a", a))
        line, wandering = self._terms(t, t)
        return self.amplitude**2 * (line + wandering)

    def derivatives(self, x: Array) -> Iterator[Array]:
        line, wandering = self._terms(x, _only_input(x))
        yield (k := self.amplitude**2 * (line + wandering))
        yield -3 * self.amplitude**2 / self.lengthscale * wandering
        yield k * (2 / self.amplitude)


@dataclass(frozen=True)
class Season(Periodic):
    """A periodic kernel whose draws average to zero over a cycle.

    `Periodic` also holds a constant, with which a season can take over the level of a trend.
    """

    def _constant(self) -> tuple[float, float]:
        """c, the mean of the periodic correlation over a cycle, and ∂c/∂ℓ."""
        (scale,) = np.ravel(self.lengthscale)
        phases = np.linspace(0, np.pi, 32 + math.ceil(8 / scale), endpoint=False)
        exponent = 2 * np.sin(phases) ** 2 / scale**2
        correlation = np.exp(-exponent)
        return float(correlation.mean()), float(np.mean(correlation * 2 * exponent / scale))

    def matrix(self, a: Array, b: Array) -> Array:
        """σ_f² (ρ − c)/(1 − c), where ρ is the periodic correlation."""
        _only_input(a)
        rho, (c, _) = Periodic(self.lengthscale, 1, self.period)(a, b), self._constant()
        return self.amplitude**2 * (rho - c) / (1 - c)

    def diagonal(self, a: ArrayLike) -> Array:
        return np.full(len(points("a", a)), self.amplitude**2)

    def derivatives(self, x: Array) -> Iterator[Array]:
        rho, by_length, _, by_period = Periodic(self.lengthscale, 1, self.period).derivatives(x)
        c, c_by_length = self._constant()
        scale = self.amplitude**2 / (1 - c)
        yield (k := scale * (rho - c))
        yield scale * (by_length + c_by_length * (rho - 1) / (1 - c))
        yield k * (2 / self.amplitude)
        yield scale * by_period


class Backtest(NamedTuple):
    """For each origin: the share of later points in the 95% band, and their mean log density."""

    coverage: Array
    log_density: Array


def widening(ahead: ArrayLike, coverage: float | None = None) -> Array:
    """The factor on a forecast's spread, so far `ahead` as a share of the range that was seen.

    A real series drifts away from the kernel that suited its past, and the more so if its backtest
    had a low `coverage`. The constants were chosen on series of the M1 and M3 competitions.
    """
    missed = 0.0 if coverage is None else max(0.95 - number("coverage", coverage), 0)
    return np.sqrt(1 + np.maximum(finite("ahead", ahead), 0) * (1 + min(120 * missed, 12)))


def condition_on_past(
    gp: GP,
    x: ArrayLike,
    y: ArrayLike,
    origin: float,
    errors: ArrayLike | None = None,
    most: int = 600,
) -> Posterior:
    """The GP, given the points up to the origin: at most `most`, half of them the latest."""
    x, y, errors = observations(x, y, errors)
    order = np.argsort(_only_input(x), kind="stable")
    count = int(np.sum(x[:, 0] <= origin))
    latest = max(count - most // 2, 0)
    past = order[np.append(_evenly(0, latest, most // 2), np.arange(latest, count))]
    return gp.condition(x[past], y[past], errors[past])


def backtest(
    models: Sequence[GP],
    x: ArrayLike,
    y: ArrayLike,
    windows: Sequence[tuple[float, float]],
    errors: ArrayLike | None = None,
    most: int = 600,
) -> Backtest:
    """Each model is given the points up to its window's origin, and predicts those up to its end.

    For a fair test, fit each model to the points up to its origin alone. Of a long series, a model
    is given `most` points, as by `condition_on_past`, and predicts as many.
    """
    x, y, errors = observations(x, y, errors)
    order = np.argsort(_only_input(x), kind="stable")
    x, y, errors = x[order], y[order], errors[order]
    coverage, log_density = [], []
    for gp, window in zip(models, windows, strict=True):
        origin, end = np.searchsorted(x[:, 0], window, side="right").tolist()
        if not 0 < origin < end:
            raise ValueError(f"windows must each have points before and within them, not {window}")
        later = _evenly(origin, end, most)
        mean, std = condition_on_past(gp, x, y, window[0], errors, most).predict(x[later])
        spread = np.sqrt(np.maximum(std**2 + gp.noise**2 + errors[later] ** 2, 1e-300))
        z = (y[later] - mean) / spread
        coverage.append(np.mean(np.abs(z) <= 1.96))
        log_density.append(np.mean(-(z**2) / 2 - np.log(math.sqrt(2 * math.pi) * spread)))
    return Backtest(np.array(coverage), np.array(log_density))


def _evenly(start: int, stop: int, most: int) -> np.ndarray:
    """Up to `most` of the indices from start to stop."""
    return np.linspace(start, stop - 1, min(stop - start, most)).round().astype(int)
