"""The report of a plan."""

from __future__ import annotations

import numpy as np

from gp_explainer._steps import Steps, finish, portion
from gp_explainer._tables import Array, counted
from gp_explainer._tables.planning.columns import written
from gp_explainer._tables.planning.models import Fitted
from gp_explainer._tables.planning.plan import Plan
from gp_explainer._tables.planning.study import Study
from gp_explainer._tables.planning.verdict import Verdict
from gp_explainer._tables.reporting import dependence, page
from gp_explainer._tables.reporting.dependence import Side
from gp_explainer._tables.reporting.svg import Chart


def _dependence(plan: Plan, name: str, fitted: Fitted) -> Steps[list[Chart]]:
    def predict(x: Array) -> Array:
        return finish(fitted.estimate(x)).mean

    sides = [
        Side(each.name, plan.levels(at) if each.is_category else (), each.scale == "log")
        for at, each in enumerate(plan.inputs)
    ]
    return dependence.charts(name, predict, fitted.x, sides)


def report(found: Study, verdict: Verdict, whole: Plan) -> Steps[page.Report]:
    """The next runs are those that `whole` awaits."""
    plan, charts = found.plan, []
    for place, (at, fitted) in enumerate(found.fits.items()):
        if fitted.has_pattern:
            steps = _dependence(plan, plan.results[at].name, fitted)
            shares = place / len(found.fits), (place + 1) / len(found.fits)
            charts.append((yield from portion(steps, *shares)))
    runs, awaited = [plan.runs[at] for at in plan.done], [whole.runs[at] for at in whole.to_make]
    next_runs = [[str(run.number), *map(written, run.x), run.reason] for run in awaited]
    campaign = page.Campaign(
        title=f"Seeking {plan.describe()}, after {counted(len(runs), 'run')}",
        verdict=[*verdict.best, *filter(None, [verdict.gain])],
        warnings=verdict.warnings,
        results=plan.results,
        numbers=np.array([run.number for run in runs], float),
        recipes=[plan.recipe(run.x) for run in runs],
        values=plan.measured,
        front=found.front,
        dependence=charts,
        next_runs=[["Run", *plan.input_names, "Why"], *next_runs],
    )
    return page.write(campaign)
