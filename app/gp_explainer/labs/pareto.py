"""A process with a cost, a waste and an impurity: the front of the first two, and its search."""

from __future__ import annotations

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from gp_core import GP, Matern, Optimizer
from gp_core.checks import Array
from gp_core.pareto import hypervolume, is_on_front
from gp_explainer import (
    Axis,
    Button,
    Changes,
    Page,
    Plot,
    Points,
    Progress,
    Readout,
    Slider,
    State,
    Toggle,
    Work,
    figure,
    part,
    row,
)

SIDE, BUDGET, RUN_STEPS, REFERENCE = 21, 36, 10, (10.0, 10.0)
STEPS = np.linspace(0, 1, SIDE).round(2)
SETTINGS = np.stack(np.meshgrid(STEPS, STEPS), axis=-1).reshape(-1, 2)
START = [(0.1, 0.75), (0.3, 0.15), (0.5, 0.55), (0.7, 0.9), (0.9, 0.3), (0.2, 0.4)]
NAMES = ("cost", "waste", "impurity")
MODEL = GP(Matern(0.9, 4), noise=0.01, mean=5)


def results(x: Any) -> Array:
    """The cost, the waste and the impurity at each row of heat and time."""
    heat, time = np.transpose(x)
    waste = 1 + 8.5 * np.exp(-2.2 * heat - 1.2 * time) + 5 * (time - 0.3 - 0.4 * heat) ** 2
    return np.column_stack([0.8 + 5 * heat + 3.5 * time**2, waste, 0.5 + 8 * heat**2 + time])


TRUTH = results(SETTINGS)


class Search(NamedTuple):
    score: Array
    """Of each of the settings."""
    next: tuple[float, float]


def options(limit: float | None) -> dict[str, Any]:
    """A limit on a goal is also its reference."""
    limits = dict(zip(NAMES, [(None, high) for high in (*REFERENCE, limit)], strict=True))
    wanted = NAMES[:2] if limit is None else NAMES
    goals = dict.fromkeys(NAMES[:2], "min")
    return {"goals": goals, "limits": {name: limits[name] for name in wanted}, "initial": 0}


def told(runs: Any, limit: float | None) -> list[dict[str, float]]:
    return [dict(zip(options(limit)["limits"], y, strict=False)) for y in results(runs).tolist()]


@lru_cache(maxsize=2)
def search(runs: tuple[tuple[float, ...], ...], limit: float | None) -> Search:
    optimizer = Optimizer([(0, 1), (0, 1)], candidates=SETTINGS, gp=MODEL, **options(limit))
    optimizer.tell(np.array(runs), told(runs, limit))
    return Search(np.exp(optimizer.score(SETTINGS)), tuple(optimizer.ask()[0].tolist()))


def limit_of(s: State) -> float | None:
    return s.limit if s.limited else None


def has_budget(s: State) -> bool:
    return len(s.runs) < BUDGET


def step(s: State) -> Changes:
    return {"runs": [*s.runs, search(tuple(s.runs), limit_of(s)).next]}


def run(s: State) -> Work:
    for done in range(1, RUN_STEPS + 1):
        if not has_budget(s):
            break
        s = yield Progress(done / RUN_STEPS, step(s), pause=0.3)
    return None


def front_of(values: Array, limit: float | None) -> Array:
    """The cost and the waste of the rows that are allowed and unbeaten, the cheapest first."""
    allowed = values[values[:, 2] <= (np.inf if limit is None else limit), :2]
    return np.unique(allowed[is_on_front(allowed)], axis=0) if len(allowed) else allowed


@lru_cache(maxsize=2)
def true_front(limit: float | None) -> tuple[Array, float]:
    front = front_of(TRUTH, limit)
    return front, hypervolume(front, REFERENCE)


def strips(front: Array, candidate: Any) -> tuple[Array, Array, Array]:
    """The left, right and top of the strips that the candidate beats, and the front does not."""
    left = np.maximum(np.r_[0, front[:, 0]], candidate[0])
    right, top = np.r_[front[:, 0], REFERENCE[0]], np.r_[REFERENCE[1], front[:, 1]]
    is_real = (left < right) & (top > candidate[1])
    return left[is_real], right[is_real], top[is_real]


def front_plot(s: State, values: Array, front: Array, gain: float) -> Plot:
    plot = Plot(
        Axis("Cost", (0, 10)),
        Axis("Waste", (0, 10)),
        height=290,
        about="Each run's cost and waste, and the area that the front beats.",
        summary=f"Runs on the front: {len(front)}. The candidate would add {gain:.1f}.",
    )
    right = np.r_[front[1:, 0], REFERENCE[0]][: len(front)]
    area: dict[str, Any] = {"colour": "best", "alpha": 0.2, "gap": 0, "key": "Beaten"}
    plot.bars(front[:, 0], REFERENCE[1], front[:, 1], right=right, name="beaten", **area)
    left, right, top = strips(front, s.candidate[0])
    area |= {"colour": "next", "alpha": 0.4, "key": "Added"}
    plot.bars(left, top, s.candidate.y[0], right=right, name="added", **area)
    best = true_front(limit_of(s))[0]
    plot.line(*best.T, name="truth", colour="truth", width=1.5, dash="dashed", key="Truth")
    is_out = s.limited & (values[:, 2] > s.limit)
    plot.dots(*values[~is_out, :2].T, name="points", colour="muted", size=7)
    plot.dots(*front.T, name="front", colour="best", size=9)
    cross: dict[str, Any] = {"symbol": "cross", "size": 7, "when": s.limited}
    plot.dots(*values[is_out, :2].T, name="impure", key="Impure", **cross)
    plot.points(s.candidate, colour="next", symbol="diamond", key="Candidate")
    return plot


def settings_plot(s: State, values: Array) -> Plot:
    found = search(tuple(s.runs), limit_of(s))
    plot = Plot(
        Axis("Heat", (-0.025, 1.025)),
        Axis("Time", (-0.025, 1.025)),
        name="settings",
        height=290,
        about="The settings that have been run, and the expected gain at every other.",
        summary=f"The next run has a heat of {found.next[0]:g} and a time of {found.next[1]:g}.",
    )
    is_new = np.abs(SETTINGS[:, None] - s.runs).max(axis=2).min(axis=1) > 1e-9
    score = (found.score * is_new).reshape(SIDE, SIDE)  # the search repeats no run
    plot.map(score, name="score", limits=(0, max(score.max(), 1e-12)), colour="next", alpha=0.8)
    is_out, x = s.limited & (values[:, 2] > s.limit), np.array(s.runs)
    plot.dots(*x[~is_out].T, name="tried", size=7, key="Runs")
    plot.dots(*x[is_out].T, name="failed", symbol="cross", size=7)
    plot.dots(*found.next, name="next", symbol="ring", size=15, key="Highest expected gain")
    return plot


@figure(
    limited=Toggle(label="Limit the impurity", help="A run that is too impure does not count."),
    limit=Slider(
        3,
        (1, 9),
        step=0.1,
        label="Impurity at most",
        help="The most impurity that a run may have.",
        enabled=lambda s: s.limited,
    ),
    candidate=Points([(1.5, 3)], x=(0, 10), y=(0, 10), count=(1, 1), help="A result to try out."),
    runs=Points(
        START, x=(0, 1), y=(0, 1), count=(1, BUDGET), help="The heat and time of each run."
    ),
    step=Button(step, help="Make the run with the highest expected gain.", enabled=has_budget),
    run=Button(run, undo_each=True, label="Run ten", help="Take ten steps.", enabled=has_budget),
    reset=Button(lambda s: {"runs": START}, help="Go back to the first runs, and keep the limit."),
)
def pareto(s: State) -> Page:
    """Two goals

    A low cost and a low waste pull apart. Find the runs that nothing beats in both.
    """
    values = results(s.runs)
    front, whole = front_of(values, limit_of(s)), true_front(limit_of(s))[1]
    volume = hypervolume(front, REFERENCE)
    gain = hypervolume(np.vstack([front, s.candidate]), REFERENCE) - volume
    numbers = [
        part("gain", Readout("The candidate adds", "{gain:.1f}", gain=gain)),
        part(
            "share", Readout("Of the true hypervolume", "{share:.0f}%", share=100 * volume / whole)
        ),
    ]
    return Page(
        row(front_plot(s, values, front, gain), settings_plot(s, values)),
        details=row(*numbers),
        hint="Drag the diamond to see what a result would add. Then let the search choose runs.",
        note="" if has_budget(s) else f"The budget of {BUDGET} runs is spent. Press Reset.",
        values={"volume": volume, "next_heat": search(tuple(s.runs), limit_of(s)).next[0]},
        primary="step",
    )


@pareto.script
def script(s: State) -> str:
    return f"""\
import numpy as np

from gp_core import GP, Matern, Optimizer

steps = np.linspace(0, 1, {SIDE}).round(2)
settings = [(heat, time) for time in steps for heat in steps]
options = {options(limit_of(s))}
optimizer = Optimizer([(0, 1), (0, 1)], candidates=settings, gp={MODEL!r}, **options)
optimizer.tell({list(s.runs)}, {told(s.runs, limit_of(s))})
print("next_heat =", optimizer.ask()[0, 0])
"""
