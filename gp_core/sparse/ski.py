"""Structured kernel interpolation (Wilson and Nickisch, 2015): y = W u + ε.

u is f on an even grid of m nodes, whose kernel matrix K multiplies a vector by the FFT, and each
row of W interpolates from a few of them. With Λ the noise, one pass over the data gives
A = WᵀΛ⁻¹W and b = WᵀΛ⁻¹y, and no later work depends on n (Yadav, Sheldon and Musco, 2021).
The posterior of u has the precision K⁻¹ + A, and its mean solves (K⁻¹ + A) u = b.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from typing import Any, Self

import numpy as np

from ..checks import Array, ArrayLike, room_for, whole
from ..gp import GP, Belief
from ..linalg import blocks, factor_precision, solve_lower, solve_transposed
from .grid import Grid

MOST_ITERATIONS = 1000


class SKI(Belief):
    """For one to three inputs, and a kernel that depends only on x − x′.

    `size` is the number of `nodes` along each input; by default there are enough for the kernel.
    The variances come from at most `rank` Lanczos steps. `warnings` says if either fell short.
    """

    def __init__(
        self,
        gp: GP,
        x: ArrayLike,
        y: ArrayLike,
        size: int | ArrayLike | None = None,
        errors: ArrayLike | None = None,
        *,
        rank: int = 500,
    ) -> None:
        list(self._build(gp, x, y, size, errors, rank=rank))

    @classmethod
    def in_steps(cls, *arguments: Any, **options: Any) -> Generator[float, None, Self]:
        """The same model, for a program with one thread: yields the share done, then returns it."""
        model = cls.__new__(cls)
        yield from model._build(*arguments, **options)
        return model

    def _build(
        self,
        gp: GP,
        x: ArrayLike,
        y: ArrayLike,
        size: ArrayLike = None,
        errors: ArrayLike = None,
        *,
        rank: int = 500,
    ) -> Iterator[float]:
        super().__init__(gp, x, y, errors)
        rank = whole("rank", rank, least=1)
        if not len(self.y):
            raise ValueError("x must hold at least one point, for the grid to cover")
        self._prior_variance = float(gp.kernel.diagonal(self.x[:1])[0]) or 1.0
        least_noise = gp.noise**2 + float(self.errors.min()) ** 2
        self.jitter = max(1e-6 * self._prior_variance - least_noise, 0.0)
        # The more points there are, the narrower are the bands that the grid's error must hide in.
        tolerance = (least_noise + self.jitter) / max(len(self.y), 10_000)
        self._grid = Grid(gp.kernel, self.x, size, tolerance)
        self.nodes = self._grid.nodes
        rank = min(rank, len(self.nodes))
        room_for(math.isqrt(rank * len(self.nodes)), 4, "Lower size or rank.")

        b, misfit, signal = yield from self._summarise()
        missed = yield from self._lanczos(rank, signal)
        u, converged = yield from self._conjugate_gradients(b)
        # log|I + AK| is log|I + T|, and at most `missed` more.
        misfit += 2 * np.log(self._factor.diagonal()).sum() + missed - b @ u
        self.log_marginal_likelihood = -float(misfit) / 2

        warnings = []
        if self._grid.error > 0.1 * (least_noise + self.jitter):
            warnings.append("The grid is too coarse for this kernel and noise: raise size.")
        if missed > 1 and len(self._q) == rank:
            warnings.append("The bands are too wide, and the likelihood too low: raise rank.")
        if not converged:
            warnings.append(
                "Conjugate gradients did not converge, so the mean is rough: raise rank."
            )
        self.warnings = tuple(warnings)

    def _summarise(self) -> Generator[float, None, tuple[Array, float, float]]:
        """Stores A by its diagonals. Returns b, yᵀΛ⁻¹y + log|2πΛ|, and tr(AK)."""
        m, stencil = len(self.nodes), self._grid.stencil
        gaps = stencil - stencil[:, None]
        offsets = np.array(sorted(set(gaps.ravel().tolist())))
        diagonal = np.searchsorted(offsets, gaps)  # the one on which each pair of nodes lies
        entries, b, misfit, signal = np.zeros(m * len(offsets)), np.zeros(m), 0.0, 0.0
        k_stencil = self.gp.kernel(self.nodes[stencil])
        for rows in blocks(len(self.y), 200_000 // gaps.size):
            nodes, w = self._grid.interpolation(self.x[rows])
            noise = self.gp.noise**2 + self.errors[rows] ** 2 + self.jitter
            residual = self.y[rows] - self.gp.mean_at(self.x[rows])
            scaled = w / noise[:, None]
            places = diagonal * m + nodes[:, :, None]
            np.add.at(entries, places.ravel(), (scaled[:, :, None] * w[:, None, :]).ravel())
            np.add.at(b, nodes.ravel(), (scaled * residual[:, None]).ravel())
            misfit += np.sum(residual**2 / noise + np.log(2 * np.pi * noise))
            signal += np.sum(scaled * (w @ k_stencil))
            yield 0.5 * rows.start / len(self.y)
        self._diagonals = dict(zip(offsets.tolist(), entries.reshape(-1, m), strict=True))
        return b, misfit, signal

    def _times_a(self, v: Array) -> Array:
        m, margin = len(v), np.zeros(reach := max(self._diagonals))
        padded, product = np.concatenate([margin, v, margin]), np.zeros(m)
        for offset, diagonal in self._diagonals.items():
            product += diagonal * padded[reach + offset : reach + offset + m]
        return product

    def _times_k(self, v: Array) -> Array:
        """A little jitter keeps vᵀKv above the FFT's rounding."""
        return self._grid.times_kernel(v) + 1e-11 * self._prior_variance * v

    def _lanczos(self, rank: int, signal: float) -> Generator[float, None, float]:
        """Find the directions in which the data say most about u, as Pleiss and others (2018) do.

        The rows of Q have Q K Qᵀ = I, so the features Q u have a standard normal prior, to which
        the data add the precision T = Q K A K Qᵀ. It returns what T misses of `signal`, tr(AK).
        """
        m, rng = len(self.nodes), np.random.default_rng(0)
        q, kq, t = np.zeros((rank, m)), np.zeros((rank, m)), np.zeros((rank, rank))
        v, count = self._times_a(rng.standard_normal(m)), 0
        while count < rank and signal - t.trace() > 1e-4 + 1e-13 * signal:
            # A tiny random part restarts the iteration if the Krylov space has been exhausted.
            v = v / (np.abs(v).max() or 1) + 1e-10 * rng.standard_normal(m)
            for _ in range(2):  # one pass of orthogonalisation leaves too much rounding error
                v = v - (kq[:count] @ v) @ q[:count]
            kv = self._times_k(v)
            if (square := v @ kv) <= 0:
                break
            q[count], kq[count] = v / math.sqrt(square), kv / math.sqrt(square)
            v = self._times_a(kq[count])
            t[count, : count + 1] = t[: count + 1, count] = kq[: count + 1] @ v
            count += 1
            yield 0.5 + 0.4 * count / rank
        self._q, self._kq = q[:count].copy(), kq[:count].copy()
        self._factor = factor_precision(t[:count, :count], 1.0)
        return max(signal - t.trace(), 0.0)

    def _conjugate_gradients(self, b: Array) -> Generator[float, None, tuple[Array, bool]]:
        """Solve (K⁻¹ + A) u = b, with the covariance from Lanczos as the preconditioner.

        Each vector of the grid is made as K times another, so K⁻¹ is never needed: u = Kα.
        """
        alpha, direction = np.zeros(len(b)), np.zeros(len(b))
        residual, previous = b, math.inf
        for iteration in range(MOST_ITERATIONS):
            known = self._kq @ residual
            shrunk = solve_transposed(self._factor, solve_lower(self._factor, known))
            z = residual - (known - shrunk) @ self._q
            # This is about the squared error of u, in posterior standard deviations.
            if converged := (error := float(residual @ self._times_k(z))) < 1e-8:
                break
            direction = z + error / previous * direction
            moved = self._times_k(direction)
            change = direction + self._times_a(moved)  # (K⁻¹ + A) times the move in u
            length = error / (moved @ change)
            alpha, residual, previous = (
                alpha + length * direction,
                residual - length * change,
                error,
            )
            yield 0.9 + 0.1 * iteration / MOST_ITERATIONS
        self._alpha = alpha
        return self._times_k(alpha), bool(converged)

    def _project(self, grid: Array) -> tuple[Array, Array, Array]:
        """The mean, the features' covariances φ with f, and v = (I + T)^−½ φ."""
        mean, phi = self.gp.mean_at(grid), np.empty((len(self._q), len(grid)))
        for rows in blocks(len(grid), 200):
            k_star = self.gp.kernel(self.nodes, grid[rows])
            mean[rows] += self._alpha @ k_star
            phi[:, rows] = self._q @ k_star
        return mean, phi, solve_lower(self._factor, phi)

    def marginals(self, grid: Array) -> tuple[Array, Array]:
        mean, phi, v = self._project(grid)
        return mean, self.gp.kernel.diagonal(grid) - np.sum(phi**2, axis=0) + np.sum(v**2, axis=0)

    def joint(self, grid: Array) -> tuple[Array, Array]:
        mean, phi, v = self._project(grid)
        return mean, self.gp.kernel(grid) - phi.T @ phi + v.T @ v
