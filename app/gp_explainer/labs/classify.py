"""A latent function, and what it becomes: the probability of a label, or the rate of a count."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from gp_core import GP, RBF
from gp_core.likelihoods import Bernoulli, Laplace, Likelihood, Poisson
from gp_explainer import (
    Axis,
    Button,
    Choice,
    Page,
    Plot,
    Pointer,
    Readout,
    Refuse,
    State,
    Text,
    Work,
    column,
    figure,
    part,
    row,
)
from gp_explainer._engine.controls import Changes, round_to_axis
from gp_explainer._figures import geometry
from gp_explainer._figures.page import Box
from gp_explainer._figures.plot import Hover, MapHover
from gp_explainer._steps import Steps, as_task, cancel_on_change, fit_in_steps
from gp_explainer.labs.shared import common, drawing, fitting, kernel_menu, scripting
from gp_explainer.labs.shared.common import Array, Outcomes, Rows

X_AXIS, LABELS, COUNTS = (-5.0, 5.0), (0.0, 1.0), (0.0, 30.0)
MAX_POINTS = 50
GRID = np.linspace(*X_AXIS, 161)
SIDE = 24
PLANE = np.stack(np.meshgrid(*[common.cells(X_AXIS, SIDE)] * 2), axis=-1).reshape(-1, 2)
LIMITS = {"lengthscale": (0.2, 8.0), "amplitude": (0.2, 50.0)}
LOG_RATE = 1.0
"""The prior's mean for counts, which is a rate of about 2.7."""
LOG_RATE_AXIS = (-4.0, 5.0)
INPUT = Axis("Input x", X_AXIS, ticks=8)
HINTS = {
    "line": "Click the lower plot: high for class 1, low for class 0.",
    "plane": "Click a map to add or remove a point, or drag one.",
    "counts": "Drag a count, or click the lower plot to add or remove one.",
}

NO_BAND = geometry.band(*np.empty((3, 0)))
NO_RESPONSE = {name: np.empty(0) for name in ("x", "y", "lower", "upper")}
NO_ARROWHEADS = {name: np.empty(0) for name in ("x", "y", "angle")}
NO_MAP = np.zeros((2, 2))
"""These are drawn on the plots that are out of sight."""


def _rows(*columns: Any) -> Rows:
    return tuple(map(tuple, np.column_stack(columns).round(2).tolist()))


def _rings() -> Rows:
    """Eight points of class 1, with sixteen of class 0 most of the way round them."""
    angles = np.append(2.4 * np.arange(8), np.linspace(1.6, 6.2, 16))
    radii = np.append(np.linspace(0.4, 1.6, 8), 3.4 + 0.5 * np.cos(2.2 * np.arange(16)))
    return _rows(radii * np.cos(angles), radii * np.sin(angles), np.arange(24) < 8)


CONTROLS = {
    "line": Outcomes(
        name="labels",
        label="Labels",
        help="The observations with one input, as x and a label of 0 or 1.",
        axes={"x": X_AXIS, "label": LABELS},
        max_count=MAX_POINTS,
        default=_rows(
            [-4.6, -4.2, -3.8, -3.4, -3, -2.6, -2.2, -1.8, -1.4, -1, -0.6, -0.2, 0.2, 0.6, 1, 1.4],
            [0, 0, 0, 0, 0, 0, 1, 0, 1, 1, 1, 1, 1, 1, 1, 1],
        ),
    ),
    "plane": Outcomes(
        name="places",
        label="Places",
        help="The observations with two inputs, as x₁, x₂ and a label of 0 or 1.",
        axes={"x1": X_AXIS, "x2": X_AXIS, "label": LABELS},
        max_count=MAX_POINTS,
        default=_rings(),
    ),
    "counts": Outcomes(
        name="counts",
        label="Counts",
        help="The counts, as x and a whole number.",
        axes={"x": X_AXIS, "count": COUNTS},
        max_count=MAX_POINTS,
        default=_rows(
            np.linspace(-4.5, 4.5, 19),
            [1, 0, 0, 1, 0, 0, 2, 1, 4, 6, 9, 15, 13, 19, 14, 11, 6, 7, 3],
        ),
    ),
}
"""By the value of the control `data`."""


def field(s: State) -> str:
    """The name of the control that holds the observations in use."""
    return CONTROLS[s.data].name


def observed(s: State) -> tuple[Array, Array]:
    """x as (n, d), and y."""
    table = np.array(s[field(s)]).reshape(-1, 3 if s.data == "plane" else 2)
    return table[:, :-1], table[:, -1]


def point(s: State, pointer: Pointer) -> Changes:
    """A click adds a point or removes the one under it; a drag moves one, new or old."""
    rows = list(s[field(s)])
    index = pointer.hit(rows)
    across, up = pointer.at if index is None else pointer.dragged(rows[index])
    placed: tuple[float, ...]
    if s.data == "plane":
        label = float(s.label) if index is None else rows[index][2]
        placed = round_to_axis(across, X_AXIS), round_to_axis(up, X_AXIS), label
    else:
        limits = LABELS if s.data == "line" else COUNTS
        placed = round_to_axis(across, X_AXIS), round(round_to_axis(up, limits))
    if index is None:
        if len(rows) >= MAX_POINTS:
            raise Refuse(f"This lab holds up to {MAX_POINTS} points. Click one to remove it.")
        rows.append(placed)
    elif pointer.dragging:
        rows[index] = placed
    else:
        del rows[index]
    return {field(s): rows}


def prior(s: State) -> GP:
    mean = LOG_RATE if s.data == "counts" else 0.0
    return GP(RBF(s.lengthscale, s.amplitude), mean=mean)


def likelihood(s: State) -> Likelihood:
    return Poisson() if s.data == "counts" else Bernoulli()


def latent_axis(s: State) -> tuple[float, float]:
    if s.data == "counts":
        return LOG_RATE_AXIS
    reach = next(reach for reach in (7, 14, 28, 56, 112) if reach > 2.2 * s.amplitude)
    return -reach, reach


def response_of(s: State, model: Laplace, band: dict[str, Array]) -> dict[str, Array]:
    """For one input. The response keeps the order of values, so it maps the band's edges too."""
    response = model.likelihood.response
    edges = {edge: response(band[edge]).clip(max=10 * COUNTS[1]) for edge in ("lower", "upper")}
    expected = model.predict_y(GRID) if s.data == "line" else response(band["mean"])
    return {"x": GRID, "y": expected, **edges}


def _fit(s: State) -> Steps[Changes]:
    found = yield from fit_in_steps(
        prior(s), *observed(s), likelihood=likelihood(s), bounds=LIMITS, restarts=2
    )
    return fitting.as_sliders(found.gp, LIMITS)


def fit(s: State) -> Work:
    message = "The fit was stopped, because the points changed."
    return cancel_on_change(as_task(_fit(s)), s, ("data", field(s)), message)


def draw_classes(plot: Plot, points: tuple[Array, Array], labels: Array, keyed: bool) -> None:
    x, y = points
    plot.dots(x, y, name="points", colour="paper")
    plot.dots(x[labels == 1], y[labels == 1], name="ones", size=11, key="Class 1" if keyed else "")
    key = "Class 0" if keyed else ""
    plot.dots(x[labels == 0], y[labels == 0], name="zeros", symbol="ring", size=8, key=key)


def latent_plot(s: State, band: dict[str, Array], summary: str) -> Plot:
    plot = Plot(
        INPUT,
        Axis("Latent f(x)", latent_axis(s), ticks=4),
        name="latent",
        about="The posterior of the latent function.",
        summary=summary,
        height=200,
        hover=drawing.POSTERIOR_HOVER,
    )
    drawing.mean(plot, band)
    drawing.band(plot, band)
    if s.data == "plane":
        plot.arrowheads(NO_ARROWHEADS)
    else:
        plot.overflow(GRID, band["lower"], band["upper"])
    return plot


def response_plot(
    response: dict[str, Array],
    y_axis: Axis,
    symbol: str,
    key: str,
    *,
    name: str,
    about: str,
    summary: str,
) -> Plot:
    plot = Plot(
        INPUT,
        y_axis,
        name=name,
        about=about,
        summary=summary,
        height=240,
        on_drag=point,
        handles=["points"],
        hover=Hover("response", {"x": "x", "y": symbol}, mark="y"),
    )
    x, lower, upper = response["x"], response["lower"], response["upper"]
    plot.line(x, response["y"], name="response", width=2.5, key=key)
    plot.band(x, lower, upper, name="response", key="Its 95% band")
    return plot


def probability_plot(response: dict[str, Array], summary: str) -> Plot:
    axis = Axis("Label, or P(1)", (-0.08, 1.08), names={0: "0", 0.5: "0.5", 1: "1"})
    about, key = "The labels, and the probability of class 1.", "Probability of a 1"
    plot = response_plot(response, axis, "p", key, name="main", about=about, summary=summary)
    plot.overflow()
    return plot


def rate_plot(s: State, response: dict[str, Array], summary: str) -> Plot:
    axis = Axis("Count", (-1, COUNTS[1]), ticks=4)
    about, key = "The counts, and the rate at which they come.", r"Median rate $e^{\mu}$"
    plot = response_plot(response, axis, "rate", key, name="rate", about=about, summary=summary)
    above = (
        NO_ARROWHEADS if s.data == "plane" else geometry.overflow(COUNTS, GRID, response["upper"])
    )
    plot.arrowheads(above, name="above")
    return plot


def plane_plot(name: str, about: str, summary: str, source: str, symbol: str) -> Plot:
    return Plot(
        Axis("Input x₁", X_AXIS, ticks=4),
        Axis("Input x₂", X_AXIS, ticks=4),
        name=name,
        about=about,
        summary=summary,
        height=220,
        on_drag=point,
        handles=["points"],
        hover=MapHover(source, ("x₁", "x₂", symbol)),
    )


@figure(
    data=Choice(
        {"line": "Labels on a line", "plane": "Labels on a plane", "counts": "Counts"},
        label="Observations",
        help="What is observed. Each kind keeps its own points.",
    ),
    label=Choice(
        {"0": "Class 0", "1": "Class 1"},
        default="1",
        label="A click adds",
        help="The class of a new point on the plane.",
        when=lambda s: s.data == "plane",
    ),
    lengthscale=kernel_menu.lengthscale(2.0, LIMITS["lengthscale"]),
    amplitude=replace(kernel_menu.amplitude(2.5, LIMITS["amplitude"]), log=True, step=0.02),
    labels=CONTROLS["line"],
    places=CONTROLS["plane"],
    counts=CONTROLS["counts"],
    fit=Button(
        fit,
        help="Find the length scale and the amplitude with the greatest evidence.",
        enabled=lambda s: len(s[field(s)]) > 1,
    ),
    clear=Button(
        lambda s: {field(s): ()}, help="Remove every point.", enabled=lambda s: bool(s[field(s)])
    ),
)
def classify(s: State) -> Page:
    """Labels and counts

    Squash a Gaussian process into a probability, or raise it into a rate.
    """
    (x, y), on_plane = observed(s), s.data == "plane"
    model = Laplace(prior(s), x, y, likelihood(s))
    points = x[:, 0], (x[:, 1] if on_plane else y)
    band, response, chance, std = NO_BAND, NO_RESPONSE, NO_MAP, NO_MAP
    if on_plane:
        mean, std = model.predict(PLANE)
        chance = model.likelihood.average_response(mean, std).reshape(SIDE, SIDE)
        std = std.reshape(SIDE, SIDE)
        latent = f"σ of the latent function is at least {std.min():.2g}."
        said = f"Class 1 is the likelier on {np.mean(chance > 0.5):.0%} of the map."
    else:
        band = geometry.band(GRID, *model.predict(GRID))
        response = response_of(s, model, band)
        expected, latent = response["y"], geometry.describe_band(band)
        said = f"It runs from {expected.min():.2g} to {expected.max():.2g}, and is highest at "
        said += f"x = {GRID[expected.argmax()]:.3g}."

    probability, rate = probability_plot(response, said), rate_plot(s, response, said)
    draw_classes(probability, points, y, keyed=False)
    rate.dots(*points, name="points", size=11, key="Counts")
    curves = column(
        latent_plot(s, band, latent),
        column(probability, when=s.data != "counts"),
        column(rate, when=s.data == "counts"),
        when=not on_plane,
    )

    style: dict[str, Any] = {"levels": 9, "alpha": 0.75, "smooth": 4 if on_plane else 1}
    classes = plane_plot("map", "The probability of class 1.", said, "probability", "p")
    classes.map(chance, limits=(0, 1), name="probability", **style)
    classes.scale("paper mean", "Probability: 0", "1")
    draw_classes(classes, points, y, keyed=True)
    doubt = plane_plot("doubt", "The latent function's uncertainty.", latent, "doubt", "σ")
    doubt.map(std, limits=(0, s.amplitude), name="doubt", colour="other", **style)
    doubt.scale("paper other", r"Latent $\sigma$: 0", r"$\sigma_f$")
    draw_classes(doubt, points, y, keyed=False)

    evidence = Readout(
        "Log evidence",
        "{log_marginal_likelihood:.2f}",
        log_marginal_likelihood=model.log_marginal_likelihood,
        wide=True,
    )
    return Page(
        Box("turns", [curves, column(row(classes, doubt), when=on_plane)]),
        details=part("evidence", evidence),
        hint=Text(HINTS, case=s.data),
        values={"posterior": band, "n": len(y)},
        controls="data lengthscale amplitude label",
        primary="fit",
        brief="amplitude fit",
        brief_hides="latent.axis",
        cover="main",
    )


@classify.script
def script(s: State) -> str:
    (x, y), name = observed(s), type(likelihood(s)).__name__
    inputs = [scripting.array("x", x.ravel()), f"x = x.reshape(-1, {x.shape[1]})"]
    return scripting.program(
        f"from gp_core.likelihoods import Laplace, {name}",
        "",
        *inputs,
        scripting.array("y", y),
        f"model = Laplace({prior(s)!r}, x, y, {name}())",
        "expected = model.predict_y(x)",
        scripting.show(log_marginal_likelihood="model.log_marginal_likelihood"),
    )
