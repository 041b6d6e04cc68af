"""Filling in a stationary kernel's large matrix quickly, without touching its formula."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..checks import Array

ENTRIES = 5000
"""About how many are computed at once, so that a formula's temporary arrays stay in the cache."""


def _is_evenly_spaced(x: Array) -> bool:
    if x.shape[1] > 1:
        return False
    step = (x[-1, 0] - x[0, 0]) / (len(x) - 1)
    return bool(np.abs(x[:, 0] - x[0, 0] - step * np.arange(len(x))).max() < 1e-12 * abs(step))


def in_tiles(formula: Callable[[Array, Array], Array], a: Array, b: Array) -> Array:
    """formula(a, b). If b is a, the matrix is symmetric, and only half of it is computed."""
    if len(a) * len(b) <= 3 * ENTRIES:
        return formula(a, b)
    if b is a and _is_evenly_spaced(a):  # as a plot's grid is: each row is the first, shifted
        row = formula(a[:1], a)[0]
        return sliding_window_view(np.append(row[:0:-1], row), len(a))[::-1].copy()
    k, start = np.empty((len(a), len(b))), 0
    while start < len(a):
        first = start if b is a else 0
        end = start + max(ENTRIES // (len(b) - first), 24)
        k[start:end, first:] = tile = formula(a[start:end], b[first:])
        if b is a:
            k[start:, start:end] = tile.T
        start = end
    return k
