"""Inputs that sum to a constant: finding them in a table, and reading them from a text."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from gp_explainer._tables import Array, TableError, listed, quoted, sums
from gp_explainer._tables.planning.plan import Plan, Total
from gp_explainer._tables.reading import points


def _simplest_total(totals: Array) -> float:
    """The number with the fewest digits among those that the rows' sums span, or nearly."""
    middle = float(np.median(totals))
    slack = max(float(np.ptp(totals)), 1e-9 * middle)
    rounded = (float(f"{middle:.{digits}g}") for digits in range(1, 12))
    return next(each for each in rounded if abs(each - middle) <= slack)


def find(names: Sequence[str], x: Array) -> tuple[Total, ...]:
    """The groups of these columns whose sum is the same in every row."""
    return tuple(
        Total(tuple(names[at] for at in group), _simplest_total(x[:, group].sum(axis=1)))
        for group in sums.constant(x)
    )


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
