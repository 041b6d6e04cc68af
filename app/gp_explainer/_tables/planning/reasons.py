"""What the models expect of each suggested run, and why it is worth making."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gp_explainer._steps import Steps, portion
from gp_explainer._tables import Array, printable
from gp_explainer._tables.planning import search
from gp_explainer._tables.planning.columns import Point
from gp_explainer._tables.planning.study import Study
from gp_explainer._tables.reading import numerals

DRAWS = 2000


class Suggestion(NamedTuple):
    x: Point
    reason: str
    results: dict[str, tuple[float, float]]
    """The mean and standard deviation of each result that is modelled, the first goal's first."""


def _chances(found: Study, draws: dict[int, Array]) -> Array:
    """Each point's chance of being within the limits, and beaten by none of the best runs."""
    plan = found.plan
    wins = np.all([plan.results[at].allows(values) for at, values in draws.items()], axis=0)
    for row in found.front:
        pairs = ((plan.results[at], draws[at], found.estimates[at].mean[row]) for at in plan.goals)
        wins &= np.any([result.loss(new) < result.loss(old) for result, new, old in pairs], axis=0)
    return np.asarray(wins.mean(axis=0))


def _aim(found: Study) -> str:
    plan = found.plan
    if not found.front:
        return "meeting the limits"
    within = " within the limits" if any(each.is_limited for each in plan.results) else ""
    if len(plan.goals) > 1:
        return f"joining the front{within}"
    best, (_, std, *_) = found.front[0], found.estimates[plan.goals[0]]
    value = float(found.estimates[plan.goals[0]].mean[best])
    written = numerals.write_to(value, 2 * std[best]) if std[best] else numerals.write(value, 6)
    return f"beating the best so far{within}, {written}"


def _unmodelled(found: Study) -> str:
    needed = search.starting_runs(found.plan)
    if len(found.plan.done) < needed:
        return f"Spreads the first runs out: the model needs {needed} results in all."
    return "Spreads the runs out: the model needs more values of a goal that differ."


def explain(found: Study, points: list[Point]) -> Steps[list[Suggestion]]:
    plan, rng = found.plan, np.random.default_rng(0)
    if not found.fits:
        return [Suggestion(point, _unmodelled(found), {}) for point in points]
    x, estimates, draws = plan.encode(points), {}, {}
    for at in dict.fromkeys([*plan.goals, *plan.modelled]):
        estimates[plan.results[at].name] = yield from portion(found.fits[at].estimate(x), 0, 0)
        draws[at] = yield from portion(found.fits[at].draws(x, DRAWS, rng), 0, 0)
    tried, suggestions = {plan.runs[at].x for at in plan.done}, []
    is_blind = not any(found.fits[at].has_pattern for at in plan.goals)
    for place, (point, chance) in enumerate(zip(points, _chances(found, draws), strict=True)):
        label = (
            "Promising" if chance >= 0.5 else "Worth exploring" if chance >= 0.05 else "A long shot"
        )
        label = "Worth repeating" if point in tried else label
        named = (
            f"{name} " * (len(estimates) > 1) + e.write(place) for name, e in estimates.items()
        )
        expected = printable(", ".join(named), 190)
        odds = "under 1%" if chance < 0.01 else f"{min(chance, 0.99):.0%}"
        reason = f"{label}: the model expects {expected}, with a chance of {odds} of {_aim(found)}."
        if not found.front and not any(each.is_limited for each in plan.results):
            reason = f"Promising within the bounds and rules: the model expects {expected}."
        if is_blind:
            reason = f"Explores, since no pattern is known: the model expects {expected}."
        results = {n: (float(e.mean[place]), float(e.std[place])) for n, e in estimates.items()}
        suggestions.append(Suggestion(point, printable(reason, 300), results))
    return suggestions
