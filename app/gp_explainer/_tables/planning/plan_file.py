"""The JSON in which a plan is kept. A new meaning needs a new VERSION."""

from __future__ import annotations

import json
import unicodedata
from dataclasses import fields as fields_of
from functools import partial
from typing import Any

from gp_explainer._tables import TableError, check_size, printable, quoted
from gp_explainer._tables.planning.columns import DIRECTIONS, LISTED, Input, Result, check_choice
from gp_explainer._tables.planning.plan import Plan, Run
from gp_explainer._tables.planning.rules import Inequality, Parts, Total
from gp_explainer._tables.reading import delimited

FORMAT, VERSION = "gp-explainer plan", 3
_RULES: dict[str, Any] = {"sums": Total, "inequalities": Inequality, "parts": Parts}


def _given(fields: dict[str, Any]) -> dict[str, Any]:
    return {
        name: value for name, value in fields.items() if value is not None and value is not False
    }


def _input(each: Input) -> dict[str, Any]:
    names = ("scale", "values") if each.scale in LISTED else ("low", "high", "scale")
    return _given({name: getattr(each, name) for name in ("name", *names, "fixed")})


def _results(plan: Plan) -> dict[str, Any]:
    """One result that is only to be high or low has a short form."""
    first, *others = plan.results
    if others or first.is_limited or first.target is not None:
        return {"results": [_given(vars(each)) for each in plan.results]}
    return {"output": first.name, "direction": first.goal, **_given({"percent": first.percent})}


def _run(plan: Plan, run: Run) -> dict[str, Any]:
    by_name = {each.name: value for each, value in zip(plan.results, run.y, strict=True)}
    y = by_name if len(by_name) > 1 else run.y[0]
    written: dict[str, Any] = {"number": run.number, "x": run.x, "y": y, "reason": run.reason}
    return {**written, "failed": True} if run.failed else written


def write(plan: Plan) -> str:
    """A line for each input and each run, so that people can read and compare files."""

    def text(value: object) -> str:
        if isinstance(value, list):
            lines = (f"\n    {json.dumps(each, ensure_ascii=False)}" for each in value)
            return "[" + ",".join(lines) + "\n  ]"
        return json.dumps(value, ensure_ascii=False)

    fields: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
        "inputs": [_input(each) for each in plan.inputs],
        **_results(plan),
        "noisy": plan.noisy,
    }
    for name, kind in _RULES.items():
        if rules := [vars(rule) for rule in plan.rules if isinstance(rule, kind)]:
            fields[name] = rules
    fields["runs"] = [_run(plan, run) for run in plan.runs]
    if plan.last_number > max((run.number or 0 for run in plan.runs), default=0):
        fields["last_number"] = plan.last_number
    if plan.candidates:
        fields["candidates"] = list(plan.candidates)
    return "{\n" + ",\n".join(f'  "{name}": {text(v)}' for name, v in fields.items()) + "\n}\n"


def looks_like_one(content: bytes) -> bool:
    return content[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{")


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(dict(pairs)) < len(pairs):
        raise ValueError("a field is given twice")
    return dict(pairs)


def _fields(what: str, value: Any, needed: set[str], optional: set[str]) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise TableError(f"{what} must be an object with {', '.join(sorted(needed))}.")
    if missing := needed - value.keys():
        raise TableError(f"{what} lacks {quoted(min(missing))}.")
    if unknown := value.keys() - needed - optional:
        raise TableError(f"{what} has the unknown field {quoted(min(unknown))}.")
    return value


def _items(what: str, value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise TableError(f"{what} must be a list.")
    return value


def _read_input(what: str, value: Any) -> Input:
    if isinstance(value, dict) and value.get("scale") in LISTED:
        given = _fields(what, value, {"name", "scale", "values"}, {"fixed"})
        values = tuple(_items(f"The values of {what.lower()}", given["values"]))
        return Input(given["name"], scale=given["scale"], values=values, fixed=given.get("fixed"))
    return Input(**_fields(what, value, {"name", "low", "high"}, {"scale", "fixed"}))


def _read_result(what: str, value: Any) -> Result:
    return Result(**_fields(what, value, {"name"}, {"goal", "low", "high", "percent"}))


def _read_rule(kind: Any, what: str, value: Any) -> Any:
    given = _fields(what, value, {each.name for each in fields_of(kind)}, set())
    for name in given.keys() & {"inputs", "weights"}:
        given[name] = tuple(_items(f"The {name} of {what.lower()}", given[name]))
    return kind(**given)


def _read_run(names: list[str], what: str, value: Any) -> Run:
    """A run's `y` has its results by name. With one result, it may be just the number."""
    run = _fields(what, value, {"x"}, {"number", "y", "reason", "failed"})
    y = run.pop("y", None)
    if y is not None and (isinstance(y, dict) or len(names) > 1):
        if not isinstance(y, dict):
            raise TableError(f"y of {what.lower()} must give each result by its name.")
        values = tuple(map(_fields(f"y of {what.lower()}", y, set(), set(names)).get, names))
    else:
        values = (y,)
    return Run(tuple(_items(f"x of {what.lower()}", run.pop("x"))), values, **run)


def _read_candidate(what: str, value: Any) -> tuple[Any, ...]:
    return tuple(_items(what, value))


def read(content: bytes) -> Plan:
    check_size(len(content))
    try:
        text = delimited.decode(content, "utf-8", [])
    except TableError:
        raise TableError("The plan is cut short, or is not UTF-8. Save it as UTF-8.") from None
    try:
        # Editors put in no-break spaces and split accents, which look like the plain ones.
        plain = unicodedata.normalize("NFC", text).replace("\xa0", " ")
        saved = json.loads(plain, object_pairs_hook=_once_each)
    except (ValueError, RecursionError) as error:
        raise TableError(f"The plan is damaged or cut short: {printable(str(error))}") from None
    if not isinstance(saved, dict) or saved.pop("format", None) != FORMAT:
        raise TableError(f'This is not a saved plan: it lacks "format": "{FORMAT}".')
    if isinstance(version := saved.pop("version", None), str):
        raise TableError("The plan's version must be a number, without quotation marks.")
    if version not in range(1, VERSION + 1) or version is True:
        raise TableError(
            f"The plan has version {quoted(version)}, and this GP Explainer reads versions 1 to "
            f"{VERSION}. Use a newer one."
        )
    # Each version only adds fields. Runs without numbers are numbered in their order.
    needed = {"inputs", "runs", *(["results"] if "results" in saved else ["output", "direction"])}
    optional = {"noisy", "candidates", "last_number", *_RULES}
    _fields("The plan", saved, needed, optional if "results" in saved else {*optional, "percent"})

    def take(name: str, label: str, read_one: Any) -> tuple[Any, ...]:
        items = enumerate(_items(name, saved.pop(name, [])), start=1)
        return tuple(read_one(f"{label} {number}", each) for number, each in items)

    inputs, results = take("inputs", "Input", _read_input), take("results", "Result", _read_result)
    if "output" in saved:
        check_choice("The direction", saved["direction"], (*DIRECTIONS, None))
        output, direction = saved.pop("output"), saved.pop("direction")
        results = (Result(output, direction, percent=saved.pop("percent", False)),)
    rules = take("sums", "Sum", partial(_read_rule, Total))
    rules += take("inequalities", "Inequality", partial(_read_rule, Inequality))
    rules += take("parts", "Blend", partial(_read_rule, Parts))
    runs = take("runs", "Run", partial(_read_run, [each.name for each in results]))
    candidates = take("candidates", "Candidate", _read_candidate)
    return Plan(inputs, results, runs=runs, rules=rules, candidates=candidates, **saved)
