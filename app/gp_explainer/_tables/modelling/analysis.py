"""What a fitted kernel makes of all the rows: curves, relevance and tests of its intervals."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gp_core import Posterior, diagnostics
from gp_core.forecasting import widening
from gp_core.linalg import blocks
from gp_core.modelling import Warp
from gp_core.modelling.uneven import UnevenNoise
from gp_core.patches import Patches
from gp_core.sparse import VFE
from gp_explainer._steps import Steps, portion
from gp_explainer._tables import Array
from gp_explainer._tables.choosing.dataset import Dataset
from gp_explainer._tables.modelling import backtests, conditioning, possible
from gp_explainer._tables.modelling.backtests import Trial
from gp_explainer._tables.modelling.candidates import PARTS, Candidate, scale_of
from gp_explainer._tables.modelling.conditioning import ALWAYS_EXACT_ROWS, Z95, Check, Model
from gp_explainer._tables.modelling.short_cycles import SHORT

SHUFFLED_ROWS = 200
ROWS_PER_STEP = 128
FORECAST = 0.25
MAX_FORECAST = 0.5
"""How far a curve goes past the last row, as shares of the input's range."""
MOST_STEPS = 1200
"""Of a series' curve, across the input's range."""
DETAILED_CYCLES = 4
"""A curve follows so many cycles before the last row closely, however short they are."""


class Curve(NamedTuple):
    """The posterior of f along one input, with any others at `centre`, on the model's scale."""

    x: Array
    mean: Array
    std: Array


class Band(NamedTuple):
    """A 95% band in the output's units. From a logarithmic model, `mean` is the median."""

    mean: Array
    std: Array
    lower: Array
    upper: Array


def _noise(model: Model) -> float:
    """The noise of a new value on the model's scale: σ_n with the rows' median error."""
    return math.hypot(model.gp.noise, float(np.median(model.errors)))


@dataclass(frozen=True, eq=False)
class Analysis:
    data: Dataset
    """The rows that the model was given, which lack the wild ones."""
    candidate: Candidate
    model: Model
    uneven_noise: UnevenNoise | None
    centre: Array
    """The median of each number, and the commonest level of each category."""
    curves: Sequence[Curve]
    parts: Mapping[str, Array]
    """The mean of each part of a seasonal kernel, along the first curve. They add up to it."""
    relevance: Array
    """Each input's share of how much the mean changes when one input is shuffled."""
    check: Check
    trials: Sequence[Trial]
    log_marginal_likelihood: float
    """It is that of the output in its own units, even under a logarithmic model."""

    @property
    def method(self) -> str:
        if isinstance(self.model, Patches):
            return "local"
        return "exact" if isinstance(self.model, Posterior) else "sparse"

    @cached_property
    def scale(self) -> Warp:
        return scale_of(self.data, self.candidate.log)

    @property
    def typical(self) -> float | None:
        """Under a logarithm, the value of the output at which the two scales' units agree."""
        return getattr(self.scale, "typical", None)

    @property
    def table(self) -> Dataset:
        """All the rows, with the wild ones."""
        return self.data.whole or self.data

    @cached_property
    def possible(self) -> tuple[float, float]:
        return possible.values_of(self.data.output, self.data.y)

    @cached_property
    def noise(self) -> float:
        return _noise(self.model)

    def noise_at(self, x: Array) -> Array:
        """That of a new value at each of these inputs, on the model's scale."""
        if self.uneven_noise is None:
            return np.full(len(x), self.noise)
        return self.uneven_noise(self.data.unit(x))

    def widened(self, x: Array, std: Array) -> Array:
        """The std of f at these inputs. Past a series' last row, it allows for drift."""
        if not self.trials:
            return std
        noise, ahead = self.noise_at(x), self.data.unit(x)[:, 0] - 1
        more = widening(ahead, self.backtest_coverage) ** 2 - 1
        return np.asarray(np.sqrt(std**2 + more * (std**2 + noise**2)))

    @property
    def period(self) -> float:
        """A seasonal kernel's period, in the input's units."""
        return self.candidate.period * float(self.data.span[0])

    @property
    def coverage(self) -> float:
        return float(self.check.inside.mean())

    @property
    def backtest_coverage(self) -> float | None:
        return float(np.mean([trial.coverage for trial in self.trials])) if self.trials else None

    def undo(self, modelled: Array) -> Array:
        """Values on the model's scale as ones that the output can take."""
        return np.clip(self.scale.undo(modelled), *self.possible)

    def band(self, mean: Array, std: Array, noise: Array | float = 0.0) -> Band:
        """A prediction, taken from the model's scale to the output's. Without noise, it is of f."""
        std = np.hypot(std, noise)
        spread = std / self.scale.slope(self.scale.undo(mean))
        lower, upper = self.undo(mean - Z95 * std), self.undo(mean + Z95 * std)
        return Band(self.undo(mean), spread, lower, upper)


def _in_blocks(model: Model, x: Array) -> Iterator[tuple[NDArray[np.intp], Posterior | VFE]]:
    """The indices of one step's worth of the points x, and the GP that predicts them."""
    for indices, piece in conditioning.pieces(model, x):
        for block in blocks(len(indices), ROWS_PER_STEP):
            yield indices[block], piece


def predict(model: Model, x: Array) -> Steps[tuple[Array, Array]]:
    """f at inputs that `Dataset.unit` has scaled."""
    mean, std, done = np.empty(len(x)), np.empty(len(x)), 0
    for rows, piece in _in_blocks(model, x):
        mean[rows], std[rows] = piece.predict(x[rows])
        yield done / len(x)
        done += len(rows)
    return mean, std


def _grid_for_short_cycles(periods: Sequence[float]) -> Array:
    """Shares of the range, for a cycle that repeats too often for a curve to follow each turn.

    Even steps could meet each turn at the same phase, or draw a slow beat that is not there. Steps
    of some whole turns and the golden section of one visit all phases, and so fill out the swing.
    """
    turns = math.floor(1 / (MOST_STEPS * min(periods))) + 0.382
    coarse = np.arange(0, 1 + MAX_FORECAST, turns * min(periods))
    detail = 1 - np.outer(periods, np.linspace(0, DETAILED_CYCLES, 48 * DETAILED_CYCLES + 1))
    return np.concatenate([coarse, detail[detail > 0], [1 + FORECAST, 1 + MAX_FORECAST]])


def _at_rows_spacing(grid: Array, data: Dataset) -> Array:
    """The grid in order, and on the rows' own steps if they are evenly spaced but for gaps.

    Rows that come once a day say little about the shape of a week between its days.
    """
    offsets = np.unique(data.x) - data.low[0]
    step = np.diff(offsets).min()
    if np.abs(offsets / step - np.round(offsets / step)).max() < 0.01:
        grid = data.low[0] + step * np.round((grid - data.low[0]) / step)
    return np.unique(grid)


def _grid(data: Dataset, candidate: Candidate, index: int) -> Array:
    low, span = data.low[index], data.span[index]
    if index in data.categories:
        return np.unique(data.x[:, index])
    if not data.is_series:
        return np.linspace(low, low + span, 61)
    period = min(candidate.periods) if candidate.kernel == "seasonal" else 1.0
    if period < 4 / MOST_STEPS:
        return _at_rows_spacing(low + span * _grid_for_short_cycles(candidate.periods), data)
    # There are enough steps for each cycle to keep its shape.
    steps = int(np.clip(100 * np.ceil(0.11 / period), 300, MOST_STEPS))
    grid = low + span * np.arange(round(steps * (1 + MAX_FORECAST)) + 1) / steps
    if period < SHORT:
        grid = _at_rows_spacing(grid, data)
    whole_days = data.inputs[0].kind == "date" and span > 2 * steps
    return np.asarray(np.round(grid) if whole_days else grid)


def _parts(model: Model, x: Array) -> Steps[dict[str, Array]]:
    """The means of a seasonal kernel's parts. The trend includes the prior's mean."""
    parts: dict[str, Array] = {}
    for rows, piece in _in_blocks(model, x):
        for name, mean in zip(PARTS, diagnostics.component_means(piece, x[rows]), strict=False):
            parts.setdefault(name, np.empty(len(x)))[rows] = mean
        yield rows[0] / len(x)
    parts["Trend"] += model.gp.mean_at(x)
    return parts


def _centre(data: Dataset) -> Array:
    centre = np.sort(data.x, axis=0)[(len(data.y) - 1) // 2]
    for index in data.categories:
        centre[index] = np.bincount(data.x[:, index].astype(int)).argmax()
    return np.asarray(centre)


def _curves(model: Model, data: Dataset, grids: list[Array], centre: Array) -> Steps[list[Curve]]:
    along = np.eye(len(grids), dtype=bool)
    points = [np.where(one, grid[:, None], centre) for one, grid in zip(along, grids, strict=True)]
    mean, std = yield from predict(model, data.unit(np.vstack(points)))
    cuts = np.cumsum([len(grid) for grid in grids])[:-1]
    return list(map(Curve, grids, np.split(mean, cuts), np.split(std, cuts)))


def analyse(data: Dataset, candidate: Candidate) -> Steps[Analysis]:
    """Condition a fitted kernel on all the rows, and test it. This needs no SciPy."""
    data.check_fittable()
    data = data.without(candidate.wild)
    noise = conditioning.uneven_noise(candidate, data)
    model, check = yield from portion(conditioning.condition(candidate, data, noise), 0, 0.6)
    centre, grids = _centre(data), [_grid(data, candidate, i) for i in range(len(data.inputs))]
    curves = yield from portion(_curves(model, data, grids, centre), 0.6, 0.8)
    # Patches have no likelihood and no mean that is quick to shuffle, so a sample stands in.
    rows = data.sample(ALWAYS_EXACT_ROWS) if isinstance(model, Patches) else slice(None)
    if isinstance(whole := model, Patches):
        whole = whole.gp.condition(whole.x[rows], whole.y[rows], whole.errors[rows])
    jacobian = float(np.log(scale_of(data, candidate.log).slope(data.y[rows])).sum())
    relevance = np.ones(1)
    parts: dict[str, Array] = {}
    if len(data.inputs) > 1:
        x = data.unit(data.x[data.sample(SHUFFLED_ROWS)])
        relevance = yield from portion(diagnostics.relevance_steps(whole, x), 0.8, 1)
    elif candidate.kernel == "seasonal":
        parts = yield from portion(_parts(model, data.unit(grids[0][:, None])), 0.8, 0.9)
    trials = yield from portion(backtests.run(data, candidate, noise), 0.9, 1)
    likelihood = whole.log_marginal_likelihood + jacobian
    return Analysis(
        data, candidate, model, noise, centre, curves, parts, relevance, check, trials, likelihood
    )


@lru_cache(maxsize=4)
def backtest_curve(analysis: Analysis, index: int) -> tuple[Curve, Array | float]:
    """What one trial's model made of its past and forecast up to its end, and its noise."""
    data, end, grid = analysis.data, analysis.trials[index].end, analysis.curves[0].x
    x = np.append(grid[grid < end], end)
    model = backtests.posterior(data, analysis.candidate, analysis.uneven_noise, index)
    noise = analysis.noise_at(x[:, None]) if analysis.uneven_noise else _noise(model)
    return Curve(x, *model.predict(data.unit(x[:, None]))), noise


def forecast(analysis: Analysis, share: float) -> Curve:
    """The curve of a single input, as far as a share of its range past the last row."""
    curve, data = analysis.curves[0], analysis.data
    end = data.low[0] + data.span[0] * (1 + share)
    count = int(np.abs(curve.x - end).argmin()) + 1
    x, mean, std = (column[:count] for column in curve)
    return Curve(x, mean, analysis.widened(x[:, None], std))
