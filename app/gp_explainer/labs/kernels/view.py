from gp_explainer._figures.markup import only, slot, tag, tex
from gp_explainer._views import marks
from gp_explainer._views.layout import Box, Brief, View, column, formula, optional
from gp_explainer._views.plot import Axis, Plot
from gp_explainer.labs.kernels import recipe
from gp_explainer.labs.kernels.model import MAX_PARTS, MODEL, X_AXIS, Y_AXIS

RAMP = "next paper mean"

CSS = """
.views { display: grid; grid-template-columns: minmax(0, 1fr); gap: 8px 24px; }
.square .plot { height: 280px; }
[data-part="curve"] .legend { flex-wrap: nowrap; }
[data-part="curve"] li:first-child { min-width: 0; }
[data-part="curve"] li:first-child > span { overflow: hidden; text-overflow: ellipsis; }
.reading { height: 21px; padding-left: var(--gutter); font-size: 14px; white-space: nowrap; }
.parts { display: flex; height: 152px; }
.parts > * { flex: 1; }
.parts > :first-child { flex-basis: 50px; }
.parts .legend { padding-left: 8px; }
.parts > :first-child .legend { padding-left: 58px; }
.fitted .parts { height: auto; }
.room .lab.fitted .stage .parts > * { flex: 1 1 0; }
.room .lab.fitted .stage .parts > :first-child { flex-basis: 50px; }
.fitted .views { display: flex; gap: 0; }
.room .lab.fitted .stage .views > * { flex: 1 1 0; }
.fitted [data-part="matrix"] { container-type: size; justify-content: center; }
.room .lab.fitted .stage .square { flex: none; width: min(100cqw, 100cqh - 36px); margin: auto; }
.room .lab.fitted .stage .square .plot {
  flex: none;
  height: calc(min(100cqw, 100cqh - 36px) - 16px);
}
.fitted .reading { padding-left: 58px; }
@container (max-width: 559px) {
  .lab:not(.fitted) .control[data-part^="kernel"] { grid-column: 1 / -1; }
}
.presenting .views { flex: 900 1 auto; grid-auto-columns: 46%; }
.presenting .parts { flex: 1 1 auto; height: auto; }
.presenting .reading { zoom: var(--zoom); }
/* With no sum to split, the functions take the room of the parts. */
.lab:not(.fitted, .presenting):has(.parts[hidden]) [data-root="plot:main"] {
  height: calc(round(var(--height) * var(--scale), 1px) + var(--spare, 152px));
}
:host([controls]:not([controls~="parts"])) .lab { --spare: 0px; }
.formula > span { min-height: 40px; align-content: center; }
@container (min-width: 620px) {
  .views { grid-auto-flow: column; grid-auto-columns: min(42%, 350px); }
  .square .plot { height: min(42cqw - 16px, 320px); }
}
"""


def kernel_plot() -> Plot:
    plot = Plot(
        "kernel",
        "The covariance of the function's value at each input with its value at one other.",
        Axis("", X_AXIS),
        Axis("k(x, x′)", ticks=3),
        height=125,
        pointer="drag",
        handles=("probe",),
        tracks=True,
    )
    plot.band("kernel", "mean", lower=0, upper="y", alpha=0.1)
    plot.line("kernel", "mean", key=slot("recipe"))
    plot.vertical("probe", "ink", width=1.5, dash="dashed", key=tex("x'"))
    plot.vertical("pair", "ink", width=1.5, dash="dotted")
    plot.dots("probe", "ink", symbol="diamond", size=14)
    plot.dots("pair", "ink", y="k", symbol="ring", size=10)
    return plot


def matrix_plot() -> Plot:
    plot = Plot(
        "matrix",
        "The kernel's matrix: the covariance of every pair of inputs, as a colour.",
        Axis("Input x", X_AXIS),
        Axis("Input x′", (X_AXIS[1], X_AXIS[0])),  # downwards, as the rows of a matrix go
        pointer="click",
        tracks=True,
    )
    plot.map("matrix", RAMP, levels=101)
    plot.scale(RAMP, "Covariance&ensp;" + slot("least", "2f"), slot("greatest", "2f"))
    plot.horizontal("probe", "ink", y="x", width=1.5, dash="dashed")
    plot.vertical("pair", "ink", width=1.5, dash="dotted")
    plot.dots("pair", "ink", symbol="ring", size=10)
    return plot


def functions_plot() -> Plot:
    plot = Plot(
        "main",
        "Functions drawn with this kernel, and their 95% band.",
        Axis("Input x", X_AXIS),
        Axis("Output f(x)", Y_AXIS, ticks=5),
        height=235,
        pointer="drag",
        handles=("points",),
        tracks=True,
    )
    plot.band("posterior", "mean", key="95% band of " + tex("f"))
    marks.samples(plot)
    plot.line("posterior", "mean", y="mean", width=2.5, key="Mean", when="mode=posterior")
    plot.overflow()
    plot.vertical("probe", "ink", width=1.5, dash="dashed", when="mode=prior comparing")
    plot.vertical("pair", "ink", width=1.5, dash="dotted")
    plot.dots("points", "ink", size=9)
    return plot


def part_plot(number: int) -> Box:
    """The parts share the first one's vertical axis."""
    name = f"part{number}"
    plot = Plot(
        name,
        f"Part {number} of the sum, with its 95% band.",
        Axis("Input x", X_AXIS, ticks=3),
        Axis("Part of f(x)", Y_AXIS, ticks=int(number == 1), names={-3: "−3", 0: "0", 3: "3"}),
        height=130,
    )
    plot.figure.ygrid.visible = True
    plot.band(name, "mean", key=f"Part {slot(name)}")
    plot.lines(f"samples{number}", "sample", width=1.2, alpha=0.7)
    plot.line(name, "mean", y="mean", when="mode=posterior")
    plot.overflow(f"overflow{number}")
    counts = range(max(number, 2), MAX_PARTS + 1)
    return column(plot, when=" ".join(f"parts={count}" for count in counts))


def factor_formula(letter: str, suffix: str) -> str:
    scale = only("amplitude" + suffix, tex(r"\sigma_f^2\,"))
    bodies = (
        only(f"kernel{suffix}={name}", tex(body)) for name, body in marks.KERNEL_FORMULAS.items()
    )
    subject = only("combine=single", tex("k(x, x') = {}"))
    subject += only(recipe.COMBINED, tex(rf"k_\mathrm{{{letter}}} = {{}}"))
    return only("kernel" + suffix, subject + scale + "".join(bodies))


def view() -> View:
    pair = f"{slot('x', '2f')}, {slot('probe', '2f')}"
    reading = tag(
        "p", f"{tex('k(')}{pair}{tex(') = {}')}{slot('covariance', '2f')}", class_="reading"
    )
    formulas = (factor_formula(*entry) for entry in recipe.SUFFIXES.items())
    return View(
        figure=[
            Box(
                [
                    column(optional("curve", kernel_plot()), functions_plot()),
                    optional("matrix", Box([matrix_plot(), reading], "column square")),
                ],
                "views",
            ),
            optional(
                "parts",
                Box(
                    [*map(part_plot, range(1, MAX_PARTS + 1))],
                    "parts",
                    "parts=2 parts=3",
                    across=True,
                ),
            ),
        ],
        hint=only("mode=prior", "Point at or touch a plot to compare two inputs. Click to move x′.")
        + only("mode=posterior", "Click among the curves to add a point, or drag one to move it."),
        brief=Brief("kernel lengthscale curve", hide="kernel.axis"),
        controls={"": [c.name for c in MODEL.controls if c.name not in ("seed", "points")]},
        details=[optional("formula", formula(*formulas, tex("r = |x - x'|")))],
        reveal="mode",
        cover="matrix",
        css=CSS,
    )
