"""Where a campaign stands: its best runs, what more may be gained, and what to look into."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gp_explainer._steps import Steps, finish
from gp_explainer._tables import Array, counted, listed
from gp_explainer._tables.choosing.dataset import MIN_ROWS
from gp_explainer._tables.modelling.findings import suspects
from gp_explainer._tables.planning import search
from gp_explainer._tables.planning.columns import written
from gp_explainer._tables.planning.models import Fitted
from gp_explainer._tables.planning.study import Study
from gp_explainer._tables.reading import numerals

LIKELY = 0.9
"""Further runs are unlikely to gain if this share of the draws shows no gain worth having."""
WORTH, WORTH_OF_VOLUME = 0.02, 0.025
"""A gain is worth having from this share of a goal's range, or of the front's hypervolume."""
NAMED_SLIPS = 3


class Verdict(NamedTuple):
    """Sentences. Any but the first may be empty."""

    best: list[str]
    gain: str = ""
    warnings: tuple[str, ...] = ()

    @property
    def lines(self) -> list[str]:
        return [*self.best, *filter(None, [self.gain]), *self.warnings]


def _run(found: Study, row: int) -> str:
    """One of the best runs: its number, what it gives, and its recipe."""
    plan = found.plan
    run = plan.runs[plan.done[row]]
    values = ", ".join(f"{plan.results[r].name} {e.write(row)}" for r, e in found.estimates.items())
    moved = ", with the fixed values" if found.points[row] != run.x else ""
    return f"{values}, at {plan.recipe(found.points[row])} (run {run.number}{moved})."


def _best(found: Study) -> list[str]:
    plan, front = found.plan, found.front
    by = ", by the model" if found.fits and plan.noisy else ""
    if not plan.done:
        return ["There is no result yet."]
    if not found.is_allowed.any():
        return ["No run so far keeps to the present bounds and rules."]
    if not front:
        runs = "run" if found.is_allowed.all() else "run within the bounds and rules"
        limits = " and ".join(each.describe_limits() for each in plan.results if each.is_limited)
        return [f"No {runs} is yet known to have {limits or 'a value of every goal'}."]
    if len(front) == 1:
        return [f"Best so far{by}: {_run(found, front[0])}"]
    lines = [f"{len(front)} runs are on the front{by}: no other run beats them in every goal."]
    for goal in plan.goals:
        aim = plan.results[goal].describe_goal()
        lines.append(f"For {aim}: {_run(found, found.best_for(goal))}")
    return lines


def _caveats(found: Study) -> Iterator[str]:
    """What the best runs were chosen without."""
    plan = found.plan
    for result, count in found.unready:
        what = "limit" if result.goal is None else "goal"
        yield (
            f"That ignores the {what} of {result.name}, which has {counted(count, 'value')} and "
            f"needs {MIN_ROWS}. So do the suggestions: measure it in them."
        )
    for row in found.hopefuls[:NAMED_SLIPS]:
        lacking = [plan.results[at].name for at in plan.modelled if not found.is_known[row, at]]
        number = plan.runs[plan.done[row]].number
        yield f"Run {number} may be among the best, but lacks its {' and '.join(lacking)}."


def _gain_of_one_goal(found: Study, reached: Array, possible: Array) -> str:
    result, analysis = (
        found.plan.results[found.plan.goals[0]],
        found.fits[found.plan.goals[0]].analysis,
    )
    if analysis is None:
        return ""
    if result.target is None:
        reached, possible = (np.clip(each, *analysis.possible) for each in (reached, possible))
    if found.hopefuls:  # the optimiser counts on a run that the verdict has not named the best
        best = found.estimates[found.plan.goals[0]].mean[found.front[0]]
        reached = best if result.target is None else result.loss(best)
    usual, most = np.quantile(np.abs(possible - reached), [0.5, LIKELY]).tolist()
    at_best = found.estimates[found.plan.goals[0]].mean[found.front[:1]]
    noise = analysis.noise / float(analysis.scale.slope(np.maximum(np.abs(at_best), 1e-100))[0])
    worth = max(WORTH * float(np.ptp(analysis.data.y)), noise if found.plan.noisy else 0)
    about, up_to = (f"{numerals.write(each, 2)} in {result.name}" for each in (usual, most))
    if most < 0.01 * worth:
        return "Further runs are unlikely to gain anything: the model sees no better setting."
    if most < worth:
        return f"Further runs are unlikely to gain much: probably under {up_to}."
    if usual < worth:
        return f"Further runs will probably gain little, though {up_to} is possible."
    more = f", and up to {numerals.write(most, 2)}" if up_to != about else ""
    return f"Further runs are likely to gain: about {about}{more}."


def _gain(found: Study) -> str:
    plan = found.plan
    if not found.fits:
        if lacking := max(search.starting_runs(plan) - len(plan.done), 0):
            return f"The model needs {counted(lacking, 'more result')} before it can judge."
        return "No pattern is known: the runs have yet to give enough values of a goal that differ."
    if not found.front:
        return "Further runs look for a setting that does."
    if not all(found.fits[goal].has_pattern for goal in plan.goals):
        return ""
    optimizer, call = found.optimizer(1)
    try:
        reached, possible = optimizer.headroom(100 if len(plan.goals) < 3 else 12, call.fixed).T
    except ValueError:  # no run is within the limits, by the optimiser's own count
        return ""
    if len(plan.goals) == 1:
        return _gain_of_one_goal(found, reached, possible)
    share = float(np.median(1 - reached / np.maximum(possible, 1e-300)))
    if share < WORTH_OF_VOLUME:
        return "Further runs are unlikely to gain much: they would mostly fill gaps in the front."
    reach = (
        f"about {1 - share:.0%} of the range of results (the hypervolume) that seems within reach"
    )
    return f"Further runs are likely to gain: the front covers {reach}."


def _no_pattern(found: Study) -> Iterator[str]:
    for result, fitted in found.fits.items():
        name = found.plan.results[result].name
        if fitted.analysis and not fitted.has_pattern:
            low, middle, high = np.quantile(fitted.analysis.data.y, [0.25, 0.5, 0.75]).tolist()
            level = numerals.write_to(middle, (high - low) or float(fitted.y.std()))
            yield (
                f"No pattern is known in {name}: so far it looks like noise round {level}, "
                "so a run that stands out may only have been lucky."
            )
        elif not fitted.analysis:
            yield f"No pattern is known in {name}: it has too few values that differ."


def _pressing(found: Study) -> Iterator[str]:
    """For each goal, the inputs that its best run has at a bound where it still improves."""
    for goal in found.plan.goals:
        yield from _pressing_for(found, goal)


def _pressing_for(found: Study, goal: int) -> Iterator[str]:
    plan, fitted = found.plan, found.fits.get(goal)
    if not (fitted and fitted.analysis and fitted.has_pattern and found.front) or plan.candidates:
        return
    result = plan.results[goal]
    best = plan.encode([found.points[found.best_for(goal)]])[0]
    for at, side in enumerate(plan.inputs):
        if side.is_category or side.held is not None:
            continue
        scale = np.geomspace if side.scale == "log" else np.linspace
        steps = scale(side.low, side.high, 21)
        for word, ends in (("lower", steps[[0, 1, 2]]), ("upper", steps[[-1, -2, -3]])):
            is_whole_blend = any(side.name in s.inputs and ends[0] >= s.total for s in plan.sums)
            if not min(ends[:2]) <= best[at] <= max(ends[:2]) or not ends[0] or is_whole_blend:
                continue  # nothing lies below none of something, nor above all of it
            x = np.tile(best, (2, 1))
            x[:, at] = ends[[0, 2]]
            at_bound, inside = result.loss(finish(fitted.estimate(x)).mean)
            if inside - at_bound > 0.005 * np.ptp(fitted.analysis.data.y):
                yield (
                    f"{side.name} presses on its {word} bound of {written(float(ends[0]))}: "
                    f"{result.name} still improves there. Widen the bound, if you can."
                )


def _slips(found: Study, result: int, fitted: Fitted) -> Iterator[str]:
    if fitted.analysis is None:
        return
    plan, check = found.plan, fitted.analysis.check
    kept, doubted = [row for row in fitted.rows if row not in fitted.wild], {}
    for row in fitted.wild:
        doubted[row] = finish(fitted.estimate(plan.points([plan.done[row]]))).mean[0]
    if plan.noisy and fitted.analysis.method == "exact":
        for place in suspects(fitted.analysis):
            doubted[kept[place]] = fitted.analysis.undo(check.mean[[place]])[0]
    for row, expected in list(doubted.items())[:NAMED_SLIPS]:
        run, value = plan.runs[plan.done[row]], float(plan.measured[row, result])
        fate = (
            "It is left out: correct it, or repeat the run." if row in fitted.wild else "Check it."
        )
        yield (
            f"Run {run.number} looks mistyped: {plan.results[result].name} is {written(value)} at "
            f"{plan.recipe(run.x)}, where the others predict {numerals.write(expected, 3)}. {fate}"
        )
    if others := [plan.runs[plan.done[row]].number for row in doubted][NAMED_SLIPS:]:
        yield f"So do {counted(len(others), 'more run')}: {listed(others, 12)}."


def judge(found: Study) -> Steps[Verdict]:
    yield 0.0
    gain = _gain(found)
    yield 0.8
    pressing = [*_pressing(found)]
    if pressing:
        gain = gain.replace("Further runs", "Further runs within these bounds")
    slips = [line for each in found.fits.items() for line in _slips(found, *each)]
    return Verdict(
        [*_best(found), *_caveats(found)], gain, (*_no_pattern(found), *slips, *pressing)
    )
