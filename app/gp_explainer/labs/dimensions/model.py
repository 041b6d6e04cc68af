"""A Gaussian over more and more of a function's values, until its draws look like curves."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from gp_core import GP, RBF
from gp_explainer._engine.controls import Changes, InputError, Number, Points, State
from gp_explainer._engine.model import Action, Columns, Frame, Model, Pointer
from gp_explainer.labs.shared import common, kernel_menu, scripting
from gp_explainer.labs.shared.common import Array

X_AXIS, Y_AXIS = (-3.0, 3.0), (-3.0, 3.0)
MAX_INPUTS = 200
DRAWS = 3
ANCHORS = np.linspace(*X_AXIS, 31)
MAX_NUMBERED = 5
"""A matrix with more rows has no room for its numbers."""
MAX_JOINED = 60
"""Up to this many dots are joined, to show which belong to one draw. More need no help."""


def prior(state: State) -> GP:
    return GP(RBF(lengthscale=state["lengthscale"]), noise=0.0)


def is_kept(state: State) -> NDArray[np.bool_]:
    dropped = {round(number) for (number,) in state["dropped"]}
    return np.array([number not in dropped for number in range(1, state["count"] + 1)])


@lru_cache(maxsize=2)
def draws(gp: GP, count: int, seed: int) -> Array:
    """Values at fixed inputs are drawn first, so that every count reads the same functions."""
    inputs = np.append(ANCHORS, common.cells(X_AXIS, count))
    return gp.sample(inputs, DRAWS, seed)[:, len(ANCHORS) :]


def entries(x: Array, covariance: Array) -> Columns:
    """The matrix's entries, each at its place."""
    columns, rows = np.meshgrid(x, x)
    return {"x": columns.ravel(), "y": rows.ravel(), "entry": covariance.round(2).ravel()}


def struck_out(x: Array, width: float) -> Columns:
    """Rectangles over the columns of these inputs, and then over their rows."""
    low, high = (np.full(len(x), end) for end in X_AXIS)
    before, after = x - width / 2, x + width / 2
    return {
        "left": np.append(before, low),
        "right": np.append(after, high),
        "top": np.append(low, before),
        "bottom": np.append(high, after),
    }


def frame(state: State) -> Frame:
    gp, count, kept = prior(state), state["count"], is_kept(state)
    inputs = common.cells(X_AXIS, count)
    x, values = inputs[kept], draws(gp, count, state["seed"])[:, kept]
    size = float(np.clip(140 / count + 2, 3, 11))
    numbered = x if count <= MAX_NUMBERED else x[:0]
    neighbours, closest = None, ""
    if len(x) > 1:
        neighbours = float(gp.kernel([0.0], np.diff(x)).max())
        closest = f" The closest two inputs have a covariance of {neighbours:.2f}."
    dots = {
        f"draw{number}": {"x": x, "y": draw, "size": np.full(len(x), size)}
        for number, draw in enumerate(values, start=1)
    }
    return Frame(
        sources={
            **dots,
            "samples": common.curves(x, values if len(x) else values[:0]),
            "dropped": {"x": inputs[~kept]},
            "overflow": common.overflow(
                Y_AXIS,
                ANCHORS,
                0 * ANCHORS,
                points=[(a, b) for row in values for a, b in zip(x, row, strict=True)],
            ),
            "matrix": common.picture(gp.kernel(inputs), X_AXIS, X_AXIS, (0, 1)),
            "entries": entries(numbered, gp.covariance(numbered)),
            "struck": struck_out(inputs[~kept], (X_AXIS[1] - X_AXIS[0]) / count),
        },
        readouts={"count": count, "kept": len(x), "neighbours": neighbours},
        flags=["joined" if count <= MAX_JOINED else "dense"],
        summaries={
            "main": f"{DRAWS} draws, each of {len(x)} values. {count - len(x)} inputs are dropped.",
            "matrix": f"A {len(x)} by {len(x)} covariance matrix. Its diagonal is 1.{closest}",
        },
    )


def _dropping(kept: NDArray[np.bool_]) -> Changes:
    return {"dropped": [(int(index) + 1,) for index in np.flatnonzero(~kept)]}


def pointer(state: State, event: Pointer) -> Changes:
    """A click drops the nearest input, or brings it back."""
    kept = is_kept(state)
    nearest = np.abs(common.cells(X_AXIS, state["count"]) - event.at[0]).argmin()
    kept[nearest] = not kept[nearest]
    if not kept.any():
        raise InputError("The last input has to stay. Click a dropped one to bring it back.")
    return _dropping(kept)


def thin(state: State) -> Changes:
    kept = is_kept(state)
    kept[np.flatnonzero(kept)[1::2]] = False
    return _dropping(kept)


def script(state: State) -> str:
    closest = {"neighbours": "marginal.diagonal(1).max()"} if is_kept(state).sum() > 1 else {}
    return scripting.program(
        f"gp = {prior(state)!r}",
        f"inputs = -3 + 6 * (np.arange({state['count']}) + 0.5) / {state['count']}",
        "covariance = gp.covariance(inputs)",
        "",
        scripting.array("kept", np.flatnonzero(is_kept(state))) + ".astype(int)",
        "marginal = covariance[np.ix_(kept, kept)]  # the same as gp.covariance(inputs[kept])",
        f"draws = gp.sample(inputs[kept], count={DRAWS})",
        scripting.show(kept="len(marginal)", **closest),
    )


MODEL = Model(
    title="From dots to curves",
    summary="Draw a function's values at 2 inputs, then at 200, and see the dots become a curve.",
    controls=(
        Number(
            name="count",
            label="Inputs",
            symbol="n",
            help="At how many evenly spaced inputs the function's value is drawn.",
            limits=(2, MAX_INPUTS),
            default=5,
            step=0.05,
            log=True,
            integer=True,
            loads=lambda state: {"dropped": ()},
        ),
        kernel_menu.lengthscale(1.5, (0.3, 5)),
        common.seed("Fixes the random draws.", default=2),
        Points(
            name="dropped",
            label="Dropped inputs",
            help="The inputs that are left out, counted from the left.",
            axes={"number": (1, MAX_INPUTS)},
            max_count=MAX_INPUTS,
            default=(),
        ),
    ),
    actions=(
        Action(
            name="thin",
            label="Drop half",
            help="Leave out every other input.",
            run=thin,
            available=lambda state: bool(is_kept(state).sum() > 1),
        ),
        common.resample("Resample", "Make new draws."),
    ),
    pointer=pointer,
    frame=frame,
    script=script,
)
