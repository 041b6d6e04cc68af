"""Attention, kernel smoothing and a GP's mean, each as weights on the observed values.

Each function gives (m, n) weights, so that `weights @ y` is the prediction at m points.
"""

from __future__ import annotations

import numpy as np

from .checks import Array, ArrayLike, points, positive
from .gp import Posterior
from .linalg import solve_lower, solve_transposed

__all__ = ["attention", "gp_weights", "smoothing_weights"]


def attention(queries: ArrayLike, keys: ArrayLike) -> Array:
    """softmax(q·k) over the keys, for each query. Any scaling is left to the queries."""
    keys = points("keys", keys)
    if not len(keys):
        raise ValueError("keys must hold at least one point")
    scores = points("queries", queries, keys.shape[1]) @ keys.T
    weights = np.exp(scores - scores.max(axis=1, keepdims=True))
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def smoothing_weights(grid: ArrayLike, x: ArrayLike, lengthscale: float) -> Array:
    """k(x*, xᵢ) / Σⱼ k(x*, xⱼ) for an RBF kernel: the smoother of Nadaraya and Watson (1964).

    It is attention with the query (x*, 1) and the keys (xᵢ, −|xᵢ|²/2), in units of ℓ.
    """
    x = points("x", x) / positive("lengthscale", lengthscale)
    grid = points("grid", grid, x.shape[1]) / lengthscale
    queries = np.column_stack([grid, np.ones(len(grid))])
    return attention(queries, np.column_stack([x, -np.sum(x**2, axis=1) / 2]))


def gp_weights(posterior: Posterior, grid: ArrayLike) -> Array:
    """k*ᵀ K_y⁻¹. They act on y less the prior's mean, and may be negative or sum to less than 1."""
    lower, k = posterior.cholesky, posterior.gp.kernel(grid, posterior.x)
    return solve_transposed(lower, solve_lower(lower, k.T)).T  # K_y⁻¹ = L⁻ᵀL⁻¹
