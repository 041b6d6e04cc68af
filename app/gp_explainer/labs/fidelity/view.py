from gp_explainer._figures.markup import slot, tag
from gp_explainer._views import marks
from gp_explainer._views.layout import Brief, View, optional, readout, readouts
from gp_explainer._views.plot import DASHES, SYMBOLS, Axis, Plot
from gp_explainer.labs.fidelity.model import BEST_AXIS, Y_AXIS
from gp_explainer.labs.fidelity.problem import BUDGET

INPUT = Axis("Input x", (0, 1), ticks=5)


def _on_a_line(symbol: str, dash: str) -> str:
    return (
        tag("path", d="M0 7h22", class_="hollow", stroke_dasharray=DASHES[dash]) + SYMBOLS[symbol]
    )


def main_plot() -> Plot:
    plot = Plot(
        "main",
        "The true and the cheap function, their evaluations, and the model of the true one.",
        INPUT,
        Axis("Output f(x)", Y_AXIS, ticks=4),
        height=260,
        pointer="click",
        hover=marks.POSTERIOR_HOVER,
    )
    plot.line("posterior", "mean", y="mean", width=2.5, key="Model")
    plot.band("posterior", "mean", key="95% band")
    plot.line("truth", "truth", width=1.5, dash="dashed")
    plot.line("cheap", "other", width=1.5, dash="dotted")
    # Each entry of the legend shows a function's line, with the mark of its evaluations on it.
    plot.dots("cheap_points", "other", symbol="square", size=9)
    plot.key("Cheap", "other", _on_a_line("square", "dotted"))
    plot.dots("points", "ink", size=11)
    plot.key("True", "ink", _on_a_line("circle", "dashed"))
    plot.overflow()
    return plot


def scores_plot() -> Plot:
    axis = Axis("Score", (0, 1.12), names={0: "0", 1: "Top"})
    description = "What an evaluation of each function is worth at each input, for its cost."
    plot = Plot("scores", description, INPUT, axis, height=130)
    plot.line("scores", "next", y="true", width=2, key="True, per cost")
    plot.line("scores", "other", y="cheap", width=2, dash="dotted", key="Cheap, per cost")
    plot.dots("next", "next", symbol="diamond", size=15, key="Next")
    return plot


def progress_plot() -> Plot:
    plot = Plot(
        "progress",
        "The lowest true value so far against the cost, with the cheap function and without it.",
        Axis("Cost so far", (0, BUDGET + 2), ticks=5),
        Axis("Best value", BEST_AXIS, ticks=3),
        height=140,
    )
    plot.steps("progress", "best", width=2.5, key="This search")
    plot.dots("progress", "best", size=6)
    plot.steps("alone", "truth", width=1.5, dash="dashed", key="With true values alone")
    return plot


def view() -> View:
    numbers = readouts(
        readout("Spent", f"{slot('spent', '0f')} of {BUDGET}"),
        readout("Cheap", slot("cheap_count", "0f")),
        readout("True", slot("true_count", "0f")),
        readout("Best", slot("best", "2f")),
    )
    return View(
        figure=[main_plot(), scores_plot(), optional("progress", progress_plot())],
        hint="Press Step to spend where the score is highest, or click the top plot to choose.",
        brief=Brief("step run", hide="scores"),
        controls={
            "Problem": ["cheap", "cost", "level"],
            "Model": ["rho", "lengthscale", "amplitude", "refit"],
        },
        details=[optional("numbers", numbers)],
        primary="step",
    )
