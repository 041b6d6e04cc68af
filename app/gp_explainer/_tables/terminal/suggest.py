"""`gp-explainer suggest`."""

from __future__ import annotations

import json
from argparse import Namespace
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from gp_explainer._tables import TableError, counted, export, quoted
from gp_explainer._tables.choosing import dataset
from gp_explainer._tables.choosing.dataset import Dataset
from gp_explainer._tables.planning import adoption, mixtures, plan_file, planner, replicates
from gp_explainer._tables.planning.plan import RANGES, Input, Plan, Value, written
from gp_explainer._tables.reading import categories, points
from gp_explainer._tables.reading.reader import Table
from gp_explainer._tables.terminal import files, overwriting, questions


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
    if old.is_category:
        known = [*map(str, old.values)]
        values = tuple(dict.fromkeys(categories.spelt_as_in(known, str(each)) for each in values))
    scale = "category" if old.is_category else "levels"
    return plan.with_input(Input(old.name, scale=scale, values=values))


def _dataset(content: bytes, pool: Table | None, options: Namespace) -> Dataset:
    choice = replace(files.choice_of(options), planning=True)
    table = files.table_of(content, options)
    # A column that is given bounds or levels is a setting.
    stated = [text.casefold() for text in options.bounds + options.levels]
    free = [
        column.name
        for column in table.columns
        if any(text.startswith(f"{column.name.casefold()}=") for text in stated)
    ]
    if pool:
        free += adoption.free_among(pool, table, choice)
    with files.naming_options():
        return dataset.select(table, replace(choice, free=tuple(free)))


def _from_table(data: Dataset, pool: Table | None, options: Namespace) -> tuple[Plan, list[str]]:
    plan, notes = adoption.from_dataset(data), list(data.notes)
    if data.doubts or not options.direction:
        raise questions.about(options, data, None if options.direction else plan.output)
    if plan.waiting:
        notes.append(f"Awaiting a result: {counted(len(plan.waiting), 'row')}.")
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


def _plan(options: Namespace) -> tuple[Plan, list[str], Dataset | None]:
    notes: list[str] = []
    content, pool, data = files.content_of(options.file), None, None
    if options.candidates:
        with files.naming_file("--candidates", options.candidates):
            pool = files.table_of_points(options.candidates, options)
    if plan_file.looks_like_one(content):
        if options.x or options.y or options.category:
            raise TableError(
                "--x, --y and --category are for a table. A saved plan names its own columns."
            )
        plan = plan_file.read(content)
        if not options.direction and not plan.direction:
            raise questions.about(options, None, plan.output)
    else:
        files.check_not_the_input(options.save, options.file)
        data = _dataset(content, pool, options)
        plan, notes = _from_table(data, pool, options)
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
        + questions.for_shell(["--bounds", f"{each.name}={each.low:g}:{each.high:g}:log"])
        + "."
        for each in plan.inputs
        if each.scale in ("linear", "integer") and 0 < 1000 * each.low <= each.high
    ]
    direction, noisy = options.direction or plan.direction, plan.noisy and not options.exact
    return replace(plan, direction=direction, noisy=noisy), [*map(files.with_option, notes)], data


def _report(plan: Plan, suggestions: list[dict[str, Any]], notes: list[str]) -> dict[str, Any]:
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
        "suggestions": suggestions,
        "notes": notes,
    }


def _settings(pairs: Iterable[tuple[str, Value | None]]) -> str:
    return ", ".join(f"{name} = {written(value)}" for name, value in pairs if value is not None)


def _lines(plan: Plan, suggestions: list[dict[str, Any]], notes: list[str]) -> Iterator[str]:
    goal = "highest" if plan.direction == "maximize" else "lowest"
    waiting = f", with {len(plan.waiting)} awaited" if plan.waiting else ""
    yield f"Seeking the {goal} {plan.output}, from {counted(len(plan.done), 'result')}{waiting}"
    yield "Bounds: " + ", ".join(each.describe() for each in plan.inputs)
    yield from (f"Sum: {mixtures.write(each)}" for each in plan.sums)
    if plan.candidates:
        yield f"Choosing among {counted(len(plan.candidates), 'candidate')}"
    yield from notes
    for each in suggestions:
        yield f"\nTry {_settings(zip(plan.names, each['x'], strict=False))}"
        if implied := _settings(each["implied"].items()):
            yield f"  That means {implied}."
        yield f"  {each['reason']}"
        if each["run"] is not None:
            yield f"  It is saved as run {each['run']}."


def _check_files(plan: Plan, data: Dataset | None, options: Namespace) -> None:
    for path in (options.save, options.csv):
        overwriting.check(path, overwriting.of_plan(plan, data.unused if data else ()))


def suggest(options: Namespace) -> None:
    if options.save and options.csv and options.save.resolve() == options.csv.resolve():
        raise TableError("--save and --csv name the same file. Choose another name for one.")
    files.check_not_the_input(options.csv, options.file, options.candidates)
    files.check_not_the_input(options.save, options.candidates)
    plan, notes, data = _plan(options)
    _check_files(plan, data, options)
    suggestions = files.run_with_progress("Planning", planner.suggest(plan, options.count))
    extended = planner.with_suggestions(plan, suggestions)
    _check_files(plan, data, options)  # one may have been edited meanwhile
    if options.save:
        files.write(options.save, plan_file.write(extended))
    if options.csv:
        files.write(options.csv, export.runs(extended))
    described = [
        {
            **each._asdict(),
            "implied": adoption.implied(data, each.x) if data else {},
            "run": run.number if options.save or options.csv else None,
        }
        for each, run in zip(suggestions, extended.runs[len(plan.runs) :], strict=True)
    ]
    if options.json:
        print(json.dumps(_report(plan, described, notes), indent=2))
    else:
        print("\n".join(_lines(plan, described, notes)))
