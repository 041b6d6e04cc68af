"""Bayesian linear regression on random cosines, beside the Gaussian process that it tends to."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gp_core import GP, Kernel
from gp_core.features import RandomFeatures
from gp_core.kernels.named import make_kernel
from gp_explainer import Axis, Page, Plot, Readout, Slider, State, Text, column, figure, part, row
from gp_explainer._figures import geometry
from gp_explainer._figures.page import Box
from gp_explainer.labs.shared import common, drawing, kernel_menu, scripting
from gp_explainer.labs.shared.common import Array, Rows

X_AXIS, Y_AXIS = (-5.0, 5.0), (-3.0, 3.0)
KERNEL_AXIS = (-1.0, 1.6)
GRID = np.linspace(*X_AXIS, 121)
FINE_GRID = np.linspace(*X_AXIS, 401)
MAX_POINTS = 30
SHOWN_FEATURES = 5
FORMULA = r"$f(x) = \textstyle\sum_{j=1}^m w_j\,\phi_j(x),\quad w_j \sim \mathcal{N}(0, 1)$"


def true_kernel(s: State) -> Kernel:
    return make_kernel(s.kernel, s.lengthscale, amplitude=1.0)


@lru_cache(maxsize=4)
def band(kernel: Kernel, noise: float, points: Rows) -> dict[str, Array]:
    """With the features' kernel this is the regression on them, by the cheaper route."""
    posterior = GP(kernel, noise=noise).condition(*common.split(points))
    return geometry.band(GRID, *posterior.predict(GRID))


class Basis(NamedTuple):
    cosines: Array
    """The first few, at unit height."""
    true_row: Array
    implied_row: Array
    """k(x, 0) of the true kernel, and of the one that all the cosines imply."""
    overflow: dict[str, Array]


@lru_cache(maxsize=2)
def basis_of(implied: RandomFeatures) -> Basis:
    first = RandomFeatures(implied.kernel, min(implied.count, SHOWN_FEATURES), implied.seed)
    cosines = first.features(FINE_GRID).T * np.sqrt(first.count / 2)
    true_row, implied_row = implied.kernel(GRID, [0.0])[:, 0], implied(GRID, [0.0])[:, 0]
    return Basis(cosines, true_row, implied_row, geometry.overflow(KERNEL_AXIS, GRID, implied_row))


def _rms(gaps: Array) -> float:
    return float(np.sqrt(np.mean(gaps**2)))


def basis_plot(basis: Basis, count: int) -> Plot:
    shown = len(basis.cosines)
    plot = Plot(
        Axis("Input x", X_AXIS),
        Axis("cos(ωx + b)", (-1.2, 1.2), ticks=3),
        name="basis",
        about="The first few basis functions: cosines of random frequency and phase.",
        summary=f"{shown} of the {count} cosines, each of a random frequency and phase.",
        height=160,
    )
    key = Text("Features: {shown:.0f} of {count:.0f}", count=count, shown=shown)
    plot.line(FINE_GRID, basis.cosines, name="basis", colour="other", width=1.2, alpha=0.7, key=key)
    return plot


def kernel_plot(basis: Basis, gap: float) -> Plot:
    plot = Plot(
        Axis("Input x", X_AXIS),
        Axis("k(x, 0)", KERNEL_AXIS, ticks=3),
        name="kernel",
        about="The kernel that the features imply, and the true one.",
        summary=f"The implied kernel is typically {gap:.2g} from the true one.",
        height=160,
    )
    plot.line(GRID, basis.true_row, name="kernel", key="True kernel")
    plot.line(GRID, basis.implied_row, name="kernel.implied", dash="dashed", key="Implied kernel")
    plot.arrowheads(basis.overflow, name="kernel_overflow")
    return plot


@figure(
    features=Slider(
        12,
        (1, 1000),
        log=True,
        whole=True,
        symbol="m",
        help="How many random cosines the linear model may add up.",
    ),
    kernel=kernel_menu.kernel("rbf", "matern12", "matern32", "matern52"),
    lengthscale=kernel_menu.lengthscale(1.0, (0.3, 5)),
    noise=kernel_menu.noise(0.1, (0.02, 1)),
    seed=common.seed("Fixes the cosines' frequencies and phases."),
    points=common.observations(
        X_AXIS,
        Y_AXIS,
        ((-3.5, 0.2), (-2.6, 0.9), (-1.0, -0.8), (0.0, -0.3), (1.5, 1.2), (3.0, -0.3)),
        MAX_POINTS,
    ),
    resample=common.resample("Resample", "Draw new features."),
)
def features(s: State) -> Page:
    """From features to a process

    Add random basis functions, and watch linear regression become a Gaussian process.
    """
    kernel = true_kernel(s)
    implied = RandomFeatures(kernel, s.features, s.seed)
    exact, finite = band(kernel, s.noise, s.points), band(implied, s.noise, s.points)
    basis = basis_of(implied)
    mean_gap = _rms(finite["mean"] - exact["mean"])
    kernel_gap = _rms(basis.implied_row - basis.true_row)
    note = ""
    if s.features < len(s.points) and finite["std"].max() < exact["std"].max() / 2:
        note = "With fewer features than points, the linear model is too stiff, and overconfident."

    plot = Plot(
        Axis("Input x", X_AXIS, ticks=8),
        Axis("Output f(x)", Y_AXIS),
        about="Linear regression on random features and the Gaussian process, "
        "each with its 95% band.",
        summary=f"The regression on {s.features} features has a mean that is typically "
        f"{mean_gap:.2g} from the Gaussian process's. {geometry.describe_band(finite)}",
        height=270,
    )
    plot.line(GRID, exact["mean"], name="posterior.mean", width=2.5, key="Gaussian process")
    plot.band(GRID, exact["lower"], exact["upper"], name="posterior", key="Its 95% band")
    for curve, width, dash, key in (
        ("mean", 2.5, "dashed", "Linear model"),
        ("lower", 1.5, "dotted", ""),
        ("upper", 1.5, "dotted", "Its 95% band"),
    ):
        name = f"approximation.{curve}"
        plot.line(GRID, finite[curve], name=name, colour="other", width=width, dash=dash, key=key)
    plot.overflow(GRID, exact["lower"], exact["upper"], finite["lower"], finite["upper"])
    plot.points(s.points, key="")

    model = column(drawing.formula(Text(FORMULA, style="inline")), name="model")
    gaps = (
        Readout("Gap in the mean (RMS)", "{mean_gap:.3f}", mean_gap=mean_gap),
        Readout("Gap in the kernel (RMS)", "{kernel_gap:.3f}", kernel_gap=kernel_gap),
    )
    return Page(
        plot,
        row(basis_plot(basis, s.features), kernel_plot(basis, kernel_gap)),
        details=part("gaps", Box("spread", [model, *gaps])),
        hint="Raise the number of features. Click to add a point, or drag one to move it.",
        note=note,
        values={"posterior": exact, "approximation": finite},
        controls="features kernel lengthscale noise",
        brief="features resample",
        brief_hides="basis kernel",
    )


@features.script
def script(s: State) -> str:
    x, y = common.split(s.points)
    return scripting.program(
        scripting.array("x", x),
        scripting.array("y", y),
        f"kernel = {true_kernel(s)!r}",
        f"implied = features.RandomFeatures(kernel, {s.features}, seed={s.seed})",
        "",
        "grid = np.linspace(-5, 5, 121)",
        f"exact, _ = GP(kernel, noise={s.noise}).condition(x, y).predict(grid)",
        f"finite, _ = GP(implied, noise={s.noise}).condition(x, y).predict(grid)",
        "kernel_error = implied(grid, [0.0]) - kernel(grid, [0.0])",
        scripting.show(
            mean_gap="np.sqrt(np.mean((finite - exact) ** 2))",
            kernel_gap="np.sqrt(np.mean(kernel_error**2))",
        ),
    )
