"""A result's fitted model, in the form in which an optimiser takes it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from gp_core import GP, Constant, Kernel, Matern, Optimizer
from gp_core.kernels import Categorical, Mapped
from gp_core.modelling import Model, Warp
from gp_explainer._tables import Array
from gp_explainer._tables.choosing.dataset import shuffled
from gp_explainer._tables.modelling.conditioning import ALWAYS_EXACT_ROWS
from gp_explainer._tables.planning.columns import Result
from gp_explainer._tables.planning.models import Fitted
from gp_explainer._tables.planning.plan import Plan


@dataclass(frozen=True, eq=False)
class Scaling:
    """From points as an optimiser's model sees them to the inputs of a table's model."""

    to_plain: list[int]
    """The inputs that only the optimiser has on a log scale."""
    low: list[float]
    span: list[float]

    def __call__(self, x: Array) -> Array:
        x = x.copy()
        x[:, self.to_plain] = 10 ** x[:, self.to_plain]
        return (x - self.low) / self.span


class Recipe(NamedTuple):
    """`gp` takes scaled inputs. x is as the optimiser sees it, and y is on the model's scale."""

    gp: GP
    scaling: Scaling
    warp: Warp
    x: Array
    y: Array
    errors: Array

    def model(self) -> Model:
        gp = replace(self.gp, kernel=Mapped(self.gp.kernel, self.scaling))
        return Model(gp.condition(self.x, self.y, self.errors), self.warp)


def _logarithmic(plan: Plan, bounds: Mapping[str, Any]) -> list[int]:
    """The inputs of which an optimiser's model sees logarithms. Some lists are among them."""
    probe = Optimizer(bounds, gp=GP(Constant()))
    probe.tell({i.name: i.values[0] if i.is_category else 1.0 for i in plan.inputs}, 0.0)
    sides = enumerate(zip(plan.inputs, probe.posterior.x[0], strict=True))
    return [at for at, (side, seen) in sides if not side.is_category and seen == 0]


def _kernel(plan: Plan, fitted: Fitted, kernel: Kernel) -> Kernel:
    """The same at the values that were tried, and less sure away from an input's only value."""
    constant = [at for at in range(len(plan.inputs)) if at not in fitted.varied]
    kernel = kernel.on(*fitted.varied) if constant else kernel
    for at in constant:
        kernel *= (Categorical() if plan.inputs[at].is_category else Matern()).on(at)
    return kernel


def _guiding_rows(gp: GP, x: Array, y: Array, errors: Array, result: Result, warp: Warp) -> Any:
    """Of very many rows: a random sample, and those that it finds most promising."""
    sample = shuffled(len(y))[: ALWAYS_EXACT_ROWS // 2]
    others = shuffled(len(y))
    if result.goal is not None:
        guide = gp.condition(x[sample], y[sample], errors[sample])
        others = np.argsort(result.loss(warp.undo(guide.predict(x)[0])), kind="stable")
    return sorted(list(dict.fromkeys([*sample.tolist(), *others.tolist()]))[:ALWAYS_EXACT_ROWS])


def _recipe(plan: Plan, logarithmic: list[int], result: Result, fitted: Fitted) -> Recipe:
    found = fitted.analysis
    assert found is not None
    to_plain = [at for at in logarithmic if plan.inputs[at].scale != "log"]
    seen, ends = fitted.x.copy(), np.array([[i.low, i.high] for i in plan.inputs], float).T
    seen[:, logarithmic], ends[:, logarithmic] = (np.log10(e[:, logarithmic]) for e in (seen, ends))
    unscaled = Scaling(to_plain, [0.0], [1.0])
    spans = np.ptp(unscaled(ends), axis=0)
    spans[fitted.varied] = np.ptp(unscaled(seen), axis=0)[fitted.varied]
    scaling = Scaling(
        to_plain, unscaled(seen).min(axis=0).tolist(), [s or 1.0 for s in spans.tolist()]
    )
    model, x = found.model, np.delete(seen, found.candidate.wild, axis=0)
    gp, y, errors = model.gp, model.y, model.errors
    if len(y) > ALWAYS_EXACT_ROWS:
        rows = _guiding_rows(gp, model.x, y, errors, result, found.scale)
        x, y, errors = x[rows], y[rows], errors[rows]
    gp = replace(gp, kernel=_kernel(plan, fitted, gp.kernel))
    return Recipe(gp, scaling, found.scale, x, y, errors)


def recipes(plan: Plan, bounds: Mapping[str, Any], fits: Mapping[int, Fitted]) -> dict[str, Recipe]:
    """By the name of each result that could be fitted."""
    logarithmic = _logarithmic(plan, bounds)
    fitted = [(plan.results[at], each) for at, each in fits.items() if each.analysis]
    return {result.name: _recipe(plan, logarithmic, result, each) for result, each in fitted}
