"""A plot, and the marks that can be drawn on it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from gp_explainer._engine.controls import Changes, Interval
from gp_explainer._engine.model import Pointer
from gp_explainer._figures import ALWAYS, FigureError, caller, geometry, marks
from gp_explainer._figures.marks import DASHES, SYMBOLS, Key, Look, Mark
from gp_explainer._figures.markup import tag, tex
from gp_explainer._figures.state import Rows, State
from gp_explainer._figures.text import Html, Words

PointerHandler = Callable[[State, Pointer], Changes | None]
HoverHandler = Callable[[State, tuple[float, float] | None], Changes | None]

OWN = "@"
"""In a source's name, this stands for the plot's name. For the first plot it stands for nothing."""

_SQUARE_MARGINS = {"left": 58, "right": 12, "top": 8, "bottom": 62}
"""They take as much from the width of a square box as from its height."""

_REACH = tag("span", " " + tex(r"(\mu \pm 1.96\sigma)"), class_="elaboration")
BAND_KEY = "95% band of " + tex("f") + _REACH


@dataclass(frozen=True)
class Axis:
    """Without `limits`, it fits what is drawn. So does an end that is None."""

    label: str = ""
    limits: Interval | None = None
    log: bool = False
    ticks: int = 6
    """About how many. With none, the axis is not drawn."""
    names: Mapping[float, str] | None = None
    """Ticks at these places alone, with these labels."""
    grid: bool | None = None
    """By default there are lines at the ticks, unless the plot has a map."""


class Hover(NamedTuple):
    """Values shown above the pointer, from the row of a source whose `x` is nearest."""

    source: str
    columns: Mapping[str, str]
    """Column names to their labels."""
    mark: str = ""
    """The column at whose height the row is marked."""


class MapHover(NamedTuple):
    """The value of a map's cell under the pointer. The labels are for x, y and the value."""

    source: str
    labels: tuple[str, str, str]


def _axis(given: Axis | Interval | str | None, letter: str) -> tuple[Axis, tuple[Any, ...]]:
    """An axis that has both its limits or neither, and the two ends as they were given."""
    if given is None or isinstance(given, str):
        given = Axis(letter if given is None else given)
    axis = given if isinstance(given, Axis) else Axis(letter, given)
    if axis.limits is None:
        return axis, (None, None)
    if isinstance(axis.limits, (tuple, list)) and len(axis.limits) == 2 and None in axis.limits:
        return replace(axis, limits=None), tuple(axis.limits)
    array = marks.numbers(f"the limits of {letter}", axis.limits)
    limits = array.tolist()
    if array.shape != (2,) or not math.isfinite(limits[1] - limits[0]) or limits[0] == limits[1]:
        raise FigureError(f"the limits of {letter} must be two different numbers, such as (0, 5).")
    if axis.log and min(limits) <= 0:
        raise FigureError(f"the limits of {letter} must be above zero, since it has log=True.")
    return axis, tuple(limits)


def _is_single(value: Any) -> bool:
    return isinstance(value, (int, float)) or not np.ndim(value)


def _extent(what: str, given: Any, count: int) -> Interval:
    """The edges of a map, from those or from the centres of its cells."""
    at = marks.numbers(what, given)
    if at.shape == (2,):
        return at[0], at[1]
    if at.shape != (count,) or count < 2 or not np.allclose(np.diff(at), at[1] - at[0], 1e-3, 0):
        raise FigureError(
            f"a map's {what} is its two edges, or the {count} evenly spaced centres of its cells."
        )
    half = (at[1] - at[0]) / 2
    return at[0] - half, at[-1] + half


class Plot:
    """Each mark takes a `colour` of the palette, a `key` for the legend, a `name` and `when`.

    The name is that of its source in `el.frame`. With `name="terms.total"`, the mark's y is the
    column `total` of the source `terms`. The built-in labs may rename any others by `columns`.
    """

    def __init__(
        self,
        x: Axis | Interval | str | None = None,
        y: Axis | Interval | str | None = None,
        *,
        name: str = "",
        about: str = "",
        summary: str = "",
        height: int = 340,
        square: bool = False,
        on_click: PointerHandler | None = None,
        on_drag: PointerHandler | None = None,
        on_hover: HoverHandler | None = None,
        handles: Sequence[str] = (),
        hover: Hover | MapHover | None = None,
        margins: Mapping[str, int] | None = None,
    ) -> None:
        """`about` says what it is, and `summary` what it now shows, for someone who cannot see it.

        `handles` name the marks whose points can be grabbed. `hover` and `margins`, which are in
        pixels by side, are for the built-in labs.
        """
        if on_click and on_drag:
            raise FigureError("give on_click or on_drag, not both. on_drag is told of clicks too.")
        self.place, self.name, self.about, self.summary = caller(), name, about, summary
        (self.x, x_ends), (self.y, y_ends) = _axis(x, "x"), _axis(y, "y")
        self.ends, self.height, self.is_square = {"x": x_ends, "y": y_ends}, height, square
        if not isinstance(y, Axis):
            self.y = replace(self.y, ticks=min(max(height // 50, 2), self.y.ticks))
        if square:
            margins = _SQUARE_MARGINS
        self.on_click, self.on_drag, self.on_hover = on_click, on_drag, on_hover
        self.handles, self.hover, self.margins = list(handles), hover, margins or {}
        self.marks: list[Mark] = []
        self.editable: list[tuple[Rows, object]] = []
        """What `points` has drawn, with its `when`."""
        self.overflows_by_itself = True
        self._lines = self._posteriors = 0

    def _add(
        self,
        look: Look,
        data: Mapping[str, Any],
        name: str,
        when: object,
        columns: Mapping[str, str] | None = None,
        main: str = "y",
    ) -> None:
        """`data` and the look have the usual columns, of which a name may rename `main`."""
        source, _, renamed = name.partition(".")
        if renamed or columns:
            names = {**({main: renamed} if renamed else {}), **(columns or {})}
            data = {names.get(column, column): values for column, values in data.items()}
            look = look._replace(fields={p: names.get(c, c) for p, c in look.fields.items()})
        self.marks.append(Mark(look, source, data, when, [], caller()))

    def key(self, text: Words, colour: str, swatch: str, when: object = ALWAYS) -> None:
        """Add an entry to the legend for the last mark, with SVG for its swatch."""
        if text:
            self.marks[-1].keys.append(Key(text, marks.colour(colour), swatch, when))

    def scale(self, ramp: str, low: Words, high: Words, when: object = ALWAYS) -> None:
        """Add a ramp of colours to the legend, between the words for its two ends."""
        self.marks[-1].keys.append(Key(low, marks.colour(ramp), "", when, high))

    def _stroke(
        self,
        glyph: str,
        fields: Mapping[str, str],
        colour: str,
        width: float,
        dash: str,
        alpha: float,
    ) -> tuple[Look, str]:
        """The look of a kind of line, and its swatch."""
        pattern = DASHES[marks.chosen("dash", dash, DASHES)]
        style = {"line_width": width, "line_dash": pattern or "solid", "line_alpha": alpha}
        look = Look(
            glyph, fields, {"line_color": marks.colour(colour)}, {**style, "line_join": "round"}
        )
        path = "M11 0v14" if glyph == "vspan" else "M0 7h22"
        dashes = f' stroke-dasharray="{pattern}"' if pattern else ""
        return look, f'<path d="{path}" stroke-width="{width:g}"{dashes} class="hollow"></path>'

    def line(
        self,
        x: Any,
        y: Any,
        *,
        colour: str = "",
        width: float = 2,
        dash: str = "solid",
        alpha: float = 1,
        steps: bool = False,
        key: Words = "",
        name: str = "",
        when: object = ALWAYS,
        columns: Mapping[str, str] | None = None,
    ) -> None:
        """A curve, or one for each row of a two-dimensional `y`. With `steps` it is stairs."""
        x, y = marks.numbers("x", x), marks.numbers("y", y)
        if y.ndim == 2 and y.shape != (x.size, 1):
            x = x[:, 0] if x.shape == (y.shape[1], 1) else x
            if x.shape not in (y.shape, y.shape[1:]):
                raise FigureError(
                    f"each row of y is a curve, but x has the shape {x.shape} and y {y.shape}. "
                    "Perhaps y.T is meant."
                )
            glyph, data = "multi_line", {"xs": np.broadcast_to(x, y.shape), "ys": y}
            colour = colour or "sample"
        else:
            glyph, data = "step" if steps else "line", marks.aligned({"x": x, "y": y})
        if not colour:
            colour, self._lines = marks.COLOURS[self._lines % 5], self._lines + 1
        look, swatch = self._stroke(
            glyph, {each: each for each in data}, colour, width, dash, alpha
        )
        if glyph == "step":
            look = look._replace(properties={**look.properties, "mode": "after"})
        self._add(look, data, name, when, columns, main=list(data)[1])
        self.key(key, colour, swatch, when)

    def rule(
        self,
        *,
        x: Any = None,
        y: Any = None,
        colour: str = "next",
        width: float = 1.5,
        dash: str = "dashed",
        alpha: float = 1,
        key: Words = "",
        name: str = "",
        when: object = ALWAYS,
    ) -> None:
        """A line right across the plot at each `x`, or at each `y`."""
        if (x is None) == (y is None):
            raise FigureError("a rule takes either x= or y=. For none, give an empty list.")
        glyph, side, at = ("hspan", "y", y) if x is None else ("vspan", "x", x)
        look, swatch = self._stroke(glyph, {side: side}, colour, width, dash, alpha)
        self._add(look, marks.aligned({side: at}), name, when, main=side)
        self.key(key, colour, swatch, when)

    def segments(
        self,
        x0: Any,
        y0: Any,
        x1: Any,
        y1: Any,
        *,
        colour: str = "ink",
        width: float = 1.5,
        dash: str = "solid",
        alpha: float = 1,
        key: Words = "",
        name: str = "",
        when: object = ALWAYS,
        columns: Mapping[str, str] | None = None,
    ) -> None:
        """A straight line from each (x0, y0) to its (x1, y1)."""
        data = marks.aligned({"x0": x0, "y0": y0, "x1": x1, "y1": y1})
        look, swatch = self._stroke("segment", {c: c for c in data}, colour, width, dash, alpha)
        self._add(look, data, name, when, columns, main="y1")
        self.key(key, colour, swatch, when)

    def band(
        self,
        x: Any,
        lower: Any,
        upper: Any,
        *,
        colour: str = "mean",
        alpha: float = 0.16,
        sideways: bool = False,
        key: Words = "",
        name: str = "",
        when: object = ALWAYS,
        columns: Mapping[str, str] | None = None,
    ) -> None:
        """The area between two curves. If it is `sideways`, the first argument is heights."""
        along = "y" if sideways else "x"
        data = marks.aligned({along: x, "lower": lower, "upper": upper})
        glyph, first, second = ("harea", "x1", "x2") if sideways else ("varea", "y1", "y2")
        fields = {along: along, first: "lower", second: "upper"}
        look = Look(glyph, fields, {"fill_color": marks.colour(colour)}, {"fill_alpha": alpha})
        self._add(look, data, name, when, columns, main="upper")
        self.key(key, colour, f'<path d="M0 1h22v12H0z" opacity="{alpha + 0.06:g}"></path>', when)

    def area(
        self,
        x: Any,
        y: Any,
        *,
        colour: str = "mean",
        alpha: float = 0.16,
        width: float = 1.2,
        key: Words = "",
        name: str = "",
        when: object = ALWAYS,
    ) -> None:
        """The shape that has these corners, with an outline of that `width`."""
        colours = dict.fromkeys(("fill_color", "line_color"), marks.colour(colour))
        look = Look(
            "patch", {"x": "x", "y": "y"}, colours, {"fill_alpha": alpha, "line_width": width}
        )
        self._add(look, marks.aligned({"x": x, "y": y}), name, when)
        self.key(key, colour, f'<path d="M0 1h22v12H0z" opacity="{alpha + 0.06:g}"></path>', when)

    def bars(
        self,
        x: Any,
        top: Any,
        bottom: Any = 0,
        *,
        right: Any = None,
        colour: str = "mean",
        alpha: float = 0.55,
        gap: float = 1,
        key: Words = "",
        name: str = "",
        when: object = ALWAYS,
    ) -> None:
        """Bars at the centres `x`, or between the edges `x` as a histogram has them.

        Words for `x` become the axis's labels. With `right`, each bar runs from its `x` to there.
        `gap` is the pixels between two.
        """
        if np.asarray(x).dtype.kind == "U":
            self.x, x = replace(self.x, names=dict(enumerate(map(str, x)))), range(len(x))
        left = np.atleast_1d(marks.numbers("x", x))
        if right is None and len(left) == np.size(top) + 1:
            left, right = left[:-1], left[1:]
        elif right is None:
            half = 0.4 * min(np.diff(np.unique(left)), default=1.0)
            left, right = left - half, left + half
        data = marks.aligned({"left": left, "right": right, "top": top, "bottom": bottom})
        colours = {"fill_color": marks.colour(colour), **({"line_color": "paper"} if gap else {})}
        outline = {"line_width": gap} if gap else {"line_color": None}
        look = Look("quad", {c: c for c in data}, colours, {"fill_alpha": alpha, **outline})
        self._add(look, data, name, when, main="top")
        self.key(key, colour, f'<path d="M5 1h12v12H5z" opacity="{alpha:g}"></path>', when)

    def dots(
        self,
        x: Any,
        y: Any,
        *,
        colour: str = "ink",
        symbol: str = "circle",
        size: Any = 10,
        alpha: Any = 1,
        angle: Any = 0,
        shade: Any = None,
        rim: bool | None = None,
        clipped: bool = False,
        key: Words = "",
        name: str = "",
        when: object = ALWAYS,
        columns: Mapping[str, str] | None = None,
    ) -> None:
        """Markers. `size`, `alpha` and `angle` may be lists, and so may a `shade` from 0 to 1,
        which places each along a ramp of colours such as "paper mean".

        Each has a `rim` of the paper's colour, unless it is hollow or tiny. The plot's edges cut
        only the tiny ones, unless all are `clipped`.
        """
        is_hollow = marks.chosen("symbol", symbol, SYMBOLS) in ("ring", "cross")
        is_large = not _is_single(size) or size > 6
        has_rim = is_large if rim is None else rim
        data, fields = {"x": x, "y": y}, {"x": "x", "y": "y"}
        properties: dict[str, Any] = {
            "marker": {"ring": "circle", "cross": "x"}.get(symbol, symbol),
            "level": "annotation" if is_large and not clipped else "glyph",
            "line_width": 2 if is_hollow else 1.5 * has_rim,
            "fill_alpha": 0,
        }
        opacities = ["line_alpha"] if is_hollow else ["line_alpha", "fill_alpha"]
        for column, value, targets in (
            ("size", size, ["size"]),
            ("alpha", alpha, opacities),
            ("angle", angle, ["angle"]),
        ):
            if _is_single(value):
                properties |= dict.fromkeys(targets, float(value))
            else:
                data[column] = value
                fields |= dict.fromkeys(targets, column)
        colours, ramp = {"fill_color": marks.colour(colour), "line_color": "paper"}, None
        if shade is not None:
            ramp = (colour if " " in colour else f"paper {colour}", 64)
            data["shade"], colours = shade, {"line_color": "ink"}
        elif is_hollow:
            colours = {"line_color": colour}
        constant = {each: value for each, value in properties.items() if each not in fields}
        self._add(
            Look("scatter", fields, colours, constant, ramp),
            marks.aligned(data),
            name,
            when,
            columns,
        )
        opacity = 1 if "alpha" in data else max(alpha, 0.35)
        self.key(key, colour.split()[-1], f'<g opacity="{opacity:g}">{SYMBOLS[symbol]}</g>', when)

    def text(
        self,
        x: Any,
        y: Any,
        text: Any,
        *,
        colour: str = "ink",
        size: int = 14,
        offset: tuple[Any, float] = (0, 0),
        name: str = "",
        when: object = ALWAYS,
        columns: Mapping[str, str] | None = None,
    ) -> None:
        """Plain words or numbers, each centred `offset` pixels right of its place and below."""
        data = {"x": x, "y": y, "text": np.asarray(text), "offset": offset[0]}
        fields = {"x": "x", "y": "y", "text": "text", "x_offset": "offset"}
        properties = {
            "y_offset": offset[1],
            "text_align": "center",
            "text_baseline": "middle",
            "text_font": {"value": marks.FONT},
            "text_font_size": f"{size}px",
            "level": "annotation",
        }
        look = Look("text", fields, {"text_color": marks.colour(colour)}, properties)
        self._add(look, marks.aligned(data), name, when, columns, main="text")

    def map(
        self,
        values: Any,
        *,
        x: Any = None,
        y: Any = None,
        limits: Interval | None = None,
        colour: str = "paper mean",
        levels: int = 101,
        alpha: float = 1,
        smooth: int = 1,
        key: Words = "",
        name: str = "",
        when: object = ALWAYS,
    ) -> None:
        """`values[row, column]` as cells that fill `x` and `y`, or the plot, from its bottom left.

        The ramp of colours runs over the `limits` in `levels` steps. `smooth` blends the cells,
        with that many pixels across each if it is a number.
        """
        values = marks.numbers("a map", values)
        if values.ndim != 2:
            raise FigureError(f"a map takes a matrix, and this has the shape {values.shape}.")
        rows, count = values.shape
        across = self.x.limits or (0, count) if x is None else _extent("x", x, count)
        up = self.y.limits or (0, rows) if y is None else _extent("y", y, rows)
        if smooth is True:
            smooth = -(-200 // max(rows, count)) if min(rows, count) > 1 else 1
        known = values[np.isfinite(values)] if limits is None else np.array(limits)
        low, high = limits or (known.min(initial=np.inf), known.max(initial=-np.inf))
        data = geometry.picture(values, across, up, (low, high), smooth)
        ramp = colour if " " in colour else f"paper {colour}"
        self.picture(data, colour=ramp, levels=levels, alpha=alpha, name=name, when=when)
        if key:
            self.scale(
                ramp, f"{key} {low:.3g}".replace("-", "−"), f"{high:.3g}".replace("-", "−"), when
            )

    def picture(
        self,
        columns: Mapping[str, Any],
        *,
        colour: str = "paper mean",
        levels: int = 12,
        alpha: float = 1,
        name: str = "",
        when: object = ALWAYS,
    ) -> None:
        """A map from `geometry.picture`, for a built-in lab that shades it or keeps it itself."""
        fields = {"image": "shade", "x": "x", "y": "y", "dw": "dw", "dh": "dh"}
        properties = {"global_alpha": alpha, "level": "image"}
        look = Look("image", fields, {}, properties, (marks.colour(colour), levels))
        self._add(look, columns, name, when)

    def posterior(
        self,
        x: Any,
        mean: Any,
        std: Any,
        *,
        colour: str = "",
        key: str = "",
        name: str = "",
        when: object = ALWAYS,
    ) -> None:
        """A mean with its 95% band, their keys, their values under the pointer and a summary."""
        data = geometry.band(*marks.aligned({"x": x, "mean": mean, "std": std}).values())
        self._posteriors += 1
        is_first = self._posteriors == 1
        name = name or f"{OWN}posterior{'' if is_first else self._posteriors}"
        colour = colour or marks.COLOURS[(self._posteriors - 1) % 5]
        self._lines = max(self._lines, self._posteriors)
        has_usual_keys = is_first and not key
        band_key = Html(BAND_KEY) if has_usual_keys else ""
        edges = data["x"], data["lower"], data["upper"]
        self.band(*edges, colour=colour, key=band_key, name=name, when=when)
        self.marks[-1] = self.marks[-1]._replace(columns=data)
        mean_key = r"Mean $\mu$" if has_usual_keys else key
        style: dict[str, Any] = {"colour": colour, "width": 2.5, "key": mean_key, "when": when}
        self.line(data["x"], data["mean"], name=f"{name}.mean", **style)
        if is_first and self.hover is None:
            self.hover = Hover(name, {"x": "x", "mean": "μ", "std": "σ"}, mark="mean")
        if not self.summary and when and len(data["x"]) > 1:
            self.summary = geometry.describe_band(data)

    def points(
        self,
        points: Rows,
        *,
        colour: str = "ink",
        symbol: str = "circle",
        key: Words = "Observations",
        when: object = ALWAYS,
    ) -> None:
        """The value of a `Points` control, which the reader can add to, drag and remove."""
        if not isinstance(points, Rows):
            raise FigureError(
                "points takes the value of a Points control, as in plot.points(s.seen). Draw any "
                "others with plot.dots(x, y)."
            )
        size = 19 if symbol == "diamond" else 11  # which is narrow for its size
        style: dict[str, Any] = {"colour": colour, "symbol": symbol, "size": size, "key": key}
        self.dots(points.x, points.y, name=points.control, when=when, **style)
        self.editable.append((points, when))
        if points.control not in self.handles:
            self.handles.append(points.control)

    def overflow(self, x: Any = None, *curves: Any, points: Any = (), name: str = "") -> None:
        """Arrowheads wherever these curves over `x`, or these (x, y) points, leave the plot.

        Without this call, they show for the bands and the `points`. With no arguments, none do.
        """
        self.overflows_by_itself = False
        if x is not None and self.y.limits:
            self.arrowheads(geometry.overflow(self.y.limits, x, *curves, points=points), name)

    def arrowheads(self, columns: Mapping[str, Any], name: str = "") -> None:
        """Small triangles, with an `x`, a `y` and an `angle` each."""
        self.overflows_by_itself = False
        properties = {"marker": "triangle", "size": 7, "line_color": None}
        look = Look("scatter", {c: c for c in columns}, {"fill_color": "muted"}, properties)
        self._add(look, columns, name or f"{OWN}overflow", ALWAYS)
