"""Approximations for many points: O(nm²) time, and no n×n matrix.

Each one replaces the kernel by m basis functions, k(x, x′) ≈ φ(x)·φ(x′), which turns the GP into
Bayesian linear regression with weights w ~ N(0, I). They differ in φ, and in what they do about the
variance that φ leaves out.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Self

import numpy as np

from ._checks import Array, observations, points, room_for, whole
from ._linalg import JITTERS, cholesky, mean_variance, solve_lower, try_cholesky
from .features import RandomFeatures
from .gp import GP, Belief, blocks

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

__all__ = ["FITC", "RFF", "VFE"]


class _BasisModel(Belief):
    """Bayesian linear regression on `_basis`. `jitter` is the most variance added to anything."""

    log_marginal_likelihood: float
    jitter = 0.0

    @abstractmethod
    def _basis(self, x: Array) -> Array:
        """φ(x), as (m, n)."""

    def _regress(
        self, x: Array, y: Array, m: int, missed_is_noise: bool = False
    ) -> Iterator[float]:
        """Learn the weights a block of rows at a time, and yield the share done."""
        prior = self.gp.kernel._diagonal(x) if len(x) else np.empty(0)
        noise = max(self.gp.noise**2, JITTERS[0] * mean_variance(prior))
        self.jitter = max(self.jitter, noise - self.gp.noise**2)
        precision, projection = np.eye(m), np.zeros(m)  # I + ΦΛ⁻¹Φᵀ and ΦΛ⁻¹y; Λ is the noise
        misfit = total_missed = 0.0
        for rows in blocks(len(y)):
            phi = self._basis(x[rows])
            missed = np.maximum(prior[rows] - np.einsum("ij,ij->j", phi, phi), 0)
            std = np.sqrt(noise + missed_is_noise * missed)
            phi /= std
            residual = (y[rows] - self.gp.mean) / std
            precision += phi @ phi.T
            projection += phi @ residual
            misfit += residual @ residual + 2 * np.log(std).sum()
            total_missed += missed.sum()
            yield rows.start / len(y)
        factor = try_cholesky(precision, 0.0)  # only rounding, with next to no noise, can fail it
        self._factor = cholesky(precision)[0] if factor is None else factor
        self._whitened = solve_lower(self._factor, projection)
        # Woodbury's identity and the determinant lemma give the n×n terms from the m×m ones.
        misfit += 2 * np.log(self._factor.diagonal()).sum() - self._whitened @ self._whitened
        self.log_marginal_likelihood = -0.5 * float(misfit + len(y) * math.log(2 * math.pi))
        self._noise, self._missed = noise, float(total_missed)  # both are variances

    def _marginals(self, grid: Array) -> tuple[Array, Array]:
        phi = self._basis(grid)
        v = solve_lower(self._factor, phi)
        missed = self.gp.kernel._diagonal(grid) - np.einsum("ij,ij->j", phi, phi)
        return self.gp.mean + self._whitened @ v, missed + np.einsum("ij,ij->j", v, v)

    def _joint(self, grid: Array) -> tuple[Array, Array]:
        phi = self._basis(grid)
        v = solve_lower(self._factor, phi)
        missed = self.gp.kernel._matrix(grid, grid) - phi.T @ phi
        return self.gp.mean + self._whitened @ v, missed + v.T @ v


class _InducingModel(_BasisModel):
    """φ(x) = L⁻¹k(z, x), for inducing points z with L Lᵀ = k(z, z)."""

    def __init__(self, gp: GP, x: ArrayLike, y: ArrayLike, inducing: int | ArrayLike = 200) -> None:
        list(self._build(gp, x, y, inducing))

    @classmethod
    def in_steps(
        cls, gp: GP, x: ArrayLike, y: ArrayLike, inducing: int | ArrayLike = 200
    ) -> Generator[float, None, Self]:
        """The same model, for a program with one thread: yields the share done, then returns it."""
        model = cls.__new__(cls)
        yield from model._build(gp, x, y, inducing)
        return model

    def _build(
        self, gp: GP, x: ArrayLike, y: ArrayLike, inducing: int | ArrayLike
    ) -> Iterator[float]:
        self.gp = gp
        x, y = observations(x, y)
        self._dimensions = x.shape[1] if len(x) else None
        remedy = "Use fewer inducing points."
        if np.isscalar(inducing):
            count = min(whole("inducing", inducing, least=1), len(x))
            room_for(count, 6, remedy)
            self.inducing = _spread_out(x, count)
        else:
            self.inducing = points("inducing", inducing, self._dimensions)
            room_for(len(self.inducing), 6, remedy)
        self.inducing.setflags(write=False)
        self._lower, self.jitter = cholesky(self._cross(self.inducing))
        yield from self._learn(x, y)

    @abstractmethod
    def _learn(self, x: Array, y: Array) -> Iterator[float]: ...

    def _cross(self, x: Array) -> Array:
        if not len(self.inducing):
            return np.empty((0, len(x)))
        return self.gp.kernel._matrix(self.inducing, points("grid", x, self.inducing.shape[1]))

    def _basis(self, x: Array) -> Array:
        return solve_lower(self._lower, self._cross(x))


class FITC(_InducingModel):
    """Snelson and Ghahramani (2006): what the inducing points miss at xᵢ is extra noise on yᵢ.

    `inducing` is their (m, d) positions, or how many to pick from x, spread out.
    """

    def _learn(self, x: Array, y: Array) -> Iterator[float]:
        return self._regress(x, y, len(self.inducing), missed_is_noise=True)


class VFE(_InducingModel):
    """Titsias (2009): what the inducing points miss is charged to the likelihood.

    `inducing` is as for FITC. `log_marginal_likelihood` is a lower bound on the exact one.
    """

    def _learn(self, x: Array, y: Array) -> Iterator[float]:
        yield from self._regress(x, y, len(self.inducing))
        self.log_marginal_likelihood -= self._missed / self._noise / 2

    def leave_one_out(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        """For rows that the model was given: mean and std of each y, predicted from all others."""
        x, y = observations(x, y, self._dimensions)
        mean, variance = self._marginals(x)
        of_weights = np.square(solve_lower(self._factor, self._basis(x))).sum(axis=0)
        kept = np.maximum(1 - of_weights / self._noise, 1e-12)  # 1 − the row's leverage
        missed = np.maximum(variance - of_weights, 0)
        return y - (y - mean) / kept, np.sqrt(self._noise / kept + missed)


class RFF(_BasisModel):
    """Regression on `count` random Fourier features. `gp.kernel` is the `RandomFeatures` used."""

    def __init__(self, gp: GP, x: ArrayLike, y: ArrayLike, count: int = 200, seed: int = 0) -> None:
        self._features = RandomFeatures(gp.kernel, count, seed)
        self.gp = replace(gp, kernel=self._features)
        x, y = observations(x, y)
        self._dimensions = x.shape[1] if len(x) else None
        room_for(self._features.count, 4, "Lower count.")
        list(self._regress(x, y, self._features.count))

    def _basis(self, x: Array) -> Array:
        return self._features.features(x).T


def _spread_out(x: Array, count: int) -> Array:
    """Up to `count` distinct rows of x, each the farthest from those before it."""
    if not count:
        return x[:0]
    span = np.ptp(x, axis=0)
    unit = ((x - x.min(axis=0)) / np.where(span > 0, span, 1)).T.copy()
    chosen: list[int] = []
    distance = np.full(len(x), np.inf)
    while len(chosen) < count and distance[farthest := int(distance.argmax())] > 0:
        chosen.append(farthest)
        gaps = unit - unit[:, [farthest]]
        np.minimum(distance, np.einsum("ij,ij->j", gaps, gaps), out=distance)
    return x[chosen]
