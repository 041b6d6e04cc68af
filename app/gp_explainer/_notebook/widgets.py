"""A view's Panel widgets: their changes become events, and they follow a session's replies."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from gp_explainer._engine.controls import Interval
from gp_explainer._engine.session import Event, Reply
from gp_explainer._views.widgets import Widget


def _slider_value(widget: Widget, limits: Interval) -> float:
    """The value that a slider's position stands for, as round as it is on the site."""
    position = widget.panel.value
    value = float(f"{10**position:.3g}" if widget.wiring["log"] else f"{position:.10g}")
    return min(max(round(value) if widget.wiring["integer"] else value, limits[0]), limits[1])


def _slider_settings(widget: Widget, reply: Reply) -> dict[str, float]:
    position = math.log10 if widget.wiring["log"] else float
    value, limits, step = (reply[kind][widget.name] for kind in ("state", "limits", "steps"))
    low, high = (round(position(limit) / step, 6) for limit in limits)
    # The steps count from the start. If that is a multiple of them, round values can be reached.
    settings = {"start": math.floor(low) * step, "end": math.ceil(high) * step, "step": step}
    if _slider_value(widget, limits) != value:  # a handle that is being dragged is left alone
        settings["value"] = position(value)
    return settings


class Widgets:
    def __init__(self, widgets: Sequence[Widget], send: Callable[[Event], object]) -> None:
        self._widgets, self._send = widgets, send
        self._limits: dict[str, Interval] = {}
        self._writing = False
        for widget in widgets:
            widget.panel.param.update(margin=0, width=None, sizing_mode="stretch_both")
            widget.panel.css_classes = [widget.wiring["kind"]]
            self._watch(widget)

    def _watch(self, widget: Widget) -> None:
        name, kind, panel = widget.name, widget.wiring["kind"], widget.panel
        gesture: object = None

        def change(*events: Any) -> None:
            """A slide is one gesture, undone as a whole, until its `value_throttled` arrives."""
            nonlocal gesture
            changed = {event.name for event in events}
            if "value" in changed and not self._writing:
                value = panel.value
                if kind == "slider":
                    value, gesture = _slider_value(widget, self._limits[name]), gesture or object()
                self._send({"type": "set", "values": {name: value}, "gesture": gesture})
            if "value_throttled" in changed:
                gesture = None

        if kind == "button":
            panel.on_click(lambda _: self._send({"type": "act", "name": name, "toggle": True}))
        else:
            names = ["value", "value_throttled"] if kind == "slider" else ["value"]
            panel.param.watch(change, names, onlychanged=False)

    def show(self, reply: Reply) -> None:
        """Buttons are left to the page, since Bokeh takes the focus from one that changes."""
        self._limits, self._writing = reply["limits"], True
        try:
            for widget in self._widgets:
                name, kind = widget.name, widget.wiring["kind"]
                if kind == "button":
                    continue
                settings = {"value": reply["state"][name]}
                if kind == "slider":
                    settings = _slider_settings(widget, reply)
                widget.panel.param.update(**settings, disabled=name in reply["disabled"])
        finally:
            self._writing = False
