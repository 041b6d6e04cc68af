"""Three models that learn side by side: a deep kernel, an RBF kernel and an ensemble."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gp_core import GP, Posterior
from gp_core.diagnostics import log_density
from gp_core.kernels import Deep
from gp_core.networks import Ensemble
from gp_core.training import train_steps
from gp_explainer.labs.shared import common
from gp_explainer.labs.shared.common import Array

X_AXIS = (-1.0, 1.0)
GRID = np.linspace(*X_AXIS, 201)
STEPS, STRIDE = 200, 5
"""The models are recorded after every `STRIDE` steps."""
ENSEMBLE_STEPS = 3
"""For each step of the kernels. A network's step is cheaper, and it needs more of them."""
NOISE, HELD_OUT = 0.1, 400
PLAIN = GP(Deep((1, 1), weights=(3, 0)), noise=0.3)
"""With no hidden layer, g(x) = wx + b. That is an RBF kernel whose length scale is 1/|w|."""


class Problem(NamedTuple):
    function: str
    observations: int
    seed: int


class Stage(NamedTuple):
    """The dictionaries have an entry for each model."""

    bands: dict[str, dict[str, Array]]
    densities: dict[str, float]
    """The mean log density of the held-out points."""
    evidences: dict[str, float]
    warps: dict[str, Array]
    """g(x) on the grid, centred. These two are for the kernels alone."""


def truth(function: str, x: Array) -> Array:
    return np.where(x > 0.2, 1.0, -1.0) if function == "step" else np.sin(5 * x)


def observe(problem: Problem) -> tuple[Array, Array]:
    """A larger count adds observations, and keeps those there were."""
    x = np.random.default_rng([problem.seed, 0]).uniform(*X_AXIS, problem.observations)
    noise = np.random.default_rng([problem.seed, 1]).normal(0, NOISE, len(x))
    return x, truth(problem.function, x) + noise


@lru_cache(maxsize=2)
def held_out(function: str) -> tuple[Array, Array]:
    x = common.cells(X_AXIS, HELD_OUT)
    return x, truth(function, x) + np.random.default_rng(7).normal(0, NOISE, HELD_OUT)


def deep_prior(seed: int) -> GP:
    return GP(Deep((1, 8, 1), seed=seed), noise=0.3)


def _stage(problem: Problem, deep: Posterior, plain: Posterior, ensemble: Ensemble) -> Stage:
    stage, test = Stage({}, {}, {}, {}), held_out(problem.function)
    for name, model in ("deep", deep), ("rbf", plain):
        assert isinstance(model.gp.kernel, Deep)
        warp = model.gp.kernel.features(GRID)[:, 0]
        # The kernel sees only distances, so neither a shift nor a flip of g changes it.
        stage.warps[name] = (warp - (warp.min() + warp.max()) / 2) * np.sign(warp[-1] - warp[0])
        stage.bands[name] = common.band(GRID, *model.predict(GRID))
        stage.densities[name] = float(log_density(model, *test).mean())
        stage.evidences[name] = model.log_marginal_likelihood
    stage.bands["ensemble"] = common.band(GRID, *ensemble.predict(GRID))
    stage.densities["ensemble"] = float(ensemble.log_density(*test).mean())
    return stage


@lru_cache(maxsize=1)
def untrained(problem: Problem) -> Stage:
    x, y = observe(problem)
    deep, plain = deep_prior(problem.seed).condition(x, y), PLAIN.condition(x, y)
    return _stage(problem, deep, plain, Ensemble(x, y, seed=problem.seed))


def stages(problem: Problem) -> Iterator[Stage]:
    x, y = observe(problem)
    ensemble = Ensemble(x, y, seed=problem.seed)
    kernels = (train_steps(gp, x, y, STEPS) for gp in (deep_prior(problem.seed), PLAIN))
    for step, (deep, plain) in enumerate(zip(*kernels, strict=True), start=1):
        ensemble.train(ENSEMBLE_STEPS)
        if step % STRIDE == 0:
            yield _stage(problem, deep, plain, ensemble)
