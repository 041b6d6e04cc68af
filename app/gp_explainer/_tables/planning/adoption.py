"""A plan from a table of past runs, with a guess at the values that each input can take."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gp_explainer._tables import MAX_INPUTS, Array, TableError, quoted, sums
from gp_explainer._tables.choosing import dependence, roles, settings, unusable
from gp_explainer._tables.choosing.dataset import Dataset
from gp_explainer._tables.choosing.roles import Choice
from gp_explainer._tables.planning.columns import Input, Point, Result, Value
from gp_explainer._tables.planning.plan import MAX_PAST_RUNS, MAX_RUN_NUMBER, MAX_WAITING, Plan, Run
from gp_explainer._tables.planning.rules import Total
from gp_explainer._tables.reading import categories, points
from gp_explainer._tables.reading.columns import Column
from gp_explainer._tables.reading.reader import Table

MAX_UNMEASURED = 16
"""More rows than this without a result are gaps in a table, rather than runs under way."""
FEW_LEVELS = 8
ROWS_PER_LEVEL = 5
"""Numbers are taken for a list of levels if they are so few, and are used so often on average."""


def _value(column: Column, value: float) -> Value | None:
    if math.isnan(value):
        return None
    return column.write(value) if column.kind == "category" else value


def _decoded(columns: Sequence[Column], x: Array) -> list[Point]:
    return [tuple(map(_value, columns, row)) for row in x.tolist()]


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


def _ties(data: Dataset) -> dict[Column, Column]:
    """Each column that was left out and follows from one input, with that input."""
    ties = {}
    unused = [c for c in data.table.columns if c.name in data.unused and len(c.names) > 1]
    for column in unused[: 2 * MAX_INPUTS]:
        tied = column.as_category() if column.kind == "text" else column
        for source in dependence.source(tied, data.inputs):
            ties[tied] = source
    return ties


def implied(data: Dataset, point: Point) -> dict[str, Value | None]:
    """The values that go with a point's levels in the table, such as a solvent's formula."""
    found = {}
    for tied, source in _ties(data).items():
        level = point[data.inputs.index(source)]
        pairs = _decoded([source, tied], np.column_stack([source.values, tied.values]))
        found[tied.name] = next((v for at, v in pairs if at == level and v is not None), None)
    return found


def _simplest_total(totals: Array) -> float:
    """The number with the fewest digits among those that the rows' sums span, or nearly."""
    middle = float(np.median(totals))
    slack = max(float(np.ptp(totals)), 1e-9 * middle)
    rounded = (float(f"{middle:.{digits}g}") for digits in range(1, 12))
    return next(each for each in rounded if abs(each - middle) <= slack)


def _sums(names: Sequence[str], x: Array) -> tuple[Total, ...]:
    """The groups of these columns whose sum is the same in every row."""
    return tuple(
        Total(tuple(names[at] for at in group), _simplest_total(x[:, group].sum(axis=1)))
        for group in sums.constant(x)
    )


def _inputs(data: Dataset, x: Array, tried: Array, summed: set[str]) -> tuple[Input, ...]:
    """`x` has every row of the table, also those that have yet to be tried."""
    guessed = [_guess(c, x[:, at], c.name not in summed) for at, c in enumerate(data.inputs)]
    # Once every combination of the levels has been tried, only what lies between them is new.
    if 0 < math.prod(len(each.values) for each in guessed) <= len(np.unique(tried, axis=0)):
        sources = _ties(data).values()
        guessed = [_guess(c, x[:, at], c in sources) for at, c in enumerate(data.inputs)]
    return tuple(guessed)


def _run_numbers(data: Dataset) -> list[int | None]:
    """Each row's number in the table's own column of them, or else its place."""
    columns = [c for c in data.table.columns if c.name in data.unused and unusable.numbers_runs(c)]
    for column in sorted(columns, key=lambda each: each.name != "run"):
        if np.nanmin(column.values) >= 0 and np.nanmax(column.values) <= MAX_RUN_NUMBER / 10:
            return [None if math.isnan(n) else int(n) for n in column.values.tolist()]
    return list(range(1, len(data.table.rows) + 1))


def from_dataset(data: Dataset) -> Plan:
    """A table's rows as runs, with each input bounded by the values that it has had.

    A row that lacks only its results is a run that awaits them. No result has a goal yet.
    """
    for column in data.inputs:
        if column.kind == "date":
            raise TableError(
                f"{quoted(column.name)} holds dates, and a plan's inputs must be numbers that "
                "you can set, or categories. Choose other inputs."
            )
    outputs = [data.output, *data.other_results]
    x, y = (np.column_stack([c.values for c in each]) for each in (data.inputs, outputs))
    has_failed = np.isin(np.arange(len(y)), [at for column in outputs for at in column.failed])
    failed, is_set = has_failed & np.isnan(y[:, 0]), ~np.isnan(x).any(axis=1)
    made = failed | ~np.isnan(y).all(axis=1)
    awaited = is_set & ~made
    is_export = [column.name for column in data.table.columns[-2:]] == ["reason", "run"]
    kept = (
        made | awaited if awaited.sum() <= (MAX_WAITING if is_export else MAX_UNMEASURED) else made
    )
    if made.sum() > MAX_PAST_RUNS or not (kept & is_set).any():
        count = made.sum() if (kept & is_set).any() else 0
        raise TableError(f"A plan starts from 1 to {MAX_PAST_RUNS:,} rows, not {count:,}.")
    numbers = _run_numbers(data)
    runs = tuple(
        Run(point, _decoded(outputs, y[[at]])[0], "", bool(failed[at]), numbers[at])
        for at, point in zip(np.flatnonzero(kept), _decoded(data.inputs, x[kept]), strict=True)
    )
    x, tried = x[is_set], x[kept & is_set]
    totals = _sums([data.inputs[at].name for at in data.numbers], x[:, data.numbers])
    inputs = _inputs(data, x, tried, {name for each in totals for name in each.inputs})
    last = max(number or 0 for number in numbers)
    results = tuple(Result(c.name, percent=any("%" in cell for cell in c.first)) for c in outputs)
    return Plan(inputs, results, runs=runs, rules=totals, last_number=last)


def free_among(pool: Table, table: Table, choice: Choice) -> list[str]:
    """The columns that the candidates show to be inputs.

    In a few runs, a category may differ in every row, and a number in none, or follow another.
    """
    guessed, names = roles.choose(table, choice), []
    for column in table.columns:
        twin = points.matching(pool, column.name)
        is_input = column.name not in (*guessed.unused, *guessed.doubts, guessed.output.name)
        is_tied = guessed.unused.get(column.name, "").startswith(settings.FOLLOWS)
        may_be_free = is_input or is_tied or unusable.why_no_input(column, table, planning=True)
        if may_be_free and twin and not unusable.why_no_input(twin, pool, planning=True):
            names.append(column.name)
    return names


def _widened(side: Input, column: Column) -> Input:
    if side.is_category:
        return replace(side, values=categories.in_order([*side.values, *column.names]))
    wide = _as_range(side.name, np.append(column.values, [side.low, side.high]))
    if side.scale == "log" or (side.scale == "linear" and wide.scale == "integer"):
        return replace(wide, scale=side.scale)
    return wide


def _column_for(side: Input, table: Table) -> Column:
    """A category's levels are spelt as the plan spells them."""
    column = points.column_of(table, side.name, "category" if side.is_category else "number")
    if not side.is_category or column.levels is None:
        return column
    names = tuple(categories.spelt_as_in([*map(str, side.values)], n) for n in column.names)
    return replace(column, levels=column.levels._replace(names=names))


def with_candidates(plan: Plan, table: Table) -> Plan:
    """Only that table's rows may be suggested. The bounds grow to hold them."""
    columns = [_column_for(each, table) for each in plan.inputs]
    pool = _decoded(columns, np.column_stack([column.values for column in columns]))
    inputs = tuple(map(_widened, plan.inputs, columns))
    return replace(plan, inputs=inputs, candidates=tuple(dict.fromkeys(pool)))
