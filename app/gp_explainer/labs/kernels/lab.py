"""One kernel seen four ways: as a curve, as a matrix, through its functions and in its parts."""

from __future__ import annotations

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from gp_core import GP, Kernel
from gp_explainer import (
    Axis,
    Memory,
    Page,
    Plot,
    Pointer,
    Slider,
    State,
    Text,
    column,
    figure,
    part,
)
from gp_explainer._engine.controls import Changes, round_to_axis
from gp_explainer._figures import geometry
from gp_explainer._figures.page import Box
from gp_explainer.labs.kernels import recipe
from gp_explainer.labs.shared import common, drawing, kernel_menu, scripting
from gp_explainer.labs.shared.common import Array, Rows

X_AXIS, Y_AXIS = (-3.0, 3.0), (-3.5, 3.5)
GRID = np.linspace(*X_AXIS, 151)
CELLS = common.cells(X_AXIS, 90)
MAX_POINTS = 40
MAX_PARTS = 3
SAMPLES = 3

_START_X = (-2.8, -2.55, -2.2, -1.9, -1.6, -1.25, -0.95, -0.7, -0.35, -0.05, 0.3, 0.55, 0.85, 1.2)
START = tuple(
    (x, round(0.45 * x + 0.4 + 0.8 * float(np.sin(x * np.pi / 0.75)), 2)) for x in _START_X
)
"""A rising line plus a wave of period 1.5. They stop early, which leaves room for a forecast."""

RAMP = "next paper mean"
RECIPE = recipe.controls(X_AXIS)
FORMULAS = {name: f"${body}$" for name, body in drawing.KERNEL_FORMULAS.items()}
HINTS = {
    "prior": "Point at or touch a plot to compare two inputs. Click to move x′.",
    "posterior": "Click among the curves to add a point, or drag one to move it.",
}


@lru_cache(maxsize=2)
def matrix(kernel: Kernel) -> tuple[Array, float]:
    """Its entries, and the greatest variance, which no covariance can exceed in size."""
    return kernel(CELLS), float(kernel.diagonal(GRID).max())


@lru_cache(maxsize=2 * MAX_PARTS)
def _prior_draws(kernel: Kernel, seed: int) -> Array:
    return GP(kernel).sample(GRID, SAMPLES, seed)


class Curves(NamedTuple):
    """What is drawn of the whole function, or of one part."""

    band: dict[str, Array]
    draws: Array
    overflow: dict[str, Array]


def _curves(mean: Array, std: Array, draws: Array) -> Curves:
    band = geometry.band(GRID, mean, std)
    return Curves(band, draws, geometry.overflow(Y_AXIS, GRID, band["lower"], band["upper"], draws))


@lru_cache(maxsize=2)
def functions(
    parts: tuple[Kernel, ...], noise: float, points: Rows | None, seed: int
) -> tuple[Curves, list[Curves]]:
    """The whole and each part: of the prior, if `points` is None."""
    posterior = GP(recipe.total(parts), noise=noise).condition(*common.split(points or ()))
    nothing = np.empty((0, len(GRID)))
    if points is None:
        # Independent draws of the parts add up to a draw of the whole, for the reader to compare.
        each = [_prior_draws(kernel, MAX_PARTS * seed + i) for i, kernel in enumerate(parts)]
        draws = np.sum(each, axis=0)
    else:
        each, draws = [nothing] * len(parts), posterior.sample(GRID, SAMPLES, seed)
    present = [_curves(*moments, each[i]) for i, moments in enumerate(posterior.components(GRID))]
    absent = [_curves(0 * GRID, 0 * GRID, nothing) for _ in range(len(parts), MAX_PARTS)]
    return _curves(*posterior.predict(GRID), draws), present + absent


def move_probe(s: State, pointer: Pointer) -> Changes:
    x, y = pointer.at
    return {"probe": round_to_axis(y if pointer.plot == "matrix" else x, X_AXIS), "hovered": None}


def drag_functions(s: State, pointer: Pointer) -> Changes:
    if s.mode == "prior":  # the points are out of sight, so a click must not edit them
        return {"probe": round_to_axis(pointer.at[0], X_AXIS)}
    return common.edit_points(s, pointer, X_AXIS, Y_AXIS, MAX_POINTS)


def hover_matrix(s: State, at: tuple[float, float] | None) -> Changes:
    if at is None:
        return {"hovered": None} if s.hovered else {}
    return {"hovered": (round_to_axis(at[0], X_AXIS), round_to_axis(at[1], X_AXIS))}


def hover_curve(s: State, at: tuple[float, float] | None) -> Changes:
    if at is None:
        return {"hovered": None} if s.hovered else {}
    return {"hovered": (round_to_axis(at[0], X_AXIS), s.probe)}


def hover_functions(s: State, at: tuple[float, float] | None) -> Changes:
    return hover_curve(s, at if s.mode == "prior" else None)


class Pair(NamedTuple):
    """The two inputs that the reader is comparing, and their covariance. Each may be empty."""

    x: list[float]
    probe: list[float]
    covariance: list[float]


def kernel_plot(kernel: Kernel, words: str, most: float, probe: float, pair: Pair) -> Plot:
    row = kernel(GRID, [probe])[:, 0]
    top = geometry.ceiling(0.999 * max(most, 1))  # so that a smaller amplitude looks smaller
    signed = "Linear" in words
    plot = Plot(
        Axis("", X_AXIS),
        Axis("k(x, x′)", (-top * (1.1 if signed else 0.05), 1.1 * top), ticks=3),
        name="kernel",
        about="The covariance of the function's value at each input with its value at one other.",
        summary=f"{words}. The covariance with x′ = {probe:.2f} is greatest, "
        f"{row.max():.2f}, at x = {GRID[row.argmax()]:.2f}, and least, {row.min():.2f}, "
        f"at x = {GRID[row.argmin()]:.2f}.",
        height=125,
        on_drag=move_probe,
        on_hover=hover_curve,
        handles=["probe"],
    )
    plot.band(GRID, 0, row, name="kernel.y", alpha=0.1)
    plot.line(GRID, row, name="kernel", key=Text("{recipe}", recipe=words))
    plot.rule(x=probe, name="probe", colour="ink", key="$x'$")
    plot.rule(x=pair.x, name="pair", colour="ink", dash="dotted")
    plot.dots([probe], kernel.diagonal([probe]), name="probe", symbol="diamond", size=14)
    plot.dots(pair.x, pair.covariance, name="pair.k", symbol="ring")
    plot.overflow()
    return plot


def matrix_plot(entries: Array, words: str, most: float, probe: float, pair: Pair) -> Plot:
    plot = Plot(
        Axis("Input x", X_AXIS),
        Axis("Input x′", (X_AXIS[1], X_AXIS[0])),  # downwards, as the rows of a matrix go
        name="matrix",
        about="The kernel's matrix: the covariance of every pair of inputs, as a colour.",
        summary=f"The matrix of {words}, from {entries.min():.2f} to {most:.2f}.",
        on_click=move_probe,
        on_hover=hover_matrix,
    )
    plot.map(entries, y=X_AXIS, limits=(-most, most), name="matrix", colour=RAMP, levels=101)
    low = Text("Covariance\N{EN SPACE}{least:.2f}", least=-most)
    plot.scale(RAMP, low, Text("{greatest:.2f}", greatest=most))
    plot.rule(y=probe, name="probe.x", colour="ink")
    plot.rule(x=pair.x, name="pair", colour="ink", dash="dotted")
    plot.dots(pair.x, pair.probe, name="pair", symbol="ring")
    return plot


def functions_plot(s: State, curves: Curves, probe: float, pair: Pair) -> Plot:
    band, is_prior = curves.band, s.mode == "prior"
    plot = Plot(
        Axis("Input x", X_AXIS),
        Axis("Output f(x)", Y_AXIS, ticks=5),
        name="main",
        about="Functions drawn with this kernel, and their 95% band.",
        summary=f"The {s.mode}. {geometry.describe_band(band)}",
        height=235,
        on_drag=drag_functions,
        on_hover=hover_functions,
        handles=["points"],
    )
    plot.band(GRID, band["lower"], band["upper"], name="posterior", key="95% band of $f$")
    plot.line(GRID, curves.draws, **drawing.SAMPLES)
    plot.line(GRID, band["mean"], name="posterior.mean", width=2.5, key="Mean", when=not is_prior)
    plot.arrowheads(curves.overflow, name="overflow")
    plot.rule(x=probe, name="probe", colour="ink", when=is_prior or s.hovered is not None)
    plot.rule(x=pair.x, name="pair", colour="ink", dash="dotted")
    plot.dots(*common.split(() if is_prior else s.points), name="points", size=9)
    return plot


def part_plot(s: State, number: int, curves: Curves) -> Box:
    """The parts share the first one's vertical axis."""
    name, band, terms = f"part{number}", curves.band, recipe.TERMS[s.combine]
    letters = " × ".join(terms[number - 1]) if number <= len(terms) else ""
    ticks = {-3.0: "−3", 0.0: "0", 3.0: "3"}
    plot = Plot(
        Axis("Input x", X_AXIS, ticks=3),
        Axis("Part of f(x)", Y_AXIS, ticks=int(number == 1), names=ticks, grid=True),
        name=name,
        about=f"Part {number} of the sum, with its 95% band.",
        summary=f"Part {letters}. {geometry.describe_band(band)}",
        height=130,
    )
    values: dict[str, Any] = {name: letters}
    key = Text("Part {" + name + "}", **values)
    plot.band(GRID, band["lower"], band["upper"], name=name, key=key)
    plot.line(GRID, curves.draws, name=f"samples{number}", width=1.2, alpha=0.7)
    plot.line(GRID, band["mean"], name=f"{name}.mean", when=s.mode == "posterior")
    plot.arrowheads(curves.overflow, name=f"overflow{number}")
    return column(plot, when=len(terms) >= max(number, 2))


def factor_formula(s: State, letter: str) -> Box:
    subjects = {"alone": "$k(x, x') = {}$", "combined": rf"$k_\mathrm{{{letter}}} = {{}}$"}
    pieces = [
        Text(subjects, case="alone" if s.combine == "single" else "combined", style="inline"),
        Text(r"$\sigma_f^2\,$", style="inline", when=recipe.matters(letter, "amplitude", s)),
        Text(FORMULAS, case=s["kernel" + recipe.SUFFIXES[letter]], style="inline"),
    ]
    return Box("factor", pieces, when=recipe.matters(letter, "kernel", s))


@figure(
    mode=common.MODE,
    **RECIPE,
    noise=kernel_menu.noise(0.1, (0.01, 1)),
    probe=Slider(
        0.0,
        X_AXIS,
        step=0.05,
        label="Compare with",
        symbol="x'",
        help="The input with which the curve compares all others: one row of the matrix.",
    ),
    seed=common.seed("Fixes the random draws behind the samples."),
    points=common.observations(X_AXIS, Y_AXIS, START, MAX_POINTS),
    resample=common.resample("Resample", "Draw new samples."),
    clear=common.CLEAR,
    hovered=Memory(),
)
def kernels(s: State) -> Page:
    """Kernels

    Add and multiply kernels, and see what each assumes about the function.
    """
    parts, words = recipe.parts(s), recipe.in_words(s)
    kernel = recipe.total(parts)
    entries, most = matrix(kernel)
    whole, each = functions(parts, s.noise, s.points if s.mode == "posterior" else None, s.seed)
    x, probe = s.hovered or (s.probe, s.probe)
    covariance = float(kernel([x], [probe])[0, 0])
    pair = Pair([x], [probe], [covariance]) if s.hovered else Pair([], [], [])

    curve = part("curve", kernel_plot(kernel, words, most, probe, pair))
    reading = Text(
        "$k(${x:.2f}, {probe:.2f}$) = {}${covariance:.2f}",
        x=x,
        probe=probe,
        covariance=covariance,
        style="reading",
    )
    square = Box("column square", [matrix_plot(entries, words, most, probe, pair), reading])
    views = [column(curve, functions_plot(s, whole, probe, pair)), part("matrix", square)]
    panels = [part_plot(s, number, curves) for number, curves in enumerate(each, start=1)]
    bands = {f"part{number}": curves.band for number, curves in enumerate(each, start=1)}
    formula = drawing.formula(
        *(factor_formula(s, letter) for letter in recipe.SUFFIXES),
        Text("$r = |x - x'|$", style="inline"),
    )
    return Page(
        Box("views", views),
        part("parts", Box("parts", panels, when=len(parts) > 1, across=True)),
        details=part("formula", formula),
        hint=Text(HINTS, case=s.mode),
        values={"posterior": whole.band, **bands},
        controls=f"mode {' '.join(RECIPE)} noise probe",
        reveal="mode",
        brief="kernel lengthscale curve",
        brief_hides="kernel.axis",
        cover="matrix",
    )


@kernels.script
def script(s: State) -> str:
    x, y = common.split(s.points)
    first, second = s.hovered or (s.probe, s.probe)
    return scripting.program(
        *(f"{letter} = {kernel!r}" for letter, kernel in recipe.factors(s).items()),
        "kernel = " + recipe.COMBINATIONS[s.combine].replace("×", "*"),
        f"gp = GP(kernel, noise={s.noise})",
        "",
        "grid = np.linspace(-3, 3, 151)",
        "matrix = kernel(grid)",
        scripting.array("x", x),
        scripting.array("y", y),
        "parts = gp.condition(x, y).components(grid)  # a mean and a std for each",
        scripting.show(covariance=f"kernel([{first}], [{second}])[0, 0]", greatest="matrix.max()"),
    )
