"""The values of a random function at two inputs, as curves and as points in a plane."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from gp_core import GP, RBF, Posterior
from gp_explainer import (
    Axis,
    Memory,
    Page,
    Plot,
    Pointer,
    Slider,
    State,
    Toggle,
    column,
    figure,
    part,
)
from gp_explainer._engine.controls import Changes, round_to_axis
from gp_explainer._figures import geometry
from gp_explainer._figures.figure import Hooks
from gp_explainer._figures.markup import slot, tag, tex
from gp_explainer._figures.page import Box
from gp_explainer._figures.text import Html
from gp_explainer.labs.shared import common, drawing, kernel_menu, scripting
from gp_explainer.labs.shared.common import Array

X_AXIS, Y_AXIS = (-4.0, 4.0), (-3.5, 3.5)
VALUES = (-2.5, 2.5)
GRID = np.linspace(*X_AXIS, 101)
DRAWS = 150
"""All are dots in the plane, and the first few are also shown as curves."""
HANDLE_HEIGHT = -3.15
BELL_HEIGHT = 1.6
"""How far the bell curve of a standard normal reaches into the plane."""
RINGS = "".join(
    f'<ellipse cx="11" cy="7" rx="{5 * size}" ry="{3 * size}" class="hollow"/>' for size in (1, 2)
)
"""The two ellipses, as the legend shows them."""
INPUT_HELP = "One of the two inputs at which every curve is read."


def _covariance_matrix() -> str:
    """It is markup, not a `Matrix`, since one read-out fills two of its cells."""
    one = tag("span", "1.00", role="cell")
    both = tag("span", slot("correlation", "2f"), role="cell")
    rows = tag("span", one + both, role="row") + tag("span", both + one, role="row")
    about = "Covariance matrix"
    return tag("span", rows, class_="matrix", role="table", aria_label=about, style="--cell:2.6em")


def _normal(subject: str) -> str:
    moments = f"{slot('mean', '2f')}, {slot('std', '2f')}<sup>2</sup>"
    return tag("span", tex(subject + r"\sim \mathcal{N}(") + moments + tex(")"))


JOINT = (
    tex(r"\begin{bmatrix} f(x_1) \\ f(x_2) \end{bmatrix} \sim \mathcal{N}\bigg(\mathbf{0},")
    + _covariance_matrix()
    + tex(r"\bigg)")
)
MARGINAL, CONDITIONAL = _normal("f(x_2)"), _normal(r"f(x_2) \mid f(x_1)")


def prior(s: State) -> GP:
    return GP(RBF(lengthscale=s.lengthscale), noise=0.0)


def conditioned(s: State) -> Posterior:
    seen = [(s.x1, s.value)] if s.given else []
    return prior(s).condition(*common.split(seen))


@lru_cache(maxsize=4)
def _draws(gp: GP, x1: float, x2: float, value: float | None, seed: int) -> Array:
    """The two inputs come after the grid, so that moving them leaves the prior's curves alone."""
    source = gp if value is None else gp.condition([x1], [value])
    return source.sample(np.append(GRID, [x1, x2]), DRAWS, seed)


def draws(s: State, given: bool) -> Array:
    value = s.value if given else None
    return _draws(prior(s), s.x1, s.x2, value, s.seed)


def ellipse(correlation: float, share: float) -> tuple[Array, Array]:
    """The outline of the smallest region that holds this share of a pair of standard normals."""
    radius = math.sqrt(-2 * math.log(1 - share))
    angle = np.linspace(0, 2 * np.pi, 97)
    return radius * np.cos(angle), radius * np.cos(angle - math.acos(correlation))


def bell(mean: float, std: float) -> tuple[Array, Array]:
    """A normal density on its side, against the plane's left edge. Its height is not to scale."""
    z = np.linspace(-3.5, 3.5, 71)
    return Y_AXIS[0] + BELL_HEIGHT * np.exp(-(z**2) / 2), mean + std * z


def out_of_range(pairs: Array) -> dict[str, Array]:
    """Arrowheads at the plane's edge, pointing to the dots that lie beyond it."""
    x, y = pairs[(np.abs(pairs) > Y_AXIS[1]).any(axis=1)].T
    inset = 0.97 * np.array(Y_AXIS)
    return {"x": np.clip(x, *inset), "y": np.clip(y, *inset), "angle": np.arctan2(-x, y)}


def label_offset(x: float, side: int) -> int:
    """A handle's label is that many pixels to one side, or to the other if it would not fit."""
    fits = X_AXIS[0] < x + 0.8 * side < X_AXIS[1]
    return 17 * (side if fits else -side)


def move_input(s: State, pointer: Pointer) -> Changes:
    fixed = (s.x1, s.value)
    if s.given and pointer.hit([fixed]) is not None:
        x, y = pointer.dragged(fixed)
        return {"x1": round_to_axis(x, X_AXIS), "value": round_to_axis(y, VALUES)}
    nearer = min(("x2", "x1"), key=lambda name: abs(s[name] - pointer.start[0]))
    return {nearer: round_to_axis(pointer.at[0], X_AXIS)}


def fix_value(s: State, pointer: Pointer) -> Changes:
    return {"given": True, "value": round_to_axis(pointer.at[0], VALUES)}


def _light_nearest(s: State, gaps: Array) -> Changes:
    """Pick out the draw nearest the pointer, in both pictures."""
    nearest = int(gaps[: s.samples].argmin())
    return {} if nearest == s.lit else {"lit": nearest}


def light_curve(s: State, at: tuple[float, float] | None) -> Changes:
    if at is None:
        return {}
    heights = draws(s, s.given)[:, np.abs(GRID - at[0]).argmin()]
    return _light_nearest(s, np.abs(heights - at[1]))


def light_pair(s: State, at: tuple[float, float] | None) -> Changes:
    if at is None:
        return {}
    return _light_nearest(s, np.hypot(*(draws(s, s.given)[:, -2:] - at).T))


@figure(
    Hooks(styles=["matrix", "pair"]),
    x1=Slider(-0.5, X_AXIS, step=0.05, label="First input", symbol="x_1", help=INPUT_HELP),
    x2=Slider(0.5, X_AXIS, step=0.05, label="Second input", symbol="x_2", help=INPUT_HELP),
    lengthscale=kernel_menu.lengthscale(1.5, (0.3, 5)),
    given=Toggle(
        label="Fix the first value", help="Keep only the curves that pass through one point."
    ),
    value=Slider(
        1.5,
        VALUES,
        step=0.05,
        label="Fixed value",
        symbol="f(x_1)",
        help="The height at which every curve must cross the first input.",
        enabled=lambda s: s.given,
    ),
    samples=Slider(6, (1, 20), whole=True, help="How many of the draws to show as curves."),
    seed=common.seed("Fixes the random draws."),
    resample=common.resample("Resample", "Draw new curves."),
    lit=Memory(0),
)
def gaussian(s: State) -> Page:
    """Two values of a function

    Read random curves at two inputs, and see what one value tells you about the other.
    """
    inputs, posterior = [s.x1, s.x2], conditioned(s)
    correlation = float(prior(s).kernel([s.x1], [s.x2])[0, 0])
    mean, std = (float(each[0]) for each in posterior.predict([s.x2]))
    grid, order = np.unique(np.append(GRID, inputs), return_index=True)
    band = geometry.band(grid, *posterior.predict(grid))
    shown = draws(s, s.given)[: s.samples]
    curves, pairs, cloud = shown[:, order], shown[:, -2:], draws(s, False)[:, -2:]
    lit = min(s.lit, len(shown) - 1)
    spread = f"has mean {mean:.2f} and standard deviation {std:.2f}"
    knowing = f"Given f(x₁) = {s.value:.2f}, f(x₂) {spread}." if s.given else f"f(x₂) {spread}."

    main = Plot(
        Axis("Input x", X_AXIS),
        Axis("Output f(x)", Y_AXIS),
        about="Random curves, and the two inputs at which they are read.",
        summary=f"{len(shown)} curves, read at x₁ = {s.x1:.2f} and x₂ = {s.x2:.2f}. {knowing}",
        on_drag=move_input,
        on_hover=light_curve,
        handles=["first", "second", "points"],
        margins=drawing.PAIR_MARGINS,
    )
    edges = band["lower"], band["upper"]
    main.band(grid, *edges, name="posterior", alpha=0.1, key="95% band of $f$")
    main.line(grid, curves, name="samples", width=1.2, alpha=0.55, key="Samples")
    main.line(grid, curves[lit], name="lit", colour="sample", width=3, key="Picked out")
    main.overflow(grid, *edges, curves)
    for name, x, label, side, colour in (
        ("first", s.x1, "x₁", -1, "ink"),
        ("second", s.x2, "x₂", 1, "next"),
    ):
        main.rule(x=x, name=name, colour=colour, dash="dotted")
        main.dots(x, HANDLE_HEIGHT, name=name, colour=colour, symbol="triangle", size=17)
        offset = label_offset(x, side), -2
        main.text(x, HANDLE_HEIGHT, label, name=name, colour=colour, offset=offset)
    main.dots(np.tile(inputs, len(pairs)), pairs.ravel(), name="crossings", colour="sample", size=9)
    main.dots(inputs, pairs[lit], name="lit_crossings", colour="sample", symbol="ring", size=15)
    main.dots(posterior.x[:, 0], posterior.y, name="points", size=14)

    joint = Plot(
        Axis("First value f(x₁)", Y_AXIS),
        Axis("Second value f(x₂)", Y_AXIS),
        name="joint",
        about="Each draw as one dot: its value at the first input across, "
        "and at the second upwards.",
        summary=f"The two values have a correlation of {correlation:.2f}. {knowing}",
        on_drag=fix_value,
        on_hover=light_pair,
        handles=["slice"],
        margins=drawing.PAIR_MARGINS,
    )
    joint.area(*ellipse(correlation, 0.95), name="outer", alpha=0.1)
    joint.area(*ellipse(correlation, 0.5), name="inner", alpha=0.1)
    joint.key("50% and 95%", "mean", RINGS)
    joint.dots(*cloud.T, name="cloud", colour="sample", size=3.5, alpha=0.45, key="More draws")
    joint.arrowheads(out_of_range(np.vstack([cloud, pairs])), name="strays")
    joint.line(*bell(0, 1), name="prior_bell", colour="muted", width=1, dash="dashed", when=s.given)
    reach, heights = bell(mean, std)
    joint.band(heights, Y_AXIS[0], reach, sideways=True, name="bell.x", colour="next")
    joint.line(reach, heights, name="bell", colour="next", key="Bell of $f(x_2)$")
    joint.rule(x=s.value, name="slice", colour="ink", dash="dotted", when=s.given)
    ends = [mean - geometry.Z95 * std, mean + geometry.Z95 * std]
    joint.line([s.value, s.value], ends, name="interval", colour="next", width=5, when=s.given)
    joint.dots(*pairs.T, name="pairs", colour="sample", size=9)
    joint.dots(*pairs[lit], name="lit_pair", colour="sample", symbol="ring", size=15)

    both = column(Box("equation", [Html(JOINT, correlation=correlation)]), name="both")
    second = column(
        Box("equation", [Html(MARGINAL, mean=mean, std=std)], when=not s.given),
        Box("equation", [Html(CONDITIONAL, mean=mean, std=std)], when=s.given),
        name="second_alone",
    )
    return Page(
        drawing.pair(main, joint),
        details=part("formula", drawing.formula(both, second)),
        hint="Drag the two inputs along the curves. Click the ellipse to fix the first value.",
        values={"posterior": band, "slice.y": [mean], "value": s.value},
        controls="x1 x2 lengthscale samples given value",
        reveal="given",
        cover="joint",
    )


@gaussian.script
def script(s: State) -> str:
    seen = f"[x1], [{s.value}]" if s.given else "[], []"
    return scripting.program(
        f"x1, x2 = {s.x1}, {s.x2}",
        f"gp = {prior(s)!r}",
        "covariance = gp.covariance([x1, x2])",
        f"mean, std = gp.condition({seen}).predict([x2])",
        scripting.show(correlation="covariance[0, 1]", mean="mean[0]", std="std[0]"),
    )
