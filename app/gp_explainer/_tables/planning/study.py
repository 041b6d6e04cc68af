"""What a plan's results say so far: each one's model, and the best runs by those models."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gp_core import Optimizer
from gp_explainer._steps import Steps, portion
from gp_explainer._tables import Array, TableError, quoted
from gp_explainer._tables.planning import models, search, standing
from gp_explainer._tables.planning.columns import Point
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

    @cached_property
    def is_allowed(self) -> Array:
        """Whether each point keeps to the bounds and the rules. If none does, all count."""
        plan = self.plan
        allowed = np.array([plan.allows(point) for point in self.points], dtype=bool)
        return np.asarray(allowed if allowed.any() else ~allowed)

    @cached_property
    def front(self) -> list[int]:
        """The places of the best runs that are within the limits, in the first goal's order."""
        values = np.full(self.plan.measured.shape, np.nan)
        for result, estimate in self.estimates.items():
            values[:, result] = estimate.mean
        rows = standing.front(
            self.plan.results, np.where(self.is_known, values, np.nan), self.is_allowed
        )
        first = {self.points[row]: row for row in reversed(rows)}  # replicates count once
        rows = [row for row in rows if first[self.points[row]] == row]
        return rows if len(self.plan.goals) > 1 else rows[:1]

    @property
    def is_known(self) -> Array:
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


def study(whole: Plan) -> Steps[Study]:
    """It needs SciPy, once there are enough runs."""
    if not whole.goals:
        first = quoted(whole.results[0].name)
        raise TableError(f"Say first whether a higher or a lower {first} is better.")
    search.check(whole)
    plan, fits = search.usable(whole), {}
    is_measured = ~np.isnan(plan.measured[:, plan.modelled])
    if len(plan.done) >= search.starting_runs(plan) and is_measured.any(axis=0).all():
        fits = yield from portion(models.fit(plan), 0, 0.9)
    if not any(each.analysis for each in fits.values()):
        points, y = [plan.runs[at].x for at in plan.done], plan.measured.T
        return Study(
            plan, {}, points, {r: Estimate(y[r], 0 * y[r], y[r], y[r]) for r in plan.modelled}
        )
    points, estimates = [plan.with_fixed_values(plan.runs[at].x) for at in plan.done], {}
    for result, fitted in fits.items():
        found = yield from portion(fitted.estimate(plan.encode(points)), 0.9, 0.9)
        if not plan.noisy:  # a model passes through exact values only to within rounding
            rows = [row for row in fitted.rows if points[row] == plan.runs[plan.done[row]].x]
            found = Estimate(*(each.copy() for each in found))
            found.mean[rows] = found.lower[rows] = found.upper[rows] = plan.measured[rows, result]
            found.std[rows] = 0
        estimates[result] = found
    return Study(plan, fits, points, estimates)
