from gp_explainer._figures.markup import slot
from gp_explainer._views import pair
from gp_explainer._views.labels import label
from gp_explainer._views.layout import View, optional, readout, readouts
from gp_explainer._views.plot import Axis, Plot
from gp_explainer.labs.dimensions.model import X_AXIS, Y_AXIS


def draws_plot() -> Plot:
    plot = Plot(
        "main",
        "Three draws from the Gaussian, each as one dot for each input.",
        Axis("Input x", X_AXIS),
        Axis("Value f(x)", Y_AXIS),
        pointer="click",
    )
    plot.vertical("dropped", "rule", width=1, dash="dotted")
    plot.lines("samples", "sample", width=1, alpha=0.35, when="joined")
    for number, symbol in enumerate(("circle", "triangle", "square"), start=1):
        style = {"fill_color": "sample"}
        shape = {"marker": symbol, "size": "size", "line_color": None, "line_width": 0}
        plot.mark("scatter", f"draw{number}", "", style, x="x", y="y", **shape)
    shapes = '<circle cx="3" cy="7" r="3"/><path d="M11 3.5l3.5 6.5h-7zM16 4h6v6h-6z"/>'
    plot.key("Three draws", "sample", shapes)
    plot.overflow()
    return plot


def matrix_plot() -> Plot:
    plot = Plot(
        "matrix",
        "The covariance matrix of the values, with a row and a column for each input.",
        Axis("Input x", X_AXIS),
        Axis("Input x′", (X_AXIS[1], X_AXIS[0])),  # downwards, as the rows of a matrix go
        pointer="click",
    )
    plot.map("matrix", "paper mean", levels=64, alpha=0.55)
    plot.scale("paper mean", "Covariance 0", "1")
    sides = {side: side for side in ("left", "right", "top", "bottom")}
    plot.mark("quad", "struck", "", {"fill_color": "rule"}, line_color=None, **sides)
    label(plot, "entries", "ink", "entry", (0, 0), size=11)
    return plot


def view() -> View:
    size = f"{slot('kept', '0f')} × {slot('kept', '0f')}"
    numbers = readouts(
        readout("Size of the matrix", size, wide=True),
        readout("Neighbours’ covariance", slot("neighbours", "3f"), wide=True),
    )
    return View(
        figure=[pair.pair(draws_plot(), matrix_plot())],
        hint="Raise the number of inputs. Click an input to drop it, or to bring it back.",
        controls={"": ["count", "lengthscale"]},
        details=[optional("numbers", numbers)],
        css=pair.CSS + ".ramp { width: 36px; opacity: 0.55; }",
    )
