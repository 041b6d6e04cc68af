"""Choosing a point: from the starting design, in the largest gap, or where a score is greatest."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..checks import Array
from ..linalg import blocks
from .novelty import Novelty
from .region import Region

Score = Callable[[Array], Array]

CANDIDATES = 1000
"""How many random points are scored, before the best few are polished."""


def from_design(design: Array, novelty: Novelty) -> Array | None:
    """The first point of the starting design that is not used up.

    Each point that is taken uses up the nearest one, even if it was rounded or moved first.
    """
    distances = novelty.space.distances(design, novelty.taken)
    unused = np.ones(len(design), dtype=bool)
    for _ in range(min(distances.shape)):
        row, column = np.unravel_index(distances.argmin(), distances.shape)
        distances[row, :], distances[:, column], unused[row] = np.inf, np.inf, False
    unused &= novelty.copies(design, novelty.taken) == 0
    return design[unused][0] if unused.any() else None


def in_largest_gap(
    region: Region, novelty: Novelty, may_repeat: bool, rng: np.random.Generator
) -> Array | None:
    """The point farthest from those taken. With no gap left, the least tried one, or None."""
    x = region.scatter(max(1000, 2 * len(novelty.taken)), rng)
    gaps = novelty.space.nearest(x, novelty.taken)
    if gaps.max(initial=0) > 1e-9:  # less is only the rounding error of meeting a constraint
        return np.asarray(x[gaps.argmax()])
    x = x[novelty.copies(x, novelty.avoided) == 0 if may_repeat else novelty.allows(x)]
    return x[novelty.copies(x, novelty.done).argmin()] if len(x) else None


def best_candidate(
    score: Score, x: Array, region: Region, novelty: Novelty, rng: np.random.Generator | None
) -> Array | None:
    """The point of highest score that is no repeat. With `rng`, a local search refines it."""
    if region.pool is not None:
        return _first_allowed(x[np.argsort(-score(x), kind="stable")], novelty)

    def score_if_clear(x: Array) -> Array:
        if not len(novelty.avoided):
            return score(x)
        return np.where(novelty.is_clear(x, of=novelty.avoided), score(x), -np.inf)

    ranked = x[np.argsort(-score_if_clear(x), kind="stable")]
    top = ranked[:1] if rng is None else _polish(score_if_clear, ranked[:5], region, rng)
    if np.any(novelty.allows(top) & novelty.is_clear(top, of=novelty.avoided)):
        return np.asarray(top[0])
    # Beside a noisy run there is still something to learn, but not beside an exact one.
    others = novelty.taken if novelty.repeats == 1 else novelty.avoided
    return _first_allowed(ranked[novelty.is_clear(ranked, of=others)], novelty)


def _first_allowed(ranked: Array, novelty: Novelty) -> Array | None:
    for rows in blocks(len(ranked), 50):
        if (allowed := novelty.allows(ranked[rows])).any():
            return np.asarray(ranked[rows][allowed][0])
    return None


def _polish(score: Score, leaders: Array, region: Region, rng: np.random.Generator) -> Array:
    """Move each leader to the best of a shrinking cloud round it. It needs no gradient."""
    radii = np.linspace(0, 1, 24)  # radius 0 keeps the leader in the running
    for size in np.geomspace(0.15, 5e-4, 8 + leaders.shape[1]):
        cloud = region.around(leaders, size * radii, rng)
        cloud = region.constraints.repair(cloud, instead=np.repeat(leaders, len(radii), axis=0))
        scores = score(cloud).reshape(len(leaders), len(radii))
        leaders = cloud[len(radii) * np.arange(len(leaders)) + scores.argmax(axis=1)]
    return np.asarray(leaders[[scores.max(axis=1).argmax()]])
