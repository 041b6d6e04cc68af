"""The exercises of the further chapters."""

from __future__ import annotations

from typing import Any

import numpy as np

from gp_core import GP, Matern
from gp_explainer._figures import geometry
from gp_explainer.labs.exercises.exercise import Exercise, Figure, Function, Slip
from gp_explainer.labs.shared.common import Array

GRID, LEVEL = np.linspace(-5, 5, 101), 0.5
X, Y = np.array([-4.0, -2.2, -0.5, 1.0, 3.6]), np.array([-1.0, 1.6, 0.9, -1.2, 0.4])
COSTS, WASTES = np.array([1.0, 2.5, 4.0, 7.0]), np.array([8.0, 5.0, 3.0, 2.0])


def _belief() -> tuple[Array, Array]:
    return GP(Matern(1.5, 1.2), noise=0.05).condition(X, Y).predict(GRID)


straddle = Exercise(
    title="The straddle",
    statement=r"Score each input by how far its 95% band, $\mu \pm 1.96\,\sigma$, reaches past the "
    "level. The score is negative where the band does not hold the level.",
    heading="""\
def straddle(mean, std, level):
    # mean, std: each (m,). Return (m,) values.
""",
    body="""\
    return 1.96 * std - abs(mean - level)
""",
    hints=["Take the band's reach, less the distance from the mean to the level."],
    inputs=lambda rng: {
        "mean": np.linspace(-2, 2, 6) + rng.normal(0, 0.3, 6),
        "std": rng.uniform(0.3, 0.8, 6),
        "level": rng.uniform(0.3, 0.8),
    },
    slips=[
        Slip("abs(mean - level)", "(mean - level)", "The distance needs abs: both sides count."),
        Slip("* std", "* std**2", "You used the variance σ². The band takes σ."),
        Slip("mean - level", "mean", "The distance is from the level, and not from zero."),
    ],
    figure=Figure(
        trace=lambda f: (GRID, f(*_belief(), LEVEL)),
        level=LEVEL,
        y_axis=(-3, 3),
        context=lambda: {"points": {"x": X, "y": Y}, "posterior": geometry.band(GRID, *_belief())},
    ),
)


def _front(rng: np.random.Generator) -> dict[str, Any]:
    cost, waste = np.sort(rng.uniform(1, 8, (2, 4)))
    return {"cost": cost, "waste": waste[::-1].copy(), "worst": rng.uniform(9, 12)}


def _by_reference(hypervolume: Function) -> tuple[Array, Array]:
    worst = np.linspace(8, 12, 21)
    return worst, np.array([hypervolume(COSTS.copy(), WASTES.copy(), each) for each in worst])


hypervolume = Exercise(
    title="The hypervolume",
    statement="Find the area that a front beats, up to the reference point `(worst, worst)`. Both "
    "results are to be low.",
    heading="""\
def hypervolume(cost, waste, worst):
    # cost: (n,), rising. waste: (n,), falling.
    # Return one number.
""",
    body="""\
    widths = np.diff(np.append(cost, worst))
    return np.sum(widths * (worst - waste))
""",
    hints=[
        "Cut the area into upright strips, one for each run.",
        "A strip runs from its run's cost to the next run's, and the last one to `worst`.",
    ],
    inputs=_front,
    slips=[
        Slip("np.diff(np.append(cost, worst))", "worst - cost", "Those rectangles overlap."),
        Slip(
            "(worst - waste)", "waste", "That is the area below the front. It beats what is above."
        ),
        Slip("append(cost, worst)", "append(cost, cost[-1])", "The last run's strip is missing."),
    ],
    figure=Figure(
        trace=_by_reference,
        x_label="The reference",
        y_label="Hypervolume",
        x_axis=(8, 12),
        y_axis=(0, 130),
    ),
)


def _along_first(kernel: Function) -> tuple[Array, Array]:
    other = np.array([0.0, 0.5, 3.0])
    return GRID, np.array([kernel(np.array([x, 0.0, 0.0]), other.copy(), 1.5) for x in GRID])


additive = Exercise(
    title="An additive kernel",
    statement=r"Compare two points by the mean, over their inputs, of an RBF with $\sigma_f = 1$.",
    heading="""\
def additive(a, b, lengthscale):
    # a, b: each (d,). Return one number.
""",
    body="""\
    return np.mean(np.exp(-0.5 * ((a - b) / lengthscale) ** 2))
""",
    hints=["`np.exp` of an array gives each input's own correlation."],
    inputs=lambda rng: {
        "a": rng.normal(size=4),
        "b": rng.normal(size=4),
        "lengthscale": rng.uniform(1.3, 2.5),
    },
    slips=[
        Slip("np.mean", "np.prod", "That is the usual RBF, which multiplies the terms."),
        Slip("np.mean", "np.sum", "Divide by the number of inputs, so that k(a, a) is 1."),
        Slip("-0.5 * ", "-", "The ½ in the exponent is missing."),
    ],
    figure=Figure(
        trace=_along_first, x_label="The first input of a", y_label="k(a, b)", y_axis=(0, 1)
    ),
)

attention = Exercise(
    title="Attention as a smoother",
    statement=r"Predict at each query by the average of `y`, with weights in proportion to "
    r"$\exp(-r^2 / 2\ell^2)$, where $r$ is the distance from the query.",
    heading="""\
def smooth(queries, x, y, lengthscale):
    # queries: (m,). x, y: each (n,).
    # Return (m,) values.
""",
    body="""\
    r = queries[:, None] - x
    k = np.exp(-0.5 * (r / lengthscale) ** 2)
    return k @ y / k.sum(axis=1)
""",
    hints=["Make an (m, n) matrix of kernel values.", "The weights of each query must sum to 1."],
    inputs=lambda rng: {
        "queries": rng.uniform(-2, 2, 3),
        "x": rng.uniform(-2, 2, 5),
        "y": rng.normal(size=5),
        "lengthscale": rng.uniform(0.5, 0.8),
    },
    slips=[
        Slip(" / k.sum(axis=1)", "", "The weights do not sum to 1. Divide by their sum."),
        Slip("k.sum(axis=1)", "k.sum()", "Each query needs its own sum: give axis=1."),
        Slip("-0.5 * ", "-", "The ½ in the exponent is missing."),
    ],
    figure=Figure(
        trace=lambda f: (GRID, f(GRID.copy(), X.copy(), Y.copy(), 0.7)),
        y_axis=(-3, 3),
        context=lambda: {"points": {"x": X, "y": Y}},
    ),
)
