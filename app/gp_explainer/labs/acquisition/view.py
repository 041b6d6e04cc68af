from gp_explainer._figures.markup import only, slot, tag, tex
from gp_explainer._views import marks
from gp_explainer._views.labels import label
from gp_explainer._views.layout import Brief, View, optional
from gp_explainer._views.plot import Axis, Plot
from gp_explainer.labs.acquisition.model import X_AXIS, Y_AXIS
from gp_explainer.labs.acquisition.rules import CANDIDATES

PI, EI, UCB, THOMPSON, KG = (f"acquisition={n}" for n in ("pi", "ei", "ucb", "thompson", "kg"))
IMPROVEMENT, CURVE = f"{PI} {EI}", f"{PI} {EI} {UCB} {KG}"
NUMBERS = range(1, len(CANDIDATES) + 1)

CSS = """
.working { display: flex; align-items: end; gap: 10px; white-space: nowrap; }
.working > span { display: grid; justify-items: center; font-size: 17px; }
.working small { color: var(--muted); font-size: 12.5px; }
.working .value { min-width: 3em; font-weight: 600; text-align: center; }
.working .result { color: var(--next); }
.worked { max-width: 460px; }
.worked :is(th, td) { height: 20px; }
.worked tr > :first-child { width: 112px; white-space: nowrap; }
.worked .chosen { color: var(--next); font-weight: 700; }
.presenting .working { zoom: var(--zoom); }
:host(:not([controls])) [data-part="working"] { min-height: 86px; }
"""


def posterior_plot() -> Plot:
    plot = Plot(
        "main",
        "A posterior after four evaluations, and what the chosen rule makes of the probe.",
        Axis("Input x", X_AXIS),
        Axis("Objective f(x)", Y_AXIS, ticks=4),
        height=300,
        pointer="drag",
        handles=("probe",),
    )
    plot.band("posterior", "mean", alpha=0.1, key="95% band")
    marks.mean(plot)
    best = tex(r"y_\text{best} - \xi")
    plot.horizontal("target", "best", width=1.5, dash="dashed", key=best, when=IMPROVEMENT)
    plot.horizontal("target", "best", width=1.5, dash="dashed", key="Lowest mean now", when=KG)
    for source, alpha in (("bell", 0.1), ("improving", 0.45)):
        area = {"x1": "base", "x2": "x", "y": "y", "fill_alpha": alpha}
        plot.mark("harea", source, "", {"fill_color": "next"}, **area)
    plot.key("Improves", "next", '<path d="M0 1h22v12H0z" opacity="0.55"/>', IMPROVEMENT)
    plot.line("bell", "next", width=1.5)
    plot.line("gain", "ink", width=5, key="Average gain", when=EI)

    plot.line("bound", "next", dash="dashed", key=tex(r"\mu - \kappa\sigma"), when=UCB)
    plot.segments("candidates", "next", y=("mean", "y"))
    plot.dots("candidates", "next", size=9, key="Candidates", when=UCB)
    plot.dots("winner", "next", symbol="ring", size=18)
    label(plot, "candidates", "ink", "number", (-16, 5))

    plot.lines("samples", "sample", width=1.5, key="Samples", when=THOMPSON)
    plot.lines("imagined", "other", width=1.2, alpha=0.8, key="Imagined means", when=KG)
    plot.dots("outcomes", "other", symbol="square", size=9)
    plot.overflow()
    plot.dots("points", "ink", size=11)
    plot.dots("minima", "best", symbol="ring", size=13, key="Their minima", when=f"{THOMPSON} {KG}")
    plot.vertical("probe", "next", width=1.5, dash="dotted")
    plot.dots("probe", "next", symbol="diamond", size=19, key="Probe")
    return plot


def score_plot() -> Plot:
    plot = Plot(
        "score",
        "The rule's score at every input.",
        Axis("Input x", X_AXIS),
        Axis("Score", ticks=2),
        height=130,
        pointer="drag",
        handles=("probe_score",),
    )
    names = {PI: "PI", EI: "EI", UCB: tex(r"-(\mu - \kappa\sigma)"), KG: "Knowledge gradient"}
    plot.band("acquisition", "next", lower=0, upper="y", when=CURVE)
    plot.line("acquisition", "next", key="".join(only(*name) for name in names.items()), when=CURVE)
    plot.histogram("votes", "next", alpha=0.6, key="Share of the minima", when=THOMPSON)
    plot.dots("probe_score", "next", symbol="diamond", size=16)
    return plot


def term(name: str, readout: str, result: bool = False) -> str:
    return tag("span", tag("small", name) + slot(readout, "2f"), class_="result" if result else "")


def working(when: str, *parts: str) -> str:
    return tag("div", " ".join(parts), class_="working", data_when=when)


def worked_step() -> str:
    def bound(number: int) -> str:
        others = " ".join(f"winner={other}" for other in NUMBERS if other != number)
        value = slot(f"bound{number}", "2f")
        return only(others, value) + only(
            f"winner={number}", tag("b", f"▸ {value}", class_="chosen")
        )

    rows = {
        "Mean " + tex(r"\mu"): [slot(f"mean{number}", "2f") for number in NUMBERS],
        "Spread " + tex(r"\sigma"): [slot(f"std{number}", "2f") for number in NUMBERS],
        "Bound " + tex(r"\mu - \kappa\sigma"): [bound(number) for number in NUMBERS],
    }
    heads = "".join(tag("th", str(name), scope="col") for name in ("Candidate", *NUMBERS))
    body = "".join(
        tag("tr", tag("th", name, scope="row") + "".join(tag("td", cell) for cell in cells))
        for name, cells in rows.items()
    )
    table = tag("thead", tag("tr", heads)) + tag("tbody", body)
    return tag("table", table, class_="worked", data_when=UCB)


def view() -> View:
    chance = term("Chance, PI", "pi")
    fall = term("Lowest mean now", "lowest_now"), "−", term("Expected after", "lowest_after")
    return View(
        figure=[posterior_plot(), optional("score", score_plot())],
        hint="Drag the probe along either plot.",
        brief=Brief("acquisition score", hide="main.axis"),
        controls={"": ["acquisition", "probe", "xi", "kappa", "draws"]},
        details=[
            optional(
                "working",
                working(
                    PI,
                    term("Mean μ", "mean"),
                    term("Spread σ", "std"),
                    "→",
                    term("Shaded share, PI", "pi", True),
                ),
                working(EI, chance, "×", term("Average gain", "gain"), "≈", term("EI", "ei", True)),
                worked_step(),
                working(THOMPSON, term("Share in the probe’s bar", "score", True)),
                working(KG, *fall, "≈", term("KG", "kg", True)),
            )
        ],
        reveal="acquisition",
        css=CSS,
    )
