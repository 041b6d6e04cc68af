"""Acquisitions and random search, run from the same starts over many seeds."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from gp_explainer import (
    Auto,
    Axis,
    Button,
    Choice,
    Page,
    Plot,
    Readout,
    Slider,
    State,
    column,
    figure,
)
from gp_explainer._engine.controls import Changes, Interval
from gp_explainer._figures.markup import slot
from gp_explainer._figures.text import Html
from gp_explainer.labs.race import racers, rounds, script
from gp_explainer.labs.race.racers import BENCHMARKS, LABELS, Race
from gp_explainer.labs.shared import common, evaluations
from gp_explainer.labs.shared.common import Array

STYLES: dict[str, tuple[str, str, float]] = {
    "ei": ("next", "solid", 3),
    "ucb-low": ("other", "dotted", 2),
    "ucb": ("other", "solid", 1.5),
    "ucb-high": ("other", "dashed", 2),
    "pi": ("ink", "dotted", 2),
    "thompson": ("sample", "dashed", 3),
    "random": ("truth", "solid", 2.2),
}
"""Each racer's colour, dash and width."""
NOT_RUN = np.empty((3, 0))
"""The quartiles of a racer that has no runs yet."""
MEDIANS = {racer: slot(racer, "2g") for racer in LABELS}
ROWS = {racer: len(LABELS) - place for place, racer in enumerate(LABELS)}
"""Each racer's height on the plot of the finish."""


@lru_cache(maxsize=2)
def random_baseline(race: Race) -> Array:
    """Random search needs no model, so its runs can be shown before the race begins."""
    return np.array([racers.random_search(race, number) for number in range(rounds.ROUNDS_PER_RUN)])


def quartiles(regrets: Array) -> Array:
    """The lower quartile, the median and the upper quartile of each column."""
    ordered, at = np.sort(regrets, axis=0), np.array([0.25, 0.5, 0.75]) * (len(regrets) - 1)
    below, above, share = at.astype(int), np.ceil(at).astype(int), (at % 1)[:, None]
    return np.asarray((1 - share) * ordered[below] + share * ordered[above])


def note(s: State, done: int) -> str:
    if done < s.rounds:
        return f"{done} of this race's {s.rounds} rounds are shown so far."
    if not done:
        return "Random search has set the pace. Press Race to see which strategies beat it."
    return "A few rounds prove little: watch the order change as more come in." if done < 10 else ""


def regret_axis(contest: Race, regrets: list[Array]) -> Interval:
    least, most = BENCHMARKS[contest.objective].decades
    low, high = min(each.min() for each in regrets), max(each.max() for each in regrets)
    return 10.0 ** min(math.floor(math.log10(low)), least), max(1.3 * high, 10.0**most)


def curves_plot(s: State, contest: Race, spreads: dict[str, Array], summary: str) -> Plot:
    """`spreads` has the quartiles of each racer that has run."""
    plot = Plot(
        Axis("Evaluations", (1, contest.budget)),
        Axis("Median regret", regret_axis(contest, list(spreads.values())), log=True),
        about="Each racer's median regret after each evaluation. Lower is better.",
        summary=summary,
        height=280,
        margins={"right": 20},
    )
    for racer, (colour, _, _) in STYLES.items():
        lower, _, upper = spreads.get(racer, NOT_RUN)
        x = np.arange(1, len(lower) + 1)
        plot.band(
            x,
            lower,
            upper,
            name=racer,
            colour=colour,
            alpha=0.13,
            when=racer in ("random", s.focus),
        )
    for racer, (colour, dash, width) in STYLES.items():
        _, median, _ = spreads.get(racer, NOT_RUN)
        x = np.arange(1, len(median) + 1)
        plot.line(x, median, name=racer, colour=colour, dash=dash, width=width, key=LABELS[racer])
    plot.key("Quartiles", "truth", '<path d="M0 1h22v12H0z" opacity="0.2"/>')
    plot.rule(
        x=BENCHMARKS[contest.objective].initial,
        name="initial",
        colour="rule",
        width=1,
        dash="solid",
        key="End of shared start",
    )
    return plot


def finish_plot(
    contest: Race,
    spreads: dict[str, Array],
    ends: dict[str, Array],
    trapped: dict[str, int],
    summary: str,
) -> Plot:
    low, high = regret_axis(contest, list(ends.values()))
    # The counts stand in a margin on the right, which is an eighth as wide as the rest.
    margin = (high / low) ** (1 / 8)
    plot = Plot(
        Axis("Regret at the finish", (low, high * margin), log=True, ticks=4),
        Axis("", (0.4, len(ROWS) + 0.6), names={row: LABELS[racer] for racer, row in ROWS.items()}),
        name="finish",
        about="Each racer's regret at the end of the budget: every run, "
        "the quartiles and the median.",
        summary=summary,
        height=210,
        margins={"right": 20},
    )
    columns = {"x0": "lower", "y0": "y", "x1": "upper", "y1": "y"}
    for racer, (colour, _, _) in STYLES.items():
        lower, median, upper = spreads.get(racer, NOT_RUN)[:, -1:]
        row, name = ROWS[racer], f"{racer}-finish"
        plot.segments(
            lower, row, upper, row, name=name, columns=columns, colour=colour, width=11, alpha=0.2
        )
        plot.dots(ends.get(racer, []), row, name=f"{racer}-runs", colour=colour, size=4, alpha=0.6)
        plot.dots(median, row, name=name, colour=colour, symbol="diamond", size=16)
    plot.key("One run", "truth", '<circle cx="11" cy="7" r="2"/>')
    plot.key("Quartiles", "truth", '<path d="M0 2h22v10H0z" opacity="0.25"/>')
    plot.key("Median", "truth", '<path d="M11 1l4 6-4 6-4-6z"/>')
    trap, key = BENCHMARKS[contest.objective].trap, "Beyond it: trapped runs, counted on the right"
    plot.rule(
        x=[trap] if trap else [], name="trap", colour="ink", width=1, key=key, when=bool(trap)
    )
    rows = [ROWS[racer] for racer in trapped]
    plot.text(high * margin**0.6, rows, list(trapped.values()), name="trapped.count", size=13)
    return plot


def settings(s: State) -> Changes:
    benchmark = BENCHMARKS[s.objective]
    return {"budget": benchmark.budget, "lengthscale": benchmark.lengthscale}


@figure(
    objective=Choice(
        {name: benchmark.label for name, benchmark in BENCHMARKS.items()},
        default="branin",
        help="The function to minimise. Choosing one loads a budget and a model that suit it.",
        loads=settings,
    ),
    budget=evaluations.budget(BENCHMARKS["branin"].budget, min_count=12),
    lengthscale=Slider(
        BENCHMARKS["branin"].lengthscale,
        (0.01, 3),
        log=True,
        label="Length scale",
        symbol=r"\ell",
        help="Of every racer's Matérn 5/2 kernel, as a share of each input's range.",
    ),
    focus=Choice(
        LABELS,
        label="Quartiles of",
        help="The racer whose middle half of runs is shaded, beside that of random search.",
    ),
    seed=common.seed("Fixes the starting points and the random numbers of every round."),
    rounds=Slider(
        0,
        (0, rounds.MAX_ROUNDS),
        whole=True,
        help="How many rounds have been run. They are made again from their seeds if need be.",
    ),
    run=Button(
        rounds.run_more,
        label="Race",
        help="Run twenty rounds, or twenty more. Each round has a new start, the same for all.",
    ),
    resample=common.resample("New seeds", "Run the same race from other starting points."),
    catch_up=Auto(rounds.catch_up, due=rounds.is_behind, button="run"),
    results=rounds.RESULTS,
)
def race(s: State) -> Page:
    """A race of acquisitions

    One run proves nothing. Race the acquisitions against random search, many times over.
    """
    contest, done = rounds.race_of(s), rounds.finished(s)
    runs = {"random": random_baseline(contest._replace(lengthscale=1))}  # which it does not use
    if done:
        runs = dict(zip(LABELS, np.stack(done, axis=1), strict=True))
    spreads = {racer: quartiles(regrets) for racer, regrets in runs.items()}
    ends = {racer: regrets[:, -1] for racer, regrets in runs.items()}
    medians = {racer: float(median[-1]) for racer, (_, median, _) in spreads.items()}
    trap = BENCHMARKS[contest.objective].trap
    trapped = {racer: int(np.sum(ends[racer] >= trap)) for racer in runs if trap}

    order = sorted(medians, key=lambda racer: medians[racer])
    leader = f"After {len(done)} rounds, the lowest median regret is {LABELS[order[0]]}'s."
    standing = f"Median regret after {contest.budget} evaluations. "
    standing += "; ".join(f"{LABELS[racer]}: {medians[racer]:.2g}" for racer in order)
    if trapped:
        standing += ". Trapped runs: " + "; ".join(f"{LABELS[r]}: {n}" for r, n in trapped.items())
    numbers = [
        Readout(label.replace(", κ = ", " κ="), Html(MEDIANS[racer], **{racer: medians.get(racer)}))
        for racer, label in LABELS.items()
    ]
    return Page(
        curves_plot(s, contest, spreads, leader),
        finish_plot(contest, spreads, ends, trapped, f"{standing}."),
        details=column(Readout("Rounds", len(done)), *numbers, name="medians"),
        hint="Regret is the true value of the best point so far, less the true minimum.",
        note=note(s, len(done)),
        values={f"trapped_{racer}": trapped.get(racer) for racer in LABELS},
        controls="objective budget lengthscale focus",
        primary="run",
        brief="objective run",
        brief_hides="finish medians",
    )


@race.script
def program(s: State) -> str:
    contest, done = rounds.race_of(s), len(rounds.finished(s))
    if not done:
        return script.program(contest, "random", rounds.ROUNDS_PER_RUN)
    return script.program(contest, s.focus, done)
