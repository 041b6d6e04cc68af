from gp_explainer._figures.markup import only, slot, tag, tex
from gp_explainer._views.layout import (
    Box,
    Brief,
    View,
    caption,
    named,
    optional,
    readout,
    readouts,
    row,
)
from gp_explainer._views.plot import Axis, MapHover, Plot

ORDER = "paper ink"
SCORES = {"ei": "EI", "ucb": "−LCB", "pi": "PI", "variance": "variance"}
CROSS = (
    '<path d="M4 0h14v14H4z"/><path d="M7 3l8 8m0-8l-8 8" stroke="var(--paper)" stroke-width="2"/>'
)

CSS = """
.maps { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 4px 0; }
.tabs { display: none; gap: 2px; padding-left: 12px; font-size: 13.5px; }
.tabs label { flex: auto; padding: 5px 4px; border-bottom: 2px solid var(--grid); }
.tabs label { color: var(--muted); text-align: center; cursor: pointer; }
.tabs label:has(:checked) { border-color: var(--mean); color: var(--ink); }
.tabs label:has(:focus-visible) { outline: 2px solid var(--mean); }
.tabs input { position: absolute; opacity: 0; }
/* A phone has room for one map at a time. */
@container (max-width: 459px) {
  .tabs { display: flex; }
  .maps { grid-template-columns: minmax(0, 1fr); }
  .maps .caption { display: none; }
  .maps .plot { --height: 380px !important; }
  .lab .stage .maps > .column { grid-area: 1 / 1; visibility: hidden; }
  .stage:has([value="0"]:checked) .maps > :nth-child(1),
  .stage:has([value="1"]:checked) .maps > :nth-child(2),
  .stage:has([value="2"]:checked) .maps > :nth-child(3),
  .stage:has([value="3"]:checked) .maps > :nth-child(4) { visibility: inherit !important; }
}
.maps > .column { gap: 0; }
.maps .caption, .maps .legend { padding-left: min(46px, 4cqw); font-size: 13.5px; }
.maps .caption { white-space: nowrap; }
.maps .ramp { width: min(56px, 8cqw); opacity: 0.75; }
@container (min-width: 700px) {
  .maps > .column { position: relative; }
  .maps .caption { position: absolute; top: 1px; padding-left: 46px; }
  .maps .legend { justify-content: end; padding-right: 12px; }
}
"""


def map_plot(name: str, source: str, value: str, description: str, ramp: str, *ends: str) -> Plot:
    plot = Plot(
        name,
        description,
        Axis("Input x₁", ticks=4),
        Axis("Input x₂", ticks=4),
        height=240,
        pointer="click",
        hover=MapHover(source, ("x₁", "x₂", value)),
    )
    plot.figure.min_border_left = 46  # the ticks are short
    plot.map(source, ramp, alpha=0.75)  # so that marks stand out on any shade
    plot.scale(ramp, *ends)
    plot.shaded_dots("points", ORDER, size=7)
    return plot


def progress_plot() -> Plot:
    plot = Plot(
        "progress",
        "How far the best value so far is above the true minimum, after each evaluation.",
        Axis("Evaluations", ticks=5),
        Axis("Regret", (0.1, 100), log=True, ticks=3),
        height=130,
    )
    plot.steps("progress", "best", key="Best so far, less the true minimum")
    plot.dots("progress", "best", size=5)
    return plot


def tabs() -> str:
    names = {"truth": "Truth", "main": "Mean", "std": "Uncertainty", "acquisition": "Acquisition"}
    labels = ""
    for place, (plot, name) in enumerate(names.items()):
        checked = " checked" if plot == "main" else ""
        radio = f'<input type="radio" name="map" value="{place}"{checked}>'
        labels += tag("label", radio + name, data_of=plot)
    return tag("div", labels, class_="tabs", role="radiogroup", aria_label="Which map to show")


def view() -> View:
    heights = slot("optimum_y", "2g"), slot("highest", "2g")
    scores = slot("least_score", "2g"), slot("most_score", "2g")
    # On every map, a stronger colour is a better reason to look there.
    truth = map_plot("truth", "truth", "f", "The true function.", "truth paper", *heights)
    mean = map_plot("main", "mean", "μ", "The model's mean.", "mean paper", *heights)
    std = map_plot(
        "std", "std", "σ", "The model's uncertainty.", "paper other", "0", slot("most_std", "2g")
    )
    score = map_plot(
        "acquisition", "acquisition", "score", "The acquisition.", "paper next", *scores
    )

    # The marks mean the same on every map, so their keys go in one legend above all four.
    truth.scale(ORDER, "Evaluations: first", "last")
    truth.dots("best", "best", symbol="ring", size=17, key="Best")
    truth.dots("minima", "paper", symbol="cross", size=9)
    truth.key("True minimum", "truth", CROSS)
    mean.dots("best", "best", symbol="ring", size=17)
    for plot in (mean, std, score):
        plot.dots(
            "next", "next", symbol="diamond", size="size", key="Next" if plot is score else ""
        )
    regret = tag("li", "Regret " + slot("regret", "2g"))
    legend = tag("ul", "".join(truth.keys[1:] + score.keys[1:]) + regret, class_="legend")
    del truth.keys[1:], score.keys[1:]

    rule = "".join(only(f"acquisition={name}", text) for name, text in SCORES.items())
    maps = [
        named("truth", caption("True function " + tex("f")), truth),
        named("main", caption("Mean " + tex(r"\mu")), mean),
        named("std", caption("Uncertainty " + tex(r"\sigma")), std),
        named("acquisition", caption(f"Acquisition: {rule}"), score),
    ]
    numbers = readouts(
        readout("Evaluations", f"{slot('evaluations', '0f')} of {slot('budget', '0f')}", wide=True),
        readout("Next", f"{slot('next_x1', '2f')}, {slot('next_x2', '2f')}", wide=True),
        readout(f"Best {tex('y')}", slot("best_y", "4f"), wide=True),
        readout("True minimum", slot("optimum_y", "4f"), wide=True),
    )
    return View(
        figure=[tabs(), legend, Box(maps, "maps", abreast=(4, 2, 2))],
        hint="Press Step to evaluate at the diamond, or click any map to choose for yourself.",
        brief=Brief("step run", hide="numbers"),
        controls={
            "Problem": ["objective", "initial", "budget"],
            "Strategy": ["acquisition", "kappa", "batch"],
            "Model": ["lengthscale1", "lengthscale2", "amplitude", "refit"],
        },
        details=[row(named("numbers", numbers), optional("progress", progress_plot()))],
        primary="step",
        css=CSS,
    )
