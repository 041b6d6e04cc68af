"""The strategies in the race, the problems that they run on, and one run of one of them."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np

from gp_core import GP, Matern, Optimizer, diagnostics, latin_hypercube, objectives
from gp_explainer.labs.common import Array

LABELS = {
    "ei": "EI",
    "ucb-low": "UCB, κ = 0.5",
    "ucb": "UCB, κ = 2",
    "ucb-high": "UCB, κ = 6",
    "pi": "PI",
    "thompson": "Thompson",
    "random": "Random",
}
KAPPAS = {"ucb-low": 0.5, "ucb": 2.0, "ucb-high": 6.0}
NOISE = 1e-4
MIN_REGRET = 1e-12


class Benchmark(NamedTuple):
    label: str
    function: objectives.Objective
    initial: int
    budget: int
    lengthscale: float
    decades: tuple[int, int]
    """The powers of ten that the regret's axis covers at the least."""


BENCHMARKS = {
    "forrester": Benchmark("Forrester (1 input)", objectives.forrester, 3, 15, 0.2, (-5, 1)),
    "branin": Benchmark("Branin (2 inputs)", objectives.branin, 5, 30, 0.6, (-3, 2)),
    "hartmann6": Benchmark("Hartmann (6 inputs)", objectives.hartmann6, 10, 50, 0.5, (-2, 1)),
}
"""By their names in `gp_core.objectives`."""


class Race(NamedTuple):
    """All that the results depend on."""

    objective: str
    budget: int
    lengthscale: float
    seed: int

    def round_seed(self, number: int) -> int:
        return 1000 * self.seed + number


def settings(racer: str) -> dict[str, Any]:
    """The options of `Optimizer` that tell one racer from another."""
    if racer in KAPPAS:
        return {"acquisition": "ucb", "kappa": KAPPAS[racer]}
    return {"acquisition": racer}


def _model(x: Array, y: Array, lengthscale: float) -> GP:
    """The reader chooses the length scale. The mean and the amplitude follow the evaluations."""
    mean = float(y.mean())
    scale = diagnostics.best_scale(GP(Matern(lengthscale), NOISE, mean).condition(x, y))
    return GP(Matern(lengthscale, scale), NOISE * scale, mean)


def _ask(racer: str, x: Array, y: Array, lengthscale: float, seed: int) -> Array:
    """The racer's next point in the unit cube, as a (1, d) array."""
    cube, gp = [(0, 1)] * x.shape[1], _model(x, y, lengthscale)
    optimizer = Optimizer(cube, gp=gp, initial=0, seed=seed, **settings(racer))
    optimizer.tell(x, y)
    return np.asarray(optimizer.ask())


def _start(race: Race, number: int) -> Array:
    """Within a round, every racer has the same first points."""
    benchmark = BENCHMARKS[race.objective]
    cube = [(0, 1)] * len(benchmark.function.bounds)
    return np.asarray(latin_hypercube(cube, benchmark.initial, race.round_seed(number)))


def _evaluate(race: Race, unit: Array) -> Array:
    function = BENCHMARKS[race.objective].function
    low, high = np.array(function.bounds).T
    return function(low + unit * (high - low))


def _regret(race: Race, y: Array) -> Array:
    optimum = BENCHMARKS[race.objective].function.optimum
    return np.maximum(np.minimum.accumulate(y) - optimum, MIN_REGRET)


def random_search(race: Race, number: int) -> Array:
    """The regret after each evaluation."""
    x, rng = _start(race, number), np.random.default_rng([race.round_seed(number), 1])
    rest = rng.random((race.budget - len(x), x.shape[1]))
    return _regret(race, _evaluate(race, np.vstack([x, rest])))


def run(racer: str, race: Race, number: int) -> Generator[None, None, Array]:
    """Yields after each step, and returns the regret after each evaluation."""
    if racer == "random":
        return random_search(race, number)
    x = _start(race, number)
    y = _evaluate(race, x)
    while len(y) < race.budget:
        x = np.vstack([x, _ask(racer, x, y, race.lengthscale, race.round_seed(number))])
        y = np.append(y, _evaluate(race, x[-1:]))
        yield
    return _regret(race, y)
