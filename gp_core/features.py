"""Random Fourier features (Rahimi and Recht, 2007).

By Bochner's theorem a stationary kernel is an average of cosines, k(x, x′) = σ² E cos(ω·(x − x′)).
Averaging over a finite sample of frequencies ω gives a kernel with a finite basis.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ._checks import Array, points, whole
from .gp import blocks
from .kernels import (
    RBF,
    Constant,
    Kernel,
    Matern,
    Periodic,
    Product,
    RationalQuadratic,
    Sum,
    _per_dimension,
)

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

__all__ = ["RandomFeatures"]


@dataclass(frozen=True)
class RandomFeatures(Kernel):
    """φ(x)·φ(x′), with φⱼ(x) = σ √(2/m) cos(ωⱼ·x + bⱼ). It tends to `kernel` as m = `count` grows.

    Raising `count` adds frequencies and keeps those there were.
    """

    kernel: Kernel
    count: int = 200
    seed: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "count", whole("count", self.count, least=1))
        object.__setattr__(self, "seed", whole("seed", self.seed))
        for leaf in self.kernel._leaves():
            if not isinstance(leaf, RBF | Matern | RationalQuadratic | Periodic | Constant):
                raise ValueError(f"kernel must be stationary, and {leaf} is not: use VFE")

    def features(self, x: ArrayLike) -> Array:
        """The (n, count) values of φ."""
        x = points("x", x)
        for_frequencies, for_phases = np.random.default_rng(self.seed).spawn(2)
        angles = x @ _frequencies(self.kernel, self.count, x, for_frequencies).T
        angles += for_phases.uniform(0, 2 * np.pi, self.count)
        return math.sqrt(2 * _variance(self.kernel) / self.count) * np.cos(angles)

    def _matrix(self, a: Array, b: Array) -> Array:
        phi = self.features(a)
        return np.asarray(phi @ (phi if b is a else self.features(b)).T)

    def _diagonal(self, a: Array) -> Array:
        parts = [np.square(self.features(a[rows])).sum(axis=1) for rows in blocks(len(a))]
        return np.concatenate([np.empty(0), *parts])

    def _derivatives(self, x: Array) -> Iterator[Array]:
        yield self._matrix(x, x)


def _variance(kernel: Kernel) -> float:
    return float(kernel._diagonal(np.zeros((1, 1)))[0])


def _frequencies(kernel: Kernel, count: int, x: Array, rng: np.random.Generator) -> Array:
    """(count, d) draws from the kernel's spectrum. Each quantity has a random stream of its own."""
    shape = (count, x.shape[1])
    if isinstance(kernel, Sum | Product):
        streams = zip(kernel.parts, rng.spawn(len(kernel.parts)), strict=True)
        each = np.array([_frequencies(part, count, x, stream) for part, stream in streams])
        if isinstance(kernel, Product):  # multiplying kernels adds their frequencies
            return np.asarray(each.sum(axis=0))
        weights = np.array([_variance(part) for part in kernel.parts])  # adding them mixes spectra
        return each[rng.choice(len(each), count, p=weights / weights.sum()), np.arange(count)]
    if not isinstance(kernel, RBF | Matern | RationalQuadratic | Periodic):
        return np.zeros(shape)  # a constant
    lengthscale = np.array(_per_dimension("lengthscale", kernel.lengthscale, x), float)
    other = rng.spawn(1)[0]
    if isinstance(kernel, Periodic):  # harmonics, numbered by a difference of two Poisson counts
        rate = 0.5 / lengthscale**2
        harmonics = rng.poisson(rate, shape) - other.poisson(rate, shape)
        return np.asarray(2 * np.pi / kernel.period * harmonics)
    omega = rng.standard_normal(shape) / lengthscale  # the RBF's spectrum is Gaussian
    if isinstance(kernel, Matern):  # Student's t, with 2ν degrees of freedom
        omega /= np.sqrt(np.maximum(other.gamma(kernel.nu, 1 / kernel.nu, (count, 1)), 1e-200))
    if isinstance(kernel, RationalQuadratic):  # RBFs whose 1/ℓ² has a gamma distribution
        omega *= np.sqrt(other.gamma(kernel.alpha, 1 / kernel.alpha, (count, 1)))
    return np.asarray(omega)
