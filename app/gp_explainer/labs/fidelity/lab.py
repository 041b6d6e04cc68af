"""A budget that can be spent on a costly, true function or on a cheap, biased one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gp_core.kernels import Fidelity
from gp_core.objectives import forrester
from gp_explainer import (
    Axis,
    Button,
    Choice,
    Page,
    Plot,
    Pointer,
    Readout,
    Slider,
    State,
    Toggle,
    figure,
    part,
)
from gp_explainer._engine.controls import Changes, round_to_axis
from gp_explainer._figures import geometry
from gp_explainer._figures.marks import DASHES, SYMBOLS
from gp_explainer._figures.markup import tag
from gp_explainer.labs.fidelity import problem, search
from gp_explainer.labs.fidelity.problem import BUDGET, GRID, START, TRUE_COST
from gp_explainer.labs.fidelity.search import LIMITS
from gp_explainer.labs.shared import common, drawing, kernel_menu, scripting
from gp_explainer.labs.shared.common import Array

Mask = NDArray[np.bool_]

INPUT = Axis("Input x", (0, 1), ticks=5)
TRUTH = forrester(GRID)
Y_AXIS, BEST_AXIS = (-18.0, 22.0), (-7.0, 4.0)
GUESS = {"rho": 1.0, "lengthscale": 0.3, "amplitude": 10.0}
"""The model's sliders before any fit."""


def on_a_line(symbol: str, dash: str) -> str:
    """A swatch that shows a function's line, with the mark of its evaluations on it."""
    line = tag("path", d="M0 7h22", class_="hollow", stroke_dasharray=DASHES[dash])
    return line + SYMBOLS[symbol]


CHEAP_SWATCH, TRUE_SWATCH = on_a_line("square", "dotted"), on_a_line("circle", "dashed")


def click(s: State, pointer: Pointer) -> Changes:
    x = round_to_axis(pointer.at[0], (0, 1))
    return search.with_evaluation(s, x, float(s.level == "true"))


def main_plot(
    s: State, band: dict[str, Array], x: Array, y: Array, is_true: Mask, finished: str
) -> Plot:
    plot = Plot(
        INPUT,
        Axis("Output f(x)", Y_AXIS, ticks=4),
        about="The true and the cheap function, their evaluations, and the model of the true one.",
        summary=f"The model of the true function. {geometry.describe_band(band)}",
        height=260,
        on_click=click,
        hover=drawing.POSTERIOR_HOVER,
    )
    plot.line(GRID, band["mean"], name="posterior.mean", colour="mean", width=2.5, key="Model")
    plot.band(GRID, band["lower"], band["upper"], name="posterior", key="95% band")
    plot.line(GRID, TRUTH, **drawing.TRUTH)
    cheap = problem.cheap(s.cheap, GRID)
    plot.line(GRID, cheap, name="cheap", colour="other", width=1.5, dash="dotted")
    plot.dots(
        x[~is_true], y[~is_true], name="cheap_points", colour="other", symbol="square", size=9
    )
    plot.key("Cheap", "other", CHEAP_SWATCH)
    plot.dots(x[is_true], y[is_true], name="points", size=11)
    plot.key("True", "ink", TRUE_SWATCH)
    plot.overflow(GRID, band["lower"], band["upper"])
    drawing.notice(plot, (0, 1), Y_AXIS, finished)
    return plot


def why_finished(s: State) -> str:
    """Nothing, while the search can go on."""
    if search.can_step(s):
        return ""
    if search.affordable(s)[True]:
        return "Finished: it would only repeat itself."
    return "Finished: it cannot afford a true value."


def scores_plot(s: State, finished: str) -> Plot:
    scores = search.scores(s)
    cheap, true = scores.T / (scores.max() or 1)
    summary, next_x, next_score = finished, [], []
    if not finished:
        x, level = search.choice(s)
        next_x, next_score = [x], [np.interp(x, GRID, true if level else cheap)]
        summary = f"Next comes the {'true' if level else 'cheap'} function, at x = {x:g}."
    plot = Plot(
        INPUT,
        Axis("Score", (0, 1.12), names={0: "0", 1: "Top"}),
        name="scores",
        about="What an evaluation of each function is worth at each input, for its cost.",
        summary=summary,
        height=130,
    )
    plot.line(GRID, true, name="scores.true", colour="next", key="True, per cost")
    plot.line(
        GRID, cheap, name="scores.cheap", colour="other", dash="dotted", key="Cheap, per cost"
    )
    plot.dots(next_x, next_score, name="next", colour="next", symbol="diamond", size=15, key="Next")
    return plot


def progress_plot(spent: Array, bests: Array, is_true: Mask) -> Plot:
    plot = Plot(
        Axis("Cost so far", (0, BUDGET + 2), ticks=5),
        Axis("Best value", BEST_AXIS, ticks=3),
        name="progress",
        about="The lowest true value so far against the cost, with the cheap function and "
        "without it.",
        summary=f"{spent[-1]:g} of {BUDGET} is spent, on {is_true.sum()} true values and "
        f"{(~is_true).sum()} cheap ones.",
        height=140,
    )
    costs = spent[is_true]
    plot.line(
        costs, bests, steps=True, name="progress", colour="best", width=2.5, key="This search"
    )
    plot.dots(costs, bests, name="progress", colour="best", size=6)
    alone = np.minimum.accumulate(problem.without_cheap())
    plot.line(
        TRUE_COST * (np.arange(len(alone)) + 1),
        alone,
        steps=True,
        name="alone",
        colour="truth",
        width=1.5,
        dash="dashed",
        key="With true values alone",
    )
    return plot


def afresh(s: State) -> Changes:
    return {"evaluations": START, **GUESS}


@figure(
    cheap=Choice(
        {"related": "Related", "unrelated": "Unrelated"},
        label="The cheap function is",
        help="Whether it has anything to do with the true one. Choosing starts afresh.",
        loads=afresh,
    ),
    cost=Slider(
        1,
        (1, 8),
        whole=True,
        label="Its cost",
        help="Of one cheap evaluation, where a true one costs 10. Changing it starts afresh.",
        loads=afresh,
    ),
    level=Choice(
        {"cheap": "Cheap", "true": "True"},
        label="A click evaluates",
        help="Which function a click on the plot pays for.",
    ),
    rho=Slider(
        GUESS["rho"],
        LIMITS["rho"],
        step=0.05,
        label="Link",
        symbol=r"\rho",
        help="The true function is this times the cheap one, plus a difference.",
    ),
    lengthscale=replace(
        kernel_menu.lengthscale(GUESS["lengthscale"], LIMITS["lengthscale"]),
        label="Difference's",
        help="The length scale of the difference.",
    ),
    amplitude=replace(
        kernel_menu.amplitude(GUESS["amplitude"], LIMITS["amplitude"]),
        label="Difference's",
        help="The amplitude of the difference.",
    ),
    refit=Toggle(
        True,
        label="Refit at each step",
        help="After each step, fit the model's sliders to all the evaluations.",
    ),
    evaluations=common.Outcomes(
        name="evaluations",
        label="Evaluations",
        help="The evaluations so far, in order, as x and a level: 0 is cheap, and 1 is true.",
        axes={"x": (0, 1), "level": (0, 1)},
        min_count=1,
        max_count=BUDGET,
        default=START,
    ),
    step=Button(
        search.step,
        help="Evaluate at the input and the level whose score is highest.",
        enabled=search.can_step,
    ),
    run=Button(
        search.run,
        help="Step until the budget is spent, or there is nothing more to learn.",
        enabled=search.can_step,
    ),
    fit=Button(search.fit, help="Fit the model's sliders to the evaluations."),
)
def fidelity(s: State) -> Page:
    """A cheap imitation

    Spend one budget on a costly function and on a cheap, biased copy of it.
    """
    model, spent, finished = search.posterior(s), search.spending(s), why_finished(s)
    (x, level), y = model.x.T, model.y
    is_true = level == 1
    band = geometry.band(GRID, *model.predict(Fidelity.at(GRID, 1)))
    bests = np.minimum.accumulate(y[is_true])
    numbers = part(
        "numbers",
        Readout("Spent", f"{{spent:.0f}} of {BUDGET}", spent=float(spent[-1])),
        Readout("Cheap", "{cheap_count:.0f}", cheap_count=(~is_true).sum()),
        Readout("True", "{true_count:.0f}", true_count=is_true.sum()),
        Readout("Best", "{best:.2f}", best=bests[-1] if len(bests) else None),
    )
    return Page(
        main_plot(s, band, x, y, is_true, finished),
        scores_plot(s, finished),
        part("progress", progress_plot(spent, bests, is_true)),
        details=[numbers],
        hint="Press Step to spend where the score is highest, or click the top plot to choose.",
        note=finished,
        values={
            "error": np.sqrt(np.mean((band["mean"] - TRUTH) ** 2)),
            "log_marginal_likelihood": model.log_marginal_likelihood,
            "posterior.std": band["std"],
        },
        controls={"Problem": "cheap cost level", "Model": "rho lengthscale amplitude refit"},
        primary="step",
        brief="step run",
        brief_hides="scores",
    )


@fidelity.script
def script(s: State) -> str:
    rows, y = search.observed(s)
    kernel = search.prior(s).kernel
    assert isinstance(kernel, Fidelity)
    return scripting.program(
        "from gp_core.kernels import Fidelity",
        "from gp_core.multifidelity import improvement_per_cost",
        "",
        scripting.array("x", rows[:, 0]),
        scripting.array("level", rows[:, 1]),
        scripting.array("y", y),
        f"cheap = {kernel.cheap!r}",
        f"difference = {kernel.difference!r}",
        f"gp = GP(Fidelity(cheap, difference, rho={kernel.rho}), noise={problem.NOISE})",
        "model = gp.condition(Fidelity.at(x, level), y)",
        f"costs = {s.cost}, {TRUE_COST}",
        "scores = improvement_per_cost(model, np.linspace(0, 1, 101), costs)",
        scripting.show(log_marginal_likelihood="model.log_marginal_likelihood"),
    )
