"""Each of Bokeh's glyphs that the labs use, as SVG."""

from __future__ import annotations

import base64
import io
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from PIL import Image

from gp_explainer._engine.model import Columns
from gp_explainer._figures.marks import Array
from gp_explainer._figures.markup import escape, tag
from gp_explainer._site import BuildError, cache
from gp_explainer._views.plot import Mark

SIDE = 1000
"""Curves have whole coordinates in a square of this side, which is stretched over the plot."""
DOTS_ON_A_COVER = 500
MARKERS = {
    "circle": "M-1 0a1 1 0 0 0 2 0a1 1 0 0 0-2 0",
    "diamond": "M0-1L.67 0 0 1-.67 0z",
    "square": "M-1-1H1V1H-1z",
    "triangle": "M-1 .58H1L0-1.15z",
    "x": "M-1-1L1 1M1-1L-1 1",
}


@dataclass(frozen=True)
class Scale:
    """An axis, from the left or from the top."""

    start: float
    end: float
    log: bool

    def __call__(self, values: Any) -> Array:
        warp = np.log if self.log else np.asarray
        start, end = warp(self.start), warp(self.end)
        return np.asarray(np.clip(SIDE * (warp(values) - start) / (end - start), -1e5, 1e5))

    def percent(self, value: float) -> str:
        return f"{100 * self(value) / SIDE:.4g}%"


def _corners(points: Array) -> Array:
    """Enough of a curve's points to draw it to within a unit (Ramer, Douglas and Peucker)."""
    kept, spans = {0, len(points) - 1}, [(0, len(points) - 1)]
    while spans:
        first, last = spans.pop()
        (dx, dy), offsets = points[last] - points[first], points[first : last + 1] - points[first]
        if dx or dy:
            gaps = np.abs(offsets[:, 0] * dy - offsets[:, 1] * dx) / math.hypot(dx, dy)
        else:
            gaps = np.hypot(*offsets.T)
        if gaps.max() > 0.7:
            farthest = first + int(gaps.argmax())
            kept.add(farthest)
            spans += [(first, farthest), (farthest, last)]
    return points[sorted(kept)]


def _path(curves: Iterable[tuple[Any, Any]]) -> str:
    path = ""
    for x, y in curves:
        whole = np.column_stack([x, y])
        is_known = np.isfinite(whole).all(axis=1)  # NaN is a gap
        ends = np.flatnonzero(np.diff(is_known, prepend=False, append=False))
        for first, last in ends.reshape(-1, 2):
            points = _corners(whole[first:last]).round().astype(int)
            steps = " ".join(map(str, np.diff(points, axis=0).ravel()))
            path += f"M{points[0, 0]} {points[0, 1]}" + (f"l{steps}" if steps else "")
    return path


def _stretched(content: str) -> str:
    return tag("svg", content, viewBox=f"0 0 {SIDE} {SIDE}", preserveAspectRatio="none")


class _Drawing:
    """One mark, with the columns of its source."""

    def __init__(self, mark: Mark, columns: Columns, x: Scale, y: Scale, small: bool) -> None:
        self.mark, self.columns, self.x, self.y, self.small = mark, columns, x, y, small
        self.count = len(next(iter(columns.values())))
        self.magnification = 0.7 if small else 1.0

    def get(self, name: str, default: Any = None) -> Any:
        """A property for each row. It names a column, or is the same for all."""
        value = self.mark.properties.get(name, default)
        if isinstance(value, dict):
            value = value.get("field") or [value["value"]] * self.count
        if isinstance(value, str):
            return np.asarray(self.columns[value])
        return np.broadcast_to(value, self.count)

    def paint(self, row: int = 0) -> str:
        colours, given = self.mark.colours, self.mark.properties
        style = "fill:none;"
        if "fill_color" in colours:
            style = f"fill:var(--{colours['fill_color']});"
            style += f"fill-opacity:{self.get('fill_alpha', 1)[row]:g};"
        if "line_color" in colours:
            style += f"stroke:var(--{colours['line_color']});"
            style += f"stroke-width:{self.magnification * given.get('line_width', 1):.2g};"
            style += f"stroke-opacity:{self.get('line_alpha', 1)[row]:g};"
            if given.get("line_dash", "solid") != "solid":
                style += f"stroke-dasharray:{given['line_dash']}"
        return style

    def curves(self) -> list[tuple[Any, Any]]:
        def x(name: str = "x") -> Array:
            return self.x(self.get(name))

        def y(name: str = "y") -> Array:
            return self.y(self.get(name))

        match self.mark.glyph:
            case "line" | "patch":
                return [(x(), y())]
            case "step":
                return [(np.repeat(x(), 2)[1:], np.repeat(y(), 2)[:-1])]
            case "multi_line":
                return list(zip(x("xs"), y("ys"), strict=True))
            case "vspan":
                return [([at, at], [0, SIDE]) for at in x()]
            case "hspan":
                return [([0, SIDE], [at, at]) for at in y()]
            case "varea":
                return [(np.append(x(), x()[::-1]), np.append(y("y1"), y("y2")[::-1]))]
            case "harea":
                return [(np.append(x("x1"), x("x2")[::-1]), np.append(y(), y()[::-1]))]
            case "segment":
                ends = np.transpose([x("x0"), x("x1")]), np.transpose([y("y0"), y("y1")])
                return list(zip(*ends, strict=True))
            case "quad":
                sides = zip(x("left"), x("right"), y("top"), y("bottom"), strict=True)
                return [([a, a, b, b], [foot, top, top, foot]) for a, b, top, foot in sides]
        raise BuildError(f"a still picture cannot yet show the glyph {self.mark.glyph}.")

    def _inside(self) -> list[int]:
        places = np.array([self.x(self.get("x")), self.y(self.get("y"))])
        return [int(row) for row in np.flatnonzero(((places > -1) & (places < SIDE + 1)).all(0))]

    def _at(self, row: int, content: str) -> str:
        x, y = self.x.percent(self.get("x")[row]), self.y.percent(self.get("y")[row])
        return tag("svg", content, x=x, y=y, style="overflow:visible")

    def scatter(self) -> str:
        given, rows = self.mark.properties, self._inside()
        sizes = self.magnification * self.get("size")
        if len(rows) > 40 and given.get("marker") == "circle" and "fill_color" in self.mark.colours:
            # One path for a cloud: each dot is the round end of a very short line.
            rows = rows[:: math.ceil(len(rows) / DOTS_ON_A_COVER)] if self.small else rows
            places = zip(self.x(self.get("x"))[rows], self.y(self.get("y"))[rows], strict=True)
            style = f"stroke:var(--{self.mark.colours['fill_color']});stroke-linecap:round;"
            width = sizes[0] - given["line_width"]
            style += f"stroke-width:{width:.2g};stroke-opacity:{self.get('fill_alpha', 1)[0]:g}"
            dots = "".join(f"M{x:.0f} {y:.0f}h.1" for x, y in places)
            return _stretched(tag("path", d=dots, style=style))
        drawn = ""
        for row in rows:
            style = self.paint(row)
            if self.mark.ramp:
                low, *_, high = self.mark.ramp[0].split()
                share = f"{self.columns['shade'][row]:.0%}"
                style += f";fill:color-mix(in srgb,var(--{high}) {share},var(--{low}))"
            turn = -math.degrees(self.get("angle", 0)[row])
            shape = MARKERS[given.get("marker", "circle")]
            place = f"rotate({turn:.0f}) scale({sizes[row] / 2:.3g})"
            drawn += self._at(row, tag("path", d=shape, transform=place, style=style))
        return drawn

    def text(self) -> str:
        size, drawn = self.mark.properties["text_font_size"], ""
        style = f"fill:var(--{self.mark.colours['text_color']});font-size:{size}"
        for row in [] if self.small else self._inside():
            words = self.get("text")[row]
            words = escape(words) if isinstance(words, str) else f"{words:g}"
            x, y = self.get("x_offset")[row], self.get("y_offset")[row]
            drawn += self._at(row, tag("text", words, x=x, y=y, style=style))
        return drawn

    def image(self) -> str:
        """Each colour of the ramp is laid over the one before it, through a mask."""
        ramp, levels = self.mark.ramp or ("paper", 1)
        first, *others = ramp.split()
        shade = (
            np.minimum(np.floor(np.nan_to_num(self.get("image")[0]) * levels) + 0.5, levels - 0.5)
            / levels
        )
        if self.y.start > self.y.end:
            shade = shade[::-1]  # the first row is at the bottom
        whole = {"width": SIDE, "height": SIDE}
        layers = tag("rect", style=f"fill:var(--{first})", **whole)
        for number, colour in enumerate(others):
            share, file = np.clip(shade * len(others) - number, 0, 1), io.BytesIO()
            Image.fromarray((255 * share).astype(np.uint8)).save(file, "PNG", optimize=True)
            name = "mask" + cache.digest({"": file.getvalue()})
            address = "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
            picture = tag("image", href=address, preserveAspectRatio="none", **whole)
            layers += tag("mask", picture, id=name)
            layers += tag("rect", style=f"fill:var(--{colour})", mask=f"url(#{name})", **whole)
        return _stretched(tag("g", layers, opacity=self.mark.properties["global_alpha"]))


def draw(mark: Mark, columns: Columns, x: Scale, y: Scale, small: bool) -> str:
    drawing = _Drawing(mark, columns, x, y, small)
    if not drawing.count:
        return ""
    special = {"scatter": drawing.scatter, "text": drawing.text, "image": drawing.image}
    if mark.glyph in special:
        return special[mark.glyph]()
    return _stretched(tag("path", d=_path(drawing.curves()), style=drawing.paint()))
