"""The posterior over the length scale, and predictions that average over it or take its peak."""

from __future__ import annotations

from functools import cache

import numpy as np

from gp_core import GP, RBF
from gp_core.averaging import Average
from gp_core.diagnostics import log_prior
from gp_explainer import Axis, Choice, Page, Plot, Pointer, Readout, Slider, State, figure, part
from gp_explainer._engine import controls
from gp_explainer._engine.controls import Changes
from gp_explainer._figures import geometry
from gp_explainer.labs.shared import common, drawing, scripting
from gp_explainer.labs.shared.common import Array, Rows

X_AXIS, Y_AXIS, LENGTH_AXIS = (-5.0, 5.0), (-3.0, 3.0), (0.02, 50.0)
LENGTH_TICKS = {length: f"{length:g}" for length in (0.03, 0.1, 0.3, 1, 3, 10, 30)}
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


@cache
def inputs(count: int) -> Rows:
    """`START`, and then each further point in the middle of the widest gap."""
    if count <= len(START):
        return tuple((x,) for x in START[:count])
    earlier = inputs(count - 1)
    ends = np.sort([X_AXIS[0] - 0.5, *np.ravel(earlier), X_AXIS[1] + 0.5])
    widest = np.diff(ends).round(6).argmax()
    return (*earlier, (round(float(ends[widest : widest + 2].mean().clip(*X_AXIS)), 2),))


def observed(s: State) -> tuple[Array, Array]:
    x = np.ravel(s.inputs)
    return x, truth(s.function, x)


def priors(s: State) -> dict[str, tuple[float, float]]:
    return {"lengthscale": (s.median, s.spread)}


def share_inside(band: dict[str, Array], values: Array) -> float:
    return float(100 * np.mean((band["lower"] <= values) & (values <= band["upper"])))


def point(s: State, pointer: Pointer) -> Changes:
    """Points stay on the true function, so only their inputs change."""
    rows = State({"points": np.column_stack(observed(s)).tolist()})
    edited = common.edit_points(rows, pointer, X_AXIS, Y_AXIS, MAX_POINTS, MIN_POINTS)
    return {"inputs": [(x,) for x, _ in edited["points"]]}


def note(before: Array, weights: Array) -> str:
    if max(weights[0], weights[-1]) > 0.05:
        return "The data want a length scale beyond those tried. Move the median."
    if before[0] > before.max() / 4:
        return f"Only length scales within a factor of {REACH:g} of the median are tried."
    return ""


def weights_plot(lengths: Array, before: Array, weights: Array) -> Plot:
    peak, top = weights.argmax(), 1.1 * geometry.ceiling(max(weights.max(), before.max(), 0.2))
    plot = Plot(
        Axis("Length scale ℓ", LENGTH_AXIS, log=True, names=LENGTH_TICKS),
        Axis("Probability", (0, top), ticks=3),
        name="weights",
        about="The probability of each length scale, before and after the data.",
        summary=f"The most probable length scale is {lengths[peak]:.2g}, with "
        f"{weights[peak]:.0%} of the weight.",
        height=170,
    )
    half = (lengths[1] / lengths[0]) ** 0.4
    plot.bars(lengths / half, weights, right=lengths * half, name="weights", gap=0)
    plot.key(r"Posterior of $\ell$", "mean", '<path d="M7 1h8v12H7z" opacity="0.55"/>')
    plot.line(lengths, before, name="prior", colour="truth", width=1.5, key="Prior")
    best = lengths[peak], weights[peak]
    plot.dots(*best, name="peak", colour="other", symbol="diamond", size=15, key=r"Best $\ell$")
    return plot


@figure(
    function=Choice(
        {"wave": "A wave", "step": "A step"},
        label="True function",
        help="The function that the points are taken from.",
    ),
    count=Slider(
        len(START),
        (MIN_POINTS, MAX_POINTS),
        whole=True,
        label="Observations",
        symbol="n",
        help="How many observations there are. Changing it places them afresh.",
        loads=lambda s: {"inputs": inputs(s.count)},
    ),
    median=Slider(
        1.5,
        (0.25, 4),
        log=True,
        label="Prior's median",
        help="The length scale that is expected before any data.",
    ),
    spread=Slider(
        1.0,
        (0.15, 2),
        step=0.05,
        label="Prior's spread",
        help="The prior's standard deviation of the length scale's logarithm.",
    ),
    inputs=controls.Points(
        name="inputs",
        label="Inputs",
        help="Where the true function is observed.",
        axes={"x": X_AXIS},
        min_count=MIN_POINTS,
        max_count=MAX_POINTS,
        default=inputs(len(START)),
        loads=lambda s: {"count": len(s["inputs"])},
    ),
)
def hyperprior(s: State) -> Page:
    """Unsure of the length scale

    Average over every length scale that the data allow, instead of trusting the best.
    """
    (x, y), true = observed(s), truth(s.function, GRID)
    model = Average(PRIOR, x, y, priors(s), count=MODELS, reach=REACH)
    band = geometry.band(GRID, *model.predict(GRID))
    single = geometry.band(GRID, *model.best.condition(x, y).predict(GRID))
    lengths, weights = model.values["lengthscale"], model.weights
    before = np.exp(log_prior(model.values, priors(s)))
    before /= before.sum()

    plot = Plot(
        Axis("Input x", X_AXIS, ticks=8),
        Axis("Output f(x)", Y_AXIS, ticks=4),
        about="The prediction averaged over the length scale, "
        "and that of the best length scale alone.",
        summary=f"Averaged over the length scale: {geometry.describe_band(band)}",
        height=280,
        on_drag=point,
        handles=["points"],
        hover=drawing.POSTERIOR_HOVER,
    )
    plot.band(GRID, band["lower"], band["upper"], name="posterior", key="Averaged 95% band")
    drawing.rival_band(plot, single, "single", key=r"Best $\ell$'s band")
    plot.line(GRID, band["mean"], name="posterior.mean", colour="mean", width=2.5)
    plot.line(GRID, true, key="Truth", **drawing.TRUTH)
    plot.overflow(GRID, band["lower"], band["upper"])
    plot.dots(x, y, name="points", size=11)

    inside, single_inside = share_inside(band, true), share_inside(single, true)
    shares = part(
        "inside",
        Readout("Truth in averaged band", "{inside:.0f}%", inside=inside),
        Readout(r"In the best $\ell$'s band", "{single_inside:.0f}%", single_inside=single_inside),
    )
    return Page(
        plot,
        weights_plot(lengths, before, weights),
        details=shares,
        hint="Click to observe the true function there. Drag a point, or click it to remove it.",
        note=note(before, weights),
        values={
            "posterior": band,
            "single": single,
            "weights.x": lengths,
            "lengthscale": lengths[weights.argmax()],
            "widening": band["std"].mean() / single["std"].mean(),
            "log_marginal_likelihood": model.log_marginal_likelihood,
        },
        controls={"Data": "function count", "Length scale": "median spread"},
    )


@hyperprior.script
def script(s: State) -> str:
    x, y = observed(s)
    return scripting.program(
        "from gp_core.averaging import Average",
        "",
        scripting.array("x", x),
        scripting.array("y", y),
        f"gp, priors = {PRIOR!r}, {priors(s)}",
        f"model = Average(gp, x, y, priors, count={MODELS}, reach={REACH})",
        "mean, std = model.predict(np.linspace(-5, 5, 121))",
        scripting.show(
            lengthscale="model.best.kernel.lengthscale",
            log_marginal_likelihood="model.log_marginal_likelihood",
        ),
    )
