"""The model of both levels, and the loop that spends the budget on them."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from gp_core import GP, RBF, Posterior
from gp_core.kernels import Fidelity
from gp_core.multifidelity import improvement_per_cost
from gp_explainer._engine.controls import Changes, InputError, State
from gp_explainer._engine.model import Task, TaskUpdate
from gp_explainer._steps import Relay, Steps, as_task, cancel_on_change
from gp_explainer.labs.fidelity import problem
from gp_explainer.labs.fidelity.problem import BUDGET, GRID, TRUE_COST
from gp_explainer.labs.shared import fitting
from gp_explainer.labs.shared.common import Array, Rows

SLIDERS = {
    "rho": "rho",
    "difference.lengthscale": "lengthscale",
    "difference.amplitude": "amplitude",
}
"""The parameters that are fitted, and their controls. The cheap function's kernel is given."""
LIMITS = {"rho": (-3.0, 3.0), "lengthscale": (0.1, 3.0), "amplitude": (1.0, 40.0)}
PRIORS = {"difference.lengthscale": (0.3, 1.0), "difference.amplitude": (10.0, 1.0)}
"""Three true values cannot settle three parameters."""


def prior(state: State) -> GP:
    cheap = RBF(problem.LENGTHSCALE, problem.AMPLITUDE)
    difference = RBF(state["lengthscale"], state["amplitude"])
    return GP(Fidelity(cheap, difference, state["rho"]), problem.NOISE)


def observed(state: State) -> tuple[Array, Array]:
    rows = np.array(state["evaluations"])
    return rows, problem.evaluate(state["cheap"], rows)


def posterior(state: State) -> Posterior:
    return prior(state).condition(*observed(state))


def spending(state: State) -> Array:
    """The total cost after each evaluation."""
    return np.cumsum([TRUE_COST if level else state["cost"] for _, level in state["evaluations"]])


def affordable(state: State) -> tuple[bool, bool]:
    """Of each level. A cheap value is of no use unless a true one can still follow it."""
    left = BUDGET - spending(state)[-1]
    return bool(left >= TRUE_COST + state["cost"]), bool(left >= TRUE_COST)


def choice(state: State) -> tuple[float, float]:
    """The input and the level to evaluate next."""
    place, level = divmod(int(np.where(affordable(state), scores(state), -1).argmax()), 2)
    return round(float(GRID[place]), 2), float(level)


def can_step(state: State) -> bool:
    """Not if the budget is spent, or the best thing left to do is to repeat a true value."""
    if not affordable(state)[True]:
        return False
    x, level = choice(state)
    return not (level and (x, level) in state["evaluations"])


def scores(state: State) -> Array:
    """By input and level. A frame and its buttons all ask for them, so the last are kept."""
    return _scores(prior(state), state["cheap"], state["evaluations"], state["cost"])


@lru_cache(maxsize=1)
def _scores(gp: GP, cheap: str, evaluations: Rows, cost: int) -> Array:
    rows = np.array(evaluations)
    model = gp.condition(rows, problem.evaluate(cheap, rows))
    return improvement_per_cost(model, GRID, (cost, TRUE_COST))


def with_evaluation(state: State, x: float, level: float) -> Changes:
    if spending(state)[-1] + (TRUE_COST if level else state["cost"]) > BUDGET:
        raise InputError("The budget cannot pay for that. Press Undo or Reset.")
    return {"evaluations": (*state["evaluations"], (x, level))}


def _fitted(state: State) -> Steps[Changes]:
    gp, bounds = prior(state), {name: LIMITS[slider] for name, slider in SLIDERS.items()}
    starts = [{}, {"rho": 0.0, "difference.lengthscale": 0.2}, {"difference.lengthscale": 2.0}]
    fixed = [name for name in gp.parameters if name not in SLIDERS]
    found = yield from fitting.fit_in_steps(
        gp, *observed(state), bounds=bounds, fixed=fixed, priors=PRIORS, starts=starts
    )
    return {SLIDERS[name]: value for name, value in fitting.as_sliders(found.gp, bounds).items()}


def _step(state: State) -> Steps[Changes]:
    changes = with_evaluation(state, *choice(state))
    if state["refit"]:
        changes = {**changes, **(yield from _fitted({**state, **changes}))}
    return changes


def _guarded(steps: Steps[Changes], state: State) -> Task:
    message = "That was stopped, because the evaluations changed."
    return cancel_on_change(as_task(steps), state, ("evaluations", "cheap", "cost"), message)


def fit(state: State) -> Task:
    return _guarded(_fitted(state), state)


def step(state: State) -> Task:
    return _guarded(_step(state), state)


def run(state: State) -> Task:
    """Step until the budget is spent, or the search would only repeat itself."""
    while can_step(state):
        began, done, relay = state["evaluations"], spending(state)[-1] / BUDGET, Relay(_step(state))
        for _ in relay:
            state = yield TaskUpdate(done)
        if state["evaluations"] == began:  # or else the reader has clicked meanwhile
            state = yield TaskUpdate(done, relay.result, pause=0.25)
