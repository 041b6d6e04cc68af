"""The Matérn kernel of any order ν, through the Bessel function K_ν. It needs SciPy."""

from __future__ import annotations

import math

import numpy as np

from ..checks import Array


def matern_correlation(nu: float, s: Array) -> Array:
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


def matern_slope(nu: float, s: Array) -> Array:
    """−2 dc_ν/dr², where s² = 2νr². It follows from d/ds sᵛK_ν(s) = −sᵛK_(ν−1)(s)."""
    from scipy.special import kv

    if nu > 1:
        return nu / (nu - 1) * matern_correlation(nu - 1, s)
    s = np.where(s > 0, s, 1)  # the slope is infinite at s = 0, where it only ever multiplies zero
    return np.asarray(nu * 2 ** (2 - nu) / math.gamma(nu) * s ** (nu - 1) * kv(nu - 1, s))
