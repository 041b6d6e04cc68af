from gp_explainer._figures.markup import slot
from gp_explainer._views.labels import label
from gp_explainer._views.layout import Brief, View, optional, readout, readouts, row
from gp_explainer._views.plot import Axis, Dash, Plot
from gp_explainer.labs.tuning.model import ERROR_AXIS, MAX_WORKERS
from gp_explainer.labs.tuning.searches import BUDGET, INITIAL, METHODS

ERROR = Axis("Error", ERROR_AXIS, log=True, names={e: f"{e:g}" for e in (0.05, 0.1, 0.3, 1)})
TRIALS = Axis("Trials finished", (0.5, BUDGET + 0.5), ticks=5)
STYLES: dict[str, tuple[str, Dash]] = {
    "grid": ("other", "dashed"),
    "random": ("truth", "dotted"),
    "optimizer": ("mean", "solid"),
}
MEMBERS: dict[str, tuple[str, Dash]] = {
    "ei": ("next", "solid"),
    "pi": ("ink", "dotted"),
    "ucb": ("other", "dashed"),
}
CSS = """
@container (max-width: 459px) {
  .lab:not(.fitted) .control[data-part="method"] { grid-column: 1 / -1; }
}
"""


def trials_plot() -> Plot:
    rates = {10.0**power: f"{10.0**power:g}" for power in range(-3, 2)}
    plot = Plot(
        "main",
        "The error of each trial of one search, against its learning rate.",
        Axis("Learning rate", (0.0007, 14), log=True, names=rates),
        ERROR,
        height=240,
    )
    plot.dots("tanh", "ink", size="size", alpha=0.75, key="tanh")
    plot.dots("relu", "ink", symbol="cross", size="size", alpha=0.6, key="ReLU")
    plot.dots("best", "best", symbol="ring", size=23, key="Best")
    plot.keys.append("<li>Size: network width</li>")
    plot.overflow()
    return plot


def progress_plot() -> Plot:
    description = "The least error that each search has found, after each trial."
    axis = Axis("Least error", ERROR.limits, log=True, names=ERROR.names)
    plot = Plot("progress", description, TRIALS, axis, height=240)
    for name, (colour, dash) in STYLES.items():
        plot.steps(f"progress_{name}", colour, width=2.5, dash=dash, key=METHODS[name])
    return plot


def shares_plot() -> Plot:
    description = "The chance that the hedge gives each rule of choosing the next trial."
    axis = Axis("Rule's share", (0, 1), names={0: "0", 0.5: "50%", 1: "100%"})
    plot = Plot("shares", description, TRIALS, axis, height=170)
    for name, (colour, dash) in MEMBERS.items():
        plot.line(
            "shares", colour, y=name, dash=dash, key="Bound" if name == "ucb" else name.upper()
        )
    plot.horizontal("even", "truth", width=1, alpha=0.5)
    plot.dots("even", "truth", size=9, key="At first")
    waiting = {"value": f"The optimiser mixes these after {INITIAL} trials"}
    label(plot, "waiting", "muted", waiting, (0, 0), size=12)
    return plot


def timeline_plot() -> Plot:
    workers: dict[float, str] = {worker: str(worker) for worker in range(1, MAX_WORKERS + 1)}
    plot = Plot(
        "timeline",
        "When each worker ran each trial.",
        Axis("Simulated minutes", ticks=5),
        Axis("Worker", names=workers),
        height=170,
    )
    sides = {side: side for side in ("left", "right", "top", "bottom")}
    for source, colour, alpha, key in (
        ("bars", "truth", 0.4, "A trial"),
        ("best_bar", "best", 1, "Best"),
    ):
        colours = {"fill_color": colour, "line_color": "paper"}
        plot.mark("quad", source, "", colours, fill_alpha=alpha, line_width=1.5, **sides)
        plot.key(key, colour, f'<path d="M2 2h18v10H2z" opacity="{alpha}"/>')
    plot.figure.ygrid.visible = False
    return plot


def view() -> View:
    bests = (readout(label, slot(name, "3f")) for name, label in METHODS.items())
    return View(
        figure=[row(trials_plot(), progress_plot()), row(timeline_plot(), shares_plot())],
        hint="The grid has trained its 24 networks. Press Search to see who can do better.",
        brief=Brief("method run", hide="timeline shares"),
        controls={"": ["method", "workers", "trials"]},
        details=[optional("numbers", readouts(*bests, readout("Minutes", slot("minutes", "0f"))))],
        primary="run",
        css=CSS,
    )
