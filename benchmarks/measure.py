"""Timing, peak memory, and a figure with the target that it is held to."""

from __future__ import annotations

import time
import tracemalloc
from collections.abc import Callable
from statistics import median
from typing import Any, Literal, NamedTuple


class Row(NamedTuple):
    label: str
    value: float
    relation: Literal[">=", "<="]
    target: float | None
    """None for a figure that is only reported."""
    detail: str

    @property
    def met(self) -> bool:
        if self.target is None:
            return True
        return self.value >= self.target if self.relation == ">=" else self.value <= self.target


def seconds(*tasks: Callable[[], object], rounds: int, burst: int = 1) -> list[float]:
    """Each task's median time. They take turns, so a slow spell of the machine hits them all."""
    times: list[list[float]] = [[] for _ in tasks]
    for _ in range(rounds):
        for task, record in zip(tasks, times, strict=True):
            for _ in range(burst):
                start = time.perf_counter()
                task()
                record.append(time.perf_counter() - start)
    return [median(record) for record in times]


def traced(task: Callable[[], Any]) -> tuple[Any, float]:
    """The task's result and its peak allocation in MB, NumPy's arrays included."""
    tracemalloc.start()
    try:
        return task(), tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
