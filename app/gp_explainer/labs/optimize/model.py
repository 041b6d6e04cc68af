"""The loop of Bayesian optimisation on a function of one input, a step at a time."""

from __future__ import annotations

from dataclasses import replace

from gp_core import fit
from gp_explainer._engine.controls import (
    Changes,
    Choice,
    InputError,
    Interval,
    Number,
    Points,
    State,
    Toggle,
    round_to_axis,
)
from gp_explainer._engine.model import Action, BackgroundTask, Model, Pointer
from gp_explainer.labs.optimize import frames, game, policy, problems
from gp_explainer.labs.optimize.problems import problem
from gp_explainer.labs.shared import common, evaluations, fitting, kernel_menu

FORRESTER = problems.KNOWN["forrester"].opening()


def refitted(state: State) -> Changes:
    """The sliders at their best fit. Broad priors keep a handful of points from running wild."""
    gp, bounds = kernel_menu.make_gp(state), fitting.slider_bounds(MODEL, state)
    log_normals = {"lengthscale": (problem(state).width / 6, 1.0), "noise": (0.01, 2.0)}
    priors = {name: prior for name, prior in log_normals.items() if name in bounds}
    result = fit(gp, *common.split(state["points"]), restarts=1, bounds=bounds, priors=priors)
    return fitting.as_sliders(result.gp, bounds)


def evaluate(state: State, x: float) -> Changes:
    evaluations.require_budget(state)
    changes = {"points": (*state["points"], problem(state).observe(x, len(state["points"])))}
    if state["refit"] and not game.is_on(state):
        return {**changes, **refitted({**state, **changes})}
    return changes


def click(state: State, pointer: Pointer) -> Changes:
    if game.is_revealed(state):
        raise InputError("This game is over. Press New mystery for another.")
    if game.is_on(state) and not evaluations.has_budget(state):
        raise InputError(game.note(state))
    return evaluate(state, round_to_axis(pointer.at[0], problem(state).x_axis))


def reset(state: State) -> Changes:
    return game.fresh(state) if game.is_on(state) else {"points": problem(state).first_points()}


def fractions_of_width(state: State, low: float, high: float) -> Interval:
    width = problem(state).width
    return round(low * width, 6), round(high * width, 6)


def measured_again(state: State) -> Changes:
    """Each evaluation keeps its input and its own random draw, which the error stretches."""
    spec, (low, high) = problem(state), problem(state).x_axis
    inputs = [x for x, _ in state["points"] if low <= x <= high]
    return {"points": tuple(spec.observe(x, number) for number, x in enumerate(inputs))}


def new_error(state: State) -> Changes:
    return {**measured_again(state), "noise": problem(state).settings["noise"]}


def new_seed(state: State) -> Changes:
    if state["objective"] == "mystery":
        return game.fresh(state)
    return measured_again(state) if state["error"] else {}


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
        common.seed("Fixes the mystery function and the measurements' errors.", loads=new_seed),
        Number(
            name="error",
            label="Measurement error",
            help="The standard deviation of a random error that is added to each evaluation.",
            limits=(0, problems.MAX_NOISE),
            default=0.0,
            step=0.05,
            loads=new_error,
        ),
        Toggle(
            name="game",
            label="Play against the algorithm",
            help="Spend the budget yourself, with no advice, and then compare.",
            default=False,
            when="objective=mystery",
            loads=game.begin,
        ),
        Toggle(
            name="truth",
            label="Show the true function",
            help="The optimiser never sees it.",
            default=True,
        ),
        Toggle(
            name="advice",
            label="Show the advice",
            help="The acquisition's scores, and the input that it would try next.",
            default=True,
            when="unadvised",
        ),
        Choice(
            name="acquisition",
            label="Acquisition",
            help="The rule that scores each candidate for the next evaluation.",
            options=policy.LABELS,
            default="ei",
        ),
        evaluations.kappa(),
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
        Choice(
            name="incumbent",
            label="Value to beat",
            help="The best observation, or the best of the model's means at the evaluations.",
            options={"observed": "Best seen", "mean": "Best mean"},
            default="observed",
            when="noisy",
            enabled=lambda state: state["acquisition"] in ("ei", "pi"),
        ),
        evaluations.budget(20),
        kernel_menu.kernel(),
        kernel_menu.lengthscale(FORRESTER["lengthscale"], lambda s: fractions_of_width(s, 0.01, 1)),
        kernel_menu.amplitude(FORRESTER["amplitude"], lambda state: problem(state).amplitudes),
        *kernel_menu.extras(
            period=FORRESTER["period"],
            periods=lambda state: fractions_of_width(state, 0.05, 2),
            offsets=lambda state: problem(state).x_axis,
        ),
        kernel_menu.noise(FORRESTER["noise"], (1e-4, problems.MAX_NOISE), log=True),
        Toggle(
            name="refit",
            label="Refit at each step",
            help="After each evaluation, fit the model's sliders to all the evaluations.",
            default=False,
            enabled=lambda state: not game.is_on(state),
        ),
        Points(
            name="points",
            label="Evaluations",
            help="The evaluations made so far, in order, as x and y.",
            axes=lambda state: {"x": problem(state).x_axis, "y": (-100, 100)},
            max_count=evaluations.MAX_BUDGET,
            default=FORRESTER["points"],
        ),
    ),
    actions=(
        *evaluations.step_and_run(
            lambda state: evaluate(state, policy.propose(state).x),
            "Evaluate the objective at the best candidate.",
            available=lambda state: evaluations.has_budget(state) and not game.is_on(state),
            when="advised",
        ),
        Action(
            name="reveal",
            label="Reveal",
            help="Show the function, and what the algorithm does with the same budget.",
            run=game.reveal,
            available=lambda state: state["objective"] == "mystery" and not game.is_revealed(state),
            when="objective=mystery",
        ),
        common.resample("New mystery", "Draw another hidden function.", when="objective=mystery"),
        replace(
            common.resample(
                "New errors", "Measure again, with other random errors.", "remeasurable"
            ),
            name="remeasure",
        ),
        evaluations.reset(reset),
    ),
    background_tasks=(BackgroundTask(name="rival", due=game.rival_is_due, run=game.play_rival),),
    transient=game.TRANSIENT,
    pointer=click,
    frame=frames.frame,
    script=lambda state: policy.script(state, suggest=state["advice"] and not game.is_on(state)),
)
