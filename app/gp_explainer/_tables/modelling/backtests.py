"""Forecasts from points in a series' own past, set against the rows that followed."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gp_core import GP, Posterior
from gp_core.forecasting import backtest, condition_on_past
from gp_explainer._steps import Steps
from gp_explainer._tables.choosing.dataset import Dataset
from gp_explainer._tables.modelling.candidates import Candidate, Scale

ORIGINS = (0.5, 0.6, 0.7, 0.8)
"""Where the forecasts start, as shares of the input's range."""
HORIZON = 0.25
"""How far each forecast goes, as a share of the range before its origin."""
MIN_PAST_ROWS = 10
FAILING = 0.8
"""A backtest fails below this coverage. Misses come in runs, so 95% would be too strict."""


class Trial(NamedTuple):
    origin: float
    end: float
    """The origin and the end are in the input's units."""
    coverage: float
    log_density: float
    """The mean for a row, in the output's units."""


def windows(data: Dataset) -> list[tuple[float, float]]:
    """Each origin that has enough rows before it and some after it, with its forecast's end."""
    x = data.unit(data.x)[:, 0]
    spans = [(origin, origin * (1 + HORIZON)) for origin in ORIGINS]
    return [
        (origin, end)
        for origin, end in spans
        if np.sum(x <= origin) >= MIN_PAST_ROWS and np.any((origin < x) & (x <= end))
    ]


def _gp(data: Dataset, candidate: Candidate, index: int) -> GP:
    """The GP as it was fitted at one origin, with the mean of the rows up to there."""
    (x, y, _), (origin, _) = candidate.observations(data), windows(data)[index]
    fitted = replace(candidate, values=candidate.earlier[index]).gp(data)
    return replace(fitted, mean=float(y[x[:, 0] <= origin].mean()))


def posterior(data: Dataset, candidate: Candidate, index: int) -> Posterior:
    """The model that made the forecast of one trial."""
    (x, y, errors), (origin, _) = candidate.observations(data), windows(data)[index]
    return condition_on_past(_gp(data, candidate, index), x, y, origin, errors)


def run(data: Dataset, candidate: Candidate) -> Steps[list[Trial]]:
    """A trial for each origin, or none if the kernel was not fitted at each origin."""
    if not data.is_series or len(candidate.earlier) != len(spans := windows(data)):
        return []
    (x, y, errors), trials = candidate.observations(data), []
    log_slopes = np.log(Scale.of(data, candidate.log).slope(data.y))
    for index, (origin, end) in enumerate(spans):
        gp, later = _gp(data, candidate, index), (origin < x[:, 0]) & (x[:, 0] <= end)
        (coverage,), (density,) = backtest([gp], x, y, [(origin, end)], errors)
        first, last = (data.low[0] + data.span[0] * np.array([origin, end])).tolist()
        trials.append(
            Trial(first, last, float(coverage), float(density + log_slopes[later].mean()))
        )
        yield len(trials) / len(spans)
    return trials
