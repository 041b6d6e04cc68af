"""Where `fit` looks for each parameter. It all comes from the data, so units do not matter."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ._checks import Array
from .gp import GP
from .kernels import Kernel, Linear, Periodic, Product, Sum


class Range(NamedTuple):
    """Bounds, a first guess, and the narrower interval from which restarts are drawn."""

    low: float
    high: float
    guess: float
    start_low: float
    start_high: float


def _around(guess: float, spread: float, reach: float) -> Range:
    return Range(guess / reach, guess * reach, guess, guess / spread, guess * spread)


def ranges(gp: GP, x: Array, y: Array) -> dict[str, Range]:
    """A range for each of `gp.parameters`, but for amplitudes that only repeat another."""
    size = math.hypot(*(y - gp.mean)) / math.sqrt(len(y)) or 1.0
    if not 1e-100 < size < 1e100:
        raise ValueError(f"y is of size {size:g}, too extreme to square: change its units")
    spread = float(y.std()) if y.std() > 1e-12 * size else size
    found = list(_kernel_ranges(gp.kernel, x, y, size, spread))
    found.append(Range(1e-5 * spread, 10 * size, 0.2 * spread, 0.02 * spread, spread))
    return {name: each for name, each in zip(gp.parameters, found, strict=True) if each}


def _kernel_ranges(
    kernel: Kernel, x: Array, y: Array, size: float, spread: float, held: bool = False
) -> Iterator[Range | None]:
    if isinstance(kernel, Sum):
        for part in kernel.parts:
            yield from _kernel_ranges(part, x, y, size, spread)
    elif isinstance(kernel, Product):
        # The data see only the product of the amplitudes, so the first factor carries it.
        first, *rest = kernel.parts
        sizes = [1.0 if isinstance(part, Sum) else _size(part, x) for part in rest]
        yield from _kernel_ranges(first, x, y, size / math.prod(sizes), spread / math.prod(sizes))
        for part in rest:
            yield from _kernel_ranges(part, x, y, 1.0, 1.0, held=True)
    else:
        for name, value in kernel._parameters().items():
            if name == "amplitude":
                unit = value / _size(kernel, x) if isinstance(kernel, Linear) else 1.0
                multiples = (1e-4 * spread, 1e3 * size, size, spread / 3, 3 * size)
                yield None if held else Range(*(unit * each for each in multiples))
            elif name == "period":
                yield _period(x, y) or _around(value, 1, 10)
            elif name == "alpha" or isinstance(kernel, Periodic):  # these have no units
                yield _around(1.0, 3, 1e3 if name == "alpha" else 1e2)
            else:
                _, _, index = name.rstrip("]").partition("[")
                columns = x[:, [int(index)]] if index else x
                yield _lengthscale(columns, x.shape[1]) or _around(value, 1, 10)


def _size(kernel: Kernel, x: Array) -> float:
    return math.sqrt(kernel._diagonal(x).mean()) or 1.0


def _extent(x: Array) -> tuple[float, float]:
    """The diagonal of the box round the points, and the usual gap between neighbours."""
    gaps = np.diff(np.sort(x, axis=0), axis=0)
    gaps = np.sort(gaps[gaps > 0])
    return math.hypot(*np.ptp(x, axis=0)), float(gaps[len(gaps) // 2]) if len(gaps) else 0.0


def _lengthscale(columns: Array, dimensions: int) -> Range | None:
    span, gap = _extent(columns)
    if not span:
        return None
    spacing = span / max(len(columns) ** (1 / dimensions), 10)
    return Range(min(span / 100, gap / 2), 1e3 * span, math.sqrt(spacing * span), spacing, span)


def _period(x: Array, y: Array) -> Range | None:
    """The likelihood has a narrow peak at the true period, so the guess is the periodogram's."""
    span, gap = _extent(x)
    if not span:
        return None
    shortest = min(max(2 * gap, span / len(y)), span / 2)
    t = (x - x.min(axis=0)) / span
    trend = np.column_stack([np.ones(len(y)), t, t * t])
    wiggle = y - trend @ np.linalg.lstsq(trend, y, rcond=None)[0]
    cycles = np.arange(1, span / shortest - 0.01, 0.1)
    power = [np.abs(wiggle @ np.exp(2j * np.pi * each * t)).max() for each in cycles]
    return Range(shortest / 2, 10 * span, span / cycles[np.argmax(power)], shortest, span)
