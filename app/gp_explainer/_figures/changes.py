"""What a figure's buttons, handlers and long work return, as the engine's changes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from gp_explainer._engine import controls
from gp_explainer._engine.controls import Changes, round_to_axis
from gp_explainer._engine.model import Model
from gp_explainer._figures import FigureError, Place
from gp_explainer._figures.editing import check_count


def plain(value: Any) -> Any:
    """NumPy's arrays and numbers as Python's own, which are what controls take."""
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    return [plain(each) for each in value] if isinstance(value, (list, tuple)) else value


def read(model: Model, returned: Any, place: Place) -> Changes:
    if returned is None:
        return {}
    if not isinstance(returned, Mapping):
        raise FigureError(
            f"return a dictionary of changes such as {{'n': 3}}, not {returned!r:.40}.", place
        )
    known = [*(control.name for control in model.controls), *model.transient]
    if unknown := [name for name in returned if name not in known]:
        raise FigureError(f"the figure declares no {unknown[0]}. It has {', '.join(known)}.", place)
    return {n: value if n in model.transient else plain(value) for n, value in returned.items()}


def within_limits(model: Model, state: controls.State, changes: Changes, pointed: bool) -> Changes:
    """A slider stops at its ends. A value that was `pointed` at loses digits that no eye chose."""
    kept = dict(changes)
    for control in (each for each in model.controls if each.name in changes):
        value = changes[control.name]
        if isinstance(control, controls.Number) and type(value) in (int, float):
            if math.isnan(value):
                continue  # the control refuses it
            low, high = control.interval({**state, **kept})
            if pointed:
                value = float(f"{value:.4g}") if control.log else round_to_axis(value, (low, high))
            value = min(max(value, low), high)
            kept[control.name] = round(value) if control.integer else value
        elif isinstance(control, controls.Points) and isinstance(value, list):
            check_count(len(value), control.min_count, control.max_count)
    return kept
