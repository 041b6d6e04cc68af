"""Reading a column's cells as numbers or dates.

A convention is a decimal mark, or an order of day, month and year. One convention must suit the
whole column. If several do, the rest of the file decides, or else the user is asked.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gp_explainer._steps import Steps
from gp_explainer._tables import MAX_MAGNITUDE, Array, TableError, counted, quoted
from gp_explainer._tables.reading import categories, dates, numerals
from gp_explainer._tables.reading.columns import Ambiguous, Column, Kind

_NOT_PLAIN = re.compile(r"[^0-9eE+.\n-]")
_SURELY_A_POINT = re.compile(r"\.(?!\d{3}$)|^[-+]?(?:0|\d{4,})?\.", re.MULTILINE)
_ABOUT_DATES = re.compile(r"\b(date|datum|fecha|datetime|timestamp|day|week|month|when)\b|日[付期]")
_NAMES_A_DAY = re.compile(r"(?<!to )\b(dat[eu]|fecha|timestamp)|日[付期]|^(day|week|month|when)$")
_EIGHT_DIGITS = re.compile(r"^(1[89]\d\d|2[01]\d\d)(\d\d)(\d\d)$")
_HUNDREDS = re.compile(r"-?[1-9]\d\d")
_SENTINELS = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999)


class Parsed(NamedTuple):
    kind: Kind
    readings: Mapping[str, Array]
    """The values under each convention that suits the cells best."""
    proven: str = ""
    """The convention that the cells show the file to use."""


def _plain(cells: Sequence[str]) -> Parsed | None:
    """A fast path for digits with no mark or with one that can only be a decimal point."""
    joined = "\n".join(cells)
    if _NOT_PLAIN.search(joined) or ("." in joined and not _SURELY_A_POINT.search(joined)):
        return None
    try:
        values = np.array([float(cell or "nan") for cell in cells])
    except ValueError:
        return None
    return Parsed("number", {"": values}, "point" if "." in joined else "")


def _kind(sample: Sequence[str], counts: Counter[str]) -> Kind:
    """Results stay numbers among a few words, however often those stand in for them."""
    numbers = {cell for cell in sample if numerals.is_number(cell) or cell == numerals.UNCOMPUTED}
    days = set(filter(dates.is_date, sample))
    values, words = numbers | days, set(sample) - numbers - days
    filled, worded = (sum(counts[cell] for cell in cells) for cells in (values, words))
    few = max(len(numbers), 3) if filled == len(values) else len(numbers)  # levels would repeat
    if values and (filled >= worded or (numbers and len(words) <= few)):
        return "date" if len(days) > len(numbers) else "number"
    return "text"


def parse(cells: Sequence[str], decimal: str, order: str) -> Steps[Parsed]:
    """`decimal` and `order` are the user's conventions, or empty."""
    if decimal != "comma" and (plain := _plain(cells)):
        return plain
    counts = Counter(cell for cell in cells if not numerals.is_no_value(cell))
    distinct = list(counts)
    sample = distinct[:: len(distinct) // 200 + 1]
    kind = _kind(sample, counts) if any(map(numerals.is_missing, cells)) or counts else "number"
    if kind == "text":
        return Parsed(kind, {"": np.full(len(cells), np.nan)})
    read, conventions = numerals.read, [decimal] if decimal else [*numerals.MARKS]
    if kind == "date":
        read, conventions = dates.read, [order if order in dates.ORDERS else "dmy"]
        if order not in dates.ORDERS and any(map(dates.needs_order, distinct)):
            unread = any(np.isnan([read(c, "dmy"), read(c, "mdy")]).all() for c in sample)
            conventions = [*dates.ORDERS] if unread else ["dmy", "mdy"]
    failures = {way: sum(math.isnan(read(cell, way)) for cell in sample) for way in conventions}
    readings = {}
    for way in [way for way in conventions if failures[way] == min(failures.values())]:
        known: dict[str, float] = {}
        for cell in distinct:
            known[cell] = read(cell, way)
            if len(known) % 5000 == 0:
                yield 0.0
        readings[way] = np.array([known.get(cell, math.nan) for cell in cells])
    fewest = min(np.isnan(values).sum() for values in readings.values())
    best = {way: values for way, values in readings.items() if np.isnan(values).sum() == fewest}
    return Parsed(kind, best, next(iter(best)) if len(best) == 1 < len(conventions) else "")


def unit_of(cells: Sequence[str]) -> str:
    """The unit that most of the first cells end in, if there is one."""
    units = [numerals.unit(cell) for cell in cells[:50] if not numerals.is_no_value(cell)]
    usual = max(units, key=units.count, default="")
    return usual if 2 * units.count(usual) > len(units) else ""


def _decide(
    column: Column, found: Parsed, cells: Sequence[str], proven: set[str], separator: str
) -> Column:
    """Choose among conventions that disagree, if the rest of the file shows how. Otherwise ask."""
    readings = [*found.readings.values()]
    differing = np.flatnonzero(np.max(readings, axis=0) > np.min(readings, axis=0))
    if not len(differing):
        return column
    example = f"{quoted(column.name)}, {quoted(cells[differing[0]])}"
    choices = {way: column.write(values[differing[0]]) for way, values in found.readings.items()}
    settled = [way for way in choices if way in proven]
    dotted = "." in cells[differing[0]].partition(" ")[0]
    # A German spreadsheet writes 950 and 1.000, and puts tabs or semicolons between cells.
    may_be_thousands = separator in ("tab", "semicolon", "") or any(map(_HUNDREDS.fullmatch, cells))
    if len(settled) == 1:
        way, why = settled[0], "like the file's other columns"
    elif dotted and (column.kind == "date" or not may_be_thousands):
        way, why = next(iter(choices)), "as is usual"
    else:
        question = f"In column {example} could be {' or '.join(choices.values())}."
        if column.kind == "number":
            return replace(column, problem=Ambiguous(question, "decimal", choices))
        choices = {way: f"{dates.ORDERS[way]}: {text}" for way, text in choices.items()}
        return replace(column, problem=Ambiguous(question, "dates", choices))
    evident = way == "point" and dotted and (separator == "comma" or bool(settled))
    note = "" if evident else f"In {example} was read as {choices[way]}, {why}."
    return replace(column, values=found.readings[way], note=note)


def as_dates(column: Column) -> Column:
    """Numbers that stand for dates: 20200131, or a spreadsheet's count of days."""
    name, known = column.words, column.values[~np.isnan(column.values)]
    if column.kind != "number" or column.problem or not len(known) or not _ABOUT_DATES.search(name):
        return column
    if known.min() >= 10_000 and known.max() < 80_000 and _NAMES_A_DAY.search(name):
        days = column.values - dates.SERIAL_EPOCH
    else:
        texts = (_EIGHT_DIGITS.sub(r"\1-\2-\3", f"{value:.15g}") for value in column.values)
        days = np.array([dates.read(text, "ymd") for text in texts])
    if np.count_nonzero(~np.isnan(days)) < len(known):
        return column
    example = f"{known[0]:.10g} is {dates.write(days[~np.isnan(days)][0])}"
    note = f"The numbers in {quoted(column.name)} were read as dates: {example}."
    return replace(column, kind="date", values=days, note=note)


def _refusal(column: Column, row: int, cell: str, fault: str) -> Column:
    message = f"Row {row}, column {quoted(column.name)}: {quoted(cell)} {fault}"
    return replace(column, problem=TableError(message))


def _in_percent(column: Column, cells: Sequence[str], rows: Sequence[int], in_book: bool) -> Column:
    """A number without the sign is on the same scale, unless it could be a fraction."""
    sizes, signed = np.abs(column.values), np.array(["%" in cell for cell in cells])
    bare, note = ~signed & (sizes > 0), f"{quoted(column.name)} is in percent: 5% is read as 5"
    fits = bare & (100 * sizes <= 2 * sizes[signed].max())
    if in_book and bare.any() and (fits == bare).all():  # a workbook stores 5% as 0.05
        values = np.where(bare, np.round(100 * column.values, 12), column.values)
        return replace(column, values=values, note=f"{note}, and so is 0.05 without the sign.")
    for at in np.flatnonzero(fits | (bare & (sizes <= 1)))[:1]:
        return _refusal(column, rows[at], cells[at], "lacks the others' % sign. Write all alike.")
    return replace(column, note=f"{note}.")


def resolve(
    name: str, found: Parsed, cells: Sequence[str], rows: Sequence[int], proven: set[str], sep: str
) -> Column:
    """The column as it is to be used, with its first bad cell as its problem."""
    values, levels = next(iter(found.readings.values())), categories.read(cells)
    column = Column(name, found.kind, values, cells[:6], levels=levels)
    if column.kind == "text":
        return column
    column = _decide(column, found, cells, proven, sep)
    unread = np.flatnonzero(~(np.abs(column.values) <= MAX_MAGNITUDE)).tolist()
    empty = [at for at in unread if not cells[at] or cells[at].lower() in numerals.PENDING]
    failed = [at for at in unread if numerals.is_failed(cells[at])]
    column = replace(column, empty=empty, failed=failed)
    if bad := [at for at in unread if not numerals.is_no_value(cells[at])]:
        at = bad[0]
        fault = f"is not a {column.kind}" if np.isnan(column.values[at]) else "is too large"
        fault += f" ({len(bad) - 1:,} more cells of that column are bad too)." if bad[1:] else "."
        if cells[at].startswith(("<", ">", "≤", "≥")):
            fault += " If it is past a limit of detection, write the limit itself as its value."
        else:
            fault += " Correct it, give it as the missing value, or make the column a category."
        if cells[at] == numerals.UNCOMPUTED:
            fault = "is a formula with no stored value. Open the file in a spreadsheet and save it."
        return _refusal(column, rows[at], cells[at], fault)
    if column.problem:
        return column
    short = next((c for c in column.first if re.search(r"^\D*\d\d?(\D+\d\d?)?\D+\d\d$", c)), "")
    if column.kind == "date" and short and not column.note:
        day = dates.write(column.values[column.first.index(short)])
        return replace(column, note=f"In {quoted(name)}, {quoted(short)} is {day}.")
    return _in_percent(column, cells, rows, not sep) if "%" in "".join(cells) else column


def without_marker(column: Column, markers: Sequence[str]) -> Column:
    """Replace the user's markers by NaN, or else a code like −999 if no other value is near it."""
    if column.kind != "number" or column.problem:
        return column
    values, least = column.values, float(np.fmin.reduce(column.values))
    if markers:
        codes = [numerals.read(marker, "point") for marker in markers]
        return replace(column, values=np.where(np.isin(values, codes), np.nan, values))
    if least not in _SENTINELS:
        return column
    marked, others, name = values == least, values[values > least], quoted(column.name)
    if len(others) < 3 or others.min() - least < max(np.ptp(others), -least / 2):
        note = f"{name} holds {least:g}. If that means no value, give it as the missing value."
        return replace(column, note=note)
    note = (
        f"In {name}, {least:g} is far from all other values, and was read as missing in "
        f"{counted(int(marked.sum()), 'row')}. To keep it, give another missing value."
    )
    return replace(column, values=np.where(marked, np.nan, values), note=note)
