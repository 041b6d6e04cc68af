"""One posterior, a probe that moves along it, and each acquisition's reasoning at the probe."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gp_explainer._engine.controls import Choice, Number, State, round_to_axis
from gp_explainer._engine.model import Columns, Frame, Model
from gp_explainer.labs.acquisition import rules
from gp_explainer.labs.acquisition.rules import GRID, POSTERIOR
from gp_explainer.labs.shared import common, evaluations, scripting

X_AXIS, Y_AXIS = (0.0, 1.0), (-20.0, 15.0)
HANDLE_HEIGHT = 13.0
SCORE_AXES = {"pi": (0, 0.8), "ei": (0, 2), "ucb": (-10, 20), "thompson": (0, 0.4), "kg": (0, 2)}
_MARKS = {
    ("x", "y"): ("gain", "bound", "winner", "minima", "outcomes"),
    ("xs", "ys"): ("samples", "imagined"),
    ("base", "x", "y"): ("bell", "improving"),
    ("x", "y", "mean", "number"): ("candidates",),
    ("left", "right", "top"): ("votes",),
    ("y",): ("target",),
}
UNUSED: dict[str, Columns] = {
    name: {column: [] for column in columns} for columns, names in _MARKS.items() for name in names
}
"""The marks that one rule or another has, with nothing in them."""


def frame(state: State) -> Frame:
    name, probe = state["acquisition"], state["probe"]
    explained, (mean, std) = rules.RULES[name](state), rules.at_probe(state)
    band, score = common.band(GRID, rules.MEAN, rules.STD), explained.score
    low, high = SCORE_AXES[name]
    if score.max() > high:  # a few draws can all vote for one bar
        high = 1.05 * common.ceiling(score.max())
    winner = explained.readouts.get("winner")
    return Frame(
        sources={
            **UNUSED,
            **explained.sources,
            "posterior": band,
            "points": {"x": rules.EVALUATED, "y": POSTERIOR.y},
            "probe": {"x": [probe], "y": [HANDLE_HEIGHT]},
            "acquisition": {"x": GRID, "y": score},
            "probe_score": {"x": [probe], "y": [explained.readouts["score"]]},
            "overflow": common.overflow(
                Y_AXIS, GRID, band["lower"], band["upper"], *explained.curves
            ),
        },
        readouts={
            **explained.readouts,
            "mean": mean,
            "std": std,
            "best": rules.BEST,
            "next_x": float(GRID[np.argmax(score)]),
        },
        ranges={"score.y": (low, high)},
        flags=[f"winner={winner}"] if winner else [],
        summaries={
            "main": f"At the probe, x = {probe:.2f}, the mean is {mean:.2f} and σ is {std:.2f}. "
            + explained.summary,
            "score": f"The score peaks at {score.max():.2f}, at x = {GRID[score.argmax()]:.2f}.",
        },
    )


def script(state: State) -> str:
    probe, name = state["probe"], state["acquisition"]
    lines = [
        scripting.array("x", rules.EVALUATED),
        f"gp = {rules.PRIOR!r}",
        "posterior = gp.condition(x, objectives.forrester(x))",
        f"(mean,), (std,) = posterior.predict([{probe}])",
        "grid, best = np.arange(101) / 100, posterior.y.min()",
        "",
    ]
    if name == "ucb":
        score = f"-acquisition.lower_confidence_bound(mean, std, {state['kappa']})"
    elif name == "thompson":
        lines.append(f"draws = posterior.sample(grid, {state['draws']}, seed={state['seed']})")
        lines.append("votes, edges = np.histogram(grid[draws.argmin(axis=1)], np.arange(21) / 20)")
        score = f"votes[np.sum(edges[1:-1] <= {probe})] / len(draws)"
    elif name == "kg":
        lines.append("means, covariance = posterior.predict(grid)[0], posterior.covariance(grid)")
        lines.append("scores = acquisition.knowledge_gradient(means, covariance, gp.noise)")
        score = f"scores[np.abs(grid - {probe}).argmin()]"
    else:
        rule = "expected_improvement" if name == "ei" else "probability_of_improvement"
        score = f"acquisition.{rule}(mean, std, best, xi={state['xi']})"
    return scripting.program(*lines, scripting.show(mean="mean", std="std", score=score))


MODEL = Model(
    title="Inside an acquisition",
    summary="Drag a probe along a posterior, and see how each rule gives it a score.",
    controls=(
        Choice(
            name="acquisition",
            label="Acquisition",
            help="The rule whose reasoning is shown.",
            options={
                "pi": "Probability of improvement",
                "ei": "Expected improvement",
                "ucb": "Confidence bound (UCB)",
                "thompson": "Thompson sampling",
                "kg": "Knowledge gradient",
            },
            default="ei",
        ),
        Number(
            name="probe",
            label="Probe",
            symbol="x",
            help="The input that is being considered.",
            limits=X_AXIS,
            default=0.25,
        ),
        Number(
            name="xi",
            label="Margin",
            symbol=r"\xi",
            help="By how much a value must beat the best so far to count as an improvement.",
            limits=(0, 5),
            default=0.0,
            step=0.05,
            when="acquisition=pi acquisition=ei",
        ),
        replace(evaluations.kappa(), limits=(0, 3), default=1.0, when="acquisition=ucb"),
        Number(
            name="draws",
            label="Draws",
            help="How many samples vote. The last five are shown.",
            limits=(1, rules.MAX_DRAWS),
            default=5,
            step=0.05,
            log=True,
            integer=True,
            when="acquisition=thompson",
        ),
        common.seed("Fixes the samples."),
    ),
    actions=(common.resample("Resample", "Draw new samples.", when="acquisition=thompson"),),
    pointer=lambda state, pointer: {"probe": round(round_to_axis(pointer.at[0], X_AXIS), 2)},
    frame=frame,
    script=script,
)
