"""Predictions and plans as CSV, which a spreadsheet opens with no surprise."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence

import numpy as np

from gp_explainer._steps import Steps
from gp_explainer._tables import Array
from gp_explainer._tables.modelling import predictions
from gp_explainer._tables.modelling.analysis import Analysis
from gp_explainer._tables.planning.plan import Plan, Run
from gp_explainer._tables.reading import numerals
from gp_explainer._tables.reading.columns import Column


def _as_text(text: str) -> str:
    """Put an apostrophe before a text that a spreadsheet would take for a formula or number."""
    risky = text.startswith(tuple("=+-@＝＋－＠")) or numerals.is_number(text)
    return f"'{text}" if risky else text


def _csv(names: Iterable[str], rows: Iterable[Sequence[object]]) -> str:
    """CSV text with a byte-order mark, without which Excel misreads UTF-8."""
    out = io.StringIO()
    # In quotes, a name stays whole where a spreadsheet would split it at a semicolon.
    csv.writer(out, quoting=csv.QUOTE_ALL).writerow(map(_as_text, names))
    csv.writer(out).writerows(rows)
    return "\ufeff" + out.getvalue()


def _cells(column: Column, values: Array) -> Iterable[str]:
    texts = map(column.write, values.tolist())
    return map(_as_text, texts) if column.kind == "category" else texts


def predicted(analysis: Analysis, ahead: float, given: Array | None = None) -> Steps[str]:
    """The table's rows, those with an empty result, and then the given inputs or the forecast."""
    data = analysis.table
    if given is None:
        given = predictions.next_rows(analysis, ahead)
        given = given[~np.isin(given[:, 0], data.asked[:, 0])]
    x, *numbers = yield from predictions.at(analysis, np.vstack([data.x, data.asked, given]))
    observed = [*data.y.tolist(), *[""] * (len(x) - len(data.y))]
    texts = [[f"{value:.10g}" for value in each] for each in numbers]
    names = [column.name for column in (*data.inputs, data.output)]
    names += ["mean", "std of the mean", "95% low for a new value", "95% high for a new value"]
    return _csv(names, zip(*map(_cells, data.inputs, x.T), observed, *texts, strict=True))


def _row(run: Run) -> list[object]:
    settings = [_as_text(value) if isinstance(value, str) else value for value in run.x]
    return [*settings, "failed" if run.failed else run.y[0], *run.y[1:]]


def runs(plan: Plan, reasons: bool = True) -> str:
    """Every run. Those that are suggested and not yet made have an empty result."""
    if not reasons:
        return _csv(plan.names, map(_row, plan.runs))
    rows = ([*_row(run), _as_text(run.reason), run.number] for run in plan.runs)
    return _csv([*plan.names, "reason", "run"], rows)
