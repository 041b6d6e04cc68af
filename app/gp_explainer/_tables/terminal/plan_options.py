"""What the options of `suggest` say of a plan's inputs and results."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace

from gp_explainer._tables import TableError, listed, printable, quoted
from gp_explainer._tables.choosing import roles
from gp_explainer._tables.planning import rule_texts
from gp_explainer._tables.planning.columns import RANGES, Input, Result
from gp_explainer._tables.planning.plan import Plan
from gp_explainer._tables.planning.rules import Inequality, Parts, Rule, Total
from gp_explainer._tables.reading import categories, points
from gp_explainer._tables.reading.reader import Table

_GOALS = {"max": "maximize", "min": "minimize"}
_GOALS |= {f"{word}{end}": goal for word, goal in _GOALS.items() for end in ("imize", "imise")}


def _goal(text: str) -> tuple[str, str | float]:
    name, _, word = text.rpartition("=")
    try:
        goal = _GOALS.get(word.strip().lower()) or points.typed_number(word, "")
    except TableError:
        goal = None
    if not name.strip() or goal is None:
        raise TableError(f"--goal takes NAME=max, NAME=min or NAME=NUMBER, not {quoted(text)}.")
    return name.strip(), goal


def _limits(options: Namespace, names: Sequence[str]) -> list[Inequality]:
    texts = (text for text in options.limit if text != "none")
    return [each for text in texts for each in rule_texts.read_inequalities(text, names)]


def result_columns(table: Table, options: Namespace) -> list[str]:
    """The columns that the options call results, with the first goal first.

    A limit on one column alone makes it a result, unless another option makes it an input.
    """
    if options.goal and options.direction and not options.y:
        raise TableError(f"--{options.direction} is for --y. Give every goal with --goal instead.")
    goals = [*(options.y or ()), *(_goal(text)[0] for text in options.goal)]
    names = [roles.named(table, name).name for name in goals]
    if options.y and options.goal and not options.direction and names[0] not in names[1:]:
        raise TableError(f"Say what is wanted of {quoted(names[0])}: give it with --goal, not --y.")
    limits = _limits(options, [column.name for column in table.columns])
    inputs = {roles.named(table, name).name for name in (*(options.x or ()), *options.category)}
    inputs |= {*setting_columns(table, options)}
    limited = [each.inputs[0] for each in limits if each.inputs[0] not in inputs]
    recorded = [roles.named(table, name).name for name in options.record]
    if not names and (limited or recorded):
        raise TableError("Name the result to improve too, as in --goal Yield=max.")
    return list(dict.fromkeys([*names, *limited, *recorded]))


def setting_columns(table: Table, options: Namespace) -> list[str]:
    """Those that are given bounds, levels or a fixed value, or that share an inequality."""
    names = [column.name for column in table.columns]
    stated = [text.casefold() for text in options.bounds + options.levels + options.fixed]
    found = [n for n in names if any(text.startswith(f"{n.casefold()}=") for text in stated)]
    return found + [n for each in _limits(options, names) for n in each.inputs if each.inputs[1:]]


def _result_named(plan: Plan, name: str) -> Result:
    alike = [each for each in plan.results if each.name.casefold() == name.casefold()]
    if not alike:
        known = listed([quoted(each.name) for each in plan.results], 12)
        raise TableError(f"There is no result {quoted(name)}. The results are {known}.")
    return next((each for each in alike if each.name == name), alike[0])


def with_goals(plan: Plan, options: Namespace, table: Table | None) -> Plan:
    """The goals that are given replace those of the same results, and leave the others."""

    def named(name: str) -> Result:
        return _result_named(plan, roles.named(table, name).name if table else name)

    goals = [(named(name).name, goal) for name, goal in map(_goal, options.goal)]
    goals += [(plan.results[0].name, options.direction)] if options.direction else []
    recorded = {named(name).name for name in options.record}
    for name, goal in goals:
        if dict(goals)[name] != goal or name in recorded:
            raise TableError(f"{quoted(name)} is given two different goals.")
    changed = dict(goals) | dict.fromkeys(recorded)
    return replace(
        plan, results=tuple(replace(r, goal=changed.get(r.name, r.goal)) for r in plan.results)
    )


def _with_limits(plan: Plan, options: Namespace) -> Plan:
    """They replace the limits of the results that they name, and any inequalities of inputs."""
    limits, clears = _limits(options, plan.names), "none" in options.limit
    named = {name for each in limits for name in each.inputs}
    keeps = not clears and not named & {*plan.input_names}
    rules: list[Rule] = [rule for rule in plan.rules if keeps or not isinstance(rule, Inequality)]
    for each in (each for each in plan.results if clears or each.name in named):
        plan = plan.with_result(replace(each, low=None, high=None))
    for limit in limits:
        if {*limit.inputs} <= {*plan.input_names}:
            rules.append(limit)
        elif len(limit.inputs) > 1:
            raise TableError(f"{quoted(limit.write())}: a limit on a result names that one alone.")
        else:
            result, value = _result_named(plan, limit.inputs[0]), limit.total / limit.weights[0]
            if (limit.relation == "<=") == (limit.weights[0] > 0):
                result = replace(
                    result, high=value if result.high is None else min(value, result.high)
                )
            else:
                result = replace(
                    result, low=value if result.low is None else max(value, result.low)
                )
            plan = plan.with_result(result)
    return replace(plan, rules=tuple(rules))


def _parts(plan: Plan, text: str) -> Parts:
    names, _, most = text.rpartition("=")
    if not most.strip().isdecimal() or len(most) > 6 or not (names or len(plan.sums) == 1):
        raise TableError(f"--parts takes the inputs and a count, as A,B,C=2, not {quoted(text)}.")
    return Parts(rule_texts.names_in(names, plan) if names else plan.sums[0].inputs, int(most))


def _replacing(plan: Plan, kind: type, rules: Sequence[Rule]) -> Plan:
    return replace(
        plan, rules=(*(each for each in plan.rules if not isinstance(each, kind)), *rules)
    )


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
    name = max((n for n in plan.input_names if text.startswith(f"{n}=")), key=len, default="")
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


def _with_fixed(plan: Plan, text: str) -> Plan:
    name = max((n for n in plan.input_names if text.startswith(f"{n}=")), key=len, default="")
    name = name or text.partition("=")[0]
    if not (value := printable(text[len(name) + 1 :], categories.LONGEST)):
        raise TableError(f"--fixed takes NAME=VALUE, not {quoted(text)}.")
    return plan.with_input(rule_texts.fixed_at(plan.input_named(name), value))


def with_rules(plan: Plan, options: Namespace) -> Plan:
    for text in options.bounds:
        plan = _with_bounds(plan, text)
    for text in options.levels:
        plan = _with_levels(plan, text)
    if options.sum:
        sums = [rule_texts.read_sum(text, plan) for text in options.sum if text != "none"]
        plan = _replacing(plan, Total, sums)
    if options.parts:
        plan = _replacing(plan, Parts, [_parts(plan, t) for t in options.parts if t != "none"])
    if "none" in options.fixed:
        plan = replace(plan, inputs=tuple(replace(each, fixed=None) for each in plan.inputs))
    return _with_limits(plan, options) if options.limit else plan


def for_today(plan: Plan, options: Namespace) -> Plan:
    """With the fixed values, which are not saved."""
    for text in options.fixed:
        plan = plan if text == "none" else _with_fixed(plan, text)
    return plan
