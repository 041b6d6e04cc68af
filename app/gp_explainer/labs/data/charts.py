"""The lab's plots: a main one and up to six panels, whose subjects come with the table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gp_explainer._engine.controls import Interval
from gp_explainer._engine.model import Columns
from gp_explainer._tables import MAX_INPUTS, Array, counted, numerals
from gp_explainer._tables.analysis import Analysis, forecast
from gp_explainer._tables.dataset import Dataset
from gp_explainer._tables.plan import Plan
from gp_explainer.labs import common
from gp_explainer.labs.data import ticks

DRAWN_ROWS = 2000
CYCLES = 4
PANELS = [f"panel{number}" for number in range(1, MAX_INPUTS + 1)]

_BAND, _XY = ("x", "mean", "std", "lower", "upper"), ("x", "y")
_PANEL_MARKS = {"posterior": _BAND, "points": _XY, "next": ("x",)}
_MAIN_MARKS = {"predictive": _BAND, "edge": ("x",)}
_MAIN_MARKS |= dict.fromkeys(("misses", "best", "equal", "later"), _XY)


@dataclass(frozen=True)
class Chart:
    title: str
    summary: str
    x_name: str = ""
    y_name: str = ""
    marks: Mapping[str, Columns] = field(default_factory=dict)
    dated: bool = False
    counts: bool = False
    """The x axis holds whole numbers."""
    y_axis: Interval | None = None

    def extent(self, *columns: str, margin: float) -> Interval:
        parts = [mark[name] for mark in self.marks.values() for name in columns if name in mark]
        values = np.concatenate([[], *parts])
        low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
        room = margin * (high - low) if high - low > 1e-12 * abs(low) else abs(low) / 10 or 1.0
        return low - room, high + room

    @property
    def height(self) -> Interval:
        return self.y_axis or self.extent("y", "lower", "upper", margin=0.06)


UNUSED = Chart("", "Nothing is shown here.")


def _sharing_height(charts: Sequence[Chart]) -> list[Chart]:
    lows, highs = zip(*(chart.height for chart in charts), strict=True)
    return [replace(chart, y_axis=(min(lows), max(highs))) for chart in charts]


def _scatter(data: Dataset, index: int, title: str, summary: str, **marks: Columns) -> Chart:
    rows, column = data.sample(DRAWN_ROWS), data.inputs[index]
    marks["points"] = {"x": data.x[rows, index], "y": data.y[rows]}
    return Chart(title, summary, column.name, data.output.name, marks, column.kind == "date")


def _sampling_note(data: Dataset) -> str:
    if len(data.y) <= DRAWN_ROWS:
        return ""
    return f" ({DRAWN_ROWS:,} of {len(data.y):,} rows are drawn)"


def of_rows(data: Dataset) -> list[Chart]:
    """Before a fit."""
    name = data.output.name
    values = f"{name} runs from {numerals.write(data.y.min())} to {numerals.write(data.y.max())}."
    main = _scatter(
        data, 0, name + _sampling_note(data), f"{counted(len(data.y), 'row')}. {values}"
    )
    others = [_scatter(data, i, column.name, values) for i, column in enumerate(data.inputs)]
    return [main, *others[1:]]


def _describe_curve(name: str, curve: Array) -> str:
    first, last, low, high = map(numerals.write, (curve[0], curve[-1], curve.min(), curve.max()))
    return f"{name} starts at {first} and ends at {last}. It stays between {low} and {high}."


def of_one_input(found: Analysis, ahead: float) -> list[Chart]:
    data, (x, mean, std) = found.data, forecast(found, ahead)
    edge = {"x": data.x.max(axis=0) if ahead else np.empty(0)}
    main = _scatter(
        data,
        0,
        data.output.name + _sampling_note(data),
        _describe_curve(f"The mean of {data.output.name}", mean),
        posterior=common.band(x, mean, std),
        predictive=common.band(x, mean, np.hypot(std, found.model.gp.noise)),
        edge=edge,
    )
    parts = []
    for name, values in found.parts.items():
        kept = np.arange(len(x))
        if name == "Season":  # all its cycles together would be a blur
            last = data.x.max()
            kept = kept[(x <= last) & (x >= last - CYCLES * found.period)]
            kept = kept if len(kept) > 10 else np.arange(len(x))
        line = {"posterior": common.band(x[kept], values[kept], np.zeros(len(kept)))}
        summary = _describe_curve(f"The {name.lower()}", values[kept])
        parts.append(Chart(name, summary, main.x_name, name, line, main.dated))
    return [main, *parts]


def with_later_rows(main: Chart, later: Dataset) -> tuple[Chart, float | None]:
    """As far as the forecast goes, and the share of them that its band holds."""
    band = main.marks["predictive"]
    reached = later.x[:, 0] <= band["x"][-1]
    x, y = later.x[reached, 0], later.y[reached]
    if not len(x):
        return main, None
    lower, upper = (np.interp(x, band["x"], band[edge]) for edge in ("lower", "upper"))
    share = float(np.mean((lower <= y) & (y <= upper)))
    summary = f"{main.summary} The band holds {share:.0%} of the {len(x)} rows that came later."
    return replace(main, summary=summary, marks={**main.marks, "later": {"x": x, "y": y}}), share


def of_several_inputs(found: Analysis) -> list[Chart]:
    data, check, name = found.data, found.check, found.data.output.name
    inside, ends = check.inside, np.array([data.y.min(), data.y.max()])
    main = Chart(
        f"{name}, as the other rows predict it{_sampling_note(data)}",
        f"{found.coverage:.0%} of the rows lie within the 95% interval that the others give them.",
        f"{name}, as observed",
        "Predicted",
        {
            "points": {"x": check.y[inside], "y": check.mean[inside]},
            "misses": {"x": check.y[~inside], "y": check.mean[~inside]},
            "equal": {"x": ends, "y": ends},
        },
    )
    slices = [
        _scatter(
            data,
            index,
            f"{share:.0%} · {column.name}",
            _describe_curve(
                f"Along {column.name}, whose relevance is {share:.0%}, the mean", curve.mean
            ),
            posterior=common.band(*curve),
        )
        for index, (column, curve, share) in enumerate(
            zip(data.inputs, found.curves, found.relevance, strict=True)
        )
    ]
    return [main, *_sharing_height(slices)]


def best_so_far(plan: Plan) -> Array:
    better = np.maximum if plan.direction == "maximize" else np.minimum
    return np.asarray(better.accumulate(plan.results))


def of_plan(plan: Plan) -> list[Chart]:
    runs, results, best = np.array(plan.done) + 1.0, plan.results, best_so_far(plan)
    summary = f"{counted(len(results), 'result')}, and {len(plan.waiting)} awaited."
    summary += f" The best is {numerals.write(best[-1])}." if len(best) else ""
    marks = {
        "points": {"x": runs, "y": results},
        "best": {"x": runs, "y": best},
        "next": {"x": np.array(plan.waiting) + 1.0},
        "bounds": {"x": np.array([1.0, max(len(plan.runs), 5)])},
    }
    done, waiting = plan.points(plan.done), plan.points(plan.waiting)
    panels = [
        Chart(
            each.name,
            f"The results against {each.name}. {summary}",
            each.name,
            plan.output,
            {
                "points": {"x": done[:, index], "y": results},
                "next": {"x": waiting[:, index]},
                "bounds": {"x": np.array([each.low, each.high], float)},
            },
        )
        for index, each in enumerate(plan.inputs)
    ]
    return [Chart(plan.output, summary, "Run", plan.output, marks, counts=True), *panels]


def source_name(plot: str, mark: str) -> str:
    return mark if plot == "main" else f"{plot}_{mark}"


def drawn(charts: Sequence[Chart]) -> tuple[dict[str, Any], dict[str, Any]]:
    """A frame's sources, ranges and summaries, and what `parts/chart-labels.js` needs."""
    parts: dict[str, Any] = {"sources": {}, "ranges": {}, "summaries": {}}
    labels = {}
    for index, plot in enumerate(["main", *PANELS]):
        chart = charts[index] if index < len(charts) else UNUSED
        for mark, columns in (_PANEL_MARKS | (_MAIN_MARKS if plot == "main" else {})).items():
            nothing = dict.fromkeys(columns, np.empty(0))
            parts["sources"][source_name(plot, mark)] = chart.marks.get(mark, nothing)
        low, high = chart.extent("x", margin=0.02 if plot == "main" else 0.04)
        count = 7 if plot == "main" else 4
        if not chart.marks:
            marked = []
        elif chart.dated:
            marked = ticks.for_dates(low, high, count)
        else:
            marked = ticks.for_numbers(low, high, count, least_step=1 if chart.counts else 0)
        parts["sources"][source_name(plot, "grid")] = {"x": np.array([x for x, _ in marked])}
        parts["ranges"] |= {f"{plot}.x": (low, high), f"{plot}.y": chart.height}
        parts["summaries"][plot] = chart.summary
        labels[plot] = {
            "title": chart.title,
            "names": [chart.x_name, chart.y_name],
            "dated": chart.dated,
            "ticks": [((x - low) / (high - low), text) for x, text in marked],
            "curve": source_name(plot, "posterior"),
        }
    return parts, labels
