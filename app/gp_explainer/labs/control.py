"""A cart that must stop just short of a wall, on a track with a slope that its model lacks."""

from __future__ import annotations

from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np

from gp_core import GP, RBF
from gp_core.checks import Array
from gp_core.control import Paths, best_plan, roll_out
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
    Slider,
    State,
    Work,
    figure,
    part,
)

TARGET, WALL, DT, STEPS, HORIZON, NOISE = 9.0, 9.5, 0.25, 44, 16, 0.03
TRACK, SPACING = np.linspace(-1, 11, 97), 0.2
"""A measurement of the error is kept unless there is one within `SPACING` of it."""
PLANS = np.array(
    [
        [first] * switch + [then] * (HORIZON - switch)
        for first, then, switch in product(
            np.linspace(-1, 1, 11), (-1, -0.6, -0.3, 0), (1, 2, 4, 7)
        )
    ]
)
"""Each pushes with one strength for a while, and then brakes with another."""


def slope(x: Any) -> Any:
    """The acceleration that the model lacks: a small rise, and a descent just before the wall."""
    return 0.6 * np.exp(-((x - 7.6) ** 2) / 3) - 0.25 * np.exp(-((x - 2.5) ** 2) / 2)


@lru_cache(maxsize=2)
def learnt(seen: tuple[tuple[float, ...], ...], lengthscale: float) -> tuple[Array, Array]:
    """The posterior of that acceleration, all along the track."""
    x, y = np.reshape(seen, (-1, 2)).T
    return GP(RBF(lengthscale, 0.35), NOISE).condition(x, y).predict(TRACK)


def belief(s: State) -> tuple[Array, Array]:
    if s.model == "flat":
        return np.zeros(len(TRACK)), np.zeros(len(TRACK))
    return learnt(tuple(s.seen), s.lengthscale)


def plan(s: State) -> tuple[Paths, int]:
    mean, std = belief(s)

    def error(x: Array) -> tuple[Array, Array]:
        return np.interp(x, TRACK, mean), np.interp(x, TRACK, std)

    paths = roll_out(s.path.x[-1], s.path.y[-1], PLANS, error, DT)
    return paths, best_plan(paths, TARGET, WALL, s.kappa)


def has_crashed(s: State) -> bool:
    return bool(s.path[-1][0] >= WALL)


def is_over(s: State) -> bool:
    return has_crashed(s) or len(s.path) > STEPS


def step(s: State) -> Changes:
    """Use only the first push of the best plan. After a trip, go back to the start."""
    if is_over(s):
        return {"path": [(0, 0)], "before": s.path}
    (x, v), push = s.path[-1], PLANS[plan(s)[1], 0]
    v = float(np.clip(v + DT * (push + slope(x)), -9, 9))
    is_new = s.model == "gp" and np.abs(s.seen.x - x).min(initial=1) >= SPACING
    seen = [*s.seen, (x, round(float(slope(x)), 3))] if is_new else s.seen
    return {
        "path": [*s.path, (round(min(max(x + DT * v, -1), WALL), 3), round(v, 3))],
        "seen": seen,
    }


def drive(s: State) -> Work:
    if is_over(s):
        s = yield Progress(0, step(s))
    while not is_over(s):
        s = yield Progress(len(s.path) / (STEPS + 1), step(s), pause=0.05)
    return None


def forget(s: State) -> Changes:
    return {"path": [(0, 0)], "before": [], "seen": []}


def arrival(s: State) -> float | None:
    """When the cart first came within half a metre of the target, unless it went on to crash."""
    near = np.flatnonzero(s.path.x >= TARGET - 0.5)
    return DT * float(near[0]) if len(near) and not has_crashed(s) else None


def trip_plot(s: State, paths: Paths, best: int) -> Plot:
    times = DT * np.arange(len(s.path))
    ahead = slice(0 if is_over(s) else None)
    later = (times[-1] + DT * np.arange(HORIZON + 1))[ahead]
    x, std = np.r_[s.path.x[-1], paths.position[best]][ahead], np.r_[0, paths.std[best]][ahead]
    plot = Plot(
        Axis("Time (s)", (0, DT * STEPS)),
        Axis("Position (m)", (-0.5, 10.5), ticks=4),
        height=250,
        about="The cart's position against time, and the plan that it is following.",
        summary=f"After {times[-1]:g} s the cart is at {s.path.x[-1]:.1f} m.",
    )
    plot.band(later, x - s.kappa * std, x + s.kappa * std, name="plan")
    plot.rule(y=WALL, name="wall", colour="truth", dash="solid", width=5, key="Wall")
    plot.rule(y=TARGET, name="target", colour="best", width=1, key="Target")
    before = DT * np.arange(len(s.before)), s.before.x
    plot.line(*before, name="before", colour="other", width=1.5, dash="dotted", key="Last trip")
    plot.line(later, x, name="plan.mean", colour="mean", key=r"Plan $\pm\,\kappa\sigma$")
    plot.line(times, s.path.x, name="trip", colour="ink", key="Cart")
    plot.dots(times[-1], s.path.x[-1], name="cart", symbol="square", size=11)
    crash = times[-1:] if has_crashed(s) else times[:0]
    plot.text(crash, WALL, "Crash", name="crash", colour="next", offset=(26, 26))
    arrived = arrival(s)
    at, words = ([], "") if arrived is None else ([arrived], f"{arrived:.2f} s")
    plot.dots(at, TARGET - 0.5, name="arrival", colour="best", symbol="ring", size=11)
    plot.text(at, TARGET - 0.5, words, name="arrival_time", colour="best", offset=(14, 18))
    plot.overflow()
    return plot


def error_plot(s: State) -> Plot:
    plot = Plot(
        Axis("Position (m)", (-0.5, 10.5)),
        Axis("Error (m/s²)", (-1, 1), ticks=3),
        name="error",
        height=170,
        about="The acceleration that the cart's model lacks, and what the GP has learnt of it.",
    )
    plot.posterior(TRACK, *belief(s), name="posterior", key="Learnt error")
    plot.line(
        TRACK, slope(TRACK), name="truth", colour="truth", width=1.5, dash="dashed", key="Truth"
    )
    plot.dots(s.seen.x, s.seen.y, name="points", size=6)
    return plot


@figure(
    model=Choice(
        {"gp": "With a GP", "flat": "A flat track"},
        help="Whether a GP learns the model's error. Choosing one starts afresh.",
        loads=forget,
    ),
    kappa=Slider(
        2,
        (0, 4),
        step=0.1,
        label="Caution",
        symbol=r"\kappa",
        help="How many standard deviations short of the wall a plan must stay.",
        enabled=lambda s: s.model == "gp",
    ),
    lengthscale=Slider(
        1.2,
        (0.3, 20),
        log=True,
        label="Length scale",
        symbol=r"\ell",
        help="How far along the track a measured error is trusted.",
        enabled=lambda s: s.model == "gp",
    ),
    path=Points(
        [(0, 0)],
        x=(-1, WALL),
        y=(-9, 9),
        count=(1, STEPS + 1),
        help="This trip's positions and speeds.",
    ),
    before=Points(x=(-1, WALL), y=(-9, 9), count=STEPS + 1, help="Those of the last trip."),
    seen=Points(
        x=(-1, WALL), y=(-1, 1), help="Positions, and the error that was measured at each."
    ),
    drive=Button(drive, help="Drive to the end of this trip, or make another."),
    step=Button(step, help="Plan, and make the plan's first push."),
    reset=Button(forget, help="Forget all the trips, and keep the settings."),
)
def control(s: State) -> Page:
    """Predictive control

    Stop a cart just short of a wall, while a Gaussian process learns what its model gets wrong.
    """
    paths, best = plan(s)
    numbers = part(
        "numbers",
        Readout("Arrives after", "{arrival:.2f} s", arrival=arrival(s), otherwise="–"),
        Readout("Nearest to the wall", "{gap:.2f} m", gap=WALL - s.path.x.max()),
    )
    return Page(
        trip_plot(s, paths, best),
        error_plot(s),
        details=numbers,
        hint="Press Drive for a trip, and again for a second that uses what the first has taught.",
        note="It hit the wall. Press Drive to try again." if has_crashed(s) else "",
        values={"push": PLANS[best, 0], "crashed": int(has_crashed(s))},
        primary="drive",
    )


@control.script
def script(s: State) -> str:
    learning = f"GP(RBF({s.lengthscale}, 0.35), {NOISE}).condition(x, y).predict(track)"
    return f"""\
from itertools import product

import numpy as np

from gp_core import GP, RBF
from gp_core.control import best_plan, roll_out

x, y = {s.seen.x.tolist()}, {s.seen.y.tolist()}
track = np.linspace(-1, 11, {len(TRACK)})
mean, std = {learning if s.model == "gp" else "0 * track, 0 * track"}


def error(at):
    return np.interp(at, track, mean), np.interp(at, track, std)


kinds = product(np.linspace(-1, 1, 11), (-1, -0.6, -0.3, 0), (1, 2, 4, 7))
plans = [[first] * switch + [then] * ({HORIZON} - switch) for first, then, switch in kinds]
paths = roll_out(*{s.path[-1]}, plans, error, dt={DT})
print("push =", plans[best_plan(paths, target={TARGET}, wall={WALL}, kappa={s.kappa})][0])
"""
