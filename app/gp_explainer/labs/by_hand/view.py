from gp_explainer._figures.markup import slot, tag, tex
from gp_explainer._views import marks, matrices
from gp_explainer._views.labels import label
from gp_explainer._views.layout import Box, View, readout, readouts
from gp_explainer._views.matrices import equation
from gp_explainer._views.plot import Axis, Plot
from gp_explainer.labs.by_hand.model import MAX_POINTS, X_AXIS, Y_AXIS

NUMBERS = range(1, MAX_POINTS + 1)
PRESENT = [f"point{i}" for i in NUMBERS]

# Each step has room for five rows, so that nothing moves when a point is added.
CSS = """
.steps {
  display: grid;
  grid-template-columns: repeat(auto-fit, minmax(min(305px, 100%), 1fr));
  gap: 10px 20px;
}
.step > p { height: 22px; color: var(--muted); font-size: 13.5px; white-space: nowrap; }
.step > p b { color: var(--ink); font-weight: 600; }
.step > .equation { height: 98px; }
.step .readouts { grid-template-columns: repeat(2, 140px); margin-top: 6px; }
.presenting .steps { zoom: var(--zoom); }
.presenting .step > .equation { height: auto; }
.presenting .steps .readouts { zoom: 1; }
.presenting .details .steps .step { display: block; }
.zero { color: var(--muted); }
.results { display: grid; gap: 4px; margin-left: 10px; }
.result { color: var(--mean); font-weight: 700; }
.fitted .steps { grid-template-columns: repeat(auto-fit, minmax(min(280px, 100%), 1fr)); }
.fitted .step .readouts { margin: 0; }
.fitted .steps { row-gap: 2px; }
.fitted .step > .equation { height: auto; min-height: 58px; }
@container (max-width: 419px) {
  .lab:not(.fitted) .legend { align-content: end; min-height: 42px; }
}
@container (min-width: 560px) and (max-width: 819px) {
  .details { margin-left: 0; }
}
@container (min-width: 820px) {
  :host(:not([controls])) .lab:not(.presenting) .details {
    grid-area: details / 1 / tools-start / -1;
  }
  :host(:not([controls])) .lab:not(.presenting) .controls { grid-row-end: actions; }
}
"""


def posterior_plot() -> Plot:
    plot = Plot(
        "main",
        "The posterior given a few numbered points, and the probe at which it is worked out.",
        Axis("Input x", X_AXIS),
        Axis("Output f(x)", Y_AXIS),
        height=270,
        pointer="drag",
        handles=("points", "probe"),
    )
    plot.band("posterior", "mean", key="95% band of " + tex("f"))
    marks.mean(plot)
    plot.vertical("probe", "next", width=1.5, dash="dotted")
    plot.line("interval", "next", width=3)
    plot.dots("probe", "next", symbol="diamond", size=17, key="Probe " + tex("x_*"))
    key = "Bumps " + tex(r"\alpha_i\,k(x_i, x)")
    plot.lines("bumps", "other", width=1.3, dash="dashed", key=key, when="bumps")
    plot.dots("peaks", "paper", size=17)
    plot.dots("peaks", "other", symbol="ring", size=15)
    label(plot, "peaks", "other", "number", (0, 0), size=12)
    plot.overflow()
    plot.dots("points", "ink", size=11)
    label(plot, "points", "ink", "number", ("label_offset", -13))
    return plot


def square(readout: str, name: str, triangular: bool = False) -> str:
    zero = tag("span", "0", class_="zero")
    rows = [
        [zero if triangular and j > i else slot(f"{readout}{i}{j}", "3f") for j in NUMBERS]
        for i in NUMBERS
    ]
    return matrices.matrix(name, rows, 3.35, PRESENT)


def vector(readout: str, name: str, digits: str = "3f", cell: float = 3.4) -> str:
    return matrices.vector(name, [slot(f"{readout}{i}", digits) for i in NUMBERS], cell, PRESENT)


def result(readout: str, digits: str = "3f") -> str:
    return tag("span", slot(readout, digits), class_="result")


def step(part: str, title: str, rule: str, body: str) -> Box:
    return Box([tag("p", f"{tag('b', title)}&ensp;{rule}"), body], "step", part=part)


def steps() -> list[Box]:
    alpha = vector("alpha", "Weights alpha", "3g", 5.2)
    cross = tag("span", vector("k", "Covariances with the probe"), class_="equation c-next")
    spread = equation(tex(r"\sigma^2 ="), result("variance")) + equation(
        tex(r"\sigma\phantom{^2} ="), result("std")
    )
    return [
        step(
            "matrix",
            "Compare the points",
            tex(r"K_y = K + \sigma_n^2 I"),
            equation(tex("K_y ="), square("K", "Covariance of the observations")),
        ),
        step(
            "cholesky",
            "Factorise",
            tex(r"L L^\top = K_y"),
            equation(tex("L ="), square("L", "Cholesky factor", triangular=True)),
        ),
        step(
            "weights",
            "Solve for the weights",
            tex(r"K_y \boldsymbol\alpha = \mathbf{y}"),
            equation(
                tex(r"\boldsymbol\alpha = K_y^{-1}"),
                vector("y", "Observations y"),
                tex("="),
                alpha,
            ),
        ),
        step(
            "mean",
            "Mean at the probe",
            tex(r"\mu = \mathbf{k}_*^\top \boldsymbol\alpha"),
            equation(tex(r"\mu ="), cross, tex(r"\cdot"), alpha, tex("="), result("mean", "3g")),
        ),
        step(
            "variance",
            "Variance at the probe",
            tex(r"\sigma^2 = 1 - \mathbf{v}^\top \mathbf{v}"),
            equation(
                tex(r"\mathbf{v} = L^{-1}"),
                cross,
                tex("="),
                vector("v", "Vector v"),
                tag("div", spread, class_="results"),
            ),
        ),
        step(
            "condition",
            "How safe was the solve?",
            "",
            readouts(
                readout("Condition number", slot("condition", "3g")),
                readout("Jitter on the diagonal", slot("jitter", "1g")),
            ),
        ),
    ]


def view() -> View:
    return View(
        figure=[posterior_plot()],
        hint="Drag the probe or a point. Click to add a point, up to five, or to remove one.",
        controls={"": ["probe", "lengthscale", "noise", "bumps", "upright"]},
        details=[Box(steps(), "steps", abreast=(1, 2, 3))],
        reveal="bumps",
        css=matrices.CSS + CSS,
    )
