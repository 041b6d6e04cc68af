"""Which runs are best, by values with a row for each run and a column for each result."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gp_core import pareto
from gp_explainer._tables import Array
from gp_explainer._tables.planning.columns import Result

Mask = NDArray[np.bool_]


def is_within(results: Sequence[Result], values: Array) -> Mask:
    """Whether each run is known to meet every limit."""
    met = [each.allows(values[:, at]) for at, each in enumerate(results) if each.is_limited]
    return np.asarray(np.all([np.ones(len(values), bool), *met], axis=0))


def misses_a_limit(results: Sequence[Result], values: Array) -> Mask:
    """Whether each run is known not to."""
    met = [each.allows(values[:, at]) for at, each in enumerate(results)]
    return np.asarray(np.any(~np.transpose(met) & ~np.isnan(values), axis=1))


def records(losses: Array) -> Any:
    """At each place, the place of the least loss up to there."""
    is_record = losses <= np.minimum.accumulate(losses)
    return np.maximum.accumulate(is_record * np.arange(len(losses)))


def best_so_far(
    results: Sequence[Result], goal: int, numbers: Array, values: Array
) -> tuple[Array, Array]:
    """The numbers of the runs within the limits, in order, and the best value up to each."""
    counts = (
        is_within(results, values) & ~np.isnan(values[:, goal]) & (results[goal].goal is not None)
    )
    rows = np.flatnonzero(counts)[np.argsort(numbers[counts], kind="stable")]
    return numbers[rows], values[rows, goal][records(results[goal].loss(values[rows, goal]))]


def front(results: Sequence[Result], values: Array, is_allowed: Any = True) -> list[int]:
    """The rows that meet the limits and that no other beats, in the first goal's order."""
    goals = [at for at, each in enumerate(results) if each.goal is not None]
    is_whole = ~np.isnan(values[:, goals]).any(axis=1)
    rows = np.flatnonzero(is_within(results, values) & is_whole & is_allowed)
    if not goals or not len(rows):
        return []
    losses = np.column_stack([results[at].loss(values[rows, at]) for at in goals])
    order = np.argsort(losses[:, 0], kind="stable")
    return [int(rows[place]) for place in order[pareto.is_on_front(losses)[order]]]
