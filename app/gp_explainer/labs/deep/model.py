"""A network that warps the inputs of a Gaussian process, at each stage of its training."""

from __future__ import annotations

import numpy as np

from gp_explainer._engine.controls import Changes, Choice, Number, State
from gp_explainer._engine.model import Action, Frame, Model
from gp_explainer.labs.deep import training
from gp_explainer.labs.deep.training import GRID, STEPS, STRIDE, Problem
from gp_explainer.labs.shared import common, replay, scripting

Y_AXIS, DENSITY_AXIS = (-2.2, 2.2), (-2.5, 1.2)
RIVALS = {"rbf": "RBF", "ensemble": "Ensemble"}


def problem_of(state: State) -> Problem:
    return Problem(*(state[name] for name in Problem._fields))


TRAINING = replay.Replay("steps", STEPS, STRIDE, problem_of, training.stages)


def frame(state: State) -> Frame:
    problem = problem_of(state)
    stages = (training.untrained(problem), *TRAINING.stages(state))
    now, steps, (x, y) = stages[-1], STRIDE * np.arange(len(stages)), training.observe(problem)
    band, rival = now.bands["deep"], now.bands[state["rival"]]
    scores = {name: np.array([each.densities[name] for each in stages]) for name in now.densities}
    edges = band["lower"], band["upper"], rival["lower"], rival["upper"]
    reach = common.ceiling(max(5, *(np.abs(warp).max() for warp in now.warps.values())))
    shown = np.array([scores["deep"], scores[state["rival"]]])
    below = (shown < DENSITY_AXIS[0]).any(axis=0) & (steps % 10 == 0)
    return Frame(
        sources={
            "posterior": band,
            "rival": rival,
            "truth": {"x": GRID, "y": training.truth(problem.function, GRID)},
            "points": {"x": x, "y": y},
            "overflow": common.overflow(Y_AXIS, GRID, *edges),
            "warps": {"x": GRID, **now.warps},
            "scores": {"x": steps, "deep": shown[0], "rival": shown[1]},
            "latest": {"x": steps[-1:], "deep": shown[0, -1:], "rival": shown[1, -1:]},
            "below": {
                "x": steps[below].clip(4, STEPS - 4),  # or the frame would cut it in half
                "y": np.full(below.sum(), DENSITY_AXIS[0] + 0.12),
                "angle": np.full(below.sum(), np.pi),
            },
        },
        readouts={
            "steps": int(steps[-1]),
            **now.densities,
            **{f"{name}_evidence": value for name, value in now.evidences.items()},
        },
        ranges={"warp.y": (-reach, reach)},
        flags=["trained" if state["steps"] == STEPS else "unfinished"],
        summaries={
            "main": f"The deep kernel after {steps[-1]} steps. {common.describe_band(band)}",
            "warp": "The network stretches the inputs most near "
            f"x = {GRID[np.abs(np.diff(now.warps['deep'])).argmax()]:.2f}.",
            "scores": f"The held-out log density is {shown[0, -1]:.2f} for the deep kernel, and "
            f"{shown[1, -1]:.2f} for its rival.",
        },
    )


def script(state: State) -> str:
    problem, steps = problem_of(state), STRIDE * len(TRAINING.stages(state))
    x, y = training.observe(problem)
    return scripting.program(
        "from gp_core.kernels import Deep",
        "from gp_core.training import train_steps",
        "",
        scripting.array("x", x),
        scripting.array("y", y),
        f"gp = GP(Deep((1, 8, 1), seed={problem.seed}), noise=0.3)",
        f"posteriors = [gp.condition(x, y), *train_steps(gp, x, y, steps={STEPS})]",
        scripting.show(deep_evidence=f"posteriors[{steps}].log_marginal_likelihood"),
    )


def afresh(state: State) -> Changes:
    return {"steps": 0}


MODEL = Model(
    title="A deep kernel",
    summary="Train a small network to stretch the inputs, so that a smooth kernel can fit a step.",
    controls=(
        Choice(
            name="function",
            label="True function",
            help="The function that the points are taken from.",
            options={"step": "A step", "wave": "A wave"},
            default="step",
            loads=afresh,
        ),
        Number(
            name="observations",
            label="Observations",
            symbol="n",
            help="How many observations there are.",
            limits=(8, 60),
            default=40,
            step=1,
            integer=True,
            loads=afresh,
        ),
        common.seed("Fixes the observations and the networks' first weights.", afresh, default=1),
        Choice(
            name="rival",
            label="Rival",
            help="A plain RBF kernel, or five networks whose disagreement makes the band.",
            options=RIVALS,
            default="rbf",
        ),
        Number(
            name="steps",
            label="Training steps",
            help="How far the training has gone. It is shown at every fifth step.",
            limits=(0, STEPS),
            default=0,
            step=STRIDE,
            integer=True,
            enabled=TRAINING.has_begun,
        ),
    ),
    actions=(
        Action(
            name="train",
            label="Train",
            help="Train the deep kernel and both of its rivals.",
            run=TRAINING.run,
            available=TRAINING.can_run,
        ),
        common.resample("New data", "Draw other observations, and other first weights."),
    ),
    background_tasks=(TRAINING.catch_up("train"),),
    transient=replay.TRANSIENT,
    frame=frame,
    script=script,
)
