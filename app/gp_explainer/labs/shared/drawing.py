"""Marks, formulas and arrangements that must look the same in every lab."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from gp_explainer import Plot, Text
from gp_explainer._engine.controls import Interval
from gp_explainer._figures import ALWAYS
from gp_explainer._figures.page import Block, Box
from gp_explainer._figures.plot import BAND_KEY, Hover
from gp_explainer._figures.text import Html
from gp_explainer.labs.shared.common import Array

POSTERIOR_HOVER = Hover("posterior", {"x": "x", "mean": "μ", "std": "σ"}, mark="mean")

SAMPLES: dict[str, Any] = {"name": "samples", "width": 1.2, "alpha": 0.7, "key": "Samples"}
TRUTH: dict[str, Any] = {"name": "truth", "colour": "truth", "width": 1.5, "dash": "dashed"}
"""These two are keywords for `Plot.line`."""

PAIR_MARGINS = {"left": 50, "bottom": 46}
"""With 12 pixels to the right and 8 above, these leave a square in a box 8 wider than high."""

KERNEL_FORMULAS = {
    "rbf": r"\exp\!\left(-\tfrac{r^2}{2\ell^2}\right)",
    "matern12": r"\exp\!\left(-\tfrac{r}{\ell}\right)",
    "matern32": r"\left(1 + \tfrac{\sqrt3\,r}{\ell}\right) e^{-\sqrt3\,r/\ell}",
    "matern52": r"\left(1 + \tfrac{\sqrt5\,r}{\ell} + \tfrac{5r^2}{3\ell^2}\right)"
    r"e^{-\sqrt5\,r/\ell}",
    "periodic": r"\exp\!\left(-\tfrac{2\sin^2(\pi r/p)}{\ell^2}\right)",
    "rq": r"\left(1 + \tfrac{r^2}{2\alpha\ell^2}\right)^{-\alpha}",
    "linear": r"(x - c)(x' - c)",
}
_KERNELS = {name: rf"$k(x, x') = \sigma_f^2\,{body}$" for name, body in KERNEL_FORMULAS.items()}


def formula(*blocks: Block, when: object = ALWAYS) -> Box:
    """A line of formulas, each a `Text` with `style="inline"`, which wraps between them."""
    return Box("formula", blocks, when=when)


def kernel_formula(kernel: str) -> tuple[Text, Text]:
    """For `formula`."""
    distance = Text("$r = |x - x'|$", style="inline", when=kernel != "linear")
    return Text(_KERNELS, case=kernel, style="inline"), distance


def band(plot: Plot, columns: Mapping[str, Array], name: str = "posterior") -> None:
    """The band of `Plot.posterior` by itself, for a lab that draws between it and its mean."""
    plot.band(columns["x"], columns["lower"], columns["upper"], name=name, key=Html(BAND_KEY))


def mean(plot: Plot, columns: Mapping[str, Array], name: str = "posterior") -> None:
    style: dict[str, Any] = {"colour": "mean", "width": 2.5, "key": r"Mean $\mu$"}
    plot.line(columns["x"], columns["mean"], name=f"{name}.mean", **style)


def predictive_band(
    plot: Plot, x: Array, edges: Mapping[str, Array], keyed: str, when: object = ALWAYS
) -> None:
    """The band of a new y, as two dotted lines. Hiding the `keyed` edge hides its key too."""
    style: dict[str, Any] = {"colour": "mean", "width": 1.2, "dash": "dotted", "when": when}
    for edge in ("lower", "upper"):
        key = "95% band of a new $y$" if edge == keyed else ""
        plot.line(x, edges[edge], name=f"predictive.{edge}", key=key, **style)


def rival_band(
    plot: Plot, columns: Mapping[str, Array], name: str, key: str = "", when: object = ALWAYS
) -> None:
    """The edges of a second model's band, which leave the first one's in view."""
    style: dict[str, Any] = {"colour": "other", "width": 1.3, "dash": "dotted", "when": when}
    plot.line(columns["x"], columns["lower"], name=f"{name}.lower", key=key, **style)
    plot.line(columns["x"], columns["upper"], name=f"{name}.upper", **style)


def notice(plot: Plot, x: Interval, y: Interval, words: str) -> None:
    """Any words, at the top of a plot with these limits. Unlike a note, a chapter shows them."""
    middle = [sum(x) / 2] if words else []
    plot.text(middle, y[1], words, name="notice", size=13, offset=(0, 9))


def pair(curves: Plot, square: Plot) -> Box:
    """Two plots with `PAIR_MARGINS`, level so that a height can be read across. See `pair.css`."""
    return Box("pair-room", [Box("pair", [curves, square])])
