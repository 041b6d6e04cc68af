"""Where `fit` looks for each parameter.

For the standard kernels it all comes from the data, so units do not matter. Any other parameter is
searched round its given value.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from . import _periods
from .checks import Array
from .gp import GP
from .kernels import Constant, Kernel, Linear, OnColumns, Periodic, Product, Sum
from .kernels.parameters import Rule
from .kernels.standard import _Stationary


class Range(NamedTuple):
    """Bounds, a first guess, and the narrower interval from which restarts are drawn."""

    low: float
    high: float
    guess: float
    start_low: float
    start_high: float
    unit: float = 1.0  # a large step, in the logarithm or, if it may be negative, in the value
    cycle_of: Array | None = None  # for a period, the inputs that it applies to

    def within(self, low: float, high: float) -> Range:
        guess, start_low, start_high = np.clip(self[2:5], low, high).tolist()
        return Range(low, high, guess, start_low, start_high, self.unit, self.cycle_of)


def ranges(gp: GP, x: Array, y: Array) -> dict[str, Range]:
    """A range for each of `gp.parameters`, but for amplitudes that only repeat another."""
    y = y - gp.mean_at(x)
    size = math.hypot(*y) / math.sqrt(len(y)) or 1.0
    if not 1e-100 < size < 1e100:
        raise ValueError(f"y is of size {size:g}, too extreme to square: change its units")
    spread = float(y.std()) if y.std() > 1e-12 * size else size
    amplitude = Range(1e-4 * spread, 1e3 * size, size, spread / 3, 3 * size)
    periods: list[float] = []

    def of_kernel(kernel: Kernel, unit: float, held: bool = False) -> Iterator[Range | None]:
        """An amplitude's range is that of the data's, times `unit`."""
        if isinstance(kernel, Sum):
            for part in kernel.parts:
                yield from of_kernel(part, unit)
        elif isinstance(kernel, Product):
            # The data see only the product of the amplitudes, so the first one carries it.
            first = next((i for i, part in enumerate(kernel.parts) if _has_amplitude(part)), 0)
            others = [part for i, part in enumerate(kernel.parts) if i != first]
            unit /= math.prod(_size(part, x) for part in others if not isinstance(part, Sum))
            for i, part in enumerate(kernel.parts):
                yield from of_kernel(part, unit if i == first else 1 / size, held=i != first)
        else:
            leaf, columns = unwrap(kernel, x)
            for name, (value, rule) in leaf._declared().items():
                if name == "amplitude" and held:
                    yield None
                elif rule.bounds:
                    yield _around(value, rule)
                elif name == "amplitude" and isinstance(leaf, _Stationary | Linear | Constant):
                    slope = value / _size(leaf, columns) if isinstance(leaf, Linear) else 1.0
                    yield Range(*(unit * slope * each for each in amplitude[:5]))  # type: ignore
                elif name == "period" and isinstance(leaf, Periodic):
                    yield _period(columns, y, periods) or _around(value, rule)
                else:
                    yield _shape(leaf, name, columns) or _around(value, rule)

    noise = Range(1e-5 * spread, 10 * size, 0.2 * spread, 0.02 * spread, spread)
    found = [*of_kernel(gp.kernel, 1.0), noise]
    return {name: each for name, each in zip(gp.parameters, found, strict=True) if each}


def unwrap(kernel: Kernel, x: Array) -> tuple[Kernel, Array]:
    """The kernel inside any `on`, and the columns that it sees."""
    if isinstance(kernel, OnColumns):
        return unwrap(kernel.kernel, kernel._chosen(x))
    return kernel, x


def _has_amplitude(kernel: Kernel) -> bool:
    return any("amplitude" in leaf.parameters for leaf in kernel._leaves())


def _size(kernel: Kernel, x: Array) -> float:
    return math.sqrt(kernel.diagonal(x).mean()) or 1.0


def _around(value: float, rule: Rule) -> Range:
    if rule.bounds:
        low, high = rule.bounds
        return Range(low, high, value, low, high, unit=(high - low) / 2 if rule.signed else 1.0)
    if rule.signed:
        unit = max(abs(value), 1.0)
        return Range(-1e3 * unit, 1e3 * unit, value, value - unit, value + unit, unit)
    return Range(value / 1e3, value * 1e3, value, value / 3, value * 3)


def _extent(x: Array) -> tuple[float, float]:
    """The diagonal of the box round the points, and the usual gap between neighbours."""
    gaps = np.diff(np.sort(x, axis=0), axis=0)
    gaps = np.sort(gaps[gaps > 0])
    return math.hypot(*np.ptp(x, axis=0)), float(gaps[len(gaps) // 2]) if len(gaps) else 0.0


def _shape(leaf: Kernel, name: str, x: Array) -> Range | None:
    """The range of a standard kernel's length scale or α. None for others, or if x is constant."""
    name, _, index = name.rstrip("]").partition("[")
    if not isinstance(leaf, _Stationary) or name not in ("lengthscale", "alpha"):
        return None
    if name == "alpha" or isinstance(leaf, Periodic):  # these have no units
        reach = 1e3 if name == "alpha" else 1e2
        return Range(1 / reach, reach, 1.0, 1 / 3, 3.0)
    span, gap = _extent(x[:, [int(index)]] if index else x)
    if not span:
        return None
    spacing = span / max(len(x) ** (1 / x.shape[1]), 10)
    return Range(min(span / 100, gap / 2), 1e3 * span, math.sqrt(spacing * span), spacing, span)


def _period(x: Array, y: Array, found: list[float]) -> Range | None:
    """A period's range. Its guess, the strongest cycle not yet `found`, is added to `found`."""
    span, gap = _extent(x)
    if not span:
        return None
    shortest = min(max(2 * gap, span / len(y)), span / 2)
    found.append(_periods.strongest(x, y, shortest, span, found))
    # A large step in a period is one that shifts the last of its cycles by much of a turn.
    return Range(shortest / 2, 10 * span, found[-1], shortest, span, found[-1] / span / 3, x)
