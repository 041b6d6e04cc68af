"""The inputs and the output that were chosen from a table, in its complete rows."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from gp_explainer._tables import (
    MAX_INPUTS,
    MAX_MAGNITUDE,
    Array,
    TableError,
    counted,
    listed,
    printable,
    quoted,
)
from gp_explainer._tables.columns import Column
from gp_explainer._tables.reader import Table

MIN_ROWS = 3


@lru_cache(maxsize=4)
def shuffled(count: int) -> NDArray[np.intp]:
    """A fixed random order. It is made from doubles, which every machine draws alike."""
    return np.argsort(np.random.default_rng(0).random(count), kind="stable")


@dataclass(frozen=True, eq=False)
class Dataset:
    inputs: Sequence[Column]
    output: Column
    x: Array
    """(n, d), in the table's units."""
    y: Array
    left_out: Sequence[int]
    """The numbers of the rows with a missing value."""
    notes: Sequence[str]
    unmeasured: Array
    """The inputs of those left-out rows that lack only their output."""

    @cached_property
    def key(self) -> str:
        """The same for the same numbers, on any machine."""
        return hashlib.sha256(self.x.tobytes() + self.y.tobytes()).hexdigest()[:16]

    @cached_property
    def low(self) -> Array:
        return np.asarray(self.x.min(axis=0))

    @cached_property
    def span(self) -> Array:
        return np.asarray(np.ptp(self.x, axis=0))

    def unit(self, x: Array) -> Array:
        """What the model sees: each input scaled so that the table's rows run from 0 to 1."""
        return (x - self.low) / self.span

    def sample(self, limit: int) -> NDArray[np.intp] | slice:
        """An index for all the rows, or for so many of them, the same each time."""
        count = len(self.y)
        return slice(None) if count <= limit else np.sort(shuffled(count)[:limit])

    def check_fittable(self) -> None:
        if len(self.y) < MIN_ROWS:
            complete = counted(len(self.y), "complete row")
            raise TableError(f"The table has {complete}, and a fit needs {MIN_ROWS}.")
        spans = [*self.span, np.ptp(self.y)]
        for column, span in zip([*self.inputs, self.output], spans, strict=True):
            if span < 1 / MAX_MAGNITUDE:
                raise TableError(f"{quoted(column.name)} never changes. Choose another column.")


def _named(table: Table, name: str) -> Column:
    """By its name, in any case, or by its place from 1."""
    names = [column.name for column in table.columns]
    folded, wanted = [each.casefold() for each in names], printable(name)
    if wanted in names:
        column = table.columns[names.index(wanted)]
    elif folded.count(wanted.casefold()) == 1:
        column = table.columns[folded.index(wanted.casefold())]
    elif wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        column = table.columns[int(wanted) - 1]
    else:
        known = listed([quoted(each) for each in names], 20)
        raise TableError(f"There is no column {quoted(name)}. The columns are {known}.")
    if column.kind == "text":
        raise TableError(f"{quoted(column.name)} holds text, not numbers or dates.")
    return column


def _varies(column: Column) -> bool:
    return bool(column.problem or np.fmax.reduce(column.values) > np.fmin.reduce(column.values))


def _counts_rows(column: Column) -> bool:
    """Such as the index that pandas and R write, or a column of run numbers."""
    label = column.name.casefold().rstrip(".") in ("column 1", "id", "index", "run", "no", "#")
    return label and column.values[0] in (0, 1) and bool((np.diff(column.values) == 1).all())


def choose(
    table: Table, x: Sequence[str] | None = None, y: str | None = None
) -> tuple[list[Column], Column]:
    """By default the last column of numbers is the output, and the first six others the inputs."""
    inputs = [_named(table, name) for name in x or ()]
    numeric = [c for c in table.columns if c.kind == "number" and c not in inputs]
    if y is None and not numeric:
        raise TableError("No column of numbers is left to be the output.")
    output = numeric[-1] if y is None else _named(table, y)
    if x is None:
        inputs = [c for c in table.columns if c.kind != "text" and c is not output]
        inputs = [c for c in inputs if _varies(c)] or inputs
        inputs = ([c for c in inputs if not _counts_rows(c)] or inputs)[:MAX_INPUTS]
    return inputs, output


def select(table: Table, x: Sequence[str] | None = None, y: str | None = None) -> Dataset:
    inputs, output = choose(table, x, y)
    used = [*inputs, output]
    if output.kind == "date":
        raise TableError(f"The output must be a number, and {quoted(output.name)} holds dates.")
    if not inputs:
        texts = [column for column in table.columns if column.kind == "text"]
        found = (
            f" {quoted(texts[0].name)} holds text: {quoted(texts[0].first[0])}." if texts else ""
        )
        raise TableError(f"Besides {quoted(output.name)}, a column is needed as an input.{found}")
    if len(inputs) > MAX_INPUTS:
        raise TableError(f"Choose up to {MAX_INPUTS} inputs, not {len(inputs)}.")
    for column in used:
        if used.count(column) > 1:
            raise TableError(f"{quoted(column.name)} is chosen twice.")
        if column.problem:
            raise column.problem.with_traceback(None)
    values = np.column_stack([column.values for column in used])
    complete = ~np.isnan(values).any(axis=1)
    left_out = [table.rows[at] for at in np.flatnonzero(~complete).tolist()]
    notes = list(table.notes)
    if unused := [quoted(column.name) for column in table.columns if column not in used]:
        notes.append(f"Not used: {listed(unused)}.")
    if left_out:
        some = listed(left_out)
        notes.append(f"Left out for a missing value: {counted(len(left_out), 'row')} (at {some}).")
    settings, results = values[:, :-1], values[:, -1]
    unmeasured = settings[~complete & ~np.isnan(settings).any(axis=1)]
    return Dataset(
        inputs, output, settings[complete], results[complete], left_out, notes, unmeasured
    )
