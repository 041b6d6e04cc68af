"""A Bokeh figure whose marks name the frame's sources and the palette's colours."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from bokeh.model import Model
from bokeh.models import ColumnDataSource, LinearColorMapper, NoOverlap, Range1d
from bokeh.plotting import figure

from gp_explainer._engine.controls import Interval
from gp_explainer._figures import plot as plots
from gp_explainer._figures import recording
from gp_explainer._figures.marks import FONT, Look
from gp_explainer._figures.plot import Axis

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
    """A renderer's description, from which the build draws a still picture."""

    glyph: str
    source: str
    when: str
    colours: Mapping[str, str]
    properties: Mapping[str, Any]
    ramp: tuple[str, int] | None
    names: tuple[str, ...]


class Plot:
    """The Bokeh figure for a plot of the first frame, which has these limits."""

    def __init__(self, drawn: plots.Plot, name: str, limits: tuple[Interval, Interval]) -> None:
        x, y = replace(drawn.x, limits=limits[0]), replace(drawn.y, limits=limits[1])
        self.name, self.x, self.y, self.height = name, x, y, drawn.height
        self.description = drawn.about or f"A plot of {y.label or 'y'} against {x.label or 'x'}."
        self.pointer, self.handles = recording.pointer_of(drawn), tuple(drawn.handles)
        self.hover, self.tracks, self.has_legend = drawn.hover, bool(drawn.on_hover), False
        self.is_square = drawn.is_square
        self.bindings = Bindings()
        self.marks: list[Mark] = []
        self.keys: list[str] = []
        self._sources: dict[str, ColumnDataSource] = {}
        options: dict[str, Any] = {
            "x_range": Range1d(start=limits[0][0], end=limits[0][1]),
            "y_range": Range1d(start=limits[1][0], end=limits[1][1]),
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
        self.figure.update(**{f"min_border_{side}": size for side, size in drawn.margins.items()})
        has_map = any(mark.look.glyph == "image" for mark in drawn.marks)
        self._style(self.figure.xaxis[0], self.figure.xgrid[0], x, has_map)
        self._style(self.figure.yaxis[0], self.figure.ygrid[0], y, has_map)
        self.figure.yaxis[0].axis_line_color = None
        if not x.names:  # an author's axis may have numbers as long as years
            self.figure.xaxis[0].major_label_policy = NoOverlap(min_distance=3)
        if not y.names:  # a phone's figure may have room for only some of the numbers
            self.figure.yaxis[0].major_label_policy = NoOverlap(min_distance=1)
        # Of two plots on one x axis, a figure may label only the lower.
        self.bindings.names.append((self.figure.xaxis[0], f"{name}.axis"))

    def has_x_axis(self, hidden: Collection[str]) -> bool:
        return bool(self.x.ticks) and f"{self.name}.axis" not in hidden

    def bottom_margin(self, hidden: Collection[str]) -> int:
        """In pixels, with the x axis unless a figure hides that."""
        axis = (46 if self.x.label else 22) if self.has_x_axis(hidden) else 0
        return int(max(self.figure.min_border_bottom, axis))

    def add(self, look: Look, source: str, when: str) -> None:
        """A renderer of that source, which shows while the flag `when` is raised."""
        properties = {**look.fields, **look.properties}
        if look.ramp and look.glyph == "image":
            properties["color_mapper"] = self._mapper(*look.ramp)
        elif look.ramp:
            properties["fill_color"] = {"field": "shade", "transform": self._mapper(*look.ramp)}
        if source not in self._sources:
            self._sources[source] = ColumnDataSource(name=source)
            self.bindings.sources.append((self._sources[source], source))
        renderer = getattr(self.figure, look.glyph)(source=self._sources[source], **properties)
        renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None)
        self._colour(renderer.glyph, **look.colours)
        names = look.names(source)
        self.marks.append(
            Mark(look.glyph, source, when, look.colours, properties, look.ramp, names)
        )
        if names:
            self.bindings.names.append((renderer, " ".join(names)))
        if when:
            self.bindings.conditions.append((renderer, when))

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

    def _style(self, drawn: Any, grid: Any, axis: Axis, has_map: bool) -> None:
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
        grid.visible = bool(axis.ticks) and not has_map if axis.grid is None else axis.grid
        self._colour(drawn, axis_label_text_color="muted", major_label_text_color="muted")
        self._colour(grid, grid_line_color="grid")

        if drawn in self.figure.xaxis:
            self._colour(drawn, axis_line_color="rule")

    def _colour(self, model: Model, **colours: str) -> None:
        self.bindings.colours += [(model, prop, colour) for prop, colour in colours.items()]

    def _mapper(self, ramp: str, levels: int) -> Model:
        mapper = LinearColorMapper(
            name=ramp, palette=["gray"] * levels, low=0, high=1, nan_color=(0, 0, 0, 0)
        )
        self._colour(mapper, palette=ramp)
        return mapper
