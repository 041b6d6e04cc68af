"""Reading a column's cells as numbers or dates.

A convention is a decimal mark, or an order of day, month and year. One convention must suit the
whole column. If several do, the rest of the file decides, or else the user is asked.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from gp_core.linalg import blocks
from gp_explainer._steps import Steps
from gp_explainer._tables import MAX_MAGNITUDE, Array, TableError, counted, quoted
from gp_explainer._tables.reading import categories, dates, numerals
from gp_explainer._tables.reading.columns import Ambiguous, Column

_NOT_PLAIN = re.compile(r"[^0-9eE+.\n-]")
_SURELY_A_POINT = re.compile(r"\.(?!\d{3}$)|^[-+]?(?:0|\d{4,})?\.", re.MULTILINE)
_ABOUT_DATES = re.compile(
    r"\b(date|datum|fecha|datetime|timestamp|day|week|month|when)\b|日付|日期", re.IGNORECASE
)
_SENTINELS = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999)

Reader = Callable[[str, str], float]
"""Gives a cell's value under a convention, or NaN."""


@dataclass(frozen=True, eq=False)
class ParsedColumn:
    """A column's values under its best convention, or under several that tie and disagree."""

    column: Column
    conventions: Mapping[str, Array]
    proven: str = ""
    """The convention that its cells show the file to use."""
    example: str = ""
    """A cell on which the conventions differ."""


def _read_all(
    cells: Sequence[str], read: Reader, convention: str, most_failures: int
) -> Steps[Array | None]:
    """Every cell's value, or None as soon as more than `most_failures` of them are NaN."""
    values, failures = np.empty(len(cells)), 0
    for block in blocks(len(cells), 250):
        values[block] = [read(cell, convention) for cell in cells[block]]
        failures += int(np.isnan(values[block]).sum())
        if failures > most_failures:
            return None
        if block.start and block.start % 5000 == 0:
            yield 0.0
    return values


def _best_readings(
    cells: Sequence[str], sample: Sequence[str], read: Reader, conventions: Sequence[str]
) -> Steps[dict[str, Array]]:
    """The values under each convention that fails on the fewest cells, in the order given.

    The convention that suits the sample best is read first, so the others can be dropped early.
    """

    def failures_in_sample(convention: str) -> int:
        return sum(math.isnan(read(cell, convention)) for cell in sample)

    best: dict[str, Array] = {}
    fewest = len(cells)
    for convention in sorted(conventions, key=failures_in_sample):
        values = yield from _read_all(cells, read, convention, fewest)
        if values is None:
            continue
        if (failures := int(np.isnan(values).sum())) < fewest:
            best, fewest = {}, failures
        best[convention] = values
    return {convention: best[convention] for convention in conventions if convention in best}


def _plain(cells: Sequence[str]) -> ParsedColumn | None:
    """A fast path for digits with no mark or with one that can only be a decimal point."""
    joined = "\n".join(cells)
    if _NOT_PLAIN.search(joined) or ("." in joined and not _SURELY_A_POINT.search(joined)):
        return None
    try:
        values = np.array([float(cell or "nan") for cell in cells])
    except ValueError:
        return None
    proven = "point" if "." in joined else ""
    return ParsedColumn(Column("", "number", values, ()), {"": values}, proven)


def _by_convention(cells: Sequence[str], chosen: Mapping[str, str]) -> Steps[ParsedColumn]:
    present = [cell for cell in cells if cell]
    sample = present[:: len(present) // 200 + 1]
    numbers, days = (sum(map(test, sample)) for test in (numerals.is_number, dates.is_date))
    if 2 * (numbers + days) < len(sample) or not sample:
        return ParsedColumn(Column("", "text", np.full(len(cells), np.nan), ()), {})
    kind: Literal["number", "date"] = "date" if days > numbers else "number"
    read, conventions = (
        (dates.read, ["dmy", "mdy"]) if kind == "date" else (numerals.read, [*numerals.MARKS])
    )
    matters = kind == "number" or any(map(dates.needs_order, present))
    if chosen[kind] or not matters:
        conventions = [chosen[kind] or conventions[0]]
    elif kind == "date" and any(
        np.isnan([read(c, convention) for convention in conventions]).all() for c in sample
    ):
        conventions.append("ymd")
    best = yield from _best_readings(cells, sample, read, conventions)
    first, *others = best.values()
    column = Column("", kind, first, ())
    differing = [np.flatnonzero(np.abs(first - other) > 0) for other in others]
    if differing and len(differing[0]):
        return ParsedColumn(column, best, example=cells[differing[0][0]])
    proven = next(iter(best)) if len(best) == 1 < len(conventions) else ""
    return ParsedColumn(column, {proven: first}, proven)


def unit_of(cells: Sequence[str]) -> str:
    """The unit that most of the first cells end in, if there is one."""
    units = [numerals.unit(cell) for cell in cells[:50] if not numerals.is_no_value(cell)]
    usual = max(units, key=units.count, default="")
    return usual if 2 * units.count(usual) > len(units) else ""


def parse(name: str, cells: Sequence[str], chosen: Mapping[str, str]) -> Steps[ParsedColumn]:
    """`chosen` has the user's convention, or an empty string, for a "number" and for a "date"."""
    found = None if chosen["number"] == "comma" else _plain(cells)
    if found is None:
        blanked = ["" if numerals.is_no_value(cell) else cell for cell in cells]
        found = yield from _by_convention(blanked, chosen)
    column = replace(found.column, name=name, first=cells[:6], levels=categories.read(cells))
    return replace(found, column=column)


def _decide(found: ParsedColumn, proven: set[str], separator: str) -> Column:
    """Choose among conventions that tie, if the rest of the file shows how. Otherwise ask."""
    column, example = found.column, found.example
    labels = dates.ORDERS if column.kind == "date" else numerals.MARKS
    write = column.write
    at = int(np.flatnonzero(np.abs(np.subtract(*[*found.conventions.values()][:2])) > 0)[0])
    settled = [convention for convention in found.conventions if convention in proven]
    dotted = "." in example.partition(" ")[0]
    if len(settled) == 1:
        convention, why = settled[0], "like the file's other columns"
    elif dotted and (column.kind == "date" or separator != "semicolon"):
        convention, why = next(iter(found.conventions)), "as is usual"
    else:
        options = " or ".join(write(values[at]) for values in found.conventions.values())
        question = f"In column {quoted(column.name)}, {quoted(example)} could be {options}."
        choices = {
            convention: write(values[at]) for convention, values in found.conventions.items()
        }
        option = "dates" if column.kind == "date" else "decimal"
        if column.kind == "date":
            choices = {
                convention: f"{labels[convention]}: {text}" for convention, text in choices.items()
            }
        return replace(column, problem=Ambiguous(question, option, choices))
    values = found.conventions[convention]
    evident = convention == "point" and dotted and (separator == "comma" or bool(settled))
    note = f"In {quoted(column.name)}, {quoted(example)} was read as {write(values[at])}, {why}."
    return replace(column, values=values, note="" if evident else note)


def _as_dates(column: Column) -> Column:
    """Numbers that stand for dates: 20200131, or a spreadsheet's count of days."""
    known = column.values[~np.isnan(column.values)]
    if not _ABOUT_DATES.search(column.name.replace("_", " ")) or not len(known):
        return column
    if known.min() >= 10_000 and known.max() < 80_000:
        days = column.values - dates.SERIAL_EPOCH
    else:
        days = np.array([dates.from_digits(value) for value in column.values.tolist()])
    if np.count_nonzero(~np.isnan(days)) < len(known):
        return column
    example = f"{known[0]:.10g} is {dates.write(days[~np.isnan(days)][0])}"
    note = f"The numbers in {quoted(column.name)} were read as dates: {example}."
    return replace(column, kind="date", values=days, note=note)


def _without_sentinel(column: Column) -> Column:
    """A code such as −999 is taken for a missing value only if no other value is near it."""
    least, name = float(np.fmin.reduce(column.values)), quoted(column.name)
    if least not in _SENTINELS:
        return column
    marked, others = column.values == least, column.values[column.values > least]
    if len(others) < 3 or others.min() - least < max(np.ptp(others), -least / 2):
        note = f"{name} holds {least:g}. If that means no value, give it as the missing value"
        return replace(column, note=f"{note} (--missing={least:g}).")
    note = (
        f"In {name}, {least:g} is far from all other values, and was read as missing in "
        f"{counted(int(marked.sum()), 'row')}. To keep it, give another missing value (--missing)."
    )
    return replace(column, values=np.where(marked, np.nan, column.values), note=note)


def resolve(
    found: ParsedColumn, cells: Sequence[str], rows: Sequence[int], proven: set[str], separator: str
) -> Column:
    """The column as it is to be used, with its first bad cell as its problem."""
    if found.column.kind == "text":
        return found.column
    column = _decide(found, proven, separator) if found.example else found.column
    unread = np.flatnonzero(~(np.abs(column.values) <= MAX_MAGNITUDE)).tolist()
    empty = [at for at in unread if not cells[at]]
    column = replace(
        column, empty=empty, failed=[i for i in unread if numerals.is_failed(cells[i])]
    )
    if bad := [at for at in unread if not numerals.is_no_value(cells[at])]:
        at = bad[0]
        fault = f"is not a {column.kind} like the others"
        fault = fault if np.isnan(column.values[at]) else "is too large"
        more = f" ({len(bad) - 1:,} more cells of that column are bad too)" if len(bad) > 1 else ""
        where = f"Row {rows[at]}, column {quoted(column.name)}"
        remedy = "Correct it, leave it empty, or give it as the missing value (--missing)."
        message = f"{where}: {quoted(cells[at])} {fault}{more}. {remedy}"
        return replace(column, problem=TableError(message))
    if column.kind == "date":
        short = next((c for c in column.first if re.search(r"^\D*\d\d?(\D+\d\d?)?\D+\d\d$", c)), "")
        if short and not column.note and not column.problem:
            day = dates.write(column.values[column.first.index(short)])
            return replace(column, note=f"In {quoted(column.name)}, {quoted(short)} is {day}.")
        return column
    if any(cell.endswith("%") for cell in column.first):
        return replace(column, note=f"{quoted(column.name)} is in percent: 5% is read as 5.")
    return column if column.problem else _as_dates(column)


def without_marker(column: Column, markers: Sequence[str]) -> Column:
    """Replace missing-value codes by NaN: the user's markers, or else a usual code like −999."""
    if column.kind != "number" or column.problem:
        return column
    if not markers:
        return _without_sentinel(column)
    codes = [numerals.read(marker, "point") for marker in markers]
    return replace(column, values=np.where(np.isin(column.values, codes), np.nan, column.values))
