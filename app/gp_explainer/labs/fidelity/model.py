"""A budget that can be spent on a costly, true function or on a cheap, biased one."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from gp_core.kernels import Fidelity
from gp_core.objectives import forrester
from gp_explainer._engine.controls import Changes, Choice, Number, State, Toggle, round_to_axis
from gp_explainer._engine.model import Action, Frame, Model, Pointer
from gp_explainer.labs.fidelity import problem, search
from gp_explainer.labs.fidelity.problem import BUDGET, GRID, START, TRUE_COST
from gp_explainer.labs.fidelity.search import LIMITS
from gp_explainer.labs.shared import common, kernel_menu, scripting

Y_AXIS, BEST_AXIS = (-18.0, 22.0), (-7.0, 4.0)
GUESS = {"rho": 1.0, "lengthscale": 0.3, "amplitude": 10.0}
"""The model's sliders before any fit."""


def frame(state: State) -> Frame:
    model, spent = search.posterior(state), search.spending(state)
    (x, level), y = model.x.T, model.y
    true, scores = level == 1, search.scores(state)
    band = common.band(GRID, *model.predict(Fidelity.at(GRID, 1)))
    relative = scores / (scores.max() or 1)
    bests, alone = np.minimum.accumulate(y[true]), np.minimum.accumulate(problem.without_cheap())

    coming: dict[str, Any] = {"x": [], "y": []}
    advice = note = "The budget has no room for another true value. Press Reset to start again."
    if search.can_step(state):
        next_x, next_level = search.choice(state)
        coming = {"x": [next_x], "y": [np.interp(next_x, GRID, relative[:, int(next_level)])]}
        advice = f"Next comes the {'true' if next_level else 'cheap'} function, at x = {next_x:g}."
        note = ""
    elif search.affordable(state)[True]:
        advice = note = "The search would only repeat itself, so it has finished."
    best = float(bests[-1]) if len(bests) else None
    return Frame(
        sources={
            "posterior": band,
            "truth": {"x": GRID, "y": forrester(GRID)},
            "cheap": {"x": GRID, "y": problem.cheap(state["cheap"], GRID)},
            "points": {"x": x[true], "y": y[true]},
            "cheap_points": {"x": x[~true], "y": y[~true]},
            "overflow": common.overflow(Y_AXIS, GRID, band["lower"], band["upper"]),
            "scores": {"x": GRID, "cheap": relative[:, 0], "true": relative[:, 1]},
            "next": coming,
            "progress": {"x": spent[true], "y": bests},
            "alone": {"x": TRUE_COST * (np.arange(len(alone)) + 1), "y": alone},
        },
        readouts={
            "spent": float(spent[-1]),
            "cheap_count": int((~true).sum()),
            "true_count": int(true.sum()),
            "best": best,
            "error": float(np.sqrt(np.mean((band["mean"] - forrester(GRID)) ** 2))),
            "log_marginal_likelihood": model.log_marginal_likelihood,
        },
        note=note,
        summaries={
            "main": f"The model of the true function. {common.describe_band(band)}",
            "scores": advice,
            "progress": f"{spent[-1]:g} of {BUDGET} is spent, on {true.sum()} true values and "
            f"{(~true).sum()} cheap ones.",
        },
    )


def point(state: State, pointer: Pointer) -> Changes:
    x = round_to_axis(pointer.at[0], (0, 1))
    return search.with_evaluation(state, x, float(state["level"] == "true"))


def script(state: State) -> str:
    rows, y = search.observed(state)
    kernel = search.prior(state).kernel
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
        f"costs = {state['cost']}, {TRUE_COST}",
        "scores = improvement_per_cost(model, np.linspace(0, 1, 101), costs)",
        scripting.show(log_marginal_likelihood="model.log_marginal_likelihood"),
    )


def afresh(state: State) -> Changes:
    return {"evaluations": START, **GUESS}


MODEL = Model(
    title="A cheap imitation",
    summary="Spend one budget on a costly function and on a cheap, biased copy of it.",
    controls=(
        Choice(
            name="cheap",
            label="The cheap function is",
            help="Whether it has anything to do with the true one. Choosing starts afresh.",
            options={"related": "Related", "unrelated": "Unrelated"},
            default="related",
            loads=afresh,
        ),
        Number(
            name="cost",
            label="Its cost",
            help="Of one cheap evaluation, where a true one costs 10. Changing it starts afresh.",
            limits=(1, 8),
            default=1,
            step=1,
            integer=True,
            loads=afresh,
        ),
        Choice(
            name="level",
            label="A click evaluates",
            help="Which function a click on the plot pays for.",
            options={"cheap": "Cheap", "true": "True"},
            default="cheap",
        ),
        Number(
            name="rho",
            label="Link",
            symbol=r"\rho",
            help="The true function is this times the cheap one, plus a difference.",
            limits=LIMITS["rho"],
            default=GUESS["rho"],
            step=0.05,
        ),
        replace(
            kernel_menu.lengthscale(GUESS["lengthscale"], LIMITS["lengthscale"]),
            label="Difference's",
            help="The length scale of the difference.",
        ),
        replace(
            kernel_menu.amplitude(GUESS["amplitude"], LIMITS["amplitude"]),
            label="Difference's",
            help="The amplitude of the difference.",
        ),
        Toggle(
            name="refit",
            label="Refit at each step",
            help="After each step, fit the model's sliders to all the evaluations.",
            default=True,
        ),
        common.Outcomes(
            name="evaluations",
            label="Evaluations",
            help="The evaluations so far, in order, as x and a level: 0 is cheap, and 1 is true.",
            axes={"x": (0, 1), "level": (0, 1)},
            min_count=1,
            max_count=BUDGET,
            default=START,
        ),
    ),
    actions=(
        Action(
            name="step",
            label="Step",
            help="Evaluate at the input and the level whose score is highest.",
            run=search.step,
            available=search.can_step,
        ),
        Action(
            name="run",
            label="Run",
            help="Step until the budget is spent, or there is nothing more to learn.",
            run=search.run,
            available=search.can_step,
        ),
        Action(
            name="fit",
            label="Fit",
            help="Fit the model's sliders to the evaluations.",
            run=search.fit,
        ),
    ),
    pointer=point,
    frame=frame,
    script=script,
)
