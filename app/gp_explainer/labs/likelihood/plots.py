"""The lab's four plots, each with what it does when it is clicked or dragged."""

from __future__ import annotations

import math

import numpy as np

from gp_core import Posterior
from gp_explainer import Axis, Plot, Pointer, State
from gp_explainer._engine.controls import Changes
from gp_explainer._figures import geometry
from gp_explainer._figures.plot import Hover, MapHover
from gp_explainer.labs.likelihood import landscape, search
from gp_explainer.labs.likelihood.landscape import DEPTH, KERNELS, LIMITS, Landscape
from gp_explainer.labs.shared import common, drawing
from gp_explainer.labs.shared.common import Array

X_AXIS, Y_AXIS = (-5.0, 5.0), (-3.0, 3.0)
MIN_POINTS, MAX_POINTS = 2, 40
GRID = np.linspace(*X_AXIS, 241)
MAP_OPACITY = 0.78
"""The summits have the strongest colour, and marks have to show on them."""
LENGTHSCALE = Axis("Length scale ℓ", LIMITS["lengthscale"], log=True, ticks=4)
PRIOR_RING = landscape.prior_outline()


def walk(s: State, pointer: Pointer) -> Changes:
    summits = search.climbs(s).summits
    hit = None if pointer.dragging else pointer.hit(summits)
    place = pointer.at if hit is None else summits[hit].place
    return {name: search.on_slider(name, at) for name, at in zip(search.MAPPED, place, strict=True)}


def evidence_map(s: State, climbs: search.Climbs) -> Plot:
    picture = landscape.picture(climbs.landscape)
    row, column = np.unravel_index(picture["value"].argmax(), picture["value"].shape[1:])
    paths, summits = climbs.paths, np.reshape(climbs.summits, (-1, 3))
    if paths.shape[1] == 1:  # a single column would be taken for one curve
        paths = np.repeat(paths, 2, axis=1)
    plot = Plot(
        LENGTHSCALE,
        Axis("Noise σₙ", LIMITS["noise"], log=True, ticks=4),
        name="map",
        about="The log evidence at each length scale and noise level.",
        summary=f"The map is highest near length scale {landscape.LENGTHSCALES[column]:.2g} "
        f"and noise {landscape.NOISES[row]:.2g}. You are at {s.lengthscale:.3g} and {s.noise:.3g}.",
        height=290,
        on_drag=walk,
        handles=["probe"],
        hover=MapHover("map", ("ℓ", "σₙ", "height")),
    )
    plot.picture(picture, name="map", alpha=MAP_OPACITY)
    height = "Log posterior" if s.prior else "Log evidence"
    plot.scale("paper mean", f"{height}: peak − {DEPTH}", "peak")
    plot.line(
        paths[..., 0],
        paths[..., 1],
        name="climbs",
        colour="ink",
        width=1.3,
        alpha=0.75,
        key="Climbs",
    )
    plot.dots(paths[:, 0, 0], paths[:, 0, 1], name="starts", size=5)
    plot.dots(
        summits[:, 0],
        summits[:, 1],
        name="summits",
        colour="best",
        symbol="ring",
        size=21,
        key="Summits",
    )
    plot.dots(
        s.lengthscale, s.noise, name="probe", colour="next", symbol="diamond", size=19, key="You"
    )
    plot.line(
        PRIOR_RING["x"],
        PRIOR_RING["y"],
        name="prior",
        colour="other",
        width=1.5,
        dash="dashed",
        key="Prior",
        when=s.prior,
    )
    return plot


def edit_points(s: State, pointer: Pointer) -> Changes:
    return common.edit_points(s, pointer, X_AXIS, Y_AXIS, MAX_POINTS, MIN_POINTS)


def fit(s: State, mean: Array, std: Array, predictive: dict[str, Array]) -> Plot:
    grid, lower, upper = predictive["x"], predictive["lower"], predictive["upper"]
    plot = Plot(
        Axis("Input x", X_AXIS),
        Axis("Output y", Y_AXIS),
        name="main",
        about="The observations, and the posterior under the chosen settings.",
        height=290,
        on_drag=edit_points,
        handles=["points"],
    )
    plot.posterior(grid, mean, std, name="posterior")
    plot.summary = f"The posterior, with {len(s.points)} points. {plot.summary}"
    drawing.predictive_band(plot, grid, predictive, "lower")
    plot.overflow(grid, lower, upper, name="overflow")
    plot.dots(s.points.x, s.points.y, name="points", size=9, key="Observations")
    return plot


def slide(s: State, pointer: Pointer) -> Changes:
    return {"lengthscale": search.on_slider("lengthscale", pointer.at[0])}


def terms(s: State, posterior: Posterior) -> Plot:
    evidence, here = posterior.log_marginal_likelihood, posterior.terms
    section = landscape.section(Landscape.of(s), s.noise)
    x, data_fit, complexity, total = (
        section[name] for name in ("x", "data_fit", "complexity", "total")
    )
    limits = (-15.0 - 3 * len(s.points), 2.0 + 1.5 * len(s.points))
    plot = Plot(
        LENGTHSCALE,
        Axis("Log evidence", limits, ticks=4),
        name="terms",
        about="The log evidence and its terms against the length scale, at the chosen noise.",
        summary=f"At this length scale the data fit is {here.data_fit:.1f}, the simplicity "
        f"term {here.complexity:.1f} and the log evidence {evidence:.1f}.",
        height=300,
        on_drag=slide,
        handles=["on_curve"],
        hover=Hover(
            "terms", {"x": "ℓ", "data_fit": "fit", "complexity": "simplicity"}, mark="total"
        ),
    )
    plot.line(x, total, name="terms.total", colour="mean", width=2.5, key="Log evidence")
    plot.line(
        x, data_fit, name="terms.data_fit", colour="ink", width=1.5, dash="dashed", key="Data fit"
    )
    plot.line(
        x, complexity, name="terms.complexity", colour="other", dash="dotted", key="Simplicity"
    )
    plot.rule(x=s.lengthscale, name="probe", dash="solid")
    plot.dots(
        s.lengthscale,
        np.clip(evidence, *limits),
        name="on_curve",
        colour="next",
        symbol="diamond",
        size=17,
        key="You",
    )
    for name, curves in (("terms_overflow", [data_fit, complexity]), ("total_overflow", [total])):
        heads = geometry.overflow(limits, np.log(x), *curves)  # evenly spaced on the log axis
        plot.arrowheads({**heads, "x": np.exp(heads["x"])}, name)
    return plot


def choose_kernel(s: State, pointer: Pointer) -> Changes:
    entries, row = search.ranking(s), round(pointer.at[1])
    return entries[row].settings if 0 <= row < len(entries) else {}


def ranking(s: State) -> Plot:
    entries = search.ranking(s)
    scores = np.array([entry.log_marginal_likelihood for entry in entries])
    low, high = (10 * math.floor(scores.min(initial=-25) / 10 - 0.5), scores.max(initial=5) + 5)
    rows = np.arange(len(entries))
    current = [all(s[k] == v for k, v in entry.settings.items()) for entry in entries]
    said = [f"{label} {score:.1f}" for label, score in zip(KERNELS.values(), scores, strict=False)]
    plot = Plot(
        Axis("Log evidence", (low, high), ticks=4),
        Axis("", (len(KERNELS) - 0.5, -0.5), names=dict(enumerate(KERNELS.values()))),
        name="ranking",
        about="The best log evidence that each kernel reaches.",
        summary=f"Best log evidence: {', '.join(said)}." if said else "Not ranked yet.",
        height=300,
        on_click=choose_kernel,
    )
    ends = {"x0": "left", "y0": "y", "x1": "x", "y1": "y"}
    plot.segments(
        low, rows, scores, rows, name="ranking", columns=ends, colour="mean", width=2, alpha=0.4
    )
    plot.dots(scores, rows, name="ranking", colour="mean", key="Best fit: click to see it")
    plot.dots(
        scores[current],
        rows[current],
        name="chosen",
        colour="next",
        symbol="diamond",
        size=19,
        key="Shown",
    )
    return plot
