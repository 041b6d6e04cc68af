"""The posterior over the length scale, and predictions that average over it or take its peak."""

from __future__ import annotations

import numpy as np

from gp_core import GP, RBF
from gp_core.averaging import Average
from gp_core.diagnostics import log_prior
from gp_explainer._engine.controls import Changes, Choice, Number, Points, State
from gp_explainer._engine.model import Frame, Model, Pointer
from gp_explainer.labs.shared import common, scripting
from gp_explainer.labs.shared.common import Array, Rows

X_AXIS, Y_AXIS, LENGTH_AXIS = (-5.0, 5.0), (-3.0, 3.0), (0.02, 50.0)
GRID = np.linspace(*X_AXIS, 121)
MIN_POINTS, MAX_POINTS = 1, 25
MODELS, REACH = 25, 8.0
"""How many length scales are averaged, and by what factor they reach either side of the median."""
PRIOR = GP(RBF(), noise=0.1)
START = (-4.2, -0.8, 0.0, 3.6)
"""Where the wave happens to look smoother than it is."""


def truth(name: str, x: Array) -> Array:
    if name == "step":
        return np.where(x < 0.8, 1.0, -1.0)
    return 0.8 * np.sin(1.5 * x + 2.5) + 0.6 * np.cos(0.4 * x + 1)


def inputs(count: int) -> Rows:
    """`START`, and then each further point in the middle of the widest gap."""
    places = list(START)
    while len(places) < count:
        ends = np.array(sorted([X_AXIS[0] - 0.5, *places, X_AXIS[1] + 0.5]))
        widest = np.diff(ends).round(6).argmax()
        places.append(round(float(ends[widest : widest + 2].mean().clip(*X_AXIS)), 2))
    return tuple((x,) for x in places[:count])


def observed(state: State) -> tuple[Array, Array]:
    x = np.ravel(state["inputs"])
    return x, truth(state["function"], x)


def priors(state: State) -> dict[str, tuple[float, float]]:
    return {"lengthscale": (state["median"], state["spread"])}


def share_inside(band: dict[str, Array], values: Array) -> float:
    return float(100 * np.mean((band["lower"] <= values) & (values <= band["upper"])))


def frame(state: State) -> Frame:
    (x, y), true = observed(state), truth(state["function"], GRID)
    model = Average(PRIOR, x, y, priors(state), count=MODELS, reach=REACH)
    band = common.band(GRID, *model.predict(GRID))
    single = common.band(GRID, *model.best.condition(x, y).predict(GRID))
    lengths, weights, peak = model.values["lengthscale"], model.weights, model.weights.argmax()
    before = np.exp(log_prior(model.values, priors(state)))
    before /= before.sum()
    half = (lengths[1] / lengths[0]) ** 0.4
    bars = {"left": lengths / half, "right": lengths * half, "top": weights}
    note = ""
    if max(weights[0], weights[-1]) > 0.05:
        note = "The data want a length scale beyond those tried. Move the median."
    elif before[0] > before.max() / 4:
        note = f"Only length scales within a factor of {REACH:g} of the median are tried."
    return Frame(
        sources={
            "posterior": band,
            "single": single,
            "truth": {"x": GRID, "y": true},
            "points": {"x": x, "y": y},
            "overflow": common.overflow(Y_AXIS, GRID, band["lower"], band["upper"]),
            "weights": {"x": lengths, **bars},
            "prior": {"x": lengths, "y": before},
            "peak": {"x": [lengths[peak]], "y": [weights[peak]]},
        },
        readouts={
            "lengthscale": float(lengths[peak]),
            "inside": share_inside(band, true),
            "single_inside": share_inside(single, true),
            "widening": float(band["std"].mean() / single["std"].mean()),
            "log_marginal_likelihood": model.log_marginal_likelihood,
        },
        ranges={"weights.y": (0, 1.1 * common.ceiling(max(weights.max(), before.max(), 0.2)))},
        note=note,
        summaries={
            "main": f"Averaged over the length scale: {common.describe_band(band)}",
            "weights": f"The most probable length scale is {lengths[peak]:.2g}, with "
            f"{weights[peak]:.0%} of the weight.",
        },
    )


def point(state: State, pointer: Pointer) -> Changes:
    """Points stay on the true function, so only their inputs change."""
    rows = {"points": np.column_stack(observed(state)).tolist()}
    edited = common.edit_points(rows, pointer, X_AXIS, Y_AXIS, MAX_POINTS, MIN_POINTS)
    return {"inputs": [(x,) for x, _ in edited["points"]]}


def script(state: State) -> str:
    x, y = observed(state)
    return scripting.program(
        "from gp_core.averaging import Average",
        "",
        scripting.array("x", x),
        scripting.array("y", y),
        f"gp, priors = {PRIOR!r}, {priors(state)}",
        f"model = Average(gp, x, y, priors, count={MODELS}, reach={REACH})",
        "mean, std = model.predict(np.linspace(-5, 5, 121))",
        scripting.show(
            lengthscale="model.best.kernel.lengthscale",
            log_marginal_likelihood="model.log_marginal_likelihood",
        ),
    )


MODEL = Model(
    title="Unsure of the length scale",
    summary="Average over every length scale that the data allow, instead of trusting the best.",
    controls=(
        Choice(
            name="function",
            label="True function",
            help="The function that the points are taken from.",
            options={"wave": "A wave", "step": "A step"},
            default="wave",
        ),
        Number(
            name="count",
            label="Observations",
            symbol="n",
            help="How many observations there are. Changing it places them afresh.",
            limits=(MIN_POINTS, MAX_POINTS),
            default=len(START),
            step=1,
            integer=True,
            loads=lambda state: {"inputs": inputs(state["count"])},
        ),
        Number(
            name="median",
            label="Prior's median",
            help="The length scale that is expected before any data.",
            limits=(0.25, 4),
            default=1.5,
            log=True,
        ),
        Number(
            name="spread",
            label="Prior's spread",
            help="The prior's standard deviation of the length scale's logarithm.",
            limits=(0.15, 2),
            default=1.0,
            step=0.05,
        ),
        Points(
            name="inputs",
            label="Inputs",
            help="Where the true function is observed.",
            axes={"x": X_AXIS},
            min_count=MIN_POINTS,
            max_count=MAX_POINTS,
            default=inputs(len(START)),
            loads=lambda state: {"count": len(state["inputs"])},
        ),
    ),
    pointer=point,
    frame=frame,
    script=script,
)
