"""`gp-explainer fit` and `gp-explainer suggest`."""

from __future__ import annotations

import json
import math
import os
import sys
import time
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, TypeVar

from gp_explainer._steps import Relay, Steps
from gp_explainer._tables import (
    MAX_BYTES,
    TableError,
    counted,
    dataset,
    export,
    findings,
    numerals,
    plan,
    planner,
    quoted,
    ranking,
    reader,
)
from gp_explainer._tables.analysis import MAX_FORECAST, Z95, Analysis, analyse, forecast
from gp_explainer._tables.columns import Ambiguous
from gp_explainer._tables.dataset import Dataset
from gp_explainer._tables.plan import Plan
from gp_explainer._tables.ranking import KERNELS, Candidate

T = TypeVar("T")

PROGRESS_INTERVAL = 2.0
"""Seconds before progress is first shown, and between its lines."""


def _run_with_progress(label: str, steps: Steps[T]) -> T:
    relay, last = Relay(steps), time.monotonic()
    for share in relay:
        if time.monotonic() - last >= PROGRESS_INTERVAL:
            last = time.monotonic()
            print(f"{label}: {share:.0%}", file=sys.stderr, flush=True)
    return relay.result


def _content(file: str) -> bytes:
    """One byte more than is allowed is enough to refuse it."""
    if file == "-":
        return sys.stdin.buffer.read(MAX_BYTES + 1)
    try:
        with open(file, "rb") as opened:
            return opened.read(MAX_BYTES + 1)
    except OSError as error:
        raise TableError(f"{file} could not be read: {error.strerror}.") from None


def _write(path: Path, text: str) -> None:
    """Beside the file first, so that a failure leaves an earlier one whole."""
    target = path.resolve()
    if target.exists() and not target.is_file():
        target.write_bytes(text.encode())
        return
    draft = target.with_name(f"{target.name}.{os.getpid()}.tmp")
    try:
        draft.write_bytes(text.encode())
        draft.replace(target)
    except OSError as error:
        raise TableError(f"{path} could not be written: {error.strerror}.") from None
    finally:
        draft.unlink(missing_ok=True)


def _check_not_the_input(path: Path | None, file: str) -> None:
    if path and file != "-" and path.exists() and path.samefile(file):
        raise TableError(
            f"Writing {path} would replace the file that is read. Choose another name."
        )


def _dataset(content: bytes, options: Namespace) -> Dataset:
    reading = reader.Reading(**{f.name: getattr(options, f.name) for f in fields(reader.Reading)})
    table = _run_with_progress("Reading", reader.read_steps(content, reading))
    try:
        return dataset.select(table, options.x, options.y)
    except Ambiguous as error:
        ways = " or ".join(f"--{error.option} {way}" for way in error.choices)
        raise TableError(f"{error} Say which, with {ways}.") from None


def _parameters(found: Analysis) -> dict[str, float]:
    """With lengths in the units of their inputs. A periodic kernel's length scale has none."""
    scaled = found.model.gp.parameters
    for name in scaled:
        if name.endswith(("lengthscale", "]", "period")) and name != "1.lengthscale":
            scaled[name] *= float(found.data.span[int(name[-2]) if name[-1] == "]" else 0])
    return scaled


def _report(found: Analysis, ranked: list[Candidate], ahead: float) -> dict[str, Any]:
    data, names = found.data, [column.name for column in found.data.inputs]
    report = {
        "rows": len(data.y),
        "left_out": len(data.left_out),
        "x": names,
        "y": data.output.name,
        "kernel": found.candidate.kernel,
        "noise": found.model.gp.noise,
        "log_marginal_likelihood": found.model.log_marginal_likelihood,
        "method": "exact" if found.exact else "sparse",
        "tuning_rows": min(len(data.y), ranking.TUNING_ROWS),
        "parameters": _parameters(found),
        "ranking": [{"kernel": each.kernel, "evidence": each.evidence} for each in ranked],
        "coverage": found.coverage,
        "relevance": dict(zip(names, found.relevance.tolist(), strict=True)),
        "forecast": None,
        "summary": findings.sentence(found),
        "warnings": list(findings.warnings(found)),
        "notes": list(data.notes),
    }
    if len(names) == 1:
        x, mean, std = (float(column[-1]) for column in forecast(found, ahead))
        at = data.inputs[0].write(x) if data.inputs[0].kind == "date" else x
        report["forecast"] = {"x": at, "mean": mean, "std": std}
    return report


def _fit_lines(found: Analysis, report: dict[str, Any]) -> Iterator[str]:
    yield f"{report['y']} against {', '.join(report['x'])}: {counted(report['rows'], 'row')}"
    yield from report["notes"]
    yield f"\n{report['summary']}"
    yield from (f"Warning: {warning}" for warning in report["warnings"])
    yield f"\n  {'Kernel':<21}{'Adjusted evidence':>17}"
    for each in report["ranking"]:
        mark = "*" if each["kernel"] == report["kernel"] else " "
        yield f"{mark} {KERNELS[each['kernel']]:<28}{each['evidence']:>10.1f}"
    yield f"\n{findings.method(found)}"
    yield f"Noise (standard deviation): {numerals.write(report['noise'])}"
    bound = "" if found.exact else " (a lower bound)"
    yield f"Log marginal likelihood: {report['log_marginal_likelihood']:.2f}{bound}"
    yield f"Left-out rows inside their 95% interval: {report['coverage']:.1%}"
    if ahead := report["forecast"]:
        reach = Z95 * math.hypot(ahead["std"], report["noise"])
        at = ahead["x"] if isinstance(ahead["x"], str) else numerals.write(ahead["x"], 6)
        expected = f"{numerals.write_to(ahead['mean'], reach)} ± {numerals.write(reach, 2)}"
        yield f"Forecast at {at}: {expected} (95%, for a new value)"
    else:
        yield "Relevance: " + ", ".join(f"{n} {s:.0%}" for n, s in report["relevance"].items())


def fit(options: Namespace) -> None:
    if not 0 <= options.forecast <= 100 * MAX_FORECAST:
        raise TableError(f"--forecast must be from 0 to {100 * MAX_FORECAST:g}.")
    content, ahead = _content(options.file), options.forecast / 100
    _check_not_the_input(options.csv, options.file)
    if plan.looks_like_one(content):
        content = export.runs(plan.read(content), reasons=False).encode()
    data = _dataset(content, options)
    if options.kernel and options.kernel not in ranking.kernels_for(data):
        least = ranking.MIN_SEASONAL_ROWS
        raise TableError(f"The seasonal kernel needs one input and at least {least} rows.")
    ranked = _run_with_progress("Fitting kernels", ranking.rank(data))
    chosen = next((each for each in ranked if each.kernel == options.kernel), ranked[0])
    found = _run_with_progress("Using every row", analyse(data, chosen))
    if options.csv:
        _write(options.csv, _run_with_progress("Predicting", export.predictions(found, ahead)))
    report = _report(found, ranked, ahead)
    print(json.dumps(report, indent=2) if options.json else "\n".join(_fit_lines(found, report)))


def _with_bounds(current: Plan, text: str) -> Plan:
    name, _, limits = text.rpartition("=")
    parts = limits.split(":")
    try:
        low, high = map(float, parts[:2])
        (scale,) = parts[2:] or ["linear"]
    except ValueError:
        raise TableError(f"--bounds takes NAME=LOW:HIGH[:SCALE], not {quoted(text)}.") from None
    names = [each.name for each in current.inputs]
    if name not in names:
        known = ", ".join(map(quoted, names))
        raise TableError(f"--bounds names {quoted(name)}, but the inputs are {known}.")
    changed = plan.Input(name, low, high, scale)
    return replace(current, inputs=tuple(changed if i.name == name else i for i in current.inputs))


def _plan(options: Namespace) -> tuple[Plan, list[str]]:
    content = _content(options.file)
    _check_not_the_input(options.csv, options.file)
    if plan.looks_like_one(content):
        if options.x or options.y:
            raise TableError("--x and --y are for a table. A saved plan names its own columns.")
        current, notes = plan.read(content), []
        if partial := len(current.runs) - len(current.done) - len(current.waiting):
            notes.append(f"Left out for a missing input: {counted(partial, 'run')}.")
    else:
        _check_not_the_input(options.save, options.file)
        data = _dataset(content, options)
        current, notes = plan.from_dataset(data), list(data.notes)
        if current.waiting:
            notes.append(f"Of those, awaiting a result: {counted(len(current.waiting), 'row')}.")
        if not options.direction:
            notes.append("Lower is taken to be better. If higher is, add --maximize.")
        if len(options.bounds) < len(current.inputs):
            notes.append("Where --bounds gives none, the bounds are the range of the table.")
    for text in options.bounds:
        current = _with_bounds(current, text)
    notes += [
        f"{quoted(each.name)} spans a factor of 1,000 or more. For a log scale, add "
        f'--bounds "{each.name}={each.low:g}:{each.high:g}:log".'
        for each in current.inputs
        if each.scale == "linear" and 0 < 1000 * each.low <= each.high
    ]
    direction, noisy = options.direction or current.direction, current.noisy and not options.exact
    return replace(current, direction=direction, noisy=noisy), notes


def suggest(options: Namespace) -> None:
    if options.save and options.csv and options.save.resolve() == options.csv.resolve():
        raise TableError("--save and --csv name the same file. Choose another name for one.")
    current, notes = _plan(options)
    suggestions = _run_with_progress("Planning", planner.suggest(current, options.count))
    extended, names = planner.with_suggestions(current, suggestions), current.names[:-1]
    if options.save:
        _write(options.save, plan.write(extended))
    if options.csv:
        _write(options.csv, export.runs(extended))
    if options.json:
        report = {
            "rows": len(current.done),
            "waiting": len(current.waiting),
            "x": names,
            "y": current.output,
            "direction": current.direction,
            "bounds": [[each.low, each.high] for each in current.inputs],
            "suggestions": [each._asdict() for each in suggestions],
            "notes": notes,
        }
        print(json.dumps(report, indent=2))
        return
    goal = "highest" if current.direction == "maximize" else "lowest"
    waiting = f", with {len(current.waiting)} awaited" if current.waiting else ""
    print(
        f"Seeking the {goal} {current.output}, from {counted(len(current.done), 'result')}{waiting}"
    )
    print("Bounds: " + ", ".join(f"{i.name} {i.low:g} to {i.high:g}" for i in current.inputs))
    for note in notes:
        print(note)
    for each in suggestions:
        settings = ", ".join(f"{n} = {value:.12g}" for n, value in zip(names, each.x, strict=True))
        print(f"\nTry {settings}\n  {each.reason}")
