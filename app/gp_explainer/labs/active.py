"""A field that is measured at chosen places, to map all of it or to find one of its contours."""

from __future__ import annotations

from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from gp_core import GP, RBF
from gp_core.active import Step, side_of_level, straddle, survey
from gp_core.checks import Array
from gp_explainer import (
    Axis,
    Choice,
    Page,
    Plot,
    Points,
    Readout,
    Slider,
    State,
    column,
    figure,
    part,
    row,
)

SIDE, BUDGET, LEVEL, RANDOM_RUNS = 25, 40, 1.0, 5
CELLS = (np.arange(SIDE) + 0.5) * 10 / SIDE
PLACES = np.stack(np.meshgrid(CELLS, CELLS), axis=-1).reshape(-1, 2)
MODEL = GP(RBF(1.8), noise=0.02)
RULES = {"variance": "Variance", "random": "Random", "straddle": "Straddle", "road": "Along a road"}
SMOOTH = [(2.8, 7, 1.9, 2.0), (7.6, 3.4, 1.7, 1.8), (2, 1.5, 2.2, -1.2), (8.5, 8.5, 2, -1.0)]
"""Hills, each with its centre, its radius and its height."""
HILLS = {"smooth": SMOOTH, "spike": [*SMOOTH, (7.4, 7.4, 0.35, 3.0)]}


def truth(field: str, x: Array) -> Array:
    hills = (
        h * np.exp(-np.sum((x - [a, b]) ** 2, axis=1) / (2 * r**2)) for a, b, r, h in HILLS[field]
    )
    return np.asarray(sum(hills))


class Run(NamedTuple):
    steps: list[Step]
    errors: dict[str, Array]
    """By task, after each step: the map's typical error, or the % of cells that are undecided."""


@lru_cache(maxsize=2 * (RANDOM_RUNS + 3))
def run(field: str, rule: str, seed: int = 0) -> Run:
    values, draws = truth(field, PLACES), np.random.default_rng(seed).random(len(PLACES))
    from_road = np.abs(PLACES[:, 0] - PLACES[:, 1])

    def score(mean: Array, std: Array) -> Array:
        if rule == "random":
            return draws
        if rule == "road":
            return draws - (from_road > 0.9)
        tie_break = 1e-6 * draws
        return tie_break + (straddle(mean, std, LEVEL) if rule == "straddle" else std)

    steps = list(islice(survey(MODEL, PLACES, lambda at: values[at], score), BUDGET))
    mean, std = np.array([s.mean for s in steps]), np.array([s.std for s in steps])
    undecided = 100 * np.mean(side_of_level(mean, std, LEVEL) == 0, axis=1)
    return Run(steps, {"map": np.sqrt(np.mean((mean - values) ** 2, axis=1)), "level": undecided})


def field_plot(s: State, now: Step, seen: Array) -> Plot:
    plot = Plot(
        Axis("East", (0, 10)),
        Axis("North", (0, 10)),
        square=True,
        height=430,
        about="A square field, the places that have been measured, and what the model makes of it.",
        summary=f"After measurement {len(seen)}, the largest σ is {now.std.max():.2f}.",
    )
    shape, is_level = (SIDE, SIDE), s.task == "level"
    doubt: dict[str, Any] = {
        "limits": (0, 1),
        "colour": "paper other",
        "smooth": True,
        "alpha": 0.75,
    }
    plot.map(now.std.reshape(shape), name="std", key="σ", when=not is_level, **doubt)
    sides = side_of_level(now.mean, now.std, LEVEL).reshape(shape)
    shade: dict[str, Any] = {"colour": "other", "alpha": 0.35, "when": is_level}
    plot.map(sides == 0, name="undecided", limits=(0, 1), **shade)
    plot.area([], [], key="Undecided", **shade)  # a map's own key would be a ramp
    above = PLACES[sides.ravel() > 0]
    square: dict[str, Any] = {"symbol": "square", "size": 6, "when": is_level}
    plot.dots(*above.T, name="above", colour="best", key="Surely above", **square)
    missed = PLACES[(sides.ravel() < 0) & (truth(s.field, PLACES) > LEVEL)]
    plot.dots(*missed.T, name="missed", colour="next", key="Wrongly cleared", **square)
    plot.dots(*seen.T, name="points", size=7, key="Measured")
    plot.points(s.probe, colour="next", symbol="diamond", key="Probe")
    return plot


def race_plot(s: State) -> Plot:
    is_level, counts = s.task == "level", np.arange(1, BUDGET + 1)
    randoms = np.array([run(s.field, "random", seed).errors[s.task] for seed in range(RANDOM_RUNS)])
    variance, straddled = (run(s.field, rule).errors[s.task] for rule in ("variance", "straddle"))
    plot = Plot(
        Axis("Measurements", (0, BUDGET)),
        Axis("Undecided (%)", (0, 100), ticks=4) if is_level else Axis("Error", (0, 1), ticks=4),
        name="race",
        height=260,
        about="How much is left to learn after each measurement, under each rule.",
        summary=f"After {s.count}, variance is at {variance[s.count - 1]:.3g}, the straddle "
        f"at {straddled[s.count - 1]:.3g}, and chance at "
        f"{np.median(randoms[:, s.count - 1]):.3g}.",
    )
    plot.band(counts, randoms.min(axis=0), randoms.max(axis=0), name="spread", colour="truth")
    plot.line(counts, np.median(randoms, axis=0), name="race.random", colour="truth", key="Random")
    plot.line(counts, variance, name="race.variance", colour="mean", key="Variance")
    plot.line(counts, straddled, name="race.straddle", colour="best", key="Straddle")
    plot.rule(x=s.count, name="now", colour="muted", width=1)
    plot.overflow()
    return plot


@figure(
    task=Choice(
        {"map": "The map", "level": "One level"},
        label="To learn",
        help="The value everywhere, or only where it is above 1.",
    ),
    rule=Choice(RULES, help="How the places are chosen. The road's were not chosen for the model."),
    count=Slider(
        12, (1, BUDGET), whole=True, label="Measurements", help="How many have been made."
    ),
    field=Choice(
        {"smooth": "Smooth", "spike": "With a hot spot"},
        help="The true field. The hot spot is far narrower than the model's length scale.",
    ),
    probe=Points([(5, 5)], x=(0, 10), y=(0, 10), count=(1, 1), help="A place at which to predict."),
)
def active(s: State) -> Page:
    """Active learning

    Let the model choose where to measure, and race it against chance.
    """
    made = run(s.field, s.rule)
    now, seen = made.steps[s.count - 1], PLACES[[step.place for step in made.steps[: s.count]]]
    (mean,), (std,) = MODEL.condition(seen, truth(s.field, seen)).predict(s.probe)
    true = truth(s.field, np.array(s.probe))[0]
    numbers = part(
        "numbers",
        Readout("At the probe", "{mean:.2f} ± {reach:.2f}", mean=mean, reach=1.96 * std, wide=True),
        Readout("Truth", "{truth:.2f}", truth=true),
    )
    return Page(
        row(field_plot(s, now, seen), column(race_plot(s))),
        details=numbers,
        hint="Add measurements, and compare the rules. Drag the probe to read the band.",
        values={
            "error": made.errors["map"][s.count - 1],
            "undecided": made.errors["level"][s.count - 1],
        },
        reveal="rule",
        brief="rule count",
        brief_hides="race",
    )


@active.script
def script(s: State) -> str:
    seen = PLACES[[step.place for step in run(s.field, s.rule).steps[: s.count]]]
    return f"""\
from gp_core import GP, RBF

x = {seen.round(6).tolist()}
y = {truth(s.field, seen).tolist()}
mean, std = {MODEL!r}.condition(x, y).predict({list(s.probe)})
print("mean =", mean[0])
print("reach =", 1.96 * std[0])
"""
