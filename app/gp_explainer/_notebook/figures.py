"""A view's Bokeh figures, kept up to date with a session's replies."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from gp_explainer._engine.model import Columns
from gp_explainer._engine.session import Reply
from gp_explainer._views.layout import View


def _is_words(column: Any) -> bool:
    return isinstance(column, np.ndarray) and column.dtype.kind == "U"


def as_array(column: Any) -> Any:
    return column.copy() if _is_words(column) else np.array(column, dtype=float, order="C")


def _same(new: Columns, old: Columns) -> bool:
    return new.keys() == old.keys() and all(
        np.array_equal(new[name], old[name], equal_nan=not _is_words(new[name])) for name in new
    )


def _as_data(columns: Columns) -> dict[str, Any]:
    """Bokeh takes curves and pictures as lists of arrays."""
    arrays = {name: as_array(column) for name, column in columns.items()}
    return {name: list(array) if array.ndim > 1 else array for name, array in arrays.items()}


class Figures:
    """A Bokeh model can be in one document only, so each display of a lab has its own."""

    def __init__(self, view: View) -> None:
        self._plots = {plot.name: plot for plot in view.plots()}
        for name, plot in self._plots.items():
            plot.figure.name = f"plot:{name}"

    @property
    def models(self) -> list[Any]:
        return [plot.figure for plot in self._plots.values()]

    def _bound(self, kind: str) -> list[Any]:
        return [each for plot in self._plots.values() for each in getattr(plot.bindings, kind)]

    def colours(self) -> list[tuple[str, str, str]]:
        """For `host/plots/colours.js`: only the page knows its theme."""
        return [(model.id, prop, colour) for model, prop, colour in self._bound("colours")]

    def changeable(self) -> Iterator[tuple[Any, str]]:
        """Each model and property that `show` may set."""
        for figure in self.models:
            for axis in (figure.x_range, figure.y_range):
                yield from ((axis, "start"), (axis, "end"))
            yield from ((axis, "axis_label") for axis in figure.axis)
        yield from ((source, "data") for source, _ in self._bound("sources"))
        yield from ((renderer, "visible") for renderer, _ in self._bound("conditions"))

    def show(self, reply: Reply) -> None:
        for axis, (start, end) in reply["ranges"].items():
            plot, direction = axis.split(".")
            getattr(self._plots[plot].figure, f"{direction}_range").update(start=start, end=end)
        for axis, label in reply["labels"].items():
            plot, direction = axis.split(".")
            getattr(self._plots[plot].figure, f"{direction}axis").axis_label = label or None
        sources: Mapping[str, Columns] = reply["sources"]
        for source, name in self._bound("sources"):
            if not _same(data := _as_data(sources[name]), source.data):
                source.data = data
        for renderer, when in self._bound("conditions"):
            renderer.visible = any(flag in reply["flags"] for flag in when.split())
