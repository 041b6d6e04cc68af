"""`@figure`: a function and its declarations, compiled to the engine's `Model`."""

from __future__ import annotations

import linecache
import re
import sys
from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from gp_explainer._engine import controls
from gp_explainer._engine.controls import Changes, Control, InputError
from gp_explainer._engine.model import (
    Action,
    BackgroundTask,
    Frame,
    Model,
    Pointer,
    Task,
    TaskUpdate,
)
from gp_explainer._figures import FigureError, Place, changes
from gp_explainer._figures.declarations import Declaration, Memory, Options
from gp_explainer._figures.mistakes import describe
from gp_explainer._figures.page import Box, Page
from gp_explainer._figures.plot import Plot
from gp_explainer._figures.recording import Recording
from gp_explainer._figures.state import Rows, State

if TYPE_CHECKING:
    from gp_explainer._engine.session import Reply

Drawing = Callable[[State], Plot | Page | Box]

_TAKEN = {
    **dict.fromkeys(("id", "class", "style", "title", "hidden", "height"), "HTML"),
    **dict.fromkeys(
        ("lab", "controls", "theme", "lang", "v", "do", "from"), "the element and its links"
    ),
    **dict.fromkeys(("keys", "values", "items", "get"), "the state"),
    **dict.fromkeys(("undo", "redo", "stop"), "a button that every figure has"),
}


@dataclass(frozen=True, kw_only=True)
class Hooks:
    """What only the built-in labs have, beside the `.css` file of their module's name."""

    styles: Sequence[str] = ()
    """Sheets in `static/css/`."""
    scripts: Sequence[str] = ()
    """Modules in `static/parts/`, for what no plot or widget does. See `host/types.js`."""
    scripted_actions: Sequence[str] = ()
    """Buttons that belong to those modules."""
    messages: Mapping[str, Callable[..., Any]] = field(default_factory=dict)
    """What those modules may send, by name."""
    files: Mapping[str, Callable[[State], str]] = field(default_factory=dict)
    """Texts that they may ask for, by name."""
    prerender: Callable[[str, Reply], str] | None = None
    """Writes into the frame's HTML what they would, for a page that is printed first."""
    controls_first: bool = False
    """Its rules put the controls before the buttons, so the Tab key must reach them first."""
    from_python: Callable[..., Mapping[str, object]] | None = None
    """Turns a notebook's keywords into values for controls, if it takes more than those."""


class Figure:
    """What `@figure` makes of a function. In a notebook it displays itself."""

    open_in_notebook: Callable[..., Any]
    """`gp_explainer.lab`, which this package cannot import, since the notebook is made of it."""

    def __init__(self, draw: Drawing, declared: Mapping[str, Declaration], hooks: Hooks) -> None:
        self.draw, self.hooks = draw, hooks
        self.id = draw.__name__.replace("_", "-")
        self.file = draw.__code__.co_filename
        self.is_built_in = draw.__module__.startswith("gp_explainer.labs.")
        # A browser's bytecode has no docstrings, and only the build needs these two.
        title, _, summary = (draw.__doc__ or "").strip().partition("\n")
        self.title = title or draw.__name__.replace("_", " ").capitalize()
        self.summary = " ".join(summary.strip().partition("\n\n")[0].split())
        self._script: Callable[[State], str] = self._source_and_state
        self._last: tuple[object, State] = (None, State({}))
        self._tests: dict[str, Callable[..., object]] = {}
        self._memory = {n: each.first for n, each in declared.items() if isinstance(each, Memory)}
        self._convertible = {
            name: each
            for name, each in declared.items()
            if isinstance(each, (Options, controls.Points))
        }
        self.model = self._compile(declared)

    def __repr__(self) -> str:
        return f"<figure {self.id}>"

    def script(self, write: Callable[[State], str]) -> Callable[[State], str]:
        """Decorates the function that writes Share's Python for a state."""
        self._script = write
        return write

    def lab(self, **controls: object) -> Any:
        """The figure as a live Panel object, opened with these values. See `gp_explainer.lab`."""
        return self.open_in_notebook(self, **controls)

    def servable(self) -> Any:
        """Show it under `panel serve`."""
        return self.lab().servable()

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        return self.lab()._repr_mimebundle_(include, exclude)

    def _source_and_state(self, s: State) -> str:
        given = (c.name for c in self.model.controls if s[c.name] != c.default)
        values = ", ".join(f"{name}={s[name]!r}" for name in given)
        source = "".join(linecache.getlines(self.file)).rstrip()
        return f"{source}\n\n\n{self.draw.__name__}.lab({values})  # in a notebook\n"

    # The engine's side of each of the figure's functions.

    def state(self, values: controls.State) -> State:
        """A reply calls many of the figure's functions with one state, converted once."""
        last, converted = self._last
        if values is last:
            return converted
        richer = dict(values)
        for name, control in self._convertible.items():
            value = values[name]
            if isinstance(control, Options):
                richer[name] = control.values.get(value, value)
            elif isinstance(control, controls.Points):
                axes = control.axes(State(values)) if callable(control.axes) else control.axes
                counts = control.min_count, control.max_count
                richer[name] = Rows.of(value, name, axes, counts)
        converted = State(richer)
        if isinstance(values, MappingProxyType):  # a dict might be changed
            self._last = values, converted
        return converted

    def _attempt(self, work: Callable[..., Any], *arguments: Any) -> Any:
        """An author's exception is shown in the figure, which goes on from its last state."""
        try:
            return work(*arguments)
        except InputError:
            raise
        except Exception as error:
            if self.is_built_in:
                raise
            raise InputError(describe(error, self.file)) from error

    def _reading(self, function: Callable[..., Any]) -> Callable[..., Any]:
        return lambda values, *more: self._attempt(function, self.state(values), *more)

    def _changes(
        self, returned: Any, values: controls.State, place: Place, pointed: bool = False
    ) -> Changes:
        made: Changes = self._attempt(changes.read, self.model, returned, place)
        return (
            made if self.is_built_in else changes.within_limits(self.model, values, made, pointed)
        )

    def _changing(self, function: Callable[..., Any]) -> Callable[..., Changes | Task]:
        def run(values: controls.State, *more: Any) -> Changes | Task:
            outcome = self._attempt(function, self.state(values), *more)
            if isinstance(outcome, Generator):
                return self._task(outcome, values)
            pointed = any(isinstance(each, Pointer) for each in more)
            return self._changes(outcome, values, self._place_of(function), pointed)

        return run

    def _place_of(self, function: object) -> Place:
        code = getattr(function, "__code__", self.draw.__code__)
        return code.co_filename, code.co_firstlineno

    def _task(self, work: Any, values: controls.State) -> Task:
        steps, sent, line = _to_the_end(work), None, work.gi_code.co_firstlineno
        while True:  # the session stops asking at a share of 1
            update = self._attempt(steps.send, sent)
            line = work.gi_frame.f_lineno if work.gi_frame else line
            place = work.gi_code.co_filename, line
            self._attempt(_check_progress, update, place)
            values = yield replace(update, changes=self._changes(update.changes, values, place))
            sent = self.state(values)

    def _named(self, name: str, declared: Any) -> Any:
        """A control or a button under its name, with functions that take the engine's state."""
        named: dict[str, Any] = {"name": name}
        named["label"] = declared.label or name.replace("_", " ").capitalize()
        for each in fields(declared):
            function = getattr(declared, each.name)
            if each.name == "when" and callable(function):
                named["when"] = f"shows-{name}"
                self._tests[named["when"]] = function
            elif each.name in ("limits", "step", "axes", "enabled", "available") and callable(
                function
            ):
                named[each.name] = self._reading(function)
            elif each.name == "loads" and function:
                named["loads"] = self._loading(function)
            elif each.name == "run":
                named["run"] = self._changing(function)
        return replace(declared, **named)

    def _loading(self, function: Callable[..., Any]) -> Callable[..., Changes]:
        """What a control loads is not checked, so an author's values are checked here.

        Of a built-in lab's, only lists are, which must become the tuples that a state holds.
        """
        read = self._reading(function)

        def load(values: controls.State) -> Changes:
            if self.is_built_in:
                return {
                    name: self.model.control(name).check(v, values) if isinstance(v, list) else v
                    for name, v in read(values).items()
                }
            loaded = self._changes(read(values), values, self._place_of(function)).items()
            return {name: self.model.control(name).check(value, values) for name, value in loaded}

        return load

    def _compile(self, declared: Mapping[str, Declaration]) -> Model:
        made: dict[type, list[Any]] = {Control: [], Action: [], BackgroundTask: []}
        for name, each in declared.items():
            _check_declaration(name, each)
            if isinstance(each, BackgroundTask):
                due, run = self._reading(each.due), self._changing(each.run)
                named: dict[str, Any] = {"name": each.name or name, "due": due, "run": run}
                made[BackgroundTask].append(replace(each, **named))
            elif not isinstance(each, Memory):
                made[Action if isinstance(each, Action) else Control].append(
                    self._named(name, each)
                )
        defaults = {control.name: control.default for control in made[Control]}
        for at, control in enumerate([] if self.is_built_in else made[Control]):
            try:
                default = control.check(changes.plain(control.default), defaults)
            except InputError as error:
                raise FigureError(f"the default of {error}.") from None
            made[Control][at] = replace(control, default=default)
        hooks = self.hooks
        return Model(
            title=self.title,
            summary=self.summary,
            controls=made[Control],
            actions=made[Action],
            background_tasks=made[BackgroundTask],
            transient=self._memory,
            frame=self._frame,
            script=lambda values: self._script(self.state(values)),
            messages={name: self._changing(each) for name, each in hooks.messages.items()},
            files={name: self._reading(each) for name, each in hooks.files.items()},
            from_python=hooks.from_python,
        )

    def _page(self, s: State) -> Page:
        drawn = self.draw(s)
        if isinstance(drawn, (Plot, Box)):
            return Page(drawn)
        if not isinstance(drawn, Page):
            given = "nothing" if drawn is None else f"a {type(drawn).__name__}"
            raise FigureError(
                f"a figure returns a Plot or a Page(first, second), but this returns {given}.",
                self._place_of(self.draw),
            )
        return drawn

    @cached_property
    def first(self) -> Recording:
        """The frame of the defaults, from which the page is built."""
        s = self.state({**self._memory, **self.model.default()})
        recording: Recording = self._attempt(lambda: Recording(self._page(s), None, True))
        return recording

    def _frame(self, values: controls.State) -> Frame:
        frame: Frame = self._attempt(self._record, self.state(values))
        return frame

    def _record(self, s: State) -> Frame:
        # The tests check the built-in labs, so a browser need not compute their first frame too.
        is_checked = not (self.is_built_in and sys.platform == "emscripten")
        recording = Recording(self._page(s), self.first if is_checked else None, is_checked)
        if self.is_built_in and recording.unmatched:
            place = recording.unmatched[0].place
            raise FigureError(f"{place}: a built-in lab's marks come and go by when= alone.", place)
        for plot in recording.plots.values() if is_checked else ():
            self._check_handlers(plot)
        recording.flags += [flag for flag, test in self._tests.items() if test(s)]
        return recording.frame(self._changing)

    def _check_handlers(self, plot: Plot) -> None:
        for handler in (plot.on_click, plot.on_drag, plot.on_hover):
            is_inner = getattr(handler, "__qualname__", "").startswith(f"{self.draw.__qualname__}.")
            if is_inner and handler and handler.__closure__:
                names = ", ".join(handler.__code__.co_freevars)
                raise FigureError(
                    f"this plot's handler uses {names} from the figure's function, which would be "
                    "stale in mid-drag. Define it outside, and work from the s that it is given.",
                    plot.place,
                )


def _to_the_end(work: Generator[Any, Any, Any]) -> Generator[Any, Any, None]:
    """What long work returns is its last step."""
    yield TaskUpdate(1, (yield from work))


def _check_progress(update: object, place: Place) -> None:
    if not isinstance(update, TaskUpdate):
        raise FigureError(f"long work yields Progress(done, changes), not {update!r:.40}.", place)


def _check_declaration(name: str, declared: object) -> None:
    if not isinstance(declared, (Control, Action, BackgroundTask, Memory)):
        raise FigureError(
            f"{name} must be a Slider, Choice, Toggle, Points, Button, Auto or Memory, as in "
            f"{name}=Slider(1, (0, 5)), not {declared!r:.40}."
        )
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        raise FigureError(f"{name} becomes an attribute, so write it in small letters from a to z.")
    if name in _TAKEN or (name == "reset" and not isinstance(declared, Action)):
        owner = _TAKEN.get(name, _TAKEN["undo"])
        raise FigureError(f"the name {name} is used by {owner}. Choose another.")


def figure(hooks: Hooks | None = None, /, **declared: Declaration) -> Callable[[Drawing], Figure]:
    """Make a function a live figure. Each keyword declares a control, a button or some work.

    The function takes the state `s`, and returns a `Plot` or a `Page`. The first line of its
    docstring is the title, and the next paragraph the summary. `docs/figures.md` is the guide.
    """
    if callable(hooks):  # written with no brackets
        return Figure(hooks, {}, Hooks())
    return lambda draw: Figure(draw, declared, hooks or Hooks())
