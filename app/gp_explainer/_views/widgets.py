"""The Panel widget of a control or an action, and the HTML that labels it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from html import escape
from typing import Any

import panel as pn

from gp_explainer._engine.controls import Choice, Control, Number, State, Toggle
from gp_explainer._figures.markup import only, tag, tex


@dataclass(frozen=True)
class Widget:
    name: str
    panel: Any
    html: str
    """Holds an element with `data-root="widget:NAME"`, where the widget goes."""
    wiring: dict[str, Any]
    """What `host/input/widgets.js` needs to know of it."""


def _place(name: str) -> str:
    return tag("div", class_="widget", data_root=f"widget:{name}")


def _slider(control: Number, state: State) -> tuple[Any, dict[str, Any]]:
    position = math.log10 if control.log else float
    low, high = map(position, control.interval(state))
    slider = pn.widgets.FloatSlider(
        start=low,
        end=high,
        value=position(state[control.name]),
        step=control.step_in(state),
        show_value=False,
        tooltips=False,
    )
    return slider, {"kind": "slider", "log": control.log, "integer": control.integer}


def _chooser(control: Choice, state: State) -> tuple[Any, dict[str, Any]]:
    labels = list(control.options.values())
    fits_in_a_row = sum(len(label) + 4 for label in labels) <= 32
    kind = pn.widgets.RadioButtonGroup if fits_in_a_row else pn.widgets.Select
    options = {label: value for value, label in control.options.items()}
    wiring = {"kind": "buttons" if fits_in_a_row else "select", "options": list(control.options)}
    return kind(options=options, value=state[control.name]), wiring


def for_control(control: Control, state: State) -> Widget:
    label = escape(control.label)
    if control.labels:
        label = "".join(only(when, escape(text)) for when, text in control.labels.items())
    if control.symbol:
        label += f" {tex(control.symbol)}"
    heading, size, style = tag("span", label, class_="label"), "", ""
    if isinstance(control, Number):
        panel, wiring = _slider(control, state)
        heading += tag("span", class_="value", data_setting=control.name)
    elif isinstance(control, Choice):
        panel, wiring = _chooser(control, state)
        size = " long" if max(map(len, control.options.values())) > 18 else ""
        if wiring["kind"] == "buttons":  # about the least width in which all their labels fit
            style = f"--options:{sum(7 * len(each) + 14 for each in control.options.values())}px"
    elif isinstance(control, Toggle):
        panel = pn.widgets.Checkbox(label=control.label, value=state[control.name])
        wiring, heading = {"kind": "toggle"}, ""
    else:
        raise TypeError(f"{control.name} is a {type(control).__name__}, which has no widget")
    html = tag(
        "div",
        (heading and tag("div", heading, class_="heading", aria_hidden="true"))
        + _place(control.name),
        class_=f"control {wiring['kind']}{size}",
        data_part=control.name,
        data_when=control.when,
        title=control.help,
        style=style,
    )
    return Widget(control.name, panel, html, {**wiring, "label": control.label})


def for_action(name: str, label: str, help: str, when: str = "", style: str = "") -> Widget:
    """`style` is `primary`, `quiet` or nothing."""
    # The unseen label gives the button its width before Bokeh has drawn it.
    spacer = tag("span", escape(label), class_="spacer", aria_hidden="true")
    html = tag(
        "div",
        spacer + _place(name),
        class_=f"action {style}".strip(),
        data_part=name,
        data_when=when,
        title=help,
    )
    return Widget(name, pn.widgets.Button(label=label), html, {"kind": "button", "label": label})
