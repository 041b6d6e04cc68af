"""Predictions and plans as CSV, which a spreadsheet opens with no surprise."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence

import numpy as np

from gp_explainer._steps import Steps
from gp_explainer._tables import numerals
from gp_explainer._tables.analysis import Z95, Analysis, at_rows, forecast
from gp_explainer._tables.plan import Plan


def _as_text(text: str) -> str:
    """A spreadsheet would take these for a formula or a number, but not after an apostrophe."""
    risky = text.startswith(tuple("=+-@＝＋－＠")) or numerals.is_number(text)
    return f"'{text}" if risky else text


def _csv(names: Iterable[str], rows: Iterable[Sequence[object]]) -> str:
    """With a byte-order mark, without which Excel misreads UTF-8."""
    out = io.StringIO()
    # In quotes, a name stays whole where a spreadsheet would split it at a semicolon.
    csv.writer(out, quoting=csv.QUOTE_ALL).writerow(map(_as_text, names))
    csv.writer(out).writerows(rows)
    return "\ufeff" + out.getvalue()


def predictions(analysis: Analysis, ahead: float) -> Steps[str]:
    """Each row of the table, and then for a single input the forecast."""
    data = analysis.data
    x, observed = data.x, data.y.tolist()
    mean, std = yield from at_rows(analysis)
    if len(data.inputs) == 1 and ahead:
        curve = forecast(analysis, ahead)
        later = curve.x > x.max()
        x = np.vstack([x, curve.x[later, None]])
        mean, std = np.append(mean, curve.mean[later]), np.append(std, curve.std[later])
        observed += [""] * int(later.sum())
    reach = Z95 * np.hypot(std, analysis.model.gp.noise)
    columns = [map(column.write, values) for column, values in zip(data.inputs, x.T, strict=True)]
    numbers = [[f"{v:.10g}" for v in each] for each in (mean, std, mean - reach, mean + reach)]
    names = [column.name for column in (*data.inputs, data.output)]
    names += ["mean", "std of the mean", "95% low for a new value", "95% high for a new value"]
    return _csv(names, zip(*columns, observed, *numbers, strict=True))


def runs(plan: Plan, reasons: bool = True) -> str:
    """Every run. Those that are suggested and not yet made have an empty result."""
    if not reasons:
        return _csv(plan.names, ([*run.x, run.y] for run in plan.runs))
    rows = ([*run.x, run.y, _as_text(run.reason)] for run in plan.runs)
    return _csv([*plan.names, "reason"], rows)
