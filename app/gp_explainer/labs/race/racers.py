"""The strategies in the race, the problems that they run on, and one run of one of them."""

from __future__ import annotations

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from gp_core import GP, Matern, acquisition, objectives
from gp_core.space import latin_hypercube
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
SCATTERED, NEARBY = 160, 64
"""At each step every racer has this many candidates: anywhere, and round its best point."""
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


def _choose(racer: str, x: Array, y: Array, lengthscale: float, rng: np.random.Generator) -> Array:
    """The racer's next point in the unit cube."""
    d = x.shape[1]
    radii = np.geomspace(0.003, 0.2, NEARBY)[:, None]
    nearby = x[y.argmin()] + radii * rng.standard_normal((NEARBY, d))
    candidates = np.vstack([rng.random((SCATTERED, d)), nearby.clip(0, 1)])
    # The most probable amplitude is √(yᵀK⁻¹y / n), so y is put in those units with no search.
    gp, loss = GP(Matern(lengthscale), noise=NOISE), y - y.mean()
    loss /= math.sqrt(-2 * gp.condition(x, loss).terms.data_fit / len(y)) or 1.0
    posterior = gp.condition(x, loss)
    if racer == "thompson":
        score = -acquisition.thompson(posterior, candidates, int(rng.integers(2**31)))
    elif racer == "ei":
        score = acquisition.log_expected_improvement(*posterior.predict(candidates), loss.min())
    elif racer == "pi":
        mean, std = posterior.predict(candidates)
        score = acquisition.log_probability_of_improvement(mean, std, loss.min())
    else:
        score = -acquisition.lower_confidence_bound(*posterior.predict(candidates), KAPPAS[racer])
    return np.asarray(candidates[score.argmax()])


def _start(race: Race, number: int) -> tuple[Array, np.random.Generator]:
    """Within a round, every racer has the same first points and the same random numbers."""
    benchmark, seed = BENCHMARKS[race.objective], race.round_seed(number)
    cube = [(0, 1)] * len(benchmark.function.bounds)
    return latin_hypercube(cube, benchmark.initial, seed), np.random.default_rng([seed, 1])


def _evaluate(race: Race, unit: Array) -> Array:
    function = BENCHMARKS[race.objective].function
    low, high = np.array(function.bounds).T
    return function(low + unit * (high - low))


def _regret(race: Race, y: Array) -> Array:
    optimum = BENCHMARKS[race.objective].function.optimum
    return np.maximum(np.minimum.accumulate(y) - optimum, MIN_REGRET)


def random_search(race: Race, number: int) -> Array:
    """The regret after each evaluation."""
    x, rng = _start(race, number)
    rest = rng.random((race.budget - len(x), x.shape[1]))
    return _regret(race, _evaluate(race, np.vstack([x, rest])))


def run(racer: str, race: Race, number: int) -> Generator[None, None, Array]:
    """Yields after each step, and returns the regret after each evaluation."""
    if racer == "random":
        return random_search(race, number)
    x, rng = _start(race, number)
    y = _evaluate(race, x)
    while len(y) < race.budget:
        x = np.vstack([x, _choose(racer, x, y, race.lengthscale, rng)])
        y = np.append(y, _evaluate(race, x[-1:]))
        yield
    return _regret(race, y)
