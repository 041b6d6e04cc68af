from gp_explainer._figures.markup import only, slot, tag
from gp_explainer._views import marks, shelf, workbench
from gp_explainer._views.layout import Block, Box, View, optional, readout, readouts
from gp_explainer._views.plot import Axis, Plot
from gp_explainer.labs.playground.picture import X_AXIS, Y_AXIS


def view() -> View:
    plot = Plot(
        "main",
        "The Gaussian process of your functions: its mean, its 95% band and samples from it.",
        Axis("Input x", X_AXIS, ticks=8),
        Axis("Output f(x)", Y_AXIS),
        height=340,
        pointer="drag",
        handles=("points",),
        hover=marks.POSTERIOR_HOVER,
    )
    plot.band("posterior", "mean", key="95% band", when="drawn")
    marks.samples(plot, when="drawn")
    plot.line("truth", "truth", width=1.5, dash="dashed", key="Objective", when="objective")
    plot.line("posterior", "mean", y="mean", width=2.5, key="Mean", when="drawn")
    plot.line("weights", "other", key="Weights of a sum with negative variance", when="invalid")
    plot.vertical("next", "next", width=1.5, dash="dotted")
    plot.overflow()
    marks.points(plot, key="Points", when="mode=posterior")
    plot.dots("points", "ink", size=11, alpha=0.25, key="Not yet seen", when="mode=prior")

    score = Plot(
        "score",
        "The acquisition's score at each input, and the next input to try.",
        Axis("", X_AXIS, ticks=0),
        Axis("Score", ticks=3),
        height=90,
    )
    name = only("own-score", "Your acquisition") + only("ei", "Expected improvement")
    score.line("score", "next", key=name)
    score.dots("next", "next", symbol="diamond", size=13, key="Next")

    sliders = tag("div", class_="arguments", role="group", aria_label="Your functions' arguments")
    showing: list[Block] = [Box([plot, Box([score], "scores", when="search")], "plots"), sliders]
    numbers = readouts(
        readout("Points", slot("n", "0f")),
        readout("Log evidence", slot("log_marginal_likelihood", "2f"), wide=True),
    )
    return View(
        figure=[workbench.workbench([workbench.editor()], showing, "free")],
        hint="Change the code and press Run. Click the plot to add a point, or drag one.",
        controls={"": ["example", "mode", "noise"]},
        details=[
            Box([numbers], "column", part="numbers"),
            optional("saved", shelf.fold("Your code")),
        ],
        primary="step",
        reveal="mode",
        controls_first=True,
        css=workbench.CSS + shelf.CSS,
        scripts=("code/playground", "code/arguments"),
        scripted_actions=("run",),
        prerender=workbench.with_code,
    )
