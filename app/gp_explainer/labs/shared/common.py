"""Pieces that several labs' models are made of."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gp_explainer._engine.controls import (
    Changes,
    Choice,
    InputError,
    Interval,
    Number,
    Points,
    State,
    round_to_axis,
)
from gp_explainer._engine.model import Action, Columns, Pointer

Array = NDArray[np.float64]
Rows = tuple[tuple[float, ...], ...]

Z95 = 1.96
"""A 95% band reaches this many standard deviations to either side."""

_SEEDS = 1_000_000

MODE = Choice(
    name="mode",
    label="Show",
    help="The process before it has seen the points, or after.",
    options={"prior": "Prior", "posterior": "Posterior"},
    default="posterior",
)
CLEAR = Action(
    name="clear",
    label="Clear",
    help="Remove every point.",
    run=lambda state: {"points": ()},
    available=lambda state: bool(state["points"]),
)


@dataclass(frozen=True, kw_only=True)
class Outcomes(Points):
    """Points whose last coordinate is a label, a count or a level, and so is a whole number."""

    def check(self, value: Any, state: State) -> Rows:
        rows = super().check(value, state)
        for number, row in enumerate(rows, start=1):
            if row[-1] % 1:
                where = f"{self.name}: point {number}"
                raise InputError(f"{where} must end in a whole number, not {row[-1]:g}")
        return rows


def observations(
    x_axis: Interval, y_axis: Interval, default: Rows, max_count: int, min_count: int = 0
) -> Points:
    return Points(
        name="points",
        label="Observations",
        help="The observations, as x and y.",
        axes={"x": x_axis, "y": y_axis},
        min_count=min_count,
        max_count=max_count,
        default=default,
    )


def seed(help: str, loads: Callable[[State], Changes] | None = None, default: int = 0) -> Number:
    return Number(
        name="seed",
        label="Seed",
        help=help,
        limits=(0, _SEEDS - 1),
        default=default,
        step=1,
        integer=True,
        loads=loads,
    )


def resample(label: str, help: str, when: str = "") -> Action:
    return Action(
        name="resample",
        label=label,
        help=help,
        run=lambda state: {"seed": (state["seed"] + 1) % _SEEDS},
        when=when,
    )


def split(points: Sequence[Sequence[float]]) -> tuple[Array, Array]:
    """[(x, y), ...] as the arrays x and y."""
    x, y = np.array(points, dtype=float).reshape(-1, 2).T
    return x, y


def band(x: Array, mean: Array, std: Array) -> dict[str, Array]:
    """The columns of a one-dimensional posterior."""
    return {"x": x, "mean": mean, "std": std, "lower": mean - Z95 * std, "upper": mean + Z95 * std}


def curves(x: Array, rows: Array) -> Columns:
    """The columns of several curves over one grid."""
    return {"xs": np.broadcast_to(x, rows.shape), "ys": rows}


def overflow(limits: Interval, x: Array, *rows: Any, points: Any = ()) -> Columns:
    """Arrowheads along a plot's top and bottom, wherever a curve over x or a point leaves it."""
    values = np.vstack(rows)
    point_x, point_y = split(points)
    edges = np.linspace(x[0], x[-1], 25)
    marks = []
    for side, limit in zip((-1, 1), limits, strict=True):
        beyond = (side * values > side * limit).any(axis=0)
        counts, _ = np.histogram(
            np.append(x[beyond], point_x[side * point_y > side * limit]), edges
        )
        inset = limit - side * 0.018 * (limits[1] - limits[0])
        centres = (edges[:-1] + edges[1:])[counts > 0] / 2
        marks += [(centre, inset, math.pi if side < 0 else 0.0) for centre in centres]
    return dict(zip(("x", "y", "angle"), np.reshape(marks, (-1, 3)).T, strict=True))


def picture(
    values: Array, x_axis: Interval, y_axis: Interval, shown: Interval, smooth: int = 1
) -> Columns:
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


def cells(axis: Interval, count: int, log: bool = False) -> Array:
    """The centres of a map's cells along one axis."""
    share = (np.arange(count) + 0.5) / count
    low, high = axis
    return low * (high / low) ** share if log else low + (high - low) * share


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


def edit_points(
    state: State,
    pointer: Pointer,
    x_axis: Interval,
    y_axis: Interval,
    max_count: int,
    min_count: int = 0,
) -> Changes:
    """A click adds a point or removes the one under it; a drag moves one, new or old."""
    points = list(state["points"])
    index = pointer.hit(points)
    x, y = pointer.at if index is None else pointer.dragged(points[index])
    placed = (round_to_axis(x, x_axis), round_to_axis(y, y_axis))
    if index is None:
        if len(points) >= max_count:
            raise InputError(f"This lab holds up to {max_count} points. Click one to remove it.")
        points.append(placed)
    elif pointer.dragging:
        points[index] = placed
    elif len(points) <= min_count:
        raise InputError(f"This lab needs at least {min_count} points. Drag one to move it.")
    else:
        del points[index]
    return {"points": points}
