from gp_explainer._figures.markup import slot, tex
from gp_explainer._views.layout import (
    Box,
    Brief,
    View,
    formula,
    named,
    optional,
    readout,
    readouts,
    row,
)
from gp_explainer._views.plot import Axis, Plot
from gp_explainer.labs.features.model import KERNEL_AXIS, X_AXIS, Y_AXIS


def regression_plot() -> Plot:
    plot = Plot(
        "main",
        "Linear regression on random features and the Gaussian process, each with its 95% band.",
        Axis("Input x", X_AXIS, ticks=8),
        Axis("Output f(x)", Y_AXIS),
        height=270,
        pointer="drag",
        handles=("points",),
    )
    plot.band("posterior", "mean", key="Its 95% band")
    plot.line("posterior", "mean", y="mean", width=2.5, key="Gaussian process")
    plot.keys.reverse()  # the band is drawn first, and named second
    plot.line("approximation", "other", y="mean", width=2.5, dash="dashed", key="Linear model")
    for edge, key in (("lower", ""), ("upper", "Its 95% band")):
        plot.line("approximation", "other", y=edge, width=1.5, dash="dotted", key=key)
    plot.overflow()
    plot.dots("points", "ink", size=11)
    return plot


def basis_plot() -> Plot:
    plot = Plot(
        "basis",
        "The first few basis functions: cosines of random frequency and phase.",
        Axis("Input x", X_AXIS),
        Axis("cos(ωx + b)", (-1.2, 1.2), ticks=3),
        height=160,
    )
    key = f"Features: {slot('shown', '0f')} of {slot('count', '0f')}"
    plot.lines("basis", "other", width=1.2, alpha=0.7, key=key)
    return plot


def kernel_plot() -> Plot:
    plot = Plot(
        "kernel",
        "The kernel that the features imply, and the true one.",
        Axis("Input x", X_AXIS),
        Axis("k(x, 0)", KERNEL_AXIS, ticks=3),
        height=160,
    )
    plot.line("kernel", "mean", key="True kernel")
    plot.line("kernel", "other", y="implied", dash="dashed", key="Implied kernel")
    plot.overflow("kernel_overflow")
    return plot


def view() -> View:
    gaps = readouts(
        readout("Gap in the mean (RMS)", slot("mean_gap", "3f"), wide=True),
        readout("Gap in the kernel (RMS)", slot("kernel_gap", "3f"), wide=True),
    )
    model = formula(
        tex(r"f(x) = \textstyle\sum_{j=1}^m w_j\,\phi_j(x),\quad w_j \sim \mathcal{N}(0, 1)")
    )
    return View(
        figure=[regression_plot(), row(basis_plot(), kernel_plot())],
        hint="Raise the number of features. Click to add a point, or drag one to move it.",
        brief=Brief("features resample", hide="basis kernel"),
        controls={"": ["features", "kernel", "lengthscale", "noise"]},
        details=[optional("gaps", Box([named("model", model), gaps], "spread"))],
        css=".spread { flex-wrap: wrap; }",
    )
