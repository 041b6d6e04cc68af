"""A lab's view, and the HTML frame that holds its plots and widgets.

The frame is plain HTML whose size does not depend on Bokeh, so a page that carries it does not
move when the plots arrive.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape

from gp_explainer._engine.controls import Choice
from gp_explainer._engine.model import Model
from gp_explainer._views import widgets
from gp_explainer._views.markup import tag
from gp_explainer._views.plot import Plot
from gp_explainer._views.widgets import Widget


@dataclass(frozen=True)
class Box:
    """Blocks in a `div` with classes from `lab.css`."""

    blocks: Sequence[Block]
    style: str
    when: str = ""
    part: str = ""


Block = Plot | Box | str


def row(*blocks: Block, when: str = "") -> Box:
    """Side by side, or stacked where the lab is narrow."""
    return Box(blocks, "row", when)


def column(*blocks: Block, when: str = "") -> Box:
    return Box(blocks, "column", when)


def optional(part: str, *blocks: Block) -> Box:
    """Left out of an element whose `controls` attribute does not list `part`."""
    return Box(blocks, "column", part=part)


def caption(text: str) -> str:
    return tag("div", text, class_="caption")


def formula(*parts: str) -> str:
    return tag("div", "".join(parts), class_="formula")


def readout(label: str, value: str, *, wide: bool = False, when: str = "") -> str:
    """A labelled value. A `wide` one takes two of the narrow columns."""
    pair = tag("dt", label) + tag("dd", value)
    return tag("div", pair, class_="wide" if wide else "", data_when=when)


def readouts(*items: str) -> str:
    return tag("dl", "".join(items), class_="readouts")


@dataclass(frozen=True, kw_only=True)
class View:
    figure: Sequence[Block]
    hint: str
    """One line that says what to do."""
    controls: Mapping[str, Sequence[str]]
    """Headings, which may be empty, to the names of the controls below them."""
    details: Sequence[Block] = ()
    """Read-outs and formulas, below the buttons."""
    primary: str = ""
    """The action to try first."""
    reveal: str = "truth"
    """The toggle or choice that a presenter's reveal key switches, if the lab has it."""
    css: str = ""
    """Rules for HTML that this view alone has."""
    scripts: Sequence[str] = ()
    """Modules in `static/parts/`, for what no plot or widget does. See `host/types.js`."""

    def plots(self) -> list[Plot]:
        def walk(blocks: Sequence[Block]) -> Iterator[Plot]:
            for block in blocks:
                if isinstance(block, Box):
                    yield from walk(block.blocks)
                elif isinstance(block, Plot):
                    yield block

        return list(walk([*self.figure, *self.details]))


def _html(blocks: Sequence[Block]) -> str:
    parts = []
    for block in blocks:
        if isinstance(block, Box):
            marks = {"class_": block.style, "data_when": block.when, "data_part": block.part}
            parts.append(tag("div", _html(block.blocks), **marks))
        elif isinstance(block, Plot):
            legend = tag("ul", "".join(block.keys), class_="legend") if block.keys else ""
            keyed = bool(block.pointer) or block.tracks
            canvas = tag(
                "div",
                class_="plot",
                data_root=f"plot:{block.name}",
                role="application" if keyed else "img",
                tabindex="0" if keyed else "",
                aria_label=block.description,
                aria_describedby=f"summary-{block.name}" + (" keys" if keyed else ""),
                style=f"--height:{block.height}px",
            )
            summary = tag("p", id=f"summary-{block.name}", class_="unseen", aria_live="polite")
            share = f"--share:{block.height}"
            parts.append(tag("div", legend + canvas + summary, class_="chart", style=share))
        else:
            parts.append(block)
    return "".join(parts)


def _buttons(model: Model, view: View) -> tuple[list[Widget], list[Widget]]:
    """The lab's own buttons, and those that go back and forth in its history."""
    own = [
        widgets.for_action(
            a.name, a.label, a.help, a.when, "primary" if a.name == view.primary else ""
        )
        for a in model.actions
        if a.name != "reset"
    ]
    resets = [action.help for action in model.actions if action.name == "reset"]
    history = {
        "undo": "Take back the last change.",
        "redo": "Make the change again.",
        "reset": resets[0] if resets else "Go back to how this lab opened.",
    }
    return own, [widgets.for_action(n, n.title(), h, style="quiet") for n, h in history.items()]


STATUS = '<p class="status" role="status"></p>'
ALERT = (
    '<div class="alert" role="alert" hidden><p class="cause"></p>'
    '<p>Nothing you have set is lost.</p><button type="button">Try again</button></div>'
)
CURSOR = '<span class="cursor-position unseen" aria-live="polite"></span>'
TOOLS = (
    '<button type="button" data-tool="share" aria-haspopup="dialog">Share</button>'
    '<button type="button" data-tool="present">Present</button>'
)


def _keys(view: View) -> str:
    keys = "Arrow keys move the cursor, and Enter clicks."
    if any(plot.handles for plot in view.plots()):
        keys += " N and P pick up a point: arrows move it, Delete removes it, Esc lets go."
    return keys


def shortcuts(model: Model, view: View) -> dict[str, object]:
    """What a presenter's keys do: the action to step by, and the values to switch between."""
    own = [action.name for action in model.actions if action.name != "reset"]
    step = view.primary or ("resample" if "resample" in own else next(iter(own), None))
    reveal = None
    for control in model.controls:
        if control.name == view.reveal:
            values = list(control.options) if isinstance(control, Choice) else [False, True]
            reveal = {"control": control.name, "values": values}
    return {"step": step, "reveal": reveal}


def assemble(model: Model, view: View) -> tuple[str, list[Widget]]:
    """The frame's HTML, and the widgets for which it has places."""
    made: list[Widget] = []

    def place(new: Sequence[Widget]) -> str:
        made.extend(new)
        return "".join(widget.html for widget in new)

    groups = ""
    for heading, names in view.controls.items():
        title = tag("div", escape(heading), class_="group-title") if heading else ""
        members = [widgets.for_control(model.control(name), model.default()) for name in names]
        groups += tag("div", title + place(members), class_="group")
    buttons = "".join(tag("div", place(some)) for some in _buttons(model, view))
    message = tag("span", view.hint, class_="hint") + tag("span", class_="note", role="status")
    message += tag("span", _keys(view), id="keys") + CURSOR
    sections = {
        "stage": _html(view.figure) + STATUS + ALERT,
        "message": message,
        "actions": buttons,
        "controls": groups,
        "details": _html(view.details),
        "tools": TOOLS,
    }
    body = "".join(tag("div", html, class_=name) for name, html in sections.items())
    lab = tag("div", body, class_="lab", role="group", aria_label=model.title)
    return tag("div", lab, class_="room"), made
