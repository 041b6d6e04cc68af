"""What stands above the four maps: tabs for a phone, and one legend for the marks of them all."""

from gp_explainer._figures.marks import SYMBOLS
from gp_explainer._figures.markup import slot, tag

CROSS = (
    '<path d="M4 0h14v14H4z"/><path d="M7 3l8 8m0-8l-8 8" stroke="var(--paper)" stroke-width="2"/>'
)


def _tabs() -> str:
    names = {"truth": "Truth", "main": "Mean", "std": "Uncertainty", "acquisition": "Acquisition"}
    labels = ""
    for place, (plot, name) in enumerate(names.items()):
        checked = " checked" if plot == "main" else ""
        radio = f'<input type="radio" name="map" value="{place}"{checked}>'
        labels += tag("label", radio + name, data_of=plot)
    return tag("div", labels, class_="tabs", role="radiogroup", aria_label="Which map to show")


def _key(mark: str, text: str, colour: str, drawing: str, **attributes: str) -> str:
    style = f"color:var(--{colour})"
    swatch = tag("svg", drawing, viewBox="0 0 22 14", aria_hidden="true", style=style)
    return tag("li", swatch + tag("span", text), data_of=mark, **attributes)


def _legend() -> str:
    shades = "background:linear-gradient(90deg,var(--paper),var(--ink))"
    ramp = tag("i", class_="ramp", style=shades)
    keys = [
        tag("li", tag("span", "Evaluations: first") + ramp + tag("span", "last")),
        _key("best", "Best", "best", tag("g", SYMBOLS["ring"], opacity=1)),
        _key("minima", "True minimum", "truth", CROSS),
        _key("next", "Next", "next", tag("g", SYMBOLS["diamond"], opacity=1), data_when="unspent"),
        tag("li", tag("strong", "Budget spent"), data_when="spent"),
        tag("li", "Regret " + slot("regret", "2g")),
    ]
    return tag("ul", "".join(keys), class_="legend")


TABS, LEGEND = _tabs(), _legend()
