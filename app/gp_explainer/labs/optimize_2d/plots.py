"""The four maps, and the plot of the regret."""

from __future__ import annotations

import math

import numpy as np

from gp_explainer import Axis, Plot, State, Text, column
from gp_explainer._figures.page import Box
from gp_explainer._figures.plot import MapHover, PointerHandler
from gp_explainer.labs.optimize_2d import maps, policy
from gp_explainer.labs.optimize_2d.problems import problem
from gp_explainer.labs.shared import evaluations
from gp_explainer.labs.shared.common import Array

SCORES = {"ei": "EI", "ucb": "−LCB", "pi": "PI", "mes": "MES", "variance": "variance"}
MAPS = {
    "truth": ("truth", "f", "The true function.", "truth paper"),
    "main": ("mean", "μ", "The model's mean.", "mean paper"),
    "std": ("std", "σ", "The model's uncertainty.", "paper other"),
    "acquisition": ("acquisition", "score", "The acquisition.", "paper next"),
}
"""Each plot's source, symbol, description and ramp. A stronger colour is a better place to look."""


def place(point: Array) -> str:
    return f"({point[0]:.2f}, {point[1]:.2f})"


def four_maps(s: State, x: Array, y: Array, batch: Array, click: PointerHandler) -> Box:
    """The marks mean the same on every map, so their keys are in `legend`."""
    spec, (grid, heights) = problem(s), maps.surface(s.objective)
    pictures = {"truth": maps.truth_map(s.objective), **maps.model_maps(policy.Search.of(s))}
    means, stds, scores = (
        pictures[name]["value"].ravel() for name in ("mean", "std", "acquisition")
    )
    axes = Axis("Input x₁", spec.bounds[0], ticks=4), Axis("Input x₂", spec.bounds[1], ticks=4)
    (x1, x2), order, best = x.T, np.linspace(0, 1, len(y)), int(y.argmin())

    def one_map(name: str, low: Text | str, high: Text, summary: str) -> Plot:
        source, symbol, about, ramp = MAPS[name]
        plot = Plot(
            *axes,
            name=name,
            about=about,
            summary=summary,
            height=240,
            on_click=click,
            hover=MapHover(source, ("x₁", "x₂", symbol)),
            margins={"left": 46},  # the ticks are short
        )
        # It is a little transparent, so that marks stand out on any shade.
        plot.picture(pictures[source], name=source, colour=ramp, alpha=0.75)
        plot.scale(ramp, low, high)
        plot.dots(x1, x2, shade=order, name="points", colour="paper ink", size=7)
        return plot

    lowest = Text("{optimum_y:.2g}", optimum_y=spec.optimum)
    highest = Text("{highest:.2g}", highest=heights.max())
    truth = one_map(
        "truth",
        lowest,
        highest,
        f"The true minimum is {spec.optimum:.3f}. The best of {len(y)} evaluations "
        f"is {y[best]:.3f}, at {place(x[best])}.",
    )
    mean = one_map(
        "main",
        lowest,
        highest,
        f"The mean is lowest, {means.min():.3g}, near {place(grid[means.argmin()])}.",
    )
    std = one_map(
        "std",
        "0",
        Text("{most_std:.2g}", most_std=stds.max()),
        f"σ is greatest, {stds.max():.3g}, near {place(grid[stds.argmax()])}.",
    )
    score = one_map(
        "acquisition",
        Text("{least_score:.2g}", least_score=scores.min() if s.acquisition == "ucb" else 0.0),
        Text("{most_score:.2g}", most_score=scores.max()),
        f"Next to be evaluated: {', '.join(map(place, batch))}.",
    )

    for plot in (truth, mean):
        plot.dots([x1[best]], [x2[best]], name="best", colour="best", symbol="ring", size=17)
    truth.dots(*np.transpose(spec.minima), name="minima", colour="paper", symbol="cross", size=9)
    sizes = np.where(np.arange(len(batch)), 15.0, 19.0)
    goes_on = evaluations.has_budget(s)
    for plot in (mean, std, score):
        plot.dots(*batch.T, name="next", colour="next", symbol="diamond", size=sizes, when=goes_on)

    captions = {
        "True function $f$": truth,
        r"Mean $\mu$": mean,
        r"Uncertainty $\sigma$": std,
        f"Acquisition: {SCORES[s.acquisition]}": score,
    }
    columns = [
        column(Text(words, style="caption"), plot, name=plot.name)
        for words, plot in captions.items()
    ]
    return Box("maps", columns, abreast=(4, 2, 2))


def progress(s: State, regret: Array) -> Plot:
    counts = np.arange(1.0, len(regret) + 1)
    decade = min(math.floor(math.log10(regret[-1])), -1)
    plot = Plot(
        Axis("Evaluations", (0, max(s.budget, len(regret)) + 1), ticks=5),
        Axis("Regret", (10.0**decade, max(2 * float(regret[0]), 1.0)), log=True, ticks=3),
        name="progress",
        about="How far the best value so far is above the true minimum, after each evaluation.",
        summary=f"The best value so far is {regret[-1]:.3g} above the true minimum.",
        height=130,
    )
    key = "Best so far, less the true minimum"
    plot.line(counts, regret, steps=True, name="progress", colour="best", key=key)
    plot.dots(counts, regret, name="progress", colour="best", size=5)
    return plot
