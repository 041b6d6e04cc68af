"""A Gaussian process in one dimension, conditioned on points that the reader places."""

from __future__ import annotations

import time
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gp_core import GP, Posterior
from gp_explainer._engine.controls import Interval, Number, State, Toggle
from gp_explainer._engine.model import Action, BackgroundTask, Frame, Model, Task, TaskUpdate
from gp_explainer.labs.regression import axes
from gp_explainer.labs.shared import common, fitting, kernel_menu, scripting
from gp_explainer.labs.shared.common import Array, Rows

MAX_SAMPLES = 10
RADIANS_A_SECOND = 0.9
GRID_SIZE = 201
MAX_POINTS_IN_GRID = 40
"""Up to this many points join the grid, so that even a jagged curve passes right through them."""


class Curves(NamedTuple):
    posterior: Posterior
    band: dict[str, Array]
    deviations: Array
    """Of the samples from the mean."""
    partners: Array
    """A second, independent set of them, which the animation turns towards."""


@lru_cache(maxsize=8)
def curves(
    gp: GP, x_axis: Interval, points: Rows, mode: str, count: int, seed: int, moving: bool
) -> Curves:
    x, y = common.split(points)
    posterior = gp.condition(x, y)
    shown = posterior if mode == "posterior" else gp
    # The points come last when sampling, so that moving one leaves the grid its random draws.
    even = np.linspace(*x_axis, GRID_SIZE)
    inputs = np.append(even, x) if len(x) <= MAX_POINTS_IN_GRID else even
    grid, order = np.unique(inputs, return_index=True)
    mean, std = shown.predict(grid)
    draws = shown.sample(inputs, MAX_SAMPLES + count if moving else count, seed)[:, order] - mean
    partners = draws[MAX_SAMPLES:] if moving else draws
    return Curves(posterior, common.band(grid, mean, std), draws[:count], partners)


def frame(state: State) -> Frame:
    gp, angle = kernel_menu.make_gp(state), state["angle"]
    posterior, band, deviations, partners = curves(
        gp,
        state["xrange"],
        state["points"],
        state["mode"],
        state["samples"],
        state["seed"],
        bool(angle),
    )
    grid, mean = band["x"], band["mean"]
    # cos² + sin² = 1, so at every angle this is an exact draw.
    samples = mean + np.cos(angle) * deviations + np.sin(angle) * partners
    predictive = common.band(grid, mean, np.hypot(band["std"], gp.noise))
    widest = predictive if state["predictive"] else band
    x, y = common.split(state["points"])

    flags = ["sampled"] if state["samples"] else []
    if gp.mean:
        flags.append("shifted")
    note = fitting.verdict(state)
    if posterior.jitter and state["mode"] == "posterior":
        note = (
            f"This kernel can hardly pass through all these points, so a jitter of "
            f"{posterior.jitter:.0e} was added to the noise variance. Try more noise."
        )
    return Frame(
        sources={
            "posterior": band,
            "predictive": predictive,
            "samples": common.curves(grid, samples),
            "points": {"x": x, "y": y},
            "overflow": common.overflow(
                state["yrange"], grid, widest["lower"], widest["upper"], samples
            ),
        },
        readouts={
            "n": len(x),
            "log_marginal_likelihood": posterior.log_marginal_likelihood,
            "jitter": posterior.jitter,
            "prior_mean": sum(state["yrange"]) / 2,
        },
        ranges={"main.x": state["xrange"], "main.y": state["yrange"]},
        labels={"main.x": state["xlabel"], "main.y": state["ylabel"]},
        flags=flags,
        note=note,
        summaries={
            "main": f"The {state['mode']}, with {len(x)} points. {common.describe_band(band)}"
        },
    )


def fit(state: State) -> Task:
    return fitting.fit(MODEL, state)


def turn(state: State) -> Task:
    last = time.monotonic()
    while True:
        elapsed, last = time.monotonic() - last, time.monotonic()
        state = yield TaskUpdate(
            0, {"angle": state["angle"] + RADIANS_A_SECOND * min(elapsed, 0.1)}
        )


def script(state: State) -> str:
    x, y = common.split(state["points"])
    left, right = state["xrange"]
    shown = "posterior" if state["mode"] == "posterior" else "gp"
    return scripting.program(
        scripting.array("x", x),
        scripting.array("y", y),
        f"gp = {kernel_menu.make_gp(state)!r}",
        "posterior = gp.condition(x, y)",
        "",
        f"grid = np.linspace({left:.12g}, {right:.12g}, {GRID_SIZE})",
        f"mean, std = {shown}.predict(grid)",
        f"samples = {shown}.sample(grid, count={state['samples']}, seed={state['seed']})",
        scripting.show(n="len(x)", log_marginal_likelihood="posterior.log_marginal_likelihood"),
    )


MODEL = Model(
    title="Prior and posterior",
    summary="Place observations, and watch a Gaussian process rule out the curves that miss them.",
    controls=(
        common.MODE,
        axes.KERNEL,
        *axes.AXES,
        axes.LENGTHSCALE,
        axes.AMPLITUDE,
        axes.PERIOD,
        axes.ALPHA,
        axes.OFFSET,
        axes.NOISE,
        Number(
            name="samples",
            label="Samples",
            help="How many functions to draw at random from the process.",
            limits=(0, MAX_SAMPLES),
            default=5,
            step=1,
            integer=True,
        ),
        Toggle(
            name="predictive",
            label="Band for a new observation",
            help="Also show the wider band, which allows for the noise.",
            default=False,
        ),
        Toggle(
            name="animate",
            label="Animate the samples",
            help="Let the samples wander. At every instant each is an exact draw.",
            default=False,
            motion=True,
            enabled=lambda state: state["samples"] > 0,
        ),
        common.seed("Fixes the random draws behind the samples."),
        axes.POINTS,
    ),
    actions=(
        Action(
            name="fit",
            label="Fit",
            help="Move the sliders to where the log evidence is highest.",
            run=fit,
            available=lambda state: len(state["points"]) > 1,
        ),
        common.resample("Resample", "Draw new samples."),
        common.CLEAR,
    ),
    background_tasks=(
        BackgroundTask(
            name="turn", due=lambda s: s["animate"] and s["samples"] > 0, run=turn, endless=True
        ),
    ),
    transient={"angle": 0.0, **fitting.TRANSIENT},
    pointer=lambda state, pointer: common.edit_points(
        state, pointer, state["xrange"], state["yrange"], axes.MAX_POINTS
    ),
    frame=frame,
    script=script,
)
