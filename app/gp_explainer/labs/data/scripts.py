"""The programs that repeat the lab's fit, or its suggestions, with `gp_core` alone."""

from __future__ import annotations

from dataclasses import astuple
from pprint import pformat

from gp_core import GP, Kernel
from gp_core.kernels import OnColumns, Product, Sum
from gp_core.patches import Patches
from gp_explainer._engine.controls import State
from gp_explainer._steps import finish
from gp_explainer._tables import Array, TableError
from gp_explainer._tables.modelling import conditioning
from gp_explainer._tables.modelling.analysis import Analysis
from gp_explainer._tables.planning import study
from gp_explainer._tables.planning.beliefs import Recipe
from gp_explainer.labs.data import store
from gp_explainer.labs.shared import scripting

_FOR_MODELS = (
    "from dataclasses import replace",
    "from gp_core.kernels import Mapped",
    "from gp_core.modelling import Logarithm, Model, Warp",
)
_MODULES = {
    "Categorical": "gp_core.kernels",
    "Quadratic": "gp_core.kernels",
    "Season": "gp_core.forecasting",
    "WanderingTrend": "gp_core.forecasting",
}


def _expression(kernel: Kernel) -> str:
    def factor(part: Kernel) -> str:
        return f"({_expression(part)})" if isinstance(part, Sum | Product) else _expression(part)

    if isinstance(kernel, Sum):
        return " + ".join(map(_expression, kernel.parts))
    if isinstance(kernel, Product):
        return " * ".join(map(factor, kernel.parts))
    if isinstance(kernel, OnColumns):
        return f"{factor(kernel.kernel)}.on({', '.join(map(str, kernel.columns))})"
    return repr(kernel)


def _gp(gp: GP) -> list[str]:
    kernel = _expression(gp.kernel)
    imports = [f"from {path} import {name}" for name, path in _MODULES.items() if name in kernel]
    return [*imports, f"kernel = {kernel}", f"gp = GP(kernel, noise={gp.noise}, mean={gp.mean})"]


def _table(name: str, points: Array) -> list[str]:
    """The lines that assign (n, d) points to a name, a column at a time."""
    names = [f"{name}{number}" for number in range(1, points.shape[1] + 1)]
    columns = map(scripting.array, names, points.T)
    return [*columns, f"{name} = np.column_stack([{', '.join(names)}])"]


def _assignment(name: str, value: object) -> str:
    return f"{name} = {pformat(value, width=90, compact=True, sort_dicts=False)}"


def _model(name: str, recipe: Recipe) -> list[str]:
    """The lines that put one result's fitted model into `models`."""
    to_plain, low, span = astuple(recipe.scaling)
    plain = f"np.where(np.isin(range({len(low)}), {to_plain}), 10**x, x)" if to_plain else "x"
    lines = ["", *_gp(recipe.gp), *_table("seen", recipe.x), scripting.array("values", recipe.y)]
    return [
        *lines,
        scripting.array("errors", recipe.errors),
        f"gp = replace(gp, kernel=Mapped(kernel, lambda x: ({plain} - {low}) / {span}))",
        f"models[{name!r}] = Model(gp.condition(seen, values, errors), {recipe.warp!r})",
    ]


def _of_plan(state: State) -> str:
    plan = store.read_plan(state["plan"])
    try:
        _, call = finish(study.study(plan)).optimizer(state["batch"])
    except TableError as error:
        return scripting.program(f"raise SystemExit({str(error)!r})")
    lines = [_assignment("bounds", call.bounds), _assignment("options", call.options)]
    lines += [_assignment("x", call.xs), _assignment("y", call.ys)]
    lines += [_assignment("awaited", call.pending), _assignment("fixed", call.fixed)]
    if call.recipes:
        lines = [*_FOR_MODELS, "", *lines, "", "models = {}  # as the lab has fitted them"]
        lines += [line for each in call.recipes.items() for line in _model(*each)]
        given = "{name: lambda x, y, name=name: models[name] for name in models}"
        only = f"lambda x, y: models[{next(iter(call.recipes))!r}]"
        lines += ["", f"options['model'] = {given if 'goals' in call.options else only}"]
    lines.append("optimizer = Optimizer(bounds, **options)")
    if call.xs:
        lines.append("optimizer.tell(x, y)")
    if call.failures:
        lines += [_assignment("failed", call.failures), "optimizer.tell_failure(failed)"]
    return scripting.program(
        *lines,
        f"suggestions = optimizer.ask({state['batch']}, awaited, fixed)  # the lab rounds these",
        scripting.show(results="len(optimizer.ys)"),
    )


def _posterior(found: Analysis) -> list[str]:
    data, model = found.data, found.model
    lines, errors, likelihood = [], "", "posterior.log_marginal_likelihood"
    if model.errors.any():
        lines.append(scripting.array("errors", model.errors))
        errors = ", errors=errors"
    if wild := list(found.candidate.wild):
        lines.append(f"x, y = np.delete(x, {wild}, axis=0), np.delete(y, {wild})  # wild values")
    if found.typical:
        lines += [f"g = {found.typical}  # the geometric mean", "y = g * np.log(y / g)"]
    lines += _gp(model.gp)
    if isinstance(model, Patches):
        scales = conditioning.scales(model.gp, found.candidate, data)
        call = f"posterior = Patches(gp, x, y, {model.size}{errors}, scales={scales})"
        return [*lines, "from gp_core.patches import Patches", call]
    if found.method == "exact":
        lines.append(f"posterior = gp.condition(x, y{errors})")
    else:
        lines.append(f"posterior = sparse.VFE(gp, x, y, {conditioning.INDUCING}{errors})")
    return [*lines, scripting.show(log_marginal_likelihood=likelihood)]


def script(state: State) -> str:
    if state["mode"] == "plan":
        return _of_plan(state)
    shown = store.selection(state)
    data, found = shown.data, store.analysis(state, shown)
    if data is None:
        return scripting.program("y = np.array([])  # no table yet", scripting.show(rows="len(y)"))
    return scripting.program(
        *_table("x", data.x),
        scripting.array("y", data.y),
        "x = (x - x.min(axis=0)) / np.ptp(x, axis=0)  # each input from 0 to 1",
        scripting.show(rows="len(y)"),
        *(_posterior(found) if found else []),
    )
