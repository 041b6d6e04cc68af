"""Judging fitted models: which is best, how well one predicts, and what it depends on."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Mapping, Sequence

import numpy as np

from .checks import Array, ArrayLike, finite, points, whole
from .fitting import Fit
from .gp import Belief, Posterior
from .kernels import Kernel, Sum
from .linalg import blocks
from .sparse import FITC, VFE

__all__ = [
    "best_scale",
    "component_means",
    "coverage_by_chance",
    "log_density",
    "log_prior",
    "partial_dependence",
    "rank",
    "relevance",
    "relevance_steps",
]


def rank(fits: Mapping[str, Fit | Sequence[Fit]], count: int) -> dict[str, float]:
    """The evidence of each model that was fitted to the same `count` points, the best first.

    It is the log marginal likelihood less ½ log n for each parameter that was fitted (Schwarz,
    1978). A model that was fitted in stages gives all of its fits, with the last one last.
    """
    cost = math.log(whole("count", count, least=1)) / 2
    evidence = {}
    for name, given in fits.items():
        stages = [given] if isinstance(given, Fit) else given
        fitted = {parameter for stage in stages for path in stage.paths for parameter in path}
        evidence[name] = stages[-1].log_marginal_likelihood - cost * len(fitted)
    return dict(sorted(evidence.items(), key=lambda item: -item[1]))


def best_scale(posterior: Posterior) -> float:
    """√(yᵀK_y⁻¹y / n): the factor on both amplitude and noise that makes the data most probable.

    It needs no search, and so no SciPy. It is 1 if no y differs from the prior's mean.
    """
    return math.sqrt(-2 * posterior.terms.data_fit / max(len(posterior.y), 1)) or 1.0


def log_prior(values: Mapping[str, ArrayLike], priors: Mapping[str, tuple[float, float]]) -> Array:
    """What log-normal `priors` add to `fit`'s log posterior. The values may be arrays."""
    z = [np.log(finite(k, values[k]) / median) / spread for k, (median, spread) in priors.items()]
    return np.asarray(sum(-(each**2) / 2 for each in z))


def log_density(model: Belief, x: ArrayLike, y: ArrayLike) -> Array:
    """log p(yᵢ | xᵢ) for each held-out point: it is low if bands are too wide or narrow."""
    z, spread = model.z_scores(x, y), np.hypot(model.predict(x)[1], model.gp.noise)
    return np.asarray(-(z**2) / 2 - np.log(math.sqrt(2 * math.pi) * np.maximum(spread, 1e-150)))


def coverage_by_chance(
    model: Belief, x: ArrayLike, levels: ArrayLike, draws: int = 1000, seed: int = 0
) -> Array:
    """(draws, levels): the `coverage` that held-out points at x would show if the model were right.

    The points share one f, so they miss together, and scatter more than independent tests would.
    """
    x, levels = model.inputs("x", x), np.atleast_1d(finite("levels", levels))
    if not len(x):
        raise ValueError("x must hold at least one point to measure coverage on")
    f, (mean, std) = model.sample(x, draws, seed), model.predict(x)
    y = f + model.gp.noise * np.random.default_rng([seed, 1]).standard_normal(f.shape)
    z = np.abs(y - mean) / np.maximum(np.hypot(std, model.gp.noise), 1e-150)
    # A band that reaches z standard deviations to either side has the level erf(z/√2).
    reaches = np.linspace(0, 8, 1601)
    needed = np.interp(z, reaches, [math.erf(each / math.sqrt(2)) for each in reaches])
    counts = [np.searchsorted(np.sort(row), levels, side="right") for row in needed]
    return np.reshape(counts, (len(f), len(levels))) / len(x)


def _weighted_sum(model: Posterior | FITC | VFE, kernel: Kernel, grid: Array) -> Array:
    """k*ᵀα, which costs far less than a prediction's variance."""
    centres = model.x if isinstance(model, Posterior) else model.inducing
    alpha = model.alpha
    return np.concatenate(
        [[], *(kernel(grid[rows], centres) @ alpha for rows in blocks(len(grid)))]
    )


def component_means(model: Posterior | FITC | VFE, grid: ArrayLike) -> list[Array]:
    """The mean of each function in a sum kernel. With the prior's mean, they add up to f's."""
    grid, kernel = model.inputs("grid", grid), model.gp.kernel
    parts = kernel.parts if isinstance(kernel, Sum) else (kernel,)
    return [_weighted_sum(model, part, grid) for part in parts]


def partial_dependence(
    predict: Callable[[Array], ArrayLike], x: ArrayLike, column: int, values: ArrayLike
) -> Array:
    """For each value, the mean prediction over the rows x, with that one input set to the value."""
    x, values = points("x", x), np.atleast_1d(finite("values", values))
    if not len(x) or whole("column", column) >= x.shape[1]:
        raise ValueError(f"x must have rows, and a column {column}, but its shape is {x.shape}")
    changed = np.tile(x, (len(values), 1))
    changed[:, column] = np.repeat(values, len(x))
    return np.asarray(np.reshape(predict(changed), (len(values), len(x))).mean(axis=1))


def relevance(model: Posterior | FITC | VFE, x: ArrayLike, seed: int = 0) -> Array:
    """Each input's share of how much the mean at x changes when that one input is shuffled."""
    steps = relevance_steps(model, x, seed)
    while True:
        try:
            next(steps)
        except StopIteration as finished:
            return np.asarray(finished.value)


def relevance_steps(
    model: Posterior | FITC | VFE, x: ArrayLike, seed: int = 0
) -> Generator[float, None, Array]:
    """`relevance`, for a program with one thread: yields the share done, then returns it."""
    x = model.inputs("x", x)
    if len(x) < 2:
        raise ValueError("x must hold at least two points to shuffle")
    x = np.tile(x, (max(1, 200 // len(x)), 1))  # a few rows are shuffled several times over
    # A browser's 32-bit NumPy draws whole numbers differently, but doubles alike.
    order = np.argsort(np.random.default_rng(whole("seed", seed)).random(len(x)), kind="stable")

    def mean(points: Array) -> Array:
        return model.gp.mean_at(points) + _weighted_sum(model, model.gp.kernel, points)

    before, changes = mean(x), np.zeros(x.shape[1])
    for d in range(x.shape[1]):
        yield d / x.shape[1]
        shuffled = x.copy()
        shuffled[:, d] = x[order, d]
        changes[d] = np.mean((mean(shuffled) - before) ** 2)
    return changes / (changes.sum() or 1.0)
