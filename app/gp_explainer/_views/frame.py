"""The HTML frame that holds a view's plots and widgets.

The frame is plain HTML whose size does not depend on Bokeh, so a page that carries it does not
move when the plots arrive.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from html import escape

from gp_explainer._engine.controls import Choice
from gp_explainer._engine.model import Action, Model
from gp_explainer._figures.markup import tag
from gp_explainer._views import widgets
from gp_explainer._views.layout import Block, Box, View
from gp_explainer._views.plot import Plot
from gp_explainer._views.widgets import Widget


@dataclass(frozen=True)
class Excerpt:
    """What a chapter's figure shows of a lab. Its plots share the height that the page gives."""

    parts: Sequence[str]
    """The controls and optional parts that it lists."""
    hidden: Collection[str]
    """The plots, boxes and marks that it leaves out."""

    def shows(self, block: Block) -> bool:
        if isinstance(block, str):
            return bool(block)
        if block.name in self.hidden:
            return False
        if isinstance(block, Plot):
            return True
        is_listed = not block.part or block.part in self.parts
        return is_listed and any(map(self.shows, block.blocks))

    def share(self, block: Block) -> int:
        """Its claim on the figure's height: that of the plots in it."""
        if isinstance(block, str) or not self.shows(block):
            return 0
        if isinstance(block, Plot):
            return block.height
        shares = [self.share(inner) for inner in block.blocks]
        return max(shares) if block.across else sum(shares)


def _sizing(block: Plot | Box, excerpt: Excerpt | None) -> dict[str, str]:
    """The attributes by which `figure.css` leaves a block out, or lets it grow."""
    style = f"--share:{block.height};" if isinstance(block, Plot) else ""
    if excerpt is None:
        return {"style": style}
    if share := excerpt.share(block):
        return {"style": f"{style}--grow:{share}", "data_fit": "grows"}
    return {"data_fit": "" if excerpt.shows(block) else "omitted"}


def _chart(plot: Plot, hidden: Collection[str]) -> str:
    legend = tag("ul", "".join(plot.keys), class_="legend") if plot.keys or plot.has_legend else ""
    takes_keys = bool(plot.pointer) or plot.tracks
    margins = plot.figure.min_border_top + plot.bottom_margin(hidden)
    canvas = tag(
        "div",
        class_="plot square" if plot.is_square else "plot",
        role="application" if takes_keys else "img",
        tabindex="0" if takes_keys else "",
        aria_label=plot.description,
        aria_describedby=f"summary-{plot.name}" + (" keys" if takes_keys else ""),
        style=f"--height:{plot.height}px;--margins:{margins}px",
        data_root=f"plot:{plot.name}",
    )
    return (
        legend + canvas + tag("p", id=f"summary-{plot.name}", class_="unseen", aria_live="polite")
    )


def _without_text(block: Block) -> Block:
    if isinstance(block, Box):
        return replace(block, blocks=[_without_text(inner) for inner in block.blocks])
    return "" if isinstance(block, str) else block


def _trimmed(blocks: Sequence[Block], excerpt: Excerpt) -> list[Block]:
    """The formulas that a figure never shows would be most of a chapter's page."""
    kept: list[Block] = []
    for block in blocks:
        if not excerpt.shows(block):
            kept.append(_without_text(block))
        elif isinstance(block, Box):
            kept.append(replace(block, blocks=_trimmed(block.blocks, excerpt)))
        else:
            kept.append(block)
    return kept


def _html(blocks: Sequence[Block], excerpt: Excerpt | None) -> str:
    parts = []
    for block in blocks:
        if isinstance(block, Box):
            marks = {"class_": block.style, "data_when": block.when, "data_part": block.part}
            parts.append(
                tag("div", _html(block.blocks, excerpt), **marks, **_sizing(block, excerpt))
            )
        elif isinstance(block, Plot):
            chart = _chart(block, excerpt.hidden if excerpt else ())
            parts.append(tag("div", chart, class_="chart", **_sizing(block, excerpt)))
        else:
            parts.append(block)
    return "".join(parts)


def _actions_with_buttons(model: Model, view: View) -> list[Action]:
    return [a for a in model.actions if a.name not in ("reset", *view.scripted_actions)]


def _buttons(model: Model, view: View, is_excerpt: bool) -> tuple[list[Widget], list[Widget]]:
    """The lab's own buttons, and those that go back and forth in its history."""
    own = [
        widgets.for_action(
            a.name, a.label, a.help, a.when, "primary" if a.name == view.primary else ""
        )
        for a in _actions_with_buttons(model, view)
    ]
    resets = [action.help for action in model.actions if action.name == "reset"]
    history = {
        "undo": "Take back the last change.",
        "redo": "Make the change again.",
        "reset": resets[0] if resets and not is_excerpt else "Go back to how this lab opened.",
    }
    return own, [widgets.for_action(n, n.title(), h, style="quiet") for n, h in history.items()]


STATUS = '<p class="status" role="status"></p>'
ALERT = (
    '<div class="alert" role="alert" hidden><p class="cause"></p>'
    '<p>Nothing you have set is lost.</p><button type="button">Try again</button></div>'
)
CURSOR = '<span class="cursor-position unseen" aria-live="polite"></span>'
SHARE_SIGN = (
    '<svg viewBox="0 0 18 18" aria-hidden="true">'
    '<path d="M9 11V2M6 4.5 9 1.5l3 3M5.5 7.5H3.5v8.5h11V7.5h-2"/></svg>'
)
TOOLS = (
    f'<button type="button" data-tool="share" aria-haspopup="dialog">{SHARE_SIGN}Share</button>'
    '<button type="button" data-tool="present">Present</button>'
)


def _keys(view: View) -> str:
    keys = "Arrow keys move the cursor, and Enter clicks."
    if any(plot.handles for plot in view.plots()):
        keys += " N and P pick up a point: arrows move it, Delete removes it, Esc lets go."
    return keys


def shortcuts(model: Model, view: View) -> dict[str, object]:
    """What a presenter's keys do: the action to step by, and the values to switch between."""
    own = [action.name for action in _actions_with_buttons(model, view)]
    step = view.primary or ("resample" if "resample" in own else next(iter(own), None))
    reveal = None
    for control in model.controls:
        if control.name == view.reveal:
            values = list(control.options) if isinstance(control, Choice) else [False, True]
            reveal = {"control": control.name, "values": values}
    return {"step": step, "reveal": reveal}


def _as_listed(view: View, excerpt: Excerpt) -> Mapping[str, Sequence[str]]:
    """The controls that a figure lists, in its order, and then those that it never shows."""
    names = [name for group in view.controls.values() for name in group]
    listed = [name for name in dict.fromkeys(excerpt.parts) if name in names]
    return {"": listed, "Unlisted": [name for name in names if name not in listed]}


def assemble(model: Model, view: View, excerpt: Excerpt | None = None) -> tuple[str, list[Widget]]:
    """The frame's HTML, and the widgets for which it has places."""
    if excerpt and not view.scripts:  # a script may need any part
        view = replace(
            view, figure=_trimmed(view.figure, excerpt), details=_trimmed(view.details, excerpt)
        )
    made: list[Widget] = []

    def place(new: Sequence[Widget]) -> str:
        made.extend(new)
        return "".join(widget.html for widget in new)

    groups = ""
    for heading, names in (_as_listed(view, excerpt) if excerpt else view.controls).items():
        title = tag("div", escape(heading), class_="group-title") if heading else ""
        members = [widgets.for_control(model.control(name), model.default()) for name in names]
        groups += tag("div", title + place(members), class_="group")
    buttons = "".join(tag("div", place(some)) for some in _buttons(model, view, bool(excerpt)))
    message = tag("span", view.hint, class_="hint") + tag("span", class_="note", role="status")
    message += tag("span", _keys(view), id="keys") + CURSOR

    def section(name: str, html: str, blocks: Sequence[Block] = ()) -> str:
        sizing = _sizing(Box(blocks, name), excerpt) if name in ("stage", "details") else {}
        return tag("div", html, class_=name, **sizing)

    stage = section("stage", _html(view.figure, excerpt) + STATUS + ALERT, view.figure)
    details = section("details", _html(view.details, excerpt), view.details)
    message, tools = section("message", message), section("tools", TOOLS)
    actions, controls = section("actions", buttons), section("controls", groups)
    if excerpt:
        body = stage + details + section("bar", controls + actions + tools) + message
    else:
        inputs = controls + actions if view.controls_first else actions + controls
        body = stage + message + inputs + details + tools
    kind = "lab fitted" if excerpt else "lab"
    if len(replace(view, details=()).plots()) > 1:
        kind += " several"
    # Rules could ask `.lab:has(…)`, but a browser then styles the whole lab again in every frame.
    if 'class="workbench' in body:
        kind += " with-editor with-free-editor" if "workbench free" in body else " with-editor"
    lab = tag("div", body, class_=kind, role="group", aria_label=model.title)
    return tag("div", lab, class_="room"), made
