"""A plan from a table of past runs, with a guess at the values that each input can take."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from gp_explainer._tables import Array, TableError, quoted
from gp_explainer._tables.planning import mixtures
from gp_explainer._tables.planning.plan import MAX_PAST_RUNS, Input, Plan, Point, Run
from gp_explainer._tables.reading import categories, points, roles
from gp_explainer._tables.reading.columns import Column
from gp_explainer._tables.reading.dataset import Dataset
from gp_explainer._tables.reading.reader import Table
from gp_explainer._tables.reading.roles import Choice

MAX_UNMEASURED = 16
"""More rows than this without a result are gaps in a table, rather than runs under way."""
FEW_LEVELS = 8
ROWS_PER_LEVEL = 5
"""Numbers are taken for a list of levels if they are so few, and are used so often on average."""


def _decoded(columns: Sequence[Column], x: Array) -> list[Point]:
    return [
        tuple(c.write(v) if c.kind == "category" else v for c, v in zip(columns, row, strict=True))
        for row in x.tolist()
    ]


def _as_range(name: str, values: Array) -> Input:
    scale = "linear" if (values % 1).any() else "integer"
    return Input(name, float(values.min()), float(values.max()), scale)


def _guess(column: Column, values: Array, may_list: bool) -> Input:
    if column.kind == "category":
        return Input(column.name, scale="category", values=column.names)
    levels = np.unique(values)
    if may_list and 1 < len(levels) <= min(FEW_LEVELS, len(values) / ROWS_PER_LEVEL):
        return Input(column.name, scale="levels", values=tuple(levels.tolist()))
    return _as_range(column.name, values)


def _inputs(columns: Sequence[Column], x: Array, summed: set[str]) -> tuple[Input, ...]:
    guessed = [_guess(c, x[:, at], c.name not in summed) for at, c in enumerate(columns)]
    # Once every combination of the levels has been tried, only what lies between them is new.
    if 0 < math.prod(len(each.values) for each in guessed) <= len(np.unique(x, axis=0)):
        guessed = [_guess(c, x[:, at], may_list=False) for at, c in enumerate(columns)]
    return tuple(guessed)


def from_dataset(data: Dataset) -> Plan:
    """A table's rows as runs, with each input bounded by the values that it has had.

    A row that lacks only its result is a run that awaits it.
    """
    for column in data.inputs:
        if column.kind == "date":
            raise TableError(
                f"{quoted(column.name)} holds dates, and a plan's inputs must be numbers that "
                "you can set, or categories. Choose other inputs."
            )
    awaited = data.unmeasured if len(data.unmeasured) <= MAX_UNMEASURED else data.x[:0]
    x = np.vstack([data.x, data.failed, awaited])
    if not len(x) or len(x) - len(awaited) > MAX_PAST_RUNS:
        raise TableError(f"A plan starts from 1 to {MAX_PAST_RUNS:,} rows, not {len(x):,}.")
    runs = [
        *map(Run, _decoded(data.inputs, data.x), data.y.tolist()),
        *(Run(point, failed=True) for point in _decoded(data.inputs, data.failed)),
        *map(Run, _decoded(data.inputs, awaited)),
    ]
    sums = mixtures.find([data.inputs[at].name for at in data.numbers], x[:, data.numbers])
    inputs = _inputs(data.inputs, x, {name for each in sums for name in each.inputs})
    return Plan(inputs, data.output.name, runs=tuple(runs), sums=sums)


def inputs_with(pool: Table, table: Table, choice: Choice) -> tuple[str, ...]:
    """The table's inputs, and those columns that only the candidates show to be inputs.

    In a few runs, a category may differ in every row, and a number in none.
    """
    guessed, names = roles.choose(table, choice), []
    for column in table.columns:
        twin = points.matching(pool, column.name)
        is_free = column.name in guessed.unused
        varies_there = twin is not None and not roles.why_no_input(twin, planning=True)
        if column.name in [each.name for each in guessed.inputs] or (is_free and varies_there):
            names.append(column.name)
    return tuple(names)


def _widened(side: Input, column: Column) -> Input:
    if side.is_category:
        return replace(side, values=categories.in_order([*side.values, *column.names]))
    wide = _as_range(side.name, np.append(column.values, [side.low, side.high]))
    if side.scale == "log" or (side.scale == "linear" and wide.scale == "integer"):
        return replace(wide, scale=side.scale)
    return wide


def with_candidates(plan: Plan, table: Table) -> Plan:
    """Only that table's rows may be suggested. The bounds grow to hold them."""
    columns = [
        points.column_of(table, each.name, "category" if each.is_category else "number")
        for each in plan.inputs
    ]
    pool = _decoded(columns, np.column_stack([column.values for column in columns]))
    inputs = tuple(map(_widened, plan.inputs, columns))
    return replace(plan, inputs=inputs, candidates=tuple(dict.fromkeys(pool)))


def doubts(data: Dataset) -> Iterator[str]:
    """Inputs that follow the output so closely that they may be results themselves."""
    if len(data.inputs) < 2 or len(data.y) < 6 or not np.ptp(data.y):
        return
    for at in data.numbers:
        values = data.x[:, at]
        is_measured = len(np.unique(values)) > 0.7 * len(values) and (values % 1).any()
        if is_measured and abs(np.corrcoef(values, data.y)[0, 1]) > 0.95:
            name, output = quoted(data.inputs[at].name), quoted(data.output.name)
            yield f"{name} follows {output} so closely that it looks like a result."
