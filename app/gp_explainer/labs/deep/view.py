from gp_explainer._figures.markup import only, slot
from gp_explainer._views import marks
from gp_explainer._views.layout import Brief, View, optional, readout, readouts, row
from gp_explainer._views.plot import Axis, Plot
from gp_explainer.labs.deep.model import DENSITY_AXIS, Y_AXIS
from gp_explainer.labs.deep.training import STEPS, X_AXIS

INPUT = Axis("Input x", X_AXIS, ticks=4)
RIVAL = only("rival=rbf", "RBF") + only("rival=ensemble", "Ensemble")


def main_plot() -> Plot:
    plot = Plot(
        "main",
        "The observations, and the predictions of the deep kernel and of its rival.",
        INPUT,
        Axis("Output f(x)", Y_AXIS, ticks=4),
        height=280,
        hover=marks.POSTERIOR_HOVER,
    )
    plot.line("posterior", "mean", y="mean", width=2.5, key="Deep kernel")
    plot.line("rival", "other", y="mean", width=2, dash="dashed", key=RIVAL)
    marks.rival_band(plot, "rival")
    plot.band("posterior", "mean", key="95% bands")
    plot.line("truth", "truth", width=1.2, dash="dashed", key="Truth")
    plot.overflow()
    plot.dots("points", "ink", size=7)
    return plot


def warp_plot() -> Plot:
    description = "What the network makes of each input, beside an RBF kernel's even scaling."
    plot = Plot("warp", description, INPUT, Axis("Warped g(x)", (-5, 5), ticks=3), height=170)
    plot.line("warps", "mean", y="deep", width=2.5, key="The network")
    plot.line("warps", "other", y="rbf", width=2, dash="dashed", key="RBF: x/ℓ")
    return plot


def scores_plot() -> Plot:
    plot = Plot(
        "scores",
        "How probable each model finds the held-out points, as it trains. Higher is better.",
        Axis("Training steps", (0, STEPS), ticks=4),
        Axis("Held-out score", DENSITY_AXIS, ticks=3),
        height=170,
    )
    plot.line("scores", "mean", y="deep", width=2.5, key="Deep kernel")
    plot.line("scores", "other", y="rival", width=2, dash="dashed", key=RIVAL)
    plot.dots("latest", "mean", y="deep", size=9)
    plot.dots("latest", "other", y="rival", symbol="square", size=8)
    plot.overflow("below")
    return plot


def view() -> View:
    scores = readouts(
        readout("Held-out score: deep", slot("deep", "2f"), wide=True),
        readout("RBF", slot("rbf", "2f")),
        readout("Ensemble", slot("ensemble", "2f")),
    )
    return View(
        figure=[main_plot(), row(warp_plot(), scores_plot())],
        hint=only("unfinished", "Press Train, and watch the network stretch the inputs.")
        + only("trained", "Move the slider of steps to replay the training."),
        brief=Brief("steps train", hide="scores main.axis"),
        controls={"Data": ["function", "observations"], "Models": ["rival", "steps"]},
        details=[optional("numbers", scores)],
        primary="train",
    )
