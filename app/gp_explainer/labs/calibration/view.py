from gp_explainer._figures.markup import slot, tex
from gp_explainer._views import marks
from gp_explainer._views.layout import Box, Brief, View, named, optional, readout, readouts, row
from gp_explainer._views.plot import Axis, Hover, Plot
from gp_explainer.labs.calibration.model import (
    DENSITY_AXIS,
    TESTING,
    X_AXIS,
    Y_AXIS,
    Z_AXIS,
)


def data_plot() -> Plot:
    plot = Plot(
        "main",
        "The band for a new observation, and the test points inside and outside it.",
        Axis("Input x", X_AXIS, ticks=8),
        Axis("Output y", Y_AXIS),
        height=270,
        hover=marks.POSTERIOR_HOVER,
    )
    plot.band("predictive", "mean", key=f"Stated band of a new {tex('y')}")
    marks.mean(plot)
    plot.dots("inside", "muted", size=4, alpha=0.7, key="Test, inside")
    plot.dots("outside", "next", symbol="cross", size=6, key="Test, outside")
    plot.dots("points", "ink", size=8, key="Training")
    plot.overflow()
    return plot


def coverage_plot() -> Plot:
    plot = Plot(
        "coverage",
        "The share of test points that each band holds, against the share that it claims.",
        Axis("Stated coverage, %", (0, 100)),
        Axis("Actual, %", (0, 100), ticks=4),
        height=200,
        pointer="drag",
        handles=("probe",),
        hover=Hover("coverage", {"x": "stated", "y": "actual"}, mark="y"),
    )
    plot.line("coverage", "mean", width=2.5, key="Measured")
    plot.line("coverage", "truth", y="x", width=1.5, dash="dashed", key="Ideal")
    plot.band("coverage", "truth", key="Right model, 95% of the time")
    plot.dots("probe", "next", symbol="diamond", size=17)
    return plot


def errors_plot() -> Plot:
    plot = Plot(
        "errors",
        "A histogram of the test errors in standard deviations, beside the normal curve.",
        Axis("Error z, in standard deviations", Z_AXIS),
        Axis("Density", DENSITY_AXIS, ticks=4),
        height=200,
    )
    plot.histogram("errors", "mean", alpha=0.45, key=f"{TESTING} test errors")
    plot.line("normal", "truth", width=1.5, dash="dashed", key="Ideal")
    plot.overflow("beyond")
    return plot


def view() -> View:
    shares = readouts(
        readout("Stated", f"{slot('level', '0f')}%"),
        readout("Actual", f"{slot('coverage', '1f')}%"),
        readout(f"Largest {tex('|z|')}", slot("worst", "1f")),
    )
    scores = readouts(
        readout("Mean test log density", slot("log_density", "2f"), wide=True),
        readout("Log evidence", slot("log_marginal_likelihood", "2f"), wide=True),
    )
    return View(
        figure=[data_plot(), row(coverage_plot(), optional("errors", errors_plot()))],
        hint="Choose an example, and compare the coverage that is stated with what is measured.",
        brief=Brief("noise fit", hide="coverage scores"),
        controls={
            "Test": ["example", "level"],
            "Model": ["kernel", "lengthscale", "amplitude", "noise"],
        },
        details=[Box([named("shares", shares), named("scores", scores)], "spread")],
        css=".lab:not(.fitted) .row > * { align-self: end; } .spread { flex-wrap: wrap; }",
    )
