"""Rules and limits as people type them. A column's name may hold commas, signs and brackets."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from gp_explainer._tables import TableError, listed, printable, quoted
from gp_explainer._tables.planning.columns import Input
from gp_explainer._tables.planning.plan import Plan
from gp_explainer._tables.planning.rules import Inequality, Parts, Rule, Total
from gp_explainer._tables.reading import categories, points

_RELATION = re.compile(r"(<=|=<|>=|=>|<|>|≤|≥)")
_FACTOR = re.compile(r"(\d+(?:[.,]\d+)?|\.\d+)(?:e[-+]?\d+)?", re.IGNORECASE)
_PARTS = re.compile(r"at most (\d{1,6}) of (.+)", re.IGNORECASE)
_LONGEST = 2000


def names_in(text: str, plan: Plan) -> tuple[str, ...]:
    """The inputs in a list with commas, or with plus signs."""
    known = [name.casefold() for name in plan.input_names]
    pieces, names = re.split(r"([,+])", text), []
    while pieces:
        joined = {n: "".join(pieces[:n]).strip() for n in range(len(pieces), 0, -2)}
        count = next((n for n, name in joined.items() if name.casefold() in known), 1)
        names.append(plan.input_named(joined[count]).name)
        del pieces[: count + 1]
    return tuple(names)


def read_sum(text: str, plan: Plan) -> Total:
    """Such as `A,B,C=100`."""
    left, _, right = printable(text, _LONGEST).rpartition("=")
    total = points.typed_number(right, "The sum") if left else None
    if total is None:
        raise TableError(f"A sum is written as A,B,C=100, not as {quoted(text)}.")
    return Total(names_in(left, plan), total)


def fixed_at(side: Input, text: str) -> Input:
    """The input with the value that it has today. An empty text frees it."""
    if not side.is_category:
        return replace(side, fixed=points.typed_number(text, f"The value of {quoted(side.name)}"))
    level = categories.spelt_as_in([*map(str, side.values)], printable(text, categories.LONGEST))
    if level and level not in side.values:
        known = points.write_list(side.values)[:200]
        raise TableError(
            f"{quoted(level)} is not among the values of {quoted(side.name)}: {known}."
        )
    return replace(side, fixed=level or None)


def _name_at(text: str, names: Sequence[str]) -> str | None:
    """The longest name that is the text's first term. An exact match wins."""
    found = [
        name
        for name in names
        if text[: len(name)].casefold() == name.casefold()
        and text[len(name) :].lstrip()[:1] in ("", "+", "-", "<", ">", "=", "≤", "≥", "−")
    ]
    return max(found, key=lambda name: (len(name), text.startswith(name)), default=None)


def _side(text: str, names: Sequence[str], whole: str) -> tuple[dict[str, float], str]:
    """The weight of each name before the next relation, with "" for a number, and the rest."""
    terms: dict[str, float] = {}
    while not terms or (text and not _RELATION.match(text)):
        weight = 1.0
        if not _name_at(text, names) and text[:1] in ("+", "-", "−"):
            weight, text = 1.0 if text[0] == "+" else -1.0, text[1:].lstrip()
        number = None if _name_at(text, names) else _FACTOR.match(text)
        if number:
            weight *= points.typed_number(number[0], quoted(whole)) or 0.0
            text = text[number.end() :].lstrip()
            text = text if _name_at(text, names) else text.lstrip("*×·% ")
        name = _name_at(text, names) or ""
        if not name and not (number and re.match(r"$|[-+−<>=≤≥]", text)):
            word = re.split(r"[-+<>=≤≥]", text)[0].strip()
            if not word:
                raise TableError(f"A limit is written as A<=1 or A+B>=70, not as {quoted(whole)}.")
            known = listed([quoted(each) for each in names], 20)
            raise TableError(f"In {quoted(whole)}, {quoted(word)} is not one of {known}.")
        terms[name], text = terms.get(name, 0) + weight, text[len(name) :].lstrip()
    return terms, text


def read_inequalities(text: str, names: Sequence[str]) -> list[Inequality]:
    """Such as `A+2*B<=70`, `A>=B` or, for two of them, `6<=pH<=8`."""
    whole, found = printable(text, _LONGEST), []
    left, rest = _side(whole, names, whole)
    while sign := _RELATION.match(rest):
        right, rest = _side(rest[sign.end() :].lstrip(), names, whole)
        is_at_most, (first, second) = bool({*sign[0]} & {*"<≤"}), (left, right)
        if left.keys() == {""}:  # the names go on the left
            is_at_most, (first, second) = not is_at_most, (right, left)
        net = {name: first.get(name, 0) - second.get(name, 0) for name in first | second}
        total, relation = 0.0 - net.pop("", 0), "<=" if is_at_most else ">="
        found.append(Inequality(tuple(net), tuple(net.values()), relation, total))
        left = right
    if not found:
        raise TableError(f"A limit is written as A<=1 or A+B>=70, not as {quoted(whole)}.")
    return found


def read(text: str, plan: Plan) -> tuple[Rule, ...]:
    """Rules for the inputs, with semicolons between them."""
    rules: list[Rule] = []
    for part in filter(None, map(str.strip, text.split(";"))):
        unnamed = part
        for name in sorted(plan.input_names, key=len, reverse=True):
            unnamed = unnamed.replace(name, "")
        if parts := _PARTS.fullmatch(part):
            rules.append(Parts(names_in(parts[2], plan), int(parts[1])))
        elif _RELATION.search(unnamed):
            rules += read_inequalities(part, plan.input_names)
        elif "=" in unnamed:
            rules.append(read_sum(part, plan))
        else:
            forms = "“A, B, C = 100”, “A + B <= 70” or “at most 2 of A, B, C”"
            raise TableError(f"A rule is written as {forms}, not as {quoted(part)}.")
    return tuple(rules)
