"""Random Fourier features (Rahimi and Recht, 2007).

By Bochner's theorem a stationary kernel is an average of cosines, k(x, x′) = σ² E cos(ω·(x − x′)).
Averaging over a finite sample of frequencies ω gives a kernel with a finite basis.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .checks import Array, ArrayLike, points, whole
from .kernels import (
    RBF,
    Constant,
    Kernel,
    Matern,
    OnColumns,
    Periodic,
    Product,
    RationalQuadratic,
    Sum,
    parameter,
)
from .linalg import blocks

__all__ = ["RandomFeatures"]


@dataclass(frozen=True)
class RandomFeatures(Kernel):
    """φ(x)·φ(x′), which tends to `kernel` as the number m = `count` of features grows.

    Raising `count` adds frequencies and keeps those there were.
    """

    kernel: Kernel = parameter(fixed=True)  # noqa: RUF009 (it makes a field, not a value)
    count: int = 200
    seed: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "count", whole("count", self.count, least=1))
        object.__setattr__(self, "seed", whole("seed", self.seed))
        _variance(self.kernel)

    def features(self, x: ArrayLike) -> Array:
        """φⱼ(x) = σ_f √(2/m) cos(ωⱼx + bⱼ), with a row for each x and a column for each j."""
        x = points("x", x)
        omega, b = self._draw(x)  # the random frequencies and phases
        amplitude = math.sqrt(_variance(self.kernel))
        return amplitude * math.sqrt(2 / self.count) * np.cos(x @ omega.T + b)

    def _draw(self, x: Array) -> tuple[Array, Array]:
        self.kernel(x[:1])  # raises if the dimensions do not match
        for_frequencies, for_phases = np.random.default_rng(self.seed).spawn(2)
        omega = _frequencies(self.kernel, (self.count, x.shape[1]), for_frequencies)
        return omega, for_phases.uniform(0, 2 * np.pi, self.count)

    def matrix(self, a: Array, b: Array) -> Array:
        phi = self.features(a)
        return np.asarray(phi @ (phi if b is a else self.features(b)).T)

    def diagonal(self, a: ArrayLike) -> Array:
        a = points("a", a)
        parts = [np.sum(self.features(a[rows]) ** 2, axis=1) for rows in blocks(len(a))]
        return np.concatenate([[], *parts])


def _variance(kernel: Kernel) -> float:
    """k(x, x), of a kernel whose spectrum is known."""
    if isinstance(kernel, Sum):
        return sum(map(_variance, kernel.parts))
    if isinstance(kernel, Product):
        return math.prod(map(_variance, kernel.parts))
    if isinstance(kernel, OnColumns):
        return _variance(kernel.kernel)
    known = (RBF, Matern, RationalQuadratic, Periodic, Constant)
    if not any(type(kernel).matrix is each.matrix for each in known):
        raise ValueError(f"kernel must be a standard stationary one, and {kernel} is not: use VFE")
    return kernel.parameters["amplitude"] ** 2


def _frequencies(kernel: Kernel, shape: tuple[int, int], rng: np.random.Generator) -> Array:
    """(count, d) draws from the kernel's spectrum. Each quantity has a random stream of its own."""
    count = shape[0]
    if isinstance(kernel, Sum | Product):
        streams = zip(kernel.parts, rng.spawn(len(kernel.parts)), strict=True)
        each = np.array([_frequencies(part, shape, stream) for part, stream in streams])
        if isinstance(kernel, Product):  # multiplying kernels adds their frequencies
            return np.asarray(each.sum(axis=0))
        weights = np.array([_variance(part) for part in kernel.parts])  # adding them mixes spectra
        return each[rng.choice(len(each), count, p=weights / weights.sum()), np.arange(count)]
    if isinstance(kernel, OnColumns):
        omega = np.zeros(shape)
        omega[:, kernel.columns] = _frequencies(kernel.kernel, (count, len(kernel.columns)), rng)
        return omega
    if not isinstance(kernel, RBF | Matern | RationalQuadratic | Periodic):
        return np.zeros(shape)  # a constant
    lengthscale, other = np.array(kernel.lengthscale), rng.spawn(1)[0]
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
