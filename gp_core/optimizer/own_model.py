"""A model that the user gives, which may be any `Belief`. It loads only when there is one."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ..checks import Array
from ..fitting import Fit
from ..gp import GP, Belief
from ..linalg import blocks, cholesky, solve_lower
from ..modelling import Model


def model_from(model: Callable[[Array, Array], Any], x: Array, y: Array) -> Model:
    """What `model` makes of the evaluations. It gets copies, which it may change."""
    made = model(x.copy(), y.copy())
    if isinstance(made, Model):
        return made
    if isinstance(made, Fit):
        made = made.gp
    if isinstance(made, GP):
        return Model(made.condition(x, y))
    if not isinstance(made, Belief):
        raise TypeError(
            "model must return a Belief, a GP, or the result of fit or default_model, "
            f"not a {type(made).__name__}"
        )
    return Model(made)


class Knowing(Belief):
    """Any belief, once it also knows f at some points. This is Gaussian conditioning once more."""

    def __init__(self, before: Belief, x: Array, f: Array) -> None:
        errors = np.append(before.errors, np.zeros(len(x)))
        super().__init__(before.gp, np.vstack([before.x, x]), np.append(before.y, f), errors)
        self.before, self.known = before, x
        mean, covariance = before.joint(x)
        floor = 1e-10 * before.gp.kernel.diagonal(x)  # rounding error goes by the prior's variance
        self.lower, self.jitter = cholesky(covariance, floor)
        self.surprise = solve_lower(self.lower, f - mean)

    def _earlier(self, grid: Array) -> tuple[Array, Array, Array]:
        """The earlier mean and covariance, and v = L⁻¹ cov(known, grid)."""
        mean, covariance = self.before.joint(np.vstack([self.known, grid]))
        n = len(self.known)
        return mean[n:], covariance[n:, n:], solve_lower(self.lower, covariance[:n, n:])

    def carry(self, grid: Array) -> Array:
        """v, which carries a surprise at the known points over to the grid."""
        return self._earlier(grid)[2]

    def joint(self, grid: Array) -> tuple[Array, Array]:
        mean, covariance, v = self._earlier(grid)
        return mean + v.T @ self.surprise, covariance - v.T @ v

    def marginals(self, grid: Array) -> tuple[Array, Array]:
        mean, variance = np.empty(len(grid)), np.empty(len(grid))
        for rows in blocks(len(grid), 128):
            mean[rows], covariance = self.joint(grid[rows])
            variance[rows] = covariance.diagonal()
        return mean, variance
