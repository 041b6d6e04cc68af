"""The files that a figure opens. Those in its folder go to the browser with it."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import FrameType
from typing import Any

import numpy as np
import scipy

from gp_explainer._figures import FigureError, Place
from gp_explainer._site import BuildError
from gp_explainer._site.cache import Files
from gp_explainer._site.text import attachments

_LIBRARIES = [Path(file).parent for file in (os.__file__, np.__file__, scipy.__file__)]
_watching: list[tuple[Path, Files]] = []


def _authors_line(folder: Path) -> Place | None:
    """The line that is opening a file, unless it is Python that does so, to import a module."""
    frame: FrameType | None = sys._getframe(2)
    while frame and "importlib" not in frame.f_code.co_filename:
        if Path(frame.f_code.co_filename).parent == folder:
            return frame.f_code.co_filename, frame.f_lineno
        if frame.f_globals.get("__name__") in (__name__, "linecache"):
            break
        frame = frame.f_back
    return None


def _note(folder: Path, path: Path, flags: int, found: Files) -> None:
    if flags & (os.O_WRONLY | os.O_RDWR):
        raise BuildError(f"a figure cannot write {path.name} for its readers. Remove that.")
    if not path.is_absolute():
        raise BuildError(
            f"a browser would not find {path}. Keep it in the figure's folder, and open "
            f'Path(__file__).parent / "{path.name}".'
        )
    if not path.is_relative_to(folder):
        raise BuildError(f"{path} is outside the lessons' folder. Copy it into {folder}.")
    if path.is_file():
        name = path.relative_to(folder).as_posix()
        found[name] = attachments.read(folder, name)


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or not _watching or isinstance(arguments[0], int):
        return
    (folder, found), path = _watching[-1], Path(os.path.normpath(os.fsdecode(arguments[0])))
    is_library = any(path.is_relative_to(library) for library in _LIBRARIES)
    if is_library or not (place := _authors_line(folder)):
        return
    try:
        _note(folder, path, arguments[2], found)
    except BuildError as error:
        raise FigureError(str(error), place) from None


@cache
def _listen() -> None:
    """Python keeps such a hook for good, so there is only one."""
    sys.addaudithook(_on_event)


@contextmanager
def watched(folder: Path) -> Iterator[Files]:
    """Gathers what the folder's code opens, and raises in it if a browser could not do the same."""
    _listen()
    found: Files = {}
    _watching.append((folder, found))
    try:
        yield found
    finally:
        _watching.pop()
