"""The search behind `fit`: L-BFGS-B from several starts, in a form that can be paused."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from ._fit_options import Evidence
from ._likelihood import likelihood_and_gradient
from ._ranges import Range
from .checks import Array
from .gp import GP

MOST_STEPS = 500


class Optimum(NamedTuple):
    """A model and its scores. `log_posterior` adds the priors, and is what `fit` maximises."""

    gp: GP
    log_marginal_likelihood: float
    log_posterior: float


class Endpoint(NamedTuple):
    theta: Array
    optimum: Optimum

    def is_just_below(self, other: Endpoint) -> bool:
        """Whether this is within about 10% of the other in every parameter, and no higher."""
        drop = other.optimum.log_posterior - self.optimum.log_posterior
        return bool(drop >= 0 and np.abs(self.theta - other.theta).max() < 0.1)


class Paused(Exception):
    """Breaks out of SciPy, which cannot be paused, only run again."""


class Climbs:
    """θ holds each free parameter's logarithm, or a signed one's value, in its range's unit."""

    def __init__(
        self,
        gp: GP,
        data: tuple[Array, Array, Array],
        ranges: Mapping[str, Range],
        priors: Mapping[str, tuple[float, float]],
        tolerance: float,  # a climb ends when a step gains less than so many rounding errors
        evidence: Evidence | None,  # for a likelihood that is not Gaussian
    ) -> None:
        self.gp, self.data, self.ranges, self.tolerance = gp, data, dict(ranges), tolerance
        self.evidence = evidence or (lambda gp: likelihood_and_gradient(gp, *data))
        self.given, self.names = gp.parameters, list(ranges)
        self.free = np.array([name in ranges for name in self.given])
        self.signed = np.array([each.low <= 0 for each in ranges.values()], dtype=bool)
        self.unit = np.array([each.unit for each in ranges.values()])
        medians, spreads = np.reshape([priors.get(k, (1, math.inf)) for k in ranges], (-1, 2)).T
        self.prior_mean = self.to_theta(medians)
        self.prior_std = spreads / self.unit
        # Adding this baseline to the likelihood makes the tolerance independent of y's units.
        y = data[1] - gp.mean_at(data[0])
        self.baseline = len(y) * math.log(0.2 * (float(y.std()) or 1.0)) if len(y) else 0.0
        self.cache: dict[bytes, tuple[Optimum, Array]] = {}
        self.starts: list[Array] = []
        self.paths: list[list[Array]] = []
        self.ends: list[Endpoint] = []

    def to_theta(self, values: Array) -> Array:
        return np.where(self.signed, values, np.log(np.maximum(values, 1e-100))) / self.unit

    def to_values(self, theta: Array) -> Array:
        return np.where(self.signed, theta * self.unit, np.exp(np.minimum(theta * self.unit, 700)))

    def column(self, field: str) -> Array:
        """One field of every parameter's `Range`."""
        return np.array([getattr(each, field) for each in self.ranges.values()], dtype=float)

    def evaluate(self, theta: Array, pause: Callable[[], bool]) -> tuple[Optimum, Array]:
        """The model at θ with its scores, and the gradient of its log posterior by θ."""
        if (key := theta.tobytes()) not in self.cache:
            free = self.to_values(theta).clip(self.column("low"), self.column("high"))
            values = iter((self.given | dict(zip(self.names, free.tolist(), strict=True))).values())
            gp = GP(self.gp.kernel._with(values), next(values), self.gp.mean)
            try:
                value, gradient = self.evidence(gp)
            except ValueError:  # a user's formula may be a covariance only for some values
                if not self.cache:
                    raise
                value, gradient = -math.inf, np.zeros(len(self.given))
            if len(gradient) != len(self.given):
                raise ValueError(f"derivatives must yield K, then ∂K for {gp.kernel.parameters}")
            gradient = gradient[self.free] * np.where(self.signed, 1, free) * self.unit  # by θ
            z = (theta - self.prior_mean) / self.prior_std
            scored = Optimum(gp, value, value - float(z @ z) / 2)
            self.cache[key] = scored, gradient - z / self.prior_std
            if pause():
                raise Paused
        return self.cache[key]

    def run(self, pause: Callable[[], bool]) -> None:
        """Climb from each start that has not yet ended. Raises `Paused` when `pause` says so.

        A paused climb starts again from its beginning. L-BFGS-B is deterministic, so it retraces
        its steps through the cache, at almost no cost, and carries on where it stopped.
        """
        while self.names and len(self.ends) < len(self.starts):
            self._climb(self.starts[len(self.ends)], pause)

    def _climb(self, start: Array, pause: Callable[[], bool]) -> None:
        from scipy.optimize import fmin_l_bfgs_b

        path = [start]
        self.paths[len(self.ends) :] = [path]
        # L-BFGS-B's first step is the whole gradient, which can take θ into a corner where the
        # likelihood is flat. In terms of u, where θ = start + step·u, that step is at most 1 in θ.
        first, slope = self.evaluate(start, pause)
        step = 1 / math.sqrt(max(1.0, math.hypot(*slope)))

        def loss(u: Array) -> tuple[float, Array]:
            scored, gradient = self.evaluate(start + step * u, pause)
            value = scored.log_posterior
            if value == -math.inf:  # L-BFGS-B stops at −∞, but backs away from a finite drop
                value = first.log_posterior - 1
            return -value - self.baseline, -step * gradient

        def record(u: Array) -> None:
            path.append(start + step * u)
            here = Endpoint(path[-1], self.evaluate(path[-1], pause)[0])
            if any(here.is_just_below(end) for end in self.ends):
                raise StopIteration  # an earlier climb has already found this optimum

        low, high = ((self.to_theta(self.column(side)) - start) / step for side in ("low", "high"))
        u, _, _ = fmin_l_bfgs_b(
            loss,
            np.zeros(len(start)),
            bounds=list(zip(low, high, strict=True)),
            factr=self.tolerance,
            pgtol=1e-4 * step,
            maxiter=MOST_STEPS,
            callback=record,
        )
        self.ends.append(Endpoint(start + step * u, self.evaluate(start + step * u, pause)[0]))

    def optima(self) -> list[Optimum]:
        """Best first. Ends count as one if they are close, or equally high, as on a flat ridge."""
        kept: list[Optimum] = []
        valid = [end for end in self.ends if end.optimum.log_posterior > -math.inf]
        ranked = sorted(valid, key=lambda end: -end.optimum.log_posterior)
        for place, end in enumerate(ranked):
            level = kept and kept[-1].log_posterior - end.optimum.log_posterior < 1e-3
            # A climb may have stopped beside one that had itself stopped short of the optimum.
            if not level and not any(end.is_just_below(better) for better in ranked[:place]):
                kept.append(end.optimum)
        return kept
