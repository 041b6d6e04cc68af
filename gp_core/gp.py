"""The Gaussian process: a prior, and the exact posterior that data turn it into.

"Line n" is a line of Algorithm 2.1 in Rasmussen and Williams, Gaussian Processes for Machine
Learning. Inputs are (n,) or (n, d); a grid is (m,) or (m, d).
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ._checks import Array, finite, number, observations, points, positive, room_for, whole
from ._linalg import cholesky, draw, normals, solve_lower, solve_transposed
from .kernels import Kernel, Sum

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

__all__ = ["GP", "Posterior"]

USE_SPARSE = "Use a sparse model: gp_core.sparse.VFE(gp, x, y, inducing=200)."


@dataclass(frozen=True)
class GP:
    """The prior f ~ GP(mean, kernel), observed as y = f(x) + ε with ε ~ N(0, noise²)."""

    kernel: Kernel
    noise: float = 0.1
    mean: float = 0.0

    def __post_init__(self) -> None:
        if not isinstance(self.kernel, Kernel):
            raise TypeError(f"kernel must be a kernel such as RBF(), not {self.kernel!r}")
        noise = number("noise", self.noise, least=0)
        object.__setattr__(self, "noise", noise and positive("noise", noise))
        object.__setattr__(self, "mean", number("mean", self.mean))

    @property
    def parameters(self) -> dict[str, float]:
        """What `fit` can change, by name: "lengthscale", "lengthscale[1]", "0.period", "noise"."""
        return {**self.kernel._parameters(), "noise": self.noise}

    def condition(self, x: ArrayLike, y: ArrayLike) -> Posterior:
        """The posterior after seeing y at x. There may be no points."""
        return Posterior(self, x, y)

    def predict(self, grid: ArrayLike) -> tuple[Array, Array]:
        """The prior's mean and standard deviation of f, each (m,)."""
        return self.condition([], []).predict(grid)

    def covariance(self, grid: ArrayLike) -> Array:
        """The prior's (m, m) covariance of f."""
        return self.condition([], []).covariance(grid)

    def sample(self, grid: ArrayLike, count: int = 1, seed: int = 0) -> Array:
        """(count, m) draws of f from the prior, from the same normals as `Posterior.sample`."""
        return self.condition([], []).sample(grid, count, seed)


class Terms(NamedTuple):
    """The log marginal likelihood is the sum of these. K includes the noise and any jitter."""

    data_fit: float  # −½ yᵀK⁻¹y
    complexity: float  # −½ log|K|
    constant: float  # −(n/2) log 2π


class Belief(ABC):
    """What exact and approximate posteriors have in common: a Gaussian over f on any grid."""

    gp: GP
    _dimensions: int | None

    @abstractmethod
    def _marginals(self, grid: Array) -> tuple[Array, Array]:
        """Mean (m,) and variance (m,)."""

    @abstractmethod
    def _joint(self, grid: Array) -> tuple[Array, Array]:
        """Mean (m,) and covariance (m, m)."""

    def predict(self, grid: ArrayLike) -> tuple[Array, Array]:
        """Mean and standard deviation of f, each (m,). For a new y, add noise² to the variance."""
        grid = points("grid", grid, self._dimensions)
        mean, variance = np.empty(len(grid)), np.empty(len(grid))
        for rows in blocks(len(grid)):
            mean[rows], variance[rows] = self._marginals(grid[rows])
        return mean, np.sqrt(np.maximum(variance, 0))  # rounding can take it just below zero

    def covariance(self, grid: ArrayLike) -> Array:
        """The (m, m) covariance of f."""
        _, covariance = self._joint(self._joint_grid(grid))
        np.fill_diagonal(covariance, np.maximum(covariance.diagonal(), 0))
        return covariance

    def sample(self, grid: ArrayLike, count: int = 1, seed: int = 0) -> Array:
        """(count, m) draws of f.

        The seed alone fixes the normals behind them, so a curve deforms smoothly as the model
        changes, and stays as it is when `count` grows or points are appended to the grid.
        """
        grid = self._joint_grid(grid)
        z = normals(whole("count", count), len(grid), whole("seed", seed))
        return draw(*self._joint(grid), self.gp.kernel._diagonal(grid), z) if z.size else z.copy()

    def coverage(self, x: ArrayLike, y: ArrayLike, levels: ArrayLike = 0.95) -> Array:
        """For each level, the share of held-out y inside the central interval of that level."""
        x, y = observations(x, y, self._dimensions)
        levels = finite("levels", levels)
        if not len(y):
            raise ValueError("x and y must hold at least one point to measure coverage on")
        if ((levels < 0) | (levels > 1)).any():
            raise ValueError(f"levels must be between 0 and 1, not {levels}")
        mean, std = self.predict(x)
        z = np.abs(y - mean) / np.maximum(np.hypot(std, self.gp.noise), 1e-150)
        needed = np.array([math.erf(each / math.sqrt(2)) for each in z])  # to just reach each y
        return np.asarray((needed <= levels[..., None]).mean(axis=-1))

    def _joint_grid(self, grid: ArrayLike) -> Array:
        grid = points("grid", grid, self._dimensions)
        room_for(len(grid), 5, "Use a smaller grid, or `predict`, which needs no such matrix.")
        return grid


def blocks(n: int, size: int = 2000) -> list[slice]:
    """Slices that cover n rows, so that memory does not grow with n.

    The size is no power of two: rows of such a length evict each other from a processor's cache.
    """
    return [slice(start, start + size) for start in range(0, n, size)]


class Posterior(Belief):
    """A GP given data, from `GP.condition`. Its arrays are read-only.

    `cholesky` is L, with L Lᵀ = k(x, x) + (noise² + jitter) I. `jitter` is a variance, and zero
    unless that matrix is singular, or nearly so, without it.
    """

    def __init__(self, gp: GP, x: ArrayLike, y: ArrayLike) -> None:
        self.gp = gp
        self.x, self.y = observations(x, y)
        n = len(self.y)
        self._dimensions = self.x.shape[1] if n else None
        room_for(n, 5, USE_SPARSE)
        k = self._cross(gp.kernel, self.x)
        self.cholesky, self.jitter = cholesky(k, gp.noise**2)  # line 2
        self._whitened = solve_lower(self.cholesky, self.y - gp.mean)  # L⁻¹y
        self._last: tuple[object, Array] = None, np.empty(0)
        self.terms = Terms(  # line 7
            data_fit=-0.5 * float(self._whitened @ self._whitened),
            complexity=-float(np.log(self.cholesky.diagonal()).sum()),
            constant=-0.5 * n * math.log(2 * math.pi),
        )
        self.log_marginal_likelihood: float = sum(self.terms)
        for array in (self.x, self.y, self.cholesky):
            array.setflags(write=False)

    @cached_property
    def alpha(self) -> Array:
        """α = K⁻¹(y − mean), so that the posterior mean is mean + Σᵢ αᵢ k(xᵢ, ·). Line 3."""
        alpha = solve_transposed(self.cholesky, self._whitened)
        alpha.setflags(write=False)
        return alpha

    def components(self, grid: ArrayLike) -> list[tuple[Array, Array]]:
        """(mean, std) of each function in a sum kernel. With `gp.mean`, the means add up to f's."""
        grid, kernel = points("grid", grid, self._dimensions), self.gp.kernel
        parts = kernel.parts if isinstance(kernel, Sum) else (kernel,)
        moments = [self._component(part, grid) for part in parts]
        return [(mean, np.sqrt(np.maximum(variance, 0))) for mean, variance in moments]

    def leave_one_out(self) -> tuple[Array, Array]:
        """Mean and std of each yᵢ, noise included, predicted from the others (equation 5.12)."""
        precision = np.square(solve_lower(self.cholesky, np.eye(len(self.y)))).sum(axis=0)
        return self.y - self.alpha / precision, 1 / np.sqrt(precision)

    def _cross(self, kernel: Kernel, grid: Array) -> Array:
        """k*, (n, m). With no data there is no number of dimensions for the grid to match."""
        return kernel._matrix(self.x, grid) if len(self.x) else np.empty((0, len(grid)))

    def _explained(self, kernel: Kernel, grid: Array) -> Array:
        """v = L⁻¹k* (line 5). The data take vᵀv off the prior's covariance."""
        key, (last_key, v) = (kernel, grid.shape, grid.tobytes()), self._last
        if key != last_key:  # a plot predicts and samples on one grid, and needs only one solve
            v = solve_lower(self.cholesky, self._cross(kernel, grid))
            self._last = key, v
        return v

    def _component(self, kernel: Kernel, grid: Array) -> tuple[Array, Array]:
        v = self._explained(kernel, grid)
        mean = self._whitened @ v  # line 4: k*ᵀα = vᵀL⁻¹y
        return mean, kernel._diagonal(grid) - np.einsum("ij,ij->j", v, v)  # line 6

    def _marginals(self, grid: Array) -> tuple[Array, Array]:
        mean, variance = self._component(self.gp.kernel, grid)
        return self.gp.mean + mean, variance

    def _joint(self, grid: Array) -> tuple[Array, Array]:
        v = self._explained(self.gp.kernel, grid)
        covariance = self.gp.kernel._matrix(grid, grid)
        covariance -= v.T @ v
        return self.gp.mean + self._whitened @ v, covariance
