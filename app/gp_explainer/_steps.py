"""Long work as a generator, and the ways to relay its progress.

The work pauses often, yields the share done so far, and returns its result:

    def total(numbers: list[float]) -> Steps[float]:
        result = 0.0
        for index, number in enumerate(numbers):
            result += number
            yield index / len(numbers)
        return result

A command runs it with `finish`, longer work includes it with `portion`, and a lab hands it to the
engine with `as_task`.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Generator, Iterator
from typing import Any, Generic, TypeVar

from gp_core import GP
from gp_core.checks import Array
from gp_core.fitting import Fit, Progress, fit_steps
from gp_explainer._engine.controls import Changes, InputError, State
from gp_explainer._engine.model import Task, TaskUpdate

T = TypeVar("T")
Y = TypeVar("Y")
Z = TypeVar("Z")

Steps = Generator[float, None, T]
"""Long work that yields the share done, from 0 to 1, and returns a `T`."""


class Relay(Generic[Y, T]):
    """A generator for a `for` loop, which would otherwise discard what it returns.

    Once the loop has run to its end, that value is in `result`.
    """

    result: T

    def __init__(self, steps: Generator[Y, None, T]) -> None:
        self._steps = steps

    def __iter__(self) -> Iterator[Y]:
        self.result = yield from self._steps


def finish(steps: Generator[Y, None, T]) -> T:
    """Run the work to its end, and return its result."""
    relay = Relay(steps)
    for _ in relay:
        pass
    return relay.result


def map_yields(steps: Generator[Y, None, T], convert: Callable[[Y], Z]) -> Generator[Z, object, T]:
    """The same work and result, with each yielded value converted."""
    relay = Relay(steps)
    for value in relay:
        yield convert(value)
    return relay.result


def portion(steps: Steps[T], start: float, end: float) -> Steps[T]:
    """The same work, as the part of a longer job that lies between two shares."""
    return map_yields(steps, lambda share: start + (end - start) * share)


def evaluations_per_step(rows: int, rows_per_step: int) -> int:
    """How often a fit may evaluate its likelihood between pauses: less, the more rows it has."""
    return max(1, min(12, rows_per_step // max(rows, 1)))


def fit_in_steps(gp: GP, x: Array, y: Array, **options: Any) -> Steps[Fit]:
    """`gp_core.fit`, pausing often enough to keep a page responsive."""
    return as_shares(fit_steps(gp, x, y, evaluations=evaluations_per_step(len(y), 400), **options))


def as_shares(climbs: Generator[Progress, None, T]) -> Steps[T]:
    """No climb's length is known in advance, and a fit may add climbs, so the share is a guess."""
    relay = Relay(climbs)
    climb, pauses, share = 0, 0, 0.0
    for now in relay:
        pauses = pauses + 1 if now.start == climb else 1
        climb = now.start
        share = max(share, (climb + pauses / (pauses + 3)) / now.starts)
        yield min(share, 0.99)
    return relay.result


def as_task(steps: Steps[Changes]) -> Task:
    """A lab's task that reports the work's progress, and then makes the changes it returns."""
    # The engine ends a task at a share of 1, so only the last update may have that.
    changes = yield from map_yields(steps, lambda share: TaskUpdate(min(share, 0.99)))
    yield TaskUpdate(1, changes)


def cancel_on_change(task: Task, state: State, names: Collection[str], message: str) -> Task:
    """The same task, which stops with `message` once a named control differs from `state`."""
    try:
        update = next(task)
        while True:
            current = yield update
            if any(current[name] != state[name] for name in names):
                raise InputError(message)
            update = task.send(current)
    except StopIteration:
        return
