"""What an exercise is made of."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from gp_explainer._engine import programs
from gp_explainer._engine.controls import Interval
from gp_explainer._engine.model import Columns
from gp_explainer.labs.shared.common import Array
from gp_explainer.labs.shared.workbench import GIVEN

Function = Callable[..., Any]
Inputs = Callable[[np.random.Generator], dict[str, Any]]


class Arguments(NamedTuple):
    values: Mapping[str, Any]
    in_place: int
    """How many are passed by position. The others go by name."""


class Trial(NamedTuple):
    inputs: Arguments
    answer: Array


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
    level: float | None = None
    """A height to rule across the plot."""


class Assignment(Protocol):
    """What the lab needs of an exercise, whether it is the course's or a teacher's."""

    @property
    def name(self) -> str: ...
    @property
    def starter(self) -> str: ...
    @property
    def solution(self) -> str: ...
    @property
    def figure(self) -> Figure: ...
    @property
    def right_trace(self) -> tuple[Array, Array]: ...
    @property
    def is_random(self) -> bool: ...

    def trials(self, rng: np.random.Generator, count: int) -> list[Trial]: ...

    def slipped(self) -> Iterable[tuple[Function, str]]:
        """Each usual mistake as a function, with the reply to it."""


@dataclass(frozen=True, kw_only=True)
class Exercise:
    """One of the course's."""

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
    is_random = True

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
        found: Function = programs.run_own(text, **GIVEN).names[self.name]
        return found

    @cached_property
    def right(self) -> Function:
        return self.function_in(self.solution)

    @cached_property
    def right_trace(self) -> tuple[Array, Array]:
        return self.figure.trace(self.right)

    def trials(self, rng: np.random.Generator, count: int) -> list[Trial]:
        drawn = [self.inputs(rng) for _ in range(count)]
        answers = (np.asarray(self.right(*deepcopy(each).values()), float) for each in drawn)
        return [Trial(Arguments(x, len(x)), y) for x, y in zip(drawn, answers, strict=True)]

    def slipped(self) -> Iterable[tuple[Function, str]]:
        return ((self.function_in(self.with_slip(slip)), slip.reply) for slip in self.slips)
