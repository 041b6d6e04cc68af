"""A GP trained on a few noisy observations of a known function, and judged on many more."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from gp_core import GP, Matern, diagnostics
from gp_explainer._engine.controls import Changes, Choice, Number, State
from gp_explainer._engine.model import Action, Frame, Model, Task
from gp_explainer._steps import Steps, as_task, cancel_on_change
from gp_explainer.labs.shared import common, fitting, kernel_menu, scripting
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


def observations(state: State) -> tuple[Array, Array]:
    return observe(state["seed"], state["example"] == "tails")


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


def frame(state: State) -> Frame:
    gp, level = kernel_menu.make_gp(state), state["level"] / 100
    x, y = observations(state)
    test_x, test_y = x[TRAINING:], y[TRAINING:]
    posterior = gp.condition(x[:TRAINING], y[:TRAINING])
    band = common.band(GRID, *posterior.predict(GRID))
    reach = np.interp(level, NORMAL_SHARE, NORMAL_Z) * np.hypot(band["std"], gp.noise)
    lower, upper = band["mean"] - reach, band["mean"] + reach

    z = posterior.z_scores(test_x, test_y)
    inside = np.array([math.erf(abs(each) / math.sqrt(2)) <= level for each in z])
    actual = 100 * posterior.coverage(test_x, test_y, LEVELS)
    least, most = by_chance(state["seed"])
    density = np.histogram(z, BINS)[0] / (TESTING * np.diff(BINS))
    far = [side for side in (-1, 1) if (side * z > Z_AXIS[1]).any()]
    tall = ((BINS[:-1] + BINS[1:]) / 2)[density > DENSITY_AXIS[1]]
    bell = np.linspace(*Z_AXIS, 101)
    coverage, worst = 100 * float(inside.mean()), float(np.abs(z).max())
    return Frame(
        sources={
            "posterior": band,
            "predictive": {"x": GRID, "lower": lower, "upper": upper},
            "points": {"x": x[:TRAINING], "y": y[:TRAINING]},
            "inside": {"x": test_x[inside], "y": test_y[inside]},
            "outside": {"x": test_x[~inside], "y": test_y[~inside]},
            "overflow": common.overflow(Y_AXIS, GRID, lower, upper, points=np.column_stack([x, y])),
            "coverage": {
                "x": 100 * LEVELS,
                "y": actual,
                "lower": least,
                "upper": most,
            },
            "probe": {"x": [state["level"]], "y": [coverage]},
            "errors": {"left": BINS[:-1], "right": BINS[1:], "top": density},
            "normal": {"x": bell, "y": np.exp(-(bell**2) / 2) / math.sqrt(2 * math.pi)},
            "beyond": {
                "x": [*(0.97 * side * Z_AXIS[1] for side in far), *tall],
                "y": [0.06] * len(far) + [0.96 * DENSITY_AXIS[1]] * len(tall),
                "angle": [-side * math.pi / 2 for side in far] + [0.0] * len(tall),
            },
        },
        readouts={
            "level": state["level"],
            "coverage": coverage,
            "worst": worst,
            "log_density": float(diagnostics.log_density(posterior, test_x, test_y).mean()),
            "log_marginal_likelihood": posterior.log_marginal_likelihood,
        },
        note=verdict(z),
        summaries={
            "main": f"{inside.sum()} of {TESTING} test points lie inside the {level:.0%} band.",
            "coverage": f"The 50% band holds {actual[50]:.0f}% of the test points, the 80% band "
            f"{actual[80]:.0f}% and the 95% band {actual[95]:.0f}%.",
            "errors": f"The errors have a root mean square of {np.sqrt(np.mean(z**2)):.2f} "
            f"standard deviations, where 1 is ideal. The largest is {worst:.1f}.",
        },
    )


def _fit(state: State) -> Steps[Changes]:
    x, y = observations(state)
    bounds = fitting.slider_bounds(MODEL, state)
    gp = kernel_menu.make_gp(state)
    result = yield from fitting.fit_in_steps(gp, x[:TRAINING], y[:TRAINING], bounds=bounds)
    return fitting.as_sliders(result.gp, bounds)


def fit(state: State) -> Task:
    """Set the sliders from the training points alone."""
    message = "The fit was stopped, because the data or the kernel changed."
    return cancel_on_change(as_task(_fit(state)), state, ("example", "seed", "kernel"), message)


def script(state: State) -> str:
    x, y = observations(state)
    return scripting.program(
        scripting.array("x", x[:TRAINING]),
        scripting.array("y", y[:TRAINING]),
        scripting.array("test_x", x[TRAINING:]),
        scripting.array("test_y", y[TRAINING:]),
        f"gp = {kernel_menu.make_gp(state)!r}",
        "posterior = gp.condition(x, y)",
        "",
        scripting.show(
            coverage=f"100 * posterior.coverage(test_x, test_y, {state['level'] / 100})",
            log_marginal_likelihood="posterior.log_marginal_likelihood",
        ),
    )


MODEL = Model(
    title="Calibration",
    summary="Train on 50 points, then see whether a 95% band really holds 95% of 200 new ones.",
    controls=(
        Choice(
            name="example",
            label="Example",
            help="What the model gets wrong. Only the heavy tails change the data.",
            options={name: example.label for name, example in EXAMPLES.items()},
            default="right",
            loads=lambda state: {**RIGHT, **EXAMPLES[state["example"]].settings},
        ),
        Number(
            name="level",
            label="Stated coverage, %",
            help="The share of new observations that the band claims to hold.",
            limits=(1, 99),
            default=95,
            step=1,
            integer=True,
        ),
        kernel_menu.kernel("rbf", "matern12", "matern32", "matern52", default=RIGHT["kernel"]),
        kernel_menu.lengthscale(RIGHT["lengthscale"], (0.1, 10)),
        kernel_menu.amplitude(RIGHT["amplitude"], (0.1, 4)),
        kernel_menu.noise(RIGHT["noise"], (0.01, 1), log=True),
        common.seed("Fixes the hidden function and the observations of it.", default=3),
    ),
    actions=(
        Action(
            name="fit",
            label="Fit",
            help="Move the sliders to where the training points' likelihood is highest.",
            run=fit,
        ),
        common.resample("New data", "Draw another function, and observe it afresh."),
    ),
    pointer=lambda state, pointer: {"level": min(max(round(pointer.at[0]), 1), 99)},
    frame=frame,
    script=script,
)
