from gp_explainer._figures.markup import only, slot, tag, tex
from gp_explainer._views import marks
from gp_explainer._views.labels import label
from gp_explainer._views.layout import Box, Brief, View, named, optional, readout, readouts
from gp_explainer._views.plot import Axis, Dash, Plot
from gp_explainer.labs.scaling.model import COUNT_AXIS, INDUCED, LARGE, SECONDS_AXIS
from gp_explainer.labs.scaling.problem import METHODS, X_AXIS, Y_AXIS
from gp_explainer.labs.scaling.timing import BASIS, compared_with

TIMED: dict[str, tuple[str, str, str, float, Dash]] = {
    "exact": ("Exact", "mean", "circle", 10, "solid"),
    "vfe": ("VFE", "other", "triangle", 12, "solid"),
    "fitc": ("FITC", "next", "cross", 8, "solid"),
    "rff": ("Features", "ink", "square", 8, "dashed"),
    "svgp": ("SVGP", "next", "diamond", 13, "solid"),
    "ski": ("SKI", "ink", "ring", 7, "dashed"),
    "local": ("Local", "sample", "square", 8, "solid"),
}
"""Each method's label, colour, symbol, symbol's size and dash. None shown together are alike."""
# A legend keeps room for its hidden keys, so nothing moves. Shown alone, the timings get more room.
CSS = """
.spread { flex-wrap: wrap; justify-content: start; gap: 8px 6px; }
.lab .spread { padding-left: max(var(--gutter), 12px); }
.lab:not(.fitted) [data-part="approximation"] li[hidden] {
  display: flex !important;
  order: 1;
  visibility: hidden;
}
@container (max-width: 719px) {
  .lab:not(.fitted) [data-part="timing"] .legend { min-height: 42px; align-content: end; }
}
:host([controls]:not([controls~="approximation"])) .plot { --height: 340px !important; }
:host(:not([controls])) .spare .details [data-part="timing"] { display: block; }
"""


def approximation_plot() -> Plot:
    plot = Plot(
        "main",
        "Thousands of observations, a near-exact reference posterior and an approximation to it.",
        Axis("Input x", X_AXIS, ticks=8),
        Axis("Output f(x)", Y_AXIS),
        height=270,
        pointer="drag",
        handles=("inducing",),
        hover=marks.POSTERIOR_HOVER,
    )
    plot.figure.xgrid.visible = False  # the upright lines here are the inducing points
    plot.dots("points", "ink", size=2.5, alpha=0.25, key="Data")
    plot.vertical("inducing", "next", width=1, alpha=0.3, when=INDUCED)
    plot.line("exact", "mean", y="mean", width=2.5, key="Reference (VFE, m = 55)")
    for edge, key in (("lower", "Its 95% band"), ("upper", "")):
        plot.line("exact", "mean", y=edge, width=1.2, dash="dotted", key=key)
    plot.line("posterior", "other", y="mean", width=2.5, dash="dashed", key="Approximation")
    plot.band("posterior", "other", alpha=0.22, key="Its band")
    plot.dots("inducing", "next", symbol="triangle", size=15, key="Inducing", when=INDUCED)
    plot.dots("minibatch", "ink", size=7, key="Minibatch", when="method=svgp")
    plot.dots("nodes", "next", symbol="square", size=5, key="Nodes", when="method=ski")
    plot.vertical("seams", "next", width=1, alpha=0.4, key="Seams", when="method=local")
    plot.overflow()
    return plot


def timing_plot() -> Plot:
    counts: dict[float, str] = {10**power: f"{10**power:,}" for power in range(2, 6)}
    times = {0.001: "1 ms", 0.01: "10 ms", 0.1: "0.1 s", 1: "1 s"}
    plot = Plot(
        "timing",
        "The time that each method takes to condition, against the number of observations.",
        Axis(f"Observations n, with m = {BASIS}", COUNT_AXIS, log=True, names=counts),
        Axis("Time", SECONDS_AXIS, log=True, names=times),
        height=270,
    )
    for name, (key, colour, symbol, size, dash) in TIMED.items():
        beside = [method for method in METHODS if name in compared_with(method)]
        when = " ".join(f"method={method}" for method in beside)
        plot.line(f"time_{name}", colour, width=1.2, dash=dash, alpha=0.55, when=when)
        plot.dots(f"time_{name}", colour, symbol=symbol, size=size, key=key, when=when)
    plot.line("cubic", "mean", width=1.6, dash="dotted", key=f"Slope of {tex('n^3')}")
    plot.line("linear", "other", width=1.6, dash="dotted", key=f"Slope of {tex('n')}")
    for source, colour, text in (
        ("cubic_label", "mean", "Exact: n³/3"),
        ("linear_label", "other", "VFE: 2nm²"),
        ("speed_label", "muted", "Estimated at a billion operations/s"),
    ):
        label(plot, source, colour, {"value": text}, (0, 0), size=13)
    return plot


def view() -> View:
    error = readouts(readout("Largest error in the mean", slot("error", "3f"), wide=True))
    evidence = readouts(
        readout("Log evidence", slot("log_marginal_likelihood", "1f"), wide=True),
        readout("Reference's log evidence", slot("exact_log_marginal_likelihood", "1f"), wide=True),
    )
    quality = Box([named("error", error), named("evidence", evidence)], "spread")
    forecast = readouts(
        readout(f"Exact at n = {LARGE:,}", slot("exact_time"), wide=True),
        readout(f"VFE at n = {LARGE:,}", slot("vfe_time"), wide=True),
    )
    moving = only(INDUCED, "Drag an inducing point; click to add or remove one. ")
    drawing = only("method=rff", "Change the number of features. ")
    drawing += only("method=ski", "Change the number of nodes. ")
    drawing += only("method=local", "Change the size of the cells. ")
    return View(
        figure=[
            optional("approximation", approximation_plot(), quality),
            optional("timing", timing_plot()),
        ],
        hint=tag("span", moving + drawing, data_part="approximation")
        + tag("span", "Press Time them to measure this machine.", data_part="timing"),
        brief=Brief("approximation count", hide="evidence"),
        controls={
            "": ["method", "observations", "count", "features", "batch", "steps", "nodes", "cell"]
        },
        details=[optional("timing", named("forecast", forecast))],
        primary="time",
        css=CSS,
    )
