from gp_explainer._figures.markup import only, slot, tex
from gp_explainer._views import marks
from gp_explainer._views.layout import (
    Brief,
    View,
    column,
    formula,
    named,
    optional,
    readout,
    readouts,
    row,
)
from gp_explainer._views.plot import Axis, Hover, Plot

FORMULAS = {
    "ei-min": r"\mathrm{EI}(x) = \mathbb{E}\,[\max(y_\text{best} - \xi - f(x),\ 0)]",
    "ei-max": r"\mathrm{EI}(x) = \mathbb{E}\,[\max(f(x) - y_\text{best} - \xi,\ 0)]",
    "pi-min": r"\mathrm{PI}(x) = P(f(x) < y_\text{best} - \xi)",
    "pi-max": r"\mathrm{PI}(x) = P(f(x) > y_\text{best} + \xi)",
    "ucb-min": r"-\mathrm{LCB}(x) = -(\mu(x) - \kappa\,\sigma(x))",
    "ucb-max": r"\mathrm{UCB}(x) = \mu(x) + \kappa\,\sigma(x)",
    "thompson-min": r"-g(x), \quad g \sim \text{posterior}",
    "thompson-max": r"g(x), \quad g \sim \text{posterior}",
    "kg-min": r"\mathrm{KG}(x) = \min \mu - \mathbb{E}\,[\min \mu_{\text{after } x}]",
    "kg-max": r"\mathrm{KG}(x) = \mathbb{E}\,[\max \mu_{\text{after } x}] - \max \mu",
    "variance-min variance-max": r"\sigma^2(x)",
}
# On a phone, the legend keeps room for the true function, so that revealing it moves nothing.
CSS = """
@container (max-width: 459px) {
  .fitted .stage > .chart .legend { align-content: end; min-height: 34px; }
}
"""
NAMES = {
    "acquisition=ei": "Expected improvement",
    "acquisition=pi": "Probability of improvement",
    "ucb-min": "Lower confidence bound, negated",
    "ucb-max": "Upper confidence bound",
    "thompson-min": "The sample, negated",
    "thompson-max": "The sample",
    "acquisition=kg": "Knowledge gradient",
    "acquisition=variance": "Variance",
}


def posterior_plot() -> Plot:
    plot = Plot(
        "main",
        "The model of the objective, the evaluations so far and the next candidate.",
        Axis("Input x"),
        Axis("Objective f(x)"),
        height=288,
        pointer="click",
        hover=marks.POSTERIOR_HOVER,
    )
    marks.band(plot)
    marks.truth(plot, when="truth")
    plot.line("draw", "sample", width=1.5, key="Sample", when="thompson-min thompson-max")
    marks.mean(plot)
    plot.overflow()
    plot.vertical("next", "next", width=1.5, dash="dotted")
    plot.dots("rival", "other", symbol="square", when="revealed")
    marks.points(plot, key="Evaluations")
    best = "Best" + only("noisy", " seen")
    plot.dots("best", "best", symbol="ring", size=19, key=best)
    plot.dots("best_mean", "best", symbol="diamond", size=17, key="Best mean", when="noisy")
    return plot


def acquisition_plot() -> Plot:
    plot = Plot(
        "acquisition",
        "The acquisition's score for each candidate, and its maximum.",
        Axis("Input x"),
        Axis("Score", ticks=3),
        height=140,
        pointer="click",
        hover=Hover("acquisition", {"x": "x", "y": "score"}, mark="y"),
    )
    plot.band("acquisition", "next", lower=0, upper="y")
    plot.line("acquisition", "next", key="".join(only(*entry) for entry in NAMES.items()))
    plot.vertical("next", "next", width=1.5, dash="dotted")
    plot.dots("next", "next", symbol="diamond", size=16, key="Next")
    return plot


def turns_plot() -> Plot:
    """It takes the acquisition's place during a game."""
    plot = Plot(
        "turns",
        "Where each side evaluated, in order from the bottom up.",
        Axis("Input x"),
        Axis("Turn", ticks=3),
        height=140,
        pointer="click",
    )
    plot.line("rival", "other", y="number", width=1, dash="dashed")
    plot.line("turns", "ink", y="number", width=1, alpha=0.5)
    plot.dots("turns", "ink", y="number", size=9, key="Your turns")
    plot.dots("rival", "other", y="number", symbol="square", size=9, key="The algorithm’s")
    return plot


def progress_plot() -> Plot:
    plot = Plot(
        "progress",
        "The best value so far after each evaluation.",
        Axis("Evaluations", ticks=5),
        Axis("Best y", ticks=3),
        height=130,
    )
    plot.steps("progress", "best", key="Best so far")
    plot.dots("progress", "best", size=5)
    plot.steps("rival_progress", "other", dash="dotted", when="revealed")
    plot.horizontal("optimum", "truth", width=1.5, dash="dashed", key="True optimum", when="known")
    return plot


def view() -> View:
    optimum = f"{slot('optimum_y', '3f')} at {slot('optimum_x', '3f')}"
    numbers = readouts(
        readout("Step", slot("step", "0f")),
        readout("Evaluations", f"{slot('evaluations', '0f')} of {slot('budget', '0f')}"),
        readout(
            f"Next {tex('x')}",
            only("advised", slot("next_x", "3f")) + only("playing", "up to you"),
            wide=True,
        ),
        readout(f"Best {tex('y')}", f"{slot('best_y', '3f')} at {slot('best_x', '3f')}", wide=True),
        readout("True optimum", only("known", optimum) + only("secret", "hidden"), wide=True),
    )
    claims = (
        ("Best seen", "best_y", "true_at_best"),
        ("Best mean", "best_mean", "true_at_best_mean"),
    )
    verdict = readouts(
        *(
            readout(name, f"{slot(claimed, '2f')}, truly {slot(true, '2f')}", wide=True)
            for name, claimed, true in claims
        )
    )
    rules = [only(when, tex(source)) for when, source in FORMULAS.items()]
    rule = formula(*rules, only("playing", "The highest true value among the evaluations wins."))
    kernel = ["kernel", "lengthscale", "amplitude", "period", "alpha", "offset"]
    return View(
        figure=[
            posterior_plot(),
            column(acquisition_plot(), when="advised"),
            column(turns_plot(), when="playing"),
        ],
        hint="Press Step to evaluate the best candidate, or click a plot to choose for yourself.",
        brief=Brief("step run", hide="main.axis numbers"),
        controls={
            "Problem": ["objective", "budget", "error", "truth", "game"],
            "Strategy": ["advice", "acquisition", "kappa", "xi", "incumbent"],
            "Model": [*kernel, "noise", "refit"],
        },
        details=[
            row(
                column(
                    optional("formula", rule),
                    named("numbers", numbers),
                    named("verdict", verdict, when="noisy"),
                ),
                optional("progress", progress_plot()),
            )
        ],
        primary="step",
        css=CSS,
    )
