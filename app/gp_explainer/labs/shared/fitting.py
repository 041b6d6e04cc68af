"""Fitting the sliders of `kernel_menu` to a lab's points, a little at a time."""

from __future__ import annotations

from collections.abc import Iterable

from gp_core import GP
from gp_explainer import Memory
from gp_explainer._engine.controls import Changes, Interval, Number, State
from gp_explainer._engine.model import Model, Task, TaskUpdate
from gp_explainer._steps import Relay, cancel_on_change, fit_in_steps
from gp_explainer.labs.shared import common, kernel_menu

FITTED = Memory()
"""A figure's `fitted`: the last fit's model and points, and what is to be said of it."""

MIN_NOISE = 1e-3
"""A fit works on logarithms, so it stops at this share of a slider that begins at zero."""


def slider_bounds(model: Model, state: State) -> dict[str, Interval]:
    """The range of the slider for each parameter that a fit may change."""
    bounds = {}
    for name in kernel_menu.make_gp(state).parameters:
        control = model.control(name)
        assert isinstance(control, Number)
        low, high = control.interval(state)
        bounds[name] = (low or MIN_NOISE * high, high)
    return bounds


def as_sliders(gp: GP, bounds: dict[str, Interval]) -> Changes:
    return {
        name: min(max(float(f"{gp.parameters[name]:.4g}"), low), high)
        for name, (low, high) in bounds.items()
    }


def fit(model: Model, state: State) -> Task:
    """Set the sliders to the best fit. A change of the points or the kernel cancels it."""
    message = "The fit was stopped, because the points or the kernel changed."
    return cancel_on_change(_fit(model, state), state, ("points", "kernel"), message)


def _fit(model: Model, state: State) -> Task:
    bounds = slider_bounds(model, state)
    x, y = common.split(state["points"])
    relay = Relay(fit_in_steps(kernel_menu.make_gp(state), x, y, bounds=bounds))
    for share in relay:
        state = yield TaskUpdate(share)
    result = relay.result
    sliders = as_sliders(result.gp, bounds)
    remark = describe_fit(
        (f"the {model.control(name).label.lower()}", result.gp.parameters[name], limits)
        for name, limits in bounds.items()
    )
    fitted = (kernel_menu.make_gp({**state, **sliders}), state["points"], remark)
    yield TaskUpdate(1, {**sliders, "fitted": fitted})


def describe_fit(settings: Iterable[tuple[str, float, Interval]]) -> str:
    """What to tell the reader, given each fitted parameter's name, value and limits."""
    at_limit = [
        name
        for name, value, limits in settings
        if any(abs(value - limit) <= 0.01 * abs(limit) for limit in limits)
    ]
    if at_limit:
        return f"Fitted, but {' and '.join(at_limit)} ran to the end of the range: be wary."
    return "Fitted. Of all the settings that were tried, these explain the points best."


def verdict(state: State) -> str:
    """What to say of the last fit, for as long as its result is what is shown."""
    gp, points, remark = state["fitted"] or (None, None, "")
    return remark if (gp, points) == (kernel_menu.make_gp(state), state["points"]) else ""
