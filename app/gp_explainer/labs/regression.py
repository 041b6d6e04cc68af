"""A Gaussian process in one dimension, conditioned on points that the reader places."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gp_core import GP, Posterior
from gp_explainer import (
    Auto,
    Axis,
    Button,
    Memory,
    Page,
    Plot,
    Pointer,
    Progress,
    Readout,
    Slider,
    State,
    Text,
    Toggle,
    Work,
    figure,
    part,
)
from gp_explainer._engine import controls
from gp_explainer._engine.controls import Changes, Interval, Number
from gp_explainer._figures import geometry
from gp_explainer._figures.page import Box
from gp_explainer.labs.shared import common, drawing, fitting, kernel_menu, scripting
from gp_explainer.labs.shared.common import Array, Rows

X_AXIS, Y_AXIS = (-5.0, 5.0), (-3.0, 3.0)
MAX_POINTS = 200
MAX_SAMPLES = 10
RADIANS_A_SECOND = 0.9
GRID_SIZE = 201
MAX_POINTS_IN_GRID = 40
"""Up to this many points join the grid, so that even a jagged curve passes right through them."""

# An author may choose other axes. Each slider is given for the default ones, and is multiplied by
# a round unit for any others.


def _rounded(value: float) -> float:
    """Without what arithmetic in binary adds, as in 3 × 0.1."""
    return float(f"{value:.12g}")


@lru_cache(maxsize=8)
def _unit(axis: Interval, default: Interval) -> float:
    """How many times longer the axis is than the default: 1, 2 or 5 times a power of ten."""
    ratio = (axis[1] - axis[0]) / (default[1] - default[0])
    power = 10.0 ** math.floor(math.log10(ratio))
    return min((step * power for step in (1, 2, 5, 10)), key=lambda u: abs(math.log(u / ratio)))


def _unit_of(name: str, s: controls.State) -> float:
    x, y = _unit(s["xrange"], X_AXIS), _unit(s["yrange"], Y_AXIS)
    if name == "lengthscale" and s["kernel"] == "periodic":
        return 1.0  # it is relative to the period
    if name == "amplitude" and s["kernel"] == "linear":
        return y / x  # it is a slope
    return y if name in ("amplitude", "noise") else x


def _scaled(name: str, slider: Number) -> Number:
    def limits(s: controls.State) -> Interval:
        if name == "offset":
            return s["xrange"][0], s["xrange"][1]
        low, high = (end * _unit_of(name, s) for end in slider.interval(s))
        return _rounded(low), _rounded(high)

    def step(s: controls.State) -> float:
        return _rounded(slider.step_in(s) * _unit_of(name, s))

    return replace(slider, limits=limits, step=slider.step if slider.log else step)


_UNSCALED = {
    "lengthscale": kernel_menu.lengthscale(1.0, (0.05, 5)),
    "amplitude": kernel_menu.amplitude(1.0, (0.1, 4)),
    **kernel_menu.own_sliders(period=4.0, periods=(0.5, 10), offsets=X_AXIS),
    "noise": kernel_menu.noise(0.1, (0, 1)),
}
SLIDERS = {
    name: slider if name == "alpha" else _scaled(name, slider) for name, slider in _UNSCALED.items()
}


def _defaults(s: controls.State, *names: str) -> dict[str, float]:
    return {name: _rounded(SLIDERS[name].default * _unit_of(name, s)) for name in names}


def for_kernel(s: controls.State) -> Changes:
    """Two sliders change their units with the kernel, which may leave a value out of range."""
    changes: dict[str, float] = {}
    for name in ("lengthscale", "amplitude"):
        low, high = SLIDERS[name].interval(s)
        if not low <= s[name] <= high:
            changes |= _defaults(s, name)
    return changes


def _points_inside(s: controls.State) -> Changes:
    (left, right), (bottom, top) = s["xrange"], s["yrange"]
    kept = tuple((x, y) for x, y in s["points"] if left <= x <= right and bottom <= y <= top)
    return {"points": kept}


def for_x_axis(s: controls.State) -> Changes:
    sliders = _defaults(s, "lengthscale", "period") | {"offset": _rounded(sum(s["xrange"]) / 2)}
    return {**sliders, **for_kernel({**s, **sliders}), **_points_inside(s)}


def for_y_axis(s: controls.State) -> Changes:
    return {**_defaults(s, "amplitude", "noise"), **_points_inside(s)}


class Curves(NamedTuple):
    posterior: Posterior
    band: dict[str, Array]
    deviations: Array
    """Of the samples from the mean."""
    partners: Array
    """A second, independent set of them, which the animation turns towards."""


@lru_cache(maxsize=8)
def curves(
    gp: GP, x_axis: Interval, points: Rows, mode: str, count: int, seed: int, moving: bool
) -> Curves:
    x, y = common.split(points)
    posterior = gp.condition(x, y)
    shown = posterior if mode == "posterior" else gp
    # The points come last when sampling, so that moving one leaves the grid its random draws.
    even = np.linspace(*x_axis, GRID_SIZE)
    inputs = np.append(even, x) if len(x) <= MAX_POINTS_IN_GRID else even
    grid, order = np.unique(inputs, return_index=True)
    mean, std = shown.predict(grid)
    draws = shown.sample(inputs, MAX_SAMPLES + count if moving else count, seed)[:, order] - mean
    partners = draws[MAX_SAMPLES:] if moving else draws
    return Curves(posterior, geometry.band(grid, mean, std), draws[:count], partners)


def edit(s: State, pointer: Pointer) -> Changes:
    return common.edit_points(s, pointer, s.xrange, s.yrange, MAX_POINTS)


def fit(s: State) -> Work:
    return fitting.fit(regression.model, s)


def turn(s: State) -> Work:
    last = time.monotonic()
    while True:
        elapsed, last = time.monotonic() - last, time.monotonic()
        s = yield Progress(0, {"angle": s.angle + RADIANS_A_SECOND * min(elapsed, 0.1)})


def note(s: State, jitter: float) -> str:
    if jitter and s.mode == "posterior":
        return (
            f"This kernel can hardly pass through all these points, so a jitter of "
            f"{jitter:.0e} was added to the noise variance. Try more noise."
        )
    return fitting.verdict(s)


@figure(
    mode=common.MODE,
    kernel=replace(kernel_menu.kernel(), loads=for_kernel),
    xrange=controls.Range(
        name="xrange",
        label="Range of x",
        help="The ends of the x axis. It loads sliders to suit, and drops the points outside it.",
        default=X_AXIS,
        loads=for_x_axis,
    ),
    yrange=controls.Range(
        name="yrange",
        label="Range of y",
        help="The same for the y axis. Its middle is the prior's mean.",
        default=Y_AXIS,
        loads=for_y_axis,
    ),
    xlabel=controls.Text(
        name="xlabel", label="Label of x", help="The x axis's label.", default="Input x"
    ),
    ylabel=controls.Text(
        name="ylabel", label="Label of y", help="The y axis's label.", default="Output f(x)"
    ),
    **SLIDERS,
    samples=Slider(
        5,
        (0, MAX_SAMPLES),
        whole=True,
        help="How many functions to draw at random from the process.",
    ),
    predictive=Toggle(
        label="Band for a new observation",
        help="Also show the wider band, which allows for the noise.",
    ),
    animate=Toggle(
        motion=True,
        label="Animate the samples",
        help="Let the samples wander. At every instant each is an exact draw.",
        enabled=lambda s: s.samples > 0,
    ),
    seed=common.seed("Fixes the random draws behind the samples."),
    points=controls.Points(
        name="points",
        label="Observations",
        help="The observations, as x and y.",
        axes=lambda s: {"x": s["xrange"], "y": s["yrange"]},
        widened_by={"x": "xrange", "y": "yrange"},
        max_count=MAX_POINTS,
        default=((-3.0, 0.5), (-1.0, -0.8), (1.5, 1.2), (3.0, -0.3)),
    ),
    fit=Button(
        fit,
        help="Move the sliders to where the log evidence is highest.",
        enabled=lambda s: len(s.points) > 1,
    ),
    resample=common.resample("Resample", "Draw new samples."),
    clear=common.CLEAR,
    turn=Auto(turn, due=lambda s: s.animate and s.samples > 0, endless=True),
    angle=Memory(0.0),
    fitted=fitting.FITTED,
)
def regression(s: State) -> Page:
    """Prior and posterior

    Place observations, and watch a Gaussian process rule out the curves that miss them.
    """
    gp, x, y = kernel_menu.make_gp(s), s.points.x, s.points.y
    posterior, band, deviations, partners = curves(
        gp, s.xrange, s.points, s.mode, s.samples, s.seed, bool(s.angle)
    )
    grid, mean = band["x"], band["mean"]
    # cos² + sin² = 1, so at every angle this is an exact draw.
    samples = mean + np.cos(s.angle) * deviations + np.sin(s.angle) * partners
    predictive = geometry.band(grid, mean, np.hypot(band["std"], gp.noise))
    widest = predictive if s.predictive else band

    plot = Plot(
        Axis(s.xlabel, s.xrange, ticks=8),
        Axis(s.ylabel, s.yrange),
        about="A Gaussian process: its mean, its 95% band, samples from it and the observations.",
        summary=f"The {s.mode}, with {len(x)} points. {geometry.describe_band(band)}",
        height=380,
        on_drag=edit,
        handles=["points"],
        hover=drawing.POSTERIOR_HOVER,
        margins={"right": 14},  # an author's own x axis may have numbers as long as years
    )
    drawing.band(plot, band)
    drawing.predictive_band(plot, grid, predictive, "upper", when=s.predictive)
    plot.line(grid, samples, when=s.samples > 0, **drawing.SAMPLES)
    drawing.mean(plot, band)
    plot.overflow(grid, widest["lower"], widest["upper"], samples)
    plot.dots(x, y, name="points", size=11, key="Observations", when=s.mode == "posterior")
    plot.dots(x, y, name="points", size=11, alpha=0.25, key="Not yet seen", when=s.mode == "prior")

    formula = drawing.formula(
        *drawing.kernel_formula(s.kernel),
        Text("Prior mean {prior_mean}", prior_mean=gp.mean, style="inline", when=gp.mean != 0),
    )
    evidence = posterior.log_marginal_likelihood
    numbers = (
        Readout("Points", "{n:.0f}", n=len(x)),
        Readout(
            "Log evidence",
            "{log_marginal_likelihood:.2f}",
            log_marginal_likelihood=evidence,
            wide=True,
        ),
    )
    return Page(
        plot,
        details=part("formula", Box("spread", [formula, *numbers])),
        hint="Click to add a point, drag to move it, click it again to remove it.",
        note=note(s, posterior.jitter),
        values={"posterior": band, "predictive": predictive, "jitter": posterior.jitter},
        controls=f"mode kernel {' '.join(SLIDERS)} samples predictive animate",
        reveal="mode",
        brief="lengthscale noise",
    )


@regression.script
def script(s: State) -> str:
    x, y = common.split(s.points)
    left, right = s.xrange
    shown = "posterior" if s.mode == "posterior" else "gp"
    return scripting.program(
        scripting.array("x", x),
        scripting.array("y", y),
        f"gp = {kernel_menu.make_gp(s)!r}",
        "posterior = gp.condition(x, y)",
        "",
        f"grid = np.linspace({left:.12g}, {right:.12g}, {GRID_SIZE})",
        f"mean, std = {shown}.predict(grid)",
        f"samples = {shown}.sample(grid, count={s.samples}, seed={s.seed})",
        scripting.show(n="len(x)", log_marginal_likelihood="posterior.log_marginal_likelihood"),
    )
