"""The lab's four plots."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gp_explainer import Axis, Plot, State
from gp_explainer._engine.controls import Interval
from gp_explainer._figures import geometry
from gp_explainer._figures.plot import Hover, PointerHandler
from gp_explainer.labs.optimize import game
from gp_explainer.labs.optimize.policy import LOGARITHMIC, Proposal
from gp_explainer.labs.optimize.problems import Problem
from gp_explainer.labs.shared import common, drawing, evaluations
from gp_explainer.labs.shared.common import Array, Rows

NOTHING = np.empty(0)
SPENT = "The budget is spent. Press Undo or Reset."
HOPELESS = 1e-3
"""Below this, an improvement or its chance is drawn as little more than a flat line."""
SCORES = {
    "ei": ("Expected improvement", "Expected improvement"),
    "pi": ("Probability of improvement", "Probability of improvement"),
    "ucb": ("Lower confidence bound, negated", "Upper confidence bound"),
    "thompson": ("The sample, negated", "The sample"),
    "kg": ("Knowledge gradient", "Knowledge gradient"),
    "mes": ("Information about the minimum", "Information about the maximum"),
    "variance": ("Variance", "Variance"),
}
"""What each acquisition's score is called when minimising, and when maximising."""


class History(NamedTuple):
    """The evaluations, each with its number and the best value until then."""

    x: Array
    y: Array
    number: Array
    so_far: Array

    @classmethod
    def of(cls, points: Rows, maximize: bool) -> History:
        x, y = common.split(points)
        so_far = (np.maximum if maximize else np.minimum).accumulate(y)
        return cls(x, y, np.arange(1.0, len(y) + 1), so_far)


class Search(NamedTuple):
    """Where the search stands."""

    problem: Problem
    proposal: Proposal
    own: History
    rival: History

    @property
    def best(self) -> NDArray[np.intp]:
        """The index of the best evaluation, in an array that is empty if there is none."""
        return np.flatnonzero(self.own.y == self.own.so_far[-1:])[:1]

    @property
    def best_mean(self) -> NDArray[np.intp]:
        """The same for the evaluation at which the model's mean is best."""
        fitted = self.proposal.fitted
        return np.argsort(-fitted if self.problem.maximize else fitted)[:1]


def score_axis(score: Array) -> Interval:
    """Round limits, so that the axis changes seldom while a slider moves."""
    low, high = min(float(score.min()), 0.0), max(float(score.max()), 0.0)
    unit = geometry.ceiling(max((high - low) / 6, 1e-12))
    return float(np.floor(low / unit) * unit), float((np.floor(high / unit + 0.4) + 1) * unit)


def count_axis(s: State) -> Interval:
    return 0, max(s.budget, len(s.points)) + 1


def posterior(s: State, search: Search, click: PointerHandler) -> Plot:
    spec, proposal, own, rival = search
    grid, best, best_mean = spec.candidates, search.best, search.best_mean
    band = geometry.band(grid, proposal.mean, proposal.std)
    edges = [band["lower"], band["upper"]]
    truth = (NOTHING, NOTHING) if game.is_secret(s) else (grid, spec.function(grid))
    if s.truth:
        edges.append(truth[1])
    is_sampling, sample = s.acquisition == "thompson" and not game.is_on(s), (NOTHING, NOTHING)
    if is_sampling and s.advice:
        sample = proposal.candidates, proposal.score if spec.maximize else -proposal.score
        edges.append(np.interp(grid, *sample))
    is_noisy = game.is_noisy(s)

    plot = Plot(
        Axis("Input x", spec.x_axis),
        Axis("Objective f(x)", spec.y_axis),
        about="The model of the objective, the evaluations so far and the next candidate.",
        summary=f"{len(own.x)} evaluations. {geometry.describe_band(band)}",
        height=288,
        on_click=click,
        hover=drawing.POSTERIOR_HOVER,
    )
    drawing.band(plot, band)
    plot.line(*truth, key="True function", when=s.truth, **drawing.TRUTH)
    plot.line(*sample, name="draw", colour="sample", width=1.5, key="Sample", when=is_sampling)
    drawing.mean(plot, band)
    plot.overflow(grid, *edges, points=s.points)
    plot.rule(x=[proposal.x] if game.is_advising(s) else [], name="next", dash="dotted")
    plot.dots(
        rival.x, rival.y, name="rival", colour="other", symbol="square", when=game.is_revealed(s)
    )
    plot.dots(own.x, own.y, name="points", size=11, key="Evaluations")
    key = "Best seen" if is_noisy else "Best"
    plot.dots(own.x[best], own.y[best], name="best", colour="best", symbol="ring", size=19, key=key)
    plot.dots(
        own.x[best_mean],
        proposal.fitted[best_mean],
        name="best_mean",
        colour="best",
        symbol="diamond",
        size=17,
        key="Best mean",
        when=is_noisy,
    )
    is_spent = not (evaluations.has_budget(s) or game.is_on(s))
    drawing.notice(plot, spec.x_axis, spec.y_axis, SPENT if is_spent else "")
    return plot


def acquisition(s: State, search: Search, click: PointerHandler) -> Plot:
    spec, proposal = search.problem, search.proposal
    x, score, winner, summary = NOTHING, NOTHING, [], "The advice is hidden."
    if game.is_advising(s):
        x, score, winner = proposal.candidates, proposal.score, [proposal.index]
        summary = f"The score is highest at x = {proposal.x:.3f}, which is next."
    limits = score_axis(proposal.score)
    plot = Plot(
        Axis("Input x", spec.x_axis),
        Axis("Score", limits, ticks=3),
        name="acquisition",
        about="The acquisition's score for each candidate, and its maximum.",
        summary=summary,
        height=140,
        on_click=click,
        hover=Hover("acquisition", {"x": "x", "y": "score"}, mark="y"),
    )
    plot.band(x, 0, score, name="acquisition.y", colour="next")
    plot.line(x, score, name="acquisition", colour="next", key=SCORES[s.acquisition][spec.maximize])
    plot.rule(x=x[winner], name="next", dash="dotted")
    plot.dots(
        x[winner], score[winner], name="next", colour="next", symbol="diamond", size=16, key="Next"
    )
    is_flat = len(score) and s.acquisition in LOGARITHMIC and score.max() < HOPELESS
    quarters = np.linspace(*spec.x_axis, 5)
    aside = [quarters[1 if proposal.x > quarters[2] else 3]] if is_flat else []
    words = "The model expects\nalmost no gain."
    plot.text(aside, limits[1] / 2, words, name="hopeless", size=13)
    plot.overflow()
    return plot


def turns(s: State, search: Search, click: PointerHandler) -> Plot:
    """It takes the acquisition's place during a game."""
    own, rival = search.own, search.rival
    said = [
        f"{who} evaluated x = {', '.join(f'{each:.2f}' for each in inputs)}."
        for who, inputs in (("You", own.x), ("The algorithm", rival.x))
        if len(inputs)
    ]
    plot = Plot(
        Axis("Input x", search.problem.x_axis),
        Axis("Turn", count_axis(s), ticks=3),
        name="turns",
        about="Where each side evaluated, in order from the bottom up.",
        summary=" ".join(said) or "None yet.",
        height=140,
        on_click=click,
    )
    plot.line(rival.x, rival.number, name="rival.number", colour="other", width=1, dash="dashed")
    plot.line(own.x, own.number, name="turns.number", colour="ink", width=1, alpha=0.5)
    plot.dots(own.x, own.number, name="turns.number", size=9, key="Your turns")
    plot.dots(
        rival.x,
        rival.number,
        name="rival.number",
        colour="other",
        symbol="square",
        size=9,
        key="The algorithm’s",
    )
    return plot


def progress(s: State, search: Search) -> Plot:
    own, rival = search.own, search.rival
    optimum = [] if game.is_secret(s) else [search.problem.optimum.y]
    levels = np.concatenate([own.so_far, rival.so_far, optimum])
    low, high = (float(levels.min()), float(levels.max())) if len(levels) else (0.0, 0.0)
    margin = max(0.15 * (high - low), 0.05)
    plot = Plot(
        Axis("Evaluations", count_axis(s), ticks=5),
        Axis("Best y", (low - margin, high + margin), ticks=3),
        name="progress",
        about="The best value so far after each evaluation.",
        summary=f"The best value so far is {own.so_far[-1]:.3f}." if s.points else "None yet.",
        height=130,
    )
    plot.line(own.number, own.so_far, steps=True, name="progress", colour="best", key="Best so far")
    plot.dots(own.number, own.so_far, name="progress", colour="best", size=5)
    plot.line(
        rival.number,
        rival.so_far,
        steps=True,
        name="rival_progress",
        colour="other",
        dash="dotted",
        when=game.is_revealed(s),
    )
    plot.rule(y=optimum, name="optimum", colour="truth", key="True optimum", when=s.truth)
    return plot
