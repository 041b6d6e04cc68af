"""What the lab shows, and how that is filled in for a fit. `plan_content` does so for a plan."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any, Literal

from gp_explainer._engine.controls import State
from gp_explainer._tables import TableError, counted, examples
from gp_explainer._tables.choosing import roles
from gp_explainer._tables.modelling import backtests, findings, predictions
from gp_explainer._tables.modelling.analysis import Analysis
from gp_explainer._tables.modelling.candidates import KERNELS, TUNING_ROWS
from gp_explainer._tables.reading import reader
from gp_explainer._tables.reading.columns import Ambiguous, Column
from gp_explainer.labs.data import charts, choosing, store
from gp_explainer.labs.data.charts import Chart
from gp_explainer.labs.data.store import File, Selection

PREVIEWED_ROWS = 5
READOUTS = (
    "rows",
    "left_out",
    "noise",
    "log_marginal_likelihood",
    "coverage",
    "results",
    "best",
    "backtest_coverage",
)


@dataclass
class Content:
    charts: list[Chart]
    """The main one, and then the panels."""
    readouts: dict[str, Any] = field(default_factory=lambda: dict.fromkeys(READOUTS))
    note: str = ""
    data: dict[str, Any] = field(default_factory=dict)
    """For the scripts in `parts/tables/`."""
    fit_as: Literal["curve", "levels", "slices"] | None = None
    """How the model is drawn, if there is one."""
    is_ranked: bool = False
    looks_ahead: bool = False
    has_later_rows: bool = False
    has_more_inputs: bool = False
    """Than there are panels."""
    goal: str = ""
    """Of a plan: `minimize`, `maximize`, `undirected` or, for anything more, `several`."""
    has_front: bool = False


def _as_read(column: Column) -> list[str]:
    cells = zip(column.first[:PREVIEWED_ROWS], column.values.tolist(), strict=False)
    unsure = isinstance(column.problem, Ambiguous)
    return [text[:40] if unsure or not math.isfinite(v) else column.write(v) for text, v in cells]


def _roles(shown: Selection) -> dict[str, str]:
    if shown.table is None:
        return {}
    try:
        inputs, output, errors, *_ = store.roles_in(shown.table, shown.choice)
    except TableError:
        return {}
    found = {c.name: "category" if c.kind == "category" else "input" for c in inputs}
    if errors:
        found[errors.name] = "errors"
    if not isinstance(shown.problem, roles.NoOutput):
        found[output.name] = "output"
    return found


def _column(column: Column, role: str) -> dict[str, Any]:
    uses = choosing.uses_of(column)
    return {"name": column.name, "uses": uses, "role": role, "cells": _as_read(column)}


def _preview(state: State, shown: Selection) -> dict[str, Any]:
    table, data, problem, uses = shown.table, shown.data, shown.problem, _roles(shown)
    if data:
        size = counted(len(data.y), "row")
    elif problem:
        size = "cannot be fitted yet"
    else:
        size = ""
    size += f", and {len(data.left_out):,} left out" if data and data.left_out else ""
    credit = [shown.title] if shown.key in examples.EXAMPLES else []
    options, missing = {}, None
    if state["source"] == "own" and shown.key:
        chosen = vars(File.read(state["file"]).reading)
        menus = dict(reader.OPTIONS)
        if table and table.sheets:
            menus = {"sheet": {name: name for name in table.sheets}} | menus
            del menus["separator"], menus["encoding"]
        elif table:
            del menus["hidden"]
        missing = chosen["missing"]
        options = {name: [chosen[name], list(menu.items())] for name, menu in menus.items()}
    return {
        "headline": " · ".join(filter(None, [size.capitalize(), shown.title])) or "No table yet",
        "columns": [_column(c, uses.get(c.name, "")) for c in (table.columns if table else ())],
        "rows": table.rows[:PREVIEWED_ROWS] if table else [],
        "notes": [*credit, *(data.notes if data else table.notes if table else [])],
        "problem": str(problem or ""),
        "question": [problem.option, [*problem.choices.items()]]
        if isinstance(problem, Ambiguous)
        else None,
        "options": options,
        "missing": missing,
        "transform": shown.choice.transform if table else None,
    }


def _trial(state: State, found: Analysis) -> int | None:
    """The place of the backtest's trial that is asked for, if there is one."""
    origins = [f"{100 * origin:.0f}" for origin, _ in backtests.windows(found.data)]
    return origins.index(state["origin"]) if found.trials and state["origin"] in origins else None


def _note(state: State, shown: Selection, found: Analysis | None, warnings: list[str]) -> str:
    if shown.problem:
        return "This table cannot be fitted yet: see above."
    if not shown.data:
        return "Drop a file on the lab, choose one, or paste cells."
    if store.awaits_refit(state, shown.data):
        return "The stored fit is being made again."
    if not store.ranked(state, shown.data):
        return "" if found else "If the table looks right, press Fit."
    if not found:
        return "The kernels are ranked. The chosen one has yet to be given all the rows."
    if state["kernel"] not in ("best", found.candidate.kernel):
        return "That kernel does not suit this table, so the best of the others is shown."
    if found.data.is_series and state["origin"] != "end" and _trial(state, found) is None:
        return "There are too few rows for that backtest, so the forecast from the end is shown."
    return f"Fitted, with {counted(len(warnings), 'warning')} below." if warnings else ""


def _form(state: State, found: Analysis) -> dict[str, Any]:
    """The fields of `parts/tables/prediction-form.js`, and the answer to their last values."""
    data, said = found.data, ""
    start = data.x.max(axis=0) if data.is_series else found.centre
    if state["answer"] and state["answer"][0] is found:
        x, mean, _, low, high = state["answer"][1]
        expected = findings.interval(found, mean[0], low[0], high[0])
        said = f"{data.output.name}: {expected} (95%, for a new value)."
        if beyond := predictions.outside(data, x):
            said += f" That is beyond the table's rows in {', '.join(beyond)}."
    fields = [
        [column.name, column.write(value), column.names if column.kind == "category" else []]
        for column, value in zip(data.inputs, start.tolist(), strict=True)
    ]
    return {"fields": fields, "answer": said}


def _add_model(content: Content, state: State, shown: Selection, found: Analysis) -> None:
    single, ahead = len(found.data.inputs) == 1, state["forecast"] / 100
    plots = charts.of_one_input(found, ahead) if single else charts.of_several_inputs(found)
    content.charts, readouts = plots, content.readouts
    if found.data.is_series:
        content.fit_as, content.looks_ahead = "curve", bool(ahead)
    else:
        content.fit_as = "levels" if single else "slices"
    content.has_more_inputs = len(found.data.inputs) > len(charts.PANELS)
    if found.backtest_coverage is not None:
        readouts["backtest_coverage"] = 100 * found.backtest_coverage
    readouts |= {
        "noise": found.noise if found.uneven_noise else found.model.gp.noise,
        "log_marginal_likelihood": found.log_marginal_likelihood,
        "coverage": 100 * found.coverage,
        "kernel": found.candidate.kernel,
        **{f"relevance{i}": share for i, share in enumerate(found.relevance.tolist(), 1)},
    }
    if (trial := _trial(state, found)) is not None:
        plots[0] = charts.of_backtest(found, trial)
        readouts["later_coverage"] = 100 * found.trials[trial].coverage
        content.has_later_rows = content.looks_ahead = True
    elif later := store.later_rows(shown):
        plots[0], share = charts.with_later_rows(plots[0], later)
        readouts["later_coverage"] = None if share is None else 100 * share
        content.has_later_rows = True
    if found.parts:
        readouts["period"] = found.period


def of_fit(state: State) -> Content:
    shown = store.selection(state)
    data, found = shown.data, store.analysis(state, shown)
    ranked = store.ranked(state, data) if data else []
    content = Content(charts.of_rows(data) if data else [charts.UNUSED], is_ranked=bool(ranked))
    content.readouts["rows"] = len(data.y) if data else 0
    content.readouts["left_out"] = len(data.left_out) if data else None
    said, warnings = {}, []
    if found:
        _add_model(content, state, shown, found)
        rough = "This is a rough first guess at the kernel. Press Fit to let the evidence choose."
        said = {"sentence": findings.sentence(found, ranked) if ranked else rough}
        said["method"] = findings.method(found)
        warnings = list(findings.warnings(found)) if ranked else []
    content.readouts |= {f"evidence_{each.kernel}": each.evidence for each in ranked} | said
    content.note = _note(state, shown, found, warnings)
    asked_of, question = state["confirming"] or (None, None)
    content.data = {
        "preview": _preview(state, shown),
        "confirming": question if asked_of == shown.key else None,
        "warnings": warnings,
        "form": _form(state, found) if found else None,
        "ranked_rows": min(len(data.y), TUNING_ROWS) if data else 0,
        "ranking": [
            [KERNELS[each.kernel], each.evidence, bool(found and each == found.candidate)]
            for each in ranked
        ],
    }
    return content
