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
from gp_explainer._tables.reporting.page import GENERATOR
from gp_explainer._tables.terminal import files, questions

_PREDICTED = ["mean", "std of the mean", "95% low for a new value", "95% high for a new value"]
_ENDINGS = (["reason", "run"], ["reason"], _PREDICTED)
"""The columns that follow the output in an exported file."""


class Results(NamedTuple):
    """The runs of a file."""

    names: Sequence[str]
    """The inputs, and then the results."""
    rows: Sequence[Sequence[object]]
    unused: Iterable[str] = ()
    """The other columns of the table that they are from."""
    outputs: int = 1
    """How many of the names, at the end, are results."""


def of_plan(plan: Plan, unused: Iterable[str] = ()) -> Results:
    rows = [(*run.x, "failed" if run.failed else run.y[0], *run.y[1:]) for run in plan.runs]
    return Results(plan.names, rows, unused, len(plan.results))


def of_dataset(data: Dataset) -> Results:
    pairs = zip(data.x, data.y, strict=True)
    rows = [(*map(Column.write, data.inputs, x), y) for x, y in pairs]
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
    return Results(header[:count], [[*row, *[""] * count][:count] for row in rows])


def _plain(cell: object) -> str:
    """One form for a value, whether it comes from a plan, a table or an export."""
    text = "" if cell is None else str(cell).strip().removeprefix("'")
    try:
        return f"{float(text):.15g}"
    except ValueError:
        return text


def _tally(results: Results, inputs: Sequence[str], output: str) -> Counter[tuple[str, ...]]:
    """How often each point has each value of one result."""
    places = [[*map(_plain, results.names)].index(name) for name in (*inputs, output)]
    rows = (tuple(_plain(row[at]) for at in places) for row in results.rows)
    return Counter(row for row in rows if row[-1])


def _lost(old: Results, new: Results) -> int:
    """How many old results the new file lacks. The same table may be given other inputs."""
    old_names, new_names = ([*map(_plain, each.names)] for each in (old, new))
    new_outputs = new_names[-new.outputs :]
    # An export does not say where its results begin, so a column that may be one counts as one.
    first = min(
        at for at, n in enumerate(old_names) if n in (*new_outputs, old_names[-old.outputs])
    )
    shared = [name for name in old_names[:first] if name in new_names]
    has_columns = {*old_names} <= {*new_names, *map(_plain, new.unused)}
    return sum(
        (_tally(old, shared, name) - _tally(new, shared, name)).total()
        if has_columns and name in new_outputs
        else _tally(old, [], name).total()
        for name in old_names[first:]
    )


def check_report(path: Path | None) -> None:
    if path and path.is_file() and path.stat().st_size:
        with open(path, "rb") as opened:
            if GENERATOR.encode() not in opened.read(500):
                raise TableError(
                    f"{printable(str(path), 200)} was not replaced, because it is not a report "
                    "that this command wrote. Choose another name, or remove that file."
                )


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
