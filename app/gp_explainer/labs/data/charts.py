"""What the plots show: a main one and up to six panels, whose subjects come with the table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from gp_explainer._engine.controls import Interval
from gp_explainer._engine.model import Columns
from gp_explainer._figures import geometry
from gp_explainer._tables import Array, counted
from gp_explainer._tables.choosing.dataset import Dataset
from gp_explainer._tables.modelling import findings
from gp_explainer._tables.modelling.analysis import (
    DETAILED_CYCLES,
    Analysis,
    Curve,
    backtest_curve,
    forecast,
)
from gp_explainer._tables.reading import numerals

DRAWN_ROWS = 2000
PANELS = [f"panel{number}" for number in range(1, 7)]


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
    levels: Sequence[str] = ()
    """Of a category, which the x axis has at 0, 1, 2 and so on."""
    tips: Sequence[tuple[float, float, str]] = ()
    """Places, and what to show when the reader points there."""

    def extent(self, *columns: str, margin: float) -> Interval:
        parts = [mark[name] for mark in self.marks.values() for name in columns if name in mark]
        values = np.concatenate([[], *parts])
        low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
        room = margin * (high - low) if high - low > 1e-12 * abs(low) else abs(low) / 10 or 1.0
        return low - room, high + room

    def width(self, margin: float) -> Interval:
        return (-0.5, len(self.levels) - 0.5) if self.levels else self.extent("x", margin=margin)

    @property
    def height(self) -> Interval:
        return self.y_axis or self.extent("y", "lower", "upper", margin=0.06)


UNUSED = Chart("", "Nothing is shown here.")


def _sharing_height(charts: Sequence[Chart]) -> list[Chart]:
    lows, highs = zip(*(chart.height for chart in charts), strict=True)
    return [replace(chart, y_axis=(min(lows), max(highs))) for chart in charts]


def beside(codes: Array) -> Array:
    """Rows stand to the left of their level's estimate, a little apart so that none hides one."""
    return codes - 0.14 - 0.2 * (np.arange(len(codes)) * 0.618 % 1)


def _scatter(data: Dataset, index: int, title: str, summary: str, **marks: Columns) -> Chart:
    rows, column = data.sample(DRAWN_ROWS), data.inputs[index]
    x, levels = data.x[rows, index], column.names if column.kind == "category" else ()
    marks["points"] = {"x": beside(x) if levels else x, "y": data.y[rows]}
    dated = column.kind == "date"
    return Chart(title, summary, column.name, data.output.name, marks, dated, levels=levels)


def _band(found: Analysis, curve: Curve, noise: Array | float = 0.0) -> Columns:
    return {"x": curve.x, **found.band(curve.mean, curve.std, noise)._asdict()}


def _slice(found: Analysis, index: int, title: str, subject: str) -> Chart:
    """The posterior along one input: a curve, or an interval for each level."""
    data, band = found.data, _band(found, found.curves[index])
    if index not in data.categories:
        summary = _describe_curve(subject, band["mean"])
        return _scatter(data, index, title, summary, posterior=band)
    summary = f"{subject} is {findings.by_level(found, index)}."
    return _scatter(data, index, title, summary, levels=band)


def _wild(found: Analysis) -> Columns:
    """The rows that a model of one input leaves out."""
    rows = list(found.candidate.wild)
    return {"x": found.table.x[rows, 0], "y": found.table.y[rows]}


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
    return [main, *others[1 : len(PANELS) + 1]]


def _describe_curve(name: str, curve: Array) -> str:
    first, last, low, high = map(numerals.write, (curve[0], curve[-1], curve.min(), curve.max()))
    return f"{name} starts at {first} and ends at {last}. It stays between {low} and {high}."


def of_one_input(found: Analysis, ahead: float) -> list[Chart]:
    data = found.data
    if data.categories:
        return [_slice(found, 0, data.output.name, f"The mean of {data.output.name}")]
    curve = forecast(found, ahead)
    x, band = curve.x, _band(found, curve)
    edge = {"x": data.x.max(axis=0) if ahead else np.empty(0)}
    main = _scatter(
        data,
        0,
        data.output.name + _sampling_note(data),
        _describe_curve(f"The mean of {data.output.name}", band["mean"]),
        posterior=band,
        predictive=_band(found, curve, found.noise_at(x[:, None])),
        edge=edge,
        wild=_wild(found),
    )
    parts = []
    for name, values in found.parts.items():
        kept, title = np.arange(len(x)), name
        if typical := found.typical:  # the parts then multiply
            values, title = found.scale.undo(values), name if name == "Trend" else f"{name} factor"
            values = values if name == "Trend" else values / typical
        if name == "Season":  # all its cycles together would be a blur
            last = data.x.max()
            kept = kept[(x <= last) & (x >= last - DETAILED_CYCLES * found.period)]
            kept = kept if len(kept) > 10 else np.arange(len(x))
        line = {"posterior": geometry.band(x[kept], values[kept], np.zeros(len(kept)))}
        summary = _describe_curve(f"The {name.lower()}", values[kept])
        parts.append(Chart(title, summary, main.x_name, name, line, main.dated))
    return [main, *parts]


def of_backtest(found: Analysis, index: int) -> Chart:
    """One trial: the rows that its model was given, its forecast, and the rows that followed."""
    data, trial, (curve, noise) = found.data, found.trials[index], backtest_curve(found, index)
    rows, column = data.sample(DRAWN_ROWS), data.inputs[0]
    x, y = data.x[rows, 0], data.y[rows]
    past, later = x <= trial.origin, (trial.origin < x) & (x <= trial.end)
    marks = {
        "points": {"x": x[past], "y": y[past]},
        "later": {"x": x[later], "y": y[later]},
        "posterior": _band(found, curve),
        "predictive": _band(found, curve, noise),
        "edge": {"x": np.array([trial.origin])},
    }
    held = f"the band held {trial.coverage:.0%}"
    summary = f"In this backtest of {data.output.name}, {held} of the rows that came later."
    title = f"Backtest: {held} · {data.output.name}"
    return Chart(title, summary, column.name, data.output.name, marks, column.kind == "date")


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
    observed, predicted = found.scale.undo(check.y), found.undo(check.mean)
    sampled = f" ({len(observed):,} of {len(data.y):,} rows)" if len(observed) < len(data.y) else ""
    main = Chart(
        f"{name}, as the other rows predict it{sampled}",
        f"{found.coverage:.0%} of the rows lie within the 95% interval that the others give them.",
        f"{name}, as observed",
        "Predicted",
        {
            "points": {"x": observed[inside], "y": predicted[inside]},
            "misses": {"x": observed[~inside], "y": predicted[~inside]},
            "equal": {"x": ends, "y": ends},
        },
    )
    slices = []
    for index in sorted(np.argsort(-found.relevance, kind="stable")[: len(PANELS)].tolist()):
        title, share = data.inputs[index].name, f"{found.relevance[index]:.0%}"
        subject = f"Along {title}, the mean"
        if findings.has_pattern(found):
            title, subject = f"{share} · {title}", f"Along {title}, at {share} relevance, the mean"
        slices.append(_slice(found, index, title, subject))
    return [main, *_sharing_height(slices)]
