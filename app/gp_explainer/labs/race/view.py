from gp_explainer._figures.markup import slot
from gp_explainer._views.labels import label
from gp_explainer._views.layout import Brief, View, named, readout, readouts
from gp_explainer._views.plot import Axis, Dash, Plot
from gp_explainer.labs.race.model import ROWS
from gp_explainer.labs.race.racers import LABELS

STYLES: dict[str, tuple[str, Dash, float]] = {
    "ei": ("next", "solid", 3),
    "ucb-low": ("other", "dotted", 2),
    "ucb": ("other", "solid", 1.5),
    "ucb-high": ("other", "dashed", 2),
    "pi": ("ink", "dotted", 2),
    "thompson": ("sample", "dashed", 3),
    "random": ("truth", "solid", 2.2),
}

# On a projector, the seven names need their height, and the medians must keep to one row.
CSS = """
@container (min-width: 820px) {
  .presenting .stage [data-root="plot:finish"] { min-height: calc(165px * var(--magnified)); }
  .presenting .readouts { grid-template-columns: repeat(8, minmax(0, 78px)); }
}
"""


def curves_plot() -> Plot:
    plot = Plot(
        "main",
        "Each racer's median regret after each evaluation. Lower is better.",
        Axis("Evaluations"),
        Axis("Median regret", (1e-3, 100), log=True),
        height=280,
    )
    plot.figure.min_border_right = 20
    for racer, (colour, _, _) in STYLES.items():
        plot.band(racer, colour, alpha=0.13, when="" if racer == "random" else f"focus={racer}")
    for racer, (colour, dash, width) in STYLES.items():
        plot.line(racer, colour, dash=dash, width=width, key=LABELS[racer])
    plot.key("Quartiles", "truth", '<path d="M0 1h22v12H0z" opacity="0.2"/>')
    plot.vertical("initial", "rule", width=1, key="End of shared start")
    return plot


def finish_plot() -> Plot:
    plot = Plot(
        "finish",
        "Each racer's regret at the end of the budget: every run, the quartiles and the median.",
        Axis("Regret at the finish", (1e-3, 100), log=True, ticks=4),
        Axis("", (0.4, len(ROWS) + 0.6), names={row: LABELS[racer] for racer, row in ROWS.items()}),
        height=210,
    )
    plot.figure.min_border_right = 20
    for racer, (colour, _, _) in STYLES.items():
        plot.segments(f"{racer}-finish", colour, x=("lower", "upper"), width=11, alpha=0.2)
        plot.dots(f"{racer}-runs", colour, size=4, alpha=0.6)
        plot.dots(f"{racer}-finish", colour, symbol="diamond", size=16)
    plot.key("One run", "truth", '<circle cx="11" cy="7" r="2"/>')
    plot.key("Quartiles", "truth", '<path d="M0 2h22v10H0z" opacity="0.25"/>')
    plot.key("Median", "truth", '<path d="M11 1l4 6-4 6-4-6z"/>')
    trapped = "Beyond it: trapped runs, counted on the right"
    plot.vertical("trap", "ink", width=1, dash="dashed", key=trapped, when="traps")
    label(plot, "trapped", "ink", "count", (0, 0), size=13)
    return plot


def view() -> View:
    medians = (readout(name.replace(", κ = ", " κ="), slot(r, "2g")) for r, name in LABELS.items())
    return View(
        figure=[curves_plot(), finish_plot()],
        hint="Regret is the true value of the best point so far, less the true minimum.",
        brief=Brief("objective run", hide="finish medians"),
        controls={"": ["objective", "budget", "lengthscale", "focus"]},
        details=[named("medians", readouts(readout("Rounds", slot("rounds", "0f")), *medians))],
        primary="run",
        css=CSS,
    )
