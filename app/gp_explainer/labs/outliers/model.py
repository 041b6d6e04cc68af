"""The same points under Gaussian noise and under Student-t noise, each with its own error bar."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gp_core import GP, RBF
from gp_core.likelihoods import Laplace, StudentT
from gp_explainer._engine.controls import Changes, Choice, Number, Points, State, round_to_axis
from gp_explainer._engine.model import Frame, Model, Pointer
from gp_explainer.labs.shared import common, kernel_menu, scripting
from gp_explainer.labs.shared.common import Array, Rows

X_AXIS, Y_AXIS, ERROR_LIMITS = (-5.0, 5.0), (-3.0, 5.0), (0.0, 4.0)
MISS_AXIS, PULL_AXIS = (0.0, 25.0), (0.0, 4.0)
"""A point's distance from the curve, and its pull on it, in units of its noise."""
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


def columns(state: State) -> tuple[Array, Array, Array]:
    x, y, errors = np.array(state["points"], dtype=float).reshape(-1, 3).T
    return x, y, errors


def prior(state: State) -> GP:
    return GP(RBF(state["lengthscale"], amplitude=1.0), noise=state["noise"])


def frame(state: State) -> Frame:
    (x, y, errors), gp, likelihood = columns(state), prior(state), StudentT(state["nu"])
    gaussian, robust = gp.condition(x, y, errors), Laplace(gp, x, y, likelihood, errors)
    band, rival = (common.band(GRID, *model.predict(GRID)) for model in (robust, gaussian))
    doubted, barred = robust.precisions == 0, errors > 0
    gap = np.abs(band["mean"] - rival["mean"])

    def pull(miss: Array) -> Array:
        return likelihood.derivatives(miss, np.zeros(len(miss)), np.ones(len(miss)))[0]

    axis = np.linspace(*MISS_AXIS, 126)
    misses = np.abs(y - robust.mode) / np.hypot(gp.noise, errors)
    near, far = misses[misses <= MISS_AXIS[1]], misses[misses > MISS_AXIS[1]]
    pulls = pull(near)
    fits = pulls <= PULL_AXIS[1]
    edges = band["lower"], band["upper"], rival["lower"], rival["upper"]
    return Frame(
        sources={
            "posterior": band,
            "gaussian": rival,
            "points": {"x": x, "y": y},
            "doubted": {"x": x[doubted], "y": y[doubted]},
            "bars": {"x": x[barred], "lower": (y - errors)[barred], "upper": (y + errors)[barred]},
            "overflow": common.overflow(Y_AXIS, GRID, *edges),
            "pull": {"x": axis, "student": pull(axis), "gaussian": axis},
            "misses": {"x": near[fits], "y": pulls[fits]},
            "above": common.overflow(
                PULL_AXIS, axis, np.zeros(len(axis)), points=np.column_stack([near, pulls])
            ),
            "far": {"x": np.full(len(far), MISS_AXIS[1]), "y": pull(far).clip(*PULL_AXIS)},
        },
        readouts={
            "log_marginal_likelihood": robust.log_marginal_likelihood,
            "gaussian_log_marginal_likelihood": gaussian.log_marginal_likelihood,
            "doubted": int(doubted.sum()),
            "gap": float(gap.max()),
        },
        note="" if robust.converged else "The search for the most probable curve did not settle.",
        summaries={
            "main": f"Student-t noise doubts {doubted.sum()} of {len(x)} points. The two means are "
            f"furthest apart, by {gap.max():.2f}, at x = {GRID[gap.argmax()]:.3g}.",
            "pull": f"Under Student-t noise, the pull is greatest at a miss of "
            f"{state['nu'] ** 0.5:.2g}, and fades beyond it.",
        },
    )


def point(state: State, pointer: Pointer) -> Changes:
    """As in the other labs, unless a drag is to stretch a point's error bar."""
    rows = list(state["points"])
    index = pointer.hit(rows)
    if index is not None and pointer.dragging and state["drag"] == "bar":
        x, y, error = rows[index]
        stretched = abs(error + pointer.at[1] - pointer.start[1])
        rows[index] = x, y, round_to_axis(stretched, ERROR_LIMITS)
        return {"points": rows}
    places = common.edit_points(state, pointer, X_AXIS, Y_AXIS, MAX_POINTS)["points"]
    if index is None:
        places[-1] += (0.0,)
    elif pointer.dragging:
        places[index] += (rows[index][2],)
    return {"points": places}


def script(state: State) -> str:
    x, y, errors = columns(state)
    return scripting.program(
        "from gp_core.likelihoods import Laplace, StudentT",
        "",
        scripting.array("x", x),
        scripting.array("y", y),
        scripting.array("errors", errors),
        f"gp = {prior(state)!r}",
        f"robust = Laplace(gp, x, y, StudentT(nu={state['nu']}), errors)",
        "gaussian = gp.condition(x, y, errors)",
        scripting.show(
            log_marginal_likelihood="robust.log_marginal_likelihood",
            gaussian_log_marginal_likelihood="gaussian.log_marginal_likelihood",
        ),
    )


MODEL = Model(
    title="Outliers and error bars",
    summary="Drag one point far away. Gaussian noise follows it, and Student-t noise lets it go.",
    controls=(
        Choice(
            name="example",
            label="Example",
            help="A set of points to start from.",
            options={name: label for name, (label, _) in EXAMPLES.items()},
            default="one",
            loads=lambda state: {"points": EXAMPLES[state["example"]][1]},
        ),
        Choice(
            name="drag",
            label="A drag changes",
            help="Whether dragging a point moves it, or stretches its error bar.",
            options={"point": "The point", "bar": "Its bar"},
            default="point",
        ),
        Number(
            name="nu",
            label="Tails",
            symbol=r"\nu",
            help="Student-t's degrees of freedom. The fewer there are, the heavier are its tails.",
            limits=(1, 1000),
            default=4.0,
            log=True,
            step=0.02,
        ),
        kernel_menu.lengthscale(1.0, (0.2, 5)),
        replace(
            kernel_menu.noise(0.2, (0.05, 2), log=True),
            help="The scale of the error in every observation, besides its own bar.",
        ),
        Points(
            name="points",
            label="Observations",
            help="The observations, as x, y and the half-length of the error bar.",
            axes={"x": X_AXIS, "y": Y_AXIS, "error": ERROR_LIMITS},
            max_count=MAX_POINTS,
            default=EXAMPLES["one"][1],
        ),
    ),
    pointer=point,
    frame=frame,
    script=script,
)
