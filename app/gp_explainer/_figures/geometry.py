"""The arithmetic of drawing: bands, arrowheads, maps and the limits of axes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from gp_explainer._engine.controls import Interval, round_to_axis
from gp_explainer._figures.marks import Array

Z95 = 1.96
"""A 95% band reaches this many standard deviations to either side."""
_ARROWS = 24
"""The most along one edge of a plot."""


def band(x: Array, mean: Array, std: Array) -> dict[str, Array]:
    """The columns of a one-dimensional posterior."""
    return {"x": x, "mean": mean, "std": std, "lower": mean - Z95 * std, "upper": mean + Z95 * std}


def describe_band(band: Mapping[str, Array]) -> str:
    """A posterior in words."""
    x, mean, std = band["x"], band["mean"], band["std"]
    low, high, wide = mean.argmin(), mean.argmax(), std.argmax()

    def at(index: np.intp) -> str:
        return f"x = {round_to_axis(x[index], (x[0], x[-1])):.10g}"

    if mean[high] - mean[low] < 1e-9:
        return f"The mean is flat at {mean[low]:.3g}, and σ is at most {std[wide]:.3g}."
    return (
        f"The mean is lowest, {mean[low]:.3g}, at {at(low)} and highest, {mean[high]:.3g}, "
        f"at {at(high)}. σ is greatest, {std[wide]:.3g}, at {at(wide)}."
    )


def ceiling(value: float) -> float:
    """The least round number (1, 2 or 5 times a power of ten) that is not below a positive one."""
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= value)


def overflow(limits: Interval, x: Array, *rows: Any, points: Any = ()) -> dict[str, Array]:
    """Arrowheads along a plot's top and bottom, wherever a curve over x or a point leaves it."""
    values = np.vstack(rows) if rows else np.empty((0, len(x)))
    point_x, point_y = np.array(points, dtype=float).reshape(-1, 2).T
    left, width = float(x[0]), float(x[-1] - x[0]) / _ARROWS or 1.0
    inset = 0.018 * (limits[1] - limits[0])
    marks = []
    for beyond, point_beyond, height, angle in (
        (values < limits[0], point_y < limits[0], limits[0] + inset, math.pi),
        (values > limits[1], point_y > limits[1], limits[1] - inset, 0.0),
    ):
        places = x[beyond.any(axis=0)].tolist() + point_x[point_beyond].tolist()
        cells = {min((at - left) // width, _ARROWS - 1) for at in places if left <= at <= x[-1]}
        marks += [(left + (cell + 0.5) * width, height, angle) for cell in sorted(cells)]
    return dict(zip(("x", "y", "angle"), np.array(marks).reshape(-1, 3).T, strict=True))


def picture(
    values: Array, x_axis: Interval, y_axis: Interval, shown: Interval, smooth: int = 1
) -> dict[str, Any]:
    """The columns of a map. `values[row, column]` fill the axes from the bottom left, a cell each.

    The colours run over the interval `shown`. `smooth` draws that many pixels across a cell.
    """
    shade = np.clip((values - shown[0]) / (shown[1] - shown[0] or 1), 0, 1)
    passes = 2 if smooth > 1 else 0  # one along each axis
    for _ in range(passes):
        count = len(shade)
        at = np.clip((np.arange(count * smooth) + 0.5) / smooth - 0.5, 0, count - 1)
        below = np.minimum(at.astype(int), count - 2)
        share = (at - below)[:, None]
        shade = ((1 - share) * shade[below] + share * shade[below + 1]).T
    (left, right), (bottom, top) = x_axis, y_axis
    place = {"x": [left], "y": [bottom], "dw": [right - left], "dh": [top - bottom]}
    return {"value": values[None], "shade": shade[None], **place}


def limits_round(values: Array, log: bool, is_tight: bool) -> Interval:
    """Limits for an axis that was given none. Unless `is_tight`, they are round, to keep still."""
    values = values[np.isfinite(values) & ((values > 0) | (not log))]
    if not len(values):
        return (0.1, 10.0) if log else (0.0, 1.0)
    low, high = float(values.min()), float(values.max())
    is_flat = high - low <= 1e-9 * abs(high)
    if is_tight and not is_flat:
        return low, high
    if log:
        return 10.0 ** math.floor(math.log10(low) - 0.02), 10.0 ** math.ceil(
            math.log10(high) + 0.02
        )
    span = (abs(high) or 1.0) if is_flat else high - low
    step, margin = ceiling(span / 6), 0.5 * span if is_flat else 0.03 * span
    start, end = step * math.floor((low - margin) / step), step * math.ceil((high + margin) / step)
    return max(start, 0) if low >= 0 else start, end  # counts and densities stand on their axis
