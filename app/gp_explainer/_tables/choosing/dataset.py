"""The inputs and the output that were chosen from a table, in its complete rows."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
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
    quoted,
)
from gp_explainer._tables.choosing import roles, unusable
from gp_explainer._tables.choosing.roles import Choice, Roles
from gp_explainer._tables.reading import categories
from gp_explainer._tables.reading.columns import Column
from gp_explainer._tables.reading.reader import Table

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
    """(n, d), in the table's units. A category is its level's place."""
    y: Array
    errors: Array
    """Each y's own standard deviation, or zeros."""
    left_out: Sequence[int]
    """The numbers of the rows with a missing value."""
    notes: Sequence[str]
    unused: dict[str, str]
    """The reason for each column that is left out."""
    doubts: dict[str, str]
    """Why a column's role is only a guess."""
    asked: Array
    """The inputs of the rows whose output is an empty cell. They are predicted."""
    table: Table
    transform: str = "auto"
    other_results: Sequence[Column] = ()
    """Those that a plan is to have besides the output."""
    logarithmic: tuple[int, ...] = ()
    """The indices of the inputs that a plan has on a logarithmic scale."""
    noisy: bool = True
    """False for a plan whose results are exact."""
    whole: Dataset | None = None
    """What this is a part of. Its inputs are scaled as they are there."""

    @cached_property
    def key(self) -> str:
        """A hash of the numbers, the same on any machine, by which stored fits are found."""
        content = self.x.tobytes() + self.y.tobytes()
        if self.categories or self.errors.any() or self.transform != "auto":
            content += self.errors.tobytes() + f"{self.categories}{self.transform}".encode()
        if self.logarithmic or not self.noisy:
            content += f"{self.logarithmic}{self.noisy}".encode()
        return hashlib.sha256(content).hexdigest()[:16]

    @cached_property
    def categories(self) -> list[int]:
        """The indices of the inputs that are categories."""
        return [at for at, column in enumerate(self.inputs) if column.kind == "category"]

    @cached_property
    def numbers(self) -> list[int]:
        """The indices of the other inputs."""
        return [at for at in range(len(self.inputs)) if at not in self.categories]

    @property
    def is_series(self) -> bool:
        """Whether there is one input, along which to forecast."""
        return len(self.inputs) == 1 and not self.categories and not self.logarithmic

    @cached_property
    def low(self) -> Array:
        return np.asarray((self.whole or self).x.min(axis=0))

    @cached_property
    def span(self) -> Array:
        return np.asarray(np.ptp((self.whole or self).x, axis=0))

    def unit(self, x: Array) -> Array:
        """What the model sees: each input scaled so that the table's rows run from 0 to 1."""
        unit = (x - self.low) / self.span
        for at in self.logarithmic:
            if (x[:, at] <= 0).any():
                name = quoted(self.inputs[at].name)
                raise TableError(f"{name} is on a log scale, so its values must be above zero.")
            unit[:, at] = np.log(x[:, at] / self.low[at]) / np.log1p(self.span[at] / self.low[at])
        return unit

    def without(self, rows: Sequence[int]) -> Dataset:
        """The other rows. These are given by their indices."""
        if not len(rows):
            return self
        x, y, errors = (np.delete(each, rows, axis=0) for each in (self.x, self.y, self.errors))
        return replace(self, x=x, y=y, errors=errors, whole=self)

    def row_number(self, index: int) -> int:
        """The number that one of the complete rows has in the table."""
        left_out = set(self.left_out)
        return [row for row in self.table.rows if row not in left_out][index]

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
                where = f" in the {len(self.y):,} complete rows" if self.left_out else ""
                name = quoted(column.name)
                raise TableError(f"{name} never changes{where}. Choose another column.")
        if self.transform == "log" and self.y.min() <= 0:
            name, least = quoted(self.output.name), self.y.min()
            raise TableError(f"{name} holds {least:g}, and a logarithm needs values above zero.")


def _check(chosen: Roles, others: Sequence[Column]) -> None:
    inputs, output, errors, unused, _ = chosen
    for column, role in ((output, "output"), (errors, "errors"), *((c, "result") for c in others)):
        if column and column.kind != "number":
            held = "dates" if column.kind == "date" else "text"
            raise TableError(f"The {role} must be numbers, and {quoted(column.name)} holds {held}.")
    if not inputs:
        why = "".join(f" {quoted(name)} is not one: {unused[name]}." for name in [*unused][:2])
        raise TableError(f"Besides {quoted(output.name)}, a column is needed as an input.{why}")
    if len(inputs) > MAX_INPUTS:
        raise TableError(f"Choose up to {MAX_INPUTS} inputs, not {len(inputs)}.")
    used = [column for column in (*inputs, output, errors, *others) if column]
    for column in used:
        if [each.name for each in used].count(column.name) > 1:
            raise TableError(f"{quoted(column.name)} is chosen twice.")
        if column.problem:
            raise column.problem.with_traceback(None)
    if errors and (errors.values < 0).any():
        raise TableError(f"{quoted(errors.name)} holds a negative number, so it cannot be errors.")


def _notes_on_columns(chosen: Roles, choice: Choice) -> Iterator[str]:
    for column in chosen.inputs:
        name = quoted(column.name)
        if column.kind == "category":
            count, levels = len(column.names), ", ".join(map(quoted, column.names[:4]))
            more = f" and {count - 4} more" if count > 4 else ""
            yield f"{name} is a category with {counted(count, 'level')}: {levels}{more}."
            if pair := categories.lookalikes(column.names):
                yield f"In {name}, {quoted(pair[0])} and {quoted(pair[1])} are different levels."
        elif choice.x is None and len(chosen.inputs) > 1 and unusable.counts_up(column):
            yield f"{name} goes up by one in each row. If it only numbers them, leave it out."
        elif why := chosen.doubts.get(column.name):
            yield f"{name} is used, though {why}. If it is a result, leave it out of the inputs."
    if chosen.errors:
        name, output = quoted(chosen.errors.name), quoted(chosen.output.name)
        yield f"{name} is taken as the standard deviation of each value of {output}."
    for reason in dict.fromkeys(chosen.unused.values()):
        names = [quoted(name) for name, why in chosen.unused.items() if why == reason]
        yield f"Not used, because {reason}: {listed(names, 20)}."


def select(table: Table, choice: Choice | None = None) -> Dataset:
    choice = choice or Choice()
    chosen = inputs, output, errors, unused, doubts = roles.choose(table, choice)
    if choice.y is None:
        roles.check_output_is_evident(table, output)
    others = [roles.named(table, name) for name in choice.other_results]
    _check(chosen, others)
    x, y = np.column_stack([column.values for column in inputs]), output.values
    spread = errors.values if errors else np.zeros(len(y))
    is_set = ~np.isnan(x).any(axis=1)
    complete = is_set & ~np.isnan(y) & ~np.isnan(spread)
    failed, empty = (np.isin(np.arange(len(y)), rows) for rows in (output.failed, output.empty))
    notes = [*table.notes, *_notes_on_columns(chosen, choice)]
    for label, rows in (("Left out for a missing value", ~complete & ~failed), ("Failed", failed)):
        if not others and (numbers := [table.rows[at] for at in np.flatnonzero(rows).tolist()]):
            notes.append(f"{label}: {counted(len(numbers), 'row')} (at {listed(numbers)}).")
    return Dataset(
        inputs,
        output,
        x[complete],
        y[complete],
        errors=spread[complete],
        left_out=[table.rows[at] for at in np.flatnonzero(~complete).tolist()],
        notes=notes,
        unused=unused,
        doubts=doubts,
        asked=x[is_set & empty],
        table=table,
        transform=choice.transform,
        other_results=others,
    )
