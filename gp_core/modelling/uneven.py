"""Noise that differs along an input, as a second GP of the logarithm of its variance."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..checks import Array, ArrayLike
from ..gp import GP, Posterior
from ..kernels import Categorical, Constant, Kernel, Matern

__all__ = ["UnevenNoise", "find_uneven_noise"]

LEAST_ROWS = 30
ROUNDS = 5
MARGIN = 7.0
"""How much it must add to the left-out rows' log density. Even noise seldom gains as much."""


@dataclass(frozen=True, eq=False)
class UnevenNoise:
    """`log_variance` is a posterior over the one input at `column`."""

    log_variance: Posterior
    column: int

    def __call__(self, x: ArrayLike) -> Array:
        """The noise's standard deviation at (m, d) points. Beyond the rows it stays as it was."""
        along, seen = np.asarray(x)[:, self.column], self.log_variance.x
        if isinstance(self.log_variance.gp.kernel, Matern):
            along = along.clip(seen.min(), seen.max())
        return np.exp(self.log_variance.predict(along)[0] / 2)


def find_uneven_noise(posterior: Posterior, categories: Collection[int] = ()) -> UnevenNoise | None:
    """The noise along the input that best explains the leave-one-out misses, if one clearly does.

    The kernel stays as it is, so this needs no SciPy.
    """
    gp, x, y = posterior.gp, posterior.x, posterior.y
    if len(y) < LEAST_ROWS or not gp.noise:
        return None
    log_variance, z, even = np.full(len(y), 2 * math.log(gp.noise)), *_misses(posterior)
    columns = list(range(x.shape[1]))
    for _ in range(ROUNDS):
        # If the noise is right, log(z² + 0.05) has a mean of −0.76 and a deviation of 1.4.
        hints = log_variance + np.log(z**2 + 0.05) + 0.76
        options = [
            UnevenNoise(GP(kernel, 1.4, hints.mean()).condition(x[:, d], hints), d)
            for d in columns
            for kernel in _kernels(x[:, d], d in categories, float(hints.std()))
        ]
        found = max(options, key=lambda each: each.log_variance.log_marginal_likelihood)
        # Each row's noise is judged from the others, or its own miss would excuse it.
        log_variance, columns = found.log_variance.leave_one_out()[0], [found.column]
        errors = np.exp(log_variance / 2)
        z, density = _misses(replace(gp, noise=0.0).condition(x, y, errors))
        if density < even + 1:
            return None
    return found if density > even + MARGIN else None


def _kernels(along: Array, is_category: bool, spread: float) -> Iterator[Kernel]:
    if is_category:
        yield Constant(spread or 1.0) * Categorical(0.1)
    else:
        width = float(np.ptp(along)) or 1.0
        yield from (Matern(share * width, spread or 1.0, nu=1.5) for share in (0.25, 1.0))


def _misses(posterior: Posterior) -> tuple[Array, float]:
    """Each row's leave-one-out miss in standard deviations, and the log density of them all."""
    mean, std = posterior.leave_one_out()
    z = (posterior.y - mean) / std
    return z, float(np.sum(-(z**2) / 2 - np.log(std)))
