"""The loop of Bayesian optimisation on a function of one input, a step at a time."""

from __future__ import annotations

import numpy as np

from gp_explainer.engine.controls import (
    Changes,
    Choice,
    InputError,
    Interval,
    Number,
    Points,
    State,
    Toggle,
    tidy,
)
from gp_explainer.engine.model import Action, Frame, Model, Pointer, Progress, Task
from gp_explainer.labs import common, kernel_menu
from gp_explainer.labs.common import Array
from gp_explainer.labs.optimize import policy, problems
from gp_explainer.labs.optimize.problems import problem

MOST_EVALUATIONS = 60
RUN_STEPS = 10
RUN_PAUSE = 0.5
FORRESTER = problems.KNOWN["forrester"].opening()


def has_budget(state: State) -> bool:
    return bool(len(state["points"]) < state["budget"])


def budget_note(state: State) -> str:
    remedy = "Raise it, undo or reset." if state["budget"] < MOST_EVALUATIONS else "Undo or reset."
    return f"The budget of {state['budget']} evaluations is spent. {remedy}"


def evaluate(state: State, x: float) -> Changes:
    if not has_budget(state):
        raise InputError(budget_note(state))
    return {"points": (*state["points"], problem(state).observe(x, len(state["points"])))}


def step(state: State) -> Changes:
    return evaluate(state, policy.propose(state).x)


def run(state: State) -> Task:
    for done in range(1, RUN_STEPS + 1):
        if not has_budget(state):
            return
        state = yield Progress(done / RUN_STEPS, step(state), pause=RUN_PAUSE)


def click(state: State, pointer: Pointer) -> Changes:
    return evaluate(state, tidy(pointer.at[0], problem(state).x_axis))


def note(state: State, x: Array, next_x: float) -> str:
    if not has_budget(state):
        return budget_note(state)
    task = problem(state)
    if not (np.abs(x - next_x) <= task.width / (task.candidate_count - 1) / 2).any():
        return ""
    remedy = "κ" if state["acquisition"] == "ucb" else "ξ"
    return (
        "The best candidate has already been evaluated. "
        f"To look elsewhere, raise {remedy}, shorten ℓ or click."
    )


def score_axis(score: Array) -> Interval:
    """Round limits, so that the axis changes seldom while a slider moves."""
    low, high = min(float(score.min()), 0.0), max(float(score.max()), 0.0)
    unit = common.ceiling(max((high - low) / 6, 1e-12))
    return float(np.floor(low / unit) * unit), float((np.floor(high / unit + 0.4) + 1) * unit)


def frame(state: State) -> Frame:
    task, proposal = problem(state), policy.propose(state)
    x, y = common.split(state["points"])
    grid = proposal.candidates
    band = common.band(grid, proposal.mean, proposal.std)
    truth = task.function(grid)
    secret = state["objective"] == "mystery" and not state["truth"]
    optimum_x, optimum_y = (None, None) if secret else task.optimum

    so_far = (np.maximum if task.maximize else np.minimum).accumulate(y)
    best = np.flatnonzero(y == so_far[-1:])[:1]
    levels = np.append(so_far, [] if secret else task.optimum[1]) if len(y) else np.zeros(1)
    margin = max(0.15 * float(np.ptp(levels)), 0.05)
    shown = [band["lower"], band["upper"], *([truth] if state["truth"] else [])]
    winner = [proposal.index]
    return Frame(
        sources={
            "posterior": band,
            "truth": {"x": [], "y": []} if secret else {"x": grid, "y": truth},
            "points": {"x": x, "y": y},
            "best": {"x": x[best], "y": y[best]},
            "acquisition": {"x": grid, "y": proposal.score},
            "next": {"x": grid[winner], "y": proposal.score[winner]},
            "progress": {"x": np.arange(1, len(y) + 1), "y": so_far},
            "optimum": {"y": [] if secret else [optimum_y]},
            "overflow": common.overflow(task.y_axis, grid, *shown, points=state["points"]),
        },
        readouts={
            "step": max(len(x) - len(task.start), 0),
            "evaluations": len(x),
            "budget": state["budget"],
            "best_x": float(x[best[0]]) if len(x) else None,
            "best_y": float(y[best[0]]) if len(x) else None,
            "next_x": proposal.x,
            "acquisition": float(proposal.score[proposal.index]),
            "optimum_x": optimum_x,
            "optimum_y": optimum_y,
        },
        ranges={
            "main.x": task.x_axis,
            "main.y": task.y_axis,
            "acquisition.x": task.x_axis,
            "acquisition.y": score_axis(proposal.score),
            "progress.x": (0, max(state["budget"], len(x)) + 1),
            "progress.y": (float(levels.min()) - margin, float(levels.max()) + margin),
        },
        flags=[
            f"{state['acquisition']}-{'max' if task.maximize else 'min'}",
            "secret" if secret else "known",
        ],
        note=note(state, x, proposal.x),
        summaries={
            "main": f"{len(x)} evaluations. {common.describe_band(band)}",
            "acquisition": f"The score is highest at x = {proposal.x:.3f}, which is next.",
            "progress": f"The best value so far is {so_far[-1]:.3f}." if len(x) else "None yet.",
        },
    )


def fractions_of_width(state: State, low: float, high: float) -> Interval:
    width = problem(state).width
    return round(low * width, 6), round(high * width, 6)


def new_mystery(state: State) -> Changes:
    if state["objective"] != "mystery":
        return {}
    return {"points": problem(state).first_points(), "truth": False}


MODEL = Model(
    title="Bayesian optimisation",
    summary="Find the best value of an expensive function in as few evaluations as you can.",
    controls=(
        Choice(
            name="objective",
            label="Objective",
            help="The function to optimise. Choosing one loads its start and its settings.",
            options=problems.LABELS,
            default="forrester",
            loads=lambda state: problem(state).opening(),
        ),
        common.seed("Fixes the mystery function and its noise.", loads=new_mystery),
        Toggle(
            name="truth",
            label="Show the true function",
            help="The optimiser never sees it.",
            default=True,
        ),
        Choice(
            name="acquisition",
            label="Acquisition",
            help="The rule that scores each candidate for the next evaluation.",
            options=policy.LABELS,
            default="ei",
        ),
        Number(
            name="kappa",
            label="Optimism",
            symbol=r"\kappa",
            help="How many standard deviations the confidence bound lies from the mean.",
            limits=(0, 10),
            default=2.0,
            step=0.1,
            enabled=lambda state: state["acquisition"] == "ucb",
        ),
        Number(
            name="xi",
            label="Margin",
            symbol=r"\xi",
            help="By how much a value must beat the best so far to count as an improvement.",
            limits=(0, 0.5),
            default=0.01,
            step=0.005,
            enabled=lambda state: state["acquisition"] in ("ei", "pi"),
        ),
        Number(
            name="budget",
            label="Budget",
            help="How many evaluations may be made, the starting ones included.",
            limits=(3, MOST_EVALUATIONS),
            default=20,
            step=1,
            integer=True,
        ),
        kernel_menu.kernel(),
        kernel_menu.lengthscale(FORRESTER["lengthscale"], lambda s: fractions_of_width(s, 0.01, 1)),
        kernel_menu.amplitude(FORRESTER["amplitude"], lambda state: problem(state).amplitudes),
        *kernel_menu.extras(
            period=FORRESTER["period"],
            periods=lambda state: fractions_of_width(state, 0.05, 2),
            offsets=lambda state: problem(state).x_axis,
        ),
        kernel_menu.noise(FORRESTER["noise"], (1e-4, 2), log=True),
        Points(
            name="points",
            label="Evaluations",
            help="The evaluations made so far, in order, as x and y.",
            axes=lambda state: {"x": problem(state).x_axis, "y": (-100, 100)},
            most=MOST_EVALUATIONS,
            default=FORRESTER["points"],
        ),
    ),
    actions=(
        Action(
            name="step",
            label="Step",
            help="Evaluate the objective at the best candidate.",
            run=step,
            available=has_budget,
        ),
        Action(
            name="run",
            label="Run ten",
            help="Take ten steps, one after another.",
            run=run,
            undo_each=True,
            available=has_budget,
        ),
        common.resample("New mystery", "Draw another hidden function.", when="objective=mystery"),
        Action(
            name="reset",
            label="Reset",
            help="Go back to the starting points, and keep the settings.",
            run=lambda state: {"points": problem(state).first_points()},
        ),
    ),
    pointer=click,
    frame=frame,
    script=policy.script,
)
