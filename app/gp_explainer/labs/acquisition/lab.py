"""One posterior, a probe that moves along it, and each acquisition's reasoning at the probe."""

from __future__ import annotations

import numpy as np

from gp_explainer import Axis, Choice, Page, Plot, Pointer, Slider, State, Text, figure, part
from gp_explainer._engine.controls import Changes, round_to_axis
from gp_explainer._figures import geometry
from gp_explainer.labs.acquisition import rules
from gp_explainer.labs.acquisition.rules import BINS, GRID, POSTERIOR, Explanation
from gp_explainer.labs.acquisition.working import working
from gp_explainer.labs.shared import common, drawing, evaluations, scripting

X_AXIS, Y_AXIS = (0.0, 1.0), (-20.0, 15.0)
HANDLE_HEIGHT = 13.0
SCORE_AXES = {"pi": (0, 0.8), "ei": (0, 2), "ucb": (-10, 20), "thompson": (0, 0.4), "kg": (0, 2)}
SCORES = {
    "pi": "PI",
    "ei": "EI",
    "ucb": r"$-(\mu - \kappa\sigma)$",
    "thompson": "",
    "kg": "Knowledge gradient",
}
BAND = geometry.band(GRID, rules.MEAN, rules.STD)


def move_probe(s: State, pointer: Pointer) -> Changes:
    return {"probe": round(round_to_axis(pointer.at[0], X_AXIS), 2)}


def posterior_plot(s: State, shown: Explanation, summary: str) -> Plot:
    rule = s.acquisition
    is_improvement = rule in ("pi", "ei")
    plot = Plot(
        Axis("Input x", X_AXIS),
        Axis("Objective f(x)", Y_AXIS, ticks=4),
        about="A posterior after four evaluations, and what the chosen rule makes of the probe.",
        summary=summary,
        height=300,
        on_drag=move_probe,
        handles=["probe"],
    )
    plot.band(GRID, BAND["lower"], BAND["upper"], name="posterior", alpha=0.1, key="95% band")
    drawing.mean(plot, BAND)
    key = r"$y_\text{best} - \xi$"
    plot.rule(y=shown.target, name="target", colour="best", key=key, when=is_improvement)
    plot.rule(
        y=shown.target, name="target", colour="best", key="Lowest mean now", when=rule == "kg"
    )

    # PI and EI
    for name, (x, y), alpha in (("bell", shown.bell, 0.1), ("improving", shown.improving, 0.45)):
        plot.band(
            y,
            s.probe,
            x,
            sideways=True,
            name=name,
            columns={"lower": "base", "upper": "x"},
            colour="next",
            alpha=alpha,
        )
    plot.key("Improves", "next", '<path d="M0 1h22v12H0z" opacity="0.55"/>', is_improvement)
    plot.line(*shown.bell, name="bell", colour="next", width=1.5)
    plot.line(
        *shown.gain, name="gain", colour="ink", width=5, key="Average gain", when=rule == "ei"
    )

    # The confidence bound
    key, (x, y) = r"$\mu - \kappa\sigma$", shown.candidates
    plot.line(*shown.bound, name="bound", colour="next", dash="dashed", key=key, when=rule == "ucb")
    ends = {"x0": "x", "y0": "mean", "x1": "x", "y1": "y"}
    plot.segments(x, shown.candidate_means, x, y, name="candidates", columns=ends, colour="next")
    plot.dots(x, y, name="candidates", colour="next", size=9, key="Candidates", when=rule == "ucb")
    plot.dots(*shown.winner, name="winner", colour="next", symbol="ring", size=18)
    plot.text(x, y, np.arange(1, len(x) + 1), name="candidates.number", offset=(-16, 5))

    # Thompson sampling and the knowledge gradient
    plot.line(
        GRID, shown.samples, name="samples", width=1.5, key="Samples", when=rule == "thompson"
    )
    plot.line(
        GRID,
        shown.imagined,
        name="imagined",
        colour="other",
        width=1.2,
        alpha=0.8,
        key="Imagined means",
        when=rule == "kg",
    )
    plot.dots(*shown.outcomes, name="outcomes", colour="other", symbol="square", size=9)

    curves = [shown.bound.y] if rule == "ucb" else [*shown.samples, *shown.imagined]
    plot.overflow(GRID, BAND["lower"], BAND["upper"], *curves)
    plot.dots(rules.EVALUATED, POSTERIOR.y, name="points", size=11)
    plot.dots(
        *shown.minima,
        name="minima",
        colour="best",
        symbol="ring",
        size=13,
        key="Their minima",
        when=rule in ("thompson", "kg"),
    )
    plot.rule(x=s.probe, name="probe", dash="dotted")
    plot.dots(
        s.probe, HANDLE_HEIGHT, name="probe", colour="next", symbol="diamond", size=19, key="Probe"
    )
    return plot


def score_plot(s: State, shown: Explanation) -> Plot:
    score, is_vote = shown.score, s.acquisition == "thompson"
    low, high = SCORE_AXES[s.acquisition]
    if score.max() > high:  # a few draws can all vote for one bar
        high = 1.05 * geometry.ceiling(score.max())
    plot = Plot(
        Axis("Input x", X_AXIS),
        Axis("Score", (low, high), ticks=2),
        name="score",
        about="The rule's score at every input.",
        summary=f"The score peaks at {score.max():.2f}, at x = {GRID[score.argmax()]:.2f}.",
        height=130,
        on_drag=move_probe,
        handles=["probe_score"],
    )
    plot.band(GRID, 0, score, name="acquisition.y", colour="next", when=not is_vote)
    key = Text(SCORES, case=s.acquisition)
    plot.line(GRID, score, name="acquisition", colour="next", key=key, when=not is_vote)
    plot.bars(
        BINS if is_vote else [],
        shown.votes,
        name="votes",
        colour="next",
        alpha=0.6,
        key="Share of the minima",
        when=is_vote,
    )
    plot.dots(
        s.probe,
        shown.readouts["score"],
        name="probe_score",
        colour="next",
        symbol="diamond",
        size=16,
    )
    plot.overflow()
    return plot


@figure(
    acquisition=Choice(
        {
            "pi": "Probability of improvement",
            "ei": "Expected improvement",
            "ucb": "Confidence bound (UCB)",
            "thompson": "Thompson sampling",
            "kg": "Knowledge gradient",
        },
        default="ei",
        help="The rule whose reasoning is shown.",
    ),
    probe=Slider(0.25, X_AXIS, step=0.01, symbol="x", help="The input that is being considered."),
    xi=Slider(
        0.0,
        (0, 5),
        step=0.05,
        label="Margin",
        symbol=r"\xi",
        help="By how much a value must beat the best so far to count as an improvement.",
        when=lambda s: s.acquisition in ("pi", "ei"),
    ),
    kappa=evaluations.kappa(1.0, most=3, when=lambda s: s.acquisition == "ucb"),
    draws=Slider(
        5,
        (1, rules.MAX_DRAWS),
        step=0.05,
        log=True,
        whole=True,
        help="How many samples vote. The last five are shown.",
        when=lambda s: s.acquisition == "thompson",
    ),
    seed=common.seed("Fixes the samples."),
    resample=common.resample(
        "Resample", "Draw new samples.", when=lambda s: s.acquisition == "thompson"
    ),
)
def acquisition(s: State) -> Page:
    """Inside an acquisition

    Drag a probe along a posterior, and see how each rule gives it a score.
    """
    shown, (mean, std) = rules.RULES[s.acquisition](s), rules.at_probe(s)
    summary = f"At the probe, x = {s.probe:.2f}, the mean is {mean:.2f} and σ is {std:.2f}."
    winner = shown.readouts.get("winner")
    return Page(
        posterior_plot(s, shown, f"{summary} {shown.summary}"),
        part("score", score_plot(s, shown)),
        details=working(s.acquisition),
        hint="Drag the probe along either plot.",
        values={
            **shown.readouts,
            "mean": mean,
            "std": std,
            "best": rules.BEST,
            "next_x": GRID[shown.score.argmax()],
            "posterior.std": rules.STD,
        },
        flags=[f"winner={winner}"] if winner else [],
        controls="acquisition probe xi kappa draws",
        reveal="acquisition",
        brief="acquisition score",
        brief_hides="main.axis",
    )


@acquisition.script
def script(s: State) -> str:
    probe, name = s.probe, s.acquisition
    lines = [
        scripting.array("x", rules.EVALUATED),
        f"gp = {rules.PRIOR!r}",
        "posterior = gp.condition(x, objectives.forrester(x))",
        f"(mean,), (std,) = posterior.predict([{probe}])",
        "grid, best = np.arange(101) / 100, posterior.y.min()",
        "",
    ]
    if name == "ucb":
        score = f"-acquisition.lower_confidence_bound(mean, std, {s.kappa})"
    elif name == "thompson":
        lines.append(f"draws = posterior.sample(grid, {s.draws}, seed={s.seed})")
        lines.append("votes, edges = np.histogram(grid[draws.argmin(axis=1)], np.arange(21) / 20)")
        score = f"votes[np.sum(edges[1:-1] <= {probe})] / len(draws)"
    elif name == "kg":
        lines.append("means, covariance = posterior.predict(grid)[0], posterior.covariance(grid)")
        lines.append("scores = acquisition.knowledge_gradient(means, covariance, gp.noise)")
        score = f"scores[np.abs(grid - {probe}).argmin()]"
    else:
        rule = "expected_improvement" if name == "ei" else "probability_of_improvement"
        score = f"acquisition.{rule}(mean, std, best, xi={s.xi})"
    return scripting.program(*lines, scripting.show(mean="mean", std="std", score=score))
