"""The report's plots, as SVG that needs no script."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from html import escape

import numpy as np

from gp_explainer._tables import Array, printable, ticks

WIDTH, HEIGHT = 340, 210
LEFT, RIGHT, TOP, BOTTOM = 56, 12, 8, 40
MOST_DOTS = 300


@dataclass(frozen=True)
class Mark:
    """`kind` is its class in the page's style: dots are "run", "outside", "front" or "level"."""

    kind: str
    x: Array
    y: Array
    tips: Sequence[str] = ()


@dataclass(frozen=True)
class Chart:
    x_name: str
    y_name: str
    marks: Sequence[Mark]
    levels: Sequence[str] = ()
    """Of a category, which the x axis has at 0, 1, 2 and so on."""
    counts: bool = False
    """The x axis holds whole numbers."""
    y_range: Sequence[float] = field(default=())
    """Values that the y axis must reach, besides those of the marks."""


def _range(values: Array) -> tuple[float, float]:
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    room = 0.05 * (high - low) if high - low > 1e-9 * abs(low) else abs(low) / 10 or 1.0
    return low - room, high + room


def _label(value: float, text: str) -> str:
    return text if len(text) <= 7 else f"{value:.3g}".replace("-", "−")


def _text(words: str, x: float, y: float, more: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}"{more}>{escape(words)}</text>'


def _mark(mark: Mark, x: Array, y: Array) -> Iterator[str]:
    if mark.kind in ("steps", "curve"):
        if mark.kind == "steps":
            x, y = np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]
        points = [f"{a:.0f},{b:.1f}" for a, b in zip(x, y, strict=True)]
        yield f'<polyline class="{mark.kind}" points="{" ".join(dict.fromkeys(points))}"/>'
        return
    for at in np.unique(np.linspace(0, len(x) - 1, min(len(x), MOST_DOTS)).astype(int)).tolist():
        tip = f"<title>{escape(printable(mark.tips[at], 200))}</title>" if mark.tips else ""
        radius = 5 if mark.kind == "front" else 3
        place = f'cx="{x[at]:.1f}" cy="{y[at]:.1f}" r="{radius}"'
        yield f'<circle class="{mark.kind}" {place}>{tip}</circle>'


def draw(chart: Chart) -> str:
    xs, ys = (np.concatenate([[], *(getattr(m, axis) for m in chart.marks)]) for axis in "xy")
    across = (-0.5, len(chart.levels) - 0.5) if chart.levels else _range(xs)
    up, floor, right = _range(np.append(ys, chart.y_range)), HEIGHT - BOTTOM, WIDTH - RIGHT

    def to_x(values: Array | float) -> Array:
        return np.asarray(np.interp(values, across, (LEFT, right)))

    def to_y(values: Array | float) -> Array:
        return np.asarray(np.interp(values, up, (floor, TOP)))

    parts = []
    for value, text in ticks.for_numbers(*up, count=5):
        parts.append(f'<path class="grid" d="M{LEFT} {to_y(value):.0f}H{right}"/>')
        parts.append(_text(_label(value, text), LEFT - 5, float(to_y(value)) + 4, ' class="end"'))
    marked = [(x, _label(x, t)) for x, t in ticks.for_numbers(*across, 5, float(chart.counts))]
    if chart.levels:
        letters = (right - LEFT) // 7 // len(chart.levels)
        fits = all(len(level) <= letters for level in chart.levels)
        every = 1 + len(chart.levels) // 16
        marked = [(at, t if fits else str(at + 1)) for at, t in enumerate(chart.levels)]
        marked = marked[::every]
    parts += [_text(text, float(to_x(value)), floor + 15) for value, text in marked]
    parts.append(f'<path class="axis" d="M{LEFT} {floor}H{right}"/>')
    parts.append(_text(printable(chart.x_name, 42), (LEFT + right) / 2, HEIGHT - 6))
    parts.append(_text(printable(chart.y_name, 26), -floor / 2, 11, ' transform="rotate(-90)"'))
    for mark in chart.marks:
        parts += _mark(mark, to_x(mark.x), to_y(mark.y))
    about = escape(f"{chart.y_name} against {chart.x_name}")
    svg = f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{about}">'
    key = ""
    if chart.levels and not fits:  # long names, such as SMILES, may differ only near their ends
        numbered = (f"{at}: {level}" for at, level in enumerate(chart.levels, start=1))
        key = f"<figcaption>{escape(' · '.join(numbered))}</figcaption>"
    return f"<figure>{svg}{''.join(parts)}</svg>{key}</figure>"
