"""All that the lab shows of a state."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from gp_explainer._engine.controls import State
from gp_explainer._engine.model import Frame
from gp_explainer._tables import TableError, counted, dataset, examples, findings, reader
from gp_explainer._tables.analysis import Analysis
from gp_explainer._tables.columns import Ambiguous, Column
from gp_explainer._tables.ranking import KERNELS, TUNING_ROWS
from gp_explainer.labs.data import charts, store
from gp_explainer.labs.data.charts import Chart
from gp_explainer.labs.data.store import File, Selection

PREVIEWED_ROWS = 5
READOUTS = ("rows", "left_out", "noise", "log_marginal_likelihood", "coverage", "results", "best")


def _frame(
    shown: Sequence[Chart],
    flags: Sequence[str],
    readouts: dict[str, Any],
    note: str,
    **data: Any,
) -> Frame:
    parts, labels = charts.drawn(shown)
    crowded = len(parts["sources"]["points"]["x"]) > 150
    flags = [*flags, "many" if crowded else "few"]
    if len(shown) > 1:
        flags += [*charts.PANELS[: len(shown) - 1], "panels"]
    return Frame(
        **parts,
        readouts={**dict.fromkeys(READOUTS), **readouts},
        flags=flags,
        note=note,
        data={"labels": labels, **data},
    )


def _as_read(column: Column) -> list[str]:
    cells = zip(column.first[:PREVIEWED_ROWS], column.values.tolist(), strict=False)
    unsure = isinstance(column.problem, Ambiguous)
    return [text[:40] if unsure or not math.isfinite(v) else column.write(v) for text, v in cells]


def _roles(shown: Selection) -> dict[str, str]:
    try:
        inputs, output = dataset.choose(shown.table, *shown.choice) if shown.table else ([], None)
    except TableError:
        return {}
    return {column.name: "input" for column in inputs} | ({output.name: "output"} if output else {})


def _preview(state: State, shown: Selection) -> dict[str, Any]:
    table, data, problem, roles = shown.table, shown.data, shown.problem, _roles(shown)
    if data:
        size = counted(len(data.y), "row")
    elif problem:
        size = "cannot be fitted yet"
    else:
        size = ""
    size += f", and {len(data.left_out):,} left out" if data and data.left_out else ""
    credit = [shown.title] if shown.key in examples.EXAMPLES else []
    options = {}
    if state["source"] == "own" and shown.key:
        chosen = vars(File.read(state["file"]).reading)
        menus = dict(reader.OPTIONS)
        if table and table.sheets:
            menus = {"sheet": {name: name for name in table.sheets}} | menus
            del menus["separator"], menus["encoding"]
        options = {name: [chosen[name], list(menu.items())] for name, menu in menus.items()}
    return {
        "headline": " · ".join(filter(None, [size.capitalize(), shown.title])) or "No table yet",
        "columns": [
            {"name": c.name, "kind": c.kind, "role": roles.get(c.name, ""), "cells": _as_read(c)}
            for c in (table.columns if table else ())
        ],
        "rows": table.rows[:PREVIEWED_ROWS] if table else [],
        "notes": [*credit, *(data.notes if data else table.notes if table else [])],
        "problem": str(problem or ""),
        "question": [problem.option, [*problem.choices.items()]]
        if isinstance(problem, Ambiguous)
        else None,
        "options": options,
    }


def _note(state: State, shown: Selection, found: Analysis | None, warnings: list[str]) -> str:
    if shown.problem:
        return "This table cannot be fitted yet: see above."
    if not shown.data:
        return "Drop a file on the lab, choose one, or paste cells."
    if not store.ranked(state, shown.data):
        return "" if found else "Check above how the table was read, then press Fit."
    if not found:
        return "The kernels are ranked. The chosen one has yet to be given all the rows."
    if state["kernel"] not in ("best", found.candidate.kernel):
        return "That kernel needs one input and more rows, so the best of the others is shown."
    return f"Fitted, with {counted(len(warnings), 'warning')} below." if warnings else ""


def _fitting(state: State) -> Frame:
    shown = store.selection(state)
    data, found = shown.data, store.analysis(state, shown)
    plots, flags = [charts.UNUSED], []
    readouts: dict[str, Any] = {"rows": 0}
    ranked = store.ranked(state, data) if data else []
    if data:
        plots = charts.of_rows(data)
        readouts = {"rows": len(data.y), "left_out": len(data.left_out)}
    said, warnings = {}, []
    if found:
        single, ahead = len(found.data.inputs) == 1, state["forecast"] / 100
        plots = charts.of_one_input(found, ahead) if single else charts.of_several_inputs(found)
        flags = ["modelled", "curve" if single else "slices"]
        if single and ahead:
            flags.append("ahead")
        readouts |= {
            "noise": found.model.gp.noise,
            "log_marginal_likelihood": found.model.log_marginal_likelihood,
            "coverage": 100 * found.coverage,
            "kernel": found.candidate.kernel,
            **{f"relevance{i}": share for i, share in enumerate(found.relevance.tolist(), 1)},
        }
        if later := store.later_rows(shown):
            plots[0], share = charts.with_later_rows(plots[0], later)
            readouts["later_coverage"] = None if share is None else 100 * share
            flags.append("later")
        if found.parts:
            readouts["period"] = found.period
        rough = "This is a rough first guess at the kernel. Press Fit to let the evidence choose."
        said = {"sentence": findings.sentence(found) if ranked else rough}
        said["method"] = findings.method(found)
        warnings = list(findings.warnings(found)) if ranked else []
    readouts |= {f"evidence_{each.kernel}": each.evidence for each in ranked}
    if ranked:
        flags.append("ranked")
    return _frame(
        plots,
        flags,
        readouts | said,
        _note(state, shown, found, warnings),
        preview=_preview(state, shown),
        warnings=warnings,
        ranked_rows=min(len(data.y), TUNING_ROWS) if data else 0,
        ranking=[
            [KERNELS[each.kernel], each.evidence, bool(found and each == found.candidate)]
            for each in ranked
        ],
    )


def _planning(state: State) -> Frame:
    plan = store.read_plan(state["plan"])
    best, note, simulated = charts.best_so_far(plan), "", examples.is_simulated(plan)
    if partial := len(plan.runs) - len(plan.done) - len(plan.waiting):
        note = f"Left out for a missing input: {counted(partial, 'run')}."
    if plan.waiting:
        note = (
            f"{counted(len(plan.waiting), 'run')} to make. Type each result into the table. {note}"
        )
    try:
        for each in plan.inputs:
            each.bounds()
    except TableError as error:
        note = str(error)
    return _frame(
        charts.of_plan(plan),
        ["simulated", plan.direction] if simulated else [plan.direction],
        {"results": len(plan.done), "best": float(best[-1]) if len(best) else None},
        note,
        plan=asdict(plan),
    )


def frame(state: State) -> Frame:
    return _fitting(state) if state["mode"] == "fit" else _planning(state)
