"""A Gaussian process in one dimension, conditioned on points that the reader places."""

from __future__ import annotations

import numpy as np

from gp_explainer.engine.controls import Choice, Number, Points, State, Toggle
from gp_explainer.engine.model import Action, Frame, Model
from gp_explainer.labs import common, kernel_menu

X_AXIS, Y_AXIS = (-5.0, 5.0), (-3.0, 3.0)
MOST_POINTS = 200
GRID = np.linspace(*X_AXIS, 201)
SPARSE = 40
"""Up to this many points join the grid, so that even a jagged curve passes right through them."""


def frame(state: State) -> Frame:
    x, y = common.split(state["points"])
    gp = kernel_menu.make_gp(state)
    posterior = gp.condition(x, y)
    shown = posterior if state["mode"] == "posterior" else gp

    # The points come last when sampling, so that moving one leaves the grid its random draws.
    inputs = np.append(GRID, x) if len(x) <= SPARSE else GRID
    grid, order = np.unique(inputs, return_index=True)
    samples = shown.sample(inputs, count=state["samples"], seed=state["seed"])[:, order]
    mean, std = shown.predict(grid)
    band = common.band(grid, mean, std)
    predictive = common.band(grid, mean, np.hypot(std, gp.noise))
    widest = predictive if state["predictive"] else band

    note = ""
    if posterior.jitter and shown is posterior:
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
            "overflow": common.overflow(Y_AXIS, grid, widest["lower"], widest["upper"], samples),
        },
        readouts={
            "n": len(x),
            "log_marginal_likelihood": posterior.log_marginal_likelihood,
            "jitter": posterior.jitter,
        },
        note=note,
    )


MODEL = Model(
    title="Prior and posterior",
    summary="Place observations, and watch a Gaussian process rule out the curves that miss them.",
    controls=(
        Choice(
            name="mode",
            label="Show",
            help="The process before it has seen the points, or after.",
            options={"prior": "Prior", "posterior": "Posterior"},
            default="posterior",
        ),
        kernel_menu.kernel(),
        kernel_menu.lengthscale(1.0, (0.05, 5)),
        kernel_menu.amplitude(1.0, (0.1, 4)),
        *kernel_menu.extras(period=4.0, periods=(0.5, 10), offsets=X_AXIS),
        kernel_menu.noise(0.1, (0, 1)),
        Number(
            name="samples",
            label="Samples",
            help="How many functions to draw at random from the process.",
            limits=(0, 10),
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
        common.seed("Fixes the random draws behind the samples."),
        Points(
            name="points",
            label="Observations",
            help="The observations, as x and y.",
            axes={"x": X_AXIS, "y": Y_AXIS},
            most=MOST_POINTS,
            default=((-3.0, 0.5), (-1.0, -0.8), (1.5, 1.2), (3.0, -0.3)),
        ),
    ),
    actions=(
        common.resample("Resample", "Draw new samples."),
        Action(
            name="clear",
            label="Clear",
            help="Remove every point.",
            run=lambda state: {"points": ()},
            available=lambda state: bool(state["points"]),
        ),
    ),
    pointer=lambda state, pointer: common.edit_points(state, pointer, X_AXIS, Y_AXIS, MOST_POINTS),
    frame=frame,
)
