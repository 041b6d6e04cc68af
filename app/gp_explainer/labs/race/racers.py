"""The strategies in the race, the problems that they run on, and one run of one of them."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np

from gp_core import GP, Matern, Optimizer, diagnostics, latin_hypercube, objectives
from gp_explainer.labs.shared.common import Array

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
    name: str
    """In `gp_core.objectives`."""
    initial: int
    budget: int
    lengthscale: float
    decades: tuple[int, int]
    """The powers of ten that the regret's axis covers at the least."""
    trap: float | None
    """The regret at the floor of the best of the lesser valleys, if there are any."""
    noise: float = 0.0
    """The standard deviation of each evaluation's error, which the racers are told."""

    @property
    def function(self) -> objectives.Objective:
        found: objectives.Objective = getattr(objectives, self.name)
        return found


BENCHMARKS = {
    "forrester": Benchmark("Forrester (1 input)", "forrester", 3, 15, 0.2, (-5, 1), 5.03),
    "branin": Benchmark("Branin (2 inputs)", "branin", 5, 30, 0.6, (-3, 2), None),
    "hartmann6": Benchmark("Hartmann (6 inputs)", "hartmann6", 10, 50, 0.5, (-2, 1), 0.119),
    "deceptive": Benchmark("Deceptive (2 inputs)", "two_wells", 4, 30, 0.3, (-4, 1), 0.999),
    "noisy": Benchmark("Noisy Forrester", "forrester", 3, 25, 0.2, (-3, 1), 5.03, noise=2.0),
}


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


def _model(race: Race, x: Array, y: Array) -> GP:
    """The reader chooses the length scale. The mean and the amplitude follow the evaluations."""
    mean, noise = float(y.mean()), BENCHMARKS[race.objective].noise
    if noise:
        return GP(Matern(race.lengthscale, max(float(y.std()), noise)), noise, mean)
    scale = diagnostics.best_scale(GP(Matern(race.lengthscale), NOISE, mean).condition(x, y))
    return GP(Matern(race.lengthscale, scale), NOISE * scale, mean)


def _optimizer(racer: str, race: Race, number: int, x: Array, y: Array) -> Optimizer:
    """It searches the unit cube, and has been told of these evaluations."""
    optimizer = Optimizer(
        [(0, 1)] * x.shape[1],
        gp=_model(race, x, y),
        initial=0,
        seed=race.round_seed(number),
        noisy=BENCHMARKS[race.objective].noise > 0,
        **settings(racer),
    )
    optimizer.tell(x, y)
    return optimizer


def _start(race: Race, number: int) -> Array:
    """Within a round, every racer has the same first points."""
    benchmark = BENCHMARKS[race.objective]
    cube = [(0, 1)] * len(benchmark.function.bounds)
    return np.asarray(latin_hypercube(cube, benchmark.initial, race.round_seed(number)))


def _evaluate(race: Race, unit: Array) -> Array:
    function = BENCHMARKS[race.objective].function
    low, high = np.array(function.bounds).T
    return function(low + unit * (high - low))


def _errors(race: Race, number: int) -> Array:
    """Within a round, each racer's nth evaluation has the same error."""
    rng = np.random.default_rng([race.round_seed(number), 2])
    return BENCHMARKS[race.objective].noise * rng.standard_normal(race.budget)


def _regret(race: Race, chosen: Array) -> Array:
    """The true value at each point, less the true minimum."""
    optimum = BENCHMARKS[race.objective].function.optimum
    return np.maximum(_evaluate(race, chosen) - optimum, MIN_REGRET)


def _best_seen(x: Array, y: Array) -> Array:
    """The point with the lowest value, after each evaluation."""
    is_record = y == np.minimum.accumulate(y)
    return np.asarray(x[np.maximum.accumulate(np.where(is_record, np.arange(len(y)), 0))])


def random_search(race: Race, number: int) -> Array:
    """The regret after each evaluation."""
    x, rng = _start(race, number), np.random.default_rng([race.round_seed(number), 1])
    x = np.vstack([x, rng.random((race.budget - len(x), x.shape[1]))])
    return _regret(race, _best_seen(x, _evaluate(race, x) + _errors(race, number)))


def run(racer: str, race: Race, number: int) -> Generator[None, None, Array]:
    """Yields after each step, and returns the regret after each evaluation.

    It is that of the point that the racer would recommend: with noise, the one with the best mean.
    """
    if racer == "random":
        return random_search(race, number)
    x, errors = _start(race, number), _errors(race, number)
    y = _evaluate(race, x) + errors[: len(x)]
    chosen = list(_best_seen(x, y)[:-1])
    while True:
        optimizer = _optimizer(racer, race, number, x, y)
        chosen.append(optimizer.best[0])
        if len(y) == race.budget:
            return _regret(race, np.array(chosen))
        x = np.vstack([x, optimizer.ask()])
        y = np.append(y, _evaluate(race, x[-1:]) + errors[len(y)])
        yield
