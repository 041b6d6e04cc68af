"""What a plan's results say so far: each one's model, and the best runs by those models."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gp_core import Optimizer
from gp_explainer._steps import Steps, portion
from gp_explainer._tables import TableError, quoted
from gp_explainer._tables.choosing.dataset import MIN_ROWS
from gp_explainer._tables.planning import models, search, standing
from gp_explainer._tables.planning.columns import Point, Result
from gp_explainer._tables.planning.models import Estimate, Fitted
from gp_explainer._tables.planning.plan import Plan


@dataclass(frozen=True, eq=False)
class Study:
    plan: Plan
    """Without the runs that cannot be used."""
    fits: dict[int, Fitted]
    """By result. It is empty until there are enough runs for a model."""
    points: list[Point]
    """Of the runs that are done, with today's fixed values."""
    estimates: dict[int, Estimate]
    """At those points. Without a model, they are what was measured."""
    unready: tuple[tuple[Result, int], ...] = ()
    """The results that have too few values for a model, and how many. `plan` only records them."""

    @cached_property
    def is_allowed(self) -> standing.Mask:
        """Whether each point keeps to the bounds and the rules."""
        return np.array([self.plan.allows(point) for point in self.points], dtype=bool)

    def _front(self, is_known: Any) -> list[int]:
        """A run that was measured outside a limit is never among the best."""
        plan, values = self.plan, np.full(self.plan.measured.shape, np.nan)
        for result, estimate in self.estimates.items():
            values[:, result] = estimate.mean
        as_made = [
            point == plan.runs[at].x for point, at in zip(self.points, plan.done, strict=True)
        ]
        counts = self.is_allowed & ~(standing.misses_a_limit(plan.results, plan.measured) & as_made)
        rows = standing.front(plan.results, np.where(is_known, values, np.nan), counts)
        first = {self.points[row]: row for row in reversed(rows)}  # replicates count once
        rows = [row for row in rows if first[self.points[row]] == row]
        return rows if len(plan.goals) > 1 else rows[:1]

    @cached_property
    def front(self) -> list[int]:
        """The places of the best runs that are within the limits, in the first goal's order."""
        return self._front(self.is_known) if self.points else []

    def best_for(self, goal: int) -> int:
        """The place of the run on the front that does best in this goal."""
        losses = self.plan.results[goal].loss(self.estimates[goal].mean[self.front])
        return self.front[int(losses.argmin())]

    @cached_property
    def hopefuls(self) -> list[int]:
        """The places of the runs that would be among those, if they had all their results."""
        lacking = np.nonzero(~self.is_known[:, self.plan.modelled])[0]
        return [row for row in self._front(True) if row in lacking] if self.fits else []

    @cached_property
    def is_known(self) -> standing.Mask:
        """Whether a result was measured in each run, or in a replicate of it."""
        known, plan = ~np.isnan(self.plan.measured), self.plan
        for result in self.fits:
            seen = {plan.runs[plan.done[row]].x for row in self.fits[result].rows}
            known[:, result] = [plan.runs[at].x in seen for at in plan.done]
        return np.asarray(known)

    def optimizer(self, count: int) -> tuple[Optimizer, search.Search]:
        call = search.prepare(self.plan, self.fits, count)
        try:
            return call.optimizer(), call
        except ValueError:
            if not self.plan.rules and not self.plan.candidates:
                raise
        raise nothing_allowed(self.plan)


def nothing_allowed(plan: Plan) -> TableError:
    what = "No candidate" if plan.candidates else "No point"
    rules = "".join(f", with {rule.write()}" for rule in plan.rules)
    fixed = "".join(f", with {each.describe()}" for each in plan.inputs if each.fixed is not None)
    return TableError(f"{what} has values that the inputs' bounds allow{rules}{fixed}.")


def _ready(plan: Plan) -> tuple[Plan, tuple[tuple[Result, int], ...]]:
    """Results that are seldom measured do not hold up the models of the others."""
    counts = (~np.isnan(plan.measured)).sum(axis=0).tolist()
    few = [at for at in plan.modelled if counts[at] < MIN_ROWS]
    if len(plan.done) < search.starting_runs(plan) or {*plan.goals} <= {*few}:
        return plan, ()
    unready = tuple((plan.results[at], counts[at]) for at in few)
    for result, _ in unready:
        plan = plan.with_result(replace(result, goal=None, low=None, high=None))
    return plan, unready


def study(whole: Plan) -> Steps[Study]:
    """It needs SciPy, once there are enough runs."""
    if not whole.goals:
        first = quoted(whole.results[0].name)
        raise TableError(f"Say first whether a higher or a lower {first} is better.")
    search.check(whole)
    (plan, unready), fits = _ready(search.usable(whole)), {}
    is_measured = ~np.isnan(plan.measured[:, plan.modelled])
    if len(plan.done) >= search.starting_runs(plan) and is_measured.sum(axis=0).min() >= MIN_ROWS:
        fits = yield from portion(models.fit(plan), 0, 0.9)
    if not any(each.analysis for each in fits.values()):
        points, y = [plan.runs[at].x for at in plan.done], plan.measured.T
        measured = {at: Estimate(y[at], 0 * y[at], y[at], y[at]) for at in plan.modelled}
        return Study(plan, {}, points, measured, unready)
    points, estimates = [plan.with_fixed_values(plan.runs[at].x) for at in plan.done], {}
    for result, fitted in fits.items():
        found = yield from portion(fitted.estimate(plan.encode(points)), 0.9, 0.9)
        if not plan.noisy:  # a model passes through exact values only to within rounding
            rows = [row for row in fitted.rows if points[row] == plan.runs[plan.done[row]].x]
            found = Estimate(*(each.copy() for each in found))
            found.mean[rows] = found.lower[rows] = found.upper[rows] = plan.measured[rows, result]
            found.std[rows] = 0
        estimates[result] = found
    return Study(plan, fits, points, estimates, unready)
