"""About how tall a lab is, so that a page can keep its place before any of it has loaded."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

from gp_explainer._engine.controls import FileText
from gp_explainer._engine.model import Model
from gp_explainer._engine.session import Session
from gp_explainer._views.layout import Block, Box, View
from gp_explainer._views.plot import Plot

LEGEND, TEXT, GAP, STEP, WORKBENCH = 21, 40, 8, 130, 390
"""Usual heights in pixels, from `lab.css`."""
STACKED = ("column", "labelled")
"""The styles of box whose blocks are one above another at any width."""


@dataclass(frozen=True)
class Layout:
    plot_scale: float
    has_rows: bool
    """Whether the blocks of any other box stand side by side."""


LAYOUTS = (Layout(0.72, False), Layout(0.9, True), Layout(1, True))
"""Of a narrow lab, a middling one and a wide one."""


def _is_shown(when: str, flags: Collection[str]) -> bool:
    return not when or any(flag in flags for flag in when.split())


def _height(block: Block, layout: Layout, flags: Collection[str], parts: Collection[str]) -> float:
    if isinstance(block, str):
        return TEXT
    if isinstance(block, Plot):
        return block.height * layout.plot_scale + LEGEND + GAP
    if not _is_shown(block.when, flags) or (block.part and block.part not in parts):
        return 0
    styles = [each.style for each in block.blocks if isinstance(each, Box)]
    if block.style == "formula" and "column" not in styles:
        return TEXT  # one line, however many pieces it has
    if block.style == "step":
        return STEP
    if block.style.startswith("workbench"):
        return WORKBENCH if layout.plot_scale == 1 else 1.8 * WORKBENCH
    inner = [_height(each, layout, flags, parts) for each in block.blocks]
    if block.abreast:
        count = block.abreast[LAYOUTS.index(layout)]
        return sum(max(inner[first : first + count]) for first in range(0, len(inner), count))
    if layout.has_rows and block.style.removesuffix(" own") not in STACKED:
        return max(inner, default=0)
    return sum(inner)


def flags_with_file(model: Model) -> list[str] | None:
    """The flags that a lab raises when its element gives it a file, if it can take one."""
    texts = {c.name: c.example for c in model.controls if isinstance(c, FileText)}
    return Session(model, texts).reply()["flags"] if texts else None


def _sizes(model: Model, view: View, flags: Collection[str]) -> dict[str, object]:
    everything = Box([*view.figure, *view.details], "column")

    def heights(*parts: str) -> list[int]:
        return [round(_height(everything, layout, flags, parts)) for layout in LAYOUTS]

    names = [name for group in view.controls.values() for name in group]
    return {
        "whole": heights(*view.parts()),
        "bare": heights(),
        "withPart": {part: heights(part) for part in view.parts()},
        "widgets": [name for name in names if _is_shown(model.control(name).when, flags)],
    }


def estimate(model: Model, view: View) -> dict[str, object]:
    """The `Sizes` of `element/placeholder.js`."""
    sizes = _sizes(model, view, Session(model).reply()["flags"])
    if flags := flags_with_file(model):
        names = [control.name for control in model.controls if isinstance(control, FileText)]
        sizes["withFile"] = {name: _sizes(model, view, flags) for name in names}
    return sizes
