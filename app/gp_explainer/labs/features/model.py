"""Bayesian linear regression on random cosines, beside the Gaussian process that it tends to."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from gp_core import GP, Kernel
from gp_core.features import RandomFeatures
from gp_explainer._engine.controls import Number, State
from gp_explainer._engine.model import Columns, Frame, Model
from gp_explainer.labs.shared import common, kernel_menu, scripting
from gp_explainer.labs.shared.common import Array, Rows

X_AXIS, Y_AXIS = (-5.0, 5.0), (-3.0, 3.0)
KERNEL_AXIS = (-1.0, 1.6)
GRID = np.linspace(*X_AXIS, 121)
FINE_GRID = np.linspace(*X_AXIS, 401)
MAX_POINTS = 30
SHOWN_FEATURES = 5


def true_kernel(state: State) -> Kernel:
    return kernel_menu.make_kernel(state["kernel"], state["lengthscale"], amplitude=1.0)


@lru_cache(maxsize=4)
def band(kernel: Kernel, noise: float, points: Rows) -> dict[str, Array]:
    """With the features' kernel this is the regression on them, by the cheaper route."""
    posterior = GP(kernel, noise=noise).condition(*common.split(points))
    return common.band(GRID, *posterior.predict(GRID))


@lru_cache(maxsize=2)
def basis(implied: RandomFeatures) -> dict[str, Columns]:
    """The first few cosines at unit height, and the kernel that all of them imply."""
    first = RandomFeatures(implied.kernel, min(implied.count, SHOWN_FEATURES), implied.seed)
    cosines = first.features(FINE_GRID).T * np.sqrt(first.count / 2)
    row = implied(GRID, [0.0])[:, 0]
    return {
        "basis": common.curves(FINE_GRID, cosines),
        "kernel": {"x": GRID, "y": implied.kernel(GRID, [0.0])[:, 0], "implied": row},
        "kernel_overflow": common.overflow(KERNEL_AXIS, GRID, row),
    }


def _rms(gaps: Array) -> float:
    return float(np.sqrt(np.mean(gaps**2)))


def frame(state: State) -> Frame:
    count, kernel = state["features"], true_kernel(state)
    implied = RandomFeatures(kernel, count, state["seed"])
    exact, finite = (band(each, state["noise"], state["points"]) for each in (kernel, implied))
    sources, shown = basis(implied), min(count, SHOWN_FEATURES)
    mean_gap = _rms(finite["mean"] - exact["mean"])
    kernel_gap = _rms(sources["kernel"]["implied"] - sources["kernel"]["y"])
    x, y = common.split(state["points"])
    edges = [each[edge] for each in (exact, finite) for edge in ("lower", "upper")]
    return Frame(
        sources={
            **sources,
            "posterior": exact,
            "approximation": finite,
            "points": {"x": x, "y": y},
            "overflow": common.overflow(Y_AXIS, GRID, *edges),
        },
        readouts={"count": count, "shown": shown, "mean_gap": mean_gap, "kernel_gap": kernel_gap},
        note="With fewer features than points, the linear model is too stiff, and overconfident."
        if count < len(x) and finite["std"].max() < exact["std"].max() / 2
        else "",
        summaries={
            "main": f"The regression on {count} features has a mean that is typically "
            f"{mean_gap:.2g} from the Gaussian process's. {common.describe_band(finite)}",
            "basis": f"{shown} of the {count} cosines, each of a random frequency and phase.",
            "kernel": f"The implied kernel is typically {kernel_gap:.2g} from the true one.",
        },
    )


def script(state: State) -> str:
    x, y = common.split(state["points"])
    return scripting.program(
        scripting.array("x", x),
        scripting.array("y", y),
        f"kernel = {true_kernel(state)!r}",
        f"implied = features.RandomFeatures(kernel, {state['features']}, seed={state['seed']})",
        "",
        "grid = np.linspace(-5, 5, 121)",
        f"exact, _ = GP(kernel, noise={state['noise']}).condition(x, y).predict(grid)",
        f"finite, _ = GP(implied, noise={state['noise']}).condition(x, y).predict(grid)",
        "kernel_error = implied(grid, [0.0]) - kernel(grid, [0.0])",
        scripting.show(
            mean_gap="np.sqrt(np.mean((finite - exact) ** 2))",
            kernel_gap="np.sqrt(np.mean(kernel_error**2))",
        ),
    )


MODEL = Model(
    title="From features to a process",
    summary="Add random basis functions, and watch linear regression become a Gaussian process.",
    controls=(
        Number(
            name="features",
            label="Features",
            symbol="m",
            help="How many random cosines the linear model may add up.",
            limits=(1, 1000),
            default=12,
            log=True,
            integer=True,
        ),
        kernel_menu.kernel("rbf", "matern12", "matern32", "matern52"),
        kernel_menu.lengthscale(1.0, (0.3, 5)),
        kernel_menu.noise(0.1, (0.02, 1)),
        common.seed("Fixes the cosines' frequencies and phases."),
        common.observations(
            X_AXIS,
            Y_AXIS,
            ((-3.5, 0.2), (-2.6, 0.9), (-1.0, -0.8), (0.0, -0.3), (1.5, 1.2), (3.0, -0.3)),
            MAX_POINTS,
        ),
    ),
    actions=(common.resample("Resample", "Draw new features."),),
    pointer=lambda state, pointer: common.edit_points(state, pointer, X_AXIS, Y_AXIS, MAX_POINTS),
    frame=frame,
    script=script,
)
