"""Kernels: k(x, x′) is the prior covariance of f(x) and f(x′).

Throughout, σ_f is `amplitude`, ℓ is `lengthscale` and r² = Σ_d (x_d − x′_d)² / ℓ_d².
The formulas are those of Rasmussen and Williams, Gaussian Processes for Machine Learning, §4.2.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from ._checks import Array, finite, number, points, positive

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

__all__ = [
    "RBF",
    "Constant",
    "Kernel",
    "Linear",
    "Matern",
    "Periodic",
    "Product",
    "RationalQuadratic",
    "Sum",
]


class Kernel(ABC):
    """What all kernels share: calling, `+` and `*`. They are immutable and compare by value."""

    _fitted: ClassVar[tuple[str, ...]] = ()  # the fields that `fit` may change

    def __call__(self, a: ArrayLike, b: ArrayLike | None = None) -> Array:
        """The (n, m) matrix of k(aᵢ, bⱼ). Inputs are (n,) or (n, d); b defaults to a."""
        a = points("a", a)
        return self._matrix(a, a if b is None else points("b", b, a.shape[1]))

    def diagonal(self, a: ArrayLike) -> Array:
        """The (n,) prior variances k(aᵢ, aᵢ), without the rest of the matrix."""
        return self._diagonal(points("a", a))

    def __add__(self, other: Kernel) -> Sum:
        return Sum((self, other))

    def __mul__(self, other: Kernel) -> Product:
        return Product((self, other))

    __radd__, __rmul__ = __add__, __mul__  # so that 2 * kernel is refused as kernel * 2 is

    def __post_init__(self) -> None:
        for name, value in list(vars(self).items()):
            check = number if name == "offset" else positive
            if name in ("lengthscale", "offset") and not isinstance(value, float):
                value = _one_or_several(name, value, check)
            else:
                value = check(name, value)
            object.__setattr__(self, name, value)

    @abstractmethod
    def _matrix(self, a: Array, b: Array) -> Array:
        """k(a, b) for checked inputs, as a new array."""

    @abstractmethod
    def _derivatives(self, x: Array) -> Iterator[Array]:
        """K = k(x, x), then ∂K/∂log θ for each θ of `_parameters`: one in memory at a time."""

    def _diagonal(self, a: Array) -> Array:
        return np.full(len(a), vars(self)["amplitude"] ** 2)

    def _parameters(self) -> dict[str, float]:
        found = {}
        for name in self._fitted:
            value = getattr(self, name)
            if isinstance(value, tuple):
                found.update({f"{name}[{d}]": each for d, each in enumerate(value)})
            else:
                found[name] = value
        return found

    def _with(self, values: Iterator[float]) -> Self:
        """A copy that takes its parameters from `values`, in the order of `_parameters`."""
        fields = dict(vars(self))
        for name in self._fitted:
            old = fields[name]
            fields[name] = [next(values) for _ in old] if isinstance(old, tuple) else next(values)
        return type(self)(**fields)

    def _leaves(self) -> list[Kernel]:
        return [self]


def _one_or_several(
    name: str, value: Any, check: Callable[[str, Any], float]
) -> float | tuple[float, ...]:
    if isinstance(value, list) and value and all(isinstance(each, float) for each in value):
        return tuple(check(name, each) for each in value)  # as at each step of a fit
    array = finite(name, value)
    if array.ndim > 1 or array.size == 0:
        raise ValueError(f"{name} must be one number or one per dimension, not {value!r}")
    return tuple(check(name, each) for each in array) if array.ndim else check(name, array)


def _per_dimension(name: str, value: float | Sequence[float], x: Array) -> Sequence[float]:
    if not isinstance(value, Sequence):
        return [value] * x.shape[1]
    if len(value) != x.shape[1]:
        raise ValueError(f"{name} has {len(value)} values, but the inputs have shape {x.shape}")
    return value


def _decay(exponent: Array) -> Array:
    """exp(exponent) in place, stopping at 1e-100: processors crawl on numbers that underflow."""
    np.maximum(exponent, -230.0, out=exponent)
    return np.exp(exponent, out=exponent)


@dataclass(frozen=True)
class _Stationary(Kernel):
    """σ_f² c(r²): a subclass gives the correlation c and its slope −2 dc/dr²."""

    lengthscale: float | Sequence[float] = 1.0
    amplitude: float = 1.0
    _fitted: ClassVar[tuple[str, ...]] = ("lengthscale", "amplitude")

    @abstractmethod
    def _correlation(self, r2: Array) -> Array:
        """c(r²). It may overwrite r2."""

    @abstractmethod
    def _slope(self, r2: Array, k: Array) -> Array:
        """−2 dk/dr², given k at r². Times r² it is ∂k/∂log ℓ."""

    def _gaps(self, a: Array, b: Array) -> Iterator[Array]:
        """(x_d − x′_d) / ℓ_d by dimension. Subtracting first keeps 1e13 and 1e13 + 100 apart."""
        for d, scale in enumerate(_per_dimension("lengthscale", self.lengthscale, a)):
            gap = self._difference(a[:, d, None] - b[:, d])
            gap *= 1 / scale
            yield gap

    def _difference(self, difference: Array) -> Array:
        return difference

    def _r2(self, a: Array, b: Array) -> Array:
        squares = (np.square(gap, out=gap) for gap in self._gaps(a, b))
        return reduce(lambda total, square: np.add(total, square, out=total), squares)

    def _covariance(self, r2: Array) -> Array:
        k = self._correlation(r2)
        k *= self.amplitude**2
        return k

    def _matrix(self, a: Array, b: Array) -> Array:
        return self._covariance(self._r2(a, b))

    def _derivatives(self, x: Array) -> Iterator[Array]:
        r2 = self._r2(x, x)
        yield (k := self._covariance(r2.copy()))
        slope = self._slope(r2, k)
        if isinstance(self.lengthscale, tuple):
            yield from (slope * np.square(gap, out=gap) for gap in self._gaps(x, x))
        else:
            yield slope * r2
        yield 2 * k
        yield from self._shape_derivatives(x, r2, k)

    def _shape_derivatives(self, x: Array, r2: Array, k: Array) -> Iterator[Array]:
        """∂K/∂log θ for any parameters after ℓ and σ_f."""
        return iter(())


@dataclass(frozen=True)
class RBF(_Stationary):
    """σ_f² exp(−r²/2). Its draws are infinitely smooth."""

    def _correlation(self, r2: Array) -> Array:
        return _decay(np.multiply(r2, -0.5, out=r2))

    def _slope(self, r2: Array, k: Array) -> Array:
        return k


@dataclass(frozen=True)
class Matern(_Stationary):
    """σ_f² 2^(1−ν)/Γ(ν) sᵛ K_ν(s), where s = √(2ν) r. Draws have ⌈ν⌉ − 1 derivatives.

    For ν = 1/2, 3/2 and 5/2 that is a polynomial times exp(−s). Any other ν needs SciPy.
    """

    nu: float = 2.5

    def _correlation(self, r2: Array) -> Array:
        s: Array = np.sqrt(2 * self.nu * r2)
        if self.nu == 0.5:
            return _decay(-s)
        if self.nu == 1.5:
            return (1 + s) * _decay(-s)
        if self.nu == 2.5:
            return (1 + s + 5 / 3 * r2) * _decay(-s)
        return _bessel_form(self.nu, s)

    def _slope(self, r2: Array, k: Array) -> Array:
        nu = self.nu
        s: Array = np.sqrt(2 * nu * r2)
        if nu == 1.5:
            return 3 * k / (1 + s)
        if nu == 2.5:
            return 5 / 3 * k * (1 + s) / (1 + s + 5 / 3 * r2)
        if nu > 1:  # d/ds sᵛK_ν(s) = −sᵛK_(ν−1)(s)
            return self.amplitude**2 * nu / (nu - 1) * _bessel_form(nu - 1, s)
        s[s == 0] = 1.0  # the slope is infinite at r = 0, where it only ever multiplies zero
        if nu == 0.5:
            return k / s
        from scipy.special import kv

        scale = self.amplitude**2 * nu * 2 ** (2 - nu) / math.gamma(nu)
        return np.asarray(scale * s ** (nu - 1) * kv(nu - 1, s))


def _bessel_form(nu: float, s: Array) -> Array:
    """c_ν(s) = 2^(1−ν)/Γ(ν) sᵛ K_ν(s), which falls from 1 at s = 0."""
    from scipy.special import kv

    if nu > 1000:
        raise ValueError(f"nu must be at most 1000, not {nu:g}: use RBF, its limit")

    def direct(order: float) -> Array:
        t = np.clip(s, 1e-100, 1e4)
        c = 2 ** (1 - order) / math.gamma(order) * t**order * kv(order, t)
        return np.where(s == 0, 1.0, c)

    if nu <= 3:
        return direct(nu)
    # K_ν overflows for large ν, so climb from small orders by K_(v+1) = K_(v−1) + (2v/s) K_v.
    steps = math.ceil(nu - 3)
    below, c = direct(nu - steps - 1), direct(nu - steps)
    for v in nu - np.arange(steps, 0, -1):
        below, c = c, c + s * s / (4 * v * (v - 1)) * below
    return c


@dataclass(frozen=True)
class RationalQuadratic(_Stationary):
    """σ_f² (1 + r²/2α)^(−α): a mixture of RBF kernels of many length scales."""

    alpha: float = 1.0
    _fitted = ("lengthscale", "amplitude", "alpha")

    def _correlation(self, r2: Array) -> Array:
        return _decay(-self.alpha * np.log1p(r2 / (2 * self.alpha)))

    def _slope(self, r2: Array, k: Array) -> Array:
        return k / (1 + r2 / (2 * self.alpha))

    def _shape_derivatives(self, x: Array, r2: Array, k: Array) -> Iterator[Array]:
        u = r2 / (2 * self.alpha)
        yield self.alpha * k * (u / (1 + u) - np.log1p(u))


@dataclass(frozen=True)
class Periodic(_Stationary):
    """σ_f² exp(−2 Σ_d sin²(π (x_d − x′_d)/p) / ℓ_d²): an RBF on each input wrapped round a circle.

    ℓ is measured on that circle, so it has no units. The sine of a Euclidean distance would not
    be a valid covariance above one dimension; this product over dimensions is.
    """

    period: float = 1.0
    _fitted = ("lengthscale", "amplitude", "period")

    def _difference(self, difference: Array) -> Array:
        return 2 * np.sin(np.pi / self.period * difference)  # the chord between the two points

    def _correlation(self, r2: Array) -> Array:
        return _decay(np.multiply(r2, -0.5, out=r2))

    def _slope(self, r2: Array, k: Array) -> Array:
        return k

    def _shape_derivatives(self, x: Array, r2: Array, k: Array) -> Iterator[Array]:
        total = np.zeros_like(k)
        for d, scale in enumerate(_per_dimension("lengthscale", self.lengthscale, x)):
            angle = 2 * np.pi / self.period * (x[:, d, None] - x[:, d])
            total += angle * np.sin(angle) / scale**2
        yield k * total


@dataclass(frozen=True)
class Linear(Kernel):
    """σ_f² (x − c)·(x′ − c): straight lines through zero at c = `offset`, of slope about σ_f."""

    amplitude: float = 1.0
    offset: float | Sequence[float] = 0.0
    _fitted = ("amplitude",)

    def _features(self, a: Array) -> Array:
        return np.asarray(self.amplitude * (a - _per_dimension("offset", self.offset, a)))

    def _matrix(self, a: Array, b: Array) -> Array:
        return np.asarray(self._features(a) @ self._features(b).T)

    def _diagonal(self, a: Array) -> Array:
        return np.asarray(np.square(self._features(a)).sum(axis=1))

    def _derivatives(self, x: Array) -> Iterator[Array]:
        yield (k := self._matrix(x, x))
        yield 2 * k


@dataclass(frozen=True)
class Constant(Kernel):
    """σ_f²: flat functions, of height about σ_f."""

    amplitude: float = 1.0
    _fitted = ("amplitude",)

    def _matrix(self, a: Array, b: Array) -> Array:
        return np.full((len(a), len(b)), self.amplitude**2)

    def _derivatives(self, x: Array) -> Iterator[Array]:
        yield (k := self._matrix(x, x))
        yield 2 * k


@dataclass(frozen=True)
class _Combination(Kernel):
    parts: tuple[Kernel, ...]
    _combine: ClassVar[np.ufunc]

    def __post_init__(self) -> None:
        flat: list[Kernel] = []
        for part in self.parts:
            if not isinstance(part, Kernel):
                raise TypeError(f"parts must be kernels, not {part!r}: use Constant(amplitude)")
            flat += part.parts if isinstance(part, type(self)) else [part]
        if not flat:
            raise ValueError("parts must hold at least one kernel")
        object.__setattr__(self, "parts", tuple(flat))

    def _matrix(self, a: Array, b: Array) -> Array:
        return reduce(self._combine, (part._matrix(a, b) for part in self.parts))

    def _diagonal(self, a: Array) -> Array:
        return reduce(self._combine, (part._diagonal(a) for part in self.parts))

    def _leaves(self) -> list[Kernel]:
        return [leaf for part in self.parts for leaf in part._leaves()]

    def _parameters(self) -> dict[str, float]:
        return {
            f"{i}.{name}": value
            for i, leaf in enumerate(self._leaves())
            for name, value in leaf._parameters().items()
        }

    def _with(self, values: Iterator[float]) -> Self:
        return replace(self, parts=tuple([part._with(values) for part in self.parts]))


class Sum(_Combination):
    """k₁ + k₂ + …, made by `+`: f is a sum of independent functions, one for each of `parts`."""

    _combine = np.add

    def _derivatives(self, x: Array) -> Iterator[Array]:
        streams = [part._derivatives(x) for part in self.parts]
        yield reduce(np.add, [next(stream) for stream in streams])
        for stream in streams:
            yield from stream


class Product(_Combination):
    """k₁ × k₂ × …, made by `*`: two values are alike only if all of `parts` find them so."""

    _combine = np.multiply

    def _derivatives(self, x: Array) -> Iterator[Array]:
        streams = [part._derivatives(x) for part in self.parts]
        factors = [next(stream) for stream in streams]
        yield reduce(np.multiply, factors)
        for i, stream in enumerate(streams):  # the product rule
            others = factors[:i] + factors[i + 1 :]
            yield from (reduce(np.multiply, others, derivative) for derivative in stream)
