"""A GP trained on a few noisy observations of a known function, and judged on many more."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from gp_core import GP, Matern, diagnostics
from gp_explainer import (
    Axis,
    Button,
    Choice,
    Page,
    Plot,
    Pointer,
    Readout,
    Slider,
    State,
    Work,
    column,
    figure,
    part,
    row,
)
from gp_explainer._engine.controls import Changes
from gp_explainer._figures import geometry
from gp_explainer._figures.page import Box
from gp_explainer._figures.plot import Hover
from gp_explainer._steps import Steps, as_task, cancel_on_change, fit_in_steps
from gp_explainer.labs.shared import common, drawing, fitting, kernel_menu, scripting
from gp_explainer.labs.shared.common import Array

X_AXIS, Y_AXIS, Z_AXIS = (-5.0, 5.0), (-3.5, 3.5), (-5.0, 5.0)
DENSITY_AXIS = (0.0, 0.8)
TRAINING, TESTING = 50, 200
DRAWS = 600
GRID = np.linspace(*X_AXIS, 201)
LEVELS = np.linspace(0, 1, 101)
BINS = np.linspace(*Z_AXIS, 21)
NORMAL_Z = np.linspace(0, 4, 801)
NORMAL_SHARE = np.array([math.erf(z / math.sqrt(2)) for z in NORMAL_Z])
BELL_Z = np.linspace(*Z_AXIS, 101)
BELL = np.exp(-(BELL_Z**2) / 2) / math.sqrt(2 * math.pi)

RIGHT: dict[str, Any] = {"kernel": "matern32", "lengthscale": 1.2, "amplitude": 1.0, "noise": 0.2}
SOURCE = GP(Matern(RIGHT["lengthscale"], RIGHT["amplitude"], nu=1.5), noise=RIGHT["noise"])
"""The process that the data really come from."""
DEGREES = 3
"""Of the Student's t that replaces the normal noise, at the same variance, for heavy tails."""


class Example(NamedTuple):
    label: str
    settings: dict[str, Any]
    """Those that differ from `RIGHT`."""


EXAMPLES = {
    "right": Example("The right model", {}),
    "smooth": Example("Too smooth a kernel", {"kernel": "rbf", "lengthscale": 2.0}),
    "quiet": Example("Too little noise", {"noise": 0.05}),
    "loud": Example("Too much noise", {"noise": 0.6}),
    "tails": Example("Heavy-tailed noise", {}),
}


@lru_cache(maxsize=4)
def observe(seed: int, heavy: bool) -> tuple[Array, Array]:
    """x and y: the training points, then the test points."""
    rng, count = np.random.default_rng([seed, 1]), TRAINING + TESTING
    x = rng.uniform(*X_AXIS, count)
    errors = rng.standard_normal(count)
    if heavy:
        errors *= np.sqrt((DEGREES - 2) / rng.chisquare(DEGREES, count))
    f = SOURCE.sample(x, seed=seed)[0]
    return np.round(x, 3), np.round(f + SOURCE.noise * errors, 3)


def observations(s: State) -> tuple[Array, Array]:
    return observe(s.seed, s.example == "tails")


@lru_cache(maxsize=2)
def by_chance(seed: int) -> Array:
    """At each level, the range that holds the right model's coverage 95 times in 100."""
    x, y = observe(seed, False)
    right = SOURCE.condition(x[:TRAINING], y[:TRAINING])
    shares = np.sort(diagnostics.coverage_by_chance(right, x[TRAINING:], LEVELS, DRAWS), axis=0)
    return 100 * shares[[DRAWS // 40, -1 - DRAWS // 40]]


def verdict(z: Array) -> str:
    """What the test errors, in standard deviations, say of the model."""
    typical, worst = np.median(np.abs(z)) / np.interp(0.5, NORMAL_SHARE, NORMAL_Z), np.abs(z).max()
    if typical > 1.3:
        return f"Overconfident: a typical error is {typical:.1f} times what the model expects."
    if worst > 4.5:
        return f"Most points are well covered, but one misses by {worst:.1f} standard deviations."
    if typical < 0.7:
        return f"Too cautious: a typical error is only {typical:.0%} of what the model expects."
    return ""


def _fit(s: State) -> Steps[Changes]:
    x, y = observations(s)
    bounds = fitting.slider_bounds(calibration.model, s)
    gp = kernel_menu.make_gp(s)
    result = yield from fit_in_steps(gp, x[:TRAINING], y[:TRAINING], bounds=bounds)
    return fitting.as_sliders(result.gp, bounds)


def fit(s: State) -> Work:
    """Set the sliders from the training points alone."""
    message = "The fit was stopped, because the data or the kernel changed."
    return cancel_on_change(as_task(_fit(s)), s, ("example", "seed", "kernel"), message)


def choose_level(s: State, pointer: Pointer) -> Changes:
    return {"level": min(max(round(pointer.at[0]), 1), 99)}


def coverage_plot(s: State, actual: Array, coverage: float) -> Plot:
    plot = Plot(
        Axis("Stated coverage, %", (0, 100)),
        Axis("Actual, %", (0, 100), ticks=4),
        name="coverage",
        about="The share of test points that each band holds, against the share that it claims.",
        summary=f"The 50% band holds {actual[50]:.0f}% of the test points, the 80% band "
        f"{actual[80]:.0f}% and the 95% band {actual[95]:.0f}%.",
        height=200,
        on_drag=choose_level,
        handles=["probe"],
        hover=Hover("coverage", {"x": "stated", "y": "actual"}, mark="y"),
    )
    stated, (least, most) = 100 * LEVELS, by_chance(s.seed)
    plot.line(stated, actual, name="coverage", width=2.5, key="Measured")
    plot.line(
        stated, stated, name="coverage.x", colour="truth", width=1.5, dash="dashed", key="Ideal"
    )
    key = "Right model, 95% of the time"
    plot.band(stated, least, most, name="coverage", colour="truth", key=key)
    plot.dots(s.level, coverage, name="probe", colour="next", symbol="diamond", size=17)
    plot.overflow()
    return plot


def errors_plot(z: Array, worst: float) -> Plot:
    plot = Plot(
        Axis("Error z, in standard deviations", Z_AXIS),
        Axis("Density", DENSITY_AXIS, ticks=4),
        name="errors",
        about="A histogram of the test errors in standard deviations, beside the normal curve.",
        summary=f"The errors have a root mean square of {np.sqrt(np.mean(z**2)):.2f} "
        f"standard deviations, where 1 is ideal. The largest is {worst:.1f}.",
        height=200,
    )
    density = np.histogram(z, BINS)[0] / (TESTING * np.diff(BINS))
    plot.bars(BINS, density, name="errors", alpha=0.45, key=f"{TESTING} test errors")
    plot.line(BELL_Z, BELL, name="normal", colour="truth", width=1.5, dash="dashed", key="Ideal")
    far = [side for side in (-1, 1) if (side * z > Z_AXIS[1]).any()]
    tall = ((BINS[:-1] + BINS[1:]) / 2)[density > DENSITY_AXIS[1]]
    beyond = {
        "x": [*(0.97 * side * Z_AXIS[1] for side in far), *tall],
        "y": [0.06] * len(far) + [0.96 * DENSITY_AXIS[1]] * len(tall),
        "angle": [-side * math.pi / 2 for side in far] + [0.0] * len(tall),
    }
    plot.arrowheads(beyond, name="beyond")
    return plot


@figure(
    example=Choice(
        {name: example.label for name, example in EXAMPLES.items()},
        help="What the model gets wrong. Only the heavy tails change the data.",
        loads=lambda s: {**RIGHT, **EXAMPLES[s.example].settings},
    ),
    level=Slider(
        95,
        (1, 99),
        whole=True,
        label="Stated coverage, %",
        help="The share of new observations that the band claims to hold.",
    ),
    kernel=kernel_menu.kernel("rbf", "matern12", "matern32", "matern52", default=RIGHT["kernel"]),
    lengthscale=kernel_menu.lengthscale(RIGHT["lengthscale"], (0.1, 10)),
    amplitude=kernel_menu.amplitude(RIGHT["amplitude"], (0.1, 4)),
    noise=kernel_menu.noise(RIGHT["noise"], (0.01, 1), log=True),
    seed=common.seed("Fixes the hidden function and the observations of it.", default=3),
    fit=Button(fit, help="Move the sliders to where the training points' likelihood is highest."),
    resample=common.resample("New data", "Draw another function, and observe it afresh."),
)
def calibration(s: State) -> Page:
    """Calibration

    Train on 50 points, then see whether a 95% band really holds 95% of 200 new ones.
    """
    gp, level, (x, y) = kernel_menu.make_gp(s), s.level / 100, observations(s)
    test_x, test_y = x[TRAINING:], y[TRAINING:]
    posterior = gp.condition(x[:TRAINING], y[:TRAINING])
    band = geometry.band(GRID, *posterior.predict(GRID))
    reach = np.interp(level, NORMAL_SHARE, NORMAL_Z) * np.hypot(band["std"], gp.noise)
    lower, upper = band["mean"] - reach, band["mean"] + reach

    z = posterior.z_scores(test_x, test_y)
    inside = np.array([math.erf(abs(each) / math.sqrt(2)) <= level for each in z])
    actual = 100 * posterior.coverage(test_x, test_y, LEVELS)
    coverage, worst = 100 * float(inside.mean()), float(np.abs(z).max())
    log_density = diagnostics.log_density(posterior, test_x, test_y).mean()

    plot = Plot(
        Axis("Input x", X_AXIS, ticks=8),
        Axis("Output y", Y_AXIS),
        about="The band for a new observation, and the test points inside and outside it.",
        summary=f"{inside.sum()} of {TESTING} test points lie inside the {level:.0%} band.",
        height=270,
        hover=drawing.POSTERIOR_HOVER,
    )
    plot.band(GRID, lower, upper, name="predictive", key="Stated band of a new $y$")
    drawing.mean(plot, band)
    held, missed = (test_x[inside], test_y[inside]), (test_x[~inside], test_y[~inside])
    plot.dots(*held, name="inside", colour="muted", size=4, alpha=0.7, key="Test, inside")
    plot.dots(*missed, name="outside", colour="next", symbol="cross", size=6, key="Test, outside")
    plot.dots(x[:TRAINING], y[:TRAINING], name="points", size=8, key="Training")
    plot.overflow(GRID, lower, upper, points=np.column_stack([x, y]))

    shares = column(
        Readout("Stated", "{level:.0f}%", level=s.level),
        Readout("Actual", "{coverage:.1f}%", coverage=coverage),
        Readout("Largest $|z|$", "{worst:.1f}", worst=worst),
        name="shares",
    )
    scores = column(
        Readout("Mean test log density", "{log_density:.2f}", log_density=log_density),
        Readout(
            "Log evidence",
            "{log_marginal_likelihood:.2f}",
            log_marginal_likelihood=posterior.log_marginal_likelihood,
            wide=True,
        ),
        name="scores",
    )
    return Page(
        plot,
        row(coverage_plot(s, actual, coverage), part("errors", errors_plot(z, worst))),
        details=Box("spread", [shares, scores]),
        hint="Choose an example, and compare the coverage that is stated with what is measured.",
        note=verdict(z),
        values={"posterior": band},
        controls={"Test": "example level", "Model": "kernel lengthscale amplitude noise"},
        brief="noise fit",
        brief_hides="coverage scores",
    )


@calibration.script
def script(s: State) -> str:
    x, y = observations(s)
    return scripting.program(
        scripting.array("x", x[:TRAINING]),
        scripting.array("y", y[:TRAINING]),
        scripting.array("test_x", x[TRAINING:]),
        scripting.array("test_y", y[TRAINING:]),
        f"gp = {kernel_menu.make_gp(s)!r}",
        "posterior = gp.condition(x, y)",
        "",
        scripting.show(
            coverage=f"100 * posterior.coverage(test_x, test_y, {s.level / 100})",
            log_marginal_likelihood="posterior.log_marginal_likelihood",
        ),
    )
