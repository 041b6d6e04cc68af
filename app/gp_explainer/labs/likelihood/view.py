from gp_explainer._figures.markup import only, slot, tag, tex
from gp_explainer._views import marks
from gp_explainer._views.layout import Box, View, optional, readout, readouts, row
from gp_explainer._views.plot import Axis, Hover, MapHover, Plot
from gp_explainer.labs.likelihood.landscape import DEPTH, KERNELS, LIMITS
from gp_explainer.labs.likelihood.model import X_AXIS, Y_AXIS

MAP_OPACITY = 0.78
"""The summits have the strongest colour, and marks have to show on them."""
LENGTHSCALE = Axis("Length scale ℓ", LIMITS["lengthscale"], log=True, ticks=4)
# What only a prior brings keeps its place while hidden, so that nothing moves.
CSS = f"""
.ramp {{ opacity: {MAP_OPACITY}; }}
.lab:not(.fitted, .presenting) .chart {{ margin-top: auto; }}
.fitted [data-part="terms"] {{ --grow: 800 !important; }}
.fitted .row:has(> [data-part="terms"][data-fit="grows"]) {{ --grow: 800 !important; }}
.fitted .sum {{ width: calc(100% - 24px); }}
:host(:not([controls])) [data-part="evidence"] {{ display: none; }}
[data-part="evidence"] {{ padding-left: 12px; }}
.fitted [data-part="map"] {{ --grow: 520 !important; }}
.fitted .sum :is(th, td) {{ height: 21px; }}
.fitted .sum tr[hidden] {{ display: none !important; }}
.legend {{ column-gap: 12px; }}
.lab:not(.fitted) li[data-when="prior"][hidden] {{ display: flex !important; visibility: hidden; }}
.sum tr[hidden] {{ display: table-row !important; visibility: hidden; }}
.sum {{ width: calc(100% - 12px - var(--gutter)); margin: auto 12px auto auto; }}
.sum th {{ width: 78%; white-space: nowrap; }}
.sum th > span {{ margin-left: 6px; color: var(--muted); }}
.sum tr:last-child > * {{ border-bottom: 0; }}
.sum .total > * {{ border-top: 1px solid var(--rule); font-weight: 600; }}
"""


def map_plot() -> Plot:
    plot = Plot(
        "map",
        "The log evidence at each length scale and noise level.",
        LENGTHSCALE,
        Axis("Noise σₙ", LIMITS["noise"], log=True, ticks=4),
        height=290,
        pointer="drag",
        handles=("probe",),
        hover=MapHover("map", ("ℓ", "σₙ", "height")),
    )
    plot.map("map", "paper mean", levels=12, alpha=MAP_OPACITY)
    height = only("no-prior", "Log evidence") + only("prior", "Log posterior")
    plot.scale("paper mean", f"{height}: peak − {DEPTH}", "peak")
    plot.lines("climbs", "ink", width=1.3, alpha=0.75, key="Climbs")
    plot.dots("starts", "ink", size=5)
    plot.dots("summits", "best", symbol="ring", size=21, key="Summits")
    plot.dots("probe", "next", symbol="diamond", size=19, key="You")
    plot.line("prior", "other", width=1.5, dash="dashed", key="Prior", when="prior")
    return plot


def fit_plot() -> Plot:
    plot = Plot(
        "main",
        "The observations, and the posterior under the chosen settings.",
        Axis("Input x", X_AXIS),
        Axis("Output y", Y_AXIS),
        height=290,
        pointer="drag",
        handles=("points",),
        hover=marks.POSTERIOR_HOVER,
    )
    marks.band(plot)
    marks.mean(plot)
    for edge, key in (("lower", f"95% band of a new {tex('y')}"), ("upper", "")):
        plot.line("predictive", "mean", y=edge, width=1.2, dash="dotted", key=key)
    plot.overflow()
    plot.dots("points", "ink", size=9, key="Observations")
    return plot


def terms_plot() -> Plot:
    columns = {"x": "ℓ", "data_fit": "fit", "complexity": "simplicity"}
    plot = Plot(
        "terms",
        "The log evidence and its terms against the length scale, at the chosen noise.",
        LENGTHSCALE,
        Axis("Log evidence", ticks=4),
        height=300,
        pointer="drag",
        handles=("on_curve",),
        hover=Hover("terms", columns, mark="total"),
    )
    plot.line("terms", "mean", y="total", width=2.5, key="Log evidence")
    plot.line("terms", "ink", y="data_fit", width=1.5, dash="dashed", key="Data fit")
    plot.line("terms", "other", y="complexity", dash="dotted", key="Simplicity")
    plot.vertical("probe", "next", width=1.5)
    plot.dots("on_curve", "next", symbol="diamond", size=17, key="You")
    plot.overflow("terms_overflow")
    plot.overflow("total_overflow")
    return plot


def ranking_plot() -> Plot:
    plot = Plot(
        "ranking",
        "The best log evidence that each kernel reaches.",
        Axis("Log evidence", ticks=4),
        Axis("", (len(KERNELS) - 0.5, -0.5), names=dict(enumerate(KERNELS.values()))),
        height=300,
        pointer="click",
    )
    plot.segments("ranking", "mean", x=("left", "x"), width=2, alpha=0.4)
    plot.dots("ranking", "mean", key="Best fit: click to see it")
    plot.dots("chosen", "next", symbol="diamond", size=19, key="Shown")
    return plot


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


def view() -> View:
    score = slot("log_marginal_likelihood", "1f")
    return View(
        figure=[
            row(optional("map", map_plot()), fit_plot()),
            row(
                Box([terms_plot()], "column", when="no-seasons", part="terms"),
                Box([ranking_plot()], "column", when="seasons", part="ranking"),
                optional("sum", sum_table()),
            ),
            optional("evidence", readouts(readout("Log evidence", score, wide=True))),
        ],
        hint=tag("span", "Drag the diamond over the map. ", data_part="map")
        + "Click to add or remove an observation, or drag one to move it.",
        controls={
            "Data": ["example"],
            "On the map": ["lengthscale", "noise", "prior"],
            "Held fixed": ["kernel", "amplitude", "period", "slope"],
        },
        primary="fit",
        reveal="prior",
        cover="map",
        css=CSS,
    )
