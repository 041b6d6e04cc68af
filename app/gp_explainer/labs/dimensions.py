"""A Gaussian over more and more of a function's values, until its draws look like curves."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from gp_core import GP, RBF
from gp_explainer import (
    Axis,
    Button,
    Page,
    Plot,
    Pointer,
    Readout,
    Refuse,
    Slider,
    State,
    figure,
    part,
)
from gp_explainer._engine import controls
from gp_explainer._engine.controls import Changes
from gp_explainer._figures.figure import Hooks
from gp_explainer.labs.shared import common, drawing, kernel_menu, scripting
from gp_explainer.labs.shared.common import Array

X_AXIS, Y_AXIS = (-3.0, 3.0), (-3.0, 3.0)
MAX_INPUTS = 200
DRAWS = 3
ANCHORS = np.linspace(*X_AXIS, 31)
MAX_NUMBERED = 5
"""A matrix with more rows has no room for its numbers."""
MAX_JOINED = 60
"""Up to this many dots are joined, to show which belong to one draw. More need no help."""
SYMBOLS = ("circle", "triangle", "square")
SWATCH = '<circle cx="3" cy="7" r="3"/><path d="M11 3.5l3.5 6.5h-7zM16 4h6v6h-6z"/>'
"""Each draw has a symbol, and the legend shows the three together."""


def prior(s: State) -> GP:
    return GP(RBF(lengthscale=s.lengthscale), noise=0.0)


def is_kept(s: State) -> NDArray[np.bool_]:
    dropped = {round(number) for (number,) in s.dropped}
    return np.array([number not in dropped for number in range(1, s.count + 1)])


@lru_cache(maxsize=2)
def draws(gp: GP, count: int, seed: int) -> Array:
    """Values at fixed inputs are drawn first, so that every count reads the same functions."""
    inputs = np.append(ANCHORS, common.cells(X_AXIS, count))
    return gp.sample(inputs, DRAWS, seed)[:, len(ANCHORS) :]


def _dropping(kept: NDArray[np.bool_]) -> Changes:
    return {"dropped": [(int(index) + 1,) for index in np.flatnonzero(~kept)]}


def drop(s: State, pointer: Pointer) -> Changes:
    """A click drops the nearest input, or brings it back."""
    kept = is_kept(s)
    nearest = np.abs(common.cells(X_AXIS, s.count) - pointer.at[0]).argmin()
    kept[nearest] = not kept[nearest]
    if not kept.any():
        raise Refuse("The last input has to stay. Click a dropped one to bring it back.")
    return _dropping(kept)


def thin(s: State) -> Changes:
    kept = is_kept(s)
    kept[np.flatnonzero(kept)[1::2]] = False
    return _dropping(kept)


def draws_plot(s: State, x: Array, dropped: Array, values: Array) -> Plot:
    plot = Plot(
        Axis("Input x", X_AXIS),
        Axis("Value f(x)", Y_AXIS),
        about="Three draws from the Gaussian, each as one dot for each input.",
        summary=f"{DRAWS} draws, each of {len(x)} values. {len(dropped)} inputs are dropped.",
        on_click=drop,
        margins=drawing.PAIR_MARGINS,
    )
    plot.rule(x=dropped, name="dropped", colour="rule", width=1, dash="dotted")
    joined = values if len(x) else values[:0]
    plot.line(x, joined, name="samples", width=1, alpha=0.35, when=s.count <= MAX_JOINED)
    sizes = np.full(len(x), np.clip(140 / s.count + 2, 3, 11))
    for number, (draw, symbol) in enumerate(zip(values, SYMBOLS, strict=True), start=1):
        plot.dots(
            x,
            draw,
            name=f"draw{number}",
            colour="sample",
            symbol=symbol,
            size=sizes,
            rim=False,
            clipped=True,
        )
    plot.key("Three draws", "sample", SWATCH)
    plot.overflow(ANCHORS, points=np.column_stack([np.tile(x, DRAWS), values.ravel()]))
    return plot


def strike_out(plot: Plot, x: Array, width: float) -> None:
    """Rectangles over the columns of these inputs, and then over their rows."""
    low, high = (np.full(len(x), end) for end in X_AXIS)
    before, after = x - width / 2, x + width / 2
    left, right = np.append(before, low), np.append(after, high)
    top, bottom = np.append(low, before), np.append(high, after)
    plot.bars(left, top, bottom, right=right, name="struck", colour="rule", alpha=1, gap=0)


@figure(
    Hooks(styles=["pair"]),
    count=Slider(
        5,
        (2, MAX_INPUTS),
        step=0.05,
        log=True,
        whole=True,
        label="Inputs",
        symbol="n",
        help="At how many evenly spaced inputs the function's value is drawn.",
        loads=lambda s: {"dropped": ()},
    ),
    lengthscale=kernel_menu.lengthscale(1.5, (0.3, 5)),
    seed=common.seed("Fixes the random draws.", default=2),
    dropped=controls.Points(
        name="dropped",
        label="Dropped inputs",
        help="The inputs that are left out, counted from the left.",
        axes={"number": (1, MAX_INPUTS)},
        max_count=MAX_INPUTS,
        default=(),
    ),
    thin=Button(
        thin,
        label="Drop half",
        help="Leave out every other input.",
        enabled=lambda s: bool(is_kept(s).sum() > 1),
    ),
    resample=common.resample("Resample", "Make new draws."),
)
def dimensions(s: State) -> Page:
    """From dots to curves

    Draw a function's values at 2 inputs, then at 200, and see the dots become a curve.
    """
    gp, kept, inputs = prior(s), is_kept(s), common.cells(X_AXIS, s.count)
    x, dropped, values = inputs[kept], inputs[~kept], draws(gp, s.count, s.seed)[:, kept]
    neighbours, closest = None, ""
    if len(x) > 1:
        neighbours = float(gp.kernel([0.0], np.diff(x)).max())
        closest = f" The closest two inputs have a covariance of {neighbours:.2f}."

    matrix = Plot(
        Axis("Input x", X_AXIS),
        Axis("Input x′", (X_AXIS[1], X_AXIS[0])),  # downwards, as the rows of a matrix go
        name="matrix",
        about="The covariance matrix of the values, with a row and a column for each input.",
        summary=f"A {len(x)} by {len(x)} covariance matrix. Its diagonal is 1.{closest}",
        on_click=drop,
        margins=drawing.PAIR_MARGINS,
    )
    matrix.map(gp.kernel(inputs), y=X_AXIS, limits=(0, 1), name="matrix", levels=64, alpha=0.55)
    matrix.scale("paper mean", "Covariance 0", "1")
    strike_out(matrix, dropped, (X_AXIS[1] - X_AXIS[0]) / s.count)
    numbered = x if s.count <= MAX_NUMBERED else x[:0]
    columns, rows = np.meshgrid(numbered, numbered)
    entries = gp.covariance(numbered).round(2)
    matrix.text(columns.ravel(), rows.ravel(), entries.ravel(), name="entries.entry", size=11)

    numbers = part(
        "numbers",
        Readout("Size of the matrix", "{kept:.0f} × {kept:.0f}", kept=len(x)),
        Readout("Neighbours’ covariance", "{neighbours:.3f}", neighbours=neighbours),
    )
    return Page(
        drawing.pair(draws_plot(s, x, dropped, values), matrix),
        details=numbers,
        hint="Raise the number of inputs. Click an input to drop it, or to bring it back.",
        values={"count": s.count},
        controls="count lengthscale",
    )


@dimensions.script
def script(s: State) -> str:
    closest = {"neighbours": "marginal.diagonal(1).max()"} if is_kept(s).sum() > 1 else {}
    return scripting.program(
        f"gp = {prior(s)!r}",
        f"inputs = -3 + 6 * (np.arange({s.count}) + 0.5) / {s.count}",
        "covariance = gp.covariance(inputs)",
        "",
        scripting.array("kept", np.flatnonzero(is_kept(s))) + ".astype(int)",
        "marginal = covariance[np.ix_(kept, kept)]  # the same as gp.covariance(inputs[kept])",
        f"draws = gp.sample(inputs[kept], count={DRAWS})",
        scripting.show(kept="len(marginal)", **closest),
    )
