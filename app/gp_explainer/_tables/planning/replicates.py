"""Runs that were made more than once."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from gp_explainer._tables import counted
from gp_explainer._tables.planning.columns import Point
from gp_explainer._tables.planning.plan import Plan
from gp_explainer._tables.reading import numerals


def _repeats(plan: Plan, result: int) -> list[list[float]]:
    """The values of one result, at each point that has several."""
    values: dict[Point, list[float]] = defaultdict(list)
    for run in (plan.runs[at] for at in plan.done):
        if (value := run.y[result]) is not None:
            values[run.x].append(value)
    return [each for each in values.values() if len(each) > 1]


def noise(plan: Plan, result: int) -> float | None:
    """The standard deviation of a value about its point's mean. It needs a replicate."""
    groups = _repeats(plan, result)
    squares = sum(len(each) * float(np.var(each)) for each in groups)
    return math.sqrt(squares / sum(len(each) - 1 for each in groups)) if groups else None


def describe(plan: Plan) -> Iterator[str]:
    for at in plan.modelled:
        if (spread := noise(plan, at)) is not None:
            where, name = counted(len(_repeats(plan, at)), "setting"), plan.results[at].name
            deviation = numerals.write(spread, 2)
            yield f"At {where}, repeats of {name} have a standard deviation of {deviation}."
