"""Keeping away from points that failed.

The model of the objective is given a poor value at each of them, so the acquisition is low there.
A second GP learns where evaluations succeed, and rules out whole regions.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..checks import Array
from ..gp import GP, Belief, Posterior
from ..kernels import Categorical, Constant, Kernel, Matern
from ..space import Space
from .scores import with_exact_values

SUCCESS_THRESHOLD = 0.3
"""Points whose predicted success is below this are ruled out.

The scale runs from −1, a sure failure, to 1, a sure success. Unexplored places are at 0.5.
"""


def penalties(loss: Array) -> Any:
    """For each value, whether it is one such as 1e10, which stands for a failure.

    A penalty lies far beyond the range of all better values: a thousand times as far, or ten times
    if the very same value came twice. Penalties that differ, such as 1e10 times a violation, are
    known by a gap ten thousand times that range, with at least half of the values below it.
    """
    values, counts = np.unique(loss, return_counts=True)
    worst = len(values) - 1
    for i in range(2, worst):
        is_majority = 2 * counts[: i + 1].sum() >= len(loss)
        if is_majority and values[i + 1] - values[i] > 1e4 * (values[i] - values[0]):
            worst = i
            break
    while worst >= 2:
        gap, others = values[worst] - values[worst - 1], values[worst - 1] - values[0]
        if gap < (10 if counts[worst] > 1 else 1000) * others:
            break
        worst -= 1
    return loss > values[: worst + 1].max(initial=-np.inf)


def with_failures_imputed(posterior: Belief, failed: Array, sign: float, best: float) -> Belief:
    """The model if f at each failed point were a standard deviation worse than it expects.

    A terrible value instead would put a cliff in the model, and spoil it for the points nearby.
    """
    mean, std = posterior.predict(failed)
    return with_exact_values(posterior, failed, sign * np.maximum(sign * mean + std, best))


def _kernel(space: Space, share: float) -> Kernel:
    """Each length scale is that `share` of its input's range."""
    numbers = np.flatnonzero(~space.category).tolist()
    kernel = Matern(tuple(share * space.width[numbers])).on(*numbers) if numbers else Constant()
    for column in np.flatnonzero(space.category).tolist():
        kernel *= Categorical(2 * share).on(column)
    return kernel


def success_model(space: Space, done: Array, failed: Array) -> Posterior:
    """A regression on 1 for each success and −1 for each failure, over the warped inputs.

    The evidence chooses among a few length scales and noises.
    """
    x = space.warp(np.vstack([done, failed]))
    y = np.append(np.ones(len(done)), -np.ones(len(failed)))
    models = (
        GP(_kernel(space, share), noise, mean=0.5).condition(x, y)
        for share in (0.1, 0.25, 0.6)
        for noise in (0.1, 0.4)
    )
    return max(models, key=lambda model: model.log_marginal_likelihood)
