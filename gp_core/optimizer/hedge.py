"""A portfolio of acquisitions: GP-Hedge, after Hoffman, Brochu and de Freitas (2011).

Each member nominates a point at each step, and is later credited with the model's mean there. The
better a member's nominees now look, the likelier it is to be followed. The recent steps are
replayed with the present model, so the shares depend only on the evaluations.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..checks import Array
from .scores import SCORES, Situation

MEMBERS = ("ei", "pi", "ucb")
REPLAYED_STEPS, DECAY = 8, 0.7
"""How many steps are replayed, and how much less each counts than the one after it."""
LOG_ODDS = 2.0
"""The logarithm of the odds of the leading member against the last."""


def shares(now: Situation, candidates: Array, initial: int) -> dict[str, float]:
    """Each member's chance of choosing the next point. The first `initial` had no model."""
    model, gains = now.posterior, np.zeros(len(MEMBERS))
    merit = -now.sign * model.predict(candidates)[0]
    for n in range(max(initial, 1, len(model.y) - REPLAYED_STEPS), len(model.y)):
        earlier = model.gp.condition(model.x[:n], model.y[:n], model.errors[:n])
        best = float(np.min(now.sign * earlier.predict(earlier.x)[0]))
        then = replace(now, posterior=earlier, best=best, pending=now.pending[:0])
        nominees = [SCORES[member](then, candidates).argmax() for member in MEMBERS]
        gains = DECAY * gains + merit[nominees]
    weights = np.exp(LOG_ODDS * (gains - gains.max()) / (np.ptp(gains) or 1.0))
    return dict(zip(MEMBERS, (weights / weights.sum()).tolist(), strict=True))


def choose(shares: dict[str, float], uniform: float) -> str:
    """The member on whose share a random number between 0 and 1 falls."""
    ends = np.cumsum(list(shares.values()))
    return list(shares)[np.searchsorted(ends[:-1], uniform)]
