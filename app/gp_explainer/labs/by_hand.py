"""A posterior small enough to check with a pencil, with every number on the way to it."""

from __future__ import annotations

import numpy as np

from gp_core import GP, RBF, Posterior
from gp_core.linalg import solve_lower
from gp_explainer import (
    Axis,
    Matrix,
    Page,
    Plot,
    Pointer,
    Readout,
    Slider,
    State,
    Text,
    Toggle,
    figure,
)
from gp_explainer._engine.controls import Changes, round_to_axis
from gp_explainer._figures import geometry
from gp_explainer._figures.markup import tag, tex
from gp_explainer._figures.page import Block, Box
from gp_explainer._figures.text import Html
from gp_explainer.labs.shared import common, drawing, kernel_menu, scripting
from gp_explainer.labs.shared.common import Array

X_AXIS, Y_AXIS = (-1.0, 5.0), (-2.5, 2.5)
TALL_AXIS = (-4.0, 4.0)
"""While the bumps show. Those that overlap can be far taller than their sum."""
GRID = np.linspace(*X_AXIS, 181)
MIN_POINTS, MAX_POINTS = 2, 5
SNAP = 0.3
"""A point this share of the pointer's reach from another's input takes that very input."""
ILL_CONDITIONED = 1e4


def _heading(title: str, rule: str = "") -> Html:
    return Html(tag("p", f"{tag('b', title)}&ensp;{tex(rule) if rule else ''}"))


HEADINGS = {
    "matrix": _heading("Compare the points", r"K_y = K + \sigma_n^2 I"),
    "cholesky": _heading("Factorise", r"L L^\top = K_y"),
    "weights": _heading("Solve for the weights", r"K_y \boldsymbol\alpha = \mathbf{y}"),
    "mean": _heading("Mean at the probe", r"\mu = \mathbf{k}_*^\top \boldsymbol\alpha"),
    "variance": _heading("Variance at the probe", r"\sigma^2 = 1 - \mathbf{v}^\top \mathbf{v}"),
    "condition": _heading("How safe was the solve?"),
}
"""Of the steps, each of which is an optional part."""


def make_gp(s: State) -> GP:
    return GP(RBF(lengthscale=s.lengthscale), noise=s.noise)


def label_offsets(x: Array, slopes: Array) -> Array:
    """In pixels: a number stands to its point's left, unless another point or the mean is there."""
    gaps, earlier = np.subtract.outer(x, x), np.tri(len(x), k=-1, dtype=bool)
    is_crowded = (((gaps > 0) & (gaps < 0.4)) | ((gaps == 0) & earlier)).any(axis=1)
    has_room = ~((gaps < 0) & (gaps > -0.8)).any(axis=1)
    return np.where(is_crowded | (has_room & (slopes < -0.5)), 13.0, -11.0)


def _note(jitter: float, condition: float) -> str:
    if jitter:
        return "The matrix is singular, or nearly so. Jitter was added to its diagonal."
    if condition > ILL_CONDITIONED:
        lost = f"about {np.log10(condition):.0f} of a computer's 16 digits"
        return f"The rows are nearly dependent, so solving may lose {lost}. Noise helps."
    return ""


def drag(s: State, pointer: Pointer) -> Changes:
    grabbed = pointer.hit(s.points)
    if grabbed is None and abs(pointer.start[0] - s.probe) <= pointer.reach[0]:
        return {"probe": round_to_axis(pointer.dragged((s.probe, 0))[0], X_AXIS)}
    changes = common.edit_points(s, pointer, X_AXIS, Y_AXIS, MAX_POINTS, MIN_POINTS)
    if grabbed is None or not pointer.dragging:
        return changes
    points = list(changes["points"])
    x, y = points[grabbed]
    if s.upright:
        points[grabbed] = s.points[grabbed][0], y
        return {"points": points}
    # No hand is steady enough to make a matrix singular without this.
    others = [point[0] for i, point in enumerate(s.points) if i != grabbed]
    nearest = min(others, key=lambda other: abs(other - x))
    if abs(nearest - x) <= SNAP * pointer.reach[0]:
        points[grabbed] = nearest, y
    return {"points": points}


def posterior_plot(
    s: State, posterior: Posterior, band: dict[str, Array], mean: float, std: float
) -> Plot:
    x, y, grid = s.points.x, s.points.y, band["x"]
    y_axis = TALL_AXIS if s.bumps else Y_AXIS
    plot = Plot(
        Axis("Input x", X_AXIS),
        Axis("Output f(x)", y_axis),
        about="The posterior given a few numbered points, and the probe at which it is worked out.",
        summary=f"The posterior given {len(x)} points. At the probe, x = {s.probe:.3g}, "
        f"the mean is {mean:.3g} and σ is {std:.3g}.",
        height=270,
        on_drag=drag,
        handles=["points", "probe"],
    )
    plot.band(grid, band["lower"], band["upper"], name="posterior", key="95% band of $f$")
    drawing.mean(plot, band)

    plot.rule(x=s.probe, name="probe", dash="dotted")
    ends = [mean - geometry.Z95 * std, mean + geometry.Z95 * std]
    plot.line([s.probe, s.probe], ends, name="interval", colour="next", width=3)
    probe = s.probe, np.clip(mean, *y_axis)
    plot.dots(*probe, name="probe", colour="next", symbol="diamond", size=17, key="Probe $x_*$")

    bumps = posterior.alpha[:, None] * make_gp(s).kernel(x, grid)
    far = 50 * y_axis[1]  # a canvas cannot be trusted with lines billions of pixels long
    plot.line(
        grid,
        np.clip(bumps, -far, far),
        name="bumps",
        colour="other",
        width=1.3,
        dash="dashed",
        key=r"Bumps $\alpha_i\,k(x_i, x)$",
        when=s.bumps,
    )
    numbers = np.arange(len(x)) + 1
    labelled = slice(None) if s.bumps else slice(0)
    peaks = x[labelled], np.clip(posterior.alpha, 0.85 * y_axis[0], 0.85 * y_axis[1])[labelled]
    plot.dots(*peaks, name="peaks", colour="paper", size=17)
    plot.dots(*peaks, name="peaks", colour="other", symbol="ring", size=15)
    plot.text(*peaks, numbers[labelled], name="peaks.number", colour="other", size=12)
    plot.overflow(grid, band["lower"], band["upper"], *bumps[labelled])

    plot.dots(x, y, name="points", size=11)
    slopes = (posterior.predict(x + 0.01)[0] - posterior.predict(x)[0]) / 0.01
    plot.text(x, y, numbers, name="points.number", offset=(label_offsets(x, slopes), -13))
    return plot


def equation(*terms: Block) -> Box:
    """Formulas, matrices and results on one line, centred on each other."""
    blocks = [Text(term, style="inline") if isinstance(term, str) else term for term in terms]
    return Box("equation", blocks)


def step(name: str, *blocks: Block) -> Box:
    return Box("step", [HEADINGS[name], *blocks], part=name)


def steps(s: State, posterior: Posterior, mean: float, std: float, condition: float) -> Box:
    lower, cross = posterior.cholesky, make_gp(s).kernel(s.points.x, [s.probe])[:, 0]
    size = MAX_POINTS
    covariance = Matrix(
        "K", lower @ lower.T, up_to=size, about="Covariance of the observations", cell=3.35
    )
    factor = Matrix("L", lower, up_to=size, about="Cholesky factor", triangular=True, cell=3.35)
    y = Matrix("y", s.points.y, up_to=size, about="Observations y")
    alpha = Matrix(
        "alpha", posterior.alpha, up_to=size, about="Weights alpha", digits=".3g", cell=5.2
    )
    k = Box("equation c-next", [Matrix("k", cross, up_to=size, about="Covariances with the probe")])
    v = Matrix("v", solve_lower(lower, cross), up_to=size, about="Vector v")
    mu = Text("{mean:.3g}", mean=mean, style="result")
    spread = [
        equation(r"$\sigma^2 =$", Text("{variance:.3f}", variance=std**2, style="result")),
        equation(r"$\sigma\phantom{^2} =$", Text("{std:.3f}", std=std, style="result")),
    ]
    safety = (
        Readout("Condition number", "{condition:.3g}", condition=condition, wide=False),
        Readout("Jitter on the diagonal", "{jitter:.1g}", jitter=posterior.jitter, wide=False),
    )
    blocks = [
        step("matrix", equation("$K_y =$", covariance)),
        step("cholesky", equation("$L =$", factor)),
        step("weights", equation(r"$\boldsymbol\alpha = K_y^{-1}$", y, "$=$", alpha)),
        step("mean", equation(r"$\mu =$", k, r"$\cdot$", alpha, "$=$", mu)),
        step("variance", equation(r"$\mathbf{v} = L^{-1}$", k, "$=$", v, Box("results", spread))),
        step("condition", *safety),
    ]
    return Box("steps", blocks, abreast=(1, 2, 3))


@figure(
    probe=Slider(2.0, X_AXIS, step=0.05, symbol="x_*", help="The input at which to predict."),
    lengthscale=kernel_menu.lengthscale(1.5, (0.2, 5)),
    noise=kernel_menu.noise(0.1, (0, 1)),
    bumps=Toggle(
        label="Each point's bump",
        help="Show the weighted copies of the kernel that add up to the mean.",
    ),
    upright=Toggle(
        label="Drag up and down only",
        help="Keep each point's input as it is, so that a drag changes only its height.",
    ),
    points=common.observations(
        X_AXIS, Y_AXIS, ((0.0, 0.0), (1.0, 0.9), (3.0, -0.4)), MAX_POINTS, MIN_POINTS
    ),
)
def by_hand(s: State) -> Page:
    """A posterior by hand

    Move a few points and a probe, and follow every number through the formulas.
    """
    posterior = make_gp(s).condition(s.points.x, s.points.y)
    mean, std = (float(each[0]) for each in posterior.predict([s.probe]))
    condition = float(np.linalg.cond(posterior.cholesky) ** 2)
    grid = np.union1d(GRID, s.points.x)
    band = geometry.band(grid, *posterior.predict(grid))
    return Page(
        posterior_plot(s, posterior, band, mean, std),
        details=steps(s, posterior, mean, std, condition),
        hint="Drag the probe or a point. Click to add a point, up to five, or to remove one.",
        note=_note(posterior.jitter, condition),
        values={"posterior": band, "log_marginal_likelihood": posterior.log_marginal_likelihood},
        reveal="bumps",
    )


@by_hand.script
def script(s: State) -> str:
    x, y = common.split(s.points)
    return scripting.program(
        scripting.array("x", x),
        scripting.array("y", y),
        f"gp = {make_gp(s)!r}",
        "posterior = gp.condition(x, y)",
        "L, alpha = posterior.cholesky, posterior.alpha",
        "",
        f"k = gp.kernel(x, [{s.probe}])[:, 0]",
        "v = np.linalg.solve(L, k)",
        scripting.show(
            mean="k @ alpha",
            variance="1 - v @ v",
            condition="np.linalg.cond(L) ** 2",
            jitter="posterior.jitter",
        ),
    )
