"""Acquisitions and random search, run from the same starts over many seeds."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from gp_explainer._engine.controls import Changes, Choice, Number, State
from gp_explainer._engine.model import Action, BackgroundTask, Columns, Frame, Model
from gp_explainer.labs.race import racers, rounds, script
from gp_explainer.labs.race.racers import BENCHMARKS, LABELS, Race
from gp_explainer.labs.shared import common, evaluations
from gp_explainer.labs.shared.common import Array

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


def sources_of(racer: str, regrets: Array | None) -> dict[str, Columns]:
    """A racer's curve, its quartiles at the finish, and where each of its runs ended."""
    lower, median, upper = np.empty((3, 0)) if regrets is None else quartiles(regrets)
    ends = np.empty(0) if regrets is None else regrets[:, -1]
    curve = {"x": np.arange(1, len(median) + 1), "y": median, "lower": lower, "upper": upper}
    last = {"x": median[-1:], "lower": lower[-1:], "upper": upper[-1:]}
    return {
        racer: curve,
        f"{racer}-finish": {**last, "y": np.full(len(median[-1:]), ROWS[racer])},
        f"{racer}-runs": {"x": ends, "y": np.full(len(ends), ROWS[racer])},
    }


def note(state: State, done: int) -> str:
    if done < state["rounds"]:
        return f"{done} of this race's {state['rounds']} rounds are shown so far."
    if not done:
        return "Random search has set the pace. Press Race to see which strategies beat it."
    return "A few rounds prove little: watch the order change as more come in." if done < 10 else ""


def frame(state: State) -> Frame:
    race, done = rounds.race_of(state), rounds.finished(state)
    runs = {"random": random_baseline(race)}
    if done:
        runs = dict(zip(LABELS, np.stack(done, axis=1), strict=True))
    sources: dict[str, Columns] = {}
    for racer in LABELS:
        sources |= sources_of(racer, runs.get(racer))
    medians = {racer: float(sources[racer]["y"][-1]) for racer in runs}

    least, most = BENCHMARKS[race.objective].decades

    def axis(values: list[Array]) -> tuple[float, float]:
        low, high = min(each.min() for each in values), max(each.max() for each in values)
        return 10.0 ** min(math.floor(math.log10(low)), least), max(1.3 * high, 10.0**most)

    trap = BENCHMARKS[race.objective].trap
    trapped = {racer: int(np.sum(ends[:, -1] >= trap)) for racer, ends in runs.items() if trap}
    finish_low, finish_high = axis([regrets[:, -1] for regrets in runs.values()])
    # The counts stand in a margin on the right, which is an eighth as wide as the rest.
    margin = (finish_high / finish_low) ** (1 / 8)
    sources["trap"] = {"x": [trap] if trap else []}
    sources["trapped"] = {
        "x": np.full(len(trapped), finish_high * margin**0.6),
        "y": [ROWS[racer] for racer in trapped],
        "count": list(trapped.values()),
    }

    order = sorted(medians, key=lambda racer: medians[racer])
    standing = "; ".join(f"{LABELS[racer]}: {medians[racer]:.2g}" for racer in order)
    if trapped:
        standing += ". Trapped runs: " + "; ".join(f"{LABELS[r]}: {n}" for r, n in trapped.items())
    return Frame(
        sources={**sources, "initial": {"x": [BENCHMARKS[race.objective].initial]}},
        readouts={
            "rounds": len(done),
            **{racer: medians.get(racer) for racer in LABELS},
            **{f"trapped_{racer}": trapped.get(racer) for racer in LABELS},
        },
        ranges={
            "main.x": (1, race.budget),
            "main.y": axis([sources[racer][edge] for racer in runs for edge in ("lower", "upper")]),
            "finish.x": (finish_low, finish_high * margin),
        },
        flags=["begun" if done else "waiting", "traps" if trap else "no-traps"],
        note=note(state, len(done)),
        summaries={
            "main": f"After {len(done)} rounds, the lowest median regret is {LABELS[order[0]]}'s.",
            "finish": f"Median regret after {race.budget} evaluations. {standing}.",
        },
    )


def program(state: State) -> str:
    race, done = rounds.race_of(state), len(rounds.finished(state))
    if not done:
        return script.program(race, "random", rounds.ROUNDS_PER_RUN)
    return script.program(race, state["focus"], done)


def settings(state: State) -> Changes:
    benchmark = BENCHMARKS[state["objective"]]
    return {"budget": benchmark.budget, "lengthscale": benchmark.lengthscale}


MODEL = Model(
    title="A race of acquisitions",
    summary="One run proves nothing. Race the acquisitions against random search, many times over.",
    controls=(
        Choice(
            name="objective",
            label="Objective",
            help="The function to minimise. Choosing one loads a budget and a model that suit it.",
            options={name: benchmark.label for name, benchmark in BENCHMARKS.items()},
            default="branin",
            loads=settings,
        ),
        evaluations.budget(BENCHMARKS["branin"].budget, min_count=12),
        Number(
            name="lengthscale",
            label="Length scale",
            symbol=r"\ell",
            help="Of every racer's Matérn 5/2 kernel, as a share of each input's range.",
            limits=(0.01, 3),
            default=BENCHMARKS["branin"].lengthscale,
            log=True,
        ),
        Choice(
            name="focus",
            label="Quartiles of",
            help="The racer whose middle half of runs is shaded, beside that of random search.",
            options=LABELS,
            default="ei",
        ),
        common.seed("Fixes the starting points and the random numbers of every round."),
        Number(
            name="rounds",
            label="Rounds",
            help="How many rounds have been run. They are made again from their seeds if need be.",
            limits=(0, rounds.MAX_ROUNDS),
            default=0,
            step=1,
            integer=True,
        ),
    ),
    actions=(
        Action(
            name="run",
            label="Race",
            help="Run twenty rounds, or twenty more. Each round has a new start, the same for all.",
            run=rounds.run_more,
            available=lambda state: state["rounds"] < rounds.MAX_ROUNDS or rounds.is_behind(state),
        ),
        common.resample("New seeds", "Run the same race from other starting points."),
    ),
    background_tasks=(BackgroundTask(name="run", due=rounds.is_behind, run=rounds.catch_up),),
    transient=rounds.TRANSIENT,
    frame=frame,
    script=program,
)
