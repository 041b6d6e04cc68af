"""Finding the columns whose sum is the same in every row, as the shares of a mixture are."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from gp_explainer._tables import Array

ROUNDING = 0.015
"""By this share of their total, rounded shares may miss it."""
MIN_ROWS = 4


def _is_mixture(shares: Array) -> bool:
    if len(shares) < MIN_ROWS or shares.min() < 0:
        return False
    sums = shares.sum(axis=1)
    is_constant = np.abs(sums - np.median(sums)).max() <= ROUNDING * np.median(sums)
    # Otherwise any input that is large and steady would make a mixture with its neighbours.
    all_take_part = np.ptp(shares, axis=0).min() > 3 * np.ptp(sums)
    return bool(is_constant and all_take_part and len(np.unique(shares, axis=0)) >= MIN_ROWS)


def _groups(x: Array) -> Iterator[list[int]]:
    """Neighbouring columns, and then those that least squares weights most to give a constant."""
    count = x.shape[1]
    for size in range(2, count + 1):
        yield from (list(range(start, start + size)) for start in range(count - size + 1))
    if count > 2:
        weights = np.linalg.lstsq(x, np.ones(len(x)), rcond=None)[0]
        order = np.argsort(-weights, kind="stable").tolist()
        yield from (sorted(order[:size]) for size in range(2, count + 1))


def constant(x: Array) -> list[list[int]]:
    """The indices of each such group of columns. No column is in two."""
    found: list[list[int]] = []
    for group in _groups(x):
        is_new = not any(at in each for each in found for at in group)
        if is_new and _is_mixture(x[:, group]):
            found.append(group)
    return found
