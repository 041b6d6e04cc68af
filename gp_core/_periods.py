"""Where to look for a period. The likelihood's peak there is too narrow to find by chance."""

from __future__ import annotations

import numpy as np

from .checks import Array


def power(x: Array, y: Array, frequency: float) -> float:
    """The periodogram, along the input where it is strongest. For pure noise it is about 1."""
    waves = np.exp(2j * np.pi * frequency * (x - x.min(axis=0)))
    return float(np.abs(y @ waves).max() ** 2 / (y @ y or 1.0))


def strongest(x: Array, y: Array, shortest: float, span: float, found: list[float]) -> float:
    """The period of the strongest cycle in y, once a trend and the cycles `found` are taken out."""
    t = (x - x.min(axis=0)) / span
    angles = [2 * np.pi * k * span / period * t for period in found for k in (1, 2, 3)]
    known = np.column_stack([np.ones(len(y)), t, t * t, *np.sin(angles), *np.cos(angles)])
    rest = y - known @ np.linalg.lstsq(known, y, rcond=None)[0]
    cycles = np.arange(1, span / shortest - 0.01, 0.1)
    return float(span / cycles[np.argmax([power(t, rest, each) for each in cycles])])
