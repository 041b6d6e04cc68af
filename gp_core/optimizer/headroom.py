"""How much better the best allowed point may be than the runs so far, by draws from the models."""

from __future__ import annotations

import numpy as np

from .. import pareto
from ..checks import Array
from .goals import GoalHistory
from .goals.aims import Aim
from .goals.history import CENTRES
from .goals.outlook import MARGIN
from .history import History, Runs
from .region import Region

POINTS = 300
"""How many random points are compared with the runs."""


def headroom(history: Runs, region: Region, asked: Array, draws: int) -> Array:
    """(draws, 2): in each draw, what the front achieves, and what all allowed points do.

    The points are random ones and those `asked`. One counts if it meets the limits in that draw.
    """
    if isinstance(history, GoalHistory):
        aims, models = history.aims.each, history.models
    else:
        assert isinstance(history, History)
        aims = [Aim("y", "max" if history.settings.maximize else "min")]
        models = [history.search_model]
    warp, runs = region.space.warp, history.rivals(region)
    runs = history.xs[history.is_eligible] if runs is None else runs
    means = [model.predict(warp(runs))[0] for model in models]
    within = np.all([aim.allows(mean) for aim, mean in zip(aims, means, strict=True)], axis=0)
    if not within.any():
        raise ValueError("there is no headroom yet: no run is known to be within the limits")
    pairs = zip(aims, means, strict=True)
    expected = np.column_stack([aim.loss(m[within]) for aim, m in pairs if aim.goal is not None])
    front = runs[within][pareto.is_on_front(expected)][:POINTS]
    centre = front if region.pool is None and len(front) <= CENTRES else front[0]
    x = warp(np.vstack([front, asked, region.candidates(centre, POINTS, np.random.default_rng(0))]))
    values = [m.warp.undo(m.posterior.sample(x, draws, seed)) for seed, m in enumerate(models)]
    allowed = np.all([aim.allows(each) for aim, each in zip(aims, values, strict=True)], axis=0)
    allowed[:, : len(front)] = True
    goals = [(aim, each) for aim, each in zip(aims, values, strict=True) if aim.goal is not None]
    losses = np.stack([aim.loss(each) for aim, each in goals], axis=-1)  # (draws, points, goals)
    found = []
    for loss, is_allowed in zip(losses, allowed, strict=True):
        ours, every = loss[: len(front)], loss[is_allowed]
        if len(goals) == 1:
            sign = goals[0][0].sign or 1.0
            found.append([sign * ours.min(), sign * every.min()])
        else:
            reference = ours.max(axis=0) + MARGIN * np.ptp(loss, axis=0)
            found.append([pareto.hypervolume(each, reference) for each in (ours, every)])
    return np.array(found)
