"""Each acquisition as a score of points, which is greatest where the optimiser should go."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from .. import acquisition as acq
from ..checks import Array
from ..gp import Belief, Posterior
from ..linalg import blocks, solve_lower

Acquisition: TypeAlias = Callable[[Array, Array, float], Any]
"""A user's function of the mean, the standard deviation and the best value, for minimising."""

DRAWS = 64
"""How many outcomes of the pending points q-EI averages over."""
DISCOUNT_POWER = 2
"""Under noise, EI is discounted this many times over, since other steps measure the best guess."""
MINIMA = 32
"""How many draws of the least value the entropy search averages over."""


@dataclass(frozen=True)
class Situation:
    """All that a score depends on. Points are as the model sees them."""

    posterior: Belief
    sign: float
    """sign·y is what is minimised."""
    best: float
    """The value of sign·y to beat."""
    pending: Array
    kappa: float
    xi: float
    seed: int
    noise: float = 0.0
    """The noise for which expected improvement is discounted."""
    scatter: Callable[[], Array] | None = None
    """Gives points from all over the allowed region, with the best one so far among them."""

    @cached_property
    def believer(self) -> Belief:
        """The "kriging believer": the model if the pending points turned out as it predicts."""
        if not len(self.pending):
            return self.posterior
        return with_exact_values(
            self.posterior, self.pending, self.posterior.predict(self.pending)[0]
        )

    @cached_property
    def believed_best(self) -> float:
        believed = self.sign * self.believer.y[len(self.posterior.y) :]
        return float(believed.min(initial=self.best))

    @cached_property
    def minima(self) -> Array:
        """Draws of the least value of sign·f."""
        x = self.scatter() if self.scatter else self.posterior.x
        draws = self.sign * self.believer.sample(x, MINIMA, self.seed)
        return np.minimum(draws.min(axis=1), self.believed_best)

    def moments(self, x: Array) -> tuple[Array, Array]:
        mean, std = self.believer.predict(x)
        return self.sign * mean, std


Rule: TypeAlias = Callable[[Situation, Array], Array]
"""The (m,) scores of (m, d) points."""


def with_exact_values(posterior: Belief, x: Array, f: Array) -> Belief:
    """The model that also knows f at x without noise, and so gains nothing by going there."""
    if not isinstance(posterior, Posterior):
        from .own_model import Knowing

        return Knowing(posterior, x, f)
    errors = np.append(np.hypot(posterior.errors, posterior.gp.noise), np.zeros(len(x)))
    exact = replace(posterior.gp, noise=0.0)
    return exact.condition(np.vstack([posterior.x, x]), np.append(posterior.y, f), errors)


def log_discount(std: Array, noise: float) -> Array:
    """log(1 − σ_n / √(σ² + σ_n²)), the factor in the augmented EI of Huang and others (2006).

    Where f is already known better than one measurement could tell it, another adds little.
    """
    if not noise:
        return np.zeros(len(std))
    total = np.hypot(std, noise)
    return np.log(np.maximum(std**2 / (total * (total + noise)), 1e-300))


def _expected_improvement(now: Situation, x: Array) -> Array:
    mean, std = now.moments(x)
    log_ei = acq.log_expected_improvement(mean, std, now.believed_best, now.xi)
    return log_ei + DISCOUNT_POWER * log_discount(std, now.noise)


def _probability_of_improvement(now: Situation, x: Array) -> Array:
    return acq.log_probability_of_improvement(*now.moments(x), now.believed_best, now.xi)


def _confidence_bound(now: Situation, x: Array) -> Array:
    return -acq.lower_confidence_bound(*now.moments(x), now.kappa)


def _variance(now: Situation, x: Array) -> Array:
    return acq.variance(now.moments(x)[1])


def _thompson(now: Situation, x: Array) -> Array:
    return -now.sign * acq.thompson(now.believer, x, now.seed)


def _knowledge_gradient(now: Situation, x: Array) -> Array:
    noise = math.sqrt(now.posterior.gp.noise**2 + getattr(now.believer, "jitter", 0.0))
    return acq.log_knowledge_gradient(now.moments(x)[0], now.believer.covariance(x), noise)


def _max_value_entropy(now: Situation, x: Array) -> Array:
    from ..entropy import max_value_entropy

    mean, std = now.moments(x)
    information = np.maximum(max_value_entropy(mean, std, now.minima), 1e-300)
    return np.log(information) + log_discount(std, now.noise)


def _pending_factors(model: Any, n: int) -> tuple[Array, Callable[[Array], Array]]:
    """A believer's L, where L Lᵀ = cov(pending), and the function L⁻¹ cov(pending, x)."""
    if not isinstance(model, Posterior):
        return model.lower, model.carry
    lower, kernel = model.cholesky, model.gp.kernel  # the pending points are its last rows
    return lower[n:, n:], lambda x: solve_lower(lower, kernel(model.x, x))[n:]


def _batch_improvement(now: Situation, x: Array) -> Array:
    """The logarithm of what x adds to the expected improvement of the pending points, jointly.

    Their outcomes are drawn, and given each draw the improvement at x has its usual formula.
    Adding the best point to a batch, one at a time, is how Wilson and others (2018) maximise q-EI.
    """
    if not len(now.pending):
        return _expected_improvement(now, x)
    model, n = now.believer, len(now.posterior.y)
    z = np.random.default_rng(now.seed).standard_normal((DRAWS // 2, len(now.pending)))
    z = np.vstack([z, -z])
    lower, carry = _pending_factors(model, n)
    outcomes = now.sign * model.y[n:] + z @ lower.T
    to_beat = outcomes.min(axis=1, initial=now.best - now.xi, keepdims=True)
    scores = np.empty(len(x))
    for rows in blocks(len(x)):
        mean, std = now.moments(x[rows])
        means = mean + z @ carry(x[rows]) - to_beat
        each = acq.log_expected_improvement(means, np.broadcast_to(std, means.shape), best=0.0)
        scores[rows] = np.logaddexp.reduce(each, axis=0) - math.log(DRAWS)
        scores[rows] += DISCOUNT_POWER * log_discount(std, now.noise)
    return scores


def lowest_mean(now: Situation, x: Array) -> Array:
    return -now.moments(x)[0]


def from_function(function: Acquisition) -> Rule:
    def score(now: Situation, x: Array) -> Array:
        scores = np.asarray(function(*now.moments(x), now.believed_best))
        if scores.shape != (len(x),) or scores.dtype.kind not in "fiub":
            raise ValueError(
                f"acquisition must give a number for each of its {len(x)} means, "
                f"not {scores.dtype} of shape {scores.shape}"
            )
        if len(x) and np.isnan(scores).all():
            raise ValueError("acquisition gave NaN for every point")
        # A formula such as z = (best − mean)/std gives NaN where nothing is left to learn.
        return np.where(np.isnan(scores), -np.inf, scores)

    return score


SCORES: dict[str, Rule] = {
    "ei": _expected_improvement,
    "ucb": _confidence_bound,
    "pi": _probability_of_improvement,
    "thompson": _thompson,
    "kg": _knowledge_gradient,
    "variance": _variance,
    "qei": _batch_improvement,
    "mes": _max_value_entropy,
}
JOINT: dict[Rule, int] = {_thompson: 256, _knowledge_gradient: 96}
"""These score a set of points together, so they choose among this many and are not polished."""
