"""`gp_core` beside its peers."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

from gp_core import GP, RBF, fit, objectives
from gp_core.sparse import SKI, SVGP, VFE, Local

from .measure import Row, seconds, traced
from .peers import Point, Side, Task, search

sklearn_gp = import_module("sklearn.gaussian_process")
sklearn_kernels = import_module("sklearn.gaussian_process.kernels")


def noisy_wave(n: int) -> tuple[Any, Any]:
    rng = np.random.default_rng(n)
    x = rng.uniform(-5, 5, (n, 1))
    return x, np.sin(2 * x[:, 0]) + 0.3 * x[:, 0] + 0.2 * rng.standard_normal(n)


def frame(quick: bool) -> Iterator[Row]:
    """What a slider move costs: condition on 30 points, predict at 200, draw 5 samples."""
    (x, y), grid = noisy_wave(30), np.linspace(-5, 5, 200)[:, None]

    def ours() -> Any:
        posterior = GP(RBF(1.0), noise=0.1).condition(x, y)
        return posterior.predict(grid), posterior.sample(grid, 5, seed=0)

    def theirs() -> Any:
        model = sklearn_gp.GaussianProcessRegressor(
            sklearn_kernels.RBF(1.0), alpha=0.1**2, optimizer=None
        ).fit(x, y)
        return model.predict(grid, return_std=True), model.sample_y(grid, 5, random_state=0)

    np.testing.assert_allclose(ours()[0], theirs()[0], atol=1e-8)
    a, b = seconds(ours, theirs, rounds=1 if quick else 25, burst=20)  # as in a drag
    yield Row("speed / scikit-learn's", b / a, ">=", 10, f"{a * 1e3:.2f} ms, {b * 1e3:.2f} ms")


def fitting(quick: bool) -> Iterator[Row]:
    """Length scale, amplitude and noise, from the same first start and four restarts each."""

    def ours(x: Any, y: Any) -> float:
        return fit(GP(RBF(1.0, 1.0), noise=0.1), x, y, restarts=4, seed=0).log_marginal_likelihood

    def theirs(x: Any, y: Any) -> float:
        kernel = sklearn_kernels.ConstantKernel(1.0) * sklearn_kernels.RBF(1.0)
        model = sklearn_gp.GaussianProcessRegressor(
            kernel + sklearn_kernels.WhiteKernel(0.1**2), n_restarts_optimizer=4, random_state=0
        )
        with warnings.catch_warnings(action="ignore"):
            return float(model.fit(x, y).log_marginal_likelihood_value_)

    ours(*noisy_wave(10)), theirs(*noisy_wave(10))  # imports are not part of the measurement
    for n, rounds in ((20, 1),) if quick else ((100, 15), (1000, 1)):
        tasks = [partial(task, *noisy_wave(n)) for task in (ours, theirs)]
        (our_value, our_peak), (their_value, their_peak) = map(traced, tasks)
        a, b = seconds(*tasks, rounds=rounds)
        yield Row(f"n = {n}: speed / scikit-learn's", b / a, ">=", 3, f"{a:.3f} s, {b:.3f} s")
        yield Row(
            f"n = {n}: log likelihood - scikit-learn's",
            our_value - their_value,
            ">=",
            -1e-6,
            f"{our_value:.6f}, {their_value:.6f}",
        )
        yield Row(
            f"n = {n}: peak memory / scikit-learn's",
            our_peak / their_peak,
            "<=",
            1,
            f"{our_peak:.2f} MB, {their_peak:.2f} MB",
        )


def branin(quick: bool) -> Iterator[Row]:
    """A whole search by `ask` and `tell`. Both start with five points, so both model as often."""
    budget, seeds = (7, 1) if quick else (30, 20)
    libraries = ("gp_core", "scikit-optimize")
    space: dict[str, Side] = dict(zip("xy", objectives.branin.bounds, strict=True))

    def f(point: Point) -> float:
        return float(objectives.branin([point["x"], point["y"]]))

    def searches(budget: int, seed: int) -> list[float]:
        task = Task(f, space, budget, seed, initial=5)
        return seconds(*(partial(search, library, task) for library in libraries), rounds=1)

    searches(6, 0)  # imports are not part of the measurement
    a, b = np.median([searches(budget, seed) for seed in range(seeds)], axis=0)
    yield Row("speed / scikit-optimize's", b / a, ">=", 12, f"{a:.2f} s, {b:.2f} s")


def sparse(quick: bool) -> Iterator[Row]:
    """VFE with 200 inducing points, chosen by itself, and a prediction at 200 points."""

    def task(x: Any, y: Any) -> Any:
        return VFE(GP(RBF(0.5), noise=0.2), x, y, inducing=200).predict(np.linspace(-5, 5, 200))

    small = 300 if quick else 10_000
    tasks = [partial(task, *noisy_wave(n)) for n in (small, 10 * small)]
    (_, low), (_, high) = map(traced, tasks)
    a, b = seconds(*tasks, rounds=1 if quick else 7)
    label = f"n = {10 * small:,} / n = {small:,}"
    yield Row(f"time, {label}", b / a, "<=", 12, f"{b:.3f} s, {a:.3f} s")
    yield Row(f"peak memory, {label}", high / low, "<=", 12, f"{high:.1f} MB, {low:.1f} MB")


def million(quick: bool) -> Iterator[Row]:
    """Each method with its defaults, and a prediction of 2,000 held-out values of f."""
    gp, grid = GP(RBF(0.5), noise=0.2), np.random.default_rng(0).uniform(-5, 5, 2000)
    truth = np.sin(2 * grid) + 0.3 * grid
    small = 300 if quick else 100_000
    data = [noisy_wave(n) for n in (small, 10 * small)]

    def task(method: Any, x: Any, y: Any, errors: list[float]) -> None:
        mean, _ = method(gp, x, y).predict(grid)
        errors.append(float(np.sqrt(np.mean((mean - truth) ** 2))))

    for method in VFE, SVGP, SKI, Local:
        errors: list[float] = []
        tasks = [partial(task, method, x, y, errors) for x, y in data]
        a, b = seconds(*tasks, rounds=1 if quick else 3)
        label = f"{method.__name__}: time, n = {10 * small:,} / n = {small:,}"
        yield Row(label, b / a, "<=", None if method is VFE else 12, f"{b:.2f} s, {a:.2f} s")
        label = f"{method.__name__}: held-out error, n = {10 * small:,}"
        yield Row(label, errors[1], "<=", None, f"{errors[0]:.2g} at n = {small:,}")
