"""Which columns are settings, and which are further results or follow from the settings."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

import numpy as np

from gp_explainer._tables import listed, quoted
from gp_explainer._tables.choosing import dependence
from gp_explainer._tables.reading.columns import Ambiguous, Column

FOLLOWS = "it follows from "
AFTER = "it stands after a result"
NAMED = "its name suggests a result"

_RESULT = re.compile(
    r"\b(yield|yld|conversion|conv|selectivity|purity|ton|tof|ee|accuracy|loss|score|rmse|auc"
    r"|result|response|outcome|ausbeute|umsatz|rendement)\b"
)
"""A few rows can show no dependence, so there the name is the only evidence."""

Reasons = dict[str, str]
"""Clauses by the columns' names."""


def is_named_as_result(column: Column) -> bool:
    return bool(_RESULT.search(column.words))


def is_varied(column: Column) -> bool:
    """Whether most of its numbers differ, as those of a measurement do."""
    values = column.values[:1000][~np.isnan(column.values[:1000])]
    return column.kind == "number" and 2 * len(np.unique(values)) > len(values)


def is_evident_result(column: Column, settings: Sequence[Column]) -> bool:
    """Whether the settings predict it, or it has cells such as ≥90 that no setting could have."""
    is_unreadable = column.problem and not isinstance(column.problem, Ambiguous)
    return bool(is_unreadable) or dependence.is_predicted(column, settings)


def derived(inputs: list[Column], free: Collection[str]) -> Reasons:
    """The inputs that others fix. Of two that fix each other, a category or the first stays."""
    found: Reasons = {}
    free = [*free, *(part.name for group in dependence.mixtures(inputs) for part in group)]
    for column in sorted(inputs, key=lambda each: each.kind != "category")[::-1]:
        others = [each for each in inputs if each is not column and each.name not in found]
        by = dependence.source(column, others, free) or dependence.terms(column, others)
        if by and column.name not in free:
            found[column.name] = FOLLOWS + listed([quoted(each.name) for each in by])
    return found


def likely_results(
    inputs: list[Column], output: Column, known: set[str], is_export: bool
) -> Reasons:
    """Why each of the inputs that look like results does so."""
    found = {c.name: NAMED for c in inputs if is_named_as_result(c) and is_varied(c)}
    rest = [column for column in inputs if column.name in known or column.name not in found]
    for column in dependence.predicted(rest, known, is_export):
        found[column.name] = "the other columns predict it"
    terms = dependence.terms(output, inputs)
    if terms and inputs[0] not in terms:  # a formula of all the settings is a simulation
        found |= {c.name: "the output is computed from it" for c in terms if is_varied(c)}
    return {c.name: found[c.name] for c in inputs if c.name in found.keys() - known}
