"""The same number of runs in more and more inputs, and four ways to model them."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gp_core import GP, RBF, Kernel, Posterior
from gp_core.checks import Array
from gp_core.diagnostics import partial_dependence
from gp_core.embedding import RandomEmbedding
from gp_core.kernels import Additive
from gp_explainer import (
    Axis,
    Button,
    Choice,
    Page,
    Plot,
    Readout,
    Slider,
    State,
    figure,
    part,
    row,
)

MOST, ROWS, TESTS, SHEET, NOISE = 50, 80, 60, 3, 0.2
MODELS = {
    "fixed": "Fixed ℓ",
    "growing": "ℓ grows with d",
    "additive": "Additive",
    "sheet": "Embedding",
}
POINTS = np.random.default_rng(0).uniform(-1, 1, (ROWS + TESTS, MOST))
ALL_OVER_SHEET = np.random.default_rng(1).uniform(-1, 1, (500, SHEET))
OPTIMUM = np.resize([0.5, -0.4, 0.3, -0.6, 0.45, -0.35, 0.55], MOST)
ALONG, AVERAGED = np.linspace(-1, 1, 11), 4


def truth(function: str, x: Array) -> Array:
    """Its least value in the box is 0."""
    away = x - OPTIMUM[: x.shape[1]]
    if function == "few":
        return np.asarray(np.sum(away[:, :2] ** 2, axis=1) + 0.8 * away[:, 0] * away[:, 1])
    if function == "sum":
        weights = 1 / np.arange(1, x.shape[1] + 1)
        return np.asarray((1 - np.cos(3 * away)) @ weights / weights.sum())
    return np.asarray(1 + x[:, 0] * x[:, 1])


def lengthscale(model: str, inputs: int) -> float:
    """The fixed one is what suits two inputs."""
    return float(0.5 * np.sqrt(2 if model == "fixed" else inputs))


class Problem(NamedTuple):
    """What the model sees: the box's inputs, or for an embedding those of its sheet."""

    x: Array
    f: Callable[[Array], Array]
    reach: float
    """The least value that any run of that kind could have."""


def seen_inputs(s: State) -> int:
    return SHEET if s.model == "sheet" else int(s.inputs)


def problem_of(s: State) -> Problem:
    if s.model != "sheet":
        return Problem(POINTS[:, : s.inputs], lambda x: truth(s.function, x), 0.0)
    sheet = RandomEmbedding(MOST, SHEET, s.seed)

    def f(z: Array) -> Array:
        return truth(s.function, sheet.lift(z)[:, : s.inputs])

    return Problem(POINTS[:, :SHEET], f, float(f(ALL_OVER_SHEET).min()))


def posterior_of(model: str, x: Array, y: Array) -> Posterior:
    spread, inputs = float(y.std()), x.shape[1]
    kernel: Kernel = RBF(lengthscale(model, inputs), spread)
    if model == "additive":
        kernel = Additive(0.5, spread)
    return GP(kernel, NOISE * spread, float(y.mean())).condition(x, y)


def mean_of(posterior: Posterior, x: Array) -> Array:
    """Without the band, which would take longer."""
    gp = posterior.gp
    return np.asarray(gp.mean_at(x) + gp.kernel(x, posterior.x) @ posterior.alpha)


@lru_cache(maxsize=2)
def distances(inputs: int) -> Array:
    x = POINTS[:ROWS, :inputs]
    squares = np.sum(x**2, axis=1)
    return np.asarray(np.sqrt((squares[:, None] + squares - 2 * x @ x.T)[np.triu_indices(ROWS, 1)]))


def distance_plot(inputs: int) -> Plot:
    apart, r = distances(inputs), np.linspace(0, 8, 81)
    plot = Plot(
        Axis("Distance between two runs", (0, 8)),
        Axis("Correlation", (0, 1.05), ticks=3),
        name="distances",
        height=220,
        about="How far apart the runs are, and the kernel's correlation at each distance.",
        summary=f"The runs are from {apart.min():.1f} to {apart.max():.1f} apart.",
    )
    counts, edges = np.histogram(apart, r[::2])
    plot.bars(edges, counts / counts.max(), name="pairs", colour="truth", key="Pairs of runs")
    for model, colour in (("growing", "mean"), ("fixed", "other")):
        k = RBF(lengthscale(model, inputs))([0.0], r)[0]
        dash = "dashed" if model == "fixed" else "solid"
        plot.line(r, k, name=f"correlation.{model}", colour=colour, dash=dash, key=MODELS[model])
    return plot


def dependence_plot(s: State, problem: Problem, posterior: Posterior) -> Plot:
    # New runs with their mirror images, so that even a few are spread evenly.
    some = problem.x[ROWS : ROWS + AVERAGED]
    x, number = np.vstack([some, -some]), s.input
    ours = partial_dependence(lambda x: mean_of(posterior, x), x, number - 1, ALONG)
    true = partial_dependence(problem.f, x, number - 1, ALONG)
    plot = Plot(
        Axis(f"{'Direction' if s.model == 'sheet' else 'Input'} {number}", (-1, 1), ticks=4),
        Axis("Average f", (-0.1, 3), ticks=3),
        name="effect",
        height=220,
        about="The partial dependence of the model, and of the true function, on one input.",
        summary=f"The model varies by {np.ptp(ours):.2f}, and the truth by {np.ptp(true):.2f}.",
    )
    plot.line(ALONG, true, name="truth", colour="truth", width=1.5, dash="dashed", key="Truth")
    plot.line(ALONG, ours, name="dependence", colour="mean", width=2.5, key="The model")
    is_sheet = s.model == "sheet"
    plot.rule(y=problem.reach, name="reach", colour="best", key="Lowest f in reach", when=is_sheet)
    plot.overflow(ALONG, true, ours)
    return plot


@figure(
    inputs=Slider(2, (2, MOST), whole=True, symbol="d", help="How many inputs each run has."),
    function=Choice(
        {"few": "Two inputs matter", "sum": "A sum of curves", "product": "A product of two"},
        help="The true function.",
    ),
    model=Choice(
        MODELS, help="The kernel, or a random sheet of three directions to put the runs on."
    ),
    input=Slider(
        1,
        lambda s: (1, min(5, seen_inputs(s))),
        whole=True,
        label="Input shown",
        help="Whose dependence to draw.",
    ),
    seed=Slider(0, (0, 999), whole=True, help="Fixes the embedding's directions."),
    resample=Button(
        lambda s: {"seed": (s.seed + 1) % 1000},
        label="New sheet",
        help="Draw other directions for the embedding.",
        enabled=lambda s: s.model == "sheet",
    ),
)
def many_inputs(s: State) -> Page:
    """Many inputs

    Go from 2 inputs to 50 with only 80 runs, and see which models still learn something.
    """
    problem, apart = problem_of(s), distances(seen_inputs(s))
    x, y = problem.x, problem.f(problem.x)
    posterior = posterior_of(s.model, x[:ROWS], y[:ROWS])
    explained = 1 - np.mean((mean_of(posterior, x[ROWS:]) - y[ROWS:]) ** 2) / y[ROWS:].var()
    numbers = row(
        part(
            "ratio", Readout("Farthest ÷ nearest", "{ratio:.1f}", ratio=apart.max() / apart.min())
        ),
        part("score", Readout("New runs explained", "{explained:.0f}%", explained=100 * explained)),
        part("reach", Readout("Lowest f in reach", "{reach:.2f}", reach=problem.reach)),
    )
    return Page(
        distance_plot(seen_inputs(s)),
        dependence_plot(s, problem, posterior),
        details=numbers,
        hint="Add inputs until the model goes flat. Then try the other models.",
        controls="inputs function model input",
        cover="distances",
    )


@many_inputs.script
def script(s: State) -> str:
    problem = problem_of(s)
    y = problem.f(problem.x)
    return f"""\
import numpy as np

from gp_core import GP, RBF
from gp_core.kernels import Additive

x = np.random.default_rng(0).uniform(-1, 1, {POINTS.shape})[:, :{problem.x.shape[1]}]
y = np.array({y.tolist()})
gp = {posterior_of(s.model, problem.x[:ROWS], y[:ROWS]).gp!r}
mean, _ = gp.condition(x[:{ROWS}], y[:{ROWS}]).predict(x[{ROWS}:])
print("explained =", 100 * (1 - np.mean((mean - y[{ROWS}:]) ** 2) / y[{ROWS}:].var()))
"""
