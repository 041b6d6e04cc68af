"""How a chart is drawn. Each plot has the marks of every subject, and most of them are empty."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np

from gp_explainer import Axis, Plot
from gp_explainer._engine.model import Columns
from gp_explainer._figures import ALWAYS
from gp_explainer._figures.page import Box
from gp_explainer._figures.text import Html
from gp_explainer._tables import ticks
from gp_explainer.labs.data import markup
from gp_explainer.labs.data.charts import PANELS, UNUSED, Chart
from gp_explainer.labs.data.content import Content

CROWD = 150
"""More points than this are drawn small."""
_NOTHING = np.empty(0)
_NO_BAND = dict.fromkeys(("x", "mean", "std", "lower", "upper"), _NOTHING)
_NO_POINTS = dict.fromkeys(("x", "y"), _NOTHING)
_CAPTIONS = {name: markup.captions(name) for name in ("main", *PANELS)}


class Drawing:
    """A chart on a plot, with the title and the x axis that are written round it as HTML."""

    def __init__(self, name: str, chart: Chart) -> None:
        self.name, self.chart = name, chart
        is_main = name == "main"
        low, high = chart.width(margin=0.02 if is_main else 0.04)
        marked = _ticks(chart, low, high, count=7 if is_main else 4)
        self.plot = Plot(
            Axis("", (low, high), ticks=0),
            Axis("", chart.height, ticks=5 if is_main else 4),
            name=name,
            about="The table's rows and their fit, or the results of a plan."
            if is_main
            else "One input, or one part of the fit.",
            summary=chart.summary,
            height=230 if is_main else 112,
            margins={"bottom": 6} if is_main else {"bottom": 6, "left": 44},
        )
        self.plot.overflow()  # no arrowheads, since the axes fit all that is drawn
        rules = [x + 0.5 for x, _ in marked[:-1]] if chart.levels else [x for x, _ in marked]
        self.plot.rule(x=rules, name=self.source("grid"), colour="grid", width=1, dash="solid")
        self.labels = {
            "title": chart.title,
            "names": [chart.x_name, chart.y_name],
            "dated": chart.dated,
            "ticks": [((x - low) / (high - low), text) for x, text in marked],
            "levels": bool(chart.levels),
            "curve": self.source("levels" if chart.levels else "posterior"),
            "tips": chart.tips,
        }
        """For `parts/tables/chart-labels.js`."""
        self.bands: dict[str, Columns] = {}
        """By source, with the columns that no mark draws."""

    def source(self, mark: str) -> str:
        return mark if self.name == "main" else f"{self.name}_{mark}"

    def xy(self, mark: str) -> tuple[Any, Any]:
        columns = self.chart.marks.get(mark, _NO_POINTS)
        return columns["x"], columns["y"]

    def _band(self, mark: str) -> Columns:
        return self.bands.setdefault(self.source(mark), self.chart.marks.get(mark, _NO_BAND))

    def band(self, mark: str, **style: Any) -> None:
        band = self._band(mark)
        self.plot.band(band["x"], band["lower"], band["upper"], name=self.source(mark), **style)

    def mean(self, **style: Any) -> None:
        band, name = self._band("posterior"), self.source("posterior.mean")
        self.plot.line(band["x"], band["mean"], name=name, colour="mean", width=1.5, **style)

    def line(self, mark: str, **style: Any) -> None:
        self.plot.line(*self.xy(mark), name=self.source(mark), **style)

    def dots(self, mark: str, **style: Any) -> None:
        self.plot.dots(*self.xy(mark), name=self.source(mark), **style)

    def has(self, mark: str) -> bool:
        return any(len(column) for column in self.chart.marks.get(mark, {}).values())

    def rule(self, mark: str, axis: str = "x", **style: Any) -> None:
        style[axis] = self.chart.marks.get(mark, _NO_POINTS)[axis]
        self.plot.rule(name=self.source(mark), **style)

    def levels(self, size: int, key: str = "", when: object = ALWAYS) -> None:
        """A mean and its interval at each level of a category."""
        band, name = self._band("levels"), self.source("levels")
        bars = band["x"], band["lower"], band["x"], band["upper"]
        columns = {"x0": "x", "x1": "x", "y0": "lower", "y1": "upper"}
        style: dict[str, Any] = {"colour": "mean", "when": when}
        self.plot.segments(*bars, name=name, width=size, alpha=0.3, columns=columns, **style)
        self.plot.dots(
            band["x"],
            band["mean"],
            name=f"{name}.mean",
            symbol="square",
            size=size,
            key=key,
            **style,
        )

    def labelled(self, when: object = ALWAYS) -> Box:
        title, below = _CAPTIONS[self.name]
        return Box("labelled", [Html(title), self.plot, Html(below)], name=self.name, when=when)


def _ticks(chart: Chart, low: float, high: float, count: int) -> list[ticks.Tick]:
    if not chart.marks:
        return []
    if chart.levels:
        return [(float(at), level) for at, level in enumerate(chart.levels)]
    if chart.dated:
        return ticks.for_dates(low, high, count)
    return ticks.for_numbers(low, high, count, least_step=1 if chart.counts else 0)


def _is_crowded(content: Content) -> bool:
    return len(content.charts[0].marks.get("points", _NO_POINTS)["x"]) > CROWD


def main(content: Content, is_plan: bool) -> Drawing:
    drawn, is_crowded = Drawing("main", content.charts[0]), _is_crowded(content)
    is_curve, is_sliced = content.fit_as == "curve", content.fit_as == "slices"
    drawn.band("predictive", alpha=0.1, key="95% band of a new value", when=is_curve)
    drawn.band("posterior", alpha=0.2, key="95% band of $f$", when=is_curve)
    key = "A perfect prediction"
    drawn.line("equal", colour="truth", width=1.5, dash="dashed", key=key, when=is_sliced)
    is_by_run = is_plan and drawn.chart.counts
    drawn.line("best", steps=True, colour="best", key="Best so far", when=is_by_run)
    drawn.line("frontier", colour="best", width=1.5, alpha=0.6)
    drawn.rule("next", key="Awaited", when=is_by_run)
    drawn.rule("x_limits", colour="muted", width=1)
    drawn.rule("y_limits", "y", colour="muted", width=1)
    drawn.dots("points", size=3, alpha=0.7, when=is_crowded)
    drawn.mean(key="Mean", when=is_curve)
    drawn.levels(9, key="Mean, and 95% band of $f$", when=content.fit_as == "levels")
    drawn.dots("points", size=8, when=not is_crowded)
    ring: dict[str, Any] = {"symbol": "ring", "size": 15, "colour": "best"}
    drawn.dots("front", key="The model's front", when=content.has_front, **ring)
    drawn.dots("front", key="Best run", when=is_plan and not content.has_front, **ring)
    cross: dict[str, Any] = {"symbol": "cross", "size": 7, "colour": "next"}
    drawn.dots("outside", key="Misses a limit", when=drawn.has("outside"), **cross)
    drawn.dots("wild", key="Left out", when=drawn.has("wild"), **cross)
    drawn.plot.key("Rows", "ink", '<circle cx="11" cy="7" r="3"/>', when=not is_plan)
    key = "Outside its 95% band"
    drawn.dots("misses", key=key, when=is_sliced, **cross)
    drawn.dots("later", colour="next", size=3.5, key="What came later", when=content.has_later_rows)
    drawn.rule("edge", colour="muted", width=1, key="Last row", when=content.looks_ahead)
    return drawn


def _panel(name: str, chart: Chart, is_crowded: bool) -> Drawing:
    drawn = Drawing(name, chart)
    drawn.band("posterior")
    drawn.dots("points", size=5, alpha=0.45, when=not is_crowded)
    drawn.dots("points", size=2.5, alpha=0.3, when=is_crowded)
    drawn.mean()
    drawn.levels(6)
    drawn.rule("next")
    return drawn


@cache
def _unused_panel(name: str) -> Drawing:
    return _panel(name, UNUSED, is_crowded=False)


def panels(content: Content) -> list[Drawing]:
    is_crowded = _is_crowded(content)
    used = [_panel(*each, is_crowded) for each in zip(PANELS, content.charts[1:], strict=False)]
    return used + [_unused_panel(name) for name in PANELS[len(used) :]]
