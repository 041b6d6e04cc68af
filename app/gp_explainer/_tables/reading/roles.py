"""Which columns are the inputs, the output and its errors, and why each other one is left out."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gp_explainer._tables import MAX_INPUTS, MAX_LEVELS, TableError, listed, printable, quoted
from gp_explainer._tables.reading import dependence
from gp_explainer._tables.reading.columns import Ambiguous, Column
from gp_explainer._tables.reading.reader import Table

TRANSFORMS = ("auto", "log", "none")
_ROW_NUMBERS = "it numbers the rows"
FOLLOWS = "it follows from "
_TOO_MANY = f"there are already {MAX_INPUTS} inputs"
_UNREPEATED = "its text differs in nearly every row"
_AFTER = "it stands after a result"
_NAMED = "its name suggests a result"
_HOLDS_ERRORS = "it holds the output's errors, and the planner estimates the noise itself"

_ROW_LABEL = re.compile(
    r"#|n°|(?:(?:run|row|entry|trial|test|exp|expt|experiment|sample|obs"
    r"|observation|record|name|(?:\w+ )?index|idx|std|versuch|essai)[ _.-]?)?"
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
    free: tuple[str, ...] = ()
    """Columns that are known to be set freely, whatever the table's rows suggest."""


class Roles(NamedTuple):
    inputs: list[Column]
    output: Column
    errors: Column | None
    unused: dict[str, str]
    """The reason for each column that is left out."""
    doubts: dict[str, str]
    """Why a column's role is only a guess, for each that the file and the choice leave open."""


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


def _is_label(column: Column) -> bool:
    is_named = (
        column.kind == "number" and not column.problem and _ROW_LABEL.fullmatch(_words(column))
    )
    return bool(is_named) and not np.nansum(column.values % 1)


def numbers_runs(column: Column) -> bool:
    """Whether it holds run numbers, in any order."""
    known = column.values[~np.isnan(column.values)] if _is_label(column) else np.empty(0)
    if not len(known) or len(np.unique(known)) < len(known):
        return False
    is_dense = np.ptp(known) < 2 * len(known)
    return bool(is_dense or _words(column).endswith(("id", "entry", "run", "#")))


def _is_index(column: Column, table: Table) -> bool:
    """Whether it is the first column with no name that pandas and R write."""
    has_names = table.columns[-1].name != f"Column {len(table.columns)}"
    is_whole = (
        column.kind == "number" and column is table.columns[0] and not (column.values % 1).any()
    )
    return (
        column.name in ("Column 1", "Unnamed: 0") and is_whole and (has_names or counts_up(column))
    )


def _is_varied(column: Column) -> bool:
    values = column.values[:1000][~np.isnan(column.values[:1000])]
    return column.kind == "number" and 2 * len(np.unique(values)) > len(values)


def _holds_errors_of(column: Column, measured: Column) -> bool:
    name = re.escape(re.sub(r"\s*\(.*", "", _words(measured)))
    own = rf"{name}\W*(?:{_SPREAD}|se|err|error|sigma)"
    is_named = re.fullmatch(rf"(?:{_SPREAD}|{own})(?:\)| ?\(.*\))?", _words(column))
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
    is_young = len(names) < min(filled, 12)  # a few levels, and the first of them are repeated
    return _UNREPEATED if len(names) > 0.7 * filled and not is_young else ""


def why_no_input(column: Column, table: Table, planning: bool) -> str:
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
    return _ROW_NUMBERS if counts or numbers_runs(column) or _is_index(column, table) else ""


def _derived(inputs: list[Column], free: Sequence[str]) -> dict[str, str]:
    """The inputs that others fix. Of two that fix each other, a category or the first stays."""
    found: dict[str, str] = {}
    free = [*free, *(part.name for group in dependence.mixtures(inputs) for part in group)]
    for column in sorted(inputs, key=lambda each: each.kind != "category")[::-1]:
        others = [each for each in inputs if each is not column and each.name not in found]
        by = dependence.source(column, others, free) or dependence.terms(column, others)
        if by and column.name not in free:
            found[column.name] = FOLLOWS + listed([quoted(each.name) for each in by])
    return found


def _results(
    inputs: list[Column], output: Column, known: set[str], is_export: bool
) -> dict[str, str]:
    """Why each of the inputs that look like results does so."""
    found = {c.name: _NAMED for c in inputs if _RESULT.search(_words(c)) and _is_varied(c)}
    rest = [column for column in inputs if column.name in known or column.name not in found]
    for column in dependence.predicted(rest, known, is_export):
        found[column.name] = "the other columns predict it"
    terms = dependence.terms(output, inputs)
    if terms and inputs[0] not in terms:  # a formula of all the settings is a simulation
        found |= {c.name: "the output is computed from it" for c in terms if _is_varied(c)}
    return {c.name: found[c.name] for c in inputs if c.name in found.keys() - known}


def _judged(
    inputs: list[Column], output: Column, later: set[str], known: set[str], choice: Choice
) -> tuple[dict[str, str], dict[str, str]]:
    """The reasons to leave inputs out, and the doubts. `later` ones stand after the output."""
    out, doubts = {}, {}
    settings = [c for c in inputs if c.name not in later and not _RESULT.search(_words(c))]
    for column in (c for c in inputs if settings and c.name in later - known):
        is_unreadable = column.problem and not isinstance(column.problem, Ambiguous)
        if choice.y and (is_unreadable or dependence.is_predicted(column, settings)):
            out[column.name] = "it is another result"
        elif choice.planning or (choice.y and column.kind == "number"):
            out[column.name] = doubts[column.name] = _AFTER
    if choice.planning:
        out |= _derived([c for c in inputs if c.name not in out], choice.free)
    inputs = [column for column in inputs if column.name not in out]
    results = _results(inputs, output, known, is_export="run" in later)
    is_past_a_result = False
    for column in inputs:
        if why := results.get(column.name):
            doubts[column.name] = why
            if choice.planning or (why == _NAMED and column.name in later):
                out[column.name] = why
            is_past_a_result |= choice.planning and column is not inputs[0]
        elif is_past_a_result and column.name not in known:
            doubts[column.name] = _AFTER
            out |= {column.name: _AFTER} if _is_varied(column) else {}
    return out, doubts


def _errors_of(output: Column, numeric: Sequence[Column]) -> Column | None:
    following = numeric[numeric.index(output) + 1] if output in numeric[:-1] else None
    return following if following and _holds_errors_of(following, output) else None


def _guess_output(numeric: Sequence[Column], may_have_errors: bool) -> Column:
    if not numeric:
        raise TableError("No column of numbers is left to be the output.")
    numeric = [c for c in numeric if not numbers_runs(c) and c.name != "run"] or numeric
    has_errors = may_have_errors and len(numeric) > 1 and _errors_of(numeric[-2], numeric)
    return numeric[-2] if has_errors else numeric[-1]


def _may_be_a_setting(column: Column, why: str) -> bool:
    """Whether a column was left out for want of room, or of repeats in a text that is no label."""
    stems = {re.sub(r"\d+", "", name) for name in column.names}
    is_label = len(stems) == 1 or _ROW_LABEL.fullmatch(_words(column))
    return why == _TOO_MANY or (why == _UNREPEATED and not is_label)


def choose(table: Table, choice: Choice) -> Roles:
    """The best reading. By default the output is the last column of numbers."""
    given = [named(table, name) for name in choice.x or ()]
    forced = [named(table, name) for name in choice.categories]
    errors = named(table, choice.errors) if choice.errors else None
    numeric = [
        c for c in table.columns if c.kind == "number" and c not in (*given, *forced, errors)
    ]
    guesses_errors = choice.x is None and errors is None and len(table.columns) > 2
    output = named(table, choice.y) if choice.y else _guess_output(numeric, guesses_errors)
    errors = _errors_of(output, numeric) if guesses_errors else errors
    others = [column for column in table.columns if column not in (output, errors)]
    known = {*choice.free, *(column.name for column in (*given, *forced))}
    unused = {c.name: why_no_input(c, table, choice.planning) for c in others}
    usable = [c for c in others if c.name in known or not unused[c.name]]
    # A series may have nothing but its row numbers to go by.
    usable = usable or [c for c in others if unused[c.name] == _ROW_NUMBERS]
    usable = usable or [c for c in others if c.kind != "text"]
    given += [column for column in dict.fromkeys(forced) if column not in given]
    tested, inputs = (
        [c.as_category() if c in forced or c.kind == "text" else c for c in some]
        for some in (usable[: 2 * MAX_INPUTS], usable if choice.x is None else given)
    )
    if choice.x is None:
        later = {column.name for column in table.columns[table.columns.index(output) :]}
        out, doubts = _judged(tested, output, later, known, choice)
        out |= {c.name: _TOO_MANY for c in [c for c in tested if c.name not in out][MAX_INPUTS:]}
        out |= {column.name: _TOO_MANY for column in inputs[len(tested) :]}
        doubts = {name: why for name, why in doubts.items() if out.get(name) != _TOO_MANY}
    else:
        out = _derived(inputs[:MAX_INPUTS], choice.free) if choice.planning else {}
        doubts = _results(tested, output, known, False) if choice.planning and not choice.y else {}
    inputs = [column for column in inputs if column.name not in out] or inputs[:1]
    for column in others:
        why = unused[column.name] = out.get(column.name, unused[column.name] or "it was not chosen")
        if any(each.name == column.name for each in inputs):
            del unused[column.name]
        elif choice.planning and choice.x is None and _may_be_a_setting(column, why):
            doubts[column.name] = why
    if errors and choice.planning:
        unused[errors.name], errors = _HOLDS_ERRORS, None
    roles = Roles(inputs, output, errors, unused, doubts)
    return _with_best_output(table, choice, roles) if choice.planning and not choice.y else roles


def _with_best_output(table: Table, choice: Choice, guess: Roles) -> Roles:
    """If several columns look like results, the last is not assumed to be the one sought."""

    def merit(column: Column) -> tuple[bool, ...]:
        is_named = bool(_RESULT.search(_words(column)))
        return not column.problem, bool(_errors_of(column, table.columns)), is_named

    left_out = {name for name, why in guess.doubts.items() if why != _TOO_MANY} & {*guess.unused}
    results = [c for c in reversed(table.columns) if c.name in left_out and _is_varied(c)]
    if not results:
        return guess
    again = choose(table, replace(choice, y=max([guess.output, *results], key=merit).name))
    last = {guess.output.name: "it is only the last of the columns that may be the output"}
    return again._replace(doubts=again.doubts | guess.doubts | last)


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
