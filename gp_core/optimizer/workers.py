"""Calling the objective: here, one point at a time, or several at once in an executor."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from ..checks import whole


class Outcome(NamedTuple):
    """What f gave at x, or what it raised."""

    x: Any
    y: Any
    error: BaseException | None


class Workers:
    """`executor` is None, one of `concurrent.futures`, or a Dask client."""

    def __init__(self, f: Callable[[Any], Any], executor: Any, count: int | None) -> None:
        if not callable(f):
            raise TypeError(f"f must be a function, not {f!r}")
        if hasattr(executor, "get_executor"):
            # Unless told that f is impure, Dask answers a repeated point from memory.
            executor = executor.get_executor(pure=False)
        if executor is not None and not hasattr(executor, "submit"):
            raise TypeError(f"executor must be like ProcessPoolExecutor(), not {executor!r}")
        if count is None:
            count = 1 if executor is None else 4
        if whole("workers", count, least=1) > 1 and executor is None:
            raise ValueError("workers needs an executor, such as ProcessPoolExecutor(4)")
        self._f, self._executor, self._count = f, executor, count
        self._started: dict[Any, Any] = {}  # each point, by its future or else by None

    @property
    def pending(self) -> list[Any]:
        return list(self._started.values())

    def has_room(self) -> bool:
        return len(self._started) < self._count

    def start(self, x: Any) -> None:
        """f gets a copy of x, which it may change."""
        future = None if self._executor is None else self._executor.submit(self._f, x.copy())
        self._started[future] = x

    def wait(self) -> Outcome:
        """The outcome of the first call to end."""
        if self._executor is None:
            x = self._started.pop(None)
            try:
                return Outcome(x, self._f(x.copy()), None)
            except Exception as error:
                return Outcome(x, None, error)

        from concurrent import futures  # slow to import, and of no use in a browser

        futures.wait(self._started, return_when=futures.FIRST_COMPLETED)
        outcome = self._collect(next(future for future in self._started if future.done()))
        # A dead pool or a Ctrl-C is no failure of f at that point.
        if outcome.error and (
            isinstance(outcome.error, futures.BrokenExecutor)
            or not isinstance(outcome.error, Exception)
        ):
            raise outcome.error
        return outcome

    def cancel_waiting(self) -> None:
        """Withdraw the calls that have not begun. Dask does not say which those are."""
        if not type(self._executor).__module__.startswith("distributed."):
            self._cancel()

    def _cancel(self) -> None:
        for future in [future for future in self._started if future and future.cancel()]:
            del self._started[future]

    def abandon(self) -> list[Outcome]:
        """The outcomes of the calls that have ended. The others are left to the executor."""
        self._cancel()
        return [self._collect(future) for future in list(self._started) if future and future.done()]

    def _collect(self, future: Any) -> Outcome:
        x, error = self._started.pop(future), future.exception()
        return Outcome(x, None if error else future.result(), error)
