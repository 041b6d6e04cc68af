from bokeh.models import NoOverlap

from gp_explainer._figures.markup import only, slot, tex
from gp_explainer._views import marks
from gp_explainer._views.layout import Box, Brief, View, formula, optional, readout, readouts
from gp_explainer._views.plot import Axis, Plot
from gp_explainer.labs.regression.axes import X_AXIS, X_LABEL, Y_AXIS, Y_LABEL


def view() -> View:
    plot = Plot(
        "main",
        "A Gaussian process: its mean, its 95% band, samples from it and the observations.",
        Axis(X_LABEL, X_AXIS, ticks=8),
        Axis(Y_LABEL, Y_AXIS),
        height=380,
        pointer="drag",
        handles=("points",),
        hover=marks.POSTERIOR_HOVER,
    )
    # An author's own x axis may have numbers as long as years.
    plot.figure.min_border_right = 14
    plot.figure.xaxis[0].major_label_policy = NoOverlap(min_distance=3)
    marks.band(plot)
    for edge, key in (("lower", ""), ("upper", f"95% band of a new {tex('y')}")):
        plot.line(
            "predictive", "mean", y=edge, width=1.2, dash="dotted", key=key, when="predictive"
        )
    marks.samples(plot, when="sampled")
    marks.mean(plot)
    plot.overflow()
    marks.points(plot, when="mode=posterior")
    plot.dots("points", "ink", size=11, alpha=0.25, key="Not yet seen", when="mode=prior")

    numbers = readouts(
        readout("Points", slot("n", "0f")),
        readout("Log evidence", slot("log_marginal_likelihood", "2f"), wide=True),
    )
    mean = only("shifted", "Prior mean " + slot("prior_mean"))
    kernel = ["kernel", "lengthscale", "amplitude", "period", "alpha", "offset"]
    return View(
        figure=[plot],
        hint="Click to add a point, drag to move it, click it again to remove it.",
        brief=Brief("lengthscale noise"),
        controls={"": ["mode", *kernel, "noise", "samples", "predictive", "animate"]},
        details=[
            optional("formula", Box([formula(marks.kernel_formula(), mean), numbers], "spread"))
        ],
        reveal="mode",
    )
