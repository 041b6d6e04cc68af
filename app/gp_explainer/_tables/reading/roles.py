"""Which columns are the inputs, the output and its errors, and why each other one is left out."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gp_explainer._tables import MAX_INPUTS, MAX_LEVELS, TableError, listed, printable, quoted
from gp_explainer._tables.reading.columns import Column
from gp_explainer._tables.reading.reader import Table

TRANSFORMS = ("auto", "log", "none")
_ROW_NUMBERS = "it numbers the rows"
IS_A_RESULT = "it looks like a result, which cannot be set"

_HOLDS_ERRORS = "it holds the output's errors, and the planner estimates the noise itself"

_ROW_LABEL = re.compile(
    r"column 1|unnamed: ?0|#|n°|(?:(?:run|row|entry|trial|test|exp|expt|experiment|sample|obs"
    r"|observation|record|name|index|idx|std|versuch|essai)[ _.-]?)?"
    r"(?:id|no|nr|num|number|index|order|#)?"
)
_REMARKS = re.compile(r"(reason|note|comment|remark|description|status|bemerkung|kommentar)s?")
_RESULT = re.compile(
    r"\b(yield|yld|conversion|conv|selectivity|purity|ton|tof|ee|accuracy|loss|score|rmse|auc"
    r"|result|response|outcome|ausbeute|umsatz|rendement)\b"
)
_SPREAD = r"sd|std|stdev|std dev|sem|stderr|uncertainty|±"
_CLOCK = re.compile(r"\d+:\d\d(:\d\d([.,]\d+)?)?( ?[ap]m)?", re.IGNORECASE)


class NoOutput(TableError):
    """The table was read, but its owner must say which column is the output."""


@dataclass(frozen=True)
class Choice:
    """What the table's owner has said of its columns. The rest is guessed."""

    x: tuple[str, ...] | None = None
    y: str | None = None
    categories: tuple[str, ...] = ()
    errors: str | None = None
    transform: str = "auto"
    planning: bool = False
    """The inputs are to be set in an experiment, so another result cannot be one."""


class Roles(NamedTuple):
    inputs: list[Column]
    output: Column
    errors: Column | None
    unused: dict[str, str]
    """The reason for each column that is left out."""


def named(table: Table, name: str) -> Column:
    """Find a column by its name, ignoring case, or by its position counted from 1."""
    names = [column.name for column in table.columns]
    folded, wanted = [each.casefold() for each in names], printable(name)
    if wanted in names:
        return table.columns[names.index(wanted)]
    if folded.count(wanted.casefold()) == 1:
        return table.columns[folded.index(wanted.casefold())]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return table.columns[int(wanted) - 1]
    known = listed([quoted(each) for each in names], 20)
    raise TableError(f"There is no column {quoted(name)}. The columns are {known}.")


def _words(column: Column) -> str:
    return column.name.casefold().replace("_", " ").rstrip(".")


def counts_up(column: Column) -> bool:
    """Whether it runs 1, 2, 3 down the table, or from 0."""
    values = column.values
    return column.kind == "number" and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _is_row_number(column: Column) -> bool:
    """Whether it is an index, as pandas and R write, or run numbers in any order."""
    if column.kind != "number" or column.problem or not _ROW_LABEL.fullmatch(_words(column)):
        return False
    if column.name == "Column 1":
        return counts_up(column)
    known = column.values[~np.isnan(column.values)]
    if not len(known) or (known % 1).any() or len(np.unique(known)) < len(known):
        return False
    is_dense = np.ptp(known) < 2 * len(known)
    return bool(is_dense or _words(column).endswith(("id", "entry", "run", "#")))


def _holds_errors_of(column: Column, measured: Column) -> bool:
    name = re.escape(re.sub(r"\s*\(.*", "", _words(measured)))
    own = rf"{name}\W*(?:{_SPREAD}|se|err|error|sigma)"
    is_named = re.fullmatch(rf"(?:{_SPREAD}|{own})(?: ?\(.*\))?", _words(column))
    return bool(is_named) and not (column.values < 0).any()


def _why_no_category(column: Column) -> str:
    if column.levels is None:
        return f"it holds long texts, or more than {MAX_LEVELS} different ones"
    names, codes = column.levels
    filled = int(np.count_nonzero(~np.isnan(codes)))
    if _REMARKS.fullmatch(_words(column)):
        return "it holds remarks"
    if all(map(_CLOCK.fullmatch, names)):
        return "it holds times without a date"
    if filled < 0.8 * len(codes):
        return "it is text, and many of its cells are empty"
    if len(names) == 1:
        return "it never changes"
    return "its text differs in nearly every row" if len(names) > 0.7 * filled else ""


def why_no_input(column: Column, planning: bool) -> str:
    if column.kind == "text":
        return _why_no_category(column)
    if column.problem:
        return ""  # it is chosen, so that its bad cell is reported
    if not np.fmax.reduce(column.values) > np.fmin.reduce(column.values):
        return "it never changes"
    if _is_row_number(column):
        return _ROW_NUMBERS
    is_varied = 2 * len(np.unique(column.values)) > len(column.values)
    if planning and is_varied and _RESULT.search(_words(column)):
        return IS_A_RESULT
    return ""


def _guess_inputs(
    free: Sequence[Column], forced: Sequence[Column], planning: bool
) -> tuple[list[Column], dict[str, str]]:
    reasons = {c.name: "" if c in forced else why_no_input(c, planning) for c in free}
    inputs = [column for column in free if not reasons[column.name]]
    # A first column that runs 1, 2, 3 may be a time to fit along, but it cannot be set in a run.
    first = inputs[0] if len(inputs) > 1 and inputs[0] is free[0] else None
    if planning and first and first not in forced and len(first.values) > 5 and counts_up(first):
        reasons[inputs.pop(0).name] = _ROW_NUMBERS
    if all(column.kind == "text" for column in inputs):
        # A series may have nothing but its row numbers to go by. Categories can stand alone.
        numeric = [column for column in free if column.kind != "text"]
        counters = [c for c in numeric if reasons[c.name] == _ROW_NUMBERS]
        inputs = inputs or counters or numeric
    for column in inputs[MAX_INPUTS:]:
        reasons[column.name] = f"there are already {MAX_INPUTS} inputs"
    return inputs[:MAX_INPUTS], reasons


def _guess_output(numeric: Sequence[Column], may_have_errors: bool) -> Column:
    if not numeric:
        raise TableError("No column of numbers is left to be the output.")
    numeric = [column for column in numeric if not _is_row_number(column)] or numeric
    if may_have_errors and len(numeric) > 1 and _holds_errors_of(numeric[-1], numeric[-2]):
        return numeric[-2]
    return numeric[-1]


def choose(table: Table, choice: Choice) -> Roles:
    """By default the last column of numbers is the output, and all that can be are inputs."""
    inputs = [named(table, name) for name in choice.x or ()]
    forced = [named(table, name) for name in choice.categories]
    errors = named(table, choice.errors) if choice.errors else None
    numeric = [c for c in table.columns if c.kind == "number" and c not in (*inputs, *forced)]
    guesses_errors = choice.x is None and errors is None and len(table.columns) > 2
    if choice.y is None:
        output = _guess_output([c for c in numeric if c is not errors], guesses_errors)
    else:
        output = named(table, choice.y)
    if guesses_errors and output in numeric[:-1]:
        following = numeric[numeric.index(output) + 1]
        errors = following if _holds_errors_of(following, output) else None
    free = [column for column in table.columns if column not in (output, errors)]
    reasons = {c.name: why_no_input(c, choice.planning) or "it was not chosen" for c in free}
    if choice.x is None:
        inputs, reasons = _guess_inputs(free, forced, choice.planning)
    inputs += [c for c in dict.fromkeys(forced) if c not in inputs]
    unused = {column.name: reasons[column.name] for column in free if column not in inputs}
    if errors and choice.planning:
        unused[errors.name], errors = _HOLDS_ERRORS, None
    inputs = [c.as_category() if c in forced or c.kind == "text" else c for c in inputs]
    return Roles(inputs, output, errors, unused)


def check_output_is_evident(table: Table, output: Column) -> None:
    """Instruments describe their columns in comments, and often end a row with a count or flag."""
    numeric = [column for column in table.columns if column.kind == "number"]
    whole = [c for c in numeric if not c.problem and not np.nansum(c.values % 1)]
    if table.described_in_comments and output in whole and 2 < len(numeric) > len(whole):
        starts = listed([f"{quoted(c.name)} starts {quoted(c.first[0])}" for c in numeric], 8)
        raise NoOutput(
            f"The columns have no clear names, and the last one looks like a count: {starts}. "
            "Choose the output and the inputs."
        )
