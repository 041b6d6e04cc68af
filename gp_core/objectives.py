"""Standard test functions for optimisation, each with its domain and its known optimum."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from .checks import Array, ArrayLike, finite

__all__ = [
    "Objective",
    "branin",
    "forrester",
    "gramacy_lee",
    "hartmann6",
    "plateaus",
    "six_hump_camel",
    "two_wells",
]


@dataclass(frozen=True)
class Objective:
    """A function whose best value on `bounds` is `optimum`, reached at `argopt` (among others)."""

    _formula: Callable[..., Array] = field(repr=False)
    bounds: tuple[tuple[float, float], ...]
    optimum: float
    argopt: tuple[float, ...]
    maximize: bool = False

    def __call__(self, x: ArrayLike) -> Array:
        """Values at points of shape (..., d). In one dimension the last axis may be left out."""
        x, d = finite("x", x), len(self.bounds)
        if d == 1 and (x.ndim < 2 or x.shape[-1] != 1):
            x = x[..., None]
        if x.shape[-1:] != (d,):
            raise ValueError(f"x must have shape ({d},) or (n, {d}), not {x.shape}")
        return self._formula(*np.moveaxis(x, -1, 0))


def _forrester(x: Array) -> Array:
    return (6 * x - 2) ** 2 * np.sin(12 * x - 4)


def _plateaus(x: Array) -> Array:
    def step(t: Array) -> Array:
        return 0.5 + 0.5 * np.tanh(5 * t)  # 1 / (1 + exp(−10t)), which cannot overflow this way

    return 0.5 + 1.5 * (step(x + 1.5) + step(x) + step(x - 0.7)) - 2 * step(x - 1.5)


def _gramacy_lee(x: Array) -> Array:
    return np.sin(10 * np.pi * x) / (2 * x) + (x - 1) ** 4


def _branin(x: Array, y: Array) -> Array:
    valley = y - 5.1 * x**2 / (4 * np.pi**2) + 5 * x / np.pi - 6
    return valley**2 + 10 * (1 - 1 / (8 * np.pi)) * np.cos(x) + 10


def _six_hump_camel(x: Array, y: Array) -> Array:
    return (4 - 2.1 * x**2 + x**4 / 3) * x**2 + x * y + 4 * (y**2 - 1) * y**2


def _two_wells(x: Array, y: Array) -> Array:
    """Most of the square slopes towards the broad well, but the narrow one is twice as deep."""
    broad = np.maximum(1 - ((x - 0.35) ** 2 + (y - 0.35) ** 2) / 0.4**2, 0) ** 2
    narrow = np.maximum(1 - ((x - 0.85) ** 2 + (y - 0.85) ** 2) / 0.3**2, 0) ** 2
    return -broad - 2 * narrow


def _hartmann6(*x: Array) -> Array:
    """Four Gaussian wells."""
    depths = np.array([1.0, 1.2, 3.0, 3.2])
    steepness = [
        [10, 3, 17, 3.5, 1.7, 8],
        [0.05, 10, 17, 0.1, 8, 14],
        [3, 3.5, 1.7, 10, 17, 8],
        [17, 8, 0.05, 10, 0.1, 14],
    ]
    centres = [
        [0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886],
        [0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991],
        [0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.6650],
        [0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381],
    ]
    gaps = np.stack(x, axis=-1)[..., None, :] - np.array(centres)
    wells: Array = np.exp(-(np.array(steepness) * gaps**2).sum(axis=-1))
    return np.asarray(-wells @ depths)


forrester = Objective(_forrester, ((0.0, 1.0),), -6.0207400557670825, (0.7572487578418559,))
plateaus = Objective(
    _plateaus, ((-3.0, 3.0),), 4.937676910904807, (1.0851265204612535,), maximize=True
)
gramacy_lee = Objective(_gramacy_lee, ((0.5, 2.5),), -0.8690111349894998, (0.5485634445276052,))
branin = Objective(_branin, ((-5.0, 10.0), (0.0, 15.0)), 5 / (4 * np.pi), (np.pi, 2.275))
six_hump_camel = Objective(
    _six_hump_camel, ((-3.0, 3.0), (-2.0, 2.0)), -1.0316284534898774, (0.08984201, -0.71265640)
)
two_wells = Objective(_two_wells, ((0.0, 1.0),) * 2, -2.0, (0.85, 0.85))
hartmann6 = Objective(
    _hartmann6,
    ((0.0, 1.0),) * 6,
    -3.322368011415515,
    (0.20168951, 0.15001069, 0.47687397, 0.27533243, 0.31165162, 0.65730053),
)
