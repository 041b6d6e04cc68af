"""A search for the highest value that must never measure one below a floor."""

from __future__ import annotations

from typing import Any

import numpy as np

from gp_core import GP, RBF, Posterior
from gp_core.checks import Array
from gp_core.safety import SafeSets, safe_sets
from gp_explainer import (
    Axis,
    Button,
    Changes,
    Choice,
    Page,
    Plot,
    Points,
    Progress,
    Readout,
    Refuse,
    Slider,
    State,
    Toggle,
    Work,
    figure,
    part,
)

X_AXIS, Y_AXIS = (0.0, 10.0), (-2.5, 3.0)
GRID = np.linspace(*X_AXIS, 126)
START, BUDGET, RUN_STEPS, NOISE = 2.0, 40, 10, 0.02


def truth(x: Any) -> Any:
    """A low hill, a higher one, a ravine, and beyond it the highest."""
    hills = ((1.8, 0.9, 1.5), (4.3, 0.9, 2.2), (6.4, 0.6, -1.2), (8.5, 0.8, 2.9))
    return sum(h * np.exp(-((x - at) ** 2) / (2 * r**2)) for at, r, h in hills) - 0.6


def model(s: State) -> Posterior:
    return GP(RBF(s.lengthscale, 1.2), NOISE).condition(s.seen.x, s.seen.y)


def outlook(s: State) -> tuple[Array, Array, SafeSets]:
    """The mean, the standard deviation and the safe sets, on the grid."""
    posterior = model(s)
    return *posterior.predict(GRID), safe_sets(posterior, GRID, s.floor, s.kappa)


def next_x(s: State, mean: Array, std: Array, sets: SafeSets) -> float | None:
    if s.rule == "ucb":
        return float(GRID[(mean + s.kappa * std).argmax()])
    return None if sets.next is None else float(GRID[sets.next])


def measured(x: float) -> tuple[float, float]:
    return round(x, 2), round(float(truth(x)), 3)


def has_budget(s: State) -> bool:
    return len(s.seen) < BUDGET


def step(s: State) -> Changes:
    if (x := next_x(s, *outlook(s))) is None:
        raise Refuse("No input is known to be safe. Lower the floor, or κ.")
    return {"seen": [*s.seen, measured(x)]}


def run(s: State) -> Work:
    for done in range(1, RUN_STEPS + 1):
        if not has_budget(s):
            break
        s = yield Progress(done / RUN_STEPS, step(s), pause=0.3)
    return None


def restart(s: State) -> Changes:
    return {"seen": [measured(START)]}


def stretches(is_in: Any) -> tuple[Array, Array]:
    """The left and right ends of each unbroken run of grid points."""
    edges, half = np.flatnonzero(np.diff(np.r_[False, is_in, False])), (GRID[1] - GRID[0]) / 2
    return GRID[edges[::2]] - half, GRID[edges[1::2] - 1] + half


@figure(
    rule=Choice(
        {"safe": "SafeOpt", "ucb": "Plain UCB"},
        help="Whether the search keeps to the safe set. Choosing one starts afresh.",
        loads=restart,
    ),
    floor=Slider(0, (-1.5, 0.8), step=0.05, help="No measurement may be lower than this."),
    kappa=Slider(
        2,
        (0.5, 4),
        step=0.1,
        label="Caution",
        symbol=r"\kappa",
        help="How many standard deviations above the floor an input must be expected to lie.",
    ),
    lengthscale=Slider(
        0.8,
        (0.3, 5),
        log=True,
        label="Length scale",
        symbol=r"\ell",
        help="Of the model's RBF kernel.",
    ),
    reveal=Toggle(True, label="Show the true function", help="The search never sees it."),
    seen=Points(
        [measured(START)], x=X_AXIS, y=Y_AXIS, count=(1, BUDGET), help="The measurements, in order."
    ),
    step=Button(step, help="Measure at the next input.", enabled=has_budget),
    run=Button(run, undo_each=True, label="Run ten", help="Take ten steps.", enabled=has_budget),
    reset=Button(restart, help="Go back to the first measurement, and keep the settings."),
)
def safe(s: State) -> Page:
    """Safe optimisation

    Climb to the best setting without ever trying one that falls below a floor.
    """
    mean, std, sets = outlook(s)
    upcoming = next_x(s, mean, std, sets) if has_budget(s) else None
    x, y, share = s.seen.x, s.seen.y, 100 * sets.safe.mean()
    fell = y < s.floor
    plot = Plot(
        Axis("Setting x", X_AXIS),
        Axis("Output f(x)", Y_AXIS),
        about="The model's band, the floor, and the inputs that are known to be safe.",
        summary=f"{share:.0f}% of the axis is safe. Of {len(x)} measurements, {fell.sum()} fell.",
    )
    left, right = stretches(sets.safe)
    strip: dict[str, Any] = {"colour": "best", "alpha": 0.14, "gap": 0, "key": "Safe set"}
    plot.bars(left, Y_AXIS[1], Y_AXIS[0], right=right, name="safe", **strip)
    lower, upper = mean - s.kappa * std, mean + s.kappa * std
    plot.band(GRID, lower, upper, name="posterior", key=r"$\mu \pm \kappa\sigma$")
    dashed: dict[str, Any] = {"colour": "truth", "width": 1.5, "dash": "dashed", "key": "Truth"}
    plot.line(GRID, truth(GRID), name="truth", when=s.reveal, **dashed)
    plot.line(GRID, mean, name="posterior.mean", colour="mean", width=2.5)
    plot.rule(y=s.floor, name="floor", colour="ink", dash="solid", width=1.2, key="Floor")
    plot.rule(x=[] if upcoming is None else upcoming, name="next", key="Next")
    plot.dots(x, y, name="points", size=9)
    plot.dots(x[fell], y[fell], name="fell", colour="next", symbol="ring", size=17, key="Fell")
    numbers = part(
        "numbers",
        Readout("Best", "{best:.2f}", best=y.max()),
        Readout("Falls", "{falls:.0f}", falls=fell.sum()),
        Readout("Safe", "{share:.0f}%", share=share),
    )
    note = "" if has_budget(s) else f"The budget of {BUDGET} measurements is spent. Press Reset."
    if not note and s.rule == "safe" and sets.safe.sum() < 2:
        note = "No new input is known to be safe. Lower the floor, or κ."
    return Page(
        plot,
        details=numbers,
        hint="Press Step, and watch the safe set grow. Then lengthen ℓ, reset, and try again.",
        note=note,
        primary="step",
        reveal="reveal",
    )


@safe.script
def script(s: State) -> str:
    return f"""\
import numpy as np

from gp_core import GP, RBF
from gp_core.safety import safe_sets

x, y = {s.seen.x.tolist()}, {s.seen.y.tolist()}
posterior = {model(s).gp!r}.condition(x, y)
sets = safe_sets(posterior, np.linspace(0, 10, {len(GRID)}), floor={s.floor}, kappa={s.kappa})
print("share =", 100 * sets.safe.mean())
"""
