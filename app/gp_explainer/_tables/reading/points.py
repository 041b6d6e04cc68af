"""Inputs with no results, from a second file or a form: where to predict, or what may be tried."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Sequence

import numpy as np

from gp_explainer._tables import MAX_MAGNITUDE, Array, TableError, listed, printable, quoted
from gp_explainer._tables.reading import categories, dates, numerals
from gp_explainer._tables.reading.columns import Column
from gp_explainer._tables.reading.reader import Table

_WITHIN_A_NAME = re.compile(r"\b(?:(?:\d+|[NO])['′]*,){1,9}(?:\d+|[NO])['′]*-(?!\d)|\([^\s()]*\)")
"""Commas that separate nothing, as in 1,4-dioxane, N,N-dimethylaniline and (R,R)-DuPhos."""


def matching(table: Table, name: str) -> Column | None:
    """Find a column by its name. An exact match wins over one that differs in case."""
    alike = [column for column in table.columns if column.name.casefold() == name.casefold()]
    return next((column for column in alike if column.name == name), alike[0] if alike else None)


def column_of(table: Table, name: str, kind: str) -> Column:
    """The column of that name, which must be of that kind and have a value in every row."""
    column = matching(table, name)
    if column is None:
        known = listed([quoted(each.name) for each in table.columns], 20)
        raise TableError(f"It has no column {quoted(name)}. Its columns are {known}.")
    column = column.as_category() if kind == "category" else column
    if column.problem:
        raise column.problem.with_traceback(None)
    if column.kind != kind:
        raise TableError(f"Its column {quoted(name)} must hold {kind}s: {quoted(column.first[0])}.")
    if len(gaps := np.flatnonzero(np.isnan(column.values))):
        raise TableError(f"Row {table.rows[gaps[0]]} has no value in column {quoted(name)}.")
    return column


def _code(level: str, known: Column, where: str) -> float:
    if (level := categories.spelt_as_in(known.names, level)) not in known.names:
        levels = listed([quoted(each) for each in known.names], 12)
        raise TableError(f"{where}: {quoted(level)} is not in the table, which has {levels}.")
    return known.names.index(level)


def from_table(table: Table, inputs: Sequence[Column]) -> Array:
    """Its rows as (m, d) values of these inputs. Its other columns are ignored."""
    x = np.empty((len(table.rows), len(inputs)))
    for index, known in enumerate(inputs):
        column = column_of(table, known.name, known.kind)
        x[:, index] = column.values
        for code, level in enumerate(column.names if known.kind == "category" else ()):
            rows = np.flatnonzero(column.values == code)
            where = f"Row {table.rows[rows[0]]}, column {quoted(known.name)}"
            x[rows, index] = _code(level, known, where)
    return x


def typed_number(text: str, where: str) -> float | None:
    """Read a number with either decimal mark. A point is always decimal, as the lab writes it."""
    if numerals.is_missing(text := text.strip()) or text.lower() in numerals.PENDING:
        return None
    point, comma = (numerals.read(text, mark) for mark in numerals.MARKS)
    if "," in text and abs(point - comma) > 0:
        raise TableError(
            f"{where}: {quoted(text)} could be {point:g} or {comma:g}. Type one of those."
        )
    if math.isnan(value := comma if math.isnan(point) else point):
        raise TableError(f"{where}: {quoted(text)} is not a number.")
    return value


def typed_list(text: str, name: str, are_texts: bool) -> tuple[float | str, ...]:
    """Values between commas. One that holds a comma, and is no chemical's name, goes in quotes."""
    line = _WITHIN_A_NAME.sub(lambda name: name[0].replace(",", "\0"), printable(text, 100_000))
    cells = [cell.replace("\0", ",") for cell in next(csv.reader([line], skipinitialspace=True))]
    if are_texts:
        values: list[float | str | None] = [printable(c, categories.LONGEST) or None for c in cells]
    else:
        values = [typed_number(cell, f"The values of {quoted(name)}") for cell in cells]
    return tuple(dict.fromkeys(value for value in values if value is not None))


def write_list(values: Sequence[float | str]) -> str:
    """Write values in the form that `typed_list` reads."""
    texts = (value if isinstance(value, str) else f"{value:.15g}" for value in values)
    return ", ".join('"' + t.replace('"', '""') + '"' if {*t} & {*',"'} else t for t in texts)


def _typed(text: str, column: Column) -> float:
    where = quoted(column.name)
    if column.kind == "category":
        return _code(categories.level(text), column, where)
    if column.kind == "date":
        day = math.nan if dates.needs_order(text) else dates.read(text.strip(), "ymd")
        if math.isnan(day):
            raise TableError(f"{where}: {quoted(text)} is not a date such as 2020-01-31.")
        return day
    value = typed_number(text, where)
    if value is None or abs(value) > MAX_MAGNITUDE:
        raise TableError(f"{where} needs a number within ±1e50.")
    return value


def from_form(texts: Sequence[str], inputs: Sequence[Column]) -> Array:
    """One (1, d) point."""
    if len(texts) != len(inputs):
        raise TableError("Give a value for each input.")
    return np.array([[*map(_typed, texts, inputs)]])
