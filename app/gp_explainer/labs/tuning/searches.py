"""Three ways to choose the trials: a grid, chance, and the optimiser."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from gp_core import Optimizer
from gp_explainer.labs.tuning import network
from gp_explainer.labs.tuning.network import ACTIVATIONS, RATES, SPACE, WIDTHS

BUDGET, INITIAL = 24, 6
METHODS = {"grid": "Grid", "random": "Random", "optimizer": "Optimiser"}

Settings = dict[str, Any]


class Problem(NamedTuple):
    seed: int
    workers: int


class Trial(NamedTuple):
    settings: Settings
    worker: int
    start: float
    end: float
    error: float


class Stage(NamedTuple):
    """The next trial to finish, in each search that depends on the seed."""

    random: Trial
    optimizer: Trial
    shares: dict[str, float] | None
    """The hedge's, once the optimiser has a model."""


class Listed:
    """Settings that are fixed in advance, behind the two calls of an `Optimizer`."""

    def __init__(self, settings: list[tuple[float, int, str]]) -> None:
        self._left = [dict(zip(SPACE, each, strict=True)) for each in settings]

    def ask(self, pending: list[Settings]) -> list[Settings]:
        return [self._left.pop(0)]

    def tell(self, settings: Settings, value: float) -> None:
        """It learns nothing."""


def trials(search: Listed | Optimizer, workers: int) -> Iterator[Trial]:
    """In the order that they finish. A worker takes a new trial as soon as it is free."""
    running: list[Trial] = []
    idle, now = list(range(workers)), 0.0
    for finished in range(BUDGET):
        while idle and finished + len(running) < BUDGET:
            (settings,) = search.ask(pending=[trial.settings for trial in running])
            settings["rate"] = float(f"{settings['rate']:.2g}")
            end = now + network.duration(settings["width"])
            running.append(Trial(settings, idle.pop(0), now, end, network.error(**settings)))
        first = min(running, key=lambda trial: trial.end)
        running.remove(first)
        search.tell(first.settings, float(np.log(first.error)))
        idle.append(first.worker)
        now = first.end
        yield first


@lru_cache(maxsize=4)
def grid(workers: int) -> tuple[Trial, ...]:
    """Four rates, three widths and both activations, each in the middle of its share of a range."""
    rates = np.geomspace(*RATES, 9)[1::2].tolist()
    widths = np.linspace(*WIDTHS, 7)[1::2].round().astype(int).tolist()
    settings = list(product(rates, widths, ACTIVATIONS))
    order = np.random.default_rng(0).permutation(BUDGET)  # or its first trials would all be alike
    return tuple(trials(Listed([settings[i] for i in order]), workers))


def random(problem: Problem) -> Iterator[Trial]:
    rng = np.random.default_rng(problem.seed)
    rates = np.exp(rng.uniform(np.log(RATES[0]), np.log(RATES[1]), BUDGET)).tolist()
    widths = np.floor(rng.uniform(WIDTHS[0], WIDTHS[1] + 1, BUDGET)).astype(int).tolist()
    activations = [ACTIVATIONS[int(each < 0.5)] for each in rng.random(BUDGET)]
    return trials(Listed(list(zip(rates, widths, activations, strict=True))), problem.workers)


def stages(problem: Problem) -> Iterator[Stage | None]:
    import scipy  # noqa: F401  # A browser can fetch it only as the work begins.

    optimizer = Optimizer(SPACE, seed=problem.seed, initial=INITIAL, acquisition="hedge")
    guided = trials(optimizer, problem.workers)
    for by_chance in random(problem):
        yield None
        by_model = next(guided)
        yield None
        yield Stage(by_chance, by_model, optimizer.shares if len(optimizer.ys) >= INITIAL else None)
