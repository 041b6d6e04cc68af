"""The whole loop in one call: `minimize` asks, evaluates and tells until its budget is spent."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..checks import Array, column_names, whole
from ..space import Bounds
from .ask_tell import NoPointsLeft, Optimizer
from .workers import Outcome, Workers


@dataclass(frozen=True, eq=False)
class Result:
    """The best point `x` and its value `y`, every evaluation, and the optimizer to go on with."""

    x: Any
    y: float
    xs: Any = field(repr=False)
    ys: Array = field(repr=False)
    optimizer: Optimizer = field(repr=False)
    failures: Any = field(default=(), repr=False)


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
    True. An `executor` runs up to `workers` calls at once, 4 by default.

    The last evaluation goes where the model's mean is best, as nothing is left to explore for.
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
        return _result(optimizer, *optimizer.best)
    except BaseException as error:
        loop.keep_finished()
        vars(error)["result"] = _result(optimizer, *_best_observed(optimizer))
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
        try:
            values = np.ravel(np.array(ys, dtype=float))
        except (TypeError, ValueError) as error:
            raise ValueError(f"evaluated must have a number or NaN for each y: {error}") from None
        if len(rows) != len(values):
            raise ValueError(f"evaluated has {len(rows)} points, but {len(values)} values")
        worked = np.isfinite(values)
        optimizer.tell(optimizer._space.write(rows[worked]), values[worked])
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
        if self.callback is None:
            return False
        optimizer = self.optimizer
        best = optimizer.best if len(optimizer.ys) else _best_observed(optimizer)
        return bool(self.callback(_result(optimizer, *best)))


def _best_observed(optimizer: Optimizer) -> tuple[Any, float]:
    """The best point by its y alone, or NaN. Fitting the model may be what was interrupted."""
    history, space = optimizer._history, optimizer._space
    if len(history.ys):
        x, y = history.best_of(history.ys)
        return space.write(x[None])[0], y
    if space.names:
        return dict.fromkeys(space.names, math.nan), math.nan
    return np.full(len(space), np.nan), math.nan


def _result(optimizer: Optimizer, x: Any, y: float) -> Result:
    return Result(x, y, optimizer.xs, optimizer.ys, optimizer, optimizer.failures)
