"""Whether a column follows from others. A setting is chosen freely, so it does not."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from gp_explainer._tables import MAX_MAGNITUDE, Array, sums
from gp_explainer._tables.reading.columns import Column

CHANCE = 1e-3
"""A relation counts if free columns would show it less often than this."""
MIN_ROWS = 8
FIRST_ROWS = 6
"""A campaign starts with runs that are spread out. Only its later settings move together."""
EXPLAINED = 0.7
"""The share of its variance that makes a column predicted."""


def _sample(columns: Sequence[Column], limit: int = 1000) -> Array:
    """Some rows, each different, so that replicates do not count as evidence."""
    count, draws = len(columns[0].values), np.random.default_rng(0).random(limit)
    rows = np.arange(count) if count <= limit else np.r_[:FIRST_ROWS, (count * draws).astype(int)]
    x = np.column_stack([column.values[rows] for column in columns])
    x[~(np.abs(x) <= MAX_MAGNITUDE)] = np.nan
    return np.array([*{row.tobytes(): row for row in x}.values()])


def _follows(values: Array, levels: Array) -> bool:
    values, levels = (each[~np.isnan(values + levels)] for each in (values, levels))
    _, first, level = np.unique(levels, return_index=True, return_inverse=True)
    if (values != values[first][level]).any():
        return False
    shares = np.unique(values, return_counts=True)[1] / len(values)
    return bool((shares @ shares) ** (len(values) - len(first)) < CHANCE / 10)


def source(column: Column, others: Sequence[Column], free: Sequence[str] = ()) -> list[Column]:
    """The category or short list of numbers that has one value of the column for each level."""
    values, *levels = _sample([column, *others]).T
    for other, codes in sorted(zip(others, levels, strict=True), key=lambda p: -len(p[0].names)):
        if other.kind == "category" == column.kind:  # two names for one thing, even in replicates
            is_tied = _follows(column.values, other.values)
        else:
            is_list = other.name not in free and len(set(codes)) <= min(8, len(codes) / 5)
            is_short = other.kind == "category" or is_list
            is_tied = is_short and _follows(values, codes) and _follows(column.values, other.values)
        if is_tied:
            return [other]
    return []


def terms(column: Column, others: Sequence[Column]) -> list[Column]:
    """The columns of which it is the sum, or the product and quotient, to within rounding."""
    numbers = [each for each in (column, *others) if each.kind == "number"]
    x = _sample(numbers or [column], 200)
    x = x[~np.isnan(x).any(axis=1)]
    if column.kind != "number" or len(x) < max(MIN_ROWS, len(numbers) + 3):
        return []
    logs = np.log(np.where((x > 0).all(axis=0), x, 1))
    places = np.arange(1, len(numbers))
    neighbours = [(a < places) & (places <= b) for a, b in combinations(range(len(numbers)), 2)]
    for values, lowest in ((x - x.mean(axis=0), 0), (logs - logs.mean(axis=0), -1)):
        # A few odd rows can mislead least squares, so each run of neighbours is tried too.
        fitted = np.linalg.lstsq(values[:, 1:], values[:, 0], rcond=None)[0]
        tries = np.array([(abs(fitted - 1) < 0.2) + lowest * (abs(fitted + 1) < 0.2), *neighbours])
        errors = np.abs(values[:, 0] - tries @ values[:, 1:].T).mean(axis=1)
        if errors.min() < 0.03 * values[:, 0].std():
            return [numbers[1 + at] for at in np.flatnonzero(tries[errors.argmin()])]
    return []


def _features(columns: Sequence[Column], x: Array) -> tuple[Array, Array]:
    """Levels, lines, curves and products, with the log of the number of each one's kind."""
    lines, curves = [], []
    for column, values in zip(columns, x.T, strict=True):
        if column.kind == "category":
            lines += [1.0 * (values == level) for level in range(len(column.names))]
        elif np.fmax.reduce(values) > np.fmin.reduce(values):
            z = np.nan_to_num((values - np.nanmean(values)) / np.nanstd(values))
            lines.append(z)
            curves += [z**2, z**3, np.log(z - z.min() + 0.01), np.exp(-2 * z**2)]
    curves += [a * b for at, a in enumerate(lines[:30]) for b in lines[:at]]
    costs = [np.log(2 * len(kind)) for kind in (lines, curves) for _ in kind]
    return np.array([*lines, *curves]).reshape(-1, len(x)), np.array(costs)


def is_predicted(column: Column, others: Sequence[Column], share: float = EXPLAINED) -> bool:
    """By stepwise regression, in which each term must pay for having been picked among many."""
    x = _sample([column, *others], 300)
    x = x[~np.isnan(x[:, 0])]
    count = len(np.unique(x[:, 0]))  # a setting is used again and again, which proves nothing
    if column.kind != "number" or count < MIN_ROWS:
        return False
    features, costs = _features(others, x[:, 1:])
    features -= features.mean(axis=1, keepdims=True)
    left, paid = (x[:, 0] - x[:, 0].mean()) / (x[:, 0].std() or 1), -np.log(CHANCE)
    leverage = np.full(len(x), 1 / len(x))
    for step in range(min(count // 3, len(costs), 25)):
        features /= np.sqrt((features**2).sum(axis=1, keepdims=True) + 1e-9)
        unexplained = np.maximum(left @ left - (features @ left) ** 2, 1e-9) / len(x)
        evidence = -(count - 2 - step) / 2 * np.log(unexplained) - costs
        best = evidence.argmax()
        if evidence[best] < paid - 15:  # further terms would not make that up
            break
        left = left - features[best] * (features[best] @ left)
        leverage += features[best] ** 2
        errors = (left / np.maximum(1 - leverage, 1e-9)) ** 2  # each row's, were it left out
        if evidence[best] > paid and max(errors.mean(), errors[:FIRST_ROWS].mean()) < 1 - share:
            return True
        paid += costs[best]
        features -= np.outer(features @ features[best], features[best])
    return False


def mixtures(columns: Sequence[Column]) -> list[list[Column]]:
    """The groups with a constant sum. Their parts are settings, since the planner keeps it."""
    numbers = [each for each in columns if each.kind == "number"]
    x = _sample(numbers, 200) if numbers else np.empty((0, 0))
    return [[numbers[at] for at in group] for group in sums.constant(x[~np.isnan(x).any(axis=1)])]


def predicted(columns: Sequence[Column], known: set[str], is_export: bool) -> list[Column]:
    """Those that the rest predict, from the last back."""
    numbers, groups = [each for each in columns if each.kind == "number"], mixtures(columns)
    found: list[Column] = []
    # The planner wrote an export's inputs, but a second result may have been put in at their end.
    for column in reversed(numbers[-1:] if is_export else numbers):
        own = next((group for group in groups if column in group), [column])
        others = [each for each in columns if each not in own + found]
        share = 0.9 if is_export or column is columns[0] else EXPLAINED  # seldom results
        if column.name not in known and is_predicted(column, others, share):
            found.append(column)
    return found
