"""One kernel seen four ways: as a curve, as a matrix, through its functions and in its parts."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from gp_core import GP, Kernel
from gp_explainer._engine.controls import Changes, Number, State, round_to_axis
from gp_explainer._engine.model import Columns, Frame, Model, Pointer
from gp_explainer.labs.kernels import recipe
from gp_explainer.labs.shared import common, kernel_menu, scripting
from gp_explainer.labs.shared.common import Array, Rows

X_AXIS, Y_AXIS = (-3.0, 3.0), (-3.5, 3.5)
GRID = np.linspace(*X_AXIS, 151)
CELLS = common.cells(X_AXIS, 90)
MAX_POINTS = 40
MAX_PARTS = 3
SAMPLES = 3

_START_X = (-2.8, -2.55, -2.2, -1.9, -1.6, -1.25, -0.95, -0.7, -0.35, -0.05, 0.3, 0.55, 0.85, 1.2)
START = tuple(
    (x, round(0.45 * x + 0.4 + 0.8 * float(np.sin(x * np.pi / 0.75)), 2)) for x in _START_X
)
"""A rising line plus a wave of period 1.5. They stop early, which leaves room for a forecast."""


@lru_cache(maxsize=2)
def matrix(kernel: Kernel) -> tuple[Columns, float]:
    """Its picture, and the greatest variance, which no covariance can exceed in size."""
    most = float(kernel.diagonal(GRID).max())
    return common.picture(kernel(CELLS), X_AXIS, X_AXIS, (-most, most)), most


@lru_cache(maxsize=2 * MAX_PARTS)
def _prior_draws(part: Kernel, seed: int) -> Array:
    return GP(part).sample(GRID, SAMPLES, seed)


def _panel(suffix: str, mean: Array, std: Array, draws: Array) -> dict[str, Columns]:
    band = common.band(GRID, mean, std)
    return {
        f"part{suffix}" if suffix else "posterior": band,
        f"samples{suffix}": common.curves(GRID, draws),
        f"overflow{suffix}": common.overflow(Y_AXIS, GRID, band["lower"], band["upper"], draws),
    }


@lru_cache(maxsize=2)
def functions(
    parts: tuple[Kernel, ...], noise: float, points: Rows | None, seed: int
) -> dict[str, Columns]:
    """The sources of the whole and of each part: of the prior, if `points` is None."""
    posterior = GP(recipe.total(parts), noise=noise).condition(*common.split(points or ()))
    nothing = np.empty((0, len(GRID)))
    if points is None:
        # Independent draws of the parts add up to a draw of the whole, for the reader to compare.
        each = [_prior_draws(part, MAX_PARTS * seed + i) for i, part in enumerate(parts)]
        draws = np.sum(each, axis=0)
    else:
        each, draws = [nothing] * len(parts), posterior.sample(GRID, SAMPLES, seed)
    sources = _panel("", *posterior.predict(GRID), draws)
    moments = posterior.components(GRID)
    for i in range(MAX_PARTS):
        shown = (*moments[i], each[i]) if i < len(parts) else (0 * GRID, 0 * GRID, nothing)
        sources |= _panel(str(i + 1), *shown)
    return sources


def frame(state: State) -> Frame:
    parts, words = recipe.parts(state), recipe.in_words(state)
    kernel = recipe.total(parts)
    picture, most = matrix(kernel)
    seen = state["points"] if state["mode"] == "posterior" else None
    sources = functions(parts, state["noise"], seen, state["seed"])

    x, probe = state["hovered"] or (state["probe"], state["probe"])
    row, covariance = kernel(GRID, [probe])[:, 0], float(kernel([x], [probe])[0, 0])
    flags = [*recipe.in_use(state), f"parts={len(parts)}"]
    pair: Columns = {"x": [], "y": [], "k": []}
    if state["hovered"]:
        flags.append("comparing")
        pair = {"x": [x], "y": [probe], "k": [covariance]}
    top = common.ceiling(0.999 * max(most, 1))  # so that a smaller amplitude looks smaller
    signed = "Linear" in words
    points_x, points_y = common.split(seen or ())
    names = [" × ".join(term) for term in recipe.terms(state)]
    names += [""] * (MAX_PARTS - len(names))
    return Frame(
        sources={
            **sources,
            "matrix": picture,
            "kernel": {"x": GRID, "y": row},
            "probe": {"x": [probe], "y": kernel.diagonal([probe])},
            "pair": pair,
            "points": {"x": points_x, "y": points_y},
        },
        readouts={
            "x": x,
            "probe": probe,
            "covariance": covariance,
            "greatest": most,
            "least": -most,
            "recipe": words,
            **{f"part{i}": name for i, name in enumerate(names, start=1)},
        },
        ranges={"kernel.y": (-top * (1.1 if signed else 0.05), 1.1 * top)},
        flags=flags,
        summaries={
            "kernel": f"{words}. The covariance with x′ = {probe:.2f} is greatest, "
            f"{row.max():.2f}, at x = {GRID[row.argmax()]:.2f}, and least, {row.min():.2f}, "
            f"at x = {GRID[row.argmin()]:.2f}.",
            "matrix": f"The matrix of {words}, from {picture['value'].min():.2f} to {most:.2f}.",
            "main": f"The {state['mode']}. {common.describe_band(sources['posterior'])}",
            **{
                f"part{i}": f"Part {name}. {common.describe_band(sources[f'part{i}'])}"
                for i, name in enumerate(names, start=1)
            },
        },
    )


def pointer(state: State, event: Pointer) -> Changes:
    if event.plot == "main":
        if state["mode"] == "prior":  # the points are out of sight, so a click must not edit them
            return {"probe": round_to_axis(event.at[0], X_AXIS)}
        return common.edit_points(state, event, X_AXIS, Y_AXIS, MAX_POINTS)
    x, y = event.at
    return {"probe": round_to_axis(y if event.plot == "matrix" else x, X_AXIS), "hovered": None}


def hover(state: State, plot: str, at: tuple[float, float] | None) -> Changes:
    if at is None or (plot == "main" and state["mode"] == "posterior"):
        return {"hovered": None} if state["hovered"] else {}
    probe = round_to_axis(at[1], X_AXIS) if plot == "matrix" else state["probe"]
    return {"hovered": (round_to_axis(at[0], X_AXIS), probe)}


def script(state: State) -> str:
    x, y = common.split(state["points"])
    first, second = state["hovered"] or (state["probe"], state["probe"])
    return scripting.program(
        *(f"{letter} = {kernel!r}" for letter, kernel in recipe.factors(state).items()),
        "kernel = " + recipe.COMBINATIONS[state["combine"]].replace("×", "*"),
        f"gp = GP(kernel, noise={state['noise']})",
        "",
        "grid = np.linspace(-3, 3, 151)",
        "matrix = kernel(grid)",
        scripting.array("x", x),
        scripting.array("y", y),
        "parts = gp.condition(x, y).components(grid)  # a mean and a std for each",
        scripting.show(covariance=f"kernel([{first}], [{second}])[0, 0]", greatest="matrix.max()"),
    )


MODEL = Model(
    title="Kernels",
    summary="Add and multiply kernels, and see what each assumes about the function.",
    controls=(
        common.MODE,
        *recipe.controls(X_AXIS),
        kernel_menu.noise(0.1, (0.01, 1)),
        Number(
            name="probe",
            label="Compare with",
            symbol="x'",
            help="The input with which the curve compares all others: one row of the matrix.",
            limits=X_AXIS,
            default=0.0,
            step=0.05,
        ),
        common.seed("Fixes the random draws behind the samples."),
        common.observations(X_AXIS, Y_AXIS, START, MAX_POINTS),
    ),
    actions=(
        common.resample("Resample", "Draw new samples."),
        common.CLEAR,
    ),
    transient={"hovered": None},
    pointer=pointer,
    hover=hover,
    frame=frame,
    script=script,
)
