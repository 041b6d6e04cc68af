"""Axes of the author's choosing, and the sliders' ranges that suit them.

Each slider is given for the default axes, and is multiplied by a round unit for any others.
"""

from __future__ import annotations

import math
from dataclasses import replace

from gp_explainer._engine.controls import Changes, Interval, Number, Points, Range, State, Text
from gp_explainer.labs.shared import kernel_menu

X_AXIS, Y_AXIS = (-5.0, 5.0), (-3.0, 3.0)
X_LABEL, Y_LABEL = "Input x", "Output f(x)"
MAX_POINTS = 200


def _rounded(value: float) -> float:
    """Without what arithmetic in binary adds, as in 3 × 0.1."""
    return float(f"{value:.12g}")


def _unit(axis: Interval, default: Interval) -> float:
    """How many times longer the axis is than the default: 1, 2 or 5 times a power of ten."""
    ratio = (axis[1] - axis[0]) / (default[1] - default[0])
    power = 10.0 ** math.floor(math.log10(ratio))
    return min((step * power for step in (1, 2, 5, 10)), key=lambda u: abs(math.log(u / ratio)))


def _unit_of(name: str, state: State) -> float:
    x, y = _unit(state["xrange"], X_AXIS), _unit(state["yrange"], Y_AXIS)
    if name == "lengthscale" and state["kernel"] == "periodic":
        return 1.0  # it is relative to the period
    if name == "amplitude" and state["kernel"] == "linear":
        return y / x  # it is a slope
    return y if name in ("amplitude", "noise") else x


def _scaled(slider: Number) -> Number:
    def limits(state: State) -> Interval:
        if slider.name == "offset":
            return state["xrange"][0], state["xrange"][1]
        low, high = (end * _unit_of(slider.name, state) for end in slider.interval(state))
        return _rounded(low), _rounded(high)

    def step(state: State) -> float:
        return _rounded(slider.step_in(state) * _unit_of(slider.name, state))

    return replace(slider, limits=limits, step=slider.step if slider.log else step)


LENGTHSCALE = _scaled(kernel_menu.lengthscale(1.0, (0.05, 5)))
AMPLITUDE = _scaled(kernel_menu.amplitude(1.0, (0.1, 4)))
NOISE = _scaled(kernel_menu.noise(0.1, (0, 1)))
_period, ALPHA, _offset = kernel_menu.extras(period=4.0, periods=(0.5, 10), offsets=X_AXIS)
PERIOD, OFFSET = _scaled(_period), _scaled(_offset)


def _defaults(state: State, *sliders: Number) -> dict[str, float]:
    return {s.name: _rounded(s.default * _unit_of(s.name, state)) for s in sliders}


def _for_kernel(state: State) -> Changes:
    """Two sliders change their units with the kernel, which may leave a value out of range."""
    changes: dict[str, float] = {}
    for slider in (LENGTHSCALE, AMPLITUDE):
        low, high = slider.interval(state)
        if not low <= state[slider.name] <= high:
            changes |= _defaults(state, slider)
    return changes


def _points_inside(state: State) -> Changes:
    (left, right), (bottom, top) = state["xrange"], state["yrange"]
    kept = tuple((x, y) for x, y in state["points"] if left <= x <= right and bottom <= y <= top)
    return {"points": kept}


def _for_x_axis(state: State) -> Changes:
    sliders = _defaults(state, LENGTHSCALE, PERIOD) | {"offset": _rounded(sum(state["xrange"]) / 2)}
    return {**sliders, **_for_kernel({**state, **sliders}), **_points_inside(state)}


def _for_y_axis(state: State) -> Changes:
    return {**_defaults(state, AMPLITUDE, NOISE), **_points_inside(state)}


KERNEL = replace(kernel_menu.kernel(), loads=_for_kernel)
AXES = (
    Range(
        name="xrange",
        label="Range of x",
        help="The ends of the x axis. It loads sliders to suit, and drops the points outside it.",
        default=X_AXIS,
        loads=_for_x_axis,
    ),
    Range(
        name="yrange",
        label="Range of y",
        help="The same for the y axis. Its middle is the prior's mean.",
        default=Y_AXIS,
        loads=_for_y_axis,
    ),
    Text(name="xlabel", label="Label of x", help="The x axis's label.", default=X_LABEL),
    Text(name="ylabel", label="Label of y", help="The y axis's label.", default=Y_LABEL),
)
POINTS = Points(
    name="points",
    label="Observations",
    help="The observations, as x and y.",
    axes=lambda state: {"x": state["xrange"], "y": state["yrange"]},
    widened_by={"x": "xrange", "y": "yrange"},
    max_count=MAX_POINTS,
    default=((-3.0, 0.5), (-1.0, -0.8), (1.5, 1.2), (3.0, -0.3)),
)
