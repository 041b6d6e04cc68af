"""The functions that the lab optimises, each with a start and a model that suit it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gp_core import GP, Matern, objectives
from gp_explainer._engine.controls import Changes, Interval, State
from gp_explainer.labs.shared.common import Array

MAX_NOISE = 2
LABELS = {
    "forrester": "Forrester (minimise)",
    "plateaus": "Plateaus (maximise)",
    "gramacy-lee": "Gramacy–Lee (minimise)",
    "mystery": "Mystery (maximise)",
}


class Optimum(NamedTuple):
    x: float
    y: float


@dataclass(frozen=True, kw_only=True)
class Problem:
    function: Callable[[Array], Array]
    x_axis: Interval
    y_axis: Interval
    maximize: bool
    optimum: Optimum
    start: tuple[float, ...]
    settings: Changes
    candidate_count: int = 300
    observation_noise: float = 0.0
    seed: int = 0
    amplitudes: Interval = (0.1, 5)
    candidates: Array = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "candidates", np.linspace(*self.x_axis, self.candidate_count))

    @property
    def width(self) -> float:
        return self.x_axis[1] - self.x_axis[0]

    def observe(self, x: float, number: int) -> tuple[float, float]:
        """The evaluation with this number. Its noise is the same whenever it is made again."""
        error = np.random.default_rng([self.seed, number, 1]).standard_normal()
        return x, float(self.function(np.array([x]))[0] + self.observation_noise * error)

    def first_points(self) -> tuple[tuple[float, float], ...]:
        return tuple(self.observe(x, number) for number, x in enumerate(self.start))

    def opening(self) -> Changes:
        """Every control that depends on the objective."""
        usual = {"kernel": "rbf", "acquisition": "ei", "kappa": 2.0, "xi": 0.01, "truth": True}
        extras = {"period": self.width / 2, "offset": self.x_axis[0]}
        return {**usual, **extras, **self.settings, "game": False, "points": self.first_points()}


def _known(
    objective: objectives.Objective,
    y_axis: Interval,
    start: tuple[float, ...],
    settings: Changes,
    candidate_count: int,
    amplitudes: Interval = (0.1, 5),
) -> Problem:
    return Problem(
        function=objective,
        x_axis=objective.bounds[0],
        y_axis=y_axis,
        maximize=objective.maximize,
        optimum=Optimum(objective.argopt[0], objective.optimum),
        start=start,
        settings=settings,
        candidate_count=candidate_count,
        amplitudes=amplitudes,
    )


KNOWN = {
    "forrester": _known(
        objectives.forrester,
        y_axis=(-13, 17),
        start=(0.08, 0.45, 0.92),
        settings={"lengthscale": 0.1, "amplitude": 3.0, "noise": 0.01},
        candidate_count=300,
        amplitudes=(0.1, 15),
    ),
    "plateaus": _known(
        objectives.plateaus,
        y_axis=(-2.5, 6.5),
        start=(-2.5, -2.0),
        settings={"lengthscale": 1.0, "amplitude": 1.0, "noise": 1e-4, "acquisition": "ucb"},
        candidate_count=500,
    ),
    "gramacy-lee": _known(
        objectives.gramacy_lee,
        y_axis=(-3.5, 5.5),
        start=(0.9, 1.5, 2.2),
        settings={"kernel": "matern52", "lengthscale": 0.1, "amplitude": 1.5, "noise": 0.01},
        candidate_count=400,
    ),
}


@lru_cache(maxsize=4)
def _mystery(seed: int) -> Problem:
    """A draw from the very GP that the lab then starts with."""
    lengthscale, noise = 0.08, 0.1
    grid = np.linspace(0, 1, 300)
    draw = seed + 4  # so that the first mystery's summit is far from both starting points
    values = GP(Matern(lengthscale=lengthscale, nu=2.5)).sample(grid, count=1, seed=draw)[0]
    return Problem(
        function=lambda x: np.interp(x, grid, values),
        x_axis=(0.0, 1.0),
        y_axis=(-3.5, 3.5),
        maximize=True,
        optimum=Optimum(float(grid[values.argmax()]), float(values.max())),
        start=(0.25, 0.75),
        settings={
            "kernel": "matern52",
            "lengthscale": lengthscale,
            "amplitude": 1.0,
            "noise": noise,
            "truth": False,
        },
        observation_noise=noise,
        seed=seed,
    )


def problem(state: State) -> Problem:
    """With the measurement error that the reader has added, which the model is told of."""
    spec = KNOWN.get(state["objective"]) or _mystery(state["seed"])
    if not state["error"]:
        return spec
    noise = min(float(np.hypot(spec.observation_noise, state["error"])), MAX_NOISE)
    settings = {**spec.settings, "noise": max(noise, spec.settings["noise"])}
    return replace(spec, observation_noise=noise, seed=state["seed"], settings=settings)
