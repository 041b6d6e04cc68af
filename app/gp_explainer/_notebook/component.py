"""The Panel component that is a lab. `static/notebook/host.js` is its half in the page."""

from __future__ import annotations

import asyncio
import threading
import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import panel as pn
import param
from bokeh.document.events import ModelChangedEvent
from panel.custom import JSComponent
from panel.io.notebook import push
from panel.viewable import Children

from gp_explainer import labs
from gp_explainer._assets import STATIC
from gp_explainer._engine import codec
from gp_explainer._engine.controls import InputError, State, Toggle, quote
from gp_explainer._engine.model import Model
from gp_explainer._engine.session import Event, Session
from gp_explainer._figures.changes import plain
from gp_explainer._figures.figure import Figure
from gp_explainer._notebook import javascript, resources
from gp_explainer._notebook.figures import Figures, as_array
from gp_explainer._notebook.widgets import Widgets
from gp_explainer._views.frame import assemble

_TICK = {"type": "tick"}
_BETWEEN_FRAMES = 0.05
"""Seconds. Steps are sized for Pyodide, and here several may fit between two frames."""


def _as_values(model: Model, state: State, keywords: Mapping[str, object]) -> dict[str, Any]:
    if model.from_python:
        keywords = model.from_python(state, keywords)
    known = [control.name for control in model.controls]
    for name in keywords:
        if name not in known:
            raise InputError(f"this lab has no control {quote(name)}; it has {', '.join(known)}")
    return {name: plain(value) for name, value in keywords.items()}


def _wants_next_step(task: Mapping[str, Any] | None) -> bool:
    """Whether long work wants its next step at once."""
    return task is not None and not task["pause"] and not task["endless"]


def _opening_with(model: Model, values: Mapping[str, object]) -> Model:
    """The model with these values as its defaults, so that Reset returns to them."""
    state = model.assign(model.default(), _as_values(model, model.default(), values))
    return replace(model, controls=[replace(c, default=state[c.name]) for c in model.controls])


class Lab(JSComponent):
    """One lab with one state, however often it is displayed. `gp_explainer.lab` makes it."""

    _esm = (STATIC / "notebook/loader.js").read_text("utf-8")

    # These reach the page. Each display is given its own `lab_plots` and `lab_colours`.
    lab_resources = param.Dict()
    lab_frame = param.Bytes()
    lab_colours = param.List()
    lab_widgets = Children()
    lab_plots = Children()

    def __init__(self, lab: str | Figure, values: Mapping[str, object]) -> None:
        model = _opening_with(labs.model(lab), values)
        _, widgets = assemble(model, labs.view(lab))
        super().__init__(  # type: ignore[no-untyped-call]
            lab_resources=resources.for_lab(lab),
            lab_widgets=[widget.panel for widget in widgets],
            sizing_mode="stretch_width",
            max_width=1180,
        )
        self._lab = lab
        self._session = Session(model)
        self._reply = self._session.reply()
        self._bound = Widgets(widgets, self._input)
        self._displays: dict[str, Figures] = {}
        self._remark = self._fault = ""
        self._faulty: Event | None = None
        self._in_notebook = self._opened = self._working = False
        self._lock = threading.RLock()  # `panel serve --num-threads` delivers events side by side
        self._publish()

    def __repr__(self, depth: int = 0) -> str:
        lab = self._lab
        return (
            f"{lab.draw.__name__}.lab()"
            if isinstance(lab, Figure)
            else f"gp_explainer.lab({lab!r})"
        )

    @property
    def state(self) -> dict[str, Any]:
        """The present values, by control name."""
        return dict(self._session.state)

    @property
    def frame(self) -> dict[str, Any]:
        """The numbers on show: `sources`, whose columns are NumPy arrays, and `readouts`."""
        sources = {
            name: {column: as_array(values) for column, values in columns.items()}
            for name, columns in self._reply["sources"].items()
            if not name.startswith("_")
        }
        return {"sources": sources, "readouts": dict(self._reply["readouts"])}

    def set(self, **controls: object) -> None:
        """Change controls, as one step of undo. A bad value raises ValueError and changes none."""
        values = _as_values(self._session.model, self._session.state, controls)
        self._handle({"type": "set", "values": values})
        self._publish()

    def act(self, name: str) -> None:
        """Do what a button does. A long action has run to its end when this returns."""
        with self._lock:
            try:
                self._handle({"type": "act", "name": name})
                while (task := self._reply["task"]) and not task["background"]:
                    self._publish()
                    self._handle(_TICK)
            except KeyboardInterrupt:
                self._handle({"type": "act", "name": "stop"})
                raise
            finally:
                self._publish()

    def _handle(self, event: Event) -> None:
        with self._lock:
            if event["type"] not in ("tick", "hover"):
                self._remark = self._fault = ""
            due = time.monotonic() + _BETWEEN_FRAMES
            try:
                task = self._session.handle(event)["task"]
                while event == _TICK and _wants_next_step(task) and time.monotonic() < due:
                    task = self._session.handle(event)["task"]
            finally:
                self._reply = self._session.reply()  # a failure too may have ended some work

    def _input(self, event: Event) -> dict[str, str]:
        """Handle an event from the page, and tell the reader there if it fails."""
        receipt = {}
        try:
            if event["type"] == "file":
                return {"text": self._session.model.files[event["name"]](self._session.whole_state)}
            self._handle(event)
        except InputError as error:
            receipt["declined"] = self._remark = str(error)
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            receipt["fault"] = self._fault = f"That could not be computed: {cause}."
            self._faulty = {"type": "resume"} if event == _TICK else event
        self._publish()
        return receipt

    def _handle_msg(self, data: Any) -> None:
        """Each message is answered, and the page sends the next only then."""
        event = data["event"]
        if event["type"] == "open":
            event = self._on_opening(event["reduced_motion"])
            self._publish()
            self._catch_up()
        elif event["type"] == "retry":
            event = self._faulty or {"type": "resume"}
        self._send_msg({"ticket": data["ticket"], **self._input(event)})

    def _on_opening(self, reduced_motion: bool) -> Event:
        """An animation does not begin by itself for a reader who has asked for less motion."""
        first, self._opened = not self._opened, True
        controls = self._session.model.controls
        moving = [c.name for c in controls if isinstance(c, Toggle) and c.motion]
        return {
            "type": "set",
            "values": dict.fromkeys(moving if reduced_motion and first else [], False),
        }

    def _publish(self) -> None:
        with self._lock:
            if self._in_notebook and not self._opened:
                return  # until a cell's output is drawn, changes are lost or come out of order
            self._bound.show(self._reply)
            self.lab_frame = codec.encode(
                {**self._reply, "remark": self._remark, "fault": self._fault}
            )
            if self._has_work() and not self._working:
                self._working = True
                pn.state.execute(self._work)

    def _has_work(self) -> bool:
        """An animation is not ticked from here: the page does that, while it can be seen."""
        task = self._reply["task"]
        return bool(self._opened and self._displays and task and not task["endless"])

    async def _work(self) -> None:
        try:
            while self._has_work():
                # The least pause lets the event loop take in what the reader has done.
                await asyncio.sleep(max(self._reply["task"]["pause"], 0.01))
                if self._has_work():
                    self._input(_TICK)
        finally:
            self._working = False

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        shown = super()._repr_mimebundle_(include, exclude)  # type: ignore[no-untyped-call]
        if shown and "text/html" in shown[0]:
            shown[0]["text/html"] += javascript.NOTICE
        return shown

    # What follows extends Panel's way from a component to its Bokeh models.

    def _get_children(self, data_model: Any, doc: Any, root: Any, parent: Any, comm: Any) -> Any:
        children, old = super()._get_children(data_model, doc, root, parent, comm)
        figures = self._displays[root.ref["id"]] = Figures(labs.view(self._lab))
        self._in_notebook |= comm is not None
        figures.show(self._reply)
        data_model.lab_colours = figures.colours()
        return {**children, "lab_plots": figures.models}, old

    def _update_model(
        self, events: Any, msg: Any, root: Any, model: Any, doc: Any, comm: Any
    ) -> None:
        if "lab_frame" in events and (figures := self._displays.get(root.ref["id"])):
            figures.show(self._reply)
        super()._update_model(events, msg, root, model, doc, comm)
        if comm and "embedded" not in root.tags:
            # Panel would send two messages for each array, and Jupyter drops a flood of them.
            push(doc, comm, binary=False)

    def _catch_up(self) -> None:
        """A notebook draws a cell's saved output, and has missed all that was sent since."""
        for ref, figures in self._displays.items():
            _, _, doc, comm = pn.state._views[ref]
            if comm is None:
                continue
            model = self._models[ref][0].data
            settings = [
                (widget, name)
                for widget in model.lab_widgets
                for name in ("start", "end", "step", "value", "active", "disabled")
                if name in widget.properties()
            ]
            for target, name in [*figures.changeable(), *settings, (model, "lab_frame")]:
                change = ModelChangedEvent(doc, target, name, getattr(target, name))
                doc.callbacks.trigger_on_change(change)
            push(doc, comm, binary=False)

    def _cleanup(self, root: Any = None) -> None:
        if root is not None:
            self._displays.pop(root.ref["id"], None)
        super()._cleanup(root)
