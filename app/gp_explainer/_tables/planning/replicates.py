"""Runs that were made more than once, pooled."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from gp_explainer._tables import Array, counted
from gp_explainer._tables.planning.plan import Plan, Point
from gp_explainer._tables.reading import numerals


class Pooled(NamedTuple):
    """Each different point, with the mean and the number of its results."""

    points: list[Point]
    means: Array
    counts: Array
    noise: float | None
    """The standard deviation of a result about its point's mean. It needs a replicate."""

    @property
    def errors(self) -> Array:
        """The standard error of each mean."""
        return (self.noise or 0.0) / np.sqrt(self.counts)


def pool(plan: Plan) -> Pooled:
    places: dict[Point, int] = {}
    group = np.array([places.setdefault(plan.runs[i].x, len(places)) for i in plan.done], np.intp)
    counts = np.bincount(group).astype(float)
    means = np.bincount(group, plan.results) / counts
    noise = None
    if repeats := len(group) - len(places):
        noise = math.sqrt(np.sum((plan.results - means[group]) ** 2) / repeats)
    return Pooled(list(places), means, counts, noise)


def describe(pooled: Pooled) -> str:
    if pooled.noise is None:
        return ""
    repeated = counted(int(np.sum(pooled.counts > 1)), "setting")
    noise = numerals.write(pooled.noise, 2)
    return f"Replicates are pooled: at {repeated}, repeats have a standard deviation of {noise}."
