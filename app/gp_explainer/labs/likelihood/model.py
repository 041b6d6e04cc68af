"""A map of the log evidence, beside the fit at the place where the reader stands."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from gp_explainer._engine.controls import Changes, Choice, Interval, Number, State, Toggle
from gp_explainer._engine.model import Action, Columns, Frame, Model, Pointer
from gp_explainer.labs.likelihood import examples, landscape, search
from gp_explainer.labs.likelihood.examples import SETTINGS
from gp_explainer.labs.likelihood.landscape import KERNELS, LIMITS, Landscape, make_gp
from gp_explainer.labs.shared import common, kernel_menu, scripting
from gp_explainer.labs.shared.common import Array

X_AXIS, Y_AXIS = (-5.0, 5.0), (-3.0, 3.0)
MIN_POINTS, MAX_POINTS = 2, 40
GRID = np.linspace(*X_AXIS, 241)
PERIODIC = "kernel=periodic kernel=periodic-linear"


def limit_warning(state: State) -> str:
    """The limit that the settings have run to, if any, and what that does to the model."""
    x = np.unique(common.split(state["points"])[0])
    if len(x) > 1 and not state["kernel"].startswith("periodic"):
        if state["lengthscale"] < np.diff(x).mean() / 3:
            return "ℓ → 0: each point is taken as unrelated to its neighbours."
        if state["lengthscale"] > 3 * np.ptp(x):
            return "ℓ → ∞: the model is sure of an almost straight line, even far away."
    if state["noise"] < 2 * LIMITS["noise"][0]:
        return "Noise → 0: every observation is trusted completely."
    return ""


def remark(state: State, summits: tuple[search.Summit, ...]) -> str:
    if warning := limit_warning(state):
        return warning
    if (state["lengthscale"], state["noise"]) not in [summit.place for summit in summits]:
        return ""
    if len(summits) == 1:
        return "Every climb ended at the same height."
    gap = summits[0].height - summits[1].height
    return f"The climbs ended on {len(summits)} summits. The best leads the next by {gap:.2f}."


def terms_overflow(section: Mapping[str, Array], limits: Interval, *names: str) -> Columns:
    curves = (section[name] for name in names)
    marks = common.overflow(limits, np.log(section["x"]), *curves)
    return {**marks, "x": np.exp(marks["x"])}


def ranking_parts(state: State) -> tuple[dict[str, Columns], Interval, str]:
    """The ranking's sources, its axis, and its summary."""
    entries = search.ranking(state)
    scores = np.array([entry.log_marginal_likelihood for entry in entries])
    low, high = (10 * math.floor(scores.min(initial=-25) / 10 - 0.5), scores.max(initial=5) + 5)
    rows = np.arange(len(entries))
    current = [all(state[k] == v for k, v in entry.settings.items()) for entry in entries]
    sources: dict[str, Columns] = {
        "ranking": {"x": scores, "y": rows, "left": np.full(len(rows), low)},
        "chosen": {"x": scores[current], "y": rows[current]},
    }
    said = [f"{label} {score:.1f}" for label, score in zip(KERNELS.values(), scores, strict=False)]
    summary = f"Best log evidence: {', '.join(said)}." if said else "Not ranked yet."
    return sources, (low, float(high)), summary


def frame(state: State) -> Frame:
    x, y = common.split(state["points"])
    lengthscale, noise = state["lengthscale"], state["noise"]
    posterior = make_gp(state).condition(x, y)
    evidence, terms = posterior.log_marginal_likelihood, posterior.terms
    grid = np.sort(np.append(GRID, x))  # so that even a spike reaches its point
    band = common.band(grid, *posterior.predict(grid))
    predictive = common.band(grid, band["mean"], np.hypot(band["std"], noise))

    land, climbs = Landscape.of(state), search.climbs(state)
    picture, section = landscape.picture(land), landscape.section(land, noise)
    row, column = np.unravel_index(picture["value"].argmax(), picture["value"].shape[1:])
    summits = np.reshape(climbs.summits, (-1, 3))
    terms_axis = (-15.0 - 3 * len(x), 2.0 + 1.5 * len(x))
    ranking, ranking_axis, ranking_summary = ranking_parts(state)
    log_prior = float(landscape.log_prior(lengthscale, noise)) if state["prior"] else 0.0
    flags = ["seasons" if state["example"] == "seasonal" else "no-seasons"]
    if not state["prior"]:
        flags.append("no-prior")
    return Frame(
        sources={
            "posterior": band,
            "predictive": predictive,
            "points": {"x": x, "y": y},
            "overflow": common.overflow(Y_AXIS, grid, predictive["lower"], predictive["upper"]),
            "map": picture,
            "prior": landscape.prior_outline(),
            "probe": {"x": [lengthscale], "y": [noise], "total": [evidence]},
            "climbs": {"xs": climbs.paths[..., 0], "ys": climbs.paths[..., 1]},
            "starts": {"x": climbs.paths[:, 0, 0], "y": climbs.paths[:, 0, 1]},
            "summits": {"x": summits[:, 0], "y": summits[:, 1], "height": summits[:, 2]},
            "terms": section,
            "terms_overflow": terms_overflow(section, terms_axis, "data_fit", "complexity"),
            "total_overflow": terms_overflow(section, terms_axis, "total"),
            "on_curve": {"x": [lengthscale], "y": [np.clip(evidence, *terms_axis)]},
            **ranking,
        },
        readouts={
            **terms._asdict(),
            "log_marginal_likelihood": evidence,
            "log_prior": log_prior,
            "log_posterior": evidence + log_prior,
        },
        ranges={"terms.y": terms_axis, "ranking.x": ranking_axis},
        flags=flags,
        note=remark(state, climbs.summits),
        summaries={
            "main": f"The posterior, with {len(x)} points. {common.describe_band(band)}",
            "map": f"The map is highest near length scale {landscape.LENGTHSCALES[column]:.2g} "
            f"and noise {landscape.NOISES[row]:.2g}. You are at {lengthscale:.3g} and {noise:.3g}.",
            "terms": f"At this length scale the data fit is {terms.data_fit:.1f}, the simplicity "
            f"term {terms.complexity:.1f} and the log evidence {evidence:.1f}.",
            "ranking": ranking_summary,
        },
    )


def point(state: State, pointer: Pointer) -> Changes:
    if pointer.plot == "main":
        return common.edit_points(state, pointer, X_AXIS, Y_AXIS, MAX_POINTS, MIN_POINTS)
    if pointer.plot == "ranking":
        entries, row = search.ranking(state), round(pointer.at[1])
        return entries[row].settings if 0 <= row < len(entries) else {}
    if pointer.plot == "terms":
        return {"lengthscale": search.on_slider("lengthscale", pointer.at[0])}
    summits = search.climbs(state).summits
    hit = None if pointer.dragging else pointer.hit(summits)
    place = pointer.at if hit is None else summits[hit].place
    return {name: search.on_slider(name, at) for name, at in zip(search.MAPPED, place, strict=True)}


def script(state: State) -> str:
    x, y = common.split(state["points"])
    return scripting.program(
        scripting.array("x", x),
        scripting.array("y", y),
        f"gp = {make_gp(state)!r}",
        "posterior = gp.condition(x, y)",
        "",
        scripting.show(
            data_fit="posterior.terms.data_fit",
            complexity="posterior.terms.complexity",
            constant="posterior.terms.constant",
            log_marginal_likelihood="posterior.log_marginal_likelihood",
        ),
    )


MODEL = Model(
    title="The evidence",
    summary="Walk over a map of how well each length scale and noise level explains the data.",
    controls=(
        Choice(
            name="example",
            label="Example",
            help="A set of points, with settings to start from.",
            options=examples.LABELS,
            default="ambiguous",
            loads=lambda state: {**SETTINGS, "points": examples.POINTS[state["example"]]},
        ),
        replace(kernel_menu.kernel(), options=KERNELS),
        kernel_menu.lengthscale(SETTINGS["lengthscale"], LIMITS["lengthscale"]),
        kernel_menu.noise(SETTINGS["noise"], LIMITS["noise"], log=True),
        kernel_menu.amplitude(SETTINGS["amplitude"], LIMITS["amplitude"]),
        replace(kernel_menu.extras(SETTINGS["period"], LIMITS["period"], X_AXIS)[0], when=PERIODIC),
        Number(
            name="slope",
            label="Slope",
            help="The amplitude of the linear kernel: how steep a trend is expected.",
            limits=LIMITS["slope"],
            default=SETTINGS["slope"],
            when="kernel=periodic-linear",
        ),
        Toggle(
            name="prior",
            label="Add a prior",
            help="Favour a moderate length scale and noise. The ring holds 95% of this prior.",
            default=False,
        ),
        common.observations(X_AXIS, Y_AXIS, examples.POINTS["ambiguous"], MAX_POINTS, MIN_POINTS),
    ),
    actions=(
        Action(
            name="fit",
            label="Fit",
            help="Climb from here and from four other places, and go to the highest summit.",
            run=search.fit,
        ),
        Action(
            name="rank",
            label="Rank the kernels",
            help="Fit all the parameters of each kernel, and compare their evidence.",
            run=search.rank,
            available=lambda state: state["example"] == "seasonal",
            when="seasons",
        ),
    ),
    transient=search.TRANSIENT,
    pointer=point,
    frame=frame,
    script=script,
)
