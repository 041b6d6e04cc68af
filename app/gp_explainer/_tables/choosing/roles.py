"""Which columns are the inputs, the output and its errors, and why each other one is left out."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gp_explainer._tables import MAX_INPUTS, TableError, listed, printable, quoted
from gp_explainer._tables.choosing import settings, unusable
from gp_explainer._tables.choosing.settings import Reasons
from gp_explainer._tables.reading.columns import Column
from gp_explainer._tables.reading.reader import Table

TRANSFORMS = ("auto", "log", "none")
_TOO_MANY = f"there are already {MAX_INPUTS} inputs"
_HOLDS_ERRORS = "it holds the output's errors, and the planner estimates the noise itself"
_SPREAD = r"sd|std|stdev|std dev|sem|stderr|uncertainty|±"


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
    other_results: tuple[str, ...] = ()
    """The further results of a plan."""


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


def _errors_of(output: Column, columns: Sequence[Column]) -> Column | None:
    """The next column, if it is named as the output's standard deviation."""
    if output not in columns[:-1]:
        return None
    column, name = columns[columns.index(output) + 1], re.sub(r"\s*\(.*", "", output.words)
    own = rf"{re.escape(name)}\W*(?:{_SPREAD}|se|err|error|sigma)"
    is_named = re.fullmatch(rf"(?:{_SPREAD}|{own})(?:\)| ?\(.*\))?", column.words)
    return column if is_named and not (column.values < 0).any() else None


def _last_result(numeric: Sequence[Column], may_have_errors: bool) -> Column:
    numeric = [column for column in numeric if not unusable.is_empty(column)]
    if not numeric:
        raise TableError("No column of numbers is left to be the output.")
    numeric = [c for c in numeric if not unusable.numbers_runs(c) and c.name != "run"] or numeric
    has_errors = may_have_errors and len(numeric) > 1 and _errors_of(numeric[-2], numeric)
    return numeric[-2] if has_errors else numeric[-1]


def _judge(
    usable: list[Column], output: Column, later: set[str], known: set[str], choice: Choice
) -> tuple[Reasons, Reasons]:
    """The reasons to leave columns out, and the doubts. The `later` ones stand after the output."""
    out, doubts = {}, {}
    before = [c for c in usable if c.name not in later and not settings.is_named_as_result(c)]
    for column in (c for c in usable if before and c.name in later - known):
        if choice.y and settings.is_evident_result(column, before):
            out[column.name] = "it is another result"
        elif choice.planning or (choice.y and column.kind == "number"):
            out[column.name] = doubts[column.name] = settings.AFTER
    if choice.planning:
        out |= settings.derived([c for c in usable if c.name not in out], choice.free)

    rest = [column for column in usable if column.name not in out]
    results = settings.likely_results(rest, output, known, is_export="run" in later)
    is_past_a_result = False
    for column in rest:
        if why := results.get(column.name):
            doubts[column.name] = why
            if choice.planning or (why == settings.NAMED and column.name in later):
                out[column.name] = why
            is_past_a_result |= choice.planning and column is not rest[0]
        elif is_past_a_result and column.name not in known:
            doubts[column.name] = settings.AFTER
            if settings.is_varied(column):
                out[column.name] = settings.AFTER

    for column in [column for column in rest if column.name not in out][MAX_INPUTS:]:
        out[column.name] = _TOO_MANY
        doubts.pop(column.name, None)
    return out, doubts


def _with_output(table: Table, choice: Choice, output: Column, errors: Column | None) -> Roles:
    """The inputs that go with an output: those that were named, or else the best guess."""
    forced = [named(table, name) for name in choice.categories]
    given = [named(table, name) for name in choice.x or ()]
    given += [column for column in dict.fromkeys(forced) if column not in given]
    known = {*choice.free, *(column.name for column in given)}

    def as_inputs(columns: list[Column]) -> list[Column]:
        return [c.as_category() if c in forced or c.kind == "text" else c for c in columns]

    others = [column for column in table.columns if column not in (output, errors)]
    why_not = {c.name: unusable.why_no_input(c, table, choice.planning) for c in others}
    usable = [c for c in others if c.name in known or not why_not[c.name]]
    # A series may have nothing but its row numbers to go by.
    usable = usable or [c for c in others if why_not[c.name] == unusable.ROW_NUMBERS]
    usable = usable or [c for c in others if c.kind != "text" and not unusable.is_empty(c)]
    tested, untested = as_inputs(usable[: 2 * MAX_INPUTS]), usable[2 * MAX_INPUTS :]

    out: Reasons = {}
    doubts: Reasons = {}
    inputs = tested if choice.x is None else as_inputs(given)
    if choice.x is None:
        later = {column.name for column in table.columns[table.columns.index(output) :]}
        out, doubts = _judge(tested, output, later, known, choice)
        out |= {column.name: _TOO_MANY for column in untested}
    elif choice.planning:
        out = settings.derived(inputs[:MAX_INPUTS], choice.free)
        doubts = {} if choice.y else settings.likely_results(tested, output, known, False)
    inputs = [column for column in inputs if column.name not in out] or inputs[:1]

    used, unused = {column.name for column in inputs}, {}
    for column in (column for column in others if column.name not in used):
        why = out.get(column.name) or why_not[column.name] or "it was not chosen"
        unused[column.name] = why
        may_be_a_setting = why == _TOO_MANY or unusable.may_be_a_category(column, why)
        if choice.planning and choice.x is None and may_be_a_setting:
            doubts[column.name] = why
    if errors and choice.planning:
        unused[errors.name], errors = _HOLDS_ERRORS, None
    return Roles(inputs, output, errors, unused, doubts)


def _rival_outputs(table: Table, guess: Roles) -> list[Column]:
    """The other columns that a plan might be for, from the last back."""
    doubted = {n for n, why in guess.doubts.items() if why != _TOO_MANY and n in guess.unused}
    rivals = [c for c in reversed(table.columns) if c.name in doubted and settings.is_varied(c)]
    # A sheet of runs that have yet to be made ends with an empty column, after its last setting.
    later = table.columns[table.columns.index(guess.output) :]
    blank = [c for c in later if unusable.is_empty(c) and not unusable.is_remarks(c)]
    if not blank or settings.is_named_as_result(guess.output):
        return rivals
    return rivals if settings.is_evident_result(guess.output, guess.inputs) else [*blank, *rivals]


def _without_other_results(table: Table, choice: Choice) -> tuple[Table, Choice]:
    """The other columns, with the choice by their names, since their places change."""

    def names(given: Sequence[str]) -> tuple[str, ...]:
        return tuple(named(table, name).name for name in given)

    others, x, (y,) = names(choice.other_results), names(choice.x or ()), names([str(choice.y)])
    for name in others:
        if name in (*x, *names(choice.categories), y) or others.count(name) > 1:
            raise TableError(f"{quoted(name)} is chosen twice.")
    rest = replace(table, columns=[c for c in table.columns if c.name not in others])
    by_name = replace(choice, x=x or None, y=y, categories=names(choice.categories))
    return rest, replace(by_name, other_results=())


def choose(table: Table, choice: Choice) -> Roles:
    """The best reading. By default the output is the last column of numbers."""
    if choice.other_results:
        table, choice = _without_other_results(table, choice)
    errors = named(table, choice.errors) if choice.errors else None
    taken = [errors, *(named(table, name) for name in (*(choice.x or ()), *choice.categories))]
    numeric = [c for c in table.columns if c.kind == "number" and c not in taken]
    guesses_errors = choice.x is None and errors is None and len(table.columns) > 2
    output = named(table, choice.y) if choice.y else _last_result(numeric, guesses_errors)
    if guesses_errors:
        errors = _errors_of(output, [c for c in numeric if c is output or not unusable.is_empty(c)])
    guess = _with_output(table, choice, output, errors)
    rivals = _rival_outputs(table, guess) if choice.planning and not choice.y else []
    if not rivals or np.isnan(output.values).all():  # such as formulas that were never computed
        return guess

    def merit(column: Column) -> tuple[bool, ...]:
        has_errors = bool(_errors_of(column, table.columns))
        is_named = settings.is_named_as_result(column)
        return has_errors, is_named, not column.problem, unusable.is_empty(column)

    best = choose(table, replace(choice, y=max([output, *rivals], key=merit).name))
    last = {output.name: "another column may be the result that you seek"}
    return best._replace(doubts=best.doubts | guess.doubts | last)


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
