"""Sparse approximations beside the exact posterior, and the time that each takes."""

from __future__ import annotations

import numpy as np

from gp_explainer._engine.controls import (
    Changes,
    Choice,
    InputError,
    Number,
    Points,
    State,
    round_to_axis,
)
from gp_explainer._engine.model import Action, Columns, Frame, Model, Pointer, Task, TaskUpdate
from gp_explainer.labs.scaling import approximations, problem, timing
from gp_explainer.labs.scaling.approximations import GRID, exact
from gp_explainer.labs.scaling.problem import METHODS, PRIOR, X_AXIS, Y_AXIS
from gp_explainer.labs.scaling.timing import Timing
from gp_explainer.labs.shared import common, scripting
from gp_explainer.labs.shared.common import Rows

MAX_INDUCING = MAX_STEPS = 40
INDUCING_HEIGHT = -2.7
"""The height at which inducing points are drawn. They have an x and no y."""
COUNT_AXIS, SECONDS_AXIS = (80.0, 130_000.0), (1e-4, 3.0)
LARGE = 100_000
"""The number of points to which the timings are extended."""
INDUCED = "method=vfe method=fitc method=svgp"
LABELS = {"cubic_label": (300, 1.0), "linear_label": (20_000, 0.008), "speed_label": (4500, 2.5e-4)}
"""Where the timing plot explains its estimates, until it has measurements."""


def timing_sources(timings: tuple[Timing, ...]) -> dict[str, Columns]:
    """Each method's measurements, and a line of each slope through the last, or an estimate."""
    sources: dict[str, Columns] = {}
    for name in timing.METHODS:
        own = [each for each in timings if each.method == name]
        sources[f"time_{name}"] = {"x": [t.n for t in own], "y": [t.seconds for t in own]}
    last = {each.method: each for each in timings}
    for source, name in (("cubic", "exact"), ("linear", "vfe")):
        through = last.get(name, timing.estimate(name))
        sources[source] = {"x": COUNT_AXIS, "y": [through.extended_to(n) for n in COUNT_AXIS]}
    for source, (x, y) in LABELS.items():
        sources[source] = {"x": [], "y": []} if timings else {"x": [x], "y": [y]}
    return sources


def frame(state: State) -> Frame:
    count, method = state["observations"], state["method"]
    x, y = problem.observe(count)
    z = np.ravel(state["inducing"])
    reference = exact(count)
    settings = tuple(state[name] for name in approximations.SETTINGS[method])
    found = approximations.approximate(count, method, settings)
    band, likelihood, basis = found.band, found.log_marginal_likelihood, found.size
    errors = np.abs(np.interp(GRID, band["x"], band["mean"]) - reference.band["mean"])
    last = {each.method: each for each in state["timings"]}
    large = {name: timing.in_words(each.extended_to(LARGE)) for name, each in last.items()}
    shown = [last[name] for name in timing.compared_with(method) if name in last]
    said = [f"{t.method}: {timing.in_words(t.seconds)} for {t.n:,} points" for t in shown]
    untimed = "Not timed yet. The lines are estimates, from the number of operations."
    return Frame(
        sources={
            "posterior": band,
            "exact": reference.band,
            "points": {"x": x, "y": y},
            "inducing": {"x": z, "y": np.full(len(z), INDUCING_HEIGHT)},
            "minibatch": {"x": x[found.minibatch], "y": y[found.minibatch]},
            "nodes": {"x": found.nodes, "y": np.full(len(found.nodes), INDUCING_HEIGHT)},
            "seams": {"x": found.seams},
            "overflow": common.overflow(Y_AXIS, band["x"], band["lower"], band["upper"]),
            **timing_sources(state["timings"]),
        },
        readouts={
            "n": count,
            "m": basis,
            "error": float(errors.max()),
            "log_marginal_likelihood": likelihood,
            "exact_log_marginal_likelihood": reference.log_marginal_likelihood,
            "exact_time": large.get("exact"),
            "vfe_time": large.get("vfe"),
        },
        summaries={
            "main": f"{METHODS[method]} with m = {basis} on {count:,} points. Its mean is furthest "
            f"from the reference, by {errors.max():.3g}, at x = {GRID[errors.argmax()]:.3g}.",
            "timing": f"The largest runs were {'; '.join(said)}." if said else untimed,
        },
    )


def point(state: State, pointer: Pointer) -> Changes:
    """A click adds an inducing point or removes the one in line with it; a drag moves one."""
    if "inducing" not in approximations.SETTINGS[state["method"]]:
        raise InputError("This method has no inducing points to move. Choose VFE, FITC or SVGP.")
    places = list(state["inducing"])
    level = [(z, pointer.start[1]) for (z,) in places]
    index = pointer.hit(level)
    if index is None:
        if len(places) >= MAX_INDUCING:
            raise InputError(f"This lab holds up to {MAX_INDUCING} inducing points.")
        places.append((round_to_axis(pointer.at[0], X_AXIS),))
    elif pointer.dragging:
        places[index] = (round_to_axis(pointer.dragged(level[index])[0], X_AXIS),)
    elif len(places) == 1:
        raise InputError("The last inducing point has to stay. Drag it to move it.")
    else:
        del places[index]
    return {"inducing": places}


def spread(count: int) -> Rows:
    return tuple((float(z),) for z in problem.evenly(count))


def time_them(state: State) -> Task:
    """Time the methods that the plot shows. The others keep the times that they have."""
    names = timing.compared_with(state["method"])
    measured = tuple(each for each in state["timings"] if each.method not in names)
    for done, latest in timing.timings(names):
        measured += (latest,)
        yield TaskUpdate(done, {"timings": measured})


def train(state: State) -> Task:
    """Read one minibatch after another, slowly enough to watch."""
    first = state["steps"] + 1 if state["steps"] < MAX_STEPS else 1
    for step in range(first, MAX_STEPS + 1):
        yield TaskUpdate(step / MAX_STEPS, {"steps": step}, pause=max(0.6 / step, 0.08))


def script(state: State) -> str:
    call = {
        "vfe": "VFE(gp, x, y, inducing)",
        "fitc": "FITC(gp, x, y, inducing)",
        "rff": "RFF(gp, x, y, count={features}, seed={seed})",
        "svgp": "SVGP(gp, x, y, inducing, batch={batch}, steps={steps})",
        "ski": "SKI(gp, x, y, size={nodes})",
        "local": "Local(gp, x, y, size={cell})",
    }[state["method"]]
    model = [f"model = sparse.{call.format(**state)}"]
    if "inducing" in call:
        model.insert(0, scripting.array("inducing", np.ravel(state["inducing"])))
    return scripting.program(
        *problem.recipe(state["observations"]),
        f"gp = {PRIOR!r}",
        *model,
        "",
        "mean, std = model.predict(np.linspace(-5, 5, 201))",
        scripting.show(n="len(x)", log_marginal_likelihood="model.log_marginal_likelihood"),
    )


MODEL = Model(
    title="Many observations",
    summary="Summarise thousands of observations with a few inducing points, and time the saving.",
    controls=(
        Choice(
            name="method",
            label="Approximation",
            help="Inducing points (VFE, FITC, SVGP), random features, a grid (SKI), or cells.",
            options=METHODS,
            default="vfe",
        ),
        Number(
            name="count",
            label="Inducing points",
            symbol="m",
            help="How many inducing points there are. Changing it spaces them evenly.",
            limits=(1, MAX_INDUCING),
            default=12,
            step=1,
            integer=True,
            when=INDUCED,
            loads=lambda state: {"inducing": spread(state["count"])},
        ),
        Number(
            name="features",
            label="Features",
            symbol="m",
            help="How many random cosines stand in for the kernel. Hundreds take a moment.",
            limits=(1, 1000),
            default=20,
            step=0.05,
            log=True,
            integer=True,
            when="method=rff",
        ),
        Number(
            name="batch",
            label="Minibatch",
            symbol="b",
            help="How many observations SVGP reads at each step.",
            limits=(5, 100),
            default=25,
            step=5,
            integer=True,
            when="method=svgp",
        ),
        Number(
            name="steps",
            label="Steps",
            help="How many minibatches SVGP has read.",
            limits=(0, MAX_STEPS),
            default=1,
            step=1,
            integer=True,
            when="method=svgp",
        ),
        Number(
            name="nodes",
            label="Nodes",
            symbol="m",
            help="How many nodes SKI's grid has. Two of them lie outside the data.",
            limits=(6, 200),
            default=16,
            step=0.02,
            log=True,
            integer=True,
            when="method=ski",
        ),
        Number(
            name="cell",
            label="Points in a cell",
            symbol="m",
            help="The most observations that one local GP is given.",
            limits=(20, 200),
            default=100,
            step=5,
            integer=True,
            when="method=local",
        ),
        Number(
            name="observations",
            label="Observations",
            symbol="n",
            help="How many observations there are.",
            limits=(100, 5000),
            default=2000,
            step=100,
            integer=True,
        ),
        common.seed("Fixes the random features."),
        Points(
            name="inducing",
            label="Inducing inputs",
            help="Where the inducing points are.",
            axes={"x": X_AXIS},
            min_count=1,
            max_count=MAX_INDUCING,
            default=spread(12),
            loads=lambda state: {"count": len(state["inducing"])},
        ),
    ),
    actions=(
        Action(
            name="time",
            label="Time them",
            help="Time each method in the legend on ever more observations, on this machine.",
            run=time_them,
        ),
        Action(
            name="train",
            label="Train",
            help="Let SVGP read one minibatch after another.",
            run=train,
            when="method=svgp",
        ),
        common.resample("New features", "Draw other random features.", when="method=rff"),
    ),
    transient={"timings": ()},
    pointer=point,
    frame=frame,
    script=script,
)
