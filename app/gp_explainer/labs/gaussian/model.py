"""The values of a random function at two inputs, as curves and as points in a plane."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from gp_core import GP, RBF, Posterior
from gp_explainer._engine.controls import Changes, Number, State, Toggle, round_to_axis
from gp_explainer._engine.model import Columns, Frame, Model, Pointer
from gp_explainer.labs.shared import common, kernel_menu, scripting
from gp_explainer.labs.shared.common import Array

X_AXIS, Y_AXIS = (-4.0, 4.0), (-3.5, 3.5)
VALUES = (-2.5, 2.5)
GRID = np.linspace(*X_AXIS, 101)
DRAWS = 150
"""All are dots in the plane, and the first few are also shown as curves."""
HANDLE_HEIGHT = -3.15
BELL_HEIGHT = 1.6
"""How far the bell curve of a standard normal reaches into the plane."""


def prior(state: State) -> GP:
    return GP(RBF(lengthscale=state["lengthscale"]), noise=0.0)


def conditioned(state: State) -> Posterior:
    seen = [(state["x1"], state["value"])] if state["given"] else []
    return prior(state).condition(*common.split(seen))


@lru_cache(maxsize=4)
def _draws(gp: GP, x1: float, x2: float, value: float | None, seed: int) -> Array:
    """The two inputs come after the grid, so that moving them leaves the prior's curves alone."""
    source = gp if value is None else gp.condition([x1], [value])
    return source.sample(np.append(GRID, [x1, x2]), DRAWS, seed)


def draws(state: State, given: bool) -> Array:
    value = state["value"] if given else None
    return _draws(prior(state), state["x1"], state["x2"], value, state["seed"])


def ellipse(correlation: float, share: float) -> Columns:
    """The outline of the smallest region that holds this share of a pair of standard normals."""
    radius = math.sqrt(-2 * math.log(1 - share))
    angle = np.linspace(0, 2 * np.pi, 97)
    return {"x": radius * np.cos(angle), "y": radius * np.cos(angle - math.acos(correlation))}


def bell(mean: float, std: float) -> Columns:
    """A normal density on its side, against the plane's left edge. Its height is not to scale."""
    z = np.linspace(-3.5, 3.5, 71)
    reach = BELL_HEIGHT * np.exp(-(z**2) / 2)
    return {"x": Y_AXIS[0] + reach, "y": mean + std * z}


def out_of_range(pairs: Array) -> Columns:
    """Arrowheads at the plane's edge, pointing to the dots that lie beyond it."""
    x, y = pairs[(np.abs(pairs) > Y_AXIS[1]).any(axis=1)].T
    inset = 0.97 * np.array(Y_AXIS)
    return {"x": np.clip(x, *inset), "y": np.clip(y, *inset), "angle": np.arctan2(-x, y)}


def _handle(x: float, side: int) -> dict[str, list[float]]:
    """Its label is that many pixels to one side, or to the other if it would leave the plot."""
    fits = X_AXIS[0] < x + 0.8 * side < X_AXIS[1]
    return {"x": [x], "y": [HANDLE_HEIGHT], "label_offset": [17 * (side if fits else -side)]}


def frame(state: State) -> Frame:
    x1, x2, value, given = state["x1"], state["x2"], state["value"], state["given"]
    correlation = float(prior(state).kernel([x1], [x2])[0, 0])
    posterior = conditioned(state)
    mean, std = (float(each[0]) for each in posterior.predict([x2]))
    grid, order = np.unique(np.append(GRID, [x1, x2]), return_index=True)
    band = common.band(grid, *posterior.predict(grid))

    shown = draws(state, given)[: state["samples"]]
    pairs, cloud = shown[:, -2:], draws(state, False)[:, -2:]
    lit = min(state["lit"], len(shown) - 1)
    curves = shown[:, order]
    spread = f"has mean {mean:.2f} and standard deviation {std:.2f}"
    knowing = f"Given f(x₁) = {value:.2f}, f(x₂) {spread}." if given else f"f(x₂) {spread}."
    low, high = mean - common.Z95 * std, mean + common.Z95 * std
    return Frame(
        sources={
            "posterior": band,
            "samples": common.curves(grid, curves),
            "lit": {"x": grid, "y": curves[lit]},
            "crossings": {"x": np.tile([x1, x2], len(pairs)), "y": pairs.ravel()},
            "lit_crossings": {"x": [x1, x2], "y": pairs[lit]},
            "first": _handle(x1, -1),
            "second": _handle(x2, 1),
            "points": {"x": posterior.x[:, 0], "y": posterior.y},
            "overflow": common.overflow(Y_AXIS, grid, band["lower"], band["upper"], curves),
            "outer": ellipse(correlation, 0.95),
            "inner": ellipse(correlation, 0.5),
            "cloud": {"x": cloud[:, 0], "y": cloud[:, 1]},
            "strays": out_of_range(np.vstack([cloud, pairs])),
            "pairs": {"x": pairs[:, 0], "y": pairs[:, 1]},
            "lit_pair": {"x": pairs[lit, :1], "y": pairs[lit, 1:]},
            "slice": {"x": [value], "y": [mean]},
            "interval": {"x": [value, value], "y": [low, high]},
            "bell": bell(mean, std),
            "prior_bell": bell(0, 1),
        },
        readouts={"correlation": correlation, "value": value, "mean": mean, "std": std},
        flags=() if given else ("free",),
        summaries={
            "main": f"{len(shown)} curves, read at x₁ = {x1:.2f} and x₂ = {x2:.2f}. {knowing}",
            "joint": f"The two values have a correlation of {correlation:.2f}. {knowing}",
        },
    )


def pointer(state: State, event: Pointer) -> Changes:
    if event.plot == "joint":
        return {"given": True, "value": round_to_axis(event.at[0], VALUES)}
    fixed = (state["x1"], state["value"])
    if state["given"] and event.hit([fixed]) is not None:
        x, y = event.dragged(fixed)
        return {"x1": round_to_axis(x, X_AXIS), "value": round_to_axis(y, VALUES)}
    nearer = min(("x2", "x1"), key=lambda name: abs(state[name] - event.start[0]))
    return {nearer: round_to_axis(event.at[0], X_AXIS)}


def hover(state: State, plot: str, at: tuple[float, float] | None) -> Changes:
    """Pick out the draw nearest the pointer, in both pictures."""
    if at is None:
        return {}
    shown = draws(state, state["given"])[: state["samples"]]
    if plot == "joint":
        gaps = np.hypot(*(shown[:, -2:] - at).T)
    else:
        gaps = np.abs(shown[:, np.abs(GRID - at[0]).argmin()] - at[1])
    nearest = int(gaps.argmin())
    return {} if nearest == state["lit"] else {"lit": nearest}


def script(state: State) -> str:
    seen = f"[x1], [{state['value']}]" if state["given"] else "[], []"
    return scripting.program(
        f"x1, x2 = {state['x1']}, {state['x2']}",
        f"gp = {prior(state)!r}",
        "covariance = gp.covariance([x1, x2])",
        f"mean, std = gp.condition({seen}).predict([x2])",
        scripting.show(correlation="covariance[0, 1]", mean="mean[0]", std="std[0]"),
    )


def _input(number: int, label: str, default: float) -> Number:
    return Number(
        name=f"x{number}",
        label=label,
        symbol=f"x_{number}",
        help="One of the two inputs at which every curve is read.",
        limits=X_AXIS,
        default=default,
        step=0.05,
    )


MODEL = Model(
    title="Two values of a function",
    summary="Read random curves at two inputs, and see what one value tells you about the other.",
    controls=(
        _input(1, "First input", -0.5),
        _input(2, "Second input", 0.5),
        kernel_menu.lengthscale(1.5, (0.3, 5)),
        Toggle(
            name="given",
            label="Fix the first value",
            help="Keep only the curves that pass through one point.",
            default=False,
        ),
        Number(
            name="value",
            label="Fixed value",
            symbol="f(x_1)",
            help="The height at which every curve must cross the first input.",
            limits=VALUES,
            default=1.5,
            step=0.05,
            enabled=lambda state: state["given"],
        ),
        Number(
            name="samples",
            label="Samples",
            help="How many of the draws to show as curves.",
            limits=(1, 20),
            default=6,
            step=1,
            integer=True,
        ),
        common.seed("Fixes the random draws."),
    ),
    actions=(common.resample("Resample", "Draw new curves."),),
    transient={"lit": 0},
    pointer=pointer,
    hover=hover,
    frame=frame,
    script=script,
)
