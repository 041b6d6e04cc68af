"""The score of a point: what it should add to the front, times its chance of meeting the limits."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from ... import pareto
from ...checks import Array
from ...gp import Belief
from ...linalg import blocks
from ..scores import log_discount
from .aims import Aim

MARGIN = 0.1
"""How far a reference point lies beyond the front, as a share of that goal's range."""
MOST_VOLUMES = 500_000
"""How many pairs of a point and a box are held in memory at once."""


class Prospect(NamedTuple):
    """One result, on the scale that its model sees."""

    aim: Aim
    belief: Belief
    values: Array
    """Its value at each of the points that are to be beaten."""
    noise: float
    """The noise for which the score is discounted."""
    known: Belief
    """The belief without what pending runs are only assumed to give."""

    def log_gain(self, mean: Array, std: Array) -> pareto.LogGain:
        if self.aim.target is None:
            return partial(pareto.log_gain, self.aim.sign * mean, std)
        return partial(pareto.log_expected_closeness, mean, std, self.aim.target)

    def reference(self, on_front: Array) -> float:
        """The goal's limit, or else a little beyond its worst value on the front."""
        if (limit := self.aim.loss_range[1]) < np.inf:
            return limit
        losses = self.aim.loss(self.values)
        spread = np.ptp(losses) or np.abs(losses).max() or 1.0
        return float(on_front.max() + MARGIN * spread)


class Outlook:
    """The logarithm of that score. Until a run has met the limits, it is the chance alone."""

    def __init__(self, prospects: list[Prospect], success: Belief | None) -> None:
        self.prospects, self.success = prospects, success
        self.goals = [each for each in prospects if each.aim.goal is not None]
        self.limits = [each.aim for each in prospects]
        self.low = self.high = np.empty((0, len(self.goals)))
        within = np.all([each.aim.allows(each.values) for each in prospects], axis=0)
        if within.any():
            self._find_boxes(np.column_stack([g.aim.loss(g.values[within]) for g in self.goals]))

    def _find_boxes(self, losses: Array) -> None:
        front = losses[pareto.is_on_front(losses)]
        reference = [goal.reference(on) for goal, on in zip(self.goals, front.T, strict=True)]
        low, high = pareto.open_boxes(front, reference)
        low = np.maximum(low, [goal.aim.loss_range[0] for goal in self.goals])
        if (has_room := (low < high).all(axis=1)).any():  # none has if a run is perfect
            self.low, self.high = low[has_room], high[has_room]
            self.limits = [aim.beyond_reference() for aim in self.limits]

    def __call__(self, x: Array) -> Array:
        moments = [each.belief.predict(x) for each in self.prospects]
        scores = self._log_improvement(moments) if len(self.low) else np.zeros(len(x))
        for aim, each, (mean, std) in zip(self.limits, self.prospects, moments, strict=True):
            if aim.low is not None or aim.high is not None:
                if not len(self.low) and each.known is not each.belief:
                    # Misses that are only assumed must not rule out the likeliest region.
                    std = np.maximum(std, each.known.predict(x)[1])
                scores += pareto.log_chance_within(mean, std, aim.low, aim.high)
        if self.success:
            scores += pareto.log_chance_within(*self.success.predict(x), low=0)
        if all(each.noise for each in self.prospects):
            # Another run is worth making if it would tell something of any one result.
            pairs = zip(self.prospects, moments, strict=True)
            scores += np.max([log_discount(std, each.noise) for each, (_, std) in pairs], axis=0)
        return scores

    def _log_improvement(self, moments: list[tuple[Array, Array]]) -> Array:
        scores = np.empty(len(moments[0][0]))
        for rows in blocks(len(scores), 1 + MOST_VOLUMES // len(self.low)):
            pairs = zip(self.goals, moments, strict=False)  # the goals come first
            gains = [goal.log_gain(mean[rows], std[rows]) for goal, (mean, std) in pairs]
            scores[rows] = pareto.log_expected_volume(gains, self.low, self.high)
        return scores
