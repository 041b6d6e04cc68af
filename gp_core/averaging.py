"""Averaging over hyperparameters, instead of trusting the most probable ones.

p(f | y) = ∫ p(f | y, θ) p(θ | y) dθ, where p(θ | y) ∝ p(y | θ) p(θ): see §5.2 of Rasmussen and
Williams, Gaussian Processes for Machine Learning. Here the integral is a sum over a grid of log θ.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from copy import copy
from itertools import product

import numpy as np

from .checks import Array, ArrayLike, finite, number, whole
from .gp import GP, Belief, Posterior

__all__ = ["Average"]

Priors = Mapping[str, tuple[float, float]]
COUNTS = {1: 61, 2: 41, 3: 21}
"""The grid's points along each axis, by the number of axes."""
NEGLIGIBLE = 10.0
"""A log posterior this far below the greatest is not worth covering."""
KEPT = 100_000
"""The most entries of Cholesky factors to keep. Further members are conditioned when asked."""


class Average(Belief):
    """A mixture of posteriors, over the one to three parameters that `priors` names in full.

    A prior is (median, standard deviation of the logarithm), as in `fit`. `values` has each
    parameter's axis, `weights` each grid point's probability, and `best` the most probable GP.
    `gp` is `best` with the noise's variance averaged. Predictions are the mixture's moments.

    The grid has `count` points along each axis, and finds the posterior by itself. With `reach`,
    it stays within that factor of each median instead, which cuts off the priors' tails.
    """

    def __init__(
        self,
        gp: GP,
        x: ArrayLike,
        y: ArrayLike,
        priors: Priors,
        *,
        count: int | None = None,
        reach: float | None = None,
        errors: ArrayLike | None = None,
    ) -> None:
        super().__init__(gp, x, y, errors)
        centre, spread = _checked(gp, priors)
        count = COUNTS[len(priors)] if count is None else whole("count", count, least=5)
        if count ** len(priors) > 10**6:
            raise ValueError(f"count is {count}, which makes a grid of over a million models")
        half = 5 * spread if reach is None else math.log(number("reach", reach, least=1.01))
        low, high = centre - half, centre + half
        for _ in range(30):  # the grid moves and shrinks until the posterior fills it
            axes = np.linspace(low, high, count, axis=1)
            self.values = dict(zip(priors, np.exp(axes), strict=True))
            heights: list[float] = []
            self._members, self._kept = [], {}
            for theta in np.array(list(product(*axes))):
                member = gp.with_parameters(dict(zip(priors, np.exp(theta), strict=True)))
                z = (theta - centre) / spread
                posterior = member.condition(self.x, self.y, self.errors)
                if len(heights) * len(self.y) ** 2 < KEPT:
                    self._kept[len(heights)] = posterior
                self._members.append(member)
                heights.append(posterior.log_marginal_likelihood - z @ z / 2)
            height = np.reshape(heights, [count] * len(axes))
            low, high, settled = _next_box(axes, height > height.max() - NEGLIGIBLE)
            if settled or reach is not None:
                break

        relative = np.exp(height - height.max())
        self.weights = relative / relative.sum()
        cell = np.prod((axes[:, 1] - axes[:, 0]) / (spread * math.sqrt(2 * math.pi)))
        self.log_marginal_likelihood = float(height.max() + np.log(relative.sum() * cell))
        self.best = self._members[height.argmax()]
        noise_variance = self.weights.ravel() @ [each.noise**2 for each in self._members]
        self.gp = self.best.with_parameters({"noise": math.sqrt(noise_variance)})

    def _posterior(self, i: int) -> Posterior:
        if i in self._kept:
            return copy(self._kept[i])  # a posterior holds on to the last grid that it predicted on
        return self._members[i].condition(self.x, self.y, self.errors)

    def _mixture(self) -> Iterator[tuple[float, Posterior]]:
        """The members that matter, with their weights."""
        weights = self.weights.ravel()
        kept = np.flatnonzero(weights > weights.max() * math.exp(-NEGLIGIBLE))
        for i, weight in zip(kept.tolist(), weights[kept] / weights[kept].sum(), strict=True):
            yield weight, self._posterior(i)

    def marginals(self, grid: Array) -> tuple[Array, Array]:
        """The variance is the members' average variance plus the variance of their means."""
        found = [(weight, *posterior.marginals(grid)) for weight, posterior in self._mixture()]
        weights, means, variances = map(np.array, zip(*found, strict=True))
        mean = weights @ means
        return mean, weights @ variances + weights @ (means - mean) ** 2

    def joint(self, grid: Array) -> tuple[Array, Array]:
        mean, total = self.marginals(grid)[0], np.zeros((len(grid), len(grid)))
        for weight, posterior in self._mixture():
            own_mean, covariance = posterior.joint(grid)
            total += weight * (covariance + np.outer(own_mean - mean, own_mean - mean))
        return mean, total

    def sample(self, grid: ArrayLike, count: int = 1, seed: int = 0) -> Array:
        """(count, m) draws of f. Each has hyperparameters of its own, drawn by their weights."""
        grid, count = self.inputs("grid", grid), whole("count", count)
        uniform = np.random.default_rng([whole("seed", seed), 1]).random(count)
        chosen = np.searchsorted(np.cumsum(self.weights)[:-1], uniform)
        draws = np.empty((count, len(grid)))
        for i in set(chosen.tolist()):
            own = self._posterior(i).sample(grid, count, seed)
            draws[chosen == i] = own[chosen == i]
        return draws


def _checked(gp: GP, priors: Priors) -> tuple[Array, Array]:
    """The priors' means and standard deviations, in logarithms."""
    if not isinstance(priors, Mapping) or len(priors) not in COUNTS:
        raise ValueError(f"priors must name one to three parameters, for a grid, not {priors!r}")
    for name, given in priors.items():
        if name not in gp.parameters:
            raise ValueError(f"priors names {name!r}; the parameters are {list(gp.parameters)}")
        pair = finite(f"priors for {name}", given)
        if pair.shape != (2,) or pair.min() <= 0 or pair[1] > 10:
            wanted = "a positive median, and a spread above 0 and at most 10"
            raise ValueError(f"priors for {name} must be {wanted}, not {pair}")
    medians, spreads = np.array(list(priors.values()), dtype=float).T
    return np.log(medians), spreads


def _next_box(axes: Array, matters: ArrayLike) -> tuple[Array, Array, bool]:
    """The corners of a box round the points that matter, and whether the present one will do."""
    last, where = axes.shape[1] - 1, np.argwhere(matters)
    first, final, step = where.min(axis=0), where.max(axis=0), axes[:, 1] - axes[:, 0]
    # Where they reach an edge there may be more beyond it, so that side moves out.
    below = np.where(first == 0, -last, first - 1)
    above = np.where(final == last, 2 * last, final + 1)
    settled = (first > 0) & (final < last) & (above - below >= 0.6 * last)
    low = np.where(settled, axes[:, 0], axes[:, 0] + below * step)
    high = np.where(settled, axes[:, -1], axes[:, 0] + above * step)
    return low, high, bool(settled.all())
