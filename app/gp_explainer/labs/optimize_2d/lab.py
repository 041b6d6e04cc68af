"""The loop of Bayesian optimisation on a function of two inputs, a batch at a time."""

from __future__ import annotations

from typing import Any

import numpy as np

from gp_core import GP, fit
from gp_explainer import (
    Button,
    Choice,
    Page,
    Pointer,
    Readout,
    Slider,
    State,
    Toggle,
    column,
    figure,
    part,
    row,
)
from gp_explainer._engine import controls
from gp_explainer._engine.controls import Changes, Interval, round_to_axis
from gp_explainer._engine.model import Task
from gp_explainer._figures.text import Html
from gp_explainer._steps import Steps, as_task, cancel_on_change, fit_in_steps
from gp_explainer.labs.optimize_2d import legend, plots, policy
from gp_explainer.labs.optimize_2d.problems import PROBLEMS, problem
from gp_explainer.labs.shared import common, evaluations, fitting
from gp_explainer.labs.shared.common import Array

MIN_REGRET = 1e-9
BRANIN = PROBLEMS["branin"]
SLIDERS = {
    "lengthscale[0]": "lengthscale1",
    "lengthscale[1]": "lengthscale2",
    "amplitude": "amplitude",
}
"""The fitted parameters, and their controls."""


def restart(s: State) -> Changes:
    return {"points": problem(s).design(s["initial"], s["seed"])}


def opening(s: State) -> Changes:
    spec = problem(s)
    points = spec.design(spec.initial, s.seed)
    return {**spec.settings(), "initial": spec.initial, "points": points}


def slider_ranges(s: State) -> dict[str, Interval]:
    spec = problem(s)
    lengths = [(spec.width(d) / 50, spec.width(d) * 20) for d in (0, 1)]
    return dict(zip(SLIDERS, [*lengths, (spec.amplitude / 10, spec.amplitude * 20)], strict=True))


def fit_options(s: State) -> dict[str, Any]:
    """Both length scales have the same broad prior, so only the data can tell them apart."""
    priors = {f"lengthscale[{d}]": (problem(s).width(d) / 2, 1.5) for d in (0, 1)}
    return {"bounds": slider_ranges(s), "priors": priors, "fixed": ["noise"]}


def as_sliders(gp: GP, s: State) -> Changes:
    values = fitting.as_sliders(gp, slider_ranges(s))
    return {SLIDERS[name]: value for name, value in values.items()}


def _fit(s: State) -> Steps[Changes]:
    x, y = policy.split(s.points)
    result = yield from fit_in_steps(policy.make_gp(s), x, y, **fit_options(s))
    return as_sliders(result.gp, s)


def fit_now(s: State) -> Task:
    message = "The fit was stopped, because the evaluations changed."
    return cancel_on_change(as_task(_fit(s)), s, ("points",), message)


def evaluate(s: State, inputs: Array) -> Changes:
    evaluations.require_budget(s)
    points = (*s.points, *problem(s).observe(inputs))
    if not s.refit:
        return {"points": points}
    gp = policy.make_gp(s | {"points": points})
    fitted = fit(gp, *policy.split(points), restarts=1, **fit_options(s)).gp
    return {"points": points, **as_sliders(fitted, s)}


def click(s: State, pointer: Pointer) -> Changes:
    return evaluate(s, np.array([list(map(round_to_axis, pointer.at, problem(s).bounds))]))


def slider(parameter: str, label: str, help: str, symbol: str = "") -> controls.Number:
    return Slider(
        BRANIN.settings()[SLIDERS[parameter]],
        lambda s: slider_ranges(s)[parameter],
        log=True,
        label=label,
        symbol=symbol,
        help=help,
    )


def point_axes(s: controls.State) -> dict[str, Interval]:
    first, second = problem(s).bounds
    return {"x1": first, "x2": second, "y": (-1000, 1000)}


def note(s: State) -> str:
    if not evaluations.has_budget(s):
        return evaluations.budget_note(s)
    reach = [s[f"lengthscale{d + 1}"] / problem(s).width(d) for d in (0, 1)]
    if max(reach) > max(2, 10 * min(reach)):
        i = "₂" if reach[1] > reach[0] else "₁"
        return f"ℓ{i} is {max(reach):.0f} times the range of x{i}: the model all but ignores x{i}."
    return "After each step, the model is fitted again." if s.refit else ""


@figure(
    objective=Choice(
        {name: spec.label for name, spec in PROBLEMS.items()},
        help="The function to minimise. Choosing one loads its start and its model.",
        loads=opening,
    ),
    seed=common.seed("Fixes the starting points and the search for the next.", loads=restart),
    initial=Slider(
        BRANIN.initial,
        (2, 20),
        whole=True,
        label="Starting points",
        help="How many evaluations a Latin hypercube spreads out first. It starts afresh.",
        loads=restart,
    ),
    budget=evaluations.budget(40),
    acquisition=Choice(
        policy.LABELS, help="The rule that scores each candidate for the next evaluation."
    ),
    kappa=evaluations.kappa(),
    schedule=evaluations.schedule(),
    batch=Slider(
        1,
        (1, 5),
        whole=True,
        help="How many points a step chooses before it sees any of their values.",
    ),
    lengthscale1=slider("lengthscale[0]", "Length scale ℓ₁", "How far x₁ must move to matter."),
    lengthscale2=slider("lengthscale[1]", "Length scale ℓ₂", "How far x₂ must move to matter."),
    amplitude=slider(
        "amplitude", "Amplitude", "How far the function strays from its mean.", r"\sigma_f"
    ),
    refit=Toggle(
        label="Refit at each step",
        help="After each step, fit the model's sliders to all the evaluations.",
    ),
    points=controls.Points(
        name="points",
        label="Evaluations",
        help="The evaluations made so far, in order, as x₁, x₂ and y.",
        axes=point_axes,
        min_count=1,
        max_count=evaluations.MAX_BUDGET,
        default=BRANIN.design(BRANIN.initial, seed=0),
    ),
    **evaluations.step_and_run(
        lambda s: evaluate(s, policy.batch(s)),
        "Evaluate the objective at the next point, or batch of points.",
    ),
    fit=Button(
        fit_now,
        help="Learn a length scale for each input (ARD), and the amplitude.",
        enabled=lambda s: len(s.points) > 1,
    ),
    resample=common.resample("New start", "Start again from another Latin hypercube."),
    reset=evaluations.reset(restart),
)
def optimize_2d(s: State) -> Page:
    """Optimisation in two dimensions

    Search a landscape, one point or one batch at a time, and learn which inputs matter.
    """
    (x, y), batch, optimum = policy.split(s.points), policy.batch(s), problem(s).optimum
    best = int(y.argmin())
    regret = np.maximum(np.minimum.accumulate(y) - optimum, MIN_REGRET)
    numbers = column(
        Readout(
            "Evaluations",
            "{evaluations:.0f} of {budget:.0f}",
            evaluations=len(y),
            budget=s.budget,
            wide=True,
        ),
        Readout(
            "Next",
            "{next_x1:.2f}, {next_x2:.2f}",
            next_x1=batch[0, 0],
            next_x2=batch[0, 1],
            wide=True,
        ),
        Readout("Best $y$", "{best_y:.4f}", best_y=y[best], wide=True),
        Readout("True minimum", "{optimum_y:.4f}", optimum_y=optimum, wide=True),
        name="numbers",
    )
    return Page(
        Html(legend.TABS),
        Html(legend.LEGEND, regret=regret[-1]),
        plots.four_maps(s, x, y, batch, click),
        details=row(numbers, part("progress", plots.progress(s, regret))),
        hint="Press Step to evaluate at the diamond, or click any map to choose for yourself.",
        note=note(s),
        flags=["unspent" if evaluations.has_budget(s) else "spent"],
        values={"best_x1": x[best, 0], "best_x2": x[best, 1]},
        controls={
            "Problem": "objective initial budget",
            "Strategy": "acquisition kappa schedule batch",
            "Model": "lengthscale1 lengthscale2 amplitude refit",
        },
        primary="step",
        brief="step run",
        brief_hides="numbers",
        cover="main",
    )


optimize_2d.script(policy.script)
