"""The standard normal distribution in NumPy alone, with logarithms that hold far into its tail."""

from __future__ import annotations

import math

import numpy as np

from .checks import Array

_TAIL = -20.0  # below this z, asymptotic series are exact to rounding, and Φ is about to underflow


def _log_pdf(z: Array) -> Array:
    with np.errstate(over="ignore"):
        return np.asarray(-z * z / 2 - math.log(2 * math.pi) / 2)


def pdf(z: Array) -> Array:
    """φ(z)."""
    return np.exp(_log_pdf(z))


def cdf(z: Array) -> Array:
    """Φ(z)."""
    scaled = (z / -math.sqrt(2)).ravel().tolist()
    return np.asarray(np.fromiter(map(math.erfc, scaled), float, z.size).reshape(z.shape) / 2)


def _log_tail(z: Array, power: int) -> Array:
    """log of φ(z)/|z|ᵖ · (1 − a/z² + a(a+2)/z⁴ − …), with a = 2p − 1: Φ for p = 1, h for p = 2."""
    total, step = np.ones_like(z), -((1 / z) ** 2)
    for factor in range(2 * power + 15, 2 * power - 2, -2):
        total = 1 + factor * step * total
    return np.asarray(_log_pdf(z) - power * np.log(-z) + np.log(total))


def log_cdf(z: Array) -> Array:
    """log Φ(z)."""
    smaller = cdf(-np.abs(z))
    with np.errstate(divide="ignore"):
        near = np.where(z > 0, np.log1p(-smaller), np.log(smaller))
    return np.where(z > _TAIL, near, _log_tail(np.minimum(z, _TAIL), power=1))


def log_excess(z: Array) -> Array:
    """log h(z) for z ≤ 0, where h(z) = φ(z) + z Φ(z) is the EI of a standard normal."""
    near = np.maximum(z, _TAIL)
    result = np.log(pdf(near) + near * cdf(near))
    if np.all(z > _TAIL):
        return np.asarray(result)
    return np.where(z > _TAIL, result, _log_tail(np.minimum(z, _TAIL), power=2))
