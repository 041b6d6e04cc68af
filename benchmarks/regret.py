"""How well `gp_core` searches beside its peers, on BBOB functions that it was not tuned on.

An instance of a function is a shifted and rotated copy of it. Instances 1 to 10 are for choosing
the optimiser's defaults. Those from 11 up are held out, and only these benchmarks may run them.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from itertools import product
from multiprocessing import get_context
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .measure import Row
from .peers import Point, Side, Task, search

T = TypeVar("T")

FUNCTIONS = range(1, 25)
HELD_OUT = (11, 12)
BUDGETS = {2: 30, 5: 50}
"""Evaluations, by the number of dimensions."""
MIXED_BUDGET = 40
MANY_INPUTS, MANY_INPUTS_BUDGET = (20, 50), 100
MANY_INPUTS_FUNCTIONS = FUNCTIONS[::2]
"""Such runs are slow, so they take every other function, which leaves some of each family."""
TOY_BUDGET = 11
"""One more than the peers' starting points, so that each of them fits a model."""
BOX = (-5.0, 5.0)
NOISE = 0.2
"""The noise's standard deviation, as a share of the gap from f's optimum to its median."""
SOLVED = 1e-8
"""BBOB's final precision. Regrets below it are equal."""
TARGETS = {
    (peer, noisy): 0.6 if noisy else 0.7
    for peer in ("Optuna", "scikit-optimize")
    for noisy in (False, True)
}
"""The least share of paired runs to win, by the peer and whether there is noise."""


class Case(NamedTuple):
    """The arguments of `run` after the library."""

    function: int
    dimensions: int
    instance: int
    noisy: bool
    budget: int


def _problem(function: int, dimensions: int, instance: int) -> Any:
    ioh = import_module("ioh")
    return ioh.get_problem(function, instance, dimensions, ioh.ProblemClass.BBOB)


def _seed(function: int, instance: int) -> int:
    """Each problem has starting points of its own, so that no one design's luck counts 24 times."""
    return 100 * instance + function


def _noise_level(problem: Any, dimensions: int) -> float:
    points = np.random.default_rng(0).uniform(*BOX, (1000, dimensions))
    return NOISE * float(np.median(problem(points.tolist())) - problem.optimum.y)


def run(
    library: str,
    function: int,
    dimensions: int,
    instance: int,
    noisy: bool,
    budget: int | None = None,
) -> float:
    """The regret of one search: the true value at the point reported as best, less the optimum."""
    problem, budget = _problem(function, dimensions, instance), budget or BUDGETS[dimensions]
    space: dict[str, Side] = {f"x{d}": BOX for d in range(dimensions)}
    rng = np.random.default_rng([function, dimensions, instance])  # the same for every library
    std = _noise_level(problem, dimensions) if noisy else 0.0

    def true(point: Point) -> float:
        return float(problem([float(point[name]) for name in space]))

    def observed(point: Point) -> float:
        return true(point) + std * rng.standard_normal()

    task = Task(observed, space, budget, _seed(function, instance), noisy)
    return true(search(library, task)) - float(problem.optimum.y)


def _levels(count: int, best: float) -> list[float]:
    """Evenly spaced values inside the box, shifted so that one of them is `best`."""
    levels = np.linspace(-4, 4, count)
    return [float(level) for level in levels + min(best - levels, key=abs)]


def run_mixed(library: str, function: int, instance: int, budget: int = MIXED_BUDGET) -> float:
    """The regret of one search over two real inputs, an integer and two categories.

    They are the five coordinates of a BBOB function. The integer counts along evenly spaced values,
    and a category's words stand for such values in a shuffled order. The optimum is among them.
    """
    problem, words = _problem(function, 5, instance), ["u", "v", "w", "x", "y"]
    space: dict[str, Side] = {"a": BOX, "b": BOX, "n": (1, 8, "int"), "c": words, "d": words}
    rng = np.random.default_rng([function, instance])
    steps = _levels(8, problem.optimum.x[2])
    c, d = (
        dict(zip(words, rng.permutation(_levels(len(words), best)).tolist(), strict=True))
        for best in problem.optimum.x[3:]
    )

    def f(point: Point) -> float:
        x = [point["a"], point["b"], steps[point["n"] - 1], c[point["c"]], d[point["d"]]]
        return float(problem(x))

    task = Task(f, space, budget, _seed(function, instance))
    return f(search(library, task)) - float(problem.optimum.y)


def side_by_side(
    run_one: Callable[..., T], cases: Mapping[str, Sequence[tuple[Any, ...]]]
) -> dict[str, dict[Any, T]]:
    """By library and case. No run is timed by the clock, so they share the cores."""
    pool = ProcessPoolExecutor(min(os.cpu_count() or 1, 8), get_context("spawn"))
    try:
        runs = {
            library: {case: pool.submit(run_one, library, *case) for case in its_cases}
            for library, its_cases in cases.items()
        }
        return {
            library: {case: future.result() for case, future in futures.items()}
            for library, futures in runs.items()
        }
    finally:
        pool.shutdown(cancel_futures=True)  # after an error or Ctrl-C, do not run all the rest


def regret_ratio(pairs: Sequence[tuple[float, float]]) -> float:
    """The geometric mean of the first regret over the second."""
    ours, theirs = np.maximum(pairs, SOLVED).T
    return float(np.exp(np.log(ours / theirs).mean()))


def paired(label: str, pairs: Sequence[tuple[float, float]], target: float | None = None) -> Row:
    """The share of pairs of regrets in which the first is the lower. A tie counts a half."""
    ours, theirs = np.maximum(pairs, SOLVED).T
    wins = float(np.sum(ours < theirs) + np.sum(ours == theirs) / 2)
    ratio = regret_ratio(pairs)
    detail = f"{wins:g} of {len(pairs)}; regret ratio {ratio:.2g} (geometric mean)"
    return Row(label, wins / len(pairs), ">=", target, detail)


def bbob(quick: bool) -> Iterator[Row]:
    """Every function in 2 and 5 dimensions, without noise and with it."""
    functions, instances = ((1,), (1,)) if quick else (FUNCTIONS, HELD_OUT)
    for noisy in (False, True):
        cases = [
            Case(function, d, instance, noisy, TOY_BUDGET if quick else BUDGETS[d])
            for function, d, instance in product(functions, BUDGETS, instances)
        ]
        peers = {
            "Optuna": cases,
            "scikit-optimize": [case for case in cases if case.instance == instances[0]],  # slow
            "random search": cases,
        }
        regrets = side_by_side(run, {"gp_core": cases, **peers})
        for peer, shared in peers.items():
            pairs = {case: (regrets["gp_core"][case], regrets[peer][case]) for case in shared}
            label = f"{'with' if noisy else 'without'} noise: share won against {peer}"
            yield paired(label, list(pairs.values()), TARGETS.get((peer, noisy)))
            if (peer, noisy) in TARGETS:
                yield Row("  ratio of regrets", regret_ratio(list(pairs.values())), "<=", 1, "")
            for d in BUDGETS:
                part = [pairs[case] for case in shared if case.dimensions == d]
                yield paired(f"  in {d} dimensions", part)


def many_inputs(quick: bool) -> Iterator[Row]:
    """20 and 50 dimensions, without noise. scikit-optimize would take too long."""
    functions, instance = ((1,), 1) if quick else (MANY_INPUTS_FUNCTIONS, HELD_OUT[0])
    budget, peers = TOY_BUDGET if quick else MANY_INPUTS_BUDGET, ("Optuna", "random search")
    for d in MANY_INPUTS:
        cases = [Case(function, d, instance, False, budget) for function in functions]
        regrets = side_by_side(run, dict.fromkeys(("gp_core", *peers), cases))
        for peer in peers:
            pairs = [(regrets["gp_core"][case], regrets[peer][case]) for case in cases]
            yield paired(f"in {d} dimensions: share won against {peer}", pairs)


def mixed(quick: bool) -> Iterator[Row]:
    """Every function on a space with an integer and categories, without noise."""
    cases = [(1, 1, TOY_BUDGET)] if quick else [(f, HELD_OUT[0], MIXED_BUDGET) for f in FUNCTIONS]
    peers = ("Optuna", "random search")
    regrets = side_by_side(run_mixed, dict.fromkeys(("gp_core", *peers), cases))
    for peer in peers:
        pairs = [(regrets["gp_core"][case], regrets[peer][case]) for case in cases]
        yield paired(f"share won against {peer}", pairs)
