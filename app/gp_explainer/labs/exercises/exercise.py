"""What an exercise is made of."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gp_explainer._engine import programs
from gp_explainer._engine.controls import Interval
from gp_explainer._engine.model import Columns
from gp_explainer._engine.programs import Program
from gp_explainer.labs.shared.common import Array
from gp_explainer.labs.shared.workbench import GIVEN

Function = Callable[..., Any]
Inputs = Callable[[np.random.Generator], dict[str, Any]]


class Slip(NamedTuple):
    """A usual mistake, as the change to the solution that makes it."""

    right: str
    wrong: str
    reply: str


@dataclass(frozen=True, kw_only=True)
class Figure:
    trace: Callable[[Function], tuple[Array, Array]]
    """The x and y that a function gives, whether it is the reader's or the solution."""
    y_axis: Interval
    x_label: str = "Input x"
    y_label: str = "Output f(x)"
    x_axis: Interval = (-5, 5)
    dots: bool = False
    """Whether the trace is of points rather than a curve."""
    context: Callable[[], Mapping[str, Columns]] = dict
    """Any of the sources `points`, `posterior` and `truth`, to draw behind it."""


@dataclass(frozen=True, kw_only=True)
class Exercise:
    title: str
    statement: str
    """Text, with `code` and $TeX$ marked as in Markdown. So are the hints."""
    heading: str
    """The line `def …:`, and the comments below it."""
    body: str
    """The rest of the solution."""
    inputs: Inputs
    """Random arguments, by name."""
    short_inputs: Inputs | None = None
    """For the notebook, which has to write them out, if `inputs` are long."""
    figure: Figure
    hints: Sequence[str] = ()
    slips: Sequence[Slip] = field(default_factory=tuple)
    runner: Callable[..., Program] = programs.run_own
    """Runs the solution. One that comes from a page needs `programs.run_typed`."""

    @property
    def name(self) -> str:
        return self.heading.removeprefix("def ").partition("(")[0]

    @property
    def starter(self) -> str:
        return f"{self.heading}    return ...\n"

    @property
    def solution(self) -> str:
        return self.heading + self.body

    def with_slip(self, slip: Slip) -> str:
        return self.heading + self.body.replace(slip.right, slip.wrong)

    def function_in(self, text: str) -> Function:
        found: Function = self.runner(text, **GIVEN).names[self.name]
        return found

    @cached_property
    def right(self) -> Function:
        return self.function_in(self.solution)
