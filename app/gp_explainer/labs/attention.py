"""Attention and a Gaussian process on the same points, with the weight that each gives to each."""

from __future__ import annotations

from typing import Any

import numpy as np

from gp_core import GP, RBF
from gp_core.attention import gp_weights, smoothing_weights
from gp_core.checks import Array
from gp_explainer import (
    Axis,
    Changes,
    Choice,
    Page,
    Plot,
    Pointer,
    Points,
    Readout,
    Slider,
    State,
    Toggle,
    figure,
    part,
)

X_AXIS, Y_AXIS = (-5.0, 5.0), (-3.0, 3.0)
GRID = np.linspace(*X_AXIS, 161)
EXAMPLES = {
    "spread": [(-4, -0.6), (-2.8, 0.7), (-1.6, 1.4), (-0.4, 0.2), (0.8, -1), (2, -0.4)],
    "crowd": [(-1.3, 1.5), (-1.2, 1.5), (-1.1, 1.5), (-1, 1.5), (-0.9, 1.5), (1.1, -1.5)],
    "ramp": [(-2, -1.2), (-1.3, -0.78), (-0.6, -0.36), (0.1, 0.06), (0.8, 0.48), (1.5, 0.9)],
}


def move_query(s: State, pointer: Pointer) -> Changes:
    return {"query": round(float(np.clip(pointer.at[0], *X_AXIS)), 2)}


def weights_plot(s: State, soft: Array, exact: Array) -> Plot:
    plot = Plot(
        Axis("Input x", X_AXIS),
        Axis("Weight", (-1.1, 1.6), names={-1: "−1", 0: "0", 1: "1"}),
        name="weights",
        height=190,
        on_drag=move_query,
        about="The weight that each observation has in the prediction at the query.",
        summary=f"Attention's weights sum to 1, and the GP's to {exact.sum():.2f}.",
    )
    x = s.points.x
    half = np.clip(np.diff(np.unique(x)).min(initial=1) / 2, 0.05, 0.18)
    plot.rule(x=s.query, name="query_below", width=1)
    plot.bars(x - half, soft, right=x, name="attention_weights", colour="other", alpha=0.9, gap=0)
    plot.bars(x, exact, right=x + half, name="gp_weights", alpha=0.9, gap=0, when=s.gp)
    plot.overflow(x, exact * s.gp)
    return plot


@figure(
    example=Choice(
        {"spread": "Spread out", "crowd": "A crowd", "ramp": "A ramp"},
        help="A set of points to start from.",
        loads=lambda s: {"points": EXAMPLES[s.example]},
    ),
    query=Slider(0.1, X_AXIS, step=0.01, symbol="x_*", help="The input at which to predict."),
    lengthscale=Slider(
        1, (0.1, 5), log=True, label="Length scale", symbol=r"\ell", help="Both methods use it."
    ),
    noise=Slider(0.1, (0.03, 3), log=True, symbol=r"\sigma_n", help="Only the GP has a noise."),
    gp=Toggle(True, label="Show the GP", help="Its curve, its band and its weights."),
    points=Points(
        EXAMPLES["spread"], x=X_AXIS, y=Y_AXIS, count=(1, 30), help="The keys and values."
    ),
)
def attention(s: State) -> Page:
    """Attention

    A transformer's attention is a kernel smoother. See how its weights differ from a GP's.
    """
    x, y = s.points.x, s.points.y
    posterior = GP(RBF(s.lengthscale), s.noise).condition(x, y)
    (soft,), (exact,) = (
        smoothing_weights([s.query], x, s.lengthscale),
        gp_weights(posterior, [s.query]),
    )
    plot = Plot(
        Axis("Input x", X_AXIS),
        Axis("Output", Y_AXIS, ticks=4),
        height=260,
        about="The observations, with the predictions of attention and of a Gaussian process.",
        summary=f"At {s.query:g}, attention gives {soft @ y:.2f}, and the GP {exact @ y:.2f}.",
    )
    plot.posterior(GRID, *posterior.predict(GRID), key="GP", when=s.gp)
    style: dict[str, Any] = {"colour": "other", "width": 2.5, "key": "Attention"}
    plot.line(GRID, smoothing_weights(GRID, x, s.lengthscale) @ y, name="smoothed", **style)
    plot.rule(x=s.query, name="query", width=1, key="Query")
    plot.points(s.points, key="")
    numbers = part(
        "numbers",
        Readout("Attention", "{attention:.2f}", attention=soft @ y),
        Readout("GP", "{mean:.2f}", mean=exact @ y, when=s.gp),
        Readout("Its weights sum to", "{total:.2f}", total=exact.sum(), when=s.gp),
    )
    return Page(
        plot,
        weights_plot(s, soft, exact),
        details=numbers,
        hint="Drag in the lower plot to move the query, and in the upper one to move a point.",
        reveal="gp",
    )


@attention.script
def script(s: State) -> str:
    return f"""\
from gp_core import GP, RBF
from gp_core.attention import gp_weights, smoothing_weights

x, y = {s.points.x.tolist()}, {s.points.y.tolist()}
posterior = GP(RBF({s.lengthscale}), {s.noise}).condition(x, y)
print("attention =", smoothing_weights([{s.query}], x, {s.lengthscale})[0] @ y)
print("mean =", gp_weights(posterior, [{s.query}])[0] @ y)
"""
