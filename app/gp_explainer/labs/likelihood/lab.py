"""A map of the log evidence, beside the fit at the place where the reader stands."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gp_explainer import (
    Auto,
    Button,
    Choice,
    Memory,
    Page,
    Readout,
    Slider,
    State,
    Toggle,
    figure,
    part,
    row,
)
from gp_explainer._engine import controls
from gp_explainer._figures import geometry
from gp_explainer._figures.markup import slot, tag, tex
from gp_explainer._figures.text import Html
from gp_explainer.labs.likelihood import examples, landscape, plots, search
from gp_explainer.labs.likelihood.examples import SETTINGS
from gp_explainer.labs.likelihood.landscape import KERNELS, LIMITS, make_gp
from gp_explainer.labs.likelihood.plots import GRID, MAX_POINTS, MIN_POINTS, X_AXIS, Y_AXIS
from gp_explainer.labs.shared import common, kernel_menu, scripting


def sum_table() -> str:
    def line(label: str, formula: str, readout: str, **attributes: str) -> str:
        heading = tag("th", label + (formula and tag("span", tex(formula))), scope="row")
        return tag("tr", heading + tag("td", slot(readout, "2f")), **attributes)

    lines = (
        line("Data fit", r"-\tfrac12\mathbf{y}^\top K_y^{-1}\mathbf{y}", "data_fit"),
        line("Simplicity", r"-\tfrac12\log|K_y|", "complexity"),
        line("Constant", r"-\tfrac{n}{2}\log 2\pi", "constant"),
        line("Log evidence", "", "log_marginal_likelihood", class_="total"),
        line("With the log prior", "", "log_posterior", data_when="prior"),
    )
    return tag("table", tag("tbody", "".join(lines)), class_="sum")


SUM_TABLE = sum_table()
HINT = (
    tag("span", "Drag the diamond over the map. ", data_part="map")
    + "Click to add or remove an observation, or drag one to move it."
)


def limit_warning(s: State) -> str:
    """The limit that the settings have run to, if any, and what that does to the model."""
    x = np.unique(s.points.x)
    if len(x) > 1 and not s.kernel.startswith("periodic"):
        if s.lengthscale < np.diff(x).mean() / 3:
            return "ℓ → 0: each point is taken as unrelated to its neighbours."
        if s.lengthscale > 3 * np.ptp(x):
            return "ℓ → ∞: the model is sure of an almost straight line, even far away."
    if s.noise < 2 * LIMITS["noise"][0]:
        return "Noise → 0: every observation is trusted completely."
    return ""


def remark(s: State, summits: tuple[search.Summit, ...]) -> str:
    if warning := limit_warning(s):
        return warning
    if (s.lengthscale, s.noise) not in [summit.place for summit in summits]:
        return ""
    if len(summits) == 1:
        return "Every climb ended at the same height."
    gap = summits[0].height - summits[1].height
    return f"The climbs ended on {len(summits)} summits. The best leads the next by {gap:.2f}."


def has_seasons(s: State) -> bool:
    return bool(s.example == "seasonal")


@figure(
    example=Choice(
        examples.LABELS,
        default="ambiguous",
        help="A set of points, with settings to start from.",
        loads=lambda s: {**SETTINGS, "points": examples.POINTS[s.example], **search.new_points(s)},
    ),
    kernel=replace(kernel_menu.kernel(), options=KERNELS, loads=search.new_map),
    lengthscale=kernel_menu.lengthscale(SETTINGS["lengthscale"], LIMITS["lengthscale"]),
    noise=kernel_menu.noise(SETTINGS["noise"], LIMITS["noise"], log=True),
    amplitude=replace(
        kernel_menu.amplitude(SETTINGS["amplitude"], LIMITS["amplitude"]), loads=search.new_map
    ),
    period=Slider(
        SETTINGS["period"],
        LIMITS["period"],
        step=0.01,
        symbol="p",
        help="The distance after which the periodic kernel's functions repeat.",
        when=lambda s: s.kernel in ("periodic", "periodic-linear"),
        loads=search.new_map,
    ),
    slope=Slider(
        SETTINGS["slope"],
        LIMITS["slope"],
        step=0.01,
        help="The amplitude of the linear kernel: how steep a trend is expected.",
        when=lambda s: s.kernel == "periodic-linear",
        loads=search.new_map,
    ),
    prior=Toggle(
        label="Add a prior",
        help="Favour a moderate length scale and noise. The ring holds 95% of this prior.",
        loads=search.new_map,
    ),
    points=replace(
        common.observations(X_AXIS, Y_AXIS, examples.POINTS["ambiguous"], MAX_POINTS, MIN_POINTS),
        loads=search.new_points,
    ),
    start=controls.Points(
        name="start",
        label="Start of the climbs",
        help="Where the last fit of this map began. Its climbs are made again if need be.",
        axes={name: LIMITS[name] for name in search.MAPPED},
        max_count=1,
        default=(),
    ),
    ranked=Slider(
        0,
        (0, len(KERNELS)),
        whole=True,
        help="How many kernels are ranked on these points. They are fitted again if need be.",
    ),
    fit=Button(
        search.fit, help="Climb from here and from four other places, and go to the highest summit."
    ),
    rank=Button(
        search.rank,
        label="Rank the kernels",
        help="Fit all the parameters of each kernel, and compare their evidence.",
        when=has_seasons,
        enabled=has_seasons,
    ),
    climbs=Memory(None),
    ranking=Memory(((), ())),
    climb_again=Auto(search.climb_again, due=search.lacks_climbs, button="fit"),
    rank_again=Auto(search.rank_again, due=search.lacks_ranking, button="rank"),
)
def likelihood(s: State) -> Page:
    """The evidence

    Walk over a map of how well each length scale and noise level explains the data.
    """
    x, y, climbs = s.points.x, s.points.y, search.climbs(s)
    posterior = make_gp(s).condition(x, y)
    evidence = posterior.log_marginal_likelihood
    log_prior = float(landscape.log_prior(s.lengthscale, s.noise)) if s.prior else 0.0
    grid = np.sort(np.append(GRID, x))  # so that even a spike reaches its point
    mean, std = posterior.predict(grid)
    predictive = geometry.band(grid, mean, np.hypot(std, s.noise))

    score = Readout(
        "Log evidence", "{log_marginal_likelihood:.1f}", log_marginal_likelihood=evidence, wide=True
    )
    return Page(
        row(part("map", plots.evidence_map(s, climbs)), plots.fit(s, mean, std, predictive)),
        row(
            part("terms", plots.terms(s, posterior), when=not has_seasons(s)),
            part("ranking", plots.ranking(s), when=has_seasons(s)),
            part("sum", Html(SUM_TABLE, **posterior.terms._asdict())),
        ),
        part("evidence", score),
        hint=Html(HINT),
        note=remark(s, climbs.summits),
        values={
            "log_prior": log_prior,
            "log_posterior": evidence + log_prior,
            "predictive": predictive,
            "probe.total": [evidence],
            "summits.height": [summit.height for summit in climbs.summits],
        },
        controls={
            "Data": "example",
            "On the map": "lengthscale noise prior",
            "Held fixed": "kernel amplitude period slope",
        },
        primary="fit",
        reveal="prior",
    )


@likelihood.script
def script(s: State) -> str:
    x, y = s.points.x, s.points.y
    return scripting.program(
        scripting.array("x", x),
        scripting.array("y", y),
        f"gp = {make_gp(s)!r}",
        "posterior = gp.condition(x, y)",
        "",
        scripting.show(
            data_fit="posterior.terms.data_fit",
            complexity="posterior.terms.complexity",
            constant="posterior.terms.constant",
            log_marginal_likelihood="posterior.log_marginal_likelihood",
        ),
    )
