"""What a figure is written with. It runs in Pyodide, so it imports neither Panel nor Bokeh.

A figure's function returns plain records. `recording` turns them into a frame for a host, and in a
build or a notebook, `_views` turns those of the first frame into widgets, Bokeh figures and HTML.
"""

from __future__ import annotations

import sys
from types import FrameType
from typing import Any

Place = tuple[str, int]
"""A file and a line."""

ALWAYS: Any = object()
"""The `when` of something that is never hidden."""


class FigureError(ValueError):
    """A mistake in a figure's code. The message says how to mend it."""

    def __init__(self, message: str, place: Place | None = None) -> None:
        super().__init__(message)
        self.place = place


def caller() -> Place:
    """The line of the author's code that has called into this package."""
    frame: FrameType = sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    return frame.f_code.co_filename, frame.f_lineno
