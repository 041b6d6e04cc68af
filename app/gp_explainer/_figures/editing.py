"""Adding, moving and removing points with the pointer."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from gp_explainer._engine.controls import Changes, InputError, Interval, round_to_axis
from gp_explainer._engine.model import Pointer
from gp_explainer._figures.state import State


def check_count(count: int, fewest: int, most: int, advice: str = "") -> None:
    if not fewest <= count <= most:
        limit, bound = (most, "holds up to") if count > most else (fewest, "needs at least")
        raise InputError(f"This figure {bound} {limit} point{'s' * (limit != 1)}. {advice}".strip())


def edited(
    rows: Sequence[tuple[float, ...]],
    pointer: Pointer,
    x_axis: Interval,
    y_axis: Interval,
    counts: tuple[int, int],
) -> list[tuple[float, ...]]:
    """A click adds a point or removes the one under it; a drag moves one, new or old.

    If their number is fixed, a click beside them brings the nearest one there.
    """
    points = list(rows)
    index = pointer.hit(points)
    x, y = pointer.at if index is None else pointer.dragged(points[index])
    placed = (round_to_axis(x, x_axis), round_to_axis(y, y_axis))
    is_fixed = counts[0] == counts[1] > 0
    if index is None and is_fixed:
        gaps = (np.array(points) - pointer.start) / pointer.reach
        points[int(np.hypot(*gaps.T).argmin())] = placed
    elif index is None:
        points.append(placed)
        check_count(len(points), *counts, "Click one to remove it.")
    elif pointer.dragging:
        points[index] = placed
    elif not is_fixed:
        del points[index]
        check_count(len(points), *counts, "Drag one to move it.")
    return points


def _overlap(shown: Interval, allowed: Interval) -> Interval:
    low, high = max(min(shown), allowed[0]), min(max(shown), allowed[1])
    return (low, high) if low < high else allowed


def edit_points(
    names: Sequence[str], x_axis: Interval, y_axis: Interval, s: State, pointer: Pointer
) -> Changes:
    """For a plot of the named `Points`. A new point joins the first."""
    if not names:
        return {}
    rows = s[next((name for name in names if pointer.hit(s[name]) is not None), names[0])]
    x_limits, y_limits = map(_overlap, (x_axis, y_axis), rows.axes.values())
    return {rows.control: edited(rows, pointer, x_limits, y_limits, rows.counts)}
