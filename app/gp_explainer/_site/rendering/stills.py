"""A plot as SVG, drawn by the build: for the front page, for paper, and until Bokeh has come.

A still fills a box of any size. Curves are stretched, but markers and labels are placed by
percentages, and so keep their shape. Its colours are the palette's variables.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from html import escape

import numpy as np

from gp_explainer._engine.session import Reply
from gp_explainer._figures.markup import tag
from gp_explainer._figures.plot import Axis
from gp_explainer._site.rendering import still_marks
from gp_explainer._site.rendering.still_marks import Scale
from gp_explainer._views.plot import Mark, Plot

LETTER_WIDTH = 6.2


def _scales(plot: Plot, reply: Reply) -> tuple[Scale, Scale]:
    left, right = reply["ranges"].get(f"{plot.name}.x", plot.x.limits)
    bottom, top = reply["ranges"].get(f"{plot.name}.y", plot.y.limits)
    return Scale(left, right, plot.x.log), Scale(top, bottom, plot.y.log)


def _ticks(axis: Axis, scale: Scale) -> dict[float, str]:
    low, high = sorted((scale.start, scale.end))
    if not axis.ticks:
        return {}
    if axis.names:
        return {at: name for at, name in axis.names.items() if low <= at <= high}
    if axis.log:
        powers = range(math.ceil(math.log10(low)), math.floor(math.log10(high)) + 1)
        places = [
            10.0**power for power in powers[:: math.ceil(len(powers) / (axis.ticks + 1)) or 1]
        ]
    else:
        power = 10.0 ** math.floor(math.log10((high - low) / axis.ticks))
        steps = (power * factor for factor in (1, 2, 5, 10))
        step = min(steps, key=lambda step: abs((high - low) / step - axis.ticks))
        places = list(step * np.arange(math.ceil(low / step), math.floor(high / step) + 1))
    return {at: f"{at:g}".replace("e-0", "e-").replace("-", "−") for at in places}


def _marks(plot: Plot, reply: Reply, hidden: Collection[str], small: bool) -> str:
    x, y = _scales(plot, reply)
    drawn = ""
    marks = list(plot.marks)
    for extra in reversed(reply["extra_marks"].get(plot.name, [])):
        properties = {**extra["fields"], **extra["properties"]}
        look = extra["colours"], properties, extra["ramp"], extra["names"]
        below = marks.index(plot.marks[extra["after"]]) if extra["after"] >= 0 else -1
        marks.insert(below + 1, Mark(extra["glyph"], extra["source"], "", *look))
    for mark in marks:
        is_raised = not mark.when or set(mark.when.split()) & set(reply["flags"])
        if is_raised and not set(mark.names) & set(hidden):
            drawn += still_marks.draw(mark, reply["sources"][mark.source], x, y, small)
    return drawn


def _axes(plot: Plot, reply: Reply, left: float, has_x_axis: bool) -> Iterator[str]:
    x, y = _scales(plot, reply)
    x_label = escape(reply["labels"].get(f"{plot.name}.x", plot.x.label))
    y_label = escape(reply["labels"].get(f"{plot.name}.y", plot.y.label))
    for at, name in _ticks(plot.x, x).items():
        place = x.percent(at)
        if plot.figure.xgrid[0].visible:
            yield tag("line", x1=place, x2=place, y2="100%", class_="grid")
        if has_x_axis:
            yield tag("text", escape(name), x=place, y="100%", dy=15)
    for at, name in _ticks(plot.y, y).items():
        place = y.percent(at)
        if plot.figure.ygrid[0].visible:
            yield tag("line", x2="100%", y1=place, y2=place, class_="grid")
        yield tag("text", escape(name), x=-6, y=place, class_="end")
    if has_x_axis:
        yield tag("line", x2="100%", y1="100%", y2="100%")
        yield tag("text", x_label, x="50%", y="100%", dy=35, class_="name")
    if plot.y.ticks:
        turned = f"translate({9 - left:g}) rotate(-90)"
        yield tag("svg", tag("text", y_label, transform=turned, class_="name"), y="50%")


def with_axes(plot: Plot, reply: Reply, hidden: Collection[str], purpose: str) -> str:
    """`purpose` is a class of `print.css`."""
    longest = max(map(len, _ticks(plot.y, _scales(plot, reply)[1]).values()), default=0)
    left = max(plot.figure.min_border_left, round(LETTER_WIDTH * longest) + 8)
    has_x_axis, bottom = plot.has_x_axis(hidden), plot.bottom_margin(hidden)
    drawn = "".join(_axes(plot, reply, left, has_x_axis)) + _marks(plot, reply, hidden, small=False)
    style = f"--left:{left}px;--bottom:{bottom}px"
    return tag("svg", drawn, class_=f"still {purpose}", style=style, aria_hidden="true")


def bare(plot: Plot, reply: Reply) -> str:
    """Without axes, and with finer marks."""
    return tag("svg", _marks(plot, reply, (), small=True), aria_hidden="true")
