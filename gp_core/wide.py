"""Networks with random weights, which become a Gaussian process as they widen (Neal, 1996)."""

from __future__ import annotations

import math

import numpy as np

from .checks import Array, ArrayLike, number, points, whole

__all__ = ["RandomNetworks"]


class RandomNetworks:
    """`count` networks f(x) = Σⱼ vⱼ relu(wⱼ·x + bⱼ) / √width, none of them trained.

    w and v are standard normal, and b has the standard deviation `bias`. At every width, the
    covariance of f is `kernels.ArcCosine(bias=bias)`. Only in the limit is f normal.
    """

    def __init__(
        self, count: int, width: int, inputs: int = 1, bias: float = 0.0, seed: int = 0
    ) -> None:
        shape = whole("count", count, least=1), whole("width", width, least=1)
        rng = np.random.default_rng(whole("seed", seed))
        self.v, self.b = (
            rng.standard_normal(shape),
            number("bias", bias) * rng.standard_normal(shape),
        )
        self.w = rng.standard_normal((*shape, whole("inputs", inputs, least=1)))

    def __call__(self, x: ArrayLike, width: int | None = None) -> Array:
        """The (count, n) outputs. With `width`, each network keeps only its first units."""
        x = points("x", x, self.w.shape[2])
        w, b, v = self.w[:, :width], self.b[:, :width, None], self.v[:, :width, None]
        units = np.maximum(np.einsum("cud,nd->cun", w, x) + b, 0)
        return np.asarray(np.sum(v * units, axis=1) / math.sqrt(v.shape[1]))
