from gp_explainer._figures.markup import slot, tag, tex
from gp_explainer._views import matrices, pair
from gp_explainer._views.labels import label
from gp_explainer._views.layout import Box, View, named, optional
from gp_explainer._views.matrices import equation, matrix
from gp_explainer._views.plot import Axis, Plot
from gp_explainer.labs.gaussian.model import X_AXIS, Y_AXIS

CSS = ".formula { min-height: 48px; column-gap: 40px; }"


def curves_plot() -> Plot:
    plot = Plot(
        "main",
        "Random curves, and the two inputs at which they are read.",
        Axis("Input x", X_AXIS),
        Axis("Output f(x)", Y_AXIS),
        pointer="drag",
        handles=("first", "second", "points"),
        tracks=True,
    )
    plot.band("posterior", "mean", alpha=0.1, key="95% band of " + tex("f"))
    plot.lines("samples", "sample", width=1.2, alpha=0.55, key="Samples")
    plot.line("lit", "sample", width=3, key="Picked out")
    plot.overflow()
    for source, colour, text in (("first", "ink", "x₁"), ("second", "next", "x₂")):
        plot.vertical(source, colour, width=1.5, dash="dotted")
        plot.dots(source, colour, symbol="triangle", size=17)
        label(plot, source, colour, {"value": text}, ("label_offset", -2))
    plot.dots("crossings", "sample", size=9)
    plot.dots("lit_crossings", "sample", symbol="ring", size=15)
    plot.dots("points", "ink", size=14)
    return plot


def joint_plot() -> Plot:
    plot = Plot(
        "joint",
        "Each draw as one dot: its value at the first input across, and at the second upwards.",
        Axis("First value f(x₁)", Y_AXIS),
        Axis("Second value f(x₂)", Y_AXIS),
        pointer="drag",
        handles=("slice",),
        tracks=True,
    )
    for source in ("outer", "inner"):
        colours = {"fill_color": "mean", "line_color": "mean"}
        plot.mark("patch", source, "", colours, x="x", y="y", fill_alpha=0.1, line_width=1.2)
    rings = "".join(
        f'<ellipse cx="11" cy="7" rx="{5 * size}" ry="{3 * size}" class="hollow"/>'
        for size in (1, 2)
    )
    plot.key("50% and 95%", "mean", rings)
    plot.dots("cloud", "sample", size=3.5, alpha=0.45, key="More draws")
    plot.overflow("strays")
    plot.line("prior_bell", "muted", width=1, dash="dashed", when="given")
    plot.mark(
        "harea", "bell", "", {"fill_color": "next"}, x1=Y_AXIS[0], x2="x", y="y", fill_alpha=0.16
    )
    plot.line("bell", "next", key=f"Bell of {tex('f(x_2)')}")
    plot.vertical("slice", "ink", width=1.5, dash="dotted", when="given")
    plot.line("interval", "next", width=5, when="given")
    plot.dots("pairs", "sample", size=9)
    plot.dots("lit_pair", "sample", symbol="ring", size=15)
    return plot


def view() -> View:
    both = slot("correlation", "2f")
    joint = equation(
        tex(r"\begin{bmatrix} f(x_1) \\ f(x_2) \end{bmatrix} \sim \mathcal{N}\bigg(\mathbf{0},"),
        matrix("Covariance matrix", [["1.00", both], [both, "1.00"]], 2.6),
        tex(r"\bigg)"),
    )
    moments = f"{slot('mean', '2f')}, {slot('std', '2f')}<sup>2</sup>"
    second = (
        equation(tag("span", tex(subject + r"\sim \mathcal{N}(") + moments + tex(")")), when=when)
        for when, subject in (("free", "f(x_2)"), ("given", r"f(x_2) \mid f(x_1)"))
    )
    return View(
        figure=[pair.pair(curves_plot(), joint_plot())],
        hint="Drag the two inputs along the curves. Click the ellipse to fix the first value.",
        controls={"": ["x1", "x2", "lengthscale", "samples", "given", "value"]},
        details=[
            optional(
                "formula", Box([named("both", joint), named("second_alone", *second)], "formula")
            )
        ],
        reveal="given",
        cover="joint",
        css=matrices.CSS + pair.CSS + CSS,
    )
