"""`gp-explainer suggest`."""

from __future__ import annotations

import json
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from gp_explainer._tables import TableError, counted, export, quoted
from gp_explainer._tables.planning import adoption, mixtures, plan_file, planner, replicates
from gp_explainer._tables.planning.plan import RANGES, Input, Plan, written
from gp_explainer._tables.planning.planner import Suggestion
from gp_explainer._tables.reading import dataset, points, roles
from gp_explainer._tables.reading.reader import Table
from gp_explainer._tables.terminal import files


def _with_bounds(plan: Plan, text: str) -> Plan:
    name, _, limits = text.rpartition("=")
    parts = limits.split(":")
    try:
        low, high = map(float, parts[:2])
        (scale,) = parts[2:] or [""]
    except ValueError:
        raise TableError(f"--bounds takes NAME=LOW:HIGH[:SCALE], not {quoted(text)}.") from None
    old = plan.input_named(name)
    if old.is_category:
        raise TableError(f"{quoted(old.name)} is a category. Give its values with --levels.")
    if scale not in ("", *RANGES):
        raise TableError(f"The scale in --bounds is linear, log or integer, not {quoted(scale)}.")
    was_whole = old.scale == "integer" or (old.values and not any(v % 1 for v in old.values))
    is_whole = was_whole and low.is_integer() and high.is_integer() and high - low > 1
    return plan.with_input(
        Input(old.name, low, high, scale or ("integer" if is_whole else "linear"))
    )


def _with_levels(plan: Plan, text: str) -> Plan:
    name = max((n for n in plan.names[:-1] if text.startswith(f"{n}=")), key=len, default="")
    name = name or text.partition("=")[0]
    if "=" not in text:
        raise TableError(f"--levels takes NAME=A,B,C, not {quoted(text)}.")
    old = plan.input_named(name)
    values = points.typed_list(text[len(name) + 1 :], old.name, old.is_category)
    scale = "category" if old.is_category else "levels"
    return plan.with_input(Input(old.name, scale=scale, values=values))


def _from_table(content: bytes, pool: Table | None, options: Namespace) -> tuple[Plan, list[str]]:
    table, choice = files.table_of(content, options), files.choice_of(options)
    choice = replace(choice, planning=True)
    if pool and choice.x is None:
        choice = replace(choice, x=adoption.inputs_with(pool, table, choice))
    with files.naming_options():
        data = dataset.select(table, choice)
    plan, notes = adoption.from_dataset(data), list(data.notes)
    results = [quoted(name) for name, why in data.unused.items() if why == roles.IS_A_RESULT]
    if results and choice.x is None:
        notes.append(f"Warning: if you can set {', '.join(results)}, name the inputs with --x.")
    if choice.x is None:
        remedy = "If it is one, name the inputs with --x."
        notes += [f"Warning: {doubt} {remedy}" for doubt in adoption.doubts(data)]
    if plan.waiting:
        notes.append(f"Awaiting a result: {counted(len(plan.waiting), 'row')}.")
    if not options.direction:
        notes.append("Lower is taken to be better. If higher is, add --maximize.")
    if not pool and len(options.bounds + options.levels) < len(plan.inputs):
        notes.append(
            "The bounds, whole numbers and lists of values are taken from the table, where "
            "--bounds and --levels give none."
        )
    if pool:  # a sum in the past rows does not bind a list of what may be tried
        plan = replace(plan, sums=())
    elif plan.sums and not options.sum:
        found = "; ".join(map(mixtures.describe, plan.sums))
        notes.append(
            f"In every row {found}, to within rounding, and so do the suggestions. "
            "--sum none frees them."
        )
    return plan, notes


def _plan(options: Namespace) -> tuple[Plan, list[str]]:
    notes: list[str] = []
    content, pool = files.content_of(options.file), None
    if options.candidates:
        with files.naming_file("--candidates", options.candidates):
            pool = files.table_of_points(options.candidates, options)
    if plan_file.looks_like_one(content):
        if options.x or options.y or options.category:
            raise TableError(
                "--x, --y and --category are for a table. A saved plan names its own columns."
            )
        plan = plan_file.read(content)
    else:
        files.check_not_the_input(options.save, options.file)
        plan, notes = _from_table(content, pool, options)
    if pool:
        with files.naming_file("--candidates", options.candidates):
            plan = adoption.with_candidates(plan, pool)
        notes += [f"--candidates: {note}" for note in pool.notes]
    for text in options.bounds:
        plan = _with_bounds(plan, text)
    for text in options.levels:
        plan = _with_levels(plan, text)
    if options.sum:
        plan = replace(plan, sums=tuple(mixtures.read(t, plan) for t in options.sum if t != "none"))
    notes += planner.notes(plan)
    notes += [
        f"{quoted(each.name)} spans a factor of 1,000 or more. For a log scale, add "
        f'--bounds "{each.name}={each.low:g}:{each.high:g}:log".'
        for each in plan.inputs
        if each.scale in ("linear", "integer") and 0 < 1000 * each.low <= each.high
    ]
    direction, noisy = options.direction or plan.direction or "minimize", plan.noisy and not options.exact
    return replace(plan, direction=direction, noisy=noisy), notes


def _report(plan: Plan, suggestions: list[Suggestion], notes: list[str]) -> dict[str, Any]:
    return {
        "rows": len(plan.done),
        "waiting": len(plan.waiting),
        "failed": len(plan.failed),
        "x": plan.names[:-1],
        "y": plan.output,
        "direction": plan.direction,
        "bounds": [list(i.values) if i.is_category else [i.low, i.high] for i in plan.inputs],
        "scales": [each.scale for each in plan.inputs],
        "levels": {each.name: each.values for each in plan.inputs if each.values},
        "sums": [{"inputs": each.inputs, "total": each.total} for each in plan.sums],
        "candidates": len(plan.candidates),
        "replicate_noise": replicates.pool(plan).noise,
        "suggestions": [each._asdict() for each in suggestions],
        "notes": notes,
    }


def _lines(plan: Plan, suggestions: list[Suggestion], notes: list[str]) -> Iterator[str]:
    goal = "highest" if plan.direction == "maximize" else "lowest"
    waiting = f", with {len(plan.waiting)} awaited" if plan.waiting else ""
    yield f"Seeking the {goal} {plan.output}, from {counted(len(plan.done), 'result')}{waiting}"
    yield "Bounds: " + ", ".join(each.describe() for each in plan.inputs)
    yield from (f"Sum: {mixtures.write(each)}" for each in plan.sums)
    if plan.candidates:
        yield f"Choosing among {counted(len(plan.candidates), 'candidate')}"
    yield from notes
    for each in suggestions:
        pairs = zip(plan.names, map(written, each.x), strict=False)
        yield f"\nTry {', '.join(f'{name} = {value}' for name, value in pairs)}\n  {each.reason}"


def suggest(options: Namespace) -> None:
    if options.save and options.csv and options.save.resolve() == options.csv.resolve():
        raise TableError("--save and --csv name the same file. Choose another name for one.")
    files.check_not_the_input(options.csv, options.file, options.candidates)
    files.check_not_the_input(options.save, options.candidates)
    plan, notes = _plan(options)
    suggestions = files.run_with_progress("Planning", planner.suggest(plan, options.count))
    extended = planner.with_suggestions(plan, suggestions)
    if options.save:
        files.write(options.save, plan_file.write(extended))
    if options.csv:
        files.write(options.csv, export.runs(extended))
    if options.json:
        print(json.dumps(_report(plan, suggestions, notes), indent=2))
    else:
        print("\n".join(_lines(plan, suggestions, notes)))
