from gp_explainer._figures.markup import slot, tex
from gp_explainer._views import marks
from gp_explainer._views.layout import View, optional, readout, readouts
from gp_explainer._views.plot import Axis, Plot
from gp_explainer.labs.hyperprior.model import LENGTH_AXIS, X_AXIS, Y_AXIS

ELL = tex(r"\ell")


def main_plot() -> Plot:
    plot = Plot(
        "main",
        "The prediction averaged over the length scale, and that of the best length scale alone.",
        Axis("Input x", X_AXIS, ticks=8),
        Axis("Output f(x)", Y_AXIS, ticks=4),
        height=280,
        pointer="drag",
        handles=("points",),
        hover=marks.POSTERIOR_HOVER,
    )
    plot.band("posterior", "mean", key="Averaged 95% band")
    marks.rival_band(plot, "single", key=f"Best {ELL}'s band")
    plot.line("posterior", "mean", y="mean", width=2.5)
    plot.line("truth", "truth", width=1.5, dash="dashed", key="Truth")
    plot.overflow()
    marks.points(plot, key="")
    return plot


def weights_plot() -> Plot:
    ticks = {length: f"{length:g}" for length in (0.03, 0.1, 0.3, 1, 3, 10, 30)}
    plot = Plot(
        "weights",
        "The probability of each length scale, before and after the data.",
        Axis("Length scale ℓ", LENGTH_AXIS, log=True, names=ticks),
        Axis("Probability", ticks=3),
        height=170,
    )
    sides = {"left": "left", "right": "right", "top": "top", "bottom": 0, "line_color": None}
    plot.mark("quad", "weights", "", {"fill_color": "mean"}, fill_alpha=0.55, **sides)
    plot.key(f"Posterior of {ELL}", "mean", '<path d="M7 1h8v12H7z" opacity="0.55"/>')
    plot.line("prior", "truth", width=1.5, key="Prior")
    plot.dots("peak", "other", symbol="diamond", size=15, key=f"Best {ELL}")
    return plot


def view() -> View:
    inside = readouts(
        readout("Truth in averaged band", slot("inside", "0f") + "%", wide=True),
        readout(f"In the best {ELL}'s band", slot("single_inside", "0f") + "%", wide=True),
    )
    return View(
        figure=[main_plot(), weights_plot()],
        hint="Click to observe the true function there. Drag a point, or click it to remove it.",
        controls={"Data": ["function", "count"], "Length scale": ["median", "spread"]},
        details=[optional("inside", inside)],
    )
