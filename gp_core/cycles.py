"""The cycles of a long series, from its periodogram.

The periodogram gives the power of the wave that repeats k times over the series, for each k. Noise
and random walks spread their power smoothly over k, whereas a cycle puts its own into narrow peaks:
one at its own k, and overtones at 2k, 3k and so on. An FFT finds them in O(n log n) time, so it can
use all the points of a series that is far too long for `fit`.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy import fft

from .checks import Array, ArrayLike, observations

__all__ = ["Cycle", "find_cycles"]

CLEAR = 30.0
"""A clear peak is this many times the median near it. Noise gets there with a chance of 2⁻³⁰."""
FEWEST_REPEATS = 20
"""A slower wave has too few neighbours in the periodogram to be judged against them."""
LARGEST_GRID = 2**19


class Cycle(NamedTuple):
    """`amplitude` is that of its basic wave. `is_clear` says that it stands out from chance."""

    period: float
    amplitude: float
    is_clear: bool


class _Periodogram:
    """`power[i]` is the squared amplitude of the wave that repeats i·`step` times."""

    def __init__(self, x: Array, y: Array) -> None:
        """x is sorted and distinct, and runs from 0 to 1."""
        # The FFT needs even spacing, so straight lines join the points and bridge any gaps.
        size = min(round(2 / float(np.median(np.diff(x)))) + 1, LARGEST_GRID)
        grid = np.linspace(0, 1, size)
        values = np.interp(grid, x, y - np.polyval(np.polyfit(x, y, 2), x))
        # Fading out both ends keeps a strong wave from spilling over the weak ones.
        fade = np.hanning(size)
        length = 2 ** math.ceil(math.log2(2 * size))  # the added zeros make the steps finer
        self.power = np.abs(fft.rfft(values * fade, length) * 2 / fade.sum()) ** 2
        self.step = (size - 1) / length
        self.most_repeats = size / 4 + 1
        """A cycle needs two points."""

    def _places(self, low: float, high: float) -> slice:
        return slice(max(math.ceil(low / self.step), 1), math.floor(high / self.step) + 1)

    def between(self, low: float, high: float) -> Array:
        return self.power[self._places(low, high)]

    def at(self, repeats: float) -> float:
        return float(self.between(repeats - 0.5, repeats + 0.5).max(initial=0))

    def peak(self, low: float, high: float) -> float:
        """The repeats of the strongest wave in a band: the top of a parabola through its steps."""
        places = self._places(low, high)
        top = min(places.start + int(self.power[places].argmax()), len(self.power) - 2)
        before, here, after = np.log(self.power[top - 1 : top + 2] + 1e-300).tolist()
        if here <= max(before, after):
            return top * self.step
        return float(top + (after - before) / (2 * (2 * here - before - after))) * self.step

    def clear_peaks(self) -> Iterator[float]:
        """The repeats of each peak that towers over its neighbours, the slowest first."""
        low = float(FEWEST_REPEATS)
        while low + 1 < self.most_repeats:
            high = min(1.1 * low, self.most_repeats)
            repeats = self.peak(low, high)
            reach = min(0.4 * repeats, 100)
            usual = np.median(self.between(repeats - reach, repeats + reach))
            # A band's strongest wave may be only the flank of a peak in the next band.
            is_highest = repeats == self.peak(0.9 * repeats, min(1.1 * repeats, self.most_repeats))
            if is_highest and self.at(repeats) > CLEAR * usual:
                yield repeats
            low = high

    def is_overtone(self, repeats: float, basic: float) -> bool:
        """Whether a peak only shapes a slower cycle. A day is no overtone of a week, as a rule."""
        multiple = round(repeats / basic)
        if abs(repeats - multiple * basic) > 0.5:
            return False
        # Overtones fade, so one is seldom much stronger than all of the three below it.
        below = max(self.at(max(multiple - back, 1) * basic) for back in (1, 2, 3))
        return self.at(repeats) < (16 if multiple <= 3 else 4) * below


def _sharpened(x: Array, y: Array, repeats: float) -> float:
    """A peak's repeats, corrected by least squares on the points, which the grid has blurred."""
    # The mean over one turn holds the slower changes and none of the cycle, so it is taken out.
    area = np.append(0, np.cumsum(np.diff(x) * (y[1:] + y[:-1]) / 2))
    half = 0.5 / repeats
    wave = y - repeats * (np.interp(x + half, x, area) - np.interp(x - half, x, area))
    # If ω is too small by δ, then a cos ωt + b sin ωt lacks about δt (b cos ωt − a sin ωt).
    inside = (half <= x) & (x <= 1 - half)
    t = x[inside] - 0.5
    cos, sin = np.cos(2 * np.pi * repeats * t), np.sin(2 * np.pi * repeats * t)
    terms = np.column_stack([cos, sin, t * cos, t * sin])
    (a, b, c, d), _, rank, _ = np.linalg.lstsq(terms, wave[inside], rcond=0.1)
    if rank < 4:  # at two points to a turn, a sine cannot be told from a cosine
        return repeats
    shift = float((b * c - a * d) / (a**2 + b**2 + 1e-300)) / (2 * np.pi)
    return repeats + shift if abs(shift) < 0.25 else repeats


def find_cycles(x: ArrayLike, y: ArrayLike) -> list[Cycle]:
    """The cycles of a series with one input, the strongest first, and without their overtones.

    The points may be unevenly spaced. A cycle can be clear if it repeats 20 times or more. The
    strongest slower wave is listed too, but not as clear: a random walk has such a wave as well.
    """
    x, y, _ = observations(x, y)
    if x.shape[1] != 1:
        raise ValueError(f"x must have one input, not {x.shape[1]}")
    places, group = np.unique(x[:, 0], return_inverse=True)
    if len(places) < 2 * FEWEST_REPEATS or y.min() == y.max():
        return []
    span, means = float(np.ptp(places)), np.bincount(group, y) / np.bincount(group)
    unit = (places - places[0]) / span
    waves = _Periodogram(unit, means)
    basics = [waves.peak(2, FEWEST_REPEATS)]
    cycles = [Cycle(span / basics[0], math.sqrt(waves.at(basics[0])), is_clear=False)]
    for repeats in waves.clear_peaks():
        if not any(waves.is_overtone(repeats, basic) for basic in basics):
            basics.append(repeats)
            period = span / _sharpened(unit, means, repeats)
            cycles.append(Cycle(period, math.sqrt(waves.at(repeats)), is_clear=True))
    return sorted(cycles, key=lambda cycle: -cycle.amplitude)
