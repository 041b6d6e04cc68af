"""Wild values: the few results, such as slips of the pen, that all the others contradict.

A Gaussian process takes one such value for a sharp peak, or for noise that drowns all the rest.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ..checks import Array
from ..gp import Posterior
from .model import Model

T = TypeVar("T")

FAR = 6.0
"""How many standard deviations a wild value lies from what the other rows predict."""
MOST = 0.15
"""The largest share of the rows that can be wild."""
LEAST_ROWS = 10
CHANCE = 1e-3
"""The prior probability that a value is wild."""


def without_wild_values(
    model: Model, x: Array, y: Array, refit: Callable[[Any], Generator[T, None, Model]]
) -> Generator[T, None, Model]:
    """The exact model of all the rows, or the one that `refit` makes without the wild ones.

    `refit` is given a mask of the rows to keep. This yields whatever that does.
    """
    is_wild = _suspects(model, x)
    for _ in range(2):  # the first refit may clear some suspects, and expose others
        if not 0 < is_wild.sum() <= MOST * len(y) or np.ptp(y[~is_wild]) < 1e-40:
            return model
        rest = yield from refit(~is_wild)
        confirmed = _contradicted(rest, x, y, is_wild)
        if np.array_equal(confirmed, is_wild):
            # A wild value could have been anything within the range of all the values.
            anything = is_wild.sum() * math.log(CHANCE / np.ptp(y))
            if rest.log_marginal_likelihood + anything > model.log_marginal_likelihood:
                return replace(rest, wild=tuple(np.flatnonzero(is_wild).tolist()))
            return model
        is_wild = confirmed
    return model


def _suspects(model: Model, x: Array) -> Any:
    """The rows whose leave-one-out misses are far larger than the median miss."""
    posterior, suspects = model.posterior, np.zeros(len(x), dtype=bool)
    assert isinstance(posterior, Posterior)
    if len(x) >= LEAST_ROWS:
        mean, std = posterior.leave_one_out()
        z = (posterior.y - mean) / std
        z = np.abs(z - np.median(z))
        worst = np.argsort(-z, kind="stable")[: int(MOST * len(x))]
        suspects[worst] = z[worst] > 4.5 * 1.48 * np.median(z)  # 1.48 medians are a deviation
    return suspects


def _contradicted(rest: Model, x: Array, y: Array, is_out: Any) -> Any:
    """The rows that the model of the others has good grounds to deny."""
    posterior = rest.posterior
    assert isinstance(posterior, Posterior)
    mean, std = np.empty(len(y)), np.empty(len(y))
    mean[~is_out], std[~is_out] = posterior.leave_one_out()
    mean[is_out], std[is_out] = posterior.predict(x[is_out])
    std[is_out] = np.hypot(std[is_out], math.hypot(posterior.gp.noise, posterior.errors.max()))
    z = (rest.warp.apply(y) - mean) / std
    # If the others show no pattern, a lone peak is a discovery, unless a run close by denies it.
    has_pattern = np.mean((posterior.y - mean[~is_out]) ** 2) < posterior.y.var() / 2
    unit, denied = x / np.where(np.ptp(x, axis=0) > 0, np.ptp(x, axis=0), 1), np.abs(z) > FAR
    for row in np.flatnonzero(denied).tolist():
        distances = np.abs(unit - unit[row]).max(axis=1)
        agrees = np.abs(y - y[row]) < abs(y[row] - rest.warp.undo(mean[row])) / 3
        is_repeated = np.sum(agrees & (distances == 0)) > 1
        is_denied = has_pattern or distances[~agrees].min(initial=1) < 0.05
        denied[row] = is_denied and not is_repeated and not _has_company(row, x, np.abs(z))
    return denied


def _has_company(row: int, x: Array, misses: Array) -> bool:
    """Whether four of its ten neighbours along some input miss by much too. That is noise."""
    gaps, others = np.delete(np.abs(x - x[row]), row, axis=0), np.delete(misses, row)
    nearest = np.argsort(gaps, axis=0, kind="stable")[:10]
    return bool(np.sort(others[nearest], axis=0)[-4].max() > max(2.5, misses[row] / 8))
