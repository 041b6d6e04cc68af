"""What a figure has: the keywords of `@figure`. Each gets its name from its keyword."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gp_explainer._engine import controls
from gp_explainer._engine.controls import Changes, Interval
from gp_explainer._engine.model import Action, BackgroundTask, TaskUpdate
from gp_explainer._figures import FigureError
from gp_explainer._figures.state import State

Progress = TaskUpdate
Refuse = controls.InputError

Work = Generator[Progress, State, Changes | None]
"""Long work. Each `yield` is answered with the state as it then is."""
Test = Callable[[State], object]
Loader = Callable[[State], Changes]

ANYWHERE = (-1e12, 1e12)


def _common(label: str, help: str, when: Any, enabled: Any, loads: Any) -> dict[str, Any]:
    described = {"name": "", "label": label, "help": help}
    return {**described, "when": when or "", "enabled": enabled, "loads": loads}


def _usual_step(limits: Any, log: bool, whole: bool) -> float:
    """A round number, about a hundredth of the range."""
    if log or whole or callable(limits):
        return 1 if whole and not log else 0.01
    return float(10.0 ** math.floor(math.log10((limits[1] - limits[0]) / 99)))


def Slider(
    default: float,
    limits: Interval | Callable[[State], Interval],
    *,
    step: float | Callable[[State], float] | None = None,
    log: bool = False,
    whole: bool = False,
    symbol: str = "",
    label: str = "",
    help: str = "",
    when: Test | None = None,
    enabled: Test | None = None,
    loads: Loader | None = None,
) -> controls.Number:
    """A number. With `log`, the `step` is in decades. `symbol` is TeX, shown after the label."""
    if not callable(limits):
        if np.shape(limits) != (2,) or not limits[0] < limits[1]:
            raise FigureError("a slider's limits are two rising numbers: Slider(1, (0, 5)).")
        if log and limits[0] <= 0:
            raise FigureError("a slider with log=True needs limits above zero.")
    fields = _common(label, help, when, enabled, loads)
    fields |= {"limits": limits, "step": step or _usual_step(limits, log, whole)}
    return controls.Number(default=default, log=log, integer=whole, symbol=symbol, **fields)


@dataclass(frozen=True, kw_only=True)
class Options(controls.Choice):
    """A choice among values that are not all texts. The state and links hold their texts."""

    values: Mapping[str, object] = field(default_factory=dict)

    def check(self, value: Any, state: controls.State) -> str:
        texts = (text for text, each in self.values.items() if each == value)
        return super().check(value if isinstance(value, str) else next(texts, value), state)


def Choice(
    options: Mapping[Any, str] | Iterable[Any],
    default: Any = None,
    *,
    label: str = "",
    help: str = "",
    when: Test | None = None,
    enabled: Test | None = None,
    loads: Loader | None = None,
) -> controls.Choice:
    """One of a list of texts or numbers, or of a mapping from those to their labels."""
    labels = options if isinstance(options, Mapping) else {each: str(each) for each in options}
    is_plain = all(isinstance(value, (str, int, float)) for value in labels)
    if not labels or not is_plain or not all(isinstance(text, str) for text in labels.values()):
        raise FigureError(
            "a choice is among texts or numbers, as in Choice(['RBF', 'Matérn']). Look anything "
            "else up in a dictionary of your own."
        )
    fields = _common(label, help, when, enabled, loads)
    fields["options"] = {str(value): text for value, text in labels.items()}
    fields["default"] = next(iter(fields["options"])) if default is None else str(default)
    if all(isinstance(value, str) for value in labels):
        return controls.Choice(**fields)
    return Options(values={str(value): value for value in labels}, **fields)


def Toggle(
    default: bool = False,
    *,
    motion: bool = False,
    label: str = "",
    help: str = "",
    when: Test | None = None,
    enabled: Test | None = None,
    loads: Loader | None = None,
) -> controls.Toggle:
    """True or false. With `motion` it starts an animation, which a reader may not want."""
    fields = _common(label, help, when, enabled, loads)
    return controls.Toggle(default=default, motion=motion, **fields)


def Points(
    rows: Any = (),
    *,
    x: Interval = ANYWHERE,
    y: Interval = ANYWHERE,
    count: int | tuple[int, int] = 100,
    label: str = "",
    help: str = "",
    loads: Loader | None = None,
) -> controls.Points:
    """Rows of (x, y). `count` is the most that there may be, or the fewest and the most."""
    fewest, most = (0, count) if isinstance(count, int) else count
    default = tuple(tuple(map(float, np.atleast_1d(row))) for row in rows)
    fields = _common(label, help, None, None, loads)
    return controls.Points(
        default=default, axes={"x": x, "y": y}, min_count=fewest, max_count=most, **fields
    )


def Button(
    run: Callable[[State], Changes | Work],
    *,
    undo_each: bool = False,
    label: str = "",
    help: str = "",
    when: Test | None = None,
    enabled: Test | None = None,
) -> Action:
    """`run(s)` returns changes, or is long work. With `undo_each`, Undo takes back one step."""
    if not callable(run):
        raise FigureError("a button takes its function first: Button(step, label='Step').")
    fields: dict[str, Any] = {"run": run, "when": when or "", "available": enabled or _always}
    return Action(name="", label=label, help=help, undo_each=undo_each, **fields)


def _always(state: State) -> bool:
    return True


def Auto(
    run: Callable[[State], Work], *, due: Test, button: str = "", endless: bool = False
) -> BackgroundTask:
    """Long work that begins by itself while `due(s)`. The named `button` shows its progress.

    If it is `endless`, it is an animation, which takes one step for each frame of the display.
    """
    fields: dict[str, Any] = {"run": run, "due": due}
    return BackgroundTask(name=button, endless=endless, **fields)


@dataclass(frozen=True)
class Memory:
    """Any value that the figure's work keeps. It is not in undo, links or `el.state`."""

    first: Any = None


Declaration = controls.Control | Action | BackgroundTask | Memory
