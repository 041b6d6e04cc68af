"""`gp-explainer fit`."""

from __future__ import annotations

import json
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from gp_explainer._tables import Array, TableError, counted, export
from gp_explainer._tables.choosing import dataset
from gp_explainer._tables.choosing.dataset import Dataset
from gp_explainer._tables.modelling import findings, predictions, ranking
from gp_explainer._tables.modelling.analysis import MAX_FORECAST, Analysis, analyse, forecast
from gp_explainer._tables.modelling.candidates import KERNELS, NEEDS, Candidate, kernels_for
from gp_explainer._tables.modelling.conditioning import ALWAYS_EXACT_ROWS
from gp_explainer._tables.planning import models, plan_file
from gp_explainer._tables.reading import numerals, points
from gp_explainer._tables.reading.columns import Column
from gp_explainer._tables.terminal import files, overwriting, questions

PRINTED_PREDICTIONS = 20


def _parameters(found: Analysis) -> dict[str, float]:
    """The hyperparameters, with lengths in their inputs' units. Some lengths have no units."""
    data, scaled = found.data, found.model.gp.parameters
    lengths = found.model.gp.parameters_of("length", "period")
    spans = data.span[data.numbers].tolist()
    if data.is_series:
        spans *= len(lengths)
    for at in data.logarithmic:  # its unit is a factor of ten
        spans[data.numbers.index(at)] = float(np.log10(1 + data.span[at] / data.low[at]))
    for name, span in zip(lengths, spans, strict=False):
        scaled[name] *= span
    return scaled


def _plain(column: Column, value: float) -> float | str:
    return value if column.kind == "number" else column.write(value)


def _predictions(found: Analysis, x: Array) -> list[dict[str, Any]]:
    predicted = files.run_with_progress("Predicting", predictions.at(found, x))
    return [
        {"x": [*map(_plain, found.data.inputs, point)], "mean": m, "std": s, "low": a, "high": b}
        for point, m, s, a, b in zip(*(each.tolist() for each in predicted), strict=True)
    ]


def _backtest(found: Analysis) -> dict[str, Any] | None:
    if not found.trials:
        return None
    (column,) = found.data.inputs
    origins = [
        {
            **trial._asdict(),
            "origin": _plain(column, trial.origin),
            "end": _plain(column, trial.end),
        }
        for trial in found.trials
    ]
    density = float(np.mean([trial.log_density for trial in found.trials]))
    return {"coverage": found.backtest_coverage, "log_density": density, "origins": origins}


def _report(found: Analysis, ranked: list[Candidate], ahead: float, at: Array) -> dict[str, Any]:
    data, names = found.data, [column.name for column in found.data.inputs]
    warnings = list(findings.warnings(found))
    if not data.is_series and (beyond := predictions.outside(data, at)):
        warnings.append(f"Some predictions lie beyond the table's rows, in {', '.join(beyond)}.")
    report = {
        "rows": len(found.table.y),
        "left_out": len(data.left_out),
        "wild": [found.table.row_number(at) for at in found.candidate.wild],
        "x": names,
        "y": data.output.name,
        "categories": {data.inputs[i].name: data.inputs[i].names for i in data.categories},
        "unused": data.unused,
        "kernel": found.candidate.kernel,
        "transform": "log" if found.candidate.log else "none",
        "noise": found.noise if found.uneven_noise else found.model.gp.noise,
        "log_marginal_likelihood": found.log_marginal_likelihood,
        "method": found.method,
        "tuning_rows": ranking.tuning_rows(found.candidate, data),
        "parameters": _parameters(found),
        "ranking": [{"kernel": each.kernel, "evidence": each.evidence} for each in ranked],
        "coverage": found.coverage,
        "backtest": _backtest(found),
        "relevance": dict(zip(names, found.relevance.tolist(), strict=True)),
        "forecast": None,
        "predictions": _predictions(found, at),
        "summary": findings.sentence(found, ranked),
        "warnings": warnings,
        "notes": [*map(files.with_option, data.notes)],
    }
    if data.is_series:
        (end,) = _predictions(found, forecast(found, ahead).x[-1:, None])
        report["forecast"] = {**end, "x": end["x"][0]}
    return report


def _lines(found: Analysis, report: dict[str, Any], ahead: float) -> Iterator[str]:
    data = found.data
    yield f"{report['y']} against {', '.join(report['x'])}: {counted(report['rows'], 'row')}"
    yield from report["notes"]
    yield f"\n{report['summary']}"
    yield from (f"Warning: {warning}" for warning in report["warnings"])
    yield f"\n  {'Kernel':<21}{'Adjusted evidence':>17}"
    for each in report["ranking"]:
        mark = "*" if each["kernel"] == report["kernel"] else " "
        yield f"{mark} {KERNELS[each['kernel']]:<28}{each['evidence']:>10.1f}"
    yield f"\n{findings.method(found)}"
    where = f" where it is {numerals.write(found.typical)}" if found.typical else ""
    yield f"Noise (standard deviation){where}: {numerals.write(report['noise'])}"
    caveats = {"sparse": " (a lower bound)", "local": f" (of {ALWAYS_EXACT_ROWS:,} rows)"}
    likelihood = report["log_marginal_likelihood"]
    yield f"Log marginal likelihood: {likelihood:.2f}{caveats.get(found.method, '')}"
    yield f"Left-out rows inside their 95% interval: {report['coverage']:.1%}"
    if found.trials:
        each = ", ".join(f"{trial.coverage:.0%}" for trial in found.trials)
        held = f"{found.backtest_coverage:.1%} (from each origin: {each})"
        yield f"Backtest, later rows inside the 95% forecast: {held}"
    if data.is_series:
        last = np.vstack([data.x.max(axis=0), predictions.next_rows(found, ahead)])[-1:]
        (end,) = _predictions(found, last)
        yield f"Forecast at {_setting(end['x'][0])}: {_expected(found, end)} (95%, for a new value)"
    elif len(data.inputs) > 1 and findings.has_pattern(found):
        yield "Relevance: " + ", ".join(f"{n} {s:.0%}" for n, s in report["relevance"].items())
    if asked := report["predictions"]:
        yield "\nPredictions (95%, for a new value):"
    for one in asked[:PRINTED_PREDICTIONS]:
        pairs = zip(report["x"], map(_setting, one["x"]), strict=True)
        yield f"  {', '.join(f'{n} = {v}' for n, v in pairs)}: {_expected(found, one)}"
    if len(asked) > PRINTED_PREDICTIONS:
        yield f"  {len(asked) - PRINTED_PREDICTIONS:,} more are in --csv and --json."


def _setting(value: float | str) -> str:
    return value if isinstance(value, str) else numerals.write(value, 6)


def _expected(found: Analysis, one: dict[str, Any]) -> str:
    return findings.interval(found, one["mean"], one["low"], one["high"])


def _dataset(options: Namespace) -> Dataset:
    content = files.content_of(options.file)
    choice = replace(files.choice_of(options), errors=options.errors, transform=options.transform)
    if plan := plan_file.read(content) if plan_file.looks_like_one(content) else None:
        content = export.runs(plan, reasons=False).encode()
        choice = models.choice_for(plan, choice)
    with files.naming_options():
        data = dataset.select(files.table_of(content, options), choice)
    # Any predictor may be used in a fit, so only a column that it would lack is asked about.
    if data.doubts.keys() & data.unused.keys():
        raise questions.about(options, data)
    return models.as_planned(data, plan) if plan else data


def _check_kernel(name: str | None, suitable: list[str]) -> None:
    if name and name not in suitable:
        needs = NEEDS.get(name, "an input of numbers or dates, and results with noise")
        raise TableError(f"The {name} kernel needs {needs}.")


def fit(options: Namespace) -> None:
    if not 0 <= options.forecast <= 100 * MAX_FORECAST:
        raise TableError(f"--forecast must be from 0 to {100 * MAX_FORECAST:g}.")
    files.check_not_the_input(options.csv, options.file, options.at)
    data, ahead, given = _dataset(options), options.forecast / 100, None
    _check_kernel(options.kernel, kernels_for(data))
    overwriting.check(options.csv, overwriting.of_dataset(data))
    if options.at:
        with files.naming_file("--at", options.at):
            wanted = files.table_of_points(options.at, options)
            given = points.from_table(wanted, data.inputs)
        data = replace(data, notes=[*data.notes, *(f"--at: {note}" for note in wanted.notes)])
    ranked = files.run_with_progress("Fitting kernels", ranking.rank(data))
    _check_kernel(options.kernel, [each.kernel for each in ranked])
    chosen = next((each for each in ranked if each.kernel == options.kernel), ranked[0])
    found = files.run_with_progress("Using every row", analyse(data, chosen))
    if options.csv:
        text = files.run_with_progress("Predicting", export.predicted(found, ahead, given))
        overwriting.check(options.csv, overwriting.of_dataset(data))  # it may have been edited
        files.write(options.csv, text)
    at = data.asked if given is None else np.vstack([data.asked, given])
    report = _report(found, ranked, ahead, at)
    lines = _lines(found, report, ahead)
    print(json.dumps(report, indent=2) if options.json else "\n".join(lines))
