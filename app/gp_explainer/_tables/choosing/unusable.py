"""Columns that are no inputs, whatever the others hold: row numbers, remarks and constants."""

from __future__ import annotations

import re

import numpy as np

from gp_explainer._tables import MAX_LEVELS
from gp_explainer._tables.reading.columns import Column
from gp_explainer._tables.reading.reader import Table

ROW_NUMBERS = "it numbers the rows"
EMPTY = "it is empty"
_UNREPEATED = "its text differs in nearly every row"

_ROW_LABEL = re.compile(
    r"#|n°|(?:(?:run|row|entry|trial|test|exp|expt|experiment|sample|obs"
    r"|observation|record|name|(?:\w+ )?index|idx|std|versuch|essai)[ _.-]?)?"
    r"(?:id|no|nr|num|number|index|order|#)?"
)
_REMARKS = re.compile(r"(reason|note|comment|remark|description|status|bemerkung|kommentar)s?")
_CLOCK = re.compile(r"\d+:\d\d(:\d\d([.,]\d+)?)?( ?[ap]m)?", re.IGNORECASE)


def counts_up(column: Column) -> bool:
    """Whether it runs 1, 2, 3 down the table, or from 0."""
    values = column.values
    return column.kind == "number" and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def is_empty(column: Column) -> bool:
    return not column.problem and len(column.empty) == len(column.values)


def is_remarks(column: Column) -> bool:
    return bool(_REMARKS.fullmatch(column.words))


def numbers_runs(column: Column) -> bool:
    """Whether it holds run numbers, in any order."""
    if column.kind != "number" or column.problem or not _ROW_LABEL.fullmatch(column.words):
        return False
    known = column.values[~np.isnan(column.values)]
    if not len(known) or (known % 1).any() or len(np.unique(known)) < len(known):
        return False
    is_dense = np.ptp(known) < 2 * len(known)
    return bool(is_dense or column.words.endswith(("id", "entry", "run", "#")))


def _is_index(column: Column, table: Table) -> bool:
    """Whether it is the first column with no name that pandas and R write."""
    if column is not table.columns[0] or column.name not in ("Column 1", "Unnamed: 0"):
        return False
    has_names = table.columns[-1].name != f"Column {len(table.columns)}"
    is_whole = column.kind == "number" and not (column.values % 1).any()
    return is_whole and (has_names or counts_up(column))


def _why_no_category(column: Column) -> str:
    if column.levels is None:
        return f"it holds long texts, or more than {MAX_LEVELS} different ones"
    names, codes = column.levels
    filled = int(np.count_nonzero(~np.isnan(codes)))
    if is_remarks(column):
        return "it holds remarks"
    if all(map(_CLOCK.fullmatch, names)):
        return "it holds times without a date"
    if filled < 0.8 * len(codes):
        return "it is text, and many of its cells are empty"
    if len(names) == 1:
        return "it never changes"
    is_young = len(names) < min(filled, 12)  # a few levels, and the first of them are repeated
    return _UNREPEATED if len(names) > 0.7 * filled and not is_young else ""


def why_no_input(column: Column, table: Table, planning: bool) -> str:
    if is_empty(column):
        return EMPTY
    if column.kind == "text":
        return _why_no_category(column)
    if planning and column.kind == "date":
        return "it holds dates, which cannot be set"
    if column.problem:
        return ""  # it is chosen, so that its bad cell is reported
    if not np.fmax.reduce(column.values) > np.fmin.reduce(column.values):
        return "it never changes"
    # A first column that runs 1, 2, 3 may be a time to fit along, but it cannot be set in a run.
    is_first = planning and column is table.columns[0] and len(table.columns) > 2
    counts = is_first and len(table.rows) > 5 and counts_up(column)
    counts |= column.name == "run" and column is table.columns[-1]  # as the planner exports them
    return ROW_NUMBERS if counts or numbers_runs(column) or _is_index(column, table) else ""


def may_be_a_category(column: Column, why: str) -> bool:
    """Whether a text was left out only for want of repeats, and is no label such as S1, S2, S3."""
    stems = {re.sub(r"\d+", "", name) for name in column.names}
    return why == _UNREPEATED and len(stems) > 1 and not _ROW_LABEL.fullmatch(column.words)
