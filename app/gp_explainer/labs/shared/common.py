"""Pieces that several labs are made of."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gp_explainer import Button, Changes, Choice, Pointer, Points, Refuse, Slider, State
from gp_explainer._engine import controls
from gp_explainer._engine.controls import Interval
from gp_explainer._engine.model import Action, Columns
from gp_explainer._figures import editing

Array = NDArray[np.float64]
Rows = tuple[tuple[float, ...], ...]

_SEEDS = 1_000_000

MODE = Choice(
    {"prior": "Prior", "posterior": "Posterior"},
    "posterior",
    label="Show",
    help="The process before it has seen the points, or after.",
)
CLEAR = Button(
    lambda s: {"points": ()}, help="Remove every point.", enabled=lambda s: bool(s.points)
)


@dataclass(frozen=True, kw_only=True)
class Outcomes(controls.Points):
    """Points whose last coordinate is a label, a count or a level, and so is a whole number."""

    def check(self, value: Any, state: controls.State) -> Rows:
        rows = super().check(value, state)
        for number, row in enumerate(rows, start=1):
            if row[-1] % 1:
                where = f"{self.name}: point {number}"
                raise Refuse(f"{where} must end in a whole number, not {row[-1]:g}")
        return rows


def observations(
    x_axis: Interval, y_axis: Interval, default: Rows, max_count: int, min_count: int = 0
) -> controls.Points:
    described: dict[str, Any] = {"label": "Observations", "help": "The observations, as x and y."}
    return Points(default, x=x_axis, y=y_axis, count=(min_count, max_count), **described)


def seed(
    help: str, loads: Callable[[State], Changes] | None = None, default: int = 0
) -> controls.Number:
    return Slider(default, (0, _SEEDS - 1), whole=True, help=help, loads=loads)


def next_seed(s: State) -> Changes:
    return {"seed": (s["seed"] + 1) % _SEEDS}


def resample(label: str, help: str, when: Callable[[State], bool] | None = None) -> Action:
    return Button(next_seed, label=label, help=help, when=when)


def split(points: Sequence[Sequence[float]]) -> tuple[Array, Array]:
    """[(x, y), ...] as the arrays x and y."""
    x, y = np.array(points, dtype=float).reshape(-1, 2).T
    return x, y


def curves(x: Array, rows: Array) -> Columns:
    """The columns of several curves over one grid."""
    return {"xs": np.broadcast_to(x, rows.shape), "ys": rows}


def cells(axis: Interval, count: int, log: bool = False) -> Array:
    """The centres of a map's cells along one axis."""
    share = (np.arange(count) + 0.5) / count
    low, high = axis
    return low * (high / low) ** share if log else low + (high - low) * share


def edit_points(
    state: State,
    pointer: Pointer,
    x_axis: Interval,
    y_axis: Interval,
    max_count: int,
    min_count: int = 0,
) -> Changes:
    """What `Plot.points` does with the pointer, for a lab that does more."""
    counts = min_count, max_count
    return {"points": editing.edited(state["points"], pointer, x_axis, y_axis, counts)}
