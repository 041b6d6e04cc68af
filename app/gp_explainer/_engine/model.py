"""What `@figure` is compiled to: controls, actions, and how a state becomes a frame."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Generator, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

from gp_explainer._engine.controls import (
    Changes,
    Code,
    Control,
    InputError,
    Interval,
    Number,
    State,
    quote,
)

Columns = Mapping[str, Any]
"""Arrays of one length. A two-dimensional array holds one curve a row."""


@dataclass(frozen=True, kw_only=True)
class Frame:
    """All that is drawn of one state, by the names that the view uses."""

    sources: Mapping[str, Columns]
    readouts: Mapping[str, float | str | None]
    ranges: Mapping[str, Interval] = field(default_factory=dict)
    """Axes that depend on the state, as `"plot.x"` or `"plot.y"`."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """The labels of axes that depend on the state, by the same names."""
    flags: Collection[str] = ()
    """Parts of a view with `when="flag"` show while it is raised. Each choice also raises
    `name=value`, and each toggle that is on raises its name."""
    texts: Mapping[str, str] = field(default_factory=dict)
    """Plain words, by the `data-text` of their elements."""
    extra_marks: Mapping[str, Sequence[Mapping[str, Any]]] = field(default_factory=dict)
    """By plot, the marks that the first frame lacked, for the host to make."""
    pointers: Mapping[str, Callable[[State, Pointer], Any]] = field(default_factory=dict)
    hovers: Mapping[str, Callable[[State, Any], Any]] = field(default_factory=dict)
    """By plot, what answers a click or a drag, and what is told where the pointer is."""
    note: str = ""
    """Something the reader should know about this state. It replaces the hint."""
    summaries: Mapping[str, str] = field(default_factory=dict)
    """What each plot now shows, in a sentence or two for someone who cannot see it."""
    data: Any = None
    """Anything that JSON can hold, for a view's own `scripts`."""


@dataclass(frozen=True)
class TaskUpdate:
    """One step of a long action. Other events are handled between steps."""

    done: float
    """The share finished; 1 ends the action."""
    changes: Changes = field(default_factory=dict)
    pause: float = 0.0
    """Seconds to wait before the next step."""


Task = Generator[TaskUpdate, State, None]
"""A long action. Each `yield` is answered with the state as it then is."""


@dataclass(frozen=True, kw_only=True)
class Action:
    name: str
    label: str
    help: str
    run: Callable[[State], Changes | Task]
    available: Callable[[State], bool] = lambda state: True
    """While false, the button is dimmed and the action does nothing."""
    when: str = ""
    undo_each: bool = False
    """Of a long action: undo takes back one step, rather than all."""


@dataclass(frozen=True, kw_only=True)
class BackgroundTask:
    """Long work that begins by itself whenever it is due and no action is running."""

    name: str
    """If an action has the same name, its button shows the progress and stops the work."""
    due: Callable[[State], bool]
    run: Callable[[State], Task]
    endless: bool = False
    """An animation. It keeps pace with the display, and rests while the lab is out of sight."""


@dataclass(frozen=True, kw_only=True)
class Pointer:
    """A click or a drag on a plot, in its data units.

    Each position of a drag is applied to the state in which the drag began. So a host may skip
    positions, and a model needs no memory of what was grabbed.
    """

    plot: str
    start: tuple[float, float]
    at: tuple[float, float]
    reach: tuple[float, float]
    """How far from `start`, along each axis, something still counts as hit."""
    dragging: bool

    def hit(self, points: Sequence[Sequence[float]]) -> int | None:
        """The index of the nearest point within reach of where the pointer went down."""
        (x, y), (reach_x, reach_y) = self.start, self.reach
        distances = [math.hypot((p[0] - x) / reach_x, (p[1] - y) / reach_y) for p in points]
        nearest = min(distances, default=math.inf)
        return distances.index(nearest) if nearest <= 1 else None

    def dragged(self, point: Sequence[float]) -> tuple[float, float]:
        """Where a grabbed point is now. It keeps its offset from the pointer."""
        return point[0] + self.at[0] - self.start[0], point[1] + self.at[1] - self.start[1]


@dataclass(frozen=True, kw_only=True)
class Model:
    title: str
    summary: str
    controls: Sequence[Control]
    frame: Callable[[State], Frame]
    actions: Sequence[Action] = ()
    """Besides `reset`, `undo`, `redo` and `stop`, which every lab has. One named `reset`
    replaces the usual one, a return to the state in which the lab opened."""
    background_tasks: Sequence[BackgroundTask] = ()
    messages: Mapping[str, Callable[[State, Any], Changes | Task]] = field(default_factory=dict)
    """What a view's own `scripts` may send, by name."""
    files: Mapping[str, Callable[[State], str]] = field(default_factory=dict)
    """Texts that a view's own `scripts` may ask for, by name."""
    transient: Mapping[str, Any] = field(default_factory=dict)
    """Further fields and their first values: a clock, a hover, results that can be made again.
    The model reads and changes them like the rest, but undo, links and `el.state` omit them.
    One called `received` is given all the code that has come in links, attributes and files."""
    from_python: Callable[[State, Mapping[str, object]], Mapping[str, object]] | None = None
    """Turns a notebook's keywords into values for controls, if it takes more than those."""
    script: Callable[[State], str]
    """A short program that gets this state's numbers from `gp_core`. Each line that it prints
    is `name = value`, for one of the read-outs."""

    def control(self, name: str) -> Control:
        for control in self.controls:
            if control.name == name:
                return control
        raise InputError(f"this lab has no control {quote(name)}")

    def default(self) -> State:
        return MappingProxyType({control.name: control.default for control in self.controls})

    def assign(self, state: State, values: Changes, ignored: list[str] | None = None) -> State:
        """The state with these values checked and set, in the order of the controls.

        A bad value raises InputError. Given an `ignored` list, it is noted there and
        skipped instead, but for any valid part of it. A slider whose limits have moved is
        brought within them.
        """
        result = dict(state)
        accepted: dict[str, Any] = {}
        order = {control.name: place for place, control in enumerate(self.controls)}
        for name in sorted(values, key=lambda name: order.get(name, -1)):
            control = None
            try:
                control = self.control(name)
                value = control.check(values[name], result)
            except InputError as error:
                if ignored is None:
                    raise
                ignored.append(str(error))
                if control is None or (value := control.valid_part(values[name], result)) is None:
                    continue
            result[name] = accepted[name] = value
            if control.loads:
                result |= {**control.loads(result), **accepted}
        for control in self.controls:
            if isinstance(control, Number) and callable(control.limits):
                result[control.name] = control.nearest(result[control.name], result)
        return MappingProxyType(result)

    def parse(self, texts: Mapping[str, str]) -> Changes:
        """Attributes or link parameters as values for `assign`."""
        parsers = {control.name: control.parse for control in self.controls}
        verbatim = {control.name for control in self.controls if isinstance(control, Code)}
        return {
            name: text if name in verbatim else parsers.get(name, str)(text.strip())
            for name, text in texts.items()
        }
