"""No command replaces a file that holds results which the new file would lack."""

from __future__ import annotations

import csv
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from gp_explainer._tables import TableError, counted, printable
from gp_explainer._tables.choosing.dataset import Dataset
from gp_explainer._tables.planning import plan_file
from gp_explainer._tables.planning.plan import Plan
from gp_explainer._tables.reading.columns import Column
from gp_explainer._tables.terminal import files, questions

_PREDICTED = ["mean", "std of the mean", "95% low for a new value", "95% high for a new value"]
_ENDINGS = (["reason", "run"], ["reason"], _PREDICTED)
"""The columns that follow the output in an exported file."""


class Results(NamedTuple):
    """The runs of a file that have a result or have failed."""

    names: Sequence[str]
    """The inputs, and then the output."""
    rows: Iterable[Sequence[object]]
    unused: Iterable[str] = ()
    """The other columns of the table that they are from."""


def of_plan(plan: Plan, unused: Iterable[str] = ()) -> Results:
    made = [run for run in plan.runs if run.failed or run.y is not None]
    rows = [(*run.x, "failed" if run.failed else run.y) for run in made]
    return Results(plan.names, rows, unused)


def of_dataset(data: Dataset) -> Results:
    pairs = zip(data.x, data.y, strict=True)
    rows = ((*map(Column.write, data.inputs, x), y) for x, y in pairs)
    return Results([each.name for each in (*data.inputs, data.output)], rows, data.unused)


def _of_export(path: Path) -> Results | None:
    """None unless the file has the columns of an export, and nothing beside them."""
    try:
        with open(path, encoding="utf-8-sig", newline="") as opened:
            header = next(csv.reader([opened.readline(100_000)]))
            ending = next((each for each in _ENDINGS if header[-len(each) :] == each), None)
            if ending is None or len(header) < len(ending) + 2:
                return None
            rows = list(csv.reader(opened, strict=True))
    except (UnicodeDecodeError, csv.Error):
        return None
    if any(cell.strip() for row in rows for cell in row[len(header) :]):
        return None
    count = len(header) - len(ending)
    made = [row[:count] for row in rows if len(row) >= count and row[count - 1].strip()]
    return Results(header[:count], made)


def _plain(cell: object) -> str:
    """One form for a value, whether it comes from a plan, a table or an export."""
    text = "" if cell is None else str(cell).strip().removeprefix("'")
    try:
        return f"{float(text):.15g}"
    except ValueError:
        return text


def _tally(results: Results, names: Sequence[str]) -> Counter[tuple[str, ...]]:
    places = [[*map(_plain, results.names)].index(name) for name in names]
    return Counter(tuple(_plain(row[at]) for at in places) for row in results.rows)


def _lost(old: Results, new: Results) -> int:
    """How many old results the new file lacks. The same table may be given other inputs."""
    old_names, new_names = ([*map(_plain, each.names)] for each in (old, new))
    shared = [name for name in old_names if name in new_names]
    has_columns = {*old_names} <= {*new_names, *map(_plain, new.unused)}
    if old_names[-1] != new_names[-1] or not has_columns:
        return len(list(old.rows))
    return (_tally(old, shared) - _tally(new, shared)).total()


def check(path: Path | None, new: Results) -> None:
    if path is None or not path.is_file() or not path.stat().st_size:
        return
    content, name = files.content_of(str(path.absolute())), printable(str(path), 200)
    source = f"./{path}" if str(path).startswith("-") else str(path)
    if plan_file.looks_like_one(content):
        try:
            old: Results | None = of_plan(plan_file.read(content))
        except TableError as error:
            raise TableError(
                f"{name} was not replaced, because it may hold results and cannot be read. "
                f"{error}\nMend that file, or choose another name."
            ) from None
        onward = ["suggest", source, "--save", source]
    else:
        old, onward = _of_export(path), ["suggest", source]
    if old is None:
        raise TableError(
            f"{name} was not replaced, because it is not as this command writes it, and may hold "
            "results. Choose another name, or remove that file."
        )
    if lost := _lost(old, new):
        advice = "Choose another name, or remove that file."
        if _PREDICTED[-1].encode() not in content:
            advice += f" To carry on from its runs:\n{questions.command(onward)}"
        raise TableError(
            f"{name} was not replaced, because it holds {counted(lost, 'result')} that the new "
            f"file would lack. {advice}"
        )
