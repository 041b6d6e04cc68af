"""The model of each of a plan's results. It is the one that `fit` would report for that result."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gp_explainer._steps import Steps, portion
from gp_explainer._tables import MAX_MAGNITUDE, Array
from gp_explainer._tables.choosing.dataset import MIN_ROWS, Dataset
from gp_explainer._tables.choosing.roles import Choice
from gp_explainer._tables.modelling import analysis, findings, predictions, ranking
from gp_explainer._tables.modelling.analysis import Analysis
from gp_explainer._tables.planning.plan import Plan
from gp_explainer._tables.reading import numerals
from gp_explainer._tables.reading.categories import Levels
from gp_explainer._tables.reading.columns import Column
from gp_explainer._tables.reading.reader import Table

KEPT = 12
_analyses: dict[tuple[object, ...], Analysis] = {}
"""The last few, since a verdict and a batch of suggestions need the same ones."""


def _to_two_digits_of(reach: float, value: float) -> str:
    decimals = 1 - math.floor(math.log10(reach))
    if not 0 < decimals < 7:
        return numerals.write_to(value, reach)
    return f"{round(value, decimals) + 0.0:.{decimals}f}".replace("-", "−")


class Estimate(NamedTuple):
    """The true values at some points, with their 95% intervals, in the result's units."""

    mean: Array
    std: Array
    lower: Array
    upper: Array

    def write(self, at: int) -> str:
        mean, _, lower, upper = (float(each[at]) for each in self)
        reach = (upper - lower) / 2
        if not reach:
            return numerals.write(mean, 6)
        middle, low, high, plus = (
            _to_two_digits_of(reach, each) for each in (mean, lower, upper, reach)
        )
        if abs(upper + lower - 2 * mean) > 0.3 * reach:
            return f"{middle} ({low} to {high})"
        return f"{middle} ± {plus}"


@dataclass(frozen=True, eq=False)
class Fitted:
    """One result's model. Its methods take points as `Plan.encode` gives them."""

    rows: list[int]
    """The places, among the plan's runs that are done, of those that have this result."""
    x: Array
    y: Array
    varied: list[int]
    """The inputs that differ among those runs, and so are modelled."""
    analysis: Analysis | None = None
    """None if there are too few values, or they are all alike."""

    @property
    def has_pattern(self) -> bool:
        return self.analysis is not None and findings.has_pattern(self.analysis)

    @property
    def wild(self) -> list[int]:
        """The places, as in `rows`, of the values that the model leaves out."""
        return [self.rows[at] for at in self.analysis.candidate.wild] if self.analysis else []

    def latent(self, x: Array) -> Steps[tuple[Array, Array]]:
        """The mean and std on the model's scale. Nothing is known of a value never tried."""
        assert self.analysis is not None
        mean, std = yield from predictions.of_f(self.analysis, x[:, self.varied])
        is_new = np.delete(x != self.x[0], self.varied, axis=1).any(axis=1)
        return mean, np.hypot(std, is_new * self.analysis.model.y.std())

    def estimate(self, x: Array) -> Steps[Estimate]:
        if self.analysis is None:
            mean = np.full(len(x), self.y.mean() if len(self.y) else math.nan)
            return Estimate(mean, np.zeros(len(x)), mean, mean)
        return Estimate(*self.analysis.band(*(yield from self.latent(x))))

    def draws(self, x: Array, count: int, rng: np.random.Generator) -> Steps[Array]:
        """(count, m) values that f may have. Each point is drawn on its own."""
        if self.analysis is None:
            return np.full((count, len(x)), self.y.mean())
        mean, std = yield from self.latent(x)
        return self.analysis.undo(mean + std * rng.standard_normal((count, len(x))))


def _dataset(plan: Plan, result: int, fitted: Fitted) -> Dataset:
    def column(at: int) -> Column:
        side, values = plan.inputs[at], fitted.x[:, at]
        if side.is_category:
            return Column(side.name, "category", values, (), levels=Levels(plan.levels(at), values))
        return Column(side.name, "number", values, ())

    inputs, wanted = [*map(column, fitted.varied)], plan.results[result]
    output = Column(wanted.name, "number", fitted.y, ["%"] if wanted.percent else [])
    table = Table([*inputs, output], list(range(1, len(fitted.y) + 1)), [])
    x, none = fitted.x[:, fitted.varied], np.zeros(len(fitted.y))
    return as_planned(
        Dataset(inputs, output, x, fitted.y, none, [], [], {}, {}, x[:0], table), plan
    )


def choice_for(plan: Plan, given: Choice) -> Choice:
    """The columns with which to fit a plan's exported runs, unless the user names the inputs."""
    if given.x is not None:
        return given
    choice = replace(given, categories=(*given.categories, *plan.categories))
    if len(plan.results) == 1:
        return choice
    columns = zip(plan.input_names, plan.points(plan.done).T, strict=True)
    varied = tuple(name for name, values in columns if len(set(values)) > 1)
    return replace(choice, x=varied or None, y=given.y or plan.results[0].name)


def as_planned(data: Dataset, plan: Plan) -> Dataset:
    """A plan's runs, with what only the plan says of them."""
    on_log_scale = [each.name for each in plan.inputs if each.scale == "log"]
    logarithmic = (at for at, column in enumerate(data.inputs) if column.name in on_log_scale)
    if any(each.percent and each.name == data.output.name for each in plan.results):
        data = replace(data, output=replace(data.output, first=["%"]))
    return replace(data, logarithmic=tuple(logarithmic), noisy=plan.noisy)


def _analysis(data: Dataset) -> Steps[Analysis]:
    columns = (*data.inputs, data.output)
    key = (data.key, *((each.name, each.names, *each.first) for each in columns))
    if (found := _analyses.pop(key, None)) is None:
        ranked = yield from portion(ranking.rank(data, backtest=False), 0, 0.9)
        found = yield from portion(analysis.analyse(data, ranked[0]), 0.9, 1)
    _analyses[key] = found
    if len(_analyses) > KEPT:
        del _analyses[next(iter(_analyses))]
    return found


def fit(plan: Plan) -> Steps[dict[int, Fitted]]:
    """By the index of each result that has a goal or a limit. It may need SciPy."""
    found, points = {}, plan.points(plan.done)
    for place, result in enumerate(plan.modelled):
        rows = np.flatnonzero(~np.isnan(plan.measured[:, result])).tolist()
        x, y = points[rows], plan.measured[rows, result]
        varies = np.ptp(np.column_stack([x, y]), axis=0) > 1 / MAX_MAGNITUDE if rows else [False]
        fitted = found[result] = Fitted(rows, x, y, np.flatnonzero(varies[:-1]).tolist())
        if len(y) >= MIN_ROWS and fitted.varied and varies[-1]:
            share = place / len(plan.modelled), (place + 1) / len(plan.modelled)
            made = yield from portion(_analysis(_dataset(plan, result, fitted)), *share)
            found[result] = replace(fitted, analysis=made)
    return found
