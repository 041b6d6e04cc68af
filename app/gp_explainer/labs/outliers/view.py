import math

from gp_explainer._figures.markup import slot
from gp_explainer._views import marks
from gp_explainer._views.layout import View, optional, readout, readouts
from gp_explainer._views.plot import Axis, Plot
from gp_explainer.labs.outliers.model import MISS_AXIS, PULL_AXIS, X_AXIS, Y_AXIS


def main_plot() -> Plot:
    plot = Plot(
        "main",
        "The observations, and the posterior under Student-t noise and under Gaussian noise.",
        Axis("Input x", X_AXIS, ticks=8),
        Axis("Output f(x)", Y_AXIS),
        height=300,
        pointer="drag",
        handles=("points",),
        hover=marks.POSTERIOR_HOVER,
    )
    plot.line("posterior", "mean", y="mean", width=2.5, key="Student-t")
    plot.line("gaussian", "other", y="mean", width=2.5, dash="dashed", key="Gaussian")
    marks.rival_band(plot, "gaussian")
    plot.band("posterior", "mean", key="95% bands")
    plot.segments("bars", "ink", y=("lower", "upper"))
    plot.overflow()
    plot.dots("points", "ink", size=10, key="Data")
    plot.dots("doubted", "mean", symbol="ring", size=18, key="Doubted")
    return plot


def pull_plot() -> Plot:
    plot = Plot(
        "pull",
        "How hard a point pulls on the curve, against its distance from the curve.",
        Axis("Distance from the curve, in units of the noise", MISS_AXIS),
        Axis("Pull", PULL_AXIS, ticks=3),
        height=150,
    )
    plot.line("pull", "other", y="gaussian", width=2.5, dash="dashed")
    plot.line("pull", "mean", y="student", width=2.5)
    plot.dots("misses", "ink", size=8)
    plot.overflow("above")
    arrow = {"marker": "triangle", "angle": -math.pi / 2, "size": 10, "line_color": None}
    plot.mark(
        "scatter", "far", "", {"fill_color": "ink"}, x="x", y="y", level="annotation", **arrow
    )
    return plot


def view() -> View:
    evidence = readouts(
        readout("Log evidence, Student-t", slot("log_marginal_likelihood", "1f"), wide=True),
        readout(
            "Log evidence, Gaussian", slot("gaussian_log_marginal_likelihood", "1f"), wide=True
        ),
    )
    return View(
        figure=[main_plot(), optional("pull", pull_plot())],
        hint="Drag a point far from the rest. Click to add or remove one.",
        controls={"Data": ["example", "drag"], "Model": ["nu", "lengthscale", "noise"]},
        details=[optional("evidence", evidence)],
    )
