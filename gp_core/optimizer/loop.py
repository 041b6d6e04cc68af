"""The whole loop in one call: `minimize` asks, evaluates and tells until its budget is spent."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..checks import column_names, whole
from ..space import Bounds
from .ask_tell import NoPointsLeft, Optimizer
from .history import History
from .workers import Outcome, Workers


@dataclass(frozen=True, eq=False)
class Result:
    """The best point `x` and its value `y`, every evaluation, and the optimizer to go on with.

    With goals, `front` is the optimizer's. Then `x` and `y` are its first entry, which is the best
    in the first goal, or None if no run is within the limits.
    """

    x: Any
    y: Any
    xs: Any = field(repr=False)
    ys: Any = field(repr=False)
    optimizer: Optimizer = field(repr=False)
    failures: Any = field(default=(), repr=False)
    front: Any = field(default=(), repr=False)


class ObjectiveError(RuntimeError):
    """The objective raised, or gave no finite number. `result` holds the evaluations before it."""

    result: Result


def minimize(
    f: Callable[[Any], Any],
    bounds: Bounds,
    budget: int = 30,
    *,
    on_failure: str = "raise",
    callback: Callable[[Result], bool | None] | None = None,
    evaluated: tuple[Any, Any] | None = None,
    executor: Any = None,
    workers: int | None = None,
    **options: Any,
) -> Result:
    """Search for the least f(x) in `budget` calls of f. The other options are `Optimizer`'s.

    x has shape (d,), or is a dictionary if `bounds` is one. `evaluated` is (xs, ys) from earlier
    work. With `on_failure="skip"`, a call that raises or gives no finite number counts as a failed
    point. `callback` gets the result so far after each call, and stops the search by returning
    True. An `executor` runs up to `workers` calls at once, 4 by default. With `goals`, f returns
    a dictionary of results.

    Without goals, the last evaluation goes where the mean is best, as exploring can no longer pay.
    Whatever stops it early, Ctrl-C included, the exception's `result` holds the work so far.
    """
    optimizer = Optimizer(bounds, **options)
    budget = whole("budget", budget, least=1)
    if on_failure not in ("raise", "skip"):
        raise ValueError(f'on_failure must be "raise" or "skip", not {on_failure!r}')
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be a function, not {callback!r}")
    loop = _Loop(optimizer, Workers(f, executor, workers), on_failure == "skip", callback)
    if evaluated is not None:
        loop.tell_earlier(evaluated)
    try:
        loop.run(budget)
        return _result(optimizer)
    except BaseException as error:
        loop.keep_finished()
        vars(error)["result"] = _result(optimizer, observed=True)
        error.add_note(
            f"The {len(optimizer.ys)} evaluations so far are in this exception's .result."
        )
        raise


@dataclass
class _Loop:
    optimizer: Optimizer
    workers: Workers
    skip_failures: bool
    callback: Callable[[Result], bool | None] | None
    last_error: BaseException | None = None

    def run(self, budget: int) -> None:
        """Keep every worker busy, and tell each result as it comes."""
        optimizer, workers, stop_error = self.optimizer, self.workers, None
        while budget or workers.pending:
            while budget and workers.has_room():
                try:
                    workers.start(self._next_point(is_last=budget == 1))
                    budget -= 1
                except NoPointsLeft:
                    break  # a point that is running may be worth measuring again once it ends
            if not workers.pending:
                break
            try:
                self._record(workers.wait())
            except ObjectiveError as error:
                stop_error = stop_error or error
            if stop_error or self._asked_to_stop():
                # Evaluations are costly, so those that have begun are waited for and kept.
                budget, self.callback = 0, None
                workers.cancel_waiting()
        if stop_error:
            raise stop_error
        if not len(optimizer.ys):
            message = (
                f"f failed at all {len(optimizer.failures)} points, lately with {self.last_error!r}"
            )
            raise ObjectiveError(message) from self.last_error

    def tell_earlier(self, evaluated: Any) -> None:
        if not isinstance(evaluated, tuple | list) or len(evaluated) != 2:
            raise ValueError("evaluated must be (xs, ys): the earlier points, and their values")
        optimizer, (xs, ys) = self.optimizer, evaluated
        if not self.skip_failures:
            optimizer.tell(xs, ys)
            return
        rows = optimizer._read("evaluated", xs)
        values = optimizer._history.read(ys, len(rows))
        worked = np.isfinite(values) if values.ndim == 1 else np.isfinite(values).any(axis=1)
        optimizer.tell(
            optimizer._space.write(rows[worked]), optimizer._history.write(values[worked])
        )
        optimizer.tell_failure(optimizer._space.write(rows[~worked]))
        optimizer._columns = optimizer._columns or column_names(xs)

    def keep_finished(self) -> None:
        """Before giving up, tell the values that have come in, without waiting for more."""
        self.skip_failures = True
        for outcome in self.workers.abandon():
            if outcome.error is None:
                self._record(outcome)

    def _next_point(self, is_last: bool) -> Any:
        if is_last:
            return self.optimizer._ask_last(self.workers.pending)
        return self.optimizer.ask(pending=self.workers.pending)[0]

    def _record(self, outcome: Outcome) -> None:
        x, y, error = outcome
        if error is None:
            try:
                self.optimizer.tell(x, y)
                return
            except ValueError as refusal:  # y is no finite number
                error = refusal
        if not self.skip_failures:
            where = x.tolist() if isinstance(x, np.ndarray) else x
            raise ObjectiveError(f"f failed at x = {where}: {error!r}") from error
        self.optimizer.tell_failure(x)
        self.last_error = error

    def _asked_to_stop(self) -> bool:
        return self.callback is not None and bool(self.callback(_result(self.optimizer)))


def _result(optimizer: Optimizer, observed: bool = False) -> Result:
    """If `observed`, it goes by y alone. Fitting the model may be what was interrupted."""
    front = optimizer._front(observed)
    x, y = front[0] if front else _no_best(optimizer)
    return Result(x, y, optimizer.xs, optimizer.ys, optimizer, optimizer.failures, front)


def _no_best(optimizer: Optimizer) -> tuple[Any, Any]:
    space = optimizer._space
    if not isinstance(optimizer._history, History):
        return None, None
    if space.names:
        return dict.fromkeys(space.names, math.nan), math.nan
    return np.full(len(space), np.nan), math.nan
