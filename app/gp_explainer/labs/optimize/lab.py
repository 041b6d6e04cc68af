"""The loop of Bayesian optimisation on a function of one input, a step at a time."""

from __future__ import annotations

import numpy as np

from gp_core import fit
from gp_explainer import (
    Auto,
    Button,
    Choice,
    Page,
    Pointer,
    Progress,
    Readout,
    Refuse,
    Slider,
    State,
    Text,
    Toggle,
    Work,
    column,
    figure,
    part,
    row,
)
from gp_explainer._engine import controls
from gp_explainer._engine.controls import Changes, Interval, round_to_axis
from gp_explainer._figures.page import Box
from gp_explainer.labs.optimize import game, plots, policy, problems
from gp_explainer.labs.optimize.plots import History, Search
from gp_explainer.labs.optimize.problems import problem
from gp_explainer.labs.shared import common, drawing, evaluations, fitting, kernel_menu
from gp_explainer.labs.shared.common import Array

FORRESTER = problems.KNOWN["forrester"].opening()
REMEDIES = {"ucb": "raise κ, ", "ei": "raise ξ, ", "pi": "raise ξ, ", "thompson": "step again, "}
RULES = {
    "ei-min": r"$\mathrm{EI}(x) = \mathbb{E}\,[\max(y_\text{best} - \xi - f(x),\ 0)]$",
    "ei-max": r"$\mathrm{EI}(x) = \mathbb{E}\,[\max(f(x) - y_\text{best} - \xi,\ 0)]$",
    "pi-min": r"$\mathrm{PI}(x) = P(f(x) < y_\text{best} - \xi)$",
    "pi-max": r"$\mathrm{PI}(x) = P(f(x) > y_\text{best} + \xi)$",
    "ucb-min": r"$-\mathrm{LCB}(x) = -(\mu(x) - \kappa\,\sigma(x))$",
    "ucb-max": r"$\mathrm{UCB}(x) = \mu(x) + \kappa\,\sigma(x)$",
    "thompson-min": r"$-g(x), \quad g \sim \text{posterior}$",
    "thompson-max": r"$g(x), \quad g \sim \text{posterior}$",
    "kg-min": r"$\mathrm{KG}(x) = \min \mu - \mathbb{E}\,[\min \mu_{\text{after } x}]$",
    "kg-max": r"$\mathrm{KG}(x) = \mathbb{E}\,[\max \mu_{\text{after } x}] - \max \mu$",
    "mes-min": r"$\mathrm{MES}(x) = H[f(x)] - \mathbb{E}\,H[f(x) \mid \min f]$",
    "mes-max": r"$\mathrm{MES}(x) = H[f(x)] - \mathbb{E}\,H[f(x) \mid \max f]$",
    "variance-min": r"$\sigma^2(x)$",
    "variance-max": r"$\sigma^2(x)$",
    "game": "The highest true value among the evaluations wins.",
}


def refitted(s: State) -> Changes:
    """The sliders at their best fit. Broad priors keep a handful of points from running wild."""
    gp, bounds = kernel_menu.make_gp(s), fitting.slider_bounds(optimize.model, s)
    log_normals = {"lengthscale": (problem(s).width / 6, 1.0), "noise": (0.01, 2.0)}
    priors = {name: prior for name, prior in log_normals.items() if name in bounds}
    result = fit(gp, *common.split(s.points), restarts=1, bounds=bounds, priors=priors)
    return fitting.as_sliders(result.gp, bounds)


def evaluate(s: State, x: float) -> Changes:
    evaluations.require_budget(s)
    changes = {"points": (*s.points, problem(s).observe(x, len(s.points)))}
    if s.refit and not game.is_on(s):
        return {**changes, **refitted(s | changes)}
    return changes


def click(s: State, pointer: Pointer) -> Changes:
    if game.is_revealed(s):
        raise Refuse("This game is over. Press New mystery for another.")
    if game.is_on(s) and not evaluations.has_budget(s):
        raise Refuse(game.note(s))
    return evaluate(s, round_to_axis(pointer.at[0], problem(s).x_axis))


def reset(s: State) -> Changes:
    return game.fresh(s) if game.is_on(s) else {"points": problem(s).first_points()}


def fractions_of_width(s: State, low: float, high: float) -> Interval:
    width = problem(s).width
    return round(low * width, 6), round(high * width, 6)


def measured_again(s: State) -> Changes:
    """Each evaluation keeps its input and its own random draw, which the error stretches."""
    spec, (low, high) = problem(s), problem(s).x_axis
    inputs = [x for x, _ in s.points if low <= x <= high]
    return {"points": tuple(spec.observe(x, number) for number, x in enumerate(inputs))}


def new_error(s: State) -> Changes:
    return {**measured_again(s), "noise": problem(s).settings["noise"]}


def new_seed(s: State) -> Changes:
    if game.is_mystery(s):
        return game.fresh(s)
    return measured_again(s) if s.error else {}


def rerun(s: State) -> Work:
    """From the starting points to the end of the budget, under the next seed."""
    changes = common.next_seed(s)
    s = yield Progress(0, {**changes, "points": problem(s | changes).first_points()})
    while evaluations.has_budget(s):
        s = yield Progress(len(s.points) / s.budget, evaluate(s, policy.propose(s).x), pause=0.05)
    return None


def has_errors(s: State) -> bool:
    return game.is_noisy(s) and not game.is_mystery(s)


def is_scheduled(s: State) -> bool:
    return bool(s.acquisition == "ucb" and s.schedule)


def note(s: State, x: Array, proposal: policy.Proposal) -> str:
    if game.is_on(s):
        return game.note(s)
    if not evaluations.has_budget(s):
        return evaluations.budget_note(s)
    is_repeat = (np.abs(x - proposal.x) <= policy.spacing(s) / 2).any()
    if is_repeat and s.advice and not s.error:  # with noise, a repeat is of use
        remedy = "" if is_scheduled(s) else REMEDIES.get(s.acquisition, "")
        return (
            "The best candidate has already been evaluated. "
            f"To look elsewhere, {remedy}shorten ℓ or click."
        )
    if s.refit:
        return "After each evaluation, the model is fitted again."
    return ""


def only_one(values: Array) -> float | None:
    return float(values[0]) if len(values) else None


def numbers(s: State, search: Search) -> Box:
    spec, own, best = search.problem, search.own, search.best
    optimum_x, optimum_y = (None, None) if game.is_secret(s) else spec.optimum
    return column(
        Readout("Step", max(len(own.x) - len(spec.start), 0)),
        Readout(
            "Evaluations",
            "{evaluations:.0f} of {budget:.0f}",
            evaluations=len(own.x),
            budget=s.budget,
        ),
        Readout(
            "Next $x$",
            {False: "{next_x:.3f}", True: "up to you"},
            case=game.is_on(s),
            next_x=search.proposal.x if game.is_advising(s) else None,
            wide=True,
        ),
        Readout(
            r"Next $\kappa$", "{kappa:.2f}", kappa=policy.scheduled_kappa(s), when=is_scheduled(s)
        ),
        Readout(
            "Best $y$",
            "{best_y:.3f} at {best_x:.3f}",
            best_x=only_one(own.x[best]),
            best_y=only_one(own.y[best]),
            wide=True,
        ),
        Readout(
            "True optimum",
            {True: "{optimum_y:.3f} at {optimum_x:.3f}", False: "hidden"},
            case=s.truth,
            optimum_x=optimum_x,
            optimum_y=optimum_y,
            wide=True,
        ),
        name="numbers",
    )


def verdict(s: State, search: Search) -> Box:
    """What each way of choosing the best evaluation claims for it, and what it is truly worth."""
    own, best, best_mean = search.own, search.best, search.best_mean

    def truly(x: Array) -> float | None:
        return None if game.is_secret(s) or not len(x) else float(search.problem.function(x)[0])

    return column(
        Readout(
            "Best seen",
            "{best_y:.2f}, truly {true_at_best:.2f}",
            best_y=only_one(own.y[best]),
            true_at_best=truly(own.x[best]),
            wide=True,
        ),
        Readout(
            "Best mean",
            "{best_mean:.2f}, truly {true_at_best_mean:.2f}",
            best_mean=only_one(search.proposal.fitted[best_mean]),
            true_at_best_mean=truly(own.x[best_mean]),
            wide=True,
        ),
        name="verdict",
        when=game.is_noisy(s),
    )


@figure(
    objective=Choice(
        problems.LABELS,
        help="The function to optimise. Choosing one loads its start and its settings.",
        loads=lambda s: problem(s).opening(),
    ),
    seed=common.seed(
        "Fixes the mystery function and the measurements' errors.",
        loads=new_seed,
    ),
    error=Slider(
        0.0,
        (0, problems.MAX_NOISE),
        step=0.05,
        label="Measurement error",
        help="The standard deviation of a random error that is added to each evaluation.",
        loads=new_error,
    ),
    game=Toggle(
        label="Play against the algorithm",
        help="Spend the budget yourself, with no advice, and then compare.",
        when=game.is_mystery,
        loads=game.begin,
    ),
    truth=Toggle(True, label="Show the true function", help="The optimiser never sees it."),
    advice=Toggle(
        True,
        label="Show the advice",
        help="The acquisition's scores, and the input that it would try next.",
        when=lambda s: not s.advice,
    ),
    acquisition=Choice(
        policy.LABELS, help="The rule that scores each candidate for the next evaluation."
    ),
    kappa=evaluations.kappa(),
    schedule=evaluations.schedule(),
    xi=Slider(
        0.01,
        (0, 0.5),
        step=0.005,
        label="Margin",
        symbol=r"\xi",
        help="By how much a value must beat the best so far to count as an improvement.",
        enabled=lambda s: s.acquisition in ("ei", "pi"),
    ),
    incumbent=Choice(
        {"observed": "Best seen", "mean": "Best mean"},
        label="Value to beat",
        help="The best observation, or the best of the model's means at the evaluations.",
        when=game.is_noisy,
        enabled=lambda s: s.acquisition in ("ei", "pi"),
    ),
    budget=evaluations.budget(20),
    kernel=kernel_menu.kernel(),
    lengthscale=kernel_menu.lengthscale(
        FORRESTER["lengthscale"], lambda s: fractions_of_width(s, 0.01, 1)
    ),
    amplitude=kernel_menu.amplitude(FORRESTER["amplitude"], lambda s: problem(s).amplitudes),
    **kernel_menu.own_sliders(
        period=FORRESTER["period"],
        periods=lambda s: fractions_of_width(s, 0.05, 2),
        offsets=lambda s: problem(s).x_axis,
    ),
    noise=kernel_menu.noise(FORRESTER["noise"], (1e-4, problems.MAX_NOISE), log=True),
    refit=Toggle(
        label="Refit at each step",
        help="After each evaluation, fit the model's sliders to all the evaluations.",
        enabled=lambda s: not game.is_on(s),
    ),
    points=controls.Points(
        name="points",
        label="Evaluations",
        help="The evaluations made so far, in order, as x and y.",
        axes=lambda s: {"x": problem(s).x_axis, "y": (-100, 100)},
        max_count=evaluations.MAX_BUDGET,
        default=FORRESTER["points"],
    ),
    **evaluations.step_and_run(
        lambda s: evaluate(s, policy.propose(s).x),
        "Evaluate the objective at the best candidate.",
        enabled=lambda s: evaluations.has_budget(s) and not game.is_on(s),
        when=lambda s: not game.is_on(s),
    ),
    reveal=Button(
        game.reveal,
        help="Show the function, and what the algorithm does with the same budget.",
        when=game.is_mystery,
        enabled=lambda s: game.is_mystery(s) and not game.is_revealed(s),
    ),
    resample=common.resample("New mystery", "Draw another hidden function.", game.is_mystery),
    remeasure=Button(
        common.next_seed,
        label="New errors",
        help="Measure the same inputs again, with other random errors.",
        when=has_errors,
    ),
    rerun=Button(
        rerun,
        label="Another run",
        help="Search again from the start to the end of the budget, with other random errors.",
        when=has_errors,
        enabled=has_errors,
    ),
    reset=evaluations.reset(reset),
    rival=Auto(game.play_rival, due=game.rival_is_due),
    played=game.PLAYED,
)
def optimize(s: State) -> Page:
    """Bayesian optimisation

    Find the best value of an expensive function in as few evaluations as you can.
    """
    spec, proposal, is_playing = problem(s), policy.propose(s), game.is_on(s)
    own, rival = History.of(s.points, spec.maximize), History.of(game.rival(s), spec.maximize)
    search = Search(spec, proposal, own, rival)
    rule = "game" if is_playing else f"{s.acquisition}-{'max' if spec.maximize else 'min'}"
    formula = part("formula", drawing.formula(Text(RULES, case=rule, style="inline")))
    return Page(
        plots.posterior(s, search, click),
        column(plots.acquisition(s, search, click), when=not is_playing),
        column(plots.turns(s, search, click), when=is_playing),
        details=row(
            column(formula, numbers(s, search), verdict(s, search)),
            part("progress", plots.progress(s, search)),
        ),
        hint="Press Step to evaluate the best candidate, or click a plot to choose for yourself.",
        note=note(s, own.x, proposal),
        values={
            "posterior.std": proposal.std,
            "rival.so_far": rival.so_far,
            "best_mean_x": only_one(own.x[search.best_mean]),
            "acquisition": proposal.score[proposal.index] if game.is_advising(s) else None,
            **game.scores(s),
        },
        controls={
            "Problem": "objective budget error truth game",
            "Strategy": "advice acquisition kappa schedule xi incumbent",
            "Model": "kernel lengthscale amplitude period alpha offset noise refit",
        },
        primary="step",
        brief="step run",
        brief_hides="main.axis numbers",
    )


@optimize.script
def script(s: State) -> str:
    return policy.script(s, suggest=game.is_advising(s))
