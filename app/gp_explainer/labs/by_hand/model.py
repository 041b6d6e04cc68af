"""A posterior small enough to check with a pencil, with every number on the way to it."""

from __future__ import annotations

import numpy as np

from gp_core import GP, RBF
from gp_core.linalg import solve_lower
from gp_explainer._engine.controls import Changes, Number, State, Toggle, round_to_axis
from gp_explainer._engine.model import Frame, Model, Pointer
from gp_explainer.labs.shared import common, kernel_menu, scripting
from gp_explainer.labs.shared.common import Array

X_AXIS, Y_AXIS = (-1.0, 5.0), (-2.5, 2.5)
TALL_AXIS = (-4.0, 4.0)
"""While the bumps show. Those that overlap can be far taller than their sum."""
GRID = np.linspace(*X_AXIS, 181)
MIN_POINTS, MAX_POINTS = 2, 5
SNAP = 0.3
"""A point this share of the pointer's reach from another's input takes that very input."""
ILL_CONDITIONED = 1e4


def make_gp(state: State) -> GP:
    return GP(RBF(lengthscale=state["lengthscale"]), noise=state["noise"])


def entries(**arrays: Array) -> dict[str, float]:
    """Read-outs such as `alpha1` and `L21`, counted from one."""
    return {
        name + "".join(str(i + 1) for i in index): float(value)
        for name, array in arrays.items()
        for index, value in np.ndenumerate(array)
    }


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


def frame(state: State) -> Frame:
    gp, probe = make_gp(state), state["probe"]
    x, y = common.split(state["points"])
    posterior = gp.condition(x, y)
    lower, alpha = posterior.cholesky, posterior.alpha
    cross = gp.kernel(x, [probe])[:, 0]
    v = solve_lower(lower, cross)
    mean, std = (float(each[0]) for each in posterior.predict([probe]))
    condition = float(np.linalg.cond(lower) ** 2)

    grid = np.union1d(GRID, x)
    band = common.band(grid, *posterior.predict(grid))
    bumps = alpha[:, None] * gp.kernel(x, grid)
    shown = [band["lower"], band["upper"], *(bumps if state["bumps"] else ())]
    y_axis = TALL_AXIS if state["bumps"] else Y_AXIS
    numbers = np.arange(len(x)) + 1
    offsets = label_offsets(x, (posterior.predict(x + 0.01)[0] - posterior.predict(x)[0]) / 0.01)
    far = 50 * y_axis[1]  # a canvas cannot be trusted with lines billions of pixels long
    peaks = np.clip(alpha, 0.85 * y_axis[0], 0.85 * y_axis[1])
    labelled = slice(None) if state["bumps"] else slice(0)
    return Frame(
        sources={
            "peaks": {"x": x[labelled], "y": peaks[labelled], "number": numbers[labelled]},
            "posterior": band,
            "bumps": common.curves(grid, np.clip(bumps, -far, far)),
            "points": {"x": x, "y": y, "number": numbers, "label_offset": offsets},
            "probe": {"x": [probe], "y": [np.clip(mean, *y_axis)]},
            "interval": {"x": [probe] * 2, "y": mean + common.Z95 * std * np.array([-1, 1])},
            "overflow": common.overflow(y_axis, grid, *shown),
        },
        readouts={
            **entries(K=lower @ lower.T, L=lower, y=y, alpha=alpha, k=cross, v=v),
            "mean": mean,
            "variance": std**2,
            "std": std,
            "condition": condition,
            "jitter": posterior.jitter,
            "log_marginal_likelihood": posterior.log_marginal_likelihood,
        },
        ranges={"main.y": y_axis},
        flags=[f"point{i + 1}" for i in range(len(x))],
        note=_note(posterior.jitter, condition),
        summaries={
            "main": f"The posterior given {len(x)} points. At the probe, x = {probe:.3g}, "
            f"the mean is {mean:.3g} and σ is {std:.3g}."
        },
    )


def pointer(state: State, event: Pointer) -> Changes:
    before = state["points"]
    grabbed = event.hit(before)
    if grabbed is None and abs(event.start[0] - state["probe"]) <= event.reach[0]:
        return {"probe": round_to_axis(event.dragged((state["probe"], 0))[0], X_AXIS)}
    changes = common.edit_points(state, event, X_AXIS, Y_AXIS, MAX_POINTS, MIN_POINTS)
    if grabbed is None or not event.dragging:
        return changes
    points = list(changes["points"])
    x, y = points[grabbed]
    if state["upright"]:
        points[grabbed] = before[grabbed][0], y
        return {"points": points}
    # No hand is steady enough to make a matrix singular without this.
    others = [point[0] for i, point in enumerate(before) if i != grabbed]
    nearest = min(others, key=lambda other: abs(other - x))
    if abs(nearest - x) <= SNAP * event.reach[0]:
        points[grabbed] = nearest, y
    return {"points": points}


def script(state: State) -> str:
    x, y = common.split(state["points"])
    return scripting.program(
        scripting.array("x", x),
        scripting.array("y", y),
        f"gp = {make_gp(state)!r}",
        "posterior = gp.condition(x, y)",
        "L, alpha = posterior.cholesky, posterior.alpha",
        "",
        f"k = gp.kernel(x, [{state['probe']}])[:, 0]",
        "v = np.linalg.solve(L, k)",
        scripting.show(
            mean="k @ alpha",
            variance="1 - v @ v",
            condition="np.linalg.cond(L) ** 2",
            jitter="posterior.jitter",
        ),
    )


MODEL = Model(
    title="A posterior by hand",
    summary="Move a few points and a probe, and follow every number through the formulas.",
    controls=(
        Number(
            name="probe",
            label="Probe",
            symbol="x_*",
            help="The input at which to predict.",
            limits=X_AXIS,
            default=2.0,
            step=0.05,
        ),
        kernel_menu.lengthscale(1.5, (0.2, 5)),
        kernel_menu.noise(0.1, (0, 1)),
        Toggle(
            name="bumps",
            label="Each point's bump",
            help="Show the weighted copies of the kernel that add up to the mean.",
            default=False,
        ),
        Toggle(
            name="upright",
            label="Drag up and down only",
            help="Keep each point's input as it is, so that a drag changes only its height.",
            default=False,
        ),
        common.observations(
            X_AXIS, Y_AXIS, ((0.0, 0.0), (1.0, 0.9), (3.0, -0.4)), MAX_POINTS, MIN_POINTS
        ),
    ),
    pointer=pointer,
    frame=frame,
    script=script,
)
