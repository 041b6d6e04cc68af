"""Forecasts from points in a series' own past, set against the rows that followed."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gp_core import GP, Posterior
from gp_core.forecasting import backtest, condition_on_past
from gp_core.modelling.uneven import UnevenNoise
from gp_explainer._steps import Steps
from gp_explainer._tables import Array
from gp_explainer._tables.choosing.dataset import Dataset
from gp_explainer._tables.modelling.candidates import Candidate, scale_of
from gp_explainer._tables.modelling.conditioning import with_noise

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


def _at_origin(
    data: Dataset, candidate: Candidate, noise: UnevenNoise | None, index: int
) -> tuple[GP, Array, Array, Array]:
    """The GP as fitted at one origin, with the mean of the rows up to there, and all the rows."""
    then, (origin, _) = replace(candidate, values=candidate.earlier[index]), windows(data)[index]
    gp, x, y, errors = with_noise(then, data, noise)
    return replace(gp, mean=float(y[x[:, 0] <= origin].mean())), x, y, errors


def posterior(
    data: Dataset, candidate: Candidate, noise: UnevenNoise | None, index: int
) -> Posterior:
    """The model that made the forecast of one trial."""
    gp, x, y, errors = _at_origin(data, candidate, noise, index)
    return condition_on_past(gp, x, y, windows(data)[index][0], errors)


def run(data: Dataset, candidate: Candidate, noise: UnevenNoise | None) -> Steps[list[Trial]]:
    """A trial for each origin, or none if the kernel was not fitted at each origin."""
    if not data.is_series or len(candidate.earlier) != len(spans := windows(data)):
        return []
    trials, log_slopes = [], np.log(scale_of(data, candidate.log).slope(data.y))
    for index, (origin, end) in enumerate(spans):
        gp, x, y, errors = _at_origin(data, candidate, noise, index)
        later = (origin < x[:, 0]) & (x[:, 0] <= end)
        (coverage,), (density,) = backtest([gp], x, y, [(origin, end)], errors)
        first, last = (data.low[0] + data.span[0] * np.array([origin, end])).tolist()
        trials.append(
            Trial(first, last, float(coverage), float(density + log_slopes[later].mean()))
        )
        yield len(trials) / len(spans)
    return trials
