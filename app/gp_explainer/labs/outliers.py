"""The same points under Gaussian noise and under Student-t noise, each with its own error bar."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from gp_core import GP, RBF
from gp_core.likelihoods import Laplace, StudentT
from gp_explainer import Axis, Choice, Page, Plot, Pointer, Readout, Slider, State, figure, part
from gp_explainer._engine import controls
from gp_explainer._engine.controls import Changes, round_to_axis
from gp_explainer._figures import geometry
from gp_explainer.labs.shared import common, drawing, kernel_menu, scripting
from gp_explainer.labs.shared.common import Array, Rows

X_AXIS, Y_AXIS, ERROR_LIMITS = (-5.0, 5.0), (-3.0, 5.0), (0.0, 4.0)
MISS_AXIS, PULL_AXIS = (0.0, 25.0), (0.0, 4.0)
"""A point's distance from the curve, and its pull on it, in units of its noise."""
MISSES = np.linspace(*MISS_AXIS, 126)
GRID = np.linspace(*X_AXIS, 201)
MAX_POINTS = 40

_X = np.linspace(-4.5, 4.5, 19)
_NOISE = np.array([6, -14, 11, 3, -19, 8, 15, -7, -2, 12, -16, 4, 18, -9, -5, 13, -11, 2, 7]) / 100


def _wave(raised: dict[float, float]) -> Rows:
    """Noisy values of sin x, of which some are raised by the given amounts."""
    y = np.sin(_X) + _NOISE + [raised.get(x, 0) for x in _X]
    return tuple((x, round(value, 2), 0.0) for x, value in np.column_stack([_X, y]).tolist())


EXAMPLES = {
    "clean": ("No outliers", _wave({})),
    "one": ("One outlier", _wave({-1.5: 4})),
    "several": ("Three outliers", _wave({-3.5: -2.5, -1.5: 4, 2.5: 3})),
    "peak": ("A real peak", _wave({-2: 1.6, -1.5: 4, -1: 1.6})),
}


def columns(s: State) -> tuple[Array, Array, Array]:
    x, y, errors = np.array(s.points, dtype=float).reshape(-1, 3).T
    return x, y, errors


def prior(s: State) -> GP:
    return GP(RBF(s.lengthscale, amplitude=1.0), noise=s.noise)


def point(s: State, pointer: Pointer) -> Changes:
    """As in the other labs, unless a drag is to stretch a point's error bar."""
    rows = list(s.points)
    index = pointer.hit(rows)
    if index is not None and pointer.dragging and s.drag == "bar":
        x, y, error = rows[index]
        stretched = abs(error + pointer.at[1] - pointer.start[1])
        rows[index] = x, y, round_to_axis(stretched, ERROR_LIMITS)
        return {"points": rows}
    places = common.edit_points(s, pointer, X_AXIS, Y_AXIS, MAX_POINTS)["points"]
    if index is None:
        places[-1] += (0.0,)
    elif pointer.dragging:
        places[index] += (rows[index][2],)
    return {"points": places}


def pull(likelihood: StudentT, misses: Array) -> Array:
    return likelihood.derivatives(misses, np.zeros(len(misses)), np.ones(len(misses)))[0]


def pull_plot(likelihood: StudentT, misses: Array) -> Plot:
    plot = Plot(
        Axis("Distance from the curve, in units of the noise", MISS_AXIS),
        Axis("Pull", PULL_AXIS, ticks=3),
        name="pull",
        about="How hard a point pulls on the curve, against its distance from the curve.",
        summary=f"Under Student-t noise, the pull is greatest at a miss of "
        f"{likelihood.nu**0.5:.2g}, and fades beyond it.",
        height=150,
    )
    plot.line(MISSES, MISSES, name="pull.gaussian", colour="other", width=2.5, dash="dashed")
    plot.line(MISSES, pull(likelihood, MISSES), name="pull.student", colour="mean", width=2.5)
    near, far = misses[misses <= MISS_AXIS[1]], misses[misses > MISS_AXIS[1]]
    pulls = pull(likelihood, near)
    fits = pulls <= PULL_AXIS[1]
    plot.dots(near[fits], pulls[fits], name="misses", size=8)
    plot.overflow(MISSES, points=np.column_stack([near, pulls]), name="above")
    heights = pull(likelihood, far).clip(*PULL_AXIS)
    plot.dots(MISS_AXIS[1], heights, name="far", symbol="triangle", angle=-math.pi / 2, rim=False)
    return plot


@figure(
    example=Choice(
        {name: label for name, (label, _) in EXAMPLES.items()},
        default="one",
        help="A set of points to start from.",
        loads=lambda s: {"points": EXAMPLES[s.example][1]},
    ),
    drag=Choice(
        {"point": "The point", "bar": "Its bar"},
        label="A drag changes",
        help="Whether dragging a point moves it, or stretches its error bar.",
    ),
    nu=Slider(
        4.0,
        (1, 1000),
        step=0.02,
        log=True,
        label="Tails",
        symbol=r"\nu",
        help="Student-t's degrees of freedom. The fewer there are, the heavier are its tails.",
    ),
    lengthscale=kernel_menu.lengthscale(1.0, (0.2, 5)),
    noise=replace(
        kernel_menu.noise(0.2, (0.05, 2), log=True),
        help="The scale of the error in every observation, besides its own bar.",
    ),
    points=controls.Points(
        name="points",
        label="Observations",
        help="The observations, as x, y and the half-length of the error bar.",
        axes={"x": X_AXIS, "y": Y_AXIS, "error": ERROR_LIMITS},
        max_count=MAX_POINTS,
        default=EXAMPLES["one"][1],
    ),
)
def outliers(s: State) -> Page:
    """Outliers and error bars

    Drag one point far away. Gaussian noise follows it, and Student-t noise lets it go.
    """
    (x, y, errors), gp, likelihood = columns(s), prior(s), StudentT(s.nu)
    gaussian, robust = gp.condition(x, y, errors), Laplace(gp, x, y, likelihood, errors)
    band, rival = (geometry.band(GRID, *model.predict(GRID)) for model in (robust, gaussian))
    doubted, barred = robust.precisions == 0, errors > 0
    gap = np.abs(band["mean"] - rival["mean"])
    misses = np.abs(y - robust.mode) / np.hypot(gp.noise, errors)

    plot = Plot(
        Axis("Input x", X_AXIS, ticks=8),
        Axis("Output f(x)", Y_AXIS),
        about="The observations, and the posterior under Student-t noise and under Gaussian noise.",
        summary=f"Student-t noise doubts {doubted.sum()} of {len(x)} points. The two means are "
        f"furthest apart, by {gap.max():.2f}, at x = {GRID[gap.argmax()]:.3g}.",
        height=300,
        on_drag=point,
        handles=["points"],
        hover=drawing.POSTERIOR_HOVER,
    )
    plot.line(GRID, band["mean"], name="posterior.mean", width=2.5, key="Student-t")
    plot.line(GRID, rival["mean"], name="gaussian.mean", width=2.5, dash="dashed", key="Gaussian")
    drawing.rival_band(plot, rival, "gaussian")
    plot.band(GRID, band["lower"], band["upper"], name="posterior", key="95% bands")
    at, ends = x[barred], {"x0": "x", "x1": "x", "y0": "lower", "y1": "upper"}
    plot.segments(at, (y - errors)[barred], at, (y + errors)[barred], name="bars", columns=ends)
    plot.overflow(GRID, band["lower"], band["upper"], rival["lower"], rival["upper"])
    plot.dots(x, y, name="points", key="Data")
    plot.dots(
        x[doubted], y[doubted], name="doubted", colour="mean", symbol="ring", size=18, key="Doubted"
    )

    evidence = part(
        "evidence",
        Readout(
            "Log evidence, Student-t",
            "{log_marginal_likelihood:.1f}",
            log_marginal_likelihood=robust.log_marginal_likelihood,
        ),
        Readout(
            "Log evidence, Gaussian",
            "{gaussian_log_marginal_likelihood:.1f}",
            gaussian_log_marginal_likelihood=gaussian.log_marginal_likelihood,
        ),
    )
    return Page(
        plot,
        part("pull", pull_plot(likelihood, misses)),
        details=evidence,
        hint="Drag a point far from the rest. Click to add or remove one.",
        note="" if robust.converged else "The search for the most probable curve did not settle.",
        values={"posterior": band, "gaussian": rival, "doubted": doubted.sum(), "gap": gap.max()},
        controls={"Data": "example drag", "Model": "nu lengthscale noise"},
    )


@outliers.script
def script(s: State) -> str:
    x, y, errors = columns(s)
    return scripting.program(
        "from gp_core.likelihoods import Laplace, StudentT",
        "",
        scripting.array("x", x),
        scripting.array("y", y),
        scripting.array("errors", errors),
        f"gp = {prior(s)!r}",
        f"robust = Laplace(gp, x, y, StudentT(nu={s.nu}), errors)",
        "gaussian = gp.condition(x, y, errors)",
        scripting.show(
            log_marginal_likelihood="robust.log_marginal_likelihood",
            gaussian_log_marginal_likelihood="gaussian.log_marginal_likelihood",
        ),
    )
