"""Where to evaluate next, and whether the cheap function or the true one, under `Fidelity`."""

from __future__ import annotations

import numpy as np

from .acquisition import expected_improvement
from .checks import Array, ArrayLike, finite, points
from .gp import Belief
from .kernels import Fidelity
from .linalg import blocks

__all__ = ["improvement_per_cost"]


def improvement_per_cost(
    model: Belief, candidates: ArrayLike, costs: ArrayLike, best: float | None = None
) -> Array:
    """(m, 2) scores for minimising, by candidate and level. Go where the score is greatest.

    A score is the true function's expected improvement at x, times the share of the true f(x)'s
    variance that the observation would remove, over the level's cost. Huang, Allen, Notz and Miller
    (2006) use the share's square root, which goes on buying cheap values that say almost nothing.

    `candidates` have no column of levels, and `costs` is (cheap, true). `best` defaults to the
    least mean of the true function at the inputs that have been tried at the true level.
    """
    if not isinstance(model, Belief):
        raise TypeError(f"model must be a posterior, such as gp.condition(x, y), not {model!r}")
    if not len(model.x) or model.x.shape[1] < 2 or not set(model.x[:, -1].tolist()) <= {0, 1}:
        raise ValueError("model must have observations, at inputs made by Fidelity.at(x, level)")
    candidates = points("candidates", candidates, model.x.shape[1] - 1)
    costs = finite("costs", costs)
    if costs.shape != (2,) or costs.min() <= 0:
        raise ValueError(f"costs must be two positive numbers, (cheap, true), not {costs}")
    if best is None:
        best = _best_mean(model)

    scores = np.empty((len(candidates), 2))
    for rows in blocks(len(candidates), 25):  # only each candidate's own two levels are compared
        x = candidates[rows]
        mean, covariance = model.joint(np.vstack([Fidelity.at(x, 0), Fidelity.at(x, 1)]))
        cheap, true = np.maximum(covariance.diagonal(), 0).reshape(2, -1)  # their variances
        improvement = expected_improvement(mean[len(x) :], np.sqrt(true), best)
        for level, variance, shared in (0, cheap, covariance.diagonal(len(x))), (1, true, true):
            both = (variance + model.gp.noise**2) * true
            share = np.divide(shared**2, both, out=np.zeros(len(x)), where=both > 0)  # correlation²
            scores[rows, level] = improvement * np.minimum(share, 1) / costs[level]
    return scores


def _best_mean(model: Belief) -> float:
    """Until the true function has been tried, the cheap one's inputs stand in."""
    tried = model.x[model.x[:, -1] == model.x[:, -1].max()]
    return float(model.predict(Fidelity.at(tried[:, :-1], 1))[0].min())
