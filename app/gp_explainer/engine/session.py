"""One lab in use: events go in, and what a host must draw comes out."""

from __future__ import annotations

from collections.abc import Generator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from gp_explainer.engine.controls import Changes, Choice, InputError, Number, State, Toggle, quote
from gp_explainer.engine.model import Action, Frame, Model, Pointer, Progress, Task

Event = Mapping[str, Any]
Reply = dict[str, Any]

UNDO_DEPTH = 200
COMMON_ACTIONS = ("reset", "undo", "redo", "stop")


@dataclass(frozen=True)
class _History:
    present: State
    past: tuple[State, ...] = ()
    future: tuple[State, ...] = ()
    gesture: object = None
    """The gesture that made the present. More of it replaces the present: one undo in all."""

    def record(self, state: State, gesture: object = None) -> _History:
        if state == self.present:
            return self
        if gesture is not None and gesture == self.gesture:
            return replace(self, present=state)
        return _History(state, (*self.past, self.present)[-UNDO_DEPTH:], (), gesture)

    def undo(self) -> _History:
        if not self.past:
            return self
        return _History(self.past[-1], self.past[:-1], (self.present, *self.future))

    def redo(self) -> _History:
        if not self.future:
            return self
        return _History(self.future[0], (*self.past, self.present), self.future[1:])


@dataclass
class _Running:
    action: Action
    task: Task
    progress: Progress | None = None


@dataclass(frozen=True)
class _Drag:
    gesture: object
    origin: State
    """The state that each moment of the drag is applied to."""
    start: tuple[float, float]
    at: tuple[float, float]
    result: State


class Session:
    """A model with a state, its history, and perhaps a long action under way.

    Events are plain data with a `type`:

    - `set`: `values` by control name. `load`: `texts`, the same as written in a link, of which
      the bad ones are skipped and reported.
    - `act`: an action's `name`. With `toggle`, an action that is running is stopped instead.
    - `pointer`: the fields of a `Pointer`.
    - `tick`: do the next instalment of the running action.

    Events with one `gesture` are undone together. If an event or its frame raises, the state
    and the history stay as they were.
    """

    def __init__(self, model: Model, texts: Mapping[str, str] | None = None) -> None:
        self._model = model
        self._complaints: list[str] = []
        self._opening = model.assign(model.default(), model.parse(texts or {}), self._complaints)
        self._history = _History(self._opening)
        self._frame: Frame | None = None
        self._running: _Running | None = None
        self._drag: _Drag | None = None

    @property
    def state(self) -> State:
        return self._history.present

    def handle(self, event: Event) -> Reply:
        self._complaints = []
        try:
            history = self._update(event)
            if history.present != self.state:
                self._frame = self._model.frame(history.present)
        except InputError:
            raise
        except Exception:
            self._running = None
            raise
        self._history = history
        return self.reply()

    def reply(self) -> Reply:
        """Everything that a host shows of the present state."""
        model, state = self._model, self.state
        frame = self._frame = self._frame or model.frame(state)
        flags = list(frame.flags)
        for control in model.controls:
            if isinstance(control, Choice):
                flags.append(f"{control.name}={state[control.name]}")
            elif isinstance(control, Toggle) and state[control.name]:
                flags.append(control.name)
        idle = [control.name for control in model.controls if not self._matters(control.name)]
        idle += [action.name for action in model.actions if not action.available(state)]
        idle += ["undo"] * (not self._history.past) + ["redo"] * (not self._history.future)
        running = self._running
        return {
            "state": dict(state),
            "sources": frame.sources,
            "readouts": frame.readouts,
            "ranges": frame.ranges,
            "flags": flags,
            "note": frame.note,
            "ignored": self._complaints,
            "limits": {c.name: c.interval(state) for c in model.controls if isinstance(c, Number)},
            "idle": idle,
            "task": running
            and running.progress
            and {
                "action": running.action.name,
                "done": running.progress.done,
                "pause": running.progress.pause,
            },
        }

    def _matters(self, name: str) -> bool:
        enabled = self._model.control(name).enabled
        return enabled is None or enabled(self.state)

    def _update(self, event: Event) -> _History:
        match event["type"]:
            case "set":
                return self._set(event["values"], event.get("gesture"))
            case "load":
                return self._set(self._model.parse(event["texts"]), None, self._complaints)
            case "act":
                return self._act(event["name"], event.get("toggle", False))
            case "pointer":
                return self._point(event)
            case "tick":
                return self._tick()
        raise InputError(f"there is no event {quote(event['type'])}")

    def _set(
        self, values: Changes, gesture: object, complaints: list[str] | None = None
    ) -> _History:
        if not isinstance(values, Mapping):
            raise InputError(f"expected values by control name, not {quote(values)}")
        state = self._model.assign(self.state, values, complaints)
        if any(control.loads and control.name in values for control in self._model.controls):
            self._running = None  # it was working on another problem
        return self._history.record(state, gesture)

    def _change(self, changes: Changes, origin: State | None = None) -> State:
        return self._model.assign(origin or self.state, changes)

    def _act(self, name: str, toggle: bool) -> _History:
        actions = {action.name: action for action in self._model.actions}
        known = list(dict.fromkeys([*actions, *COMMON_ACTIONS]))
        if name not in known:
            raise InputError(f"there is no action {quote(name)}; this lab has {', '.join(known)}")
        interrupted, self._running = self._running, None
        if name == "stop" or (toggle and interrupted and interrupted.action.name == name):
            return self._history
        if name == "undo":
            return self._history.undo()
        if name == "redo":
            return self._history.redo()
        if name not in actions:
            return self._history.record(self._opening)
        if not actions[name].available(self.state):
            return self._history
        outcome = actions[name].run(self.state)
        if isinstance(outcome, Generator):
            self._running = _Running(actions[name], outcome)
            return self._tick()
        return self._history.record(self._change(outcome))

    def _tick(self) -> _History:
        running, self._running = self._running, None
        if running is None:
            return self._history
        try:
            progress = running.task.send(self.state) if running.progress else next(running.task)
        except StopIteration:
            return self._history
        state = self._change(progress.changes)
        if progress.done < 1:
            self._running = replace(running, progress=progress)
        return self._history.record(state)

    def _point(self, event: Event) -> _History:
        if self._model.pointer is None:
            return self._history
        gesture, origin = event.get("gesture"), self.state
        start, at = tuple(event["start"]), tuple(event["at"])
        if (drag := self._drag) and gesture is not None and gesture == drag.gesture:
            # If something else changed the state in mid-drag, carry on from there.
            undisturbed = drag.result == self.state
            origin, start = (drag.origin, drag.start) if undisturbed else (self.state, drag.at)
        pointer = Pointer(
            plot=event["plot"],
            start=start,
            at=at,
            reach=tuple(event["reach"]),
            dragging=event["dragging"],
        )
        state = self._change(self._model.pointer(origin, pointer), origin)
        self._drag = _Drag(gesture, origin, start, at, state)
        return self._history.record(state, gesture)
