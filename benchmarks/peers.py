"""One search, as a plain `ask` and `tell` loop in each library, with that library's own defaults.

Each is told the space, the seed and whether there is noise, and nothing else. Each returns the
point that it reports as best. The peers are imported only when they are run.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from gp_core import Optimizer

Side: TypeAlias = tuple[float, float] | tuple[int, int, str] | list[str]
"""A real input's (low, high), an integer's (low, high, "int"), or a category's words."""
Point: TypeAlias = Mapping[str, Any]


class Task(NamedTuple):
    """Minimise `f` over `space` in `budget` evaluations."""

    f: Callable[[Point], float]
    space: dict[str, Side]
    budget: int
    seed: int
    noisy: bool = False
    initial: int | None = None
    """The evaluations before a model is used. None leaves that to the library."""


def _initial(keyword: str, task: Task) -> dict[str, Any]:
    return {} if task.initial is None else {keyword: task.initial}


def _named(task: Task, values: Any) -> Point:
    return dict(zip(task.space, values, strict=True))


def gp_core(task: Task) -> Point:
    """A plain box is searched as arrays. Only a space with categories needs named inputs."""
    named = any(isinstance(side, list) for side in task.space.values())
    bounds: Any = task.space if named else list(task.space.values())
    optimizer = Optimizer(bounds, seed=task.seed, noisy=task.noisy, **_initial("initial", task))

    def as_point(x: Any) -> Point:
        return dict(x) if named else _named(task, x)

    for _ in range(task.budget):
        x = optimizer.ask()[0]
        optimizer.tell(x, task.f(as_point(x)))
    return as_point(optimizer.best[0])


def quiet_optuna() -> Any:
    """The library, silent and on one thread."""
    library = import_module("optuna")
    library.logging.set_verbosity(library.logging.ERROR)
    import_module("torch").set_num_threads(1)
    return library


def optuna(task: Task) -> Point:
    library = quiet_optuna()

    def distribution(side: Side) -> Any:
        if isinstance(side, list):
            return library.distributions.CategoricalDistribution(side)
        if "int" in side:
            return library.distributions.IntDistribution(*side[:2])
        return library.distributions.FloatDistribution(*side)

    space = {name: distribution(side) for name, side in task.space.items()}
    sampler = library.samplers.GPSampler(
        seed=task.seed, deterministic_objective=not task.noisy, **_initial("n_startup_trials", task)
    )
    study = library.create_study(sampler=sampler)
    for _ in range(task.budget):
        trial = study.ask(space)
        study.tell(trial, task.f(trial.params))
    return dict(study.best_params)


def scikit_optimize(task: Task) -> Point:
    library = import_module("skopt")

    def dimension(side: Side) -> Any:
        if isinstance(side, list):
            return library.space.Categorical(side)
        return library.space.Integer(*side[:2]) if "int" in side else library.space.Real(*side)

    dimensions = [dimension(side) for side in task.space.values()]
    noise = "gaussian" if task.noisy else 1e-10  # as its manual says for a function without noise
    optimizer = library.Optimizer(
        dimensions,
        base_estimator=library.utils.cook_estimator(
            "GP", dimensions, random_state=task.seed, noise=noise
        ),
        random_state=task.seed,
        **_initial("n_initial_points", task),
    )
    for _ in range(task.budget):
        x = optimizer.ask()
        optimizer.tell(x, task.f(_named(task, x)))
    return _named(task, optimizer.Xi[np.argmin(optimizer.yi)])


def random_search(task: Task) -> Point:
    rng = np.random.default_rng(task.seed)

    def draw(side: Side) -> Any:
        if isinstance(side, list):
            return side[rng.integers(len(side))]
        if "int" in side:
            return int(rng.integers(int(side[0]), int(side[1]), endpoint=True))
        return rng.uniform(side[0], side[1])

    points = [_named(task, map(draw, task.space.values())) for _ in range(task.budget)]
    return min(points, key=task.f)


LIBRARIES: dict[str, Callable[[Task], Point]] = {
    "gp_core": gp_core,
    "Optuna": optuna,
    "scikit-optimize": scikit_optimize,
    "random search": random_search,
}


def search(library: str, task: Task) -> Point:
    """The point that one of `LIBRARIES` reports as best."""
    with warnings.catch_warnings(action="ignore"):
        return LIBRARIES[library](task)
