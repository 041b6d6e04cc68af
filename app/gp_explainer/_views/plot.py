"""A Bokeh figure whose marks name the frame's sources and the palette's colours."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from bokeh.model import Model
from bokeh.models import ColumnDataSource, LinearColorMapper, NoOverlap, Range1d
from bokeh.plotting import figure

from gp_explainer._engine.controls import Interval
from gp_explainer._figures import plot as plots
from gp_explainer._figures.marks import DASHES, FONT, SYMBOLS, Look
from gp_explainer._figures.markup import tag
from gp_explainer._figures.plot import Axis, Hover, MapHover

__all__ = ["DASHES", "FONT", "SYMBOLS", "Axis", "Hover", "MapHover", "Plot"]

GLYPHS = {
    "line": ("x", "y"),
    "step": ("x", "y"),
    "multi_line": ("xs", "ys"),
    "vspan": ("x",),
    "hspan": ("y",),
    "segment": ("x0", "y0", "x1", "y1"),
    "varea": ("x", "y1", "y2"),
    "harea": ("y", "x1", "x2"),
    "patch": ("x", "y"),
    "quad": ("left", "right", "top", "bottom"),
    "scatter": ("x", "y"),
    "text": ("x", "y", "text"),
    "image": ("image", "x", "y", "dw", "dh"),
}
"""All that a figure can draw, with the properties that each must be given."""

Dash = Literal["solid", "dashed", "dotted"]


@dataclass
class Bindings:
    """Which Bokeh models a host changes, and to follow what."""

    sources: list[tuple[Model, str]] = field(default_factory=list)
    colours: list[tuple[Model, str, str]] = field(default_factory=list)
    """A model, one of its properties, and a colour's name in `palette.css`, or a ramp of them."""
    conditions: list[tuple[Model, str]] = field(default_factory=list)
    names: list[tuple[Model, str]] = field(default_factory=list)
    """A renderer or an axis, and the names by which a chapter's figure may leave it out."""


@dataclass(frozen=True)
class Mark:
    """The arguments of `Plot.mark`, from which the build draws a still picture."""

    glyph: str
    source: str
    when: str
    colours: Mapping[str, str]
    properties: Mapping[str, Any]
    ramp: tuple[str, int] | None = None

    @property
    def names(self) -> tuple[str, ...]:
        """Its source, and for a curve also its column, as in `posterior.mean`."""
        if self.source.startswith("_"):
            return ()
        if self.glyph == "line":
            return self.source, f"{self.source}.{self.properties['y']}"
        return (self.source,)


class Plot:
    """Each mark takes a source's name. One with a `key` also gets that entry in the legend."""

    def __init__(
        self,
        name: str,
        description: str,
        x: Axis,
        y: Axis,
        *,
        height: int = 340,
        pointer: Literal["", "click", "drag"] = "",
        handles: tuple[str, ...] = (),
        hover: Hover | MapHover | None = None,
        tracks: bool = False,
    ) -> None:
        """`handles` are the sources whose points can be grabbed. With `tracks`, the model is told
        where the pointer hovers. `height` shrinks on a phone."""
        self.name, self.description, self.height = name, description, height
        self.pointer, self.handles, self.hover, self.tracks = pointer, handles, hover, tracks
        x, y = (axis if axis.limits else replace(axis, limits=(0, 1)) for axis in (x, y))
        assert x.limits
        assert y.limits
        self.x, self.y, self.has_legend = x, y, False
        self.bindings = Bindings()
        self.marks: list[Mark] = []
        self.keys: list[str] = []
        self._sources: dict[str, ColumnDataSource] = {}
        options: dict[str, Any] = {
            "x_range": Range1d(start=x.limits[0], end=x.limits[1]),
            "y_range": Range1d(start=y.limits[0], end=y.limits[1]),
            "x_axis_type": "log" if x.log else "linear",
            "y_axis_type": "log" if y.log else "linear",
        }
        self.figure: Any = figure(
            name=name,
            title=None,
            tools=[],
            toolbar_location=None,
            context_menu=None,
            sizing_mode="stretch_both",
            background_fill_color=None,
            border_fill_color=None,
            outline_line_color=None,
            # Wide enough for any tick label, so that the frame neither moves nor misaligns.
            min_border_left=58 if y.ticks else 8,
            min_border_right=12,
            min_border_top=8,
            min_border_bottom=8,
            **options,
        )
        self._style(self.figure.xaxis[0], self.figure.xgrid[0], x)
        self._style(self.figure.yaxis[0], self.figure.ygrid[0], y)
        self.figure.yaxis[0].axis_line_color = None
        if not y.names:  # a phone's figure may have room for only some of the numbers
            self.figure.yaxis[0].major_label_policy = NoOverlap(min_distance=1)
        # Of two plots on one x axis, a figure may label only the lower.
        self.bindings.names.append((self.figure.xaxis[0], f"{name}.axis"))

    @classmethod
    def of(
        cls, drawn: plots.Plot, name: str, limits: tuple[Interval, Interval], pointer: Any
    ) -> Plot:
        x, y = replace(drawn.x, limits=limits[0]), replace(drawn.y, limits=limits[1])
        about = drawn.about or f"A plot of {y.label or 'y'} against {x.label or 'x'}."
        handles, tracks = tuple(drawn.handles), bool(drawn.on_hover)
        plot = cls(
            name, about, x, y, height=drawn.height, pointer=pointer, handles=handles, tracks=tracks
        )
        plot.figure.update(**{f"min_border_{side}": size for side, size in drawn.margins.items()})
        has_map = any(mark.look.glyph == "image" for mark in drawn.marks)
        for grid, axis in ((plot.figure.xgrid[0], x), (plot.figure.ygrid[0], y)):
            grid.visible = bool(axis.ticks) and not has_map if axis.grid is None else axis.grid
        if not x.names:  # an author's axis may have numbers as long as years
            plot.figure.xaxis[0].major_label_policy = NoOverlap(min_distance=3)
        return plot

    def add(self, look: Look, source: str, when: str) -> None:
        shading: dict[str, Any] = {}
        if look.ramp and look.glyph == "image":
            shading["color_mapper"] = self._mapper(*look.ramp)
        elif look.ramp:
            shading["fill_color"] = {"field": "shade", "transform": self._mapper(*look.ramp)}
        self.mark(
            look.glyph, source, when, look.colours, **look.fields, **look.properties, **shading
        )

    def allow_extra_marks(self, has_templates: bool) -> None:
        """A host makes a mark that the first frame lacked from an unseen one of its kind."""
        self.has_legend = True
        if not has_templates:
            return
        nothing = ColumnDataSource({"nothing": []})
        for glyph, needed in GLYPHS.items():
            options: dict[str, Any] = dict.fromkeys(needed, "nothing")
            if glyph == "image":
                options["color_mapper"] = LinearColorMapper(palette=["gray"])
            renderer = getattr(self.figure, glyph)(source=nothing, visible=False, **options)
            renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None)
            renderer.name = f"template:{glyph}"

    def _style(self, drawn: Any, grid: Any, axis: Axis) -> None:
        drawn.update(
            visible=bool(axis.ticks),
            axis_label=axis.label or None,
            axis_label_standoff=4,
            axis_label_text_font=FONT,
            axis_label_text_font_size="13px",
            axis_label_text_font_style="normal",
            major_label_standoff=6,
            major_label_text_font=FONT,
            major_label_text_font_size="12px",
            major_tick_line_color=None,
            major_tick_out=0,
            minor_tick_line_color=None,
        )
        drawn.ticker.desired_num_ticks = axis.ticks
        if axis.names:
            drawn.update(ticker=list(axis.names), major_label_overrides=dict(axis.names))
            grid.ticker = drawn.ticker
        grid.visible = bool(axis.ticks)
        self._colour(drawn, axis_label_text_color="muted", major_label_text_color="muted")
        self._colour(grid, grid_line_color="grid")

        if drawn in self.figure.xaxis:
            self._colour(drawn, axis_line_color="rule")

    def _colour(self, model: Model, **colours: str) -> None:
        self.bindings.colours += [(model, prop, colour) for prop, colour in colours.items()]

    def mark(
        self, glyph: str, source: str, when: str, colours: Mapping[str, str], **properties: Any
    ) -> None:
        """Add any Bokeh glyph. `colours` maps its properties to names in the palette."""
        if source not in self._sources:
            self._sources[source] = ColumnDataSource(name=source)
            self.bindings.sources.append((self._sources[source], source))
        renderer = getattr(self.figure, glyph)(source=self._sources[source], **properties)
        renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None)
        self._colour(renderer.glyph, **colours)
        mapper = properties.get("color_mapper") or dict(properties.get("fill_color") or {}).get(
            "transform"
        )
        ramp = (mapper.name, len(mapper.palette)) if mapper else None
        self.marks.append(Mark(glyph, source, when, colours, properties, ramp))
        self.bindings.names.append((renderer, " ".join(self.marks[-1].names)))
        if when:
            self.bindings.conditions.append((renderer, when))

    def key(self, text: str, colour: str, drawing: str, when: str = "") -> None:
        """Add a legend entry for the last mark, with SVG for its 22 × 14 swatch."""
        if text:
            style = f"color:var(--{colour})"
            swatch = tag("svg", drawing, viewBox="0 0 22 14", aria_hidden="true", style=style)
            names = " ".join(self.marks[-1].names)
            self.keys.append(tag("li", swatch + tag("span", text), data_when=when, data_of=names))

    def _stroke(
        self,
        glyph: str,
        source: str,
        colour: str,
        columns: Mapping[str, str],
        *,
        width: float = 2,
        dash: Dash = "solid",
        alpha: float = 1,
        key: str = "",
        when: str = "",
    ) -> None:
        line = {"line_width": width, "line_dash": DASHES[dash] or "solid", "line_alpha": alpha}
        self.mark(glyph, source, when, {"line_color": colour}, line_join="round", **columns, **line)
        path = "M11 0v14" if glyph == "vspan" else "M0 7h22"
        drawing = tag(
            "path", d=path, stroke_width=width, stroke_dasharray=DASHES[dash], class_="hollow"
        )
        self.key(key, colour, drawing, when)

    def line(self, source: str, colour: str, x: str = "x", y: str = "y", **style: Any) -> None:
        self._stroke("line", source, colour, {"x": x, "y": y}, **style)

    def steps(self, source: str, colour: str, **style: Any) -> None:
        self._stroke("step", source, colour, {"x": "x", "y": "y", "mode": "after"}, **style)

    def lines(self, source: str, colour: str, **style: Any) -> None:
        """One curve for each row of the columns `xs` and `ys`."""
        self._stroke("multi_line", source, colour, {"xs": "xs", "ys": "ys"}, **style)

    def vertical(self, source: str, colour: str, x: str = "x", **style: Any) -> None:
        self._stroke("vspan", source, colour, {"x": x}, **style)

    def horizontal(self, source: str, colour: str, y: str = "y", **style: Any) -> None:
        self._stroke("hspan", source, colour, {"y": y}, **style)

    def segments(
        self,
        source: str,
        colour: str,
        x: tuple[str, str] = ("x", "x"),
        y: tuple[str, str] = ("y", "y"),
        *,
        width: float = 1.5,
        alpha: float = 1,
        when: str = "",
    ) -> None:
        """A straight line for each row. `x` and `y` name the columns of its two ends."""
        ends = {"x0": x[0], "x1": x[1], "y0": y[0], "y1": y[1]}
        colours = {"line_color": colour}
        self.mark("segment", source, when, colours, line_width=width, line_alpha=alpha, **ends)

    def histogram(
        self, source: str, colour: str, *, alpha: float, key: str = "", when: str = ""
    ) -> None:
        """Bars that rise from zero to `top`, between `left` and `right`."""
        sides = {"left": "left", "right": "right", "top": "top", "bottom": 0}
        colours = {"fill_color": colour, "line_color": "paper"}
        self.mark("quad", source, when, colours, fill_alpha=alpha, **sides)
        self.key(key, colour, tag("path", d="M5 1h12v12H5z", opacity=alpha), when)

    def band(
        self,
        source: str,
        colour: str,
        lower: str | float = "lower",
        upper: str = "upper",
        *,
        alpha: float = 0.16,
        key: str = "",
        when: str = "",
    ) -> None:
        colours = {"fill_color": colour}
        self.mark("varea", source, when, colours, x="x", y1=lower, y2=upper, fill_alpha=alpha)
        self.key(key, colour, tag("path", d="M0 1h22v12H0z", opacity=alpha + 0.06), when)

    def dots(
        self,
        source: str,
        colour: str,
        x: str = "x",
        y: str = "y",
        *,
        symbol: str = "circle",
        size: float | str = 10,
        alpha: float | str = 1,
        key: str = "",
        when: str = "",
    ) -> None:
        """Markers, each with a rim of the paper's colour unless it is hollow or tiny."""
        hollow = symbol in ("ring", "cross")
        large = isinstance(size, str) or size > 6
        rim = 1.5 if large else 0.0
        self.mark(
            "scatter",
            source,
            when,
            {"line_color": colour} if hollow else {"fill_color": colour, "line_color": "paper"},
            x=x,
            y=y,
            marker={"ring": "circle", "cross": "x"}.get(symbol, symbol),
            size=size,
            level="annotation" if large else "glyph",  # not cut at edges
            line_width=2 if hollow else rim,
            line_alpha=alpha,
            fill_alpha=0 if hollow else alpha,
        )
        opacity = 1 if isinstance(alpha, str) else max(alpha, 0.35)
        self.key(key, colour, tag("g", SYMBOLS[symbol], opacity=opacity), when)

    def shaded_dots(self, source: str, ramp: str, *, size: float = 10, when: str = "") -> None:
        """Markers coloured along a ramp by the column `shade`, from 0 to 1."""
        fill = {"field": "shade", "transform": self._mapper(ramp, 64)}
        shape = {"size": size, "line_width": 1.5, "level": "annotation"}
        self.mark(
            "scatter", source, when, {"line_color": "ink"}, fill_color=fill, x="x", y="y", **shape
        )

    def map(
        self, source: str, ramp: str, *, levels: int = 12, alpha: float = 1, when: str = ""
    ) -> None:
        """The picture of `common.picture`, in steps along a ramp such as `"paper mean"`."""
        place = {"x": "x", "y": "y", "dw": "dw", "dh": "dh", "level": "image"}
        self.mark(
            "image",
            source,
            when,
            {},
            image="shade",
            color_mapper=self._mapper(ramp, levels),
            global_alpha=alpha,
            **place,
        )
        self.figure.grid.visible = False

    def scale(self, ramp: str, low: str, high: str, when: str = "") -> None:
        """Add a ramp to the legend, between the HTML of its two ends."""
        stops = ",".join(f"var(--{colour})" for colour in ramp.split())
        bar = tag("i", class_="ramp", style=f"background:linear-gradient(90deg,{stops})")
        self.keys.append(tag("li", tag("span", low) + bar + tag("span", high), data_when=when))

    def _mapper(self, ramp: str, levels: int) -> Model:
        mapper = LinearColorMapper(
            name=ramp, palette=["gray"] * levels, low=0, high=1, nan_color=(0, 0, 0, 0)
        )
        self._colour(mapper, palette=ramp)
        return mapper

    def overflow(self, source: str = "overflow") -> None:
        """The arrowheads of `labs.shared.common.overflow`."""
        shape = {"marker": "triangle", "angle": "angle", "size": 7, "line_color": None}
        self.mark("scatter", source, "", {"fill_color": "muted"}, x="x", y="y", **shape)
