"""Trying a teacher's figure, so that its mistakes stop the build rather than meet a reader."""

from __future__ import annotations

import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from gp_explainer._engine.codec import encode
from gp_explainer._engine.controls import InputError, State
from gp_explainer._engine.sample_events import sample_events
from gp_explainer._engine.session import Event, Session
from gp_explainer._figures import FigureError, changes
from gp_explainer._figures.figure import Figure
from gp_explainer._figures.mistakes import describe
from gp_explainer._site import BuildError
from gp_explainer._site.lesson_figures import randomness


def _message(error: BaseException, file: str) -> str:
    original = error.__cause__ if isinstance(error, InputError) and error.__cause__ else error
    message = describe(original, file)
    if isinstance(original, FileNotFoundError):
        message += ' Open a file beside the figure as Path(__file__).parent / "data.csv".'
    return message


@contextmanager
def blaming(file: Path) -> Iterator[None]:
    """Whatever fails inside stops the build, at its line in this file or in a helper."""
    try:
        yield
    except BuildError:
        raise
    except (Exception, SystemExit) as error:
        raise BuildError(_message(error, str(file))) from error


def _picture(figure: Figure, state: State | None = None) -> bytes:
    frame = figure.model.frame(state or Session(figure.model).whole_state)
    parts = ("sources", "readouts", "ranges", "labels", "texts", "note")
    return encode({part: getattr(frame, part) for part in parts})


def _differs(figure: Figure, run: Callable[[], object]) -> FigureError:
    if place := randomness.find_line(Path(figure.file).parent, run):
        return FigureError(
            "these random numbers differ from run to run, so links and undo would not bring a "
            "picture back. Make a generator with a seed where it is used, as in "
            "rng = np.random.default_rng(0), and draw from that.",
            place,
        )
    return FigureError(
        f"{figure.draw.__name__} draws two different pictures of one state. It must depend on s "
        "alone, and not on the clock, on unseeded random numbers or on a variable that it changes.",
        (figure.file, figure.draw.__code__.co_firstlineno),
    )


def _check_repeats(figure: Figure, state: State | None = None) -> None:
    if _picture(figure, state) != _picture(figure, state):
        raise _differs(figure, lambda: _picture(figure, state))


def check_first_frame(
    figure: Figure, twin: Figure, reimport: Callable[[], dict[str, Figure]]
) -> None:
    """`twin` is the same figure from another run of its file, as a browser's will be."""
    _check_repeats(figure)
    if _picture(figure) != _picture(twin):
        raise _differs(figure, lambda: _picture(reimport()[figure.id]))


def _is_refusal(error: Exception, event: Event, folder: Path) -> bool:
    """The author's own `Refuse`, a value that another control rules out, or a limit."""
    if not isinstance(error, InputError) or error.__cause__:
        return False
    raised_in = traceback.extract_tb(error.__traceback__)[-1].filename
    is_at_a_limit = raised_in == changes.__file__
    return event["type"] == "set" or is_at_a_limit or Path(raised_in).parent == folder


def _occasion(event: Event) -> str:
    if event["type"] == "set":
        return "with " + ", ".join(f"{name}={value}" for name, value in event["values"].items())
    if event["type"] in ("pointer", "hover"):
        return "with the pointer in the middle of its plot"
    return f"on pressing {event['name']}" if event["type"] == "act" else "in its long work"


def _pointer_events(figure: Figure) -> Iterator[Event]:
    for name, plot in figure.first.plots.items():
        x, y = (figure.first.ranges[f"{name}.{side}"] for side in "xy")
        at, reach = (sum(x) / 2, sum(y) / 2), (abs(x[1] - x[0]) / 50, abs(y[1] - y[0]) / 50)
        if plot.on_hover:
            yield from ({"type": "hover", "plot": name, "at": each} for each in (at, None))
        if plot.on_click or plot.on_drag:
            click = {"start": at, "at": at, "reach": reach, "dragging": False}
            yield {"type": "pointer", "plot": name, **click}


def try_controls(figure: Figure) -> None:
    """A figure shows an exception and goes on, so only a `FigureError` stops the build."""
    session, warned = Session(figure.model), set()
    opening = session.state
    figure.model.script(session.whole_state)
    for event in [*sample_events(figure.model), *_pointer_events(figure)]:
        try:
            encode(session.handle(event))
            if event["type"] == "set" and session.state != opening:
                _check_repeats(figure, session.whole_state)
        except Exception as error:
            if _is_refusal(error, event, Path(figure.file).parent):
                continue
            message = _message(error, figure.file)
            occasion = f"(in the figure {figure.id}, {_occasion(event)})"
            if isinstance(error, FigureError) or isinstance(error.__cause__, FigureError):
                raise BuildError(f"{message} {occasion}") from error
            if message not in warned:
                warned.add(message)
                print(f"Warning: {message} {occasion}", file=sys.stderr, flush=True)
