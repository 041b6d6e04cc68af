"""A mark as a record: one of Bokeh's glyphs, its look, and its numbers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gp_explainer._figures import FigureError, Place
from gp_explainer._figures.text import Words

Array = NDArray[np.float64]

FONT = '"GP Sans", GPKaTeX-Main, system-ui, sans-serif'
COLOURS = (
    "mean",
    "other",
    "next",
    "best",
    "sample",
    "truth",
    "ink",
    "muted",
    "rule",
    "grid",
    "paper",
)
"""Those of `static/css/palette.css`. Lines that name none take the first five in turn."""
DASHES = {"solid": "", "dashed": "6 4", "dotted": "2 3"}
SYMBOLS = {
    "circle": '<circle cx="11" cy="7" r="4"/>',
    "ring": '<circle cx="11" cy="7" r="5.5" class="hollow" stroke-width="2"/>',
    "diamond": '<path d="M11 1l4 6-4 6-4-6z"/>',
    "square": '<path d="M7 3h8v8H7z"/>',
    "triangle": '<path d="M11 3l5 8H6z"/>',
    "cross": '<path d="M7 3l8 8m0-8l-8 8" class="hollow" stroke-width="2"/>',
}
"""How each looks in a legend's swatch, which is 22 by 14 pixels."""


class Look(NamedTuple):
    """All of a mark that is no data. Each mapping is by the glyph's properties."""

    glyph: str
    fields: Mapping[str, str]
    """The names of its source's columns."""
    colours: Mapping[str, str]
    properties: Mapping[str, Any]
    ramp: tuple[str, int] | None = None
    """The colours along which the column `shade` runs from 0 to 1, and in how many steps."""

    def names(self, source: str) -> tuple[str, ...]:
        """Those that hide it: its source, and for a curve also its column, as `posterior.mean`."""
        if source.startswith("_"):
            return ()
        return (source, f"{source}.{self.fields['y']}") if self.glyph == "line" else (source,)


class Key(NamedTuple):
    """An entry of a legend."""

    text: Words
    colour: str
    swatch: str
    """SVG. Without it the entry is words alone, or the ramp `colour` with `end` at its far end."""
    when: object
    end: Words = ""


class Mark(NamedTuple):
    look: Look
    source: str
    """Empty if it has no public name."""
    columns: Mapping[str, Any]
    when: object
    keys: list[Key]
    place: Place


def chosen(what: str, value: str, allowed: Any) -> str:
    if value not in allowed:
        raise FigureError(f"there is no {what} {value!r}. Choose from {', '.join(allowed)}.")
    return value


def colour(names: str) -> str:
    """A colour of the palette, or a ramp through several."""
    if names not in COLOURS:
        for name in str(names).split() or [""]:
            if name not in COLOURS:
                raise FigureError(
                    f"there is no colour {name!r}. Choose from {', '.join(COLOURS)}. A map takes a "
                    'ramp of them, such as "paper mean".'
                )
    return names


def numbers(what: str, value: Any) -> Array:
    try:
        return np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise FigureError(f"{what} must be numbers, not {value!r:.60}.") from None


def aligned(columns: Mapping[str, Any]) -> dict[str, Any]:
    """Columns of one length. A single value is repeated, and a column of shape (n, 1) flattened."""
    arrays = {
        name: value if name == "text" else numbers(name, value) for name, value in columns.items()
    }
    shapes = {array.shape for array in arrays.values()}
    if len(shapes) == 1 and len(next(iter(shapes))) == 1:
        return arrays
    flat = {name: a[:, 0] if a.shape[1:] == (1,) else a for name, a in arrays.items()}
    shapes = {array.shape for array in flat.values() if array.ndim}
    shape = shapes.pop() if shapes else (1,)
    if shapes or len(shape) > 1:
        found = " and ".join(f"{name} has the shape {a.shape}" for name, a in arrays.items())
        raise FigureError(f"a mark needs lists of one length, but {found}.")
    return {name: array if array.ndim else array.repeat(shape[0]) for name, array in flat.items()}
