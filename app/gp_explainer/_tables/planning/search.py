"""A plan as a call of `gp_core.Optimizer`, which the planner makes and the lab's script shows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gp_core import GP, Constant, Kernel, Matern, Optimizer
from gp_core.kernels import Categorical
from gp_core.linalg import blocks
from gp_explainer._steps import Steps, fit_in_steps
from gp_explainer._tables import Array, TableError, quoted
from gp_explainer._tables.choosing.dataset import shuffled
from gp_explainer._tables.planning import replicates
from gp_explainer._tables.planning.plan import LISTED, Plan, Point
from gp_explainer._tables.planning.replicates import Pooled

FITTED_RUNS = 300
"""Up to this many results, the optimiser is told each one and fits its own model."""
MODELLED_POINTS = 1000

Named = dict[str, Any]


class Search(NamedTuple):
    bounds: Named
    options: Named
    xs: list[Named]
    ys: list[float]
    failures: list[Named]
    pending: list[Named]

    def optimizer(self) -> Optimizer:
        optimizer = Optimizer(self.bounds, **self.options)
        if self.xs:
            optimizer.tell(self.xs, self.ys)
        if self.failures:
            optimizer.tell_failure(self.failures)
        return optimizer


def starting_runs(plan: Plan) -> int:
    """How many results are spread over the bounds before a model is trusted."""
    return max(5, min(2 * len(plan.inputs), len(plan.inputs) + 6))


def _is_listed(plan: Plan, point: Point) -> bool:
    pairs = zip(plan.inputs, point, strict=True)
    return all(value in each.values for each, value in pairs if each.is_category)


def usable(plan: Plan) -> Plan:
    """The plan without the runs that lack an input, or use a level that is no longer allowed."""
    runs = tuple(run for run in plan.runs if None not in run.x and _is_listed(plan, run.x))
    return plan if len(runs) == len(plan.runs) else replace(plan, runs=runs)


def _check_logarithms(plan: Plan) -> None:
    for index, each in enumerate(plan.inputs):
        for run in plan.runs if each.scale == "log" else ():
            if run.x[index] is not None and run.x[index] <= 0:
                where = f"Run {run.number}, column {quoted(each.name)}"
                raise TableError(f"{where}: a value on a log scale must be above zero.")


def _pool(plan: Plan, count: int) -> list[Point]:
    """The candidates within the bounds. Those that were tried return only once all have been."""
    ranges = [(at, each) for at, each in enumerate(plan.inputs) if not each.is_category]
    allowed = [
        point
        for point in plan.candidates
        if _is_listed(plan, point) and all(i.low <= point[at] <= i.high for at, i in ranges)
    ]
    if not allowed:
        raise TableError("No candidate lies within the bounds. Widen them, or give others.")
    tried = {run.x for run in plan.runs}
    untried = [point for point in allowed if point not in tried]
    return untried if len(untried) >= count else allowed


def _as_modelled(points: Sequence[Point], bounds: Named) -> Array:
    """The points as an optimiser's model sees them, with logarithms and categories' places."""
    parts = []
    for block in blocks(len(points), 100):  # each is conditioned on, so they are kept small
        optimizer = Optimizer(bounds, gp=GP(Constant()))
        named = [dict(zip(bounds, point, strict=True)) for point in points[block]]
        optimizer.tell(named, np.zeros(len(named)))
        parts.append(optimizer.posterior.x)
    return np.vstack(parts)


def _starting_model(plan: Plan, x: Array, y: Array) -> GP:
    """A GP whose mean is the results' average, with each input's range as its length scale."""
    spread = float(y.std()) or 1.0
    numbers = [at for at, each in enumerate(plan.inputs) if not each.is_category]
    widths = [float(np.ptp(x[:, at])) or 1.0 for at in numbers]
    kernel: Kernel = Matern(tuple(widths), spread).on(*numbers) if numbers else Constant(spread)
    for at in sorted(set(range(x.shape[1])) - set(numbers)):
        kernel *= Categorical().on(at)
    return GP(kernel, spread / 10, mean=float(y.mean()))


def _length_priors(gp: GP, factor: float, width: float) -> dict[str, tuple[float, float]]:
    lengths = gp.parameters_of("length", "category")
    return {name: (factor * value, width) for name, value in lengths.items()}


def _is_screen(plan: Plan) -> bool:
    """Whether it is a noisy choice among combinations of levels, with no wildly bad result.

    The optimiser's own model copes better with such a result, and with a range to search.
    """
    is_finite = bool(plan.candidates) or all(each.scale in LISTED for each in plan.inputs)
    has_category = any(each.is_category for each in plan.inputs)
    if not (plan.noisy and is_finite and has_category and len(plan.done) >= starting_runs(plan)):
        return False
    best, middle, worst = np.quantile(plan.sign * plan.results, [0, 0.5, 1])
    return bool(0 < worst - best < 10 * (middle - best))


def _screen_model(plan: Plan, bounds: Named) -> Steps[GP]:
    """A model that expects an average result of an untried level, and not the worst one.

    Its length scales are about √d ranges, so that a result says something of every other run.
    """
    x, y = _as_modelled([plan.runs[i].x for i in plan.done], bounds), plan.results
    gp = _starting_model(plan, x, y)
    priors = {**_length_priors(gp, len(bounds) ** 0.5, 0.7), "noise": (gp.noise, 1.0)}
    return (yield from fit_in_steps(gp, x, y, restarts=0, priors=priors)).gp


def _large_plan_model(plan: Plan, pooled: Pooled, bounds: Named) -> Steps[tuple[GP, list[int]]]:
    """A model of many results, and the places of the pooled points that it is to be given.

    Those are the ten best, a random sample, and the points that the model finds most promising.
    """
    x = _as_modelled(pooled.points, bounds)
    gp, rows = _starting_model(plan, x, pooled.means), shuffled(len(x))[:FITTED_RUNS]
    options = {"errors": pooled.errors[rows], "priors": _length_priors(gp, 0.5, 1.5)}
    gp = (yield from fit_in_steps(gp, x[rows], pooled.means[rows], restarts=0, **options)).gp
    sign, order = plan.sign, shuffled(len(x))
    sample = order[: MODELLED_POINTS // 2]
    guide = gp.condition(x[sample], pooled.means[sample], pooled.errors[sample])
    promising = np.argsort(sign * guide.predict(x)[0], kind="stable")
    records = np.argsort(sign * pooled.means, kind="stable")[:10]
    kept = list(dict.fromkeys([*records.tolist(), *sample.tolist(), *promising.tolist()]))
    noise = float(np.sqrt(gp.noise**2 + np.mean(pooled.errors**2)))
    return replace(gp, noise=noise), sorted(kept[:MODELLED_POINTS])


def prepare(whole: Plan, count: int) -> Steps[Search]:
    """The optimiser's arguments. Only a screen, or a plan with many results, needs SciPy."""
    bounds = {each.name: each.bounds() for each in whole.inputs}
    _check_logarithms(whole)
    plan = usable(whole)

    def named(points: Sequence[Point]) -> list[Named]:
        return [dict(zip(bounds, point, strict=True)) for point in points]

    options: Named = {"maximize": plan.direction == "maximize", "noisy": plan.noisy}
    options["initial"] = starting_runs(plan)
    if plan.sums:
        options["constraints"] = [(dict.fromkeys(s.inputs, 1), "==", s.total) for s in plan.sums]
    if plan.candidates:
        options["candidates"] = named(_pool(plan, count))
    # To a model with noise, a point's replicates say just what their mean and their spread do.
    pooled, xs, ys = replicates.pool(plan), [plan.runs[i].x for i in plan.done], plan.results
    if len(ys) > FITTED_RUNS:
        options["gp"], kept = yield from _large_plan_model(plan, pooled, bounds)
        options["initial"] = min(options["initial"], len(kept))
        xs, ys = [pooled.points[at] for at in kept], pooled.means[kept]
    elif _is_screen(plan):
        options["gp"] = yield from _screen_model(plan, bounds)
    elif not plan.noisy:
        xs, ys = pooled.points, pooled.means
    failed, waiting = ([plan.runs[i].x for i in some] for some in (plan.failed, plan.waiting))
    latest_failures = named(failed[-FITTED_RUNS:])
    return Search(bounds, options, named(xs), ys.tolist(), latest_failures, named(waiting))
