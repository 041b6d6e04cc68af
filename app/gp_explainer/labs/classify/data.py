"""The lab's three kinds of observation, and how the pointer edits them."""

from __future__ import annotations

from typing import Any

import numpy as np

from gp_explainer._engine.controls import Changes, InputError, State, round_to_axis
from gp_explainer._engine.model import Pointer
from gp_explainer.labs.shared.common import Array, Outcomes, Rows

X_AXIS, LABELS, COUNTS = (-5.0, 5.0), (0.0, 1.0), (0.0, 30.0)
MAX_POINTS = 50


def _rows(*columns: Any) -> Rows:
    return tuple(map(tuple, np.column_stack(columns).round(2).tolist()))


def _rings() -> Rows:
    """Eight points of class 1, with sixteen of class 0 most of the way round them."""
    angles = np.append(2.4 * np.arange(8), np.linspace(1.6, 6.2, 16))
    radii = np.append(np.linspace(0.4, 1.6, 8), 3.4 + 0.5 * np.cos(2.2 * np.arange(16)))
    return _rows(radii * np.cos(angles), radii * np.sin(angles), np.arange(24) < 8)


CONTROLS = {
    "line": Outcomes(
        name="labels",
        label="Labels",
        help="The observations with one input, as x and a label of 0 or 1.",
        axes={"x": X_AXIS, "label": LABELS},
        max_count=MAX_POINTS,
        default=_rows(
            [-4.6, -4.2, -3.8, -3.4, -3, -2.6, -2.2, -1.8, -1.4, -1, -0.6, -0.2, 0.2, 0.6, 1, 1.4],
            [0, 0, 0, 0, 0, 0, 1, 0, 1, 1, 1, 1, 1, 1, 1, 1],
        ),
    ),
    "plane": Outcomes(
        name="places",
        label="Places",
        help="The observations with two inputs, as x₁, x₂ and a label of 0 or 1.",
        axes={"x1": X_AXIS, "x2": X_AXIS, "label": LABELS},
        max_count=MAX_POINTS,
        default=_rings(),
    ),
    "counts": Outcomes(
        name="counts",
        label="Counts",
        help="The counts, as x and a whole number.",
        axes={"x": X_AXIS, "count": COUNTS},
        max_count=MAX_POINTS,
        default=_rows(
            np.linspace(-4.5, 4.5, 19),
            [1, 0, 0, 1, 0, 0, 2, 1, 4, 6, 9, 15, 13, 19, 14, 11, 6, 7, 3],
        ),
    ),
}
"""By the value of the control `data`."""


def field(state: State) -> str:
    """The name of the control that holds the observations in use."""
    return CONTROLS[state["data"]].name


def observed(state: State) -> tuple[Array, Array]:
    """x as (n, d), and y."""
    table = np.array(state[field(state)]).reshape(-1, 3 if state["data"] == "plane" else 2)
    return table[:, :-1], table[:, -1]


def point(state: State, pointer: Pointer) -> Changes:
    """A click adds a point or removes the one under it; a drag moves one, new or old."""
    rows = list(state[field(state)])
    index = pointer.hit(rows)
    across, up = pointer.at if index is None else pointer.dragged(rows[index])
    row: tuple[float, ...]
    if state["data"] == "plane":
        label = float(state["label"]) if index is None else rows[index][2]
        row = round_to_axis(across, X_AXIS), round_to_axis(up, X_AXIS), label
    else:
        limits = LABELS if state["data"] == "line" else COUNTS
        row = round_to_axis(across, X_AXIS), round(round_to_axis(up, limits))
    if index is None:
        if len(rows) >= MAX_POINTS:
            raise InputError(f"This lab holds up to {MAX_POINTS} points. Click one to remove it.")
        rows.append(row)
    elif pointer.dragging:
        rows[index] = row
    else:
        del rows[index]
    return {field(state): rows}
