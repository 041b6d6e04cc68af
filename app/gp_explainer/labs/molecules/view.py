from gp_explainer._engine.session import Reply
from gp_explainer._figures.markup import slot, tag
from gp_explainer._views.layout import Brief, View, named, optional, readout, readouts
from gp_explainer._views.plot import Axis, Plot
from gp_explainer.labs.molecules.model import ENERGY_AXIS

CARDS = '<ul class="molecules" aria-label="The molecule, and those most like it" data-html="cards">'
CREDIT = "Data: FreeSolv, by David L. Mobley, J. Peter Guthrie and contributors (CC BY)."
CSS = """
.molecules { display: grid; grid-auto-flow: column; grid-auto-columns: minmax(0, 1fr); gap: 6px; }
.molecules { height: 182px; padding: 0 12px 0 var(--gutter); list-style: none; font-size: 13px; }
.molecules li { display: grid; min-height: 0; padding: 4px 8px; }
.molecules li { grid-template: auto minmax(0, 1fr) auto auto auto / minmax(0, 1fr); }
.molecules li { border: 1px solid var(--grid); border-radius: 8px; }
.molecules li:first-child { border-color: var(--next); }
.molecules li:first-child b { color: var(--next); }
.molecules b { font-weight: 600; }
.molecules :is(b, span) { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.molecules path { fill: none; stroke: var(--ink); vector-effect: non-scaling-stroke; }
.skeleton { width: 100%; height: 100%; stroke-width: 1.3; stroke-linecap: round; }
.skeleton text { fill: var(--ink); text-anchor: middle; dominant-baseline: central; }
.barcode { width: 100%; height: 16px; margin: 3px 0 5px; background: var(--wash); }
.barcode .shared { stroke: var(--next); stroke-width: 1.5; }
.credit { color: var(--muted); font-size: 12.5px; }
@container (max-width: 459px) {
  .molecules { height: 152px; padding: 0; font-size: 12px; }
  .molecules li { padding: 4px 6px; }
  .molecules li:nth-child(4) { display: none; }
  .fitted .molecules { height: 122px; padding: 0 4px; line-height: 14px; }
  .fitted .barcode { height: 10px; }
}
"""


def with_cards(html: str, reply: Reply) -> str:
    return html.replace(CARDS, CARDS + reply["data"]["cards"])


def view() -> View:
    plot = Plot(
        "main",
        "Each held-out molecule's predicted hydration energy, against its measured one.",
        Axis("Measured energy (kcal/mol)", ENERGY_AXIS),
        Axis("Predicted", ENERGY_AXIS, ticks=4),
        height=300,
        pointer="drag",
    )
    plot.line("perfect", "truth", width=1.2, dash="dashed", key="Perfect")
    plot.dots("baseline", "other", symbol="cross", size=5, alpha=0.5, key="Baseline")
    plot.dots("points", "mean", size=6, alpha=0.8, key="GP")
    for colour, width in (("paper", 5), ("next", 2)):  # a rim sets it off from the dots
        plot.segments("chosen", colour, y=("lower", "upper"), width=width)
    plot.segments("caps", "next", x=("left", "right"), width=2)
    plot.dots("chosen", "next", symbol="ring", size=8, key="Chosen, with 95% bar")
    scores = readouts(
        readout("GP's error", slot("error", "2f")),
        readout("Baseline's", slot("baseline_error", "2f")),
        readout("In 95% bars", slot("inside", "0f") + "%"),
    )
    return View(
        figure=[named("cards", CARDS + "</ul>"), plot],
        hint="Click a dot to choose a molecule. A fingerprint's tall lines are bits it shares.",
        brief=Brief("scores split", hide="cards chosen"),
        controls={"": ["molecule", "known", "split", "baseline"]},
        details=[optional("scores", scores), named("credit", tag("p", CREDIT, class_="credit"))],
        css=CSS,
        scripts=("html",),
        prerender=with_cards,
    )
