"""Inputs that sum to a constant: finding them in a table, and reading them from a text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from gp_explainer._tables import Array, TableError, listed, quoted
from gp_explainer._tables.planning.plan import Plan, Total
from gp_explainer._tables.reading import points

ROUNDING = 0.015
"""By this share of their total, rounded shares may miss it."""
MIN_ROWS = 4


def _simplest_total(sums: Array) -> float:
    """The number with the fewest digits among those that the rows' sums span, or nearly."""
    middle = float(np.median(sums))
    slack = max(float(np.ptp(sums)), 1e-9 * middle)
    rounded = (float(f"{middle:.{digits}g}") for digits in range(1, 12))
    return next(each for each in rounded if abs(each - middle) <= slack)


def _is_mixture(shares: Array) -> bool:
    sums = shares.sum(axis=1)
    is_constant = np.abs(sums - np.median(sums)).max() <= ROUNDING * np.median(sums)
    # Otherwise any input that is large and steady would make a mixture with its neighbours.
    all_take_part = np.ptp(shares, axis=0).min() > 3 * np.ptp(sums)
    has_rows = len(np.unique(shares, axis=0)) >= MIN_ROWS
    return bool(is_constant and all_take_part and has_rows and shares.min() >= 0)


def _groups(x: Array) -> Iterator[list[int]]:
    """Neighbouring columns, and then those that least squares weights most to give a constant."""
    count = x.shape[1]
    for size in range(2, count + 1):
        yield from (list(range(start, start + size)) for start in range(count - size + 1))
    if count > 2:
        weights = np.linalg.lstsq(x, np.ones(len(x)), rcond=None)[0]
        order = np.argsort(-weights, kind="stable").tolist()
        yield from (sorted(order[:size]) for size in range(2, count + 1))


def find(names: Sequence[str], x: Array) -> tuple[Total, ...]:
    """The groups of these columns whose sum is the same in every row."""
    found: list[Total] = []
    for group in _groups(x):
        members = tuple(names[at] for at in group)
        is_new = not any(name in each.inputs for each in found for name in members)
        if is_new and _is_mixture(x[:, group]):
            found.append(Total(members, _simplest_total(x[:, group].sum(axis=1))))
    return tuple(found)


def read(text: str, plan: Plan) -> Total:
    """Read a sum such as `A,B,C=100`. A name may itself hold commas."""
    left, _, right = text.rpartition("=")
    total = points.typed_number(right, "The sum") if left else None
    if total is None:
        raise TableError(f"A sum is written as A,B,C=100, not as {quoted(text)}.")
    known = [each.name.casefold() for each in plan.inputs]
    pieces, names = left.split(","), []
    while pieces:
        joined = {n: ",".join(pieces[:n]).strip() for n in range(len(pieces), 0, -1)}
        count = next((n for n, name in joined.items() if name.casefold() in known), 1)
        names.append(plan.input_named(joined[count]).name)
        del pieces[:count]
    return Total(tuple(names), total)


def write(each: Total) -> str:
    return f"{', '.join(each.inputs)} = {each.total:.12g}"


def describe(each: Total) -> str:
    return f"{listed([quoted(name) for name in each.inputs], 20)} sum to {each.total:.12g}"
