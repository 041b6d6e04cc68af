"""The Gaussian process: a prior, and the exact posterior that data turn it into.

The posterior follows Algorithm 2.1 of Rasmussen and Williams, Gaussian Processes for Machine
Learning. Inputs are (n,) or (n, d); a grid is (m,) or (m, d).
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from . import checks
from ._draws import draw, normals
from .checks import Array, ArrayLike
from .kernels import Kernel, Sum
from .kernels.parameters import KINDS
from .linalg import blocks, cholesky, solve_lower, solve_transposed

__all__ = ["GP", "Belief", "Posterior"]

USE_SPARSE = "Use a sparse model: gp_core.sparse.VFE(gp, x, y, inducing=200)."


@dataclass(frozen=True)
class GP:
    """The prior f ~ GP(mean, kernel), observed as y = f(x) + ε with ε ~ N(0, noise²).

    `mean` is a number, or a function that gives the (n,) means at (n, d) inputs.
    """

    kernel: Kernel
    noise: float = 0.1
    mean: float | Callable[[Array], ArrayLike] = 0.0

    def __post_init__(self) -> None:
        if not isinstance(self.kernel, Kernel):
            raise TypeError(f"kernel must be a kernel such as RBF(), not {self.kernel!r}")
        noise = checks.number("noise", self.noise, least=0)
        object.__setattr__(self, "noise", checks.positive("noise", noise) if noise else 0.0)
        if not callable(self.mean):
            object.__setattr__(self, "mean", checks.number("mean", self.mean))

    @property
    def parameters(self) -> dict[str, float]:
        """What `fit` can change, by name: "lengthscale", "lengthscale[1]", "0.period", "noise"."""
        if "noise" in (of_kernel := self.kernel.parameters):
            raise ValueError("noise is the GP's own parameter: give the kernel's another name")
        return {**of_kernel, "noise": self.noise}

    @property
    def kinds(self) -> dict[str, str]:
        """What each of `parameters` is: one of the kernel's kinds, or "noise"."""
        return {**self.kernel.kinds, "noise": "noise"}

    def parameters_of(self, *kinds: str) -> dict[str, float]:
        """Those of `parameters` that are of these kinds."""
        if unknown := [kind for kind in kinds if kind not in (*KINDS, "noise")]:
            raise ValueError(f"a kind must be one of {(*KINDS, 'noise')}, not {unknown[0]!r}")
        kind_of = self.kinds
        return {name: value for name, value in self.parameters.items() if kind_of[name] in kinds}

    def with_parameters(self, values: Mapping[str, float]) -> GP:
        """A copy in which some of `parameters`, given by their full names, have new values."""
        merged = iter(checks.updated("values", self.parameters, values).values())
        return GP(self.kernel._with(merged), next(merged), self.mean)

    def mean_at(self, x: ArrayLike) -> Array:
        """The prior's (n,) means."""
        x = checks.points("x", x)
        if not callable(self.mean):
            return np.full(len(x), self.mean)
        values = checks.finite("mean(x)", self.mean(x) if len(x) else 0)
        if values.shape not in ((), (len(x),), (len(x), 1)):
            raise ValueError(f"mean(x) must have shape ({len(x)},) here, not {values.shape}")
        return np.zeros(len(x)) + values.reshape(-1)

    def condition(self, x: ArrayLike, y: ArrayLike, errors: ArrayLike | None = None) -> Posterior:
        """The posterior after seeing y at x. There may be no points.

        `errors` is each y's own standard deviation, on top of `noise`.
        """
        return Posterior(self, x, y, errors)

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
    """The log marginal likelihood is the sum of these. K_y includes the noise and any jitter."""

    data_fit: float  # −½ yᵀK_y⁻¹y
    complexity: float  # −½ log|K_y|
    constant: float  # −(n/2) log 2π


class Belief(ABC):
    """A posterior, exact or approximate: a Gaussian over f on any grid.

    A subclass gives `marginals` and `joint`, and has all the other methods from them.
    """

    def __init__(self, gp: GP, x: ArrayLike, y: ArrayLike, errors: ArrayLike | None = None) -> None:
        if not isinstance(gp, GP):
            raise TypeError(f"gp must be a GP, such as GP(RBF()), not {gp!r}")
        self.gp, self._columns = gp, checks.column_names(x)
        self.x, self.y, self.errors = checks.observations(x, y, errors)
        self.x.flags.writeable = self.y.flags.writeable = self.errors.flags.writeable = False

    @abstractmethod
    def marginals(self, grid: Array) -> tuple[Array, Array]:
        """The mean (m,) and variance (m,) of f on a checked (m, d) grid."""

    @abstractmethod
    def joint(self, grid: Array) -> tuple[Array, Array]:
        """The mean (m,) and covariance (m, m) of f on a checked (m, d) grid."""

    def inputs(self, name: str, value: ArrayLike) -> Array:
        """An argument as (m, d) points, checked against the columns of the observations."""
        return checks.points(name, value, self.x.shape[1] if len(self.x) else None, self._columns)

    def predict(self, grid: ArrayLike) -> tuple[Array, Array]:
        """Mean and standard deviation of f, each (m,). For a new y, add noise² to the variance."""
        grid = self.inputs("grid", grid)
        mean, variance = np.empty(len(grid)), np.empty(len(grid))
        for rows in blocks(len(grid)):
            mean[rows], variance[rows] = self.marginals(grid[rows])
        return mean, np.sqrt(np.maximum(variance, 0))  # rounding can take it just below zero

    def covariance(self, grid: ArrayLike) -> Array:
        """The (m, m) covariance of f."""
        _, covariance = self.joint(self._joint_grid(grid))
        np.fill_diagonal(covariance, np.maximum(covariance.diagonal(), 0))
        return covariance

    def sample(self, grid: ArrayLike, count: int = 1, seed: int = 0) -> Array:
        """(count, m) draws of f.

        The seed alone fixes the normals behind them, so a curve deforms smoothly as the model
        changes, and stays as it is when `count` grows or points are appended to the grid.
        """
        grid = self._joint_grid(grid)
        z = normals(checks.whole("count", count), len(grid), checks.whole("seed", seed))
        return draw(*self.joint(grid), self.gp.kernel.diagonal(grid), z) if z.size else z.copy()

    def z_scores(self, x: ArrayLike, y: ArrayLike) -> Array:
        """How many standard deviations, noise included, each held-out y lies above the mean."""
        x, y, _ = checks.observations(self.inputs("x", x), y)
        mean, std = self.predict(x)
        spread = np.hypot(std, self.gp.noise)  # √(σ² + σ_n²)
        return (y - mean) / np.maximum(spread, 1e-150)

    def coverage(self, x: ArrayLike, y: ArrayLike, levels: ArrayLike = 0.95) -> Array:
        """For each level, the share of held-out y inside the central band of that level."""
        z, levels = self.z_scores(x, y), checks.finite("levels", levels)
        if not len(z):
            raise ValueError("x and y must hold at least one point to measure coverage on")
        if ((levels < 0) | (levels > 1)).any():
            raise ValueError(f"levels must be between 0 and 1, not {levels}")
        # A band that reaches z standard deviations to either side has the level erf(z/√2).
        needed = np.array([math.erf(abs(each) / math.sqrt(2)) for each in z])
        inside = np.greater_equal.outer(levels, needed)
        return np.asarray(inside.mean(axis=-1))

    def _joint_grid(self, grid: ArrayLike) -> Array:
        grid = self.inputs("grid", grid)
        checks.room_for(len(grid), 5, "Use a smaller grid, or `predict`, which needs less.")
        return grid


class Posterior(Belief):
    """A GP given data, from `GP.condition`. Its arrays are read-only.

    `jitter` is a variance, and zero unless K_y is singular, or nearly so, without it.
    """

    _last: tuple[bytes, Array, Array] | None = None

    def __init__(self, gp: GP, x: ArrayLike, y: ArrayLike, errors: ArrayLike | None = None) -> None:
        super().__init__(gp, x, y, errors)
        checks.room_for(len(self.y), 5, USE_SPARSE)

        # L Lᵀ = K_y = K + σ_n² I
        self.cholesky, self.jitter = cholesky(gp.kernel(self.x), gp.noise**2 + self.errors**2)
        # α = K_y⁻¹ y, in two passes: with L, and then with Lᵀ
        first_pass = solve_lower(self.cholesky, self.y - gp.mean_at(self.x))
        self.alpha = solve_transposed(self.cholesky, first_pass)
        self.cholesky.flags.writeable = self.alpha.flags.writeable = False

        self.terms = Terms(  # of the log marginal likelihood
            data_fit=-float(first_pass @ first_pass) / 2,
            complexity=-float(np.log(self.cholesky.diagonal()).sum()),
            constant=-len(self.y) / 2 * math.log(2 * math.pi),
        )
        self.log_marginal_likelihood: float = sum(self.terms)

    def marginals(self, grid: Array) -> tuple[Array, Array]:
        """μ = k*ᵀα and σ² = k(x*, x*) − vᵀv, for each point x* of the grid."""
        k_star, v = self._solve(grid)  # v = L⁻¹k*, with a column for each point
        mean = self.gp.mean_at(grid) + k_star.T @ self.alpha
        variance = self.gp.kernel.diagonal(grid) - np.sum(v**2, axis=0)
        return mean, variance

    def joint(self, grid: Array) -> tuple[Array, Array]:
        k_star, v = self._solve(grid)
        return self.gp.mean_at(grid) + k_star.T @ self.alpha, self.gp.kernel(grid) - v.T @ v

    def _solve(self, grid: Array) -> tuple[Array, Array]:
        """k* and v. A plot predicts and samples on one grid, so the last grid's are kept."""
        key, last = repr(grid.shape).encode() + grid.tobytes(), self._last
        if last is None or last[0] != key:
            k_star = self.gp.kernel(self.x, grid)
            self._last = last = key, k_star, solve_lower(self.cholesky, k_star)
        return last[1:]

    def components(self, grid: ArrayLike) -> list[tuple[Array, Array]]:
        """(mean, std) of each function in a sum kernel. The means leave out `gp.mean`."""
        grid, kernel, found = self.inputs("grid", grid), self.gp.kernel, []
        for part in kernel.parts if isinstance(kernel, Sum) else (kernel,):
            k_star = part(self.x, grid)
            variance = part.diagonal(grid) - np.sum(solve_lower(self.cholesky, k_star) ** 2, axis=0)
            found.append((k_star.T @ self.alpha, np.sqrt(np.maximum(variance, 0))))
        return found

    def leave_one_out(self) -> tuple[Array, Array]:
        """Mean and std of each yᵢ, noise included, predicted from all the others."""
        l_inverse = solve_lower(self.cholesky, np.eye(len(self.y)))
        precision = np.sum(l_inverse**2, axis=0)  # the diagonal of K_y⁻¹
        return self.y - self.alpha / precision, 1 / np.sqrt(precision)
