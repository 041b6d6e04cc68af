"""The model of both levels, and the loop that spends the budget on them."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from gp_core import GP, RBF, Posterior
from gp_core.kernels import Fidelity
from gp_core.multifidelity import improvement_per_cost
from gp_explainer import Progress, Refuse, State, Work
from gp_explainer._engine.controls import Changes
from gp_explainer._steps import Relay, Steps, as_task, cancel_on_change, fit_in_steps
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


def prior(s: State) -> GP:
    cheap = RBF(problem.LENGTHSCALE, problem.AMPLITUDE)
    difference = RBF(s.lengthscale, s.amplitude)
    return GP(Fidelity(cheap, difference, s.rho), problem.NOISE)


def observed(s: State) -> tuple[Array, Array]:
    rows = np.array(s.evaluations)
    return rows, problem.evaluate(s.cheap, rows)


def posterior(s: State) -> Posterior:
    return prior(s).condition(*observed(s))


def spending(s: State) -> Array:
    """The total cost after each evaluation."""
    return np.cumsum([TRUE_COST if level else s.cost for _, level in s.evaluations])


def affordable(s: State) -> tuple[bool, bool]:
    """Of each level. A cheap value is of no use unless a true one can still follow it."""
    left = BUDGET - spending(s)[-1]
    return bool(left >= TRUE_COST + s.cost), bool(left >= TRUE_COST)


def choice(s: State) -> tuple[float, float]:
    """The input and the level to evaluate next."""
    place, level = divmod(int(np.where(affordable(s), scores(s), -1).argmax()), 2)
    return round(float(GRID[place]), 2), float(level)


def can_step(s: State) -> bool:
    """Not if the budget is spent, or the best thing left to do is to repeat a true value."""
    if not affordable(s)[True]:
        return False
    x, level = choice(s)
    return not (level and (x, level) in s.evaluations)


def scores(s: State) -> Array:
    """By input and level. A frame and its buttons all ask for them, so the last are kept."""
    return _scores(prior(s), s.cheap, s.evaluations) / (s.cost, TRUE_COST)


@lru_cache(maxsize=1)
def _scores(gp: GP, cheap: str, evaluations: Rows) -> Array:
    """As if each level cost 1, so that a change of the cost need not compute them again."""
    rows = np.array(evaluations)
    model = gp.condition(rows, problem.evaluate(cheap, rows))
    return improvement_per_cost(model, GRID, (1, 1))


def with_evaluation(s: State, x: float, level: float) -> Changes:
    if spending(s)[-1] + (TRUE_COST if level else s.cost) > BUDGET:
        raise Refuse("The budget cannot pay for that. Press Undo or Reset.")
    return {"evaluations": (*s.evaluations, (x, level))}


def _fitted(s: State) -> Steps[Changes]:
    gp, bounds = prior(s), {name: LIMITS[slider] for name, slider in SLIDERS.items()}
    starts = [{}, {"rho": 0.0, "difference.lengthscale": 0.2}, {"difference.lengthscale": 2.0}]
    fixed = [name for name in gp.parameters if name not in SLIDERS]
    found = yield from fit_in_steps(
        gp, *observed(s), bounds=bounds, fixed=fixed, priors=PRIORS, starts=starts
    )
    return {SLIDERS[name]: value for name, value in fitting.as_sliders(found.gp, bounds).items()}


def _step(s: State) -> Steps[Changes]:
    changes = with_evaluation(s, *choice(s))
    if s.refit:
        changes = {**changes, **(yield from _fitted(s | changes))}
    return changes


def _guarded(steps: Steps[Changes], s: State) -> Work:
    message = "That was stopped, because the evaluations changed."
    return cancel_on_change(as_task(steps), s, ("evaluations", "cheap", "cost"), message)


def fit(s: State) -> Work:
    return _guarded(_fitted(s), s)


def step(s: State) -> Work:
    return _guarded(_step(s), s)


def run(s: State) -> Work:
    """Step until the budget is spent, or the search would only repeat itself."""
    while can_step(s):
        began, done, relay = s.evaluations, spending(s)[-1] / BUDGET, Relay(_step(s))
        for _ in relay:
            s = yield Progress(done)
        if s.evaluations == began:  # or else the reader has clicked meanwhile
            s = yield Progress(done, relay.result, pause=0.25)
    return None
