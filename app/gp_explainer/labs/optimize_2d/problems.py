"""The functions of two inputs that the lab minimises, each with a model that suits it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gp_core import latin_hypercube, objectives
from gp_explainer._engine.controls import Changes, Interval, State
from gp_explainer.labs.shared.common import Array, Rows


@dataclass(frozen=True, kw_only=True)
class Problem2D:
    label: str
    function: Callable[[Array], Array]
    bounds: tuple[Interval, Interval]
    optimum: float
    minima: Rows
    """Where the optimum is reached. Of a whole line of such places, a few."""
    lengthscales: tuple[float, float]
    amplitude: float
    initial: int = 8

    def width(self, dimension: int) -> float:
        low, high = self.bounds[dimension]
        return high - low

    def observe(self, inputs: Array) -> Rows:
        """Rows of x₁, x₂ and y."""
        return tuple(map(tuple, np.column_stack([inputs, self.function(inputs)]).tolist()))

    def design(self, count: int, seed: int) -> Rows:
        return self.observe(latin_hypercube(self.bounds, count, seed).round(3))

    def settings(self) -> Changes:
        first, second = self.lengthscales
        return {"lengthscale1": first, "lengthscale2": second, "amplitude": self.amplitude}


_CAMEL_X, _CAMEL_Y = objectives.six_hump_camel.argopt

PROBLEMS = {
    "branin": Problem2D(
        label="Branin",
        function=objectives.branin,
        bounds=((-5.0, 10.0), (0.0, 15.0)),
        optimum=objectives.branin.optimum,
        minima=((-np.pi, 12.275), (np.pi, 2.275), (3 * np.pi, 2.475)),
        lengthscales=(8.0, 15.0),
        amplitude=100.0,
    ),
    "camel": Problem2D(
        label="Six-hump camel",
        function=objectives.six_hump_camel,
        bounds=((-2.0, 2.0), (-1.0, 1.0)),  # all six valleys, without the steep walls beyond
        optimum=objectives.six_hump_camel.optimum,
        minima=((_CAMEL_X, _CAMEL_Y), (-_CAMEL_X, -_CAMEL_Y)),
        lengthscales=(1.0, 1.0),
        amplitude=2.0,
    ),
    "irrelevant": Problem2D(
        label="One irrelevant input",
        function=lambda inputs: objectives.forrester(inputs[:, 0]),
        bounds=((0.0, 1.0), (0.0, 1.0)),
        optimum=objectives.forrester.optimum,
        minima=tuple((objectives.forrester.argopt[0], x) for x in (0.1, 0.3, 0.5, 0.7, 0.9)),
        lengthscales=(0.2, 0.2),
        amplitude=6.0,
        initial=12,  # enough for a fit to tell the inputs apart
    ),
}


def problem(state: State) -> Problem2D:
    return PROBLEMS[state["objective"]]
