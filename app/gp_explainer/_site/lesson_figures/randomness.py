"""Finding the line at which a figure draws random numbers that differ from run to run."""

from __future__ import annotations

import random
import sys
from collections.abc import Callable
from pathlib import Path
from types import FrameType
from typing import Any

import numpy as np

from gp_explainer._figures import Place


def _states(names: dict[str, Any]) -> dict[object, object]:
    """Of the generators that outlast a frame: the libraries' own, and those among these names."""
    states: dict[object, object] = {"random": random.getstate()}
    legacy: list[Any] = [np.random]
    for each in names.values():
        if isinstance(each, np.random.Generator):
            states[id(each)] = repr(each.bit_generator.state)
        elif isinstance(each, random.Random):
            states[id(each)] = each.getstate()
        elif isinstance(each, np.random.RandomState):
            legacy.append(each)
    for each in legacy:
        _, key, position, *_ = each.get_state()
        states[id(each)] = key.tobytes(), position
    return states


class _Tracer:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._line: Place | None = None
        self._before: dict[object, object] = {}
        self.unseeded: Place | None = None
        self.lasting: Place | None = None

    def on_call(self, frame: FrameType, event: str, argument: object) -> Any:
        if frame.f_code is random.SystemRandom.getrandbits.__code__:  # NumPy's source of seeds
            self.unseeded = self.unseeded or self._line
        return self._on_line if Path(frame.f_code.co_filename).parent == self._folder else None

    def _on_line(self, frame: FrameType, event: str, argument: object) -> Any:
        if self.lasting is None:
            now = _states(frame.f_globals)
            if any(now.get(key, state) != state for key, state in self._before.items()):
                self.lasting = self._line
            self._before = now
        self._line = frame.f_code.co_filename, frame.f_lineno
        return self._on_line


def find_line(folder: Path, run: Callable[[], object]) -> Place | None:
    """The line, in the folder's files, that makes a generator with no seed or uses a lasting one.

    It is slow, so it is only for code that is known to differ from run to run.
    """
    tracer, earlier = _Tracer(folder), sys.gettrace()
    sys.settrace(tracer.on_call)
    try:
        run()
    finally:
        sys.settrace(earlier)
    return tracer.unseeded or tracer.lasting
