"""Tuning a network by a grid, by chance and by the optimiser, on one worker or several."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from gp_explainer._engine.controls import Changes, Choice, Number, State
from gp_explainer._engine.model import Action, Columns, Frame, Model, Task, TaskUpdate
from gp_explainer.labs.shared import common, replay, scripting
from gp_explainer.labs.tuning import network, searches
from gp_explainer.labs.tuning.searches import BUDGET, INITIAL, METHODS, Problem, Trial

ERROR_AXIS = (0.05, 1.5)
MEMBERS = ("ei", "pi", "ucb")
MAX_WORKERS = 4


def problem_of(state: State) -> Problem:
    return Problem(state["seed"], int(state["workers"]))


SEARCH = replay.Replay("trials", BUDGET, 1, problem_of, searches.stages)


def trial_sources(trials: Sequence[Trial]) -> dict[str, Columns]:
    """The trials of one search: by activation, the best of them, and as bars on a timeline."""
    rate, width = (np.array([t.settings[name] for t in trials]) for name in ("rate", "width"))
    start, end, worker, error = (
        np.array([getattr(t, name) for t in trials]) for name in ("start", "end", "worker", "error")
    )
    shown = error.clip(max=ERROR_AXIS[1])
    dots = {"x": rate, "y": shown, "size": 5 + 2 * np.sqrt(width)}
    rows = {a: [t.settings["activation"] == a for t in trials] for a in network.ACTIVATIONS}
    sources: dict[str, Columns] = {
        name: {key: column[np.flatnonzero(mask)] for key, column in dots.items()}
        for name, mask in rows.items()
    }
    best, off = np.argsort(error, kind="stable")[:1], error > ERROR_AXIS[1]
    bars = {"left": start, "right": end, "bottom": worker + 0.62, "top": worker + 1.38}
    return sources | {
        "best": {"x": rate[best], "y": shown[best]},
        "overflow": {"x": rate[off], "y": 0.8 * shown[off], "angle": np.zeros(off.sum())},
        "bars": bars,
        "best_bar": {key: column[best] for key, column in bars.items()},
    }


def frame(state: State) -> Frame:
    stages, workers = SEARCH.stages(state), int(state["workers"])
    runs = {
        "grid": searches.grid(workers),
        "random": tuple(stage.random for stage in stages),
        "optimizer": tuple(stage.optimizer for stage in stages),
    }
    sources, bests = trial_sources(runs[state["method"]]), {}
    for name, trials in runs.items():
        so_far = np.minimum.accumulate([trial.error for trial in trials])
        counts = np.arange(len(trials)) + 1.0
        sources[f"progress_{name}"] = {  # the last step has a tread too, so one trial shows
            "x": np.append(counts, counts[-1:] + 0.5),
            "y": np.append(so_far, so_far[-1:]),
        }
        bests[name] = float(so_far[-1]) if trials else None
    hedged = [[each.shares[m] for m in MEMBERS] for each in stages if each.shares]
    shares = np.reshape(hedged, (-1, len(MEMBERS))).T
    sources["shares"] = {"x": INITIAL + np.arange(len(hedged))} | dict(
        zip(MEMBERS, shares, strict=True)
    )
    sources["even"] = {"x": [INITIAL], "y": [1 / len(MEMBERS)]}
    sources["waiting"] = {"x": [], "y": []} if hedged else {"x": [(BUDGET + 1) / 2], "y": [0.75]}

    shown, said, minutes = runs[state["method"]], "No trial has finished yet.", None
    if shown:
        best, minutes = min(shown, key=lambda trial: trial.error), shown[-1].end
        said = "rate {rate:g}, width {width}, {activation}".format(**best.settings)
        said = said.replace("relu", "ReLU")
    note = f"The best of these trials has {said}." if stages else ""
    if not shown:
        note = "This search has no trials yet. Press Search."
    standing = "; ".join(f"{METHODS[m]}: {error}" for m, error in bests.items() if error)
    lead = f"The hedge starts after {INITIAL} trials, with an even share for each rule."
    if hedged:
        lead = f"{MEMBERS[shares[:, -1].argmax()].upper()} has the largest share so far."
    return Frame(
        sources=sources,
        readouts={**bests, "trials": len(stages), "minutes": minutes},
        ranges={
            "timeline.x": (0, 5 * BUDGET / workers + 2),
            "timeline.y": (workers + 0.5, 0.5),
        },
        note=note,
        summaries={
            "main": f"{METHODS[state['method']]}'s best trial: {said}",
            "progress": f"The least errors so far. {standing}.",
            "shares": lead,
            "timeline": f"{len(shown)} trials have taken {minutes or 0:.0f} simulated minutes.",
        },
    )


def script(state: State) -> str:
    """The optimiser's search, or before it has run, the grid's."""
    lines = ["from gp_core.networks import Ensemble", network.RECIPE]
    if not (count := len(SEARCH.stages(state))):
        grid = [trial.settings for trial in searches.grid(1)]
        listed = [f"{name} = {sorted({each[name] for each in grid})}" for name in network.SPACE]
        settings = "dict(rate=r, width=w, activation=a)"
        every = f"error({settings}) for r in rate for w in width for a in activation"
        return scripting.program(*lines, *listed, scripting.show(grid=f"min({every})"))
    options = f'seed={state["seed"]}, initial={INITIAL}, acquisition="hedge"'
    return scripting.program(
        *lines,
        f"space = {network.SPACE}",
        f"optimizer = Optimizer(space, {options})",
        "running, now = [], 0  # each trial's simulated end, and its settings",
        f"for done in range({count}):",
        f"    while len(running) < min({state['workers']}, {BUDGET} - done):",
        "        (settings,) = optimizer.ask(pending=[each for _, each in running])",
        """        settings["rate"] = float(format(settings["rate"], ".2g"))""",
        """        running.append((now + 1 + settings["width"] / 8, settings))""",
        "    now, settings = first = min(running, key=lambda trial: trial[0])",
        "    running.remove(first)",
        "    optimizer.tell(settings, np.log(error(settings)))",
        scripting.show(optimizer="np.exp(optimizer.best[1])"),
    )


def afresh(state: State) -> Changes:
    return {"trials": 0}


def search(state: State) -> Task:
    """The grid has nothing more to show, so the plots turn to the optimiser."""
    if state["method"] == "grid":
        state = yield TaskUpdate(0, {"method": "optimizer"})
    yield from SEARCH.run(state)


MODEL = Model(
    title="Tuning a network",
    summary="Choose a network's settings by a grid, by chance and by the optimiser, and compare.",
    controls=(
        Choice(
            name="method",
            label="Trials of",
            help="The search whose trials are shown.",
            options=METHODS,
            default="grid",
        ),
        Choice(
            name="workers",
            label="Workers",
            help="How many trials run at once, on a simulated clock.",
            options={str(count): str(count) for count in range(1, MAX_WORKERS + 1)},
            default="1",
            loads=afresh,
        ),
        common.seed("Fixes the random search and the optimiser's start.", afresh, default=3),
        Number(
            name="trials",
            label="Trials finished",
            help="How many trials random search and the optimiser have finished.",
            limits=(0, BUDGET),
            default=0,
            step=1,
            integer=True,
            enabled=SEARCH.has_begun,
        ),
    ),
    actions=(
        Action(
            name="run",
            label="Search",
            help="Let random search and the optimiser train 24 networks each.",
            run=search,
            available=SEARCH.can_run,
        ),
        common.resample("New seed", "Start both searches somewhere else."),
    ),
    background_tasks=(SEARCH.catch_up("run"),),
    transient=replay.TRANSIENT,
    frame=frame,
    script=script,
)
