"""Sparse approximations beside the exact posterior, and the time that each takes."""

from __future__ import annotations

import numpy as np

from gp_explainer import (
    Axis,
    Button,
    Choice,
    Memory,
    Page,
    Plot,
    Pointer,
    Progress,
    Readout,
    Refuse,
    Slider,
    State,
    Work,
    column,
    figure,
    part,
)
from gp_explainer._engine import controls
from gp_explainer._engine.controls import Changes, round_to_axis
from gp_explainer._figures.markup import only, tag
from gp_explainer._figures.page import Box
from gp_explainer._figures.text import Html
from gp_explainer.labs.scaling import approximations, problem, timing
from gp_explainer.labs.scaling.approximations import GRID, Prediction, exact
from gp_explainer.labs.scaling.problem import METHODS, PRIOR, X_AXIS, Y_AXIS
from gp_explainer.labs.scaling.timing_plot import timing_plot
from gp_explainer.labs.shared import common, drawing, scripting
from gp_explainer.labs.shared.common import Rows

MAX_INDUCING = MAX_STEPS = 40
INDUCING_HEIGHT = -2.7
"""The height at which inducing points are drawn. They have an x and no y."""
LARGE = 100_000
"""The number of points to which the timings are extended."""
ADVICE = (
    only(
        "method=vfe method=fitc method=svgp", "Drag an inducing point; click to add or remove one. "
    )
    + only("method=rff", "Change the number of features. ")
    + only("method=ski", "Change the number of nodes. ")
    + only("method=local", "Change the size of the cells. ")
)
HINT = tag("span", ADVICE, data_part="approximation")
HINT += tag("span", "Press Time them to measure this machine.", data_part="timing")


def is_induced(s: State) -> bool:
    return "inducing" in approximations.SETTINGS[s.method]


def point(s: State, pointer: Pointer) -> Changes:
    """A click adds an inducing point or removes the one in line with it; a drag moves one."""
    if not is_induced(s):
        raise Refuse("This method has no inducing points to move. Choose VFE, FITC or SVGP.")
    places = list(s.inducing)
    level = [(z, pointer.start[1]) for (z,) in places]
    index = pointer.hit(level)
    if index is None:
        if len(places) >= MAX_INDUCING:
            raise Refuse(f"This lab holds up to {MAX_INDUCING} inducing points.")
        places.append((round_to_axis(pointer.at[0], X_AXIS),))
    elif pointer.dragging:
        places[index] = (round_to_axis(pointer.dragged(level[index])[0], X_AXIS),)
    elif len(places) == 1:
        raise Refuse("The last inducing point has to stay. Drag it to move it.")
    else:
        del places[index]
    return {"inducing": places}


def spread(count: int) -> Rows:
    return tuple((float(z),) for z in problem.evenly(count))


def time_them(s: State) -> Work:
    """Time the methods that the plot shows. The others keep the times that they have."""
    names = timing.compared_with(s.method)
    measured = tuple(each for each in s.timings if each.method not in names)
    for done, latest in timing.timings(names):
        measured += (latest,)
        yield Progress(done, {"timings": measured})
    return None


def train(s: State) -> Work:
    """Read one minibatch after another, slowly enough to watch."""
    first = s.steps + 1 if s.steps < MAX_STEPS else 1
    for step in range(first, MAX_STEPS + 1):
        yield Progress(step / MAX_STEPS, {"steps": step}, pause=max(0.6 / step, 0.08))
    return None


def approximation_plot(s: State, found: Prediction, reference: Prediction, summary: str) -> Plot:
    (x, y), inducing, band = problem.observe(s.observations), s.inducing.x, found.band
    plot = Plot(
        Axis("Input x", X_AXIS, ticks=8, grid=False),  # the upright lines are the inducing points
        Axis("Output f(x)", Y_AXIS),
        about="Thousands of observations, a near-exact reference posterior "
        "and an approximation to it.",
        summary=summary,
        height=270,
        on_drag=point,
        handles=["inducing"],
        hover=drawing.POSTERIOR_HOVER,
    )
    plot.dots(x, y, name="points", size=2.5, alpha=0.25, key="Data")
    plot.rule(x=inducing, name="inducing", width=1, dash="solid", alpha=0.3, when=is_induced(s))
    key = "Reference (VFE, m = 55)"
    plot.line(GRID, reference.band["mean"], name="exact.mean", colour="mean", width=2.5, key=key)
    for edge, key in (("lower", "Its 95% band"), ("upper", "")):
        plot.line(
            GRID,
            reference.band[edge],
            name=f"exact.{edge}",
            colour="mean",
            width=1.2,
            dash="dotted",
            key=key,
        )
    plot.line(
        band["x"],
        band["mean"],
        name="posterior.mean",
        colour="other",
        width=2.5,
        dash="dashed",
        key="Approximation",
    )
    edges = band["x"], band["lower"], band["upper"]
    plot.band(*edges, name="posterior", colour="other", alpha=0.22, key="Its band")
    plot.dots(
        inducing,
        INDUCING_HEIGHT,
        name="inducing",
        colour="next",
        symbol="triangle",
        size=15,
        key="Inducing",
        when=is_induced(s),
    )
    batch = found.minibatch
    plot.dots(
        x[batch], y[batch], name="minibatch", size=7, key="Minibatch", when=s.method == "svgp"
    )
    plot.dots(
        found.nodes,
        INDUCING_HEIGHT,
        name="nodes",
        colour="next",
        symbol="square",
        size=5,
        key="Nodes",
        when=s.method == "ski",
    )
    plot.rule(
        x=found.seams,
        name="seams",
        width=1,
        dash="solid",
        alpha=0.4,
        key="Seams",
        when=s.method == "local",
    )
    plot.overflow(*edges)
    return plot


@figure(
    method=Choice(
        METHODS,
        label="Approximation",
        help="Inducing points (VFE, FITC, SVGP), random features, a grid (SKI), or cells.",
    ),
    count=Slider(
        12,
        (1, MAX_INDUCING),
        whole=True,
        label="Inducing points",
        symbol="m",
        help="How many inducing points there are. Changing it spaces them evenly.",
        when=is_induced,
        loads=lambda s: {"inducing": spread(s.count)},
    ),
    features=Slider(
        20,
        (1, 1000),
        step=0.05,
        log=True,
        whole=True,
        symbol="m",
        help="How many random cosines stand in for the kernel. Hundreds take a moment.",
        when=lambda s: s.method == "rff",
    ),
    batch=Slider(
        25,
        (5, 100),
        step=5,
        whole=True,
        label="Minibatch",
        symbol="b",
        help="How many observations SVGP reads at each step.",
        when=lambda s: s.method == "svgp",
    ),
    steps=Slider(
        1,
        (0, MAX_STEPS),
        whole=True,
        help="How many minibatches SVGP has read.",
        when=lambda s: s.method == "svgp",
    ),
    nodes=Slider(
        16,
        (6, 200),
        step=0.02,
        log=True,
        whole=True,
        symbol="m",
        help="How many nodes SKI's grid has. Two of them lie outside the data.",
        when=lambda s: s.method == "ski",
    ),
    cell=Slider(
        100,
        (20, 200),
        step=5,
        whole=True,
        label="Points in a cell",
        symbol="m",
        help="The most observations that one local GP is given.",
        when=lambda s: s.method == "local",
    ),
    observations=Slider(
        2000, (100, 5000), step=100, whole=True, symbol="n", help="How many observations there are."
    ),
    seed=common.seed("Fixes the random features."),
    inducing=controls.Points(
        name="inducing",
        label="Inducing inputs",
        help="Where the inducing points are.",
        axes={"x": X_AXIS},
        min_count=1,
        max_count=MAX_INDUCING,
        default=spread(12),
        loads=lambda s: {"count": len(s["inducing"])},
    ),
    time=Button(
        time_them,
        label="Time them",
        help="Time each method in the legend on ever more observations, on this machine.",
    ),
    train=Button(
        train, help="Let SVGP read one minibatch after another.", when=lambda s: s.method == "svgp"
    ),
    resample=common.resample(
        "New features", "Draw other random features.", when=lambda s: s.method == "rff"
    ),
    timings=Memory(()),
)
def scaling(s: State) -> Page:
    """Many observations

    Summarise thousands of observations with a few inducing points, and time the saving.
    """
    reference = exact(s.observations)
    settings = tuple(s[name] for name in approximations.SETTINGS[s.method])
    found = approximations.approximate(s.observations, s.method, settings)
    errors = np.abs(np.interp(GRID, found.band["x"], found.band["mean"]) - reference.band["mean"])
    summary = (
        f"{METHODS[s.method]} with m = {found.size} on {s.observations:,} points. Its mean is "
        f"furthest from the reference, by {errors.max():.3g}, at x = {GRID[errors.argmax()]:.3g}."
    )
    last = {each.method: each for each in s.timings}
    large = {name: timing.in_words(each.extended_to(LARGE)) for name, each in last.items()}

    error = Readout("Largest error in the mean", "{error:.3f}", error=errors.max())
    evidence = column(
        Readout(
            "Log evidence",
            "{log_marginal_likelihood:.1f}",
            log_marginal_likelihood=found.log_marginal_likelihood,
            wide=True,
        ),
        Readout(
            "Reference's log evidence",
            "{exact_log_marginal_likelihood:.1f}",
            exact_log_marginal_likelihood=reference.log_marginal_likelihood,
        ),
        name="evidence",
    )
    forecast = column(
        Readout(f"Exact at n = {LARGE:,}", "{exact_time}", exact_time=large.get("exact")),
        Readout(f"VFE at n = {LARGE:,}", "{vfe_time}", vfe_time=large.get("vfe")),
        name="forecast",
    )
    quality = Box("spread", [column(error, name="error"), evidence])
    return Page(
        part("approximation", approximation_plot(s, found, reference, summary), quality),
        part("timing", timing_plot(s.timings, timing.compared_with(s.method))),
        details=part("timing", forecast),
        hint=Html(HINT),
        values={
            "n": s.observations,
            "m": found.size,
            "posterior.std": found.band["std"],
            "exact.std": reference.band["std"],
        },
        controls="method observations count features batch steps nodes cell",
        primary="time",
        brief="approximation count",
        brief_hides="evidence",
    )


@scaling.script
def script(s: State) -> str:
    call = {
        "vfe": "VFE(gp, x, y, inducing)",
        "fitc": "FITC(gp, x, y, inducing)",
        "rff": "RFF(gp, x, y, count={features}, seed={seed})",
        "svgp": "SVGP(gp, x, y, inducing, batch={batch}, steps={steps})",
        "ski": "SKI(gp, x, y, size={nodes})",
        "local": "Local(gp, x, y, size={cell})",
    }[s.method]
    model = [f"model = sparse.{call.format(**s)}"]
    if "inducing" in call:
        model.insert(0, scripting.array("inducing", s.inducing.x))
    return scripting.program(
        *problem.recipe(s.observations),
        f"gp = {PRIOR!r}",
        *model,
        "",
        "mean, std = model.predict(np.linspace(-5, 5, 201))",
        scripting.show(n="len(x)", log_marginal_likelihood="model.log_marginal_likelihood"),
    )
