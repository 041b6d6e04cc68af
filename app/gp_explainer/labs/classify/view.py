from gp_explainer._figures.markup import only, slot, tex
from gp_explainer._views import marks
from gp_explainer._views.layout import Box, Brief, View, column, optional, readout, readouts
from gp_explainer._views.plot import Axis, Hover, MapHover, Plot
from gp_explainer.labs.classify.data import COUNTS, X_AXIS

INPUT = Axis("Input x", X_AXIS, ticks=8)
# The curves and the maps take turns in one place, so that the controls below them hold still.
CSS = """
.turns { display: grid; grid-template-columns: minmax(0, 1fr); }
.lab:not(.fitted, .presenting) .turns > * { grid-area: 1 / 1; }
.lab:not(.fitted, .presenting) .turns > .column[hidden] { display: flex !important; }
.turns > [hidden] { visibility: hidden; }
:is(.fitted, .presenting) .turns { display: flex; flex: 1 1 auto; flex-direction: column; }
@container (max-width: 459px) { .lab:not(.fitted) .turns .plot { --height: 340px !important; } }
@container (min-width: 560px) { .turns .row .plot { --height: 350px !important; } }
"""


def latent_plot() -> Plot:
    plot = Plot(
        "latent",
        "The posterior of the latent function.",
        INPUT,
        Axis("Latent f(x)", (-5, 5), ticks=4),
        height=200,
        hover=marks.POSTERIOR_HOVER,
    )
    marks.mean(plot)
    marks.band(plot)
    plot.overflow()
    return plot


def response_plot(name: str, description: str, y: Axis, symbol: str) -> Plot:
    hover = Hover("response", {"x": "x", "y": symbol}, mark="y")
    return Plot(
        name, description, INPUT, y, height=240, pointer="drag", handles=("points",), hover=hover
    )


def classes(plot: Plot, keyed: bool = True) -> None:
    plot.dots("points", "paper", size=10)
    plot.dots("ones", "ink", size=11, key="Class 1" if keyed else "")
    plot.dots("zeros", "ink", symbol="ring", size=8, key="Class 0" if keyed else "")


def probability_plot() -> Plot:
    axis = Axis("Label, or P(1)", (-0.08, 1.08), names={0: "0", 0.5: "0.5", 1: "1"})
    plot = response_plot("main", "The labels, and the probability of class 1.", axis, "p")
    plot.line("response", "mean", width=2.5, key="Probability of a 1")
    plot.band("response", "mean", key="Its 95% band")
    classes(plot, keyed=False)
    return plot


def rate_plot() -> Plot:
    axis = Axis("Count", (-1, COUNTS[1]), ticks=4)
    plot = response_plot("rate", "The counts, and the rate at which they come.", axis, "rate")
    plot.line("response", "mean", width=2.5, key="Median rate " + tex(r"e^{\mu}"))
    plot.band("response", "mean", key="Its 95% band")
    plot.overflow("above")
    marks.points(plot, "Counts")
    return plot


def map_plot(name: str, source: str, description: str, symbol: str, colour: str) -> Plot:
    plot = Plot(
        name,
        description,
        Axis("Input x₁", X_AXIS, ticks=4),
        Axis("Input x₂", X_AXIS, ticks=4),
        height=220,
        pointer="drag",
        handles=("points",),
        hover=MapHover(source, ("x₁", "x₂", symbol)),
    )
    plot.map(source, f"paper {colour}", levels=9, alpha=0.75)
    return plot


def view() -> View:
    chance = map_plot("map", "probability", "The probability of class 1.", "p", "mean")
    chance.scale("paper mean", "Probability: 0", "1")
    classes(chance)
    doubt = map_plot("doubt", "doubt", "The latent function's uncertainty.", "σ", "other")
    doubt.scale("paper other", "Latent " + tex(r"\sigma") + ": 0", tex(r"\sigma_f"))
    classes(doubt, keyed=False)
    curves = column(
        latent_plot(),
        column(probability_plot(), when="data=line data=plane"),
        column(rate_plot(), when="data=counts"),
        when="data=line data=counts",
    )
    evidence = readout("Log evidence", slot("log_marginal_likelihood", "2f"), wide=True)
    return View(
        figure=[Box([curves, column(Box([chance, doubt], "row"), when="data=plane")], "turns")],
        hint=only("data=line", "Click the lower plot: high for class 1, low for class 0.")
        + only("data=plane", "Click a map to add or remove a point, or drag one.")
        + only("data=counts", "Drag a count, or click the lower plot to add or remove one."),
        brief=Brief("amplitude fit", hide="latent.axis"),
        controls={"": ["data", "lengthscale", "amplitude", "label"]},
        details=[optional("evidence", readouts(evidence))],
        primary="fit",
        css=CSS,
    )
