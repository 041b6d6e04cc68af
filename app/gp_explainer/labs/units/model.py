"""Measurements that are far from zero and in large units, and the cures for a flat prediction."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gp_core import GP, RBF
from gp_explainer._engine.controls import Choice, State
from gp_explainer._engine.model import Frame, Model
from gp_explainer.labs.shared import common, kernel_menu, scripting
from gp_explainer.labs.shared.common import Array

X_AXIS = (500.0, 1200.0)
WHOLE_AXIS, CLOSE_AXIS = (-200.0, 850.0), (300.0, 850.0)
"""With a mean of zero, the plot has to reach down to it."""
GRID = np.linspace(*X_AXIS, 241)
MIN_POINTS, MAX_POINTS = 2, 40
NOISE = 0.1
START = (
    (600.0, 405.0),
    (640.0, 452.0),
    (690.0, 497.0),
    (730.0, 498.0),
    (780.0, 480.0),
    (820.0, 497.0),
    (860.0, 548.0),
    (900.0, 594.0),
)
"""An invented alloy's strength in MPa, after a furnace at each temperature in °C."""


class Scaling(NamedTuple):
    """The model sees x / x_scale, and (y − intercept − slope·x) / y_scale."""

    intercept: float
    slope: float
    x_scale: float
    y_scale: float

    def mean(self, x: Array) -> Array:
        return self.intercept + self.slope * x


def scaling_of(state: State) -> Scaling:
    x, y = common.split(state["points"])
    intercept = slope = 0.0
    if state["mean"] == "linear" and x.std() > 1e-6:  # the line of least squares
        slope = float(np.mean((x - x.mean()) * (y - y.mean())) / x.var())
    if state["mean"] != "zero":
        intercept = float(y.mean() - slope * x.mean())
    x_scale = y_scale = 1.0
    if state["scale"] in ("inputs", "both"):
        x_scale = max(float(x.std()), 1.0)
    if state["scale"] in ("outputs", "both"):
        y_scale = max(float((y - intercept - slope * x).std()), 1.0)
    return Scaling(intercept, slope, x_scale, y_scale)


def diagnosis(state: State, lengthscale: float, x: Array) -> str:
    gap = np.ptp(x) / (len(x) - 1)
    if lengthscale < gap / 4:
        return f"ℓ is {lengthscale:.3g} °C, but the points are about {gap:.0f} °C apart."
    if state["scale"] in ("none", "inputs"):
        return "The amplitude is 1 MPa, so the band is too thin to see."
    if state["mean"] == "zero":
        return "Away from the data, the prediction heads for 0 MPa."
    return ""


def frame(state: State) -> Frame:
    (x, y), scaling = common.split(state["points"]), scaling_of(state)
    gp = GP(RBF(state["lengthscale"]), noise=NOISE)
    posterior = gp.condition(x / scaling.x_scale, (y - scaling.mean(x)) / scaling.y_scale)
    # A short length scale makes spikes that are far narrower than the grid's step.
    grid = np.union1d(GRID, np.add.outer(x, [-2, -1, 0, 1, 2]))
    mean, std = posterior.predict(grid / scaling.x_scale)
    band = common.band(grid, scaling.mean(grid) + scaling.y_scale * mean, scaling.y_scale * std)
    y_axis = WHOLE_AXIS if state["mean"] == "zero" else CLOSE_AXIS
    lengthscale = state["lengthscale"] * scaling.x_scale
    edges = band["lower"], band["upper"]
    return Frame(
        sources={
            "posterior": band,
            "prior": {"x": grid[[0, -1]], "y": scaling.mean(grid[[0, -1]])},
            "points": {"x": x, "y": y},
            "overflow": common.overflow(y_axis, grid, *edges, points=state["points"]),
        },
        readouts={
            "lengthscale": lengthscale,
            "amplitude": scaling.y_scale,
            "far_mean": float(np.interp(X_AXIS[1], grid, band["mean"])),
        },
        ranges={"main.y": y_axis},
        note=diagnosis(state, lengthscale, x),
        summaries={"main": f"{len(x)} measurements. {common.describe_band(band)}"},
    )


def script(state: State) -> str:
    (x, y), scaling = common.split(state["points"]), scaling_of(state)
    return scripting.program(
        scripting.array("x", x),
        scripting.array("y", y),
        "",
        "# To scale the data is to state the kernel and the noise in the data's own units.",
        f"kernel = RBF({state['lengthscale'] * scaling.x_scale}, amplitude={scaling.y_scale})",
        f"mean = lambda x: {scaling.intercept} + {scaling.slope} * x[:, 0]",
        f"posterior = GP(kernel, noise={NOISE * scaling.y_scale}, mean=mean).condition(x, y)",
        scripting.show(far_mean=f"posterior.predict([{X_AXIS[1]}])[0][0]"),
    )


MODEL = Model(
    title="Why is my prediction flat?",
    summary="Give a Gaussian process data in real units, and cure it with a mean and with scaling.",
    controls=(
        Choice(
            name="mean",
            label="Mean function",
            help="What the model expects where it has no data. A constant centres the outputs.",
            options={"zero": "Zero", "constant": "Constant (centred)", "linear": "Straight line"},
            default="zero",
        ),
        Choice(
            name="scale",
            label="Scale",
            help="What is divided by its standard deviation before the model sees it.",
            options={"none": "Nothing", "inputs": "Inputs", "outputs": "Outputs", "both": "Both"},
            default="none",
        ),
        kernel_menu.lengthscale(1.0, (0.1, 10)),
        common.observations(X_AXIS, WHOLE_AXIS, START, MAX_POINTS, MIN_POINTS),
    ),
    pointer=lambda state, pointer: common.edit_points(
        state, pointer, X_AXIS, WHOLE_AXIS, MAX_POINTS, MIN_POINTS
    ),
    frame=frame,
    script=script,
)
