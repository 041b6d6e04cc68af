"""Cycles that a random sample of a series' rows would miss, and a sample that shows them."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from gp_core.cycles import Cycle, find_cycles
from gp_explainer._tables.choosing.dataset import Dataset, shuffled

SHORT = 1 / 50
"""As a share of the range. Rows drawn at random fall too far apart to follow a shorter cycle."""
_RUNS = 5


@lru_cache(maxsize=1)
def find(data: Dataset) -> list[Cycle]:
    """Nothing, or the strongest cycle that a sample would miss and then the strongest other one.

    The periods are shares of the input's range.
    """
    if not data.is_series:
        return []
    cycles = find_cycles(data.unit(data.x), data.y)
    for cycle in cycles:
        others = [other for other in cycles if other != cycle]
        # A sample shows a cycle only if it is not short, and is by far the strongest wave.
        has_rival = any(2 * other.amplitude > cycle.amplitude for other in others)
        if cycle.is_clear and (cycle.period < SHORT or has_rival):
            return [cycle, *others[:1]]
    return []


def needs_runs(data: Dataset) -> bool:
    return any(cycle.period < SHORT for cycle in find(data))


def rows_in_runs(data: Dataset, count: int) -> NDArray[np.intp]:
    """So many rows: half in a few runs of neighbours, and half at random.

    The runs tell the cycle and the noise from slower changes, and the others show those changes.
    """
    in_order, length = np.argsort(data.x[:, 0], kind="stable"), count // (2 * _RUNS)
    rows: list[int] = []
    for part in np.array_split(in_order, _RUNS):
        start = max(len(part) - length, 0) // 2
        rows += part[start : start + length].tolist()
    rows += shuffled(len(in_order))[:count].tolist()
    return np.sort(list(dict.fromkeys(rows))[:count])
