"""What a fitted kernel makes of all the rows: curves, relevance and a test of its intervals."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gp_core import GP, Posterior, diagnostics
from gp_core.linalg import blocks
from gp_core.sparse import VFE
from gp_explainer._steps import Steps, portion
from gp_explainer._tables import Array
from gp_explainer._tables.dataset import Dataset
from gp_explainer._tables.ranking import PARTS, Candidate

EXACT_ROWS = 1000
INDUCING = 300
CHECKED_ROWS = 2000
SHUFFLED_ROWS = 200
ROWS_PER_STEP = 128
Z95 = 1.96
FORECAST = 0.25
MAX_FORECAST = 0.5
"""How far a curve goes past the last row, as shares of the input's range."""


class Curve(NamedTuple):
    """The posterior of f along one input, with any others at their medians."""

    x: Array
    mean: Array
    std: Array


class Check(NamedTuple):
    """Rows as the other rows predict them. `std` includes the noise."""

    y: Array
    mean: Array
    std: Array

    @property
    def inside(self) -> NDArray[np.bool_]:
        return np.asarray(np.abs(self.y - self.mean) <= Z95 * self.std)


@dataclass(frozen=True, eq=False)
class Analysis:
    data: Dataset
    candidate: Candidate
    model: Posterior | VFE
    centre: Array
    curves: Sequence[Curve]
    parts: Mapping[str, Array]
    """The mean of each part of a seasonal kernel, along the first curve. They add up to it."""
    relevance: Array
    """Each input's share of how much the mean changes when one input is shuffled."""
    check: Check

    @property
    def exact(self) -> bool:
        return isinstance(self.model, Posterior)

    @property
    def period(self) -> float:
        """Of a seasonal kernel, in the input's units."""
        return self.model.gp.parameters["1.period"] * float(self.data.span[0])

    @property
    def coverage(self) -> float:
        return float(self.check.inside.mean())


def _predict(model: Posterior | VFE, x: Array) -> Steps[tuple[Array, Array]]:
    mean, std = np.empty(len(x)), np.empty(len(x))
    for rows in blocks(len(x), ROWS_PER_STEP):
        mean[rows], std[rows] = model.predict(x[rows])
        yield rows.start / len(x)
    return mean, std


def _grid(data: Dataset, candidate: Candidate, index: int) -> Array:
    low, span = data.low[index], data.span[index]
    if len(data.inputs) > 1:
        return np.linspace(low, low + span, 61)
    steps = 300
    if candidate.kernel == "seasonal":  # enough for each cycle to keep its shape
        steps = 100 * int(np.clip(np.ceil(0.11 / candidate.period), 3, 12))
    grid = low + span * np.arange(round(steps * (1 + MAX_FORECAST)) + 1) / steps
    whole_days = data.inputs[0].kind == "date" and span > 2 * steps
    return np.asarray(np.round(grid) if whole_days else grid)


def _parts(model: Posterior | VFE, x: Array) -> Steps[dict[str, Array]]:
    """The means of a seasonal kernel's parts. The trend includes the prior's mean."""
    means = np.empty((len(PARTS), len(x)))
    for rows in blocks(len(x), ROWS_PER_STEP):
        means[:, rows] = diagnostics.component_means(model, x[rows])
        yield rows.start / len(x)
    parts = dict(zip(PARTS, means, strict=True))
    parts["Trend"] += model.gp.mean_at(x)
    return parts


def _condition(gp: GP, data: Dataset) -> Steps[tuple[Posterior | VFE, Check]]:
    x, y = data.unit(data.x), data.y
    if len(y) <= EXACT_ROWS:
        exact = gp.condition(x, y)
        yield 0.3
        return exact, Check(y, *exact.leave_one_out())
    sparse = yield from VFE.in_steps(gp, x, y, inducing=INDUCING)
    rows = data.sample(CHECKED_ROWS)
    return sparse, Check(y[rows], *sparse.leave_one_out(x[rows], y[rows]))


def analyse(data: Dataset, candidate: Candidate) -> Steps[Analysis]:
    """It needs no SciPy."""
    data.check_fittable()
    gp, count = candidate.gp(data), len(data.inputs)
    model, check = yield from portion(_condition(gp, data), 0, 0.7)
    centre = np.sort(data.x, axis=0)[(len(data.y) - 1) // 2]
    curves = []
    for index in range(count):
        grid = _grid(data, candidate, index)
        points = data.unit(np.where(np.arange(count) == index, grid[:, None], centre))
        shares = 0.7 + 0.25 * index / count, 0.7 + 0.25 * (index + 1) / count
        curves.append(Curve(grid, *(yield from portion(_predict(model, points), *shares))))
    relevance = np.ones(1)
    parts: dict[str, Array] = {}
    if count > 1:
        x = data.unit(data.x[data.sample(SHUFFLED_ROWS)])
        relevance = yield from portion(diagnostics.relevance_steps(model, x), 0.95, 1)
    elif candidate.kernel == "seasonal":
        parts = yield from portion(_parts(model, points), 0.95, 1)
    return Analysis(data, candidate, model, centre, curves, parts, relevance, check)


def forecast(analysis: Analysis, share: float) -> Curve:
    """The curve of a single input, as far as a share of its range past the last row."""
    curve, data = analysis.curves[0], analysis.data
    end = data.low[0] + data.span[0] * (1 + share)
    count = int(np.abs(curve.x - end).argmin()) + 1
    return Curve(*(column[:count] for column in curve))


def at_rows(analysis: Analysis) -> Steps[tuple[Array, Array]]:
    """The mean and standard deviation of f at each row of the table."""
    return _predict(analysis.model, analysis.data.unit(analysis.data.x))
