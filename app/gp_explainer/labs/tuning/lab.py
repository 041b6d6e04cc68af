"""Tuning a network by a grid, by chance and by the optimiser, on one worker or several."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from gp_explainer import (
    Axis,
    Button,
    Choice,
    Page,
    Plot,
    Progress,
    Readout,
    Slider,
    State,
    Work,
    figure,
    part,
    row,
)
from gp_explainer.labs.shared import common, replay, scripting
from gp_explainer.labs.shared.common import Array
from gp_explainer.labs.tuning import network, searches
from gp_explainer.labs.tuning.searches import BUDGET, INITIAL, METHODS, Problem, Stage, Trial

MAX_WORKERS = 4
MINUTES = 80
"""The timeline is this long for any number of workers, unless a search takes longer."""
ERROR_AXIS = (0.05, 1.5)
ERROR_TICKS = {error: f"{error:g}" for error in (0.05, 0.1, 0.3, 1)}
RATE_TICKS = {10.0**power: f"{10.0**power:g}" for power in range(-3, 2)}
WORKER_TICKS: dict[float, str] = {worker: str(worker) for worker in range(1, MAX_WORKERS + 1)}
TRIALS = Axis("Trials finished", (0.5, BUDGET + 0.5), ticks=5)
STYLES = {
    "grid": ("other", "dashed"),
    "random": ("truth", "dotted"),
    "optimizer": ("mean", "solid"),
}
MEMBERS = {
    "ei": ("next", "solid", "EI"),
    "pi": ("ink", "dotted", "PI"),
    "ucb": ("other", "dashed", "Bound"),
}
"""The hedge's rules, each with its colour, its dashes and its key."""


def problem_of(s: State) -> Problem:
    return Problem(s.seed, s.workers)


SEARCH = replay.Replay("trials", BUDGET, 1, problem_of, searches.stages)


def errors_of(trials: Sequence[Trial]) -> Array:
    return np.array([trial.error for trial in trials])


def best_of(trials: Sequence[Trial]) -> list[Trial]:
    """The one with the least error, if there are any."""
    return sorted(trials, key=lambda trial: trial.error)[:1]


def describe_best(trials: Sequence[Trial]) -> str:
    if not trials:
        return "No trial has finished yet."
    said = "rate {rate:g}, width {width}, {activation}".format(**best_of(trials)[0].settings)
    return said.replace("relu", "ReLU")


def places(trials: Sequence[Trial]) -> tuple[Array, Array]:
    """Each trial's rate, and its error as far as the plot reaches."""
    rates = np.array([trial.settings["rate"] for trial in trials])
    return rates, errors_of(trials).clip(max=ERROR_AXIS[1])


def trials_plot(method: str, trials: Sequence[Trial]) -> Plot:
    plot = Plot(
        Axis("Learning rate", (0.0007, 14), log=True, names=RATE_TICKS),
        Axis("Error", ERROR_AXIS, log=True, names=ERROR_TICKS),
        about="The error of each trial of one search, against its learning rate.",
        summary=f"{METHODS[method]}'s best trial: {describe_best(trials)}",
        height=240,
    )
    for name, symbol, alpha, key in (
        ("tanh", "circle", 0.75, "tanh"),
        ("relu", "cross", 0.6, "ReLU"),
    ):
        some = [trial for trial in trials if trial.settings["activation"] == name]
        size = 5 + 2 * np.sqrt([trial.settings["width"] for trial in some])
        plot.dots(*places(some), name=name, symbol=symbol, size=size, alpha=alpha, key=key)
    plot.dots(
        *places(best_of(trials)), name="best", colour="best", symbol="ring", size=23, key="Best"
    )
    plot.key("Size: network width", "ink", swatch="")
    rates, tops = places([trial for trial in trials if trial.error > ERROR_AXIS[1]])
    plot.arrowheads({"x": rates, "y": 0.8 * tops, "angle": np.zeros(len(rates))})
    return plot


def progress_plot(runs: Mapping[str, Sequence[Trial]], bests: Mapping[str, float | None]) -> Plot:
    standing = "; ".join(f"{METHODS[method]}: {error}" for method, error in bests.items() if error)
    plot = Plot(
        TRIALS,
        Axis("Least error", ERROR_AXIS, log=True, names=ERROR_TICKS),
        name="progress",
        about="The least error that each search has found, after each trial.",
        summary=f"The least errors so far. {standing}.",
        height=240,
    )
    for method, (colour, dash) in STYLES.items():
        so_far = np.minimum.accumulate(errors_of(runs[method]))
        counts = np.arange(len(so_far)) + 1.0
        plot.line(  # the last step has a tread too, so one trial shows
            np.append(counts, counts[-1:] + 0.5),
            np.append(so_far, so_far[-1:]),
            steps=True,
            name=f"progress_{method}",
            colour=colour,
            width=2.5,
            dash=dash,
            key=METHODS[method],
        )
    return plot


def timeline_plot(trials: Sequence[Trial]) -> Plot:
    minutes = trials[-1].end if trials else 0
    plot = Plot(
        Axis("Simulated minutes", (0, max(MINUTES, minutes + 2)), ticks=5),
        Axis("Worker", (MAX_WORKERS + 0.5, 0.5), names=WORKER_TICKS, grid=False),
        name="timeline",
        about="When each worker ran each trial.",
        summary=f"{len(trials)} trials have taken {minutes:.0f} simulated minutes.",
        height=170,
    )
    for name, some, colour, alpha, key in (
        ("bars", trials, "truth", 0.4, "A trial"),
        ("best_bar", best_of(trials), "best", 1, "Best"),
    ):
        start, end, worker = np.reshape([(t.start, t.end, t.worker) for t in some], (-1, 3)).T
        top, bottom = worker + 1.38, worker + 0.62
        plot.bars(start, top, bottom, right=end, name=name, colour=colour, alpha=alpha, gap=1.5)
        plot.key(key, colour, f'<path d="M2 2h18v10H2z" opacity="{alpha}"/>')
    return plot


def shares_plot(stages: Sequence[Stage]) -> Plot:
    hedged = [stage.shares for stage in stages if stage.shares]
    summary = f"The hedge starts after {INITIAL} trials, with an even share for each rule."
    if hedged:
        leader = max(MEMBERS, key=lambda member: hedged[-1][member])
        summary = f"{leader.upper()} has the largest share so far."
    plot = Plot(
        TRIALS,
        Axis("Rule's share", (0, 1), names={0: "0", 0.5: "50%", 1: "100%"}),
        name="shares",
        about="The chance that the hedge gives each rule of choosing the next trial.",
        summary=summary,
        height=170,
    )
    counts, even = INITIAL + np.arange(len(hedged)), 1 / len(MEMBERS)
    for member, (colour, dash, key) in MEMBERS.items():
        shares = [each[member] for each in hedged]
        plot.line(counts, shares, name=f"shares.{member}", colour=colour, dash=dash, key=key)
    plot.rule(y=even, name="even", colour="truth", width=1, dash="solid", alpha=0.5)
    plot.dots(INITIAL, even, name="even", colour="truth", size=9, key="At first")
    middle = [] if hedged else [(BUDGET + 1) / 2]
    waiting = f"The optimiser mixes these after {INITIAL} trials"
    plot.text(middle, 0.75, waiting, name="waiting", colour="muted", size=12)
    return plot


def afresh(s: object) -> dict[str, int]:
    return {"trials": 0}


def search(s: State) -> Work:
    """The grid has nothing more to show, so the plots turn to the optimiser."""
    if s.method == "grid":
        s = yield Progress(0, {"method": "optimizer"})
    return (yield from SEARCH.run(s))


@figure(
    method=Choice(METHODS, label="Trials of", help="The search whose trials are shown."),
    workers=Choice(
        range(1, MAX_WORKERS + 1),
        help="How many trials run at once, on a simulated clock.",
        loads=afresh,
    ),
    seed=common.seed("Fixes the random search and the optimiser's start.", afresh, default=3),
    trials=Slider(
        0,
        (0, BUDGET),
        whole=True,
        label="Trials finished",
        help="How many trials random search and the optimiser have finished.",
        enabled=SEARCH.has_begun,
    ),
    run=Button(
        search,
        label="Search",
        help="Let random search and the optimiser train 24 networks each.",
    ),
    resample=common.resample("New seed", "Start both searches somewhere else."),
    stages=replay.STAGES,
    catch_up=SEARCH.catch_up("run"),
)
def tuning(s: State) -> Page:
    """Tuning a network

    Choose a network's settings by a grid, by chance and by the optimiser, and compare.
    """
    stages = SEARCH.stages(s)
    runs = {
        "grid": searches.grid(s.workers),
        "random": tuple(stage.random for stage in stages),
        "optimizer": tuple(stage.optimizer for stage in stages),
    }
    bests = {name: float(errors_of(run).min()) if run else None for name, run in runs.items()}
    shown = runs[s.method]
    note = f"The best of these trials has {describe_best(shown)}." if stages else ""
    if not shown:
        note = "This search has no trials yet. Press Search."
    numbers = part(
        "numbers",
        Readout("Grid", "{grid:.3f}", grid=bests["grid"]),
        Readout("Random", "{random:.3f}", random=bests["random"]),
        Readout("Optimiser", "{optimizer:.3f}", optimizer=bests["optimizer"]),
        Readout("Minutes", "{minutes:.0f}", minutes=shown[-1].end if shown else None),
    )
    return Page(
        row(trials_plot(s.method, shown), progress_plot(runs, bests)),
        row(timeline_plot(shown), shares_plot(stages)),
        details=[numbers],
        hint="The grid has trained its 24 networks. Press Search to see who can do better.",
        note=note,
        values={"trials": len(stages)},
        controls="method workers trials",
        primary="run",
        brief="method run",
        brief_hides="timeline shares",
    )


@tuning.script
def script(s: State) -> str:
    """The optimiser's search, or before it has run, the grid's."""
    lines = ["from gp_core.networks import Ensemble", network.RECIPE]
    if not (count := len(SEARCH.stages(s))):
        grid = [trial.settings for trial in searches.grid(1)]
        listed = [f"{name} = {sorted({each[name] for each in grid})}" for name in network.SPACE]
        settings = "dict(rate=r, width=w, activation=a)"
        every = f"error({settings}) for r in rate for w in width for a in activation"
        return scripting.program(*lines, *listed, scripting.show(grid=f"min({every})"))
    options = f'seed={s.seed}, initial={INITIAL}, acquisition="hedge"'
    return scripting.program(
        *lines,
        f"space = {network.SPACE}",
        f"optimizer = Optimizer(space, {options})",
        "running, now = [], 0  # each trial's simulated end, and its settings",
        f"for done in range({count}):",
        f"    while len(running) < min({s.workers}, {BUDGET} - done):",
        "        (settings,) = optimizer.ask(pending=[each for _, each in running])",
        """        settings["rate"] = float(format(settings["rate"], ".2g"))""",
        """        running.append((now + 1 + settings["width"] / 8, settings))""",
        "    now, settings = first = min(running, key=lambda trial: trial[0])",
        "    running.remove(first)",
        "    optimizer.tell(settings, np.log(error(settings)))",
        scripting.show(optimizer="np.exp(optimizer.best[1])"),
    )
