from gp_explainer._views.layout import Box, View, caption, column, optional, readout, readouts, row
from gp_explainer._views.markup import only, slot, tag, tex
from gp_explainer._views.plot import Axis, MapHover, Plot

ORDER = "paper ink"
SCORES = {"ei": "EI", "ucb": "−LCB", "pi": "PI", "variance": "variance"}
CROSS = (
    '<path d="M4 0h14v14H4z"/><path d="M7 3l8 8m0-8l-8 8" stroke="var(--paper)" stroke-width="2"/>'
)

CSS = """
.maps { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 4px 0; }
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
    plot.figure.min_border_left = 46  # the ticks are short, and two maps share a phone's width
    plot.map(source, ramp)
    plot.figure.renderers[-1].glyph.global_alpha = 0.75  # so that marks stand out on any shade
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


def view() -> View:
    heights = slot("optimum_y", "2g"), slot("highest", "2g")
    scores = slot("least_score", "2g"), slot("most_score", "2g")
    truth = map_plot("truth", "truth", "f", "The true function.", "truth paper", *heights)
    mean = map_plot("main", "mean", "μ", "The model's mean.", "mean paper", *heights)
    std = map_plot(
        "std", "std", "σ", "The model's uncertainty.", "paper mean", "0", slot("most_std", "2g")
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
    legend = tag("ul", "".join(truth.keys[1:] + score.keys[1:]), class_="legend")
    del truth.keys[1:], score.keys[1:]

    rule = "".join(only(f"acquisition={name}", text) for name, text in SCORES.items())
    maps = [
        column(caption("True function " + tex("f")), truth),
        column(caption("Mean " + tex(r"\mu")), mean),
        column(caption("Uncertainty " + tex(r"\sigma")), std),
        column(caption(f"Acquisition: {rule}"), score),
    ]
    numbers = readouts(
        readout("Evaluations", f"{slot('evaluations', '0f')} of {slot('budget', '0f')}", wide=True),
        readout("Next", f"{slot('next_x1', '2f')}, {slot('next_x2', '2f')}", wide=True),
        readout(f"Best {tex('y')}", slot("best_y", "4f"), wide=True),
        readout("True minimum", slot("optimum_y", "4f"), wide=True),
    )
    return View(
        figure=[legend, Box(maps, "maps")],
        hint="Press Step to evaluate at the diamond, or click any map to choose for yourself.",
        controls={
            "Problem": ["objective", "initial", "budget"],
            "Strategy": ["acquisition", "kappa", "batch"],
            "Model": ["lengthscale1", "lengthscale2", "amplitude", "refit"],
        },
        details=[row(column(numbers), optional("progress", progress_plot()))],
        primary="step",
        css=CSS,
    )
