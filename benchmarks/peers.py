"""The same optimisation, run by gp_core and by each peer with that library's own defaults."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module

from gp_core import minimize, objectives


def gp_core(f: objectives.Objective, budget: int, initial: int, seed: int) -> float:
    return minimize(f, f.bounds, budget=budget, initial=initial, seed=seed).y


def scikit_optimize(f: objectives.Objective, budget: int, initial: int, seed: int) -> float:
    result = import_module("skopt").gp_minimize(
        lambda x: f(x).item(),
        list(f.bounds),
        n_calls=budget,
        n_initial_points=initial,
        random_state=seed,
    )
    return float(result.fun)


def bayesian_optimization(f: objectives.Objective, budget: int, initial: int, seed: int) -> float:
    box = {f"x{d}": side for d, side in enumerate(f.bounds)}
    optimizer = import_module("bayes_opt").BayesianOptimization(
        lambda **x: -f([x[name] for name in box]).item(), box, random_state=seed, verbose=0
    )
    optimizer.maximize(init_points=initial, n_iter=budget - initial)
    return -float(optimizer.max["target"])


MINIMIZERS: dict[str, Callable[[objectives.Objective, int, int, int], float]] = {
    "gp_core": gp_core,
    "scikit-optimize": scikit_optimize,
    "bayesian-optimization": bayesian_optimization,
}
