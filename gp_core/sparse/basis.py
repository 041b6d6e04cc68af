"""What the sparse models share: Bayesian linear regression on m basis functions.

Each replaces the kernel by Q(x, x′) = φ(x)·φ(x′), which turns the GP into a regression with
weights w ~ N(0, I). They differ in φ, and in what they do about the variance that Q leaves out.
"""

from __future__ import annotations

import copy
import math
from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from ..checks import Array
from ..gp import Belief
from ..linalg import (
    blocks,
    factor_precision,
    noise_floor,
    solve_lower,
    solve_transposed,
)


class BasisModel(Belief):
    """`jitter` is the largest variance that was added to the noise or to the basis's matrix."""

    log_marginal_likelihood: float
    jitter = 0.0
    _sums: tuple[Array, Array, float, float]

    @abstractmethod
    def _basis(self, x: Array) -> Array:
        """φ(x), as (m, n)."""

    def _row_variance(self, noise: Array, missed: Array) -> Array:
        """The variance of each y about φ(x)·w. `noise` is σ_n², and `missed` is Kᵢᵢ − Qᵢᵢ."""
        return noise

    def _penalty(self, noise: Array, missed: Array) -> float:
        """What these rows take off the log marginal likelihood."""
        return 0.0

    def _noise(self, errors: Array) -> Array:
        return np.maximum(self.gp.noise**2 + errors**2, self._least_noise)

    def _regress(self, m: int, start: int = 0) -> Iterator[float]:
        """Learn the weights a block of rows at a time, and yield the share done.

        The rows before `start` are not read, for `_sums` has them already.
        """
        n = len(self.y)
        prior = self.gp.kernel.diagonal(self.x) if n else np.empty(0)
        self._least_noise = noise_floor(prior)
        least_error = float(self.errors.min()) if n else 0.0
        self.jitter = max(self.jitter, self._least_noise - self.gp.noise**2 - least_error**2)

        precision, projection = np.eye(m), np.zeros(m)  # I + ΦΛ⁻¹Φᵀ and ΦΛ⁻¹y; Λ is the noise
        misfit = penalty = 0.0
        if start:
            precision, projection, misfit, penalty = copy.deepcopy(self._sums)
        for block in blocks(n - start):
            rows = slice(start + block.start, start + block.stop)
            phi, noise = self._basis(self.x[rows]), self._noise(self.errors[rows])
            missed = np.maximum(prior[rows] - np.einsum("ij,ij->j", phi, phi), 0)
            std = np.sqrt(self._row_variance(noise, missed))
            phi = phi / std
            residual = (self.y[rows] - self.gp.mean_at(self.x[rows])) / std
            precision += phi @ phi.T
            projection += phi @ residual
            misfit += residual @ residual + 2 * np.log(std).sum()
            penalty += self._penalty(noise, missed)
            yield rows.start / n
        self._sums = precision, projection, misfit, penalty

        self._factor = factor_precision(precision)
        whitened = solve_lower(self._factor, projection)
        self._weights = solve_transposed(self._factor, whitened)  # the mean of w
        # Woodbury's identity and the determinant lemma give the n×n terms from the m×m ones.
        misfit += 2 * np.log(self._factor.diagonal()).sum() - whitened @ whitened
        self.log_marginal_likelihood = -float(misfit + n * math.log(2 * math.pi)) / 2 - penalty

    def marginals(self, grid: Array) -> tuple[Array, Array]:
        phi = self._basis(grid)
        v = solve_lower(self._factor, phi)
        missed = self.gp.kernel.diagonal(grid) - np.sum(phi**2, axis=0)
        return self.gp.mean_at(grid) + self._weights @ phi, missed + np.sum(v**2, axis=0)

    def joint(self, grid: Array) -> tuple[Array, Array]:
        phi = self._basis(grid)
        v = solve_lower(self._factor, phi)
        missed = self.gp.kernel(grid) - phi.T @ phi
        return self.gp.mean_at(grid) + self._weights @ phi, missed + v.T @ v
