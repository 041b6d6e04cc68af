"""The JSON in which a plan is kept. A new meaning needs a new VERSION."""

from __future__ import annotations

import json
import unicodedata
from typing import Any

from gp_explainer._tables import TableError, check_size, printable, quoted
from gp_explainer._tables.planning.plan import LISTED, Input, Plan, Run, Total
from gp_explainer._tables.reading import delimited

FORMAT, VERSION = "gp-explainer plan", 3


def _input(each: Input) -> dict[str, Any]:
    if each.scale in LISTED:
        return {"name": each.name, "scale": each.scale, "values": each.values}
    return {"name": each.name, "low": each.low, "high": each.high, "scale": each.scale}


def _run(run: Run) -> dict[str, Any]:
    written: dict[str, Any] = {"number": run.number, "x": run.x, "y": run.y, "reason": run.reason}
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
        "output": plan.output,
        "direction": plan.direction,
        "noisy": plan.noisy,
    }
    if plan.sums:
        fields["sums"] = [{"inputs": each.inputs, "total": each.total} for each in plan.sums]
    fields["runs"] = [_run(run) for run in plan.runs]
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
        given = _fields(what, value, {"name", "scale", "values"}, set())
        values = tuple(_items(f"The values of {what.lower()}", given["values"]))
        return Input(given["name"], scale=given["scale"], values=values)
    return Input(**_fields(what, value, {"name", "low", "high"}, {"scale"}))


def _read_sum(what: str, value: Any) -> Total:
    given = _fields(what, value, {"inputs", "total"}, set())
    return Total(tuple(_items(f"The inputs of {what.lower()}", given["inputs"])), given["total"])


def _read_run(what: str, value: Any) -> Run:
    run = _fields(what, value, {"x"}, {"number", "y", "reason", "failed"})
    return Run(tuple(_items(f"x of {what.lower()}", run.pop("x"))), **run)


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
    needed = {"inputs", "output", "direction", "runs"}
    _fields("The plan", saved, needed, {"noisy", "sums", "candidates", "last_number"})
    for name, label, read_one in (
        ("inputs", "Input", _read_input),
        ("runs", "Run", _read_run),
        ("sums", "Sum", _read_sum),
        ("candidates", "Candidate", _read_candidate),
    ):
        items = enumerate(_items(name, saved.get(name, [])), start=1)
        saved[name] = tuple(read_one(f"{label} {number}", each) for number, each in items)
    return Plan(**saved)
