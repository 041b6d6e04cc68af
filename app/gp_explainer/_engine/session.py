"""One lab in use: events go in, and what a host must draw comes out."""

from __future__ import annotations

import re
from collections.abc import Generator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from types import MappingProxyType
from typing import Any

from gp_explainer._engine import links, phrases
from gp_explainer._engine.controls import (
    Changes,
    Choice,
    Code,
    InputError,
    Number,
    State,
    Toggle,
    quote,
)
from gp_explainer._engine.history import History
from gp_explainer._engine.model import Frame, Model, Pointer, Task, TaskUpdate

Event = Mapping[str, Any]
Reply = dict[str, Any]

COMMON_ACTIONS = ("reset", "undo", "redo", "stop")
REPLACED = "The figure now has the text's data and settings. Undo brings yours back."


@dataclass(frozen=True)
class _Running:
    name: str
    task: Task
    gesture: object
    """Shared by the steps if they are undone together."""
    background: bool = False
    endless: bool = False
    last_update: TaskUpdate | None = None


@dataclass(frozen=True)
class _Drag:
    gesture: object
    origin: State
    """The state that each position of the drag is applied to."""
    start: tuple[float, float]
    at: tuple[float, float]
    result: State


@lru_cache(maxsize=100)
def _as_plain_text(label: str) -> str:
    """Bokeh would take `$$…$$` or `\\(…\\)` for TeX. A space of no width breaks those marks."""
    return re.sub(r"(\$(?=\$)|\\(?=[(\[]))", "\\1\u200b", label)


class Session:
    """A model with a state, its history, and perhaps some long work under way.

    Events are plain data with a `type`:

    - `set`: `values` by control name. `load`: `texts`, the same as written in a link, of which
      the bad ones are skipped and reported.
    - `unset`: the controls in `names` return to the values that they open with, given `texts`.
    - `restore`: `texts` too, but all else returns to its default. `link`: the same from a link's
      `fragment`. With `opening`, reset leads there from then on.
    - `recall`: `values` that the host had kept. They take no step of undo, and with `forget` the
      steps so far are dropped. `own` names those that the reader had set, and `past` has the
      states that Undo led through in another Python.
    - `phrase`: the `values` that a lesson's phrase names, and whether it `restores` the others.
    - `act`: an action's `name`. With `toggle`, an action that is running is stopped instead.
    - `pointer`: the fields of a `Pointer`. `hover`: a `plot`, and where the pointer is `at`.
    - `message`: the `name` of one of the model's messages, and its `content`. Long work goes on,
      unless the message begins some of its own.
    - `tick`: do the next step of the long work.
    - `resume`: let a stopped background task begin again.

    Events with one `gesture` are undone together, and a host may skip all but the last. A phrase
    and actions with one `group` are undone together too, but none is skipped. If an event or its
    frame raises, the state and the history stay as they were.

    A reply says which controls the event has `edited`, and whether it was `undone` or redone. A
    host stores the reader's work by these alone, so a link, Reset or `recall` never changes it.
    """

    def __init__(
        self,
        model: Model,
        texts: Mapping[str, str] | None = None,
        reduced_motion: bool = False,
        in_lesson: bool = False,
    ) -> None:
        """With `reduced_motion`, the lab never opens with an animation running.

        A figure `in_lesson` lacks most of its controls, so its Reset always restores them all.
        """
        self.model, self._in_lesson = model, in_lesson
        self._remark = ""
        self._phrase: object = object()
        self._ignored: list[str] = []
        self._edited: list[str] = []
        self._undone = False
        self._reduced_motion = reduced_motion
        self._received: frozenset[str] = frozenset()
        self._opening = self._read(texts or {})
        self._history = History((self._opening, frozenset()))
        self._transient = model.transient
        self._frame: Frame | None = None
        self._running: _Running | None = None
        self._stopped_in: State | None = None
        self._drag: _Drag | None = None

    @property
    def state(self) -> State:
        return self._history.present

    @property
    def past(self) -> list[dict[str, Any]]:
        return [dict(state) for state, _ in self._history.past]

    @property
    def whole_state(self) -> State:
        """With the transient fields, as the model takes it."""
        received = {"received": self._received} if "received" in self._transient else {}
        return MappingProxyType({**self._transient, **received, **self.state})

    def handle(self, event: Event) -> Reply:
        self._ignored, self._edited, self._undone = [], [], False
        if event.get("group") != self._phrase:
            self._remark = ""
        history, transient = self._history, self._transient
        try:
            self._update(event)
            if self._transient is not transient or self.state != history.present:
                self._frame = self.model.frame(self.whole_state)
        except BaseException as error:
            self._history, self._transient = history, transient
            self._edited, self._undone = [], False
            if not isinstance(error, InputError) or event["type"] == "tick":
                self._running, self._stopped_in = None, self.state
            raise
        return self.reply()

    def _shown(self) -> Frame:
        self._frame = self._frame or self.model.frame(self.whole_state)
        return self._frame

    def reply(self) -> Reply:
        """Everything that a host shows of the present state."""
        model, state = self.model, self.whole_state
        frame = self._shown()
        flags = list(frame.flags)
        for control in model.controls:
            if isinstance(control, Choice):
                flags.append(f"{control.name}={state[control.name]}")
            elif isinstance(control, Toggle) and state[control.name]:
                flags.append(control.name)
        disabled = [c.name for c in model.controls if c.enabled and not c.enabled(state)]
        disabled += [action.name for action in model.actions if not action.available(state)]
        if not self._history.past:
            disabled.append("undo")
        if not self._history.future:
            disabled.append("redo")
        listed = self._ignored[:3]
        if len(self._ignored) > 3:
            listed.append(f"and {len(self._ignored) - 3} more")
        return {
            "state": dict(self.state),
            "edited": self._edited,
            "undone": self._undone,
            "own": sorted(self._history.own),
            "remark": self._remark,
            "sources": frame.sources,
            "readouts": frame.readouts,
            "ranges": frame.ranges,
            "labels": {axis: _as_plain_text(label) for axis, label in frame.labels.items()},
            "flags": flags,
            "texts": frame.texts,
            "extra_marks": frame.extra_marks,
            "note": frame.note,
            "summaries": frame.summaries,
            "data": frame.data,
            "ignored": listed,
            "limits": {c.name: c.interval(state) for c in model.controls if isinstance(c, Number)},
            "steps": {c.name: c.step_in(state) for c in model.controls if isinstance(c, Number)},
            "disabled": disabled,
            "task": self._task(),
        }

    def _task(self) -> dict[str, Any] | None:
        """The long work under way, after beginning a background task if one is due."""
        if self._running is None and self._stopped_in != self.state:
            state = self.whole_state
            if due := next((each for each in self.model.background_tasks if each.due(state)), None):
                self._running = _Running(
                    due.name, due.run(state), object(), background=True, endless=due.endless
                )
        if (running := self._running) is None:
            return None
        update = running.last_update or TaskUpdate(0)
        return {
            "action": running.name,
            "done": update.done,
            "pause": update.pause,
            "background": running.background,
            "endless": running.endless,
        }

    def _update(self, event: Event) -> None:
        model = self.model
        match event["type"]:
            case "set":
                self._set(event["values"], event.get("gesture"))
                self._edited = list(event["values"])
            case "recall":
                state = model.assign(self.state, event["values"])
                step = state, frozenset(event.get("own", self._history.own))
                self._history = History(step) if event.get("forget") else self._history.amend(step)
                if past := event.get("past"):
                    steps = ((model.assign(model.default(), each), step[1]) for each in past)
                    self._history = History(step, tuple(steps))
            case "phrase":
                self._follow_phrase(event["values"], event["restores"], event["group"])
            case "load":
                self._note_received(event["texts"])
                self._set(model.parse(event["texts"]), None, self._ignored)
            case "unset":
                opening = self._read(event["texts"])
                self._set({name: opening[name] for name in event["names"]}, None, self._ignored)
            case "restore":
                self._restore(event["texts"], False)
            case "link":
                texts = links.read_fragment(event["fragment"], self._ignored)
                self._restore(texts, event.get("opening", False))
            case "act":
                self._act(event["name"], event.get("toggle", False), event.get("group"))
            case "hover" if event["plot"] in self._shown().hovers:
                at = event["at"] and tuple(event["at"])
                self._apply(self._shown().hovers[event["plot"]](self.whole_state, at))
            case "pointer" if event["plot"] in self._shown().pointers:
                self._point(event)
            case "message" if event["name"] in model.messages:
                outcome = model.messages[event["name"]](self.whole_state, event.get("content"))
                self._begin(event["name"], outcome, object())
            case "tick":
                self._tick()
            case "resume":
                self._stopped_in = None
            case _:
                raise InputError(f"this lab does not take the event {quote(event['type'])}")

    def _record(self, state: State, gesture: object) -> None:
        if state != self.state and self._running and self._running.background:
            self._running = None  # it will begin again if it is still due
        own, changed = self._history.own, self._changed_in(state)
        own = own - changed if gesture == self._phrase or state is self._opening else own | changed
        self._history = self._history.record((state, own), gesture)

    def _changed_in(self, state: State) -> set[str]:
        return {name for name, value in self.state.items() if state[name] != value}

    def _follow_phrase(self, values: Changes, restores: bool, group: object) -> None:
        model, own = self.model, self._history.own
        if restores:
            state = phrases.from_opening(model, self._opening, self.state, values)
        else:
            state = phrases.keeping_own(model, self._opening, self.state, own, values)
        if phrases.replaces_work(model, own, self._changed_in(state), values):
            self._remark = REPLACED
        if self._running and not self._running.background:
            self._running = None
        self._phrase = group
        self._record(state, group)

    def _apply(self, changes: Changes, gesture: object = None, origin: State | None = None) -> None:
        """Make the changes that the model asks for, to the present state or to an `origin`."""
        transient = {name: value for name, value in changes.items() if name in self._transient}
        persistent = {name: value for name, value in changes.items() if name not in transient}
        self._record(self.model.assign(origin or self.state, persistent), gesture)
        self._edited = list(persistent)
        if transient:
            self._transient = {**self._transient, **transient}

    def _set(self, values: Changes, gesture: object, ignored: list[str] | None = None) -> None:
        if not isinstance(values, Mapping):
            raise InputError(f"expected values by control name, not {quote(values)}")
        state = self.model.assign(self.state, values, ignored)
        if any(c.name in values and c.loads and c.loads(state) for c in self.model.controls):
            self._running = None  # it was working on another problem
        self._record(state, gesture)

    def _note_received(self, texts: Mapping[str, str]) -> None:
        for control in self.model.controls:
            if isinstance(control, Code) and control.name in texts:
                with suppress(InputError):
                    self._received |= {control.check(texts[control.name], {})}

    def _read(self, texts: Mapping[str, str]) -> State:
        self._note_received(texts)
        model, allowed = self.model, dict(texts)
        for control in model.controls:
            if control.private and allowed.pop(control.name, None) is not None:
                self._ignored.append(f"{control.name}, which no link or attribute may set")
            elif isinstance(control, Toggle) and control.motion and self._reduced_motion:
                allowed.pop(control.name, None)
        return model.assign(model.default(), model.parse(allowed), self._ignored)

    def _restore(self, texts: Mapping[str, str], opening: bool) -> None:
        state = self._read(texts)
        if opening:
            self._opening = state
        self._running = None
        self._record(state, None)

    def _act(self, name: str, toggle: bool, group: object) -> None:
        actions = {action.name: action for action in self.model.actions}
        known = list(dict.fromkeys([*actions, *COMMON_ACTIONS]))
        if name not in known:
            raise InputError(f"there is no action {quote(name)}; this lab has {', '.join(known)}")
        interrupted, self._running, self._stopped_in = self._running, None, None
        if name == "stop" or (toggle and interrupted and interrupted.name == name):
            if interrupted and interrupted.background:
                self._stopped_in = self.state
        elif name == "undo":
            self._history, self._undone = self._history.undo(), True
        elif name == "redo":
            self._history, self._undone = self._history.redo(), True
        elif name not in actions or (name == "reset" and self._in_lesson and group is None):
            self._record(self._opening, group)
            self._transient = dict(self.model.transient)
        elif (action := actions[name]).available(self.whole_state):
            if group is None and not action.undo_each:
                group = object()
            self._begin(name, action.run(self.whole_state), group)
            if name == "reset":
                self._edited = []

    def _begin(self, name: str, outcome: Changes | Task, gesture: object) -> None:
        if isinstance(outcome, Generator):
            self._running = _Running(name, outcome, gesture)
            self._tick()
        else:
            self._apply(outcome, gesture)

    def _tick(self) -> None:
        running, self._running = self._running, None
        if running is None:
            return
        task = running.task
        try:
            update = task.send(self.whole_state) if running.last_update else next(task)
        except StopIteration:
            return
        self._apply(update.changes, running.gesture)
        if update.done < 1:
            self._running = replace(running, last_update=update)

    def _point(self, event: Event) -> None:
        answer = self._shown().pointers[event["plot"]]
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
        self._apply(answer({**self._transient, **origin}, pointer), gesture, origin)
        self._drag = _Drag(gesture, origin, start, at, self.state)
