"""Likelihoods: p(y | f) says how an observation y comes from the value f at its input."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..checks import Array, ArrayLike, finite, positive
from ..linalg import noise_floor


class Likelihood(ABC):
    """What `Laplace` needs to know of p(y | f). The arrays hold one value for each point."""

    has_noise: ClassVar[bool] = False
    """Whether y is f plus `noise` times a random error. If not, `noise` is ignored."""

    @abstractmethod
    def check(self, y: Array) -> None:
        """Raise a ValueError if y holds a value that cannot be observed."""

    @abstractmethod
    def log_density(self, y: Array, f: Array, noise: Array) -> Array:
        """log p(y | f)."""

    @abstractmethod
    def derivatives(self, y: Array, f: Array, noise: Array) -> tuple[Array, Array, Array]:
        """The first, second and third derivatives of log p(y | f) by f."""

    @abstractmethod
    def response(self, f: ArrayLike) -> Array:
        """What y is expected to be, given f."""

    @abstractmethod
    def average_response(self, mean: Array, std: Array) -> Array:
        """`response`, averaged over f ~ N(mean, std²)."""

    @abstractmethod
    def rough_f(self, y: Array) -> Array:
        """Values of f that would suit y. They only set the scale on which `fit` searches."""

    def start(self, k: Array, y: Array, mean: Array, noise: Array) -> Array:
        """The α from which to search for the mode of f = mean + Kα."""
        return np.zeros(len(k))


@dataclass(frozen=True)
class Bernoulli(Likelihood):
    """y is 1 with probability σ(f) = 1/(1 + e⁻ᶠ), and otherwise 0."""

    def check(self, y: Array) -> None:
        if len(wrong := np.flatnonzero((y != 0) & (y != 1))):
            raise ValueError(f"y must hold labels 0 or 1, but y[{wrong[0]}] is {y[wrong[0]]:g}")

    def log_density(self, y: Array, f: Array, noise: Array) -> Array:
        return -np.logaddexp(0, np.where(y == 1, -f, f))  # log σ(f), or log σ(−f)

    def derivatives(self, y: Array, f: Array, noise: Array) -> tuple[Array, Array, Array]:
        p = self.response(f)
        return y - p, -p * (1 - p), -p * (1 - p) * (1 - 2 * p)

    def response(self, f: ArrayLike) -> Array:
        return (1 + np.tanh(finite("f", f) / 2)) / 2  # σ(f), in a form that cannot overflow

    def average_response(self, mean: Array, std: Array) -> Array:
        """∫ σ(f) N(f | mean, std²) df, as a sum on a grid that suits the narrower factor."""
        average, narrow = np.empty(len(mean)), std < 1
        z = np.arange(-6, 6.1, 0.75)
        f = mean[narrow, None] + std[narrow, None] * z
        average[narrow] = self.response(f) @ (0.75 * _normal_density(z))

        # Φ(f/c) is close to σ(f), and has an exact average. What they differ by fades as e^−|f|.
        f, c = np.arange(-18, 18.1, 0.75), 1.7
        mean, std = mean[~narrow], std[~narrow]
        density = _normal_density((f - mean[:, None]) / std[:, None]) / std[:, None]
        correction = 0.75 * density @ (self.response(f) - _normal_cdf(f / c))
        average[~narrow] = _normal_cdf(mean / np.hypot(c, std)) + correction
        return average.clip(0, 1)

    def rough_f(self, y: Array) -> Array:
        return np.where(y == 1, 2.0, -2.0)


@dataclass(frozen=True)
class Poisson(Likelihood):
    """y counts events that come at the rate λ = eᶠ: p(y | f) = λʸ e^−λ / y!."""

    def check(self, y: Array) -> None:
        if len(wrong := np.flatnonzero((y < 0) | (y > 1e12) | (y != np.round(y)))):
            found = f"y[{wrong[0]}] is {y[wrong[0]]:g}"
            raise ValueError(f"y must hold counts, whole numbers from 0 to 1e12, but {found}")

    def log_density(self, y: Array, f: Array, noise: Array) -> Array:
        log_factorial = np.array([math.lgamma(count + 1) for count in y.tolist()])
        return y * f - self.response(f) - log_factorial

    def derivatives(self, y: Array, f: Array, noise: Array) -> tuple[Array, Array, Array]:
        rate = self.response(f)
        return y - rate, -rate, -rate

    def response(self, f: ArrayLike) -> Array:
        return np.exp(np.minimum(finite("f", f), 600))  # much more would overflow

    def average_response(self, mean: Array, std: Array) -> Array:
        return self.response(mean + std**2 / 2)  # the mean of a log-normal

    def rough_f(self, y: Array) -> Array:
        return np.log(y + 0.5)

    def start(self, k: Array, y: Array, mean: Array, noise: Array) -> Array:
        """A regression on the counts' logarithms, each of which has a variance of about 1/y."""
        return _regress(k, self.rough_f(y) - mean, 1 / (y + 0.5))


@dataclass(frozen=True)
class StudentT(Likelihood):
    """y is f plus `gp.noise` times a Student-t error. The smaller ν is, the likelier outliers are.

    Below, r = y − f, and σ is the noise.
    """

    nu: float = 4.0
    has_noise: ClassVar[bool] = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "nu", positive("nu", self.nu))
        if self.nu > 1e8:
            raise ValueError(f"nu must be at most 1e8, not {self.nu:g}: use Gaussian noise")

    def check(self, y: Array) -> None:
        if np.abs(y).max(initial=0) > 1e50:
            raise ValueError("y must be between -1e50 and 1e50: change its units")

    def log_density(self, y: Array, f: Array, noise: Array) -> Array:
        nu = self.nu
        constant = math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - math.log(nu * math.pi) / 2
        return constant - np.log(noise) - (nu + 1) / 2 * np.log1p(((y - f) / noise) ** 2 / nu)

    def derivatives(self, y: Array, f: Array, noise: Array) -> tuple[Array, Array, Array]:
        nu, r = self.nu, y - f
        s = nu * noise**2
        return (
            (nu + 1) * r / (r**2 + s),
            (nu + 1) * (r**2 - s) / (r**2 + s) ** 2,
            (nu + 1) * 2 * r * (r**2 - 3 * s) / (r**2 + s) ** 3,
        )

    def response(self, f: ArrayLike) -> Array:
        return finite("f", f)

    def average_response(self, mean: Array, std: Array) -> Array:
        return mean

    def rough_f(self, y: Array) -> Array:
        if not len(y):
            return y
        middle = np.sort(y)[len(y) // 2]
        reach = 5 * np.sort(np.abs(y - middle))[len(y) // 2] or math.inf
        return y.clip(middle - reach, middle + reach)

    def start(self, k: Array, y: Array, mean: Array, noise: Array) -> Array:
        """Each point may be believed or doubted, so there are many modes. This finds a good one.

        It repeats a Gaussian regression in which each point's variance is (νσ² + r²)/(ν + 1), as
        in the EM algorithm. σ begins as large as f and shrinks, so the bulk of the data goes first.
        """
        r = y - mean
        for width in np.geomspace(math.sqrt(k.diagonal().max()) + noise.min(), noise.min(), 8):
            variance = (self.nu * np.maximum(width, noise) ** 2 + r**2) / (self.nu + 1)
            alpha = _regress(k, y - mean, variance)
            r = y - mean - k @ alpha
        return alpha


def _regress(k: Array, y: Array, variances: Array) -> Array:
    """α = (K + diag(variances))⁻¹ y, as under Gaussian noise."""
    noise = np.diag(np.maximum(variances, noise_floor(k.diagonal())))
    return np.asarray(np.linalg.solve(k + noise, y), dtype=float)


def _normal_density(z: Array) -> Array:
    return np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)


def _normal_cdf(z: Array) -> Array:
    return np.array([math.erfc(-each / math.sqrt(2)) / 2 for each in z.tolist()])
