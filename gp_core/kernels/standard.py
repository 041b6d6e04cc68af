"""The usual kernels, as in Rasmussen and Williams, Gaussian Processes for Machine Learning, §4.2.

Throughout, σ_f is `amplitude` and ℓ is `lengthscale`. `r2` is the squared distance in length
scales: r²/ℓ², or Σ_d (x_d − x′_d)²/ℓ_d² where there are several inputs.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ..checks import Array, ArrayLike, per_dimension, points
from ._bessel import matern_correlation, matern_slope
from ._tiles import in_tiles
from .base import Kernel
from .parameters import parameter


@dataclass(frozen=True)
class _Stationary(Kernel):
    """A kernel that depends on its inputs only through `r2`."""

    lengthscale: float | Sequence[float] = parameter(1.0)
    amplitude: float = 1.0

    def _squares(self, a: Array, b: Array) -> Iterator[Array]:
        """(x_d − x′_d)²/ℓ_d² by dimension. Subtracting first keeps 1e13 and 1e13 + 100 apart."""
        for d, scale in enumerate(per_dimension("lengthscale", self.lengthscale, a)):
            gaps = a[:, d, None] - b[:, d]
            gaps *= 1 / scale
            yield np.square(gaps, out=gaps)

    def _r2(self, a: Array, b: Array, farthest: float = math.inf) -> Array:
        """r2, capped at `farthest`, where k is 10⁻¹⁰⁰. Arithmetic that underflows is very slow."""
        r2 = reduce(np.add, self._squares(a, b))
        return np.minimum(r2, farthest, out=r2)

    def _fill(self, a: Array, b: Array) -> Array:
        return in_tiles(self.matrix, a, b)

    @abstractmethod
    def _slope(self, x: Array, k: Array) -> Array:
        """−2 ∂k/∂r2, given K = k(x, x)."""

    def diagonal(self, a: ArrayLike) -> Array:
        a = points("a", a)
        per_dimension("lengthscale", self.lengthscale, a)  # raises if they do not match
        return np.full(len(a), self.amplitude**2)

    def derivatives(self, x: Array) -> Iterator[Array]:
        yield (k := self._fill(x, x))
        slope = self._slope(x, k)
        if isinstance(self.lengthscale, Sequence):
            for square, scale in zip(self._squares(x, x), self.lengthscale, strict=True):
                yield slope * square / scale
        else:
            yield reduce(np.add, self._squares(x, x)) * slope * (1 / self.lengthscale)
        yield k * (2 / self.amplitude)
        yield from self._shape_derivatives(x, k)

    def _shape_derivatives(self, x: Array, k: Array) -> Iterator[Array]:
        """∂K/∂θ for any parameter after ℓ and σ_f."""
        return iter(())


@dataclass(frozen=True)
class RBF(_Stationary):
    """The squared exponential. Its draws are infinitely smooth."""

    def matrix(self, a: Array, b: Array) -> Array:
        """σ_f² exp(−r²/2ℓ²), for every pair of a row of a and a row of b."""
        r2 = self._r2(a, b, farthest=460)  # r²/ℓ², capped where k is as good as zero
        return self.amplitude**2 * np.exp(-r2 / 2)

    def _slope(self, x: Array, k: Array) -> Array:
        return k


@dataclass(frozen=True)
class Matern(_Stationary):
    """Its draws have ⌈ν⌉ − 1 derivatives. A ν other than 1/2, 3/2 or 5/2 needs SciPy."""

    nu: float = parameter(2.5, fixed=True)

    def _s(self, a: Array, b: Array) -> Array:
        return np.sqrt(2 * self.nu * self._r2(a, b, farthest=max(460, 230**2 / (2 * self.nu))))

    def matrix(self, a: Array, b: Array) -> Array:
        """σ_f² 2^(1−ν)/Γ(ν) sᵛ K_ν(s), which for the usual ν is a polynomial times exp(−s)."""
        s = self._s(a, b)  # √(2ν) r/ℓ
        if self.nu == 0.5:
            return self.amplitude**2 * np.exp(-s)
        if self.nu == 1.5:
            return self.amplitude**2 * (1 + s) * np.exp(-s)
        if self.nu == 2.5:
            return self.amplitude**2 * (1 + s + s**2 / 3) * np.exp(-s)
        return self.amplitude**2 * matern_correlation(self.nu, s)

    def _slope(self, x: Array, k: Array) -> Array:
        s = self._s(x, x)
        if self.nu == 0.5:  # infinite at s = 0, where it only ever multiplies zero
            return k / np.where(s > 0, s, 1)
        if self.nu == 1.5:
            return 3 * k / (1 + s)
        if self.nu == 2.5:
            return 5 * k * (1 + s) / (3 + 3 * s + s**2)
        return self.amplitude**2 * matern_slope(self.nu, s)


@dataclass(frozen=True)
class RationalQuadratic(_Stationary):
    """A mixture of RBF kernels of many length scales."""

    alpha: float = parameter(1.0, kind="shape")

    def matrix(self, a: Array, b: Array) -> Array:
        """σ_f² (1 + r²/2αℓ²)^(−α), by logarithms so that a large α loses no digits."""
        u = self._r2(a, b) / (2 * self.alpha)
        return self.amplitude**2 * np.exp(-self.alpha * np.log1p(u))

    def _slope(self, x: Array, k: Array) -> Array:
        return k / (1 + self._r2(x, x) / (2 * self.alpha))

    def _shape_derivatives(self, x: Array, k: Array) -> Iterator[Array]:
        u = self._r2(x, x) / (2 * self.alpha)
        yield k * (u / (1 + u) - np.log1p(u))


@dataclass(frozen=True)
class Periodic(_Stationary):
    """An RBF on each input wrapped round a circle. ℓ is measured there, so it has no units.

    The sine of a Euclidean distance would not be a valid covariance above one dimension, so each
    input has a sine of its own.
    """

    lengthscale: float | Sequence[float] = parameter(1.0, kind="shape")
    period: float = 1.0

    def _angles(self, a: Array, b: Array) -> Iterator[tuple[Array, float]]:
        for d, scale in enumerate(per_dimension("lengthscale", self.lengthscale, a)):
            yield np.pi / self.period * np.subtract.outer(a[:, d], b[:, d]), scale

    def _squares(self, a: Array, b: Array) -> Iterator[Array]:
        return ((2 / scale * np.sin(angle)) ** 2 for angle, scale in self._angles(a, b))

    def matrix(self, a: Array, b: Array) -> Array:
        """σ_f² exp(−2 sin²(πr/p)/ℓ²), with a term in the sum for each input."""
        angles = self._angles(a, b)  # πr/p, and ℓ
        total = sum(np.sin(angle) ** 2 / lengthscale**2 for angle, lengthscale in angles)
        return self.amplitude**2 * np.exp(-2 * total)

    def _slope(self, x: Array, k: Array) -> Array:
        return k

    def _shape_derivatives(self, x: Array, k: Array) -> Iterator[Array]:
        total = sum(angle * np.sin(2 * angle) / scale**2 for angle, scale in self._angles(x, x))
        yield 2 / self.period * k * total


@dataclass(frozen=True)
class Linear(Kernel):
    """Straight lines through zero at c = `offset`, of slope about σ_f."""

    amplitude: float = 1.0
    offset: float | Sequence[float] = parameter(0.0, signed=True, fixed=True)

    def matrix(self, a: Array, b: Array) -> Array:
        """σ_f² (x − c)·(x′ − c)."""
        c = per_dimension("offset", self.offset, a)
        return self.amplitude**2 * (a - c) @ (b - c).T

    def diagonal(self, a: ArrayLike) -> Array:
        a = points("a", a)
        c = per_dimension("offset", self.offset, a)
        return self.amplitude**2 * np.sum((a - c) ** 2, axis=1)

    def derivatives(self, x: Array) -> Iterator[Array]:
        yield (k := self.matrix(x, x))
        yield k * (2 / self.amplitude)


@dataclass(frozen=True)
class Constant(Kernel):
    """Flat functions, of height about σ_f."""

    amplitude: float = 1.0

    def matrix(self, a: Array, b: Array) -> Array:
        return np.full((len(a), len(b)), self.amplitude**2)

    def derivatives(self, x: Array) -> Iterator[Array]:
        yield (k := self.matrix(x, x))
        yield k * (2 / self.amplitude)
