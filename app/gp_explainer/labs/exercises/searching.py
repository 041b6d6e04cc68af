"""The exercises on Bayesian optimisation. All of them minimise."""

from __future__ import annotations

from typing import Any

import numpy as np

from gp_core import GP, Matern
from gp_explainer._figures import geometry
from gp_explainer.labs.exercises.exercise import Exercise, Figure, Function, Slip
from gp_explainer.labs.shared.common import Array

GRID = np.linspace(-5, 5, 101)
MODEL = GP(Matern(1.3, 1.5), noise=0.05)
STEPS = 6


def objective(x: Any) -> Any:
    return np.sin(1.5 * x) + 0.06 * (x - 1) ** 2 - 0.4


X = np.array([-4.0, -1.8, 0.4, 4.2])
Y = objective(X)


def _belief() -> tuple[Array, Array]:
    return MODEL.condition(X, Y).predict(GRID)


def _model() -> dict[str, Any]:
    return {"points": {"x": X, "y": Y}, "posterior": geometry.band(GRID, *_belief())}


def _moments(rng: np.random.Generator) -> dict[str, Any]:
    return {"mean": rng.normal(size=6), "std": rng.uniform(0.3, 0.8, 6)}


bound = Exercise(
    title="A confidence bound",
    statement="Give each input the value that an optimist would hope for when minimising: "
    r"$\kappa$ standard deviations from the mean.",
    heading="""\
def confidence_bound(mean, std, kappa):
    # mean, std: each (m,). Return (m,) values.
""",
    body="""\
    return mean - kappa * std
""",
    hints=["Low is good, so the hopeful side of the band is the lower one."],
    inputs=lambda rng: {**_moments(rng), "kappa": rng.uniform(1.5, 3)},
    slips=[
        Slip("mean -", "mean +", "The sign is wrong: this is the upper bound, for maximising."),
        Slip("* std", "* std**2", "You used the variance σ². The bound takes σ."),
        Slip("kappa * ", "", "κ is missing. It says how many standard deviations to go."),
    ],
    figure=Figure(trace=lambda f: (GRID, f(*_belief(), 1.5)), y_axis=(-4, 4), context=_model),
)

improvement = Exercise(
    title="Expected improvement",
    statement=r"With no margin, the gain is $g = y_\text{best} - \mu$. With $z = g / \sigma$, "
    "compute "
    r"$\mathrm{EI} = g\,\Phi(z) + \sigma\,\varphi(z)$. You have $\Phi$ as `cdf` and $\varphi$ as "
    "`pdf`.",
    heading="""\
def expected_improvement(mean, std, best):
    # mean, std: each (m,). best: the lowest y.
    # Return (m,) values.
""",
    body="""\
    gain = best - mean
    z = gain / std
    return gain * cdf(z) + std * pdf(z)
""",
    hints=[
        "The search minimises, so the gain is positive where the mean is below `best`.",
        "`cdf(z)` and `pdf(z)` take whole arrays.",
    ],
    inputs=lambda rng: {**_moments(rng), "best": rng.uniform(-0.8, -0.2)},
    slips=[
        Slip("best - mean", "mean - best", "The gain has the wrong sign: this is for maximising."),
        Slip("gain / std", "gain / std**2", "You divided by the variance σ². z takes σ."),
        Slip("std * pdf", "std**2 * pdf", "The second term takes σ, not σ²."),
        Slip(" + std * pdf(z)", "", "The second term is missing. It is what rewards uncertainty."),
        Slip("cdf(z) + std * pdf(z)", "pdf(z) + std * cdf(z)", "Φ and φ have changed places."),
        Slip("gain * cdf(z) + std * pdf(z)", "cdf(z)", "This is the probability of improvement."),
    ],
    figure=Figure(
        trace=lambda f: (GRID, f(*_belief(), float(Y.min()))),
        y_label="Expected improvement",
        y_axis=(-0.1, 0.8),
        context=lambda: {"points": {"x": X, "y": 0 * X}},
    ),
)


def predict(xs: Array, ys: Array, grid: Array) -> tuple[Array, Array]:
    return MODEL.condition(xs, ys).predict(grid)


def _step_inputs(rng: np.random.Generator) -> dict[str, Any]:
    xs = np.linspace(-4.5, 4, 6) + rng.uniform(0, 0.9, 6)
    grid = np.sort(rng.uniform(-5, 5, 60))
    return {"xs": xs, "ys": objective(xs), "grid": grid, "predict": predict, "f": objective}


def _search(step: Function) -> tuple[Array, Array]:
    xs, ys = X.copy(), Y.copy()
    for _ in range(STEPS):
        x, y = step(xs.copy(), ys.copy(), GRID.copy(), predict, objective)
        xs, ys = np.append(xs, x), np.append(ys, y)
    return xs[len(X) :], ys[len(X) :]


step = Exercise(
    title="One step of the loop",
    statement=r"Ask the model about the grid, choose the input where $\mu - 2\sigma$ is lowest, "
    f"and evaluate `f` there. The plot takes {STEPS} of your steps.",
    heading="""\
def step(xs, ys, grid, predict, f):
    # predict(xs, ys, grid) gives mean and std.
    # Return the new x and its y.
""",
    body="""\
    mean, std = predict(xs, ys, grid)
    i = np.argmin(mean - 2 * std)
    return grid[i], f(grid[i])
""",
    hints=[
        "`np.argmin` gives the index `i` of the lowest value, and `grid[i]` is the input there.",
        "`return x, y` gives two values. Only `f` knows the true `y`.",
    ],
    inputs=_step_inputs,
    slips=[
        Slip("argmin", "argmax", "You chose the highest bound. The search wants the lowest."),
        Slip("mean - 2", "mean + 2", "The sign is wrong: that is a pessimist, who never explores."),
        Slip(" - 2 * std", "", "The uncertainty is missing, so this only exploits."),
        Slip("2 * std", "2 * std**2", "You used the variance σ². The bound takes σ."),
        Slip("f(grid[i])", "mean[i]", "That y is the model's guess. Evaluate f."),
        Slip("grid[i], f(grid[i])", "i, f(i)", "argmin gives an index i. The input is grid[i]."),
    ],
    figure=Figure(
        trace=_search,
        dots=True,
        y_axis=(-2, 3),
        context=lambda: {"points": {"x": X, "y": Y}, "truth": {"x": GRID, "y": objective(GRID)}},
    ),
)

COARSE = np.linspace(-5, 5, 41)


def _thompson_inputs(rng: np.random.Generator, grid: Array = COARSE) -> dict[str, Any]:
    xs = rng.uniform(-5, 5, 5)
    posterior = MODEL.condition(xs, objective(xs))
    covariance = posterior.covariance(grid) + 1e-3 * np.eye(len(grid))
    z = rng.normal(size=len(grid))
    return {"grid": grid, "mean": posterior.predict(grid)[0], "covariance": covariance, "z": z}


def _votes(thompson: Function) -> tuple[Array, Array]:
    posterior = MODEL.condition(X, Y)
    mean, _ = posterior.predict(COARSE)
    covariance = posterior.covariance(COARSE) + 1e-3 * np.eye(len(COARSE))
    normals = np.random.default_rng(0).normal(size=(600, len(COARSE)))
    chosen = [thompson(COARSE.copy(), mean.copy(), covariance.copy(), z) for z in normals]
    counts, edges = np.histogram(chosen, np.linspace(-5.125, 5.375, 22))
    return (edges[:-1] + edges[1:]) / 2 - 0.125, counts / len(normals)


thompson = Exercise(
    title="Thompson sampling",
    statement="Draw one function from the posterior, with the Cholesky factor of its covariance, "
    "and choose the input where that function is lowest.",
    heading="""\
def thompson(grid, mean, covariance, z):
    # grid, mean: each (m,). covariance: (m, m).
    # z: (m,) standard normals. Return one input.
""",
    body="""\
    L = np.linalg.cholesky(covariance)
    sample = mean + L @ z
    return grid[np.argmin(sample)]
""",
    hints=[
        "A draw is $\\mu + Lz$, where `np.linalg.cholesky` gives $L$.",
        "`np.argmin` gives an index `i`. The input there is `grid[i]`.",
    ],
    inputs=_thompson_inputs,
    short_inputs=lambda rng: _thompson_inputs(rng, COARSE[::6]),
    slips=[
        Slip(
            "argmin", "argmax", "You chose the draw's highest point. The search wants its lowest."
        ),
        Slip("mean + ", "", "The mean is missing, so the draw ignores the observed values."),
        Slip(" + L @ z", "", "This is the mean's lowest point. No function was drawn."),
        Slip("L @ z", "covariance @ z", "You used the covariance where its root L is needed."),
        Slip(
            "L @ z",
            "np.sqrt(np.diag(covariance)) * z",
            "Each input was drawn by itself. A function's values must be drawn together.",
        ),
        Slip("grid[np.argmin(sample)]", "np.argmin(sample)", "That is an index i. Return grid[i]."),
        Slip(
            "grid[np.argmin(sample)]", "np.min(sample)", "That is the lowest value, not its input."
        ),
    ],
    figure=Figure(
        trace=_votes,
        y_label="Share of 600 draws",
        y_axis=(-0.02, 0.4),
        context=lambda: {"points": {"x": X, "y": 0 * X}},
    ),
)
