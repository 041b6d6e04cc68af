"""A network that warps the inputs of a Gaussian process, at each stage of its training.

Three models learn side by side: a deep kernel, an RBF kernel and an ensemble of networks.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gp_core import GP, Posterior
from gp_core.diagnostics import log_density
from gp_core.kernels import Deep
from gp_core.networks import Ensemble
from gp_core.training import train_steps
from gp_explainer import Axis, Button, Choice, Page, Plot, Readout, Slider, State, figure, part, row
from gp_explainer._figures import geometry
from gp_explainer.labs.shared import common, drawing, replay, scripting
from gp_explainer.labs.shared.common import Array

X_AXIS, Y_AXIS, DENSITY_AXIS = (-1.0, 1.0), (-2.2, 2.2), (-2.5, 1.2)
INPUT = Axis("Input x", X_AXIS, ticks=4)
RIVALS = {"rbf": "RBF", "ensemble": "Ensemble"}
GRID = np.linspace(*X_AXIS, 201)
STEPS, STRIDE = 200, 5
"""The models are recorded after every `STRIDE` steps."""
ENSEMBLE_STEPS = 3
"""For each step of the kernels. A network's step is cheaper, and it needs more of them."""
NOISE, HELD_OUT = 0.1, 400
PLAIN = GP(Deep((1, 1), weights=(3, 0)), noise=0.3)
"""With no hidden layer, g(x) = wx + b. That is an RBF kernel whose length scale is 1/|w|."""


class Problem(NamedTuple):
    function: str
    observations: int
    seed: int


class Stage(NamedTuple):
    """The dictionaries have an entry for each model."""

    bands: dict[str, dict[str, Array]]
    densities: dict[str, float]
    """The mean log density of the held-out points."""
    evidences: dict[str, float]
    warps: dict[str, Array]
    """g(x) on the grid, centred. These two are for the kernels alone."""


def truth(function: str, x: Array) -> Array:
    return np.where(x > 0.2, 1.0, -1.0) if function == "step" else np.sin(5 * x)


def observe(problem: Problem) -> tuple[Array, Array]:
    """A larger count adds observations, and keeps those there were."""
    x = np.random.default_rng([problem.seed, 0]).uniform(*X_AXIS, problem.observations)
    noise = np.random.default_rng([problem.seed, 1]).normal(0, NOISE, len(x))
    return x, truth(problem.function, x) + noise


@lru_cache(maxsize=2)
def held_out(function: str) -> tuple[Array, Array]:
    x = common.cells(X_AXIS, HELD_OUT)
    return x, truth(function, x) + np.random.default_rng(7).normal(0, NOISE, HELD_OUT)


def deep_prior(seed: int) -> GP:
    return GP(Deep((1, 8, 1), seed=seed), noise=0.3)


def stage_of(problem: Problem, deep: Posterior, plain: Posterior, ensemble: Ensemble) -> Stage:
    stage, test = Stage({}, {}, {}, {}), held_out(problem.function)
    for name, model in ("deep", deep), ("rbf", plain):
        assert isinstance(model.gp.kernel, Deep)
        warp = model.gp.kernel.features(GRID)[:, 0]
        # The kernel sees only distances, so neither a shift nor a flip of g changes it.
        stage.warps[name] = (warp - (warp.min() + warp.max()) / 2) * np.sign(warp[-1] - warp[0])
        stage.bands[name] = geometry.band(GRID, *model.predict(GRID))
        stage.densities[name] = float(log_density(model, *test).mean())
        stage.evidences[name] = model.log_marginal_likelihood
    stage.bands["ensemble"] = geometry.band(GRID, *ensemble.predict(GRID))
    stage.densities["ensemble"] = float(ensemble.log_density(*test).mean())
    return stage


@lru_cache(maxsize=1)
def untrained(problem: Problem) -> Stage:
    x, y = observe(problem)
    deep, plain = deep_prior(problem.seed).condition(x, y), PLAIN.condition(x, y)
    return stage_of(problem, deep, plain, Ensemble(x, y, seed=problem.seed))


def train(problem: Problem) -> Iterator[Stage]:
    x, y = observe(problem)
    ensemble = Ensemble(x, y, seed=problem.seed)
    kernels = (train_steps(gp, x, y, STEPS) for gp in (deep_prior(problem.seed), PLAIN))
    for step, (deep, plain) in enumerate(zip(*kernels, strict=True), start=1):
        ensemble.train(ENSEMBLE_STEPS)
        if step % STRIDE == 0:
            yield stage_of(problem, deep, plain, ensemble)


def problem_of(s: State) -> Problem:
    return Problem(s.function, s.observations, s.seed)


TRAINING = replay.Replay("steps", STEPS, STRIDE, problem_of, train)


def main_plot(s: State, now: Stage, steps: int) -> Plot:
    band, rival = now.bands["deep"], now.bands[s.rival]
    plot = Plot(
        INPUT,
        Axis("Output f(x)", Y_AXIS, ticks=4),
        about="The observations, and the predictions of the deep kernel and of its rival.",
        summary=f"The deep kernel after {steps} steps. {geometry.describe_band(band)}",
        height=280,
        hover=drawing.POSTERIOR_HOVER,
    )
    plot.line(
        GRID, band["mean"], name="posterior.mean", colour="mean", width=2.5, key="Deep kernel"
    )
    key = RIVALS[s.rival]
    plot.line(GRID, rival["mean"], name="rival.mean", colour="other", dash="dashed", key=key)
    drawing.rival_band(plot, rival, "rival")
    plot.band(GRID, band["lower"], band["upper"], name="posterior", key="95% bands")
    true = truth(s.function, GRID)
    plot.line(GRID, true, name="truth", colour="truth", width=1.2, dash="dashed", key="Truth")
    plot.overflow(GRID, band["lower"], band["upper"], rival["lower"], rival["upper"])
    plot.dots(*observe(problem_of(s)), name="points", size=7)
    return plot


def warp_plot(now: Stage) -> Plot:
    network, even = now.warps["deep"], now.warps["rbf"]
    reach = geometry.ceiling(max(5, np.abs(network).max(), np.abs(even).max()))
    steepest = GRID[np.abs(np.diff(network)).argmax()]
    plot = Plot(
        INPUT,
        Axis("Warped g(x)", (-reach, reach), ticks=3),
        name="warp",
        about="What the network makes of each input, beside an RBF kernel's even scaling.",
        summary=f"The network stretches the inputs most near x = {steepest:.2f}.",
        height=170,
    )
    plot.line(GRID, network, name="warps.deep", colour="mean", width=2.5, key="The network")
    plot.line(GRID, even, name="warps.rbf", colour="other", dash="dashed", key="RBF: x/ℓ")
    return plot


def scores_plot(s: State, stages: tuple[Stage, ...]) -> Plot:
    steps = STRIDE * np.arange(len(stages))
    own = np.array([each.densities["deep"] for each in stages])
    rival = np.array([each.densities[s.rival] for each in stages])
    plot = Plot(
        Axis("Training steps", (0, STEPS), ticks=4),
        Axis("Held-out score", DENSITY_AXIS, ticks=3),
        name="scores",
        about="How probable each model finds the held-out points, as it trains. Higher is better.",
        summary=f"The held-out log density is {own[-1]:.2f} for the deep kernel, and "
        f"{rival[-1]:.2f} for its rival.",
        height=170,
    )
    plot.line(steps, own, name="scores.deep", colour="mean", width=2.5, key="Deep kernel")
    plot.line(steps, rival, name="scores.rival", colour="other", dash="dashed", key=RIVALS[s.rival])
    plot.dots(steps[-1], own[-1], name="latest.deep", colour="mean", size=9)
    plot.dots(steps[-1], rival[-1], name="latest.rival", colour="other", symbol="square", size=8)
    below = steps[(np.minimum(own, rival) < DENSITY_AXIS[0]) & (steps % 10 == 0)]
    arrowheads = {
        "x": below.clip(4, STEPS - 4),  # or the frame would cut it in half
        "y": np.full(len(below), DENSITY_AXIS[0] + 0.12),
        "angle": np.full(len(below), np.pi),
    }
    plot.arrowheads(arrowheads, "below")
    return plot


def afresh(s: object) -> dict[str, int]:
    return {"steps": 0}


@figure(
    function=Choice(
        {"step": "A step", "wave": "A wave"},
        label="True function",
        help="The function that the points are taken from.",
        loads=afresh,
    ),
    observations=Slider(
        40, (8, 60), whole=True, symbol="n", help="How many observations there are.", loads=afresh
    ),
    seed=common.seed("Fixes the observations and the networks' first weights.", afresh, default=1),
    rival=Choice(
        RIVALS, help="A plain RBF kernel, or five networks whose disagreement makes the band."
    ),
    steps=Slider(
        0,
        (0, STEPS),
        step=STRIDE,
        whole=True,
        label="Training steps",
        help="How far the training has gone. It is shown at every fifth step.",
        enabled=TRAINING.has_begun,
    ),
    train=Button(TRAINING.run, help="Train the deep kernel and both of its rivals."),
    resample=common.resample("New data", "Draw other observations, and other first weights."),
    stages=replay.STAGES,
    catch_up=TRAINING.catch_up("train"),
)
def deep(s: State) -> Page:
    """A deep kernel

    Train a small network to stretch the inputs, so that a smooth kernel can fit a step.
    """
    stages = (untrained(problem_of(s)), *TRAINING.stages(s))
    now, steps = stages[-1], STRIDE * (len(stages) - 1)
    numbers = part(
        "numbers",
        Readout("Held-out score: deep", "{deep:.2f}", deep=now.densities["deep"]),
        Readout("RBF", "{rbf:.2f}", rbf=now.densities["rbf"]),
        Readout("Ensemble", "{ensemble:.2f}", ensemble=now.densities["ensemble"]),
    )
    hint = "Press Train, and watch the network stretch the inputs."
    if s.steps == STEPS:
        hint = "Move the slider of steps to replay the training."
    return Page(
        main_plot(s, now, steps),
        row(warp_plot(now), scores_plot(s, stages)),
        details=[numbers],
        hint=hint,
        values={
            "steps": steps,
            **{f"{name}_evidence": value for name, value in now.evidences.items()},
            "posterior.std": now.bands["deep"]["std"],
            "rival.std": now.bands[s.rival]["std"],
        },
        controls={"Data": "function observations", "Models": "rival steps"},
        primary="train",
        brief="steps train",
        brief_hides="scores main.axis",
    )


@deep.script
def script(s: State) -> str:
    problem, steps = problem_of(s), STRIDE * len(TRAINING.stages(s))
    x, y = observe(problem)
    return scripting.program(
        "from gp_core.kernels import Deep",
        "from gp_core.training import train_steps",
        "",
        scripting.array("x", x),
        scripting.array("y", y),
        f"gp = GP(Deep((1, 8, 1), seed={problem.seed}), noise=0.3)",
        f"posteriors = [gp.condition(x, y), *train_steps(gp, x, y, steps={STEPS})]",
        scripting.show(deep_evidence=f"posteriors[{steps}].log_marginal_likelihood"),
    )
