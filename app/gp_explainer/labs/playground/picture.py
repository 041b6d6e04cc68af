"""What the reader's functions give: the curves, the next step, or what is wrong with them."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby
from typing import Any

import numpy as np

from gp_core import GP, Optimizer
from gp_core.validity import negative_direction
from gp_explainer._engine import programs
from gp_explainer._engine.controls import Interval
from gp_explainer._engine.model import Columns
from gp_explainer._engine.programs import Mistake, Problem, Program
from gp_explainer._figures import geometry
from gp_explainer.labs.playground.functions import Functions, Slider, sliders
from gp_explainer.labs.shared import common, fitting
from gp_explainer.labs.shared.common import Array, Rows

X_AXIS, Y_AXIS = (-5.0, 5.0), (-3.0, 3.0)
GRID = np.linspace(*X_AXIS, 201)
SAMPLES, MAX_POINTS = 4, 100
MAX_NOISE = 1.0
NOISE_LIMITS = (fitting.MIN_NOISE, MAX_NOISE)
"""The range in which a fit searches. The slider also goes down to zero."""
NOTHING = np.empty(0)

Arguments = tuple[tuple[str, float], ...]


def _empty_sources() -> dict[str, Columns]:
    curves = ("truth", "score", "weights", "next")
    return {
        "posterior": geometry.band(NOTHING, NOTHING, NOTHING),
        "samples": common.curves(GRID, np.empty((0, len(GRID)))),
        **{name: {"x": NOTHING, "y": NOTHING} for name in curves},
    }


@dataclass
class Picture:
    """Filled in step by step, so that a failure keeps what came before it."""

    sources: dict[str, Columns] = field(default_factory=_empty_sources)
    readouts: dict[str, float | None] = field(
        default_factory=lambda: dict.fromkeys(
            ("log_marginal_likelihood", "next_x", "negative_eigenvalue")
        )
    )
    sliders: list[Slider] = field(default_factory=list)
    y_axis: Interval = Y_AXIS
    is_off_objective: bool = False
    """Some observation is not the objective's value."""
    printed: str = ""
    problem: Problem | None = None


def _check_kernel(picture: Picture, gp: GP) -> None:
    try:
        negative = negative_direction(gp.kernel, GRID)
    except ValueError as error:
        if "must be symmetric" not in str(error):
            raise
        raise Mistake("This is no kernel: kernel(a, b) must equal kernel(b, a).") from None
    if negative:
        picture.readouts["negative_eigenvalue"] = negative.eigenvalue
        scale = 0.8 * min(map(abs, Y_AXIS)) / np.abs(negative.weights).max()
        picture.sources["weights"] = {"x": GRID, "y": scale * negative.weights}
        value = f"{negative.eigenvalue:.3g}".replace("-", "−")
        raise Mistake(
            f"This is no kernel, for it is not positive semi-definite. On {len(GRID)} inputs, its "
            f"matrix has the negative eigenvalue {value}. A sum of f's values, weighted as the "
            "plot shows, would have that as its variance."
        )


def _axis_for(values: Array) -> Interval:
    """The usual axis if they fit it, and otherwise one that is round and wide enough."""
    low, high = values.min(initial=0), values.max(initial=0)
    return (
        Y_AXIS[0] if low >= Y_AXIS[0] else -geometry.ceiling(-1.1 * low),
        Y_AXIS[1] if high <= Y_AXIS[1] else geometry.ceiling(1.1 * high),
    )


def _add_search(picture: Picture, functions: Functions, gp: GP, x: Array, y: Array) -> None:
    own = functions.bound("acquisition")
    # The loop as the course teaches it: it has no starting design, and may repeat a point.
    rules: dict[str, Any] = {"initial": 0, "incumbent": "observed", "repeats": MAX_POINTS}
    optimizer = Optimizer([X_AXIS], candidates=GRID, gp=gp, acquisition=own or "ei", **rules)
    optimizer.tell(x, y)
    score = optimizer.score(GRID)
    if own is None:
        score = np.exp(score)  # the optimiser works with the logarithm of EI
    picture.sources["score"] = {"x": GRID, "y": score}
    next_x = float(optimizer.ask()[0, 0])
    picture.sources["next"] = {"x": [next_x], "y": [np.interp(next_x, GRID, score)]}
    picture.readouts["next_x"] = next_x


def _fill(
    picture: Picture, functions: Functions, points: Rows, noise: float, mode: str, seed: int
) -> None:
    x, y = common.split(points)
    picture.y_axis = _axis_for(y)
    picture.sliders = sliders(functions.program)
    if objective := functions.bound("objective"):
        truth = objective(GRID)
        picture.sources["truth"] = {"x": GRID, "y": truth}
        picture.y_axis = _axis_for(np.append(y, truth))
        misses = np.abs(objective(x) - y) if len(x) else NOTHING
        picture.is_off_objective = bool((misses > 1e-3 + 3 * noise).any())

    gp = functions.gp(noise)
    _check_kernel(picture, gp)
    posterior = gp.condition(x, y)
    shown = posterior if mode == "posterior" else gp
    picture.sources["samples"] = common.curves(GRID, shown.sample(GRID, SAMPLES, seed))
    picture.sources["posterior"] = geometry.band(GRID, *shown.predict(GRID))
    picture.readouts["log_marginal_likelihood"] = posterior.log_marginal_likelihood
    if is_search(functions.program):
        _add_search(picture, functions, gp, x, y)


def is_search(program: Program) -> bool:
    return "objective" in program.names or "acquisition" in program.names


def _without_repeats(printed: str) -> str:
    """One picture calls each function many times."""
    if len(printed) > programs.MAX_PRINTED:
        return printed  # the counts would be too low
    runs = [(line, len(list(same))) for line, same in groupby(printed.splitlines())]
    return "".join(f"{line}\n" if n == 1 else f"{line}  ({n} times)\n" for line, n in runs)


@lru_cache(maxsize=4)
def draw(
    program: Program, arguments: Arguments, points: Rows, noise: float, mode: str, seed: int
) -> Picture:
    """It is kept, so that typing does not call the reader's functions again."""
    picture = Picture(printed=program.report.printed, problem=program.report.problem)
    if not picture.problem:
        with programs.watched() as report:
            _fill(picture, Functions(program, dict(arguments)), points, noise, mode, seed)
        picture.printed += _without_repeats(report.printed)
        picture.problem = report.problem
    return picture
