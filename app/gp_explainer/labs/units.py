"""Measurements that are far from zero and in large units, and the cures for a flat prediction."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gp_core import GP, RBF
from gp_explainer import Axis, Choice, Page, Plot, Points, Readout, State, figure, part
from gp_explainer.labs.shared import kernel_menu, scripting
from gp_explainer.labs.shared.common import Array

X_AXIS = (500.0, 1200.0)
WHOLE_AXIS, CLOSE_AXIS = (-200.0, 850.0), (300.0, 850.0)
"""With a mean of zero, the plot has to reach down to it."""
GRID = np.linspace(*X_AXIS, 241)
NOISE = 0.1
TEMPERATURES = (600, 640, 690, 730, 780, 820, 860, 900)
STRENGTHS = (405, 452, 497, 498, 480, 497, 548, 594)
"""An invented alloy's strength in MPa, after a furnace at each temperature in °C."""


class Scaling(NamedTuple):
    """The model sees x / x_scale, and (y − intercept − slope·x) / y_scale."""

    intercept: float
    slope: float
    x_scale: float
    y_scale: float

    def mean(self, x: Array) -> Array:
        return self.intercept + self.slope * x


def scaling_of(s: State) -> Scaling:
    x, y = s.points.x, s.points.y
    intercept = slope = 0.0
    if s.mean == "linear" and x.std() > 1e-6:  # the line of least squares
        slope = float(np.mean((x - x.mean()) * (y - y.mean())) / x.var())
    if s.mean != "zero":
        intercept = float(y.mean() - slope * x.mean())
    x_scale = y_scale = 1.0
    if s.scale in ("inputs", "both"):
        x_scale = max(float(x.std()), 1.0)
    if s.scale in ("outputs", "both"):
        y_scale = max(float((y - intercept - slope * x).std()), 1.0)
    return Scaling(intercept, slope, x_scale, y_scale)


def diagnosis(s: State, lengthscale: float, x: Array) -> str:
    gap = np.ptp(x) / (len(x) - 1)
    if lengthscale < gap / 4:
        return f"ℓ is {lengthscale:.3g} °C, but the points are about {gap:.0f} °C apart."
    if s.scale in ("none", "inputs"):
        return "The amplitude is 1 MPa, so the band is too thin to see."
    if s.mean == "zero":
        return "Away from the data, the prediction heads for 0 MPa."
    return ""


@figure(
    mean=Choice(
        {"zero": "Zero", "constant": "Constant (centred)", "linear": "Straight line"},
        label="Mean function",
        help="What the model expects where it has no data. A constant centres the outputs.",
    ),
    scale=Choice(
        {"none": "Nothing", "inputs": "Inputs", "outputs": "Outputs", "both": "Both"},
        help="What is divided by its standard deviation before the model sees it.",
    ),
    lengthscale=kernel_menu.lengthscale(1.0, (0.1, 10)),
    points=Points(
        zip(TEMPERATURES, STRENGTHS, strict=True),
        x=X_AXIS,
        y=WHOLE_AXIS,
        count=(2, 40),
        label="Observations",
        help="The observations, as x and y.",
    ),
)
def units(s: State) -> Page:
    """Why is my prediction flat?

    Give a Gaussian process data in real units, and cure it with a mean and with scaling.
    """
    x, y, scaling = s.points.x, s.points.y, scaling_of(s)
    gp = GP(RBF(s.lengthscale), noise=NOISE)
    posterior = gp.condition(x / scaling.x_scale, (y - scaling.mean(x)) / scaling.y_scale)
    # A short length scale makes spikes that are far narrower than the grid's step.
    grid = np.union1d(GRID, np.add.outer(x, [-2, -1, 0, 1, 2]))
    mean, std = posterior.predict(grid / scaling.x_scale)
    mean, std = scaling.mean(grid) + scaling.y_scale * mean, scaling.y_scale * std
    lengthscale, ends = s.lengthscale * scaling.x_scale, grid[[0, -1]]

    plot = Plot(
        Axis("Temperature (°C)", X_AXIS),
        Axis("Strength (MPa)", WHOLE_AXIS if s.mean == "zero" else CLOSE_AXIS),
        about="An alloy's strength against the furnace's temperature, and the model's prediction.",
        margins={"right": 16},  # for the last tick's four digits
    )
    plot.posterior(grid, mean, std)
    plot.summary = f"{len(x)} measurements. {plot.summary}"
    key = "Mean function $m(x)$"
    plot.line(ends, scaling.mean(ends), name="prior", width=1.5, dash="dashed", key=key)
    plot.points(s.points)
    numbers = part(
        "numbers",
        Readout(r"Unscaled $\ell$", "{lengthscale} °C", lengthscale=lengthscale, wide=True),
        Readout(r"Unscaled $\sigma_f$", "{amplitude} MPa", amplitude=scaling.y_scale, wide=True),
    )
    return Page(
        plot,
        details=[numbers],
        hint="Choose a mean function and a scaling until the prediction makes sense.",
        note=diagnosis(s, lengthscale, x),
        values={"far_mean": np.interp(X_AXIS[1], grid, mean)},
        reveal="scale",
    )


@units.script
def script(s: State) -> str:
    x, y, scaling = s.points.x, s.points.y, scaling_of(s)
    return scripting.program(
        scripting.array("x", x),
        scripting.array("y", y),
        "",
        "# To scale the data is to state the kernel and the noise in the data's own units.",
        f"kernel = RBF({s.lengthscale * scaling.x_scale}, amplitude={scaling.y_scale})",
        f"mean = lambda x: {scaling.intercept} + {scaling.slope} * x[:, 0]",
        f"posterior = GP(kernel, noise={NOISE * scaling.y_scale}, mean=mean).condition(x, y)",
        scripting.show(far_mean=f"posterior.predict([{X_AXIS[1]}])[0][0]"),
    )
