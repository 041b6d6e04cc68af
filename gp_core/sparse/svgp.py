"""The stochastic variational GP of Hensman, Fusi and Lawrence (2013), trained by minibatches.

As in VFE, f(x) ≈ φ(x)·w with w ~ N(0, I). The belief about w is q(w) = N(P⁻¹h, P⁻¹). A step of
natural gradient moves P and h towards what they would be if all the data were like one minibatch.
"""

from __future__ import annotations

import math
from collections.abc import Generator
from typing import Any, Self

import numpy as np

from ..checks import Array, ArrayLike, column_names, observations, points, positive, whole
from ..gp import GP, Belief
from ..linalg import (
    blocks,
    cholesky,
    factor_precision,
    noise_floor,
    solve_lower,
    solve_transposed,
)
from .inducing import inducing_points

SAMPLE = 10_000
"""At most so many rows are looked at to place the inducing points."""


class SVGP(Belief):
    """It trains for `steps` minibatches of `batch` rows, by default for one pass over the data.

    With no `rate`, each step's size is its share of all the rows seen. That averages the
    minibatches, and reaches the optimum, which is VFE, at the end of each pass. A constant `rate`
    forgets old minibatches, and never quite settles. Arrays of floats are read and not copied.
    `minibatch` holds the numbers of the rows that the last step read.
    """

    def __init__(
        self,
        gp: GP,
        x: ArrayLike,
        y: ArrayLike,
        inducing: int | ArrayLike = 200,
        errors: ArrayLike | None = None,
        *,
        batch: int = 250,
        steps: int | None = None,
        rate: float | None = None,
        seed: int = 0,
    ) -> None:
        super().__init__(gp, [], [])
        self._names = column_names(x)
        self.x, self.y, self.errors = _without_copying(x, y, errors)
        self.batch, self.rows_seen = whole("batch", batch, least=1), 0
        self.rate = None if rate is None else positive("rate", rate)
        if self.rate is not None and self.rate > 1:
            raise ValueError(f"rate must be at most 1, not {self.rate:g}")
        n = len(self.y)
        self._stride, self._offset = _shuffle(n, whole("seed", seed))
        self.minibatch = self._rows(0, 0)

        sample = self.x[np.sort(self._rows(0, min(n, SAMPLE)))]
        self.inducing = inducing_points(self, inducing, sample)
        self._lower, _ = cholesky(gp.kernel(self.inducing))
        self._least_noise = noise_floor(gp.kernel.diagonal(sample) if n else np.empty(0))

        m = len(self.inducing)
        self._precision, self._shift = np.eye(m), np.zeros(m)  # P and h, at first the prior's
        self._solved: tuple[Array, Array] | None = None
        for _ in range(math.ceil(n / self.batch) if steps is None else whole("steps", steps)):
            self.step()

    @classmethod
    def in_steps(
        cls, *arguments: Any, steps: int | None = None, **options: Any
    ) -> Generator[float, None, Self]:
        """The same model, for a program with one thread: yields the share done, then returns it."""
        model = cls(*arguments, steps=0, **options)
        steps = math.ceil(len(model.y) / model.batch) if steps is None else whole("steps", steps)
        for done in range(steps):
            yield done / steps
            model.step()
        return model

    def step(self) -> None:
        """Learn from the next minibatch. This changes the model."""
        if not (n := len(self.y)):
            return
        start = self.rows_seen % n
        self.minibatch = rows = self._rows(start, min(start + self.batch, n))
        phi, residual, noise = self._read(rows)
        self.rows_seen += len(rows)
        rate, scale = self.rate or len(rows) / self.rows_seen, n / len(rows)
        whitened = phi / np.sqrt(noise)
        precision = np.eye(len(phi)) + scale * (whitened @ whitened.T)
        shift = scale * (phi @ (residual / noise))
        self._precision = (1 - rate) * self._precision + rate * precision
        self._shift = (1 - rate) * self._shift + rate * shift
        self._solved = None

    def bound(self, count: int | None = None) -> float:
        """Σᵢ E_q[log p(yᵢ | fᵢ)] − KL(q ‖ prior), the lower bound that training raises.

        It reads every row, unless `count` asks for an estimate from so many.
        """
        n, (factor, mean) = len(self.y), self._solve()
        count = n if count is None else min(whole("count", count, least=1), n)
        expected = 0.0
        for block in blocks(count):
            rows = self._rows(block.start, min(block.stop, count))
            phi, residual, noise = self._read(rows)
            misfit = (residual - mean @ phi) ** 2 + self._variance(self.x[rows], phi)
            expected -= n / count * np.sum(np.log(2 * np.pi * noise) + misfit / noise) / 2
        trace = np.sum(solve_lower(factor, np.eye(len(mean))) ** 2)  # of q's covariance
        divergence = (trace + mean @ mean - len(mean)) / 2 + np.log(factor.diagonal()).sum()
        return float(expected - divergence)

    @property
    def log_marginal_likelihood(self) -> float:
        """`bound()`, which is VFE's at the optimum."""
        return self.bound()

    def inputs(self, name: str, value: ArrayLike) -> Array:
        return points(name, value, self.x.shape[1] if len(self.x) else None, self._names)

    def marginals(self, grid: Array) -> tuple[Array, Array]:
        phi = self._basis(grid)
        return self.gp.mean_at(grid) + self._solve()[1] @ phi, self._variance(grid, phi)

    def joint(self, grid: Array) -> tuple[Array, Array]:
        (factor, mean), phi = self._solve(), self._basis(grid)
        v = solve_lower(factor, phi)
        return self.gp.mean_at(grid) + mean @ phi, self.gp.kernel(grid) - phi.T @ phi + v.T @ v

    def _basis(self, x: Array) -> Array:
        return solve_lower(self._lower, self.gp.kernel(self.inducing, x))

    def _variance(self, x: Array, phi: Array) -> Array:
        """The variance of f: the part that the inducing points miss, plus the part from q."""
        missed = np.maximum(self.gp.kernel.diagonal(x) - np.sum(phi**2, axis=0), 0)
        return missed + np.sum(solve_lower(self._solve()[0], phi) ** 2, axis=0)

    def _solve(self) -> tuple[Array, Array]:
        """P's Cholesky factor, and the mean of w. Training needs neither, so they wait till now."""
        if self._solved is None:
            factor = factor_precision(self._precision)
            self._solved = factor, solve_transposed(factor, solve_lower(factor, self._shift))
        return self._solved

    def _rows(self, start: int, stop: int) -> ArrayLike:
        """The rows at these places in the shuffled order."""
        places = np.arange(start, stop, dtype=np.int64)
        return ((self._offset + self._stride * places) % max(len(self.y), 1)).astype(np.intp)

    def _read(self, rows: ArrayLike) -> tuple[Array, Array, Array]:
        """φ(x), y less the prior's mean, and the noise's variance."""
        x, noise = self.x[rows], self.gp.noise**2 + self.errors[rows] ** 2
        residual = self.y[rows] - self.gp.mean_at(x)
        return self._basis(x), residual, np.maximum(noise, self._least_noise)


def _shuffle(n: int, seed: int) -> tuple[int, int]:
    """A stride and an offset that visit each row once, so that no list of n rows is needed.

    A stride near n over the golden ratio spreads any run of visits evenly, even on sorted data.
    """
    stride = round(0.618034 * n)
    while math.gcd(stride, n) > 1:
        stride += 1
    return stride, int(np.random.default_rng(seed).random() * n)


def _without_copying(x: ArrayLike, y: ArrayLike, errors: ArrayLike) -> tuple[Array, Array, Array]:
    """As `observations`, but good arrays of floats give read-only views."""
    if all(isinstance(each, np.ndarray) and not hasattr(each, "mask") for each in (x, y)):
        n, spread = len(x) if x.ndim else 0, np.asarray(0.0 if errors is None else errors)
        shaped = x.ndim <= 2 and y.shape in ((n,), (n, 1)) and spread.shape in ((), (n,))
        if x.size and shaped and x.dtype == y.dtype == spread.dtype == float:
            ends = [x.min(), x.max(), y.min(), y.max()]  # a NaN or an infinity would show here
            if np.isfinite(ends).all() and spread.min() >= 0 and spread.max() <= 1e150:
                x, y = np.asarray(x).reshape(n, -1), np.asarray(y).reshape(n)
                x.flags.writeable = y.flags.writeable = False
                return x, y, np.broadcast_to(spread, n)
    return observations(x, y, errors)
