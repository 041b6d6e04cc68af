from gp_explainer._views import marks
from gp_explainer._views.layout import View, optional, readout, readouts
from gp_explainer._views.markup import slot, tex
from gp_explainer._views.plot import Axis, Plot
from gp_explainer.labs.units.model import WHOLE_AXIS, X_AXIS


def view() -> View:
    plot = Plot(
        "main",
        "An alloy's strength against the furnace's temperature, and the model's prediction.",
        Axis("Temperature (°C)", X_AXIS),
        Axis("Strength (MPa)", WHOLE_AXIS),
        pointer="drag",
        handles=("points",),
        hover=marks.POSTERIOR_HOVER,
    )
    plot.figure.min_border_right = 16  # for the last tick's four digits
    marks.band(plot)
    marks.mean(plot)
    plot.line("prior", "other", width=1.5, dash="dashed", key="Mean function " + tex("m(x)"))
    plot.overflow()
    marks.points(plot)
    numbers = readouts(
        readout("Unscaled " + tex(r"\ell"), slot("lengthscale") + " °C", wide=True),
        readout("Unscaled " + tex(r"\sigma_f"), slot("amplitude") + " MPa", wide=True),
    )
    return View(
        figure=[plot],
        hint="Choose a mean function and a scaling until the prediction makes sense.",
        controls={"": ["mean", "scale", "lengthscale"]},
        details=[optional("numbers", numbers)],
        reveal="scale",
    )
