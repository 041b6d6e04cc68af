"""The reader's choice of what each column is for, in a fit and in a plan."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from gp_explainer._engine.controls import Changes, State
from gp_explainer._tables import MAX_INPUTS, TableError
from gp_explainer._tables.choosing import roles
from gp_explainer._tables.choosing.roles import Choice
from gp_explainer._tables.reading.columns import Column
from gp_explainer._tables.reading.reader import Table
from gp_explainer.labs.data import records, store
from gp_explainer.labs.data.records import Columns
from gp_explainer.labs.data.store import Selection


def table_of(shown: Selection) -> Table:
    if shown.table is None:
        raise TableError("There is no table yet.")
    return shown.table


def recorded(
    shown: Selection,
    choice: Choice,
    direction: str | None = None,
    others: tuple[tuple[str, str], ...] = (),
) -> Changes:
    """The choice as a change of the state, with its columns in the table's order."""
    names = tuple(column.name for column in table_of(shown).columns)
    if choice.x is not None:
        choice = replace(choice, x=tuple(name for name in names if name in choice.x))
    choice = replace(choice, categories=tuple(n for n in names if n in choice.categories))
    return {"columns": records.write_columns(Columns(shown.key, choice, names, direction, others))}


def carried_over(state: State, key: str, table: Table | str) -> str:
    """The choice that was made for the last table, if a new one has the same columns."""
    if not state["columns"] or isinstance(table, str):
        return ""
    last = records.read_columns(state["columns"])
    is_alike = last.names == tuple(column.name for column in table.columns)
    return records.write_columns(last._replace(table=key)) if is_alike else ""


def _with_role(chosen: Choice, name: str, role: str) -> Choice:
    inputs, as_categories = set(chosen.x or ()) - {name}, set(chosen.categories) - {name}
    errors = None if chosen.errors == name else chosen.errors
    if role == "output":  # the last output is a result still, unless nothing else can be an input
        return Choice(tuple(inputs or [str(chosen.y)]), name, tuple(as_categories), errors)
    if name == chosen.y:
        raise TableError("Make another column the output first.")
    if role in ("input", "category"):
        inputs.add(name)
    if len(inputs) > MAX_INPUTS:
        raise TableError(f"A fit takes up to {MAX_INPUTS} inputs. Leave one out first.")
    if role == "category":
        as_categories.add(name)
    errors = name if role == "errors" else errors
    return replace(chosen, x=tuple(inputs), categories=tuple(as_categories), errors=errors)


def assign_role(state: State, request: Any) -> Changes:
    """All of the lab's guesses become the reader's own choice, with this one change."""
    shown = store.selection(state)
    guess = roles.choose(table_of(shown), shown.choice)
    chosen = replace(
        shown.choice,
        x=tuple(column.name for column in guess.inputs),
        y=guess.output.name,
        errors=guess.errors.name if guess.errors else None,
    )
    return recorded(shown, _with_role(chosen, request["name"], request["role"]))


def set_transform(state: State, transform: Any) -> Changes:
    shown = store.selection(state)
    return recorded(
        shown, replace(shown.choice, transform=transform), shown.direction, shown.others
    )


def uses_of(column: Column) -> list[str]:
    """The roles that a column's cells allow."""
    uses = {"number": ["input", "output", "errors"], "date": ["input"]}.get(column.kind, [])
    return [*uses[:1], "category", *uses[1:]] if column.levels else uses


def to_confirm(shown: Selection) -> dict[str, Any]:
    """What `parts/tables/confirm-columns.js` shows before a table becomes a plan."""
    table, chosen = table_of(shown), shown.choice
    guess = roles.choose(table, replace(chosen, x=None, planning=True))
    inputs = {column.name for column in guess.inputs}
    remarks = {**guess.unused, **guess.doubts}
    if shown.direction:  # the reader has confirmed these columns before
        inputs, remarks = set(chosen.x or ()), {}
    elif chosen.x is not None:  # what they took out of the fit stays out, and what they put in, in
        usual = {column.name for column in roles.choose(table, Choice(y=chosen.y)).inputs}
        inputs = {name for name in chosen.x if name in inputs or name not in usual}

    columns = []
    for column in table.columns:
        name, role = column.name, ""
        if name == guess.output.name:
            role = "output"
        elif name in dict(shown.others):
            role = dict(shown.others)[name]
        elif name in inputs:
            role = "category" if column.kind == "text" or name in chosen.categories else "input"
        is_doubtful = name in guess.doubts and name in remarks
        columns.append(
            {
                "name": name,
                "uses": [] if column.kind == "date" else uses_of(column),
                "role": role,
                "remark": remarks.get(name, "") if is_doubtful or not role else "",
                "doubtful": is_doubtful,
            }
        )
    return {"columns": columns, "direction": shown.direction}
