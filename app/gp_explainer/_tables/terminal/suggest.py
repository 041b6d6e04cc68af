"""`gp-explainer suggest`."""

from __future__ import annotations

import json
from argparse import Namespace
from dataclasses import replace

from gp_explainer._steps import Steps, portion
from gp_explainer._tables import TableError, counted, export, quoted
from gp_explainer._tables.choosing import dataset
from gp_explainer._tables.choosing.dataset import Dataset
from gp_explainer._tables.planning import adoption, plan_file, planner, study, verdict
from gp_explainer._tables.planning.plan import Plan
from gp_explainer._tables.planning.reasons import Suggestion
from gp_explainer._tables.reading.reader import Table
from gp_explainer._tables.reporting import of_plan
from gp_explainer._tables.terminal import (
    files,
    overwriting,
    plan_options,
    questions,
    suggest_output,
)


def _dataset(content: bytes, pool: Table | None, options: Namespace) -> Dataset:
    choice = replace(files.choice_of(options), planning=True)
    table = files.table_of(content, options)
    if results := plan_options.result_columns(table, options):
        choice = replace(choice, y=results[0], other_results=tuple(results[1:]))
    free = plan_options.setting_columns(table, options)
    if pool:
        free += adoption.free_among(pool, table, choice)
    with files.naming_options():
        return dataset.select(table, replace(choice, free=tuple(free)))


def _from_table(data: Dataset, pool: Table | None, options: Namespace) -> tuple[Plan, list[str]]:
    plan, notes = adoption.from_dataset(data), list(data.notes)
    plan = plan_options.with_goals(plan, options, data.table)
    if data.doubts or not plan.goals:
        raise questions.about(options, data, None if plan.goals else plan.results[0].name)
    if plan.waiting:
        notes.append(f"Awaiting a result: {counted(len(plan.waiting), 'row')}.")
    if not pool and len(options.bounds + options.levels) < len(plan.inputs):
        notes.insert(0, "These are taken from the table, where --bounds and --levels give none.")
    if pool:  # a sum in the past rows does not bind a list of what may be tried
        plan = replace(plan, rules=())
    elif plan.sums and not options.sum:
        found = "; ".join(each.describe() for each in plan.sums)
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
        plan = plan_options.with_goals(plan_file.read(content), options, None)
        if not plan.goals:
            raise questions.about(options, None, plan.results[0].name)
    else:
        files.check_not_the_input(options.save, options.file)
        data = _dataset(content, pool, options)
        plan, notes = _from_table(data, pool, options)
    if pool:
        with files.naming_file("--candidates", options.candidates):
            plan = adoption.with_candidates(plan, pool)
        notes += [f"--candidates: {note}" for note in pool.notes]
    plan = plan_options.with_rules(plan, options)
    notes += planner.notes(plan)
    notes += [
        f"{quoted(each.name)} spans a factor of 1,000 or more. For a log scale, add "
        + questions.for_shell(["--bounds", f"{each.name}={each.low:g}:{each.high:g}:log"])
        + "."
        for each in plan.inputs
        if each.scale in ("linear", "integer") and 0 < 1000 * each.low <= each.high
    ]
    noisy = plan.noisy and not options.exact
    return replace(plan, noisy=noisy), [*map(files.with_option, notes)], data


def _check_files(plan: Plan, data: Dataset | None, options: Namespace) -> None:
    for path in (options.save, options.csv):
        overwriting.check(path, overwriting.of_plan(plan, data.unused if data else ()))
    overwriting.check_report(options.report)


def _work(plan: Plan, count: int) -> Steps[tuple[study.Study, verdict.Verdict, list[Suggestion]]]:
    planner.check_count(plan, count)
    share = 4 / (4 + count)
    found = yield from portion(study.study(plan), 0, share)
    suggestions = yield from portion(planner.next_runs(found, count), share, 1)
    return found, (yield from portion(verdict.judge(found), 1, 1)), suggestions


def suggest(options: Namespace) -> None:
    outputs = [path.resolve() for path in (options.save, options.csv, options.report) if path]
    if len(set(outputs)) < len(outputs):
        raise TableError("Two of --save, --csv and --report name the same file. Rename one.")
    files.check_not_the_input(options.csv, options.file, options.candidates)
    files.check_not_the_input(options.save, options.candidates)
    plan, notes, data = _plan(options)
    _check_files(plan, data, options)
    today = plan_options.for_today(plan, options)
    found, judged, suggestions = files.run_with_progress("Planning", _work(today, options.count))
    extended, page = planner.with_suggestions(plan, suggestions), None
    if options.report:
        page = files.run_with_progress("Reporting", of_plan.report(found, judged, extended))
    _check_files(plan, data, options)  # one may have been edited meanwhile
    if page:
        files.write(options.report, page.html)
    if options.save:
        files.write(options.save, plan_file.write(extended))
    if options.csv:
        files.write(options.csv, export.runs(extended))
    described = [
        suggest_output.described(
            each,
            adoption.implied(data, each.x) if data else {},
            run.number if options.save or options.csv else None,
        )
        for each, run in zip(suggestions, extended.runs[len(plan.runs) :], strict=True)
    ]
    if options.json:
        print(json.dumps(suggest_output.as_json(today, found, judged, described, notes), indent=2))
    else:
        print("\n".join(suggest_output.as_lines(today, judged, described, notes)))
