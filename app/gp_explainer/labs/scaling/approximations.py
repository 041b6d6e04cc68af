"""Each approximation's prediction, with what the plot shows of how it was made."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np

from gp_core import sparse
from gp_explainer._figures import geometry
from gp_explainer.labs.scaling import problem
from gp_explainer.labs.scaling.problem import PRIOR, X_AXIS
from gp_explainer.labs.shared.common import Array

GRID = np.linspace(*X_AXIS, 201)
SETTINGS = {
    "vfe": ("inducing",),
    "fitc": ("inducing",),
    "rff": ("features", "seed"),
    "svgp": ("inducing", "batch", "steps"),
    "ski": ("nodes",),
    "local": ("cell",),
}
"""The controls that each method depends on."""
CHECKPOINT = 500
"""The reference is kept at each multiple of this many observations, and extended from there."""


@dataclass(frozen=True)
class Prediction:
    band: dict[str, Array]
    log_marginal_likelihood: float
    size: int
    """The method's m."""
    minibatch: list[int] = field(default_factory=list)
    nodes: list[float] = field(default_factory=list)
    seams: list[float] = field(default_factory=list)


def _prediction(model: Any, size: int, grid: Array = GRID, **shown: Any) -> Prediction:
    band = geometry.band(grid, *model.predict(grid))
    return Prediction(band, model.log_marginal_likelihood, size, **shown)


@lru_cache(maxsize=16)
def _checkpoint(count: int) -> sparse.VFE:
    if not count:
        return sparse.VFE(PRIOR, [], [], np.linspace(-5.4, 5.4, 55))
    return _reference(count)


def _reference(count: int) -> sparse.VFE:
    known = (count - 1) // CHECKPOINT * CHECKPOINT
    x, y = problem.observe(count)
    return _checkpoint(known).extended(x[known:], y[known:])


@lru_cache(maxsize=64)
def exact(count: int) -> Prediction:
    """The exact posterior, without the seconds that a browser needs to factorise its matrix.

    With three inducing points to a length scale, what VFE misses of this smooth kernel is lost
    in the jitter. The tests hold the curves to within 10⁻⁶ of scikit-learn's exact ones.
    """
    return _prediction(_reference(count), 55)


@lru_cache(maxsize=64)
def _local(count: int, size: int) -> Prediction:
    local = sparse.Local(PRIOR, *problem.observe(count), size)
    seams = local.cells[1:, 0, 0]
    both_sides = np.sort(np.concatenate([GRID, seams, seams + 1e-9]))  # so that a jump is sheer
    return _prediction(local, size, both_sides, seams=seams.tolist())


@lru_cache(maxsize=64)
def approximate(count: int, method: str, settings: tuple[Any, ...]) -> Prediction:
    """`settings` holds the values of the method's `SETTINGS`."""
    x, y = problem.observe(count)
    if method == "rff":
        features, seed = settings
        return _prediction(sparse.RFF(PRIOR, x, y, features, seed), features)
    if method == "ski":
        ski = sparse.SKI(PRIOR, x, y, *settings)
        return _prediction(ski, len(ski.nodes), nodes=ski.nodes[1:-1, 0].tolist())
    if method == "local":
        # The cells are filled evenly, so all sizes that need as many cells give the same ones.
        (size,) = settings
        fullest = math.ceil(count / math.ceil(count / size))
        return replace(_local(count, fullest), size=size)
    inducing = np.ravel(settings[0])
    if method == "svgp":
        _, batch, steps = settings
        svgp = sparse.SVGP(PRIOR, x, y, inducing, batch=batch, steps=steps)
        return _prediction(svgp, len(inducing), minibatch=svgp.minibatch.tolist())
    kind = sparse.VFE if method == "vfe" else sparse.FITC
    return _prediction(kind(PRIOR, x, y, inducing), len(inducing))
