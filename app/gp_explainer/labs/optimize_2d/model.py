"""The loop of Bayesian optimisation on a function of two inputs, a batch at a time."""

from __future__ import annotations

from typing import Any

import numpy as np

from gp_core import GP, fit
from gp_explainer._engine.controls import (
    Changes,
    Choice,
    Interval,
    Number,
    Points,
    State,
    Toggle,
    round_to_axis,
)
from gp_explainer._engine.model import Action, Model, Pointer, Task
from gp_explainer._steps import Steps, as_task, cancel_on_change
from gp_explainer.labs.optimize_2d import frames, policy
from gp_explainer.labs.optimize_2d.problems import PROBLEMS, problem
from gp_explainer.labs.shared import common, evaluations, fitting
from gp_explainer.labs.shared.common import Array

BRANIN = PROBLEMS["branin"]
SLIDERS = {
    "lengthscale[0]": "lengthscale1",
    "lengthscale[1]": "lengthscale2",
    "amplitude": "amplitude",
}
"""The fitted parameters, and their controls."""


def restart(state: State) -> Changes:
    return {"points": problem(state).design(state["initial"], state["seed"])}


def opening(state: State) -> Changes:
    spec = problem(state)
    points = spec.design(spec.initial, state["seed"])
    return {**spec.settings(), "initial": spec.initial, "points": points}


def slider_ranges(state: State) -> dict[str, Interval]:
    spec = problem(state)
    lengths = [(spec.width(d) / 50, spec.width(d) * 20) for d in (0, 1)]
    return dict(zip(SLIDERS, [*lengths, (spec.amplitude / 10, spec.amplitude * 20)], strict=True))


def fit_options(state: State) -> dict[str, Any]:
    """Both length scales have the same broad prior, so only the data can tell them apart."""
    priors = {f"lengthscale[{d}]": (problem(state).width(d) / 2, 1.5) for d in (0, 1)}
    return {"bounds": slider_ranges(state), "priors": priors, "fixed": ["noise"]}


def as_sliders(gp: GP, state: State) -> Changes:
    values = fitting.as_sliders(gp, slider_ranges(state))
    return {SLIDERS[name]: value for name, value in values.items()}


def _fit(state: State) -> Steps[Changes]:
    x, y = policy.split(state["points"])
    result = yield from fitting.fit_in_steps(policy.make_gp(state), x, y, **fit_options(state))
    return as_sliders(result.gp, state)


def fit_now(state: State) -> Task:
    message = "The fit was stopped, because the evaluations changed."
    return cancel_on_change(as_task(_fit(state)), state, ("points",), message)


def evaluate(state: State, inputs: Array) -> Changes:
    evaluations.require_budget(state)
    points = (*state["points"], *problem(state).observe(inputs))
    if not state["refit"]:
        return {"points": points}
    gp = policy.make_gp({**state, "points": points})
    fitted = fit(gp, *policy.split(points), restarts=1, **fit_options(state)).gp
    return {"points": points, **as_sliders(fitted, state)}


def click(state: State, pointer: Pointer) -> Changes:
    return evaluate(state, np.array([list(map(round_to_axis, pointer.at, problem(state).bounds))]))


def slider(parameter: str, label: str, help: str, symbol: str = "") -> Number:
    return Number(
        name=SLIDERS[parameter],
        label=label,
        symbol=symbol,
        help=help,
        limits=lambda state: slider_ranges(state)[parameter],
        default=BRANIN.settings()[SLIDERS[parameter]],
        log=True,
    )


def point_axes(state: State) -> dict[str, Interval]:
    first, second = problem(state).bounds
    return {"x1": first, "x2": second, "y": (-1000, 1000)}


MODEL = Model(
    title="Optimisation in two dimensions",
    summary="Search a landscape, one point or one batch at a time, and learn which inputs matter.",
    controls=(
        Choice(
            name="objective",
            label="Objective",
            help="The function to minimise. Choosing one loads its start and its model.",
            options={name: spec.label for name, spec in PROBLEMS.items()},
            default="branin",
            loads=opening,
        ),
        common.seed("Fixes the starting points and the search for the next.", loads=restart),
        Number(
            name="initial",
            label="Starting points",
            help="How many evaluations a Latin hypercube spreads out first. It starts afresh.",
            limits=(2, 20),
            default=BRANIN.initial,
            step=1,
            integer=True,
            loads=restart,
        ),
        evaluations.budget(40),
        Choice(
            name="acquisition",
            label="Acquisition",
            help="The rule that scores each candidate for the next evaluation.",
            options=policy.LABELS,
            default="ei",
        ),
        evaluations.kappa(),
        Number(
            name="batch",
            label="Batch",
            help="How many points a step chooses before it sees any of their values.",
            limits=(1, 5),
            default=1,
            step=1,
            integer=True,
        ),
        slider("lengthscale[0]", "Length scale ℓ₁", "How far x₁ must move to matter."),
        slider("lengthscale[1]", "Length scale ℓ₂", "How far x₂ must move to matter."),
        slider("amplitude", "Amplitude", "How far the function strays from its mean.", r"\sigma_f"),
        Toggle(
            name="refit",
            label="Refit at each step",
            help="After each step, fit the model's sliders to all the evaluations.",
            default=False,
        ),
        Points(
            name="points",
            label="Evaluations",
            help="The evaluations made so far, in order, as x₁, x₂ and y.",
            axes=point_axes,
            min_count=1,
            max_count=evaluations.MAX_BUDGET,
            default=BRANIN.design(BRANIN.initial, seed=0),
        ),
    ),
    actions=(
        *evaluations.step_and_run(
            lambda state: evaluate(state, policy.batch(state)),
            "Evaluate the objective at the next point, or batch of points.",
        ),
        Action(
            name="fit",
            label="Fit",
            help="Learn a length scale for each input (ARD), and the amplitude.",
            run=fit_now,
            available=lambda state: len(state["points"]) > 1,
        ),
        common.resample("New start", "Start again from another Latin hypercube."),
        evaluations.reset(restart),
    ),
    pointer=click,
    frame=frames.frame,
    script=policy.script,
)
