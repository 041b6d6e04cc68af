"""Two outputs of one input, in one Gaussian process, so that each can fill the other's gaps."""

from __future__ import annotations

from typing import Any

import numpy as np

from gp_core import GP, RBF, Posterior
from gp_core.checks import Array
from gp_core.kernels import Coregional
from gp_explainer import (
    Axis,
    Button,
    Changes,
    Choice,
    Page,
    Plot,
    Points,
    Readout,
    Slider,
    State,
    figure,
    part,
)

X_AXIS, Y_AXIS, GAP, NOISE = (0.0, 10.0), (-3.0, 3.0), (3.5, 7.5), 0.1
GRID = np.linspace(*X_AXIS, 101)
INPUTS = np.linspace(0.25, 9.75, 14), np.array([0.4, 1.3, 2.2, 3.1, 7.9, 8.8, 9.6])
LIMIT = 0.99


def truth(pair: str, output: int, x: Array) -> Any:
    first, own = np.sin(1.3 * x) + 0.7 * np.sin(0.6 * x + 4.5), np.sin(1.7 * x + 3)
    if output == 0:
        return first
    in_gap = np.exp(-(((x - 5.5) / 1.6) ** 4))
    return {
        "alike": first + 0.15 * own,
        "opposed": 0.15 * own - first,
        "parting": first * (1 - 2 * in_gap) + 0.15 * own,
    }[pair]


def observed(pair: str, output: int) -> list[tuple[float, float]]:
    x = INPUTS[output].round(2)
    return [*zip(x.tolist(), truth(pair, output, x).round(2).tolist(), strict=True)]


def model(s: State, correlation: float) -> Posterior:
    x = np.vstack([Coregional.at(s.first.x[:, None], 0), Coregional.at(s.second.x[:, None], 1)])
    kernel = RBF(s.lengthscale).on(0) * Coregional(correlation).on(1)
    return GP(kernel, NOISE).condition(x, np.r_[s.first.y, s.second.y])


def fit(s: State) -> Changes:
    tried = np.linspace(-LIMIT, LIMIT, 199).round(2).tolist()
    return {"correlation": max(tried, key=lambda each: model(s, each).log_marginal_likelihood)}


def output_plot(s: State, output: int, mean: Array, std: Array) -> Plot:
    name = ("first", "second")[output]
    plot = Plot(
        Axis("Input x", X_AXIS),
        Axis(f"{name.capitalize()} output", Y_AXIS, ticks=3),
        name=name if output else "main",
        height=210,
        about=f"The {name} output's observations, and its posterior given those of both.",
    )
    colour = ("other", "mean")[output]
    key = f"The {name} output"
    plot.posterior(
        GRID, mean, std, colour=colour, key=key, name="posterior" if output else "leader"
    )
    dashed: dict[str, Any] = {
        "colour": "truth",
        "width": 1.5,
        "dash": "dashed",
        "when": output == 1,
    }
    plot.line(GRID, truth(s.pair, output, GRID), name=f"{name}_truth", key="Truth", **dashed)
    plot.points(s[name], key="")
    return plot


@figure(
    pair=Choice(
        {"alike": "Alike", "opposed": "Opposed", "parting": "Parting in the gap"},
        label="The outputs are",
        help="How the true outputs are related. Choosing one loads its observations.",
        loads=lambda s: {"first": observed(s.pair, 0), "second": observed(s.pair, 1)},
    ),
    correlation=Slider(
        0,
        (-LIMIT, LIMIT),
        step=0.01,
        symbol=r"\rho",
        help="The correlation that the model expects between the two outputs at one input.",
    ),
    lengthscale=Slider(
        1.3, (0.3, 4), log=True, label="Length scale", symbol=r"\ell", help="Both outputs share it."
    ),
    first=Points(
        observed("alike", 0), x=X_AXIS, y=Y_AXIS, count=30, help="The first output's data."
    ),
    second=Points(observed("alike", 1), x=X_AXIS, y=Y_AXIS, count=30, help="The second output's."),
    fit=Button(fit, label="Fit ρ", help="Choose the correlation that has the highest evidence."),
)
def outputs(s: State) -> Page:
    """Two outputs

    Measure one quantity often and another seldom, and let the first fill the second's gap.
    """
    posterior = model(s, s.correlation)
    bands = [posterior.predict(Coregional.at(GRID, output)) for output in (0, 1)]
    (mean, std), in_gap = bands[1], (GAP[0] <= GRID) & (GAP[1] >= GRID)
    misses = (mean - truth(s.pair, 1, GRID))[in_gap]
    reach = 1.96 * std[in_gap]
    numbers = part(
        "numbers",
        Readout("Error in the gap", "{error:.2f}", error=np.sqrt(np.mean(misses**2))),
        Readout("Truth in the band", "{inside:.0f}%", inside=100 * np.mean(abs(misses) < reach)),
        Readout("Log evidence", "{evidence:.1f}", evidence=posterior.log_marginal_likelihood),
    )
    return Page(
        *(output_plot(s, output, *band) for output, band in enumerate(bands)),
        details=numbers,
        hint="Raise the correlation. Then drag a point of the first output, and watch the second.",
        cover="second",
    )


@outputs.script
def script(s: State) -> str:
    return f"""\
from gp_core import GP, RBF
from gp_core.kernels import Coregional

x = {[[x, at] for at, rows in enumerate((s.first, s.second)) for x, _ in rows]}
y = {[y for _, y in (*s.first, *s.second)]}
kernel = RBF({s.lengthscale}).on(0) * Coregional({s.correlation}).on(1)  # x ends in the output
print("evidence =", GP(kernel, {NOISE}).condition(x, y).log_marginal_likelihood)
"""
