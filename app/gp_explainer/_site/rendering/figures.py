"""Each `<gp-lab>` of the site's pages, filled in with what it shows before any script has run."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache
from html import escape

import numpy as np

from gp_explainer import _assets, labs
from gp_explainer._engine.codec import encode
from gp_explainer._engine.controls import Code
from gp_explainer._engine.model import Columns
from gp_explainer._engine.session import Reply, Session
from gp_explainer._figures.markup import tag
from gp_explainer._site import BuildError, cache
from gp_explainer._site.cache import Files
from gp_explainer._site.languages import Language
from gp_explainer._site.rendering import export, stills
from gp_explainer._site.rendering.element import FIGURE, Figure, versions_in
from gp_explainer._views.frame import Excerpt, assemble
from gp_explainer._views.layout import Brief, View
from gp_explainer._views.numbers import formatted
from gp_explainer._views.plot import Plot

ASSETS = "@ASSETS@"
"""Stands for the folder of assets, whose name is not known until all of them are made."""


@lru_cache(maxsize=200)
def _view_of(lab: str, version: str) -> View:
    return labs.view(lab)


def _view(lab: str) -> View:
    return _view_of(lab, labs.version(lab))


def _with_text(html: str, reply: Reply) -> str:
    """As `host/text.js` would leave it."""

    def flagged(match: re.Match[str]) -> str:
        return match[0] if set(match[1].split()) & set(reply["flags"]) else f"{match[0]} hidden"

    def read_out(match: re.Match[str]) -> str:
        return match[0] + escape(formatted(reply["readouts"].get(match[1]), match[2]))

    def words(match: re.Match[str]) -> str:
        return f'data-text="{match[1]}">{escape(reply["texts"].get(match[1], ""))}'

    html = re.sub(r'data-text="([^"]*)">[^<]*', words, html)
    html = re.sub(r'data-when="(.*?)"', flagged, html)
    return re.sub(r'data-readout="([^"]*)" data-digits="([^"]*)">', read_out, html)


def plots_shown(figure: Figure) -> dict[str, Plot]:
    plots = _view(figure.lab).plots(Excerpt(figure.shown, figure.hidden).shows)
    return {plot.name: plot for plot in plots}


def _pictures(figure: Figure, reply: Reply, purpose: str) -> dict[str, str]:
    """A still of each plot that the figure shows."""
    plots = plots_shown(figure).values() if figure.shown else _view(figure.lab).plots()
    return {plot.name: stills.with_axes(plot, reply, figure.hidden, purpose) for plot in plots}


def _printed(figure: Figure) -> dict[str, str]:
    """A figure that opens empty names a fuller state for paper."""
    if "print" not in figure.options:
        return {}
    return _pictures(figure, figure.after(figure.options["print"]), "paper")


def _check(figure: Figure, view: View, html: str) -> None:
    if unknown := [part for part in figure.shown if f'data-part="{part}"' not in html]:
        parts = ", ".join(dict.fromkeys(re.findall(r'data-part="(.*?)"', html)))
        raise BuildError(f"the figure {figure.id} lists {unknown[0]}, but its lab has {parts}.")
    if unknown := [name for name in figure.hidden if name not in view.names()]:
        names = ", ".join(sorted(filter(None, view.names())))
        raise BuildError(f"the figure {figure.id} hides {unknown[0]}, but its lab has {names}.")


def verify(figure: Figure) -> None:
    """Raise now whatever would stop this figure from being filled in."""
    figure.open()
    figure.heights()
    view = _view(figure.lab)
    html, _ = assemble(labs.model(figure.lab), view)
    _check(figure, view, html)
    figure.read_query(figure.options.get("print", ""))


def brief(lab: str) -> Brief:
    return _view(lab).brief


def is_tall(figure: Figure) -> bool:
    """Whether a lesson's figure has too much to be pinned above the text on a phone."""
    if "heights" in figure.options:
        return False
    if figure.lab not in labs.ADDED:
        return any(isinstance(each, Code) for each in labs.model(figure.lab).controls)
    view, excerpt = _view(figure.lab), Excerpt(figure.shown, figure.hidden)
    plots = view.plots(excerpt.shows)
    has_more = sum(map(excerpt.shows, [*view.figure, *view.details])) > 2 or len(figure.shown) > 3
    return has_more or len(plots) > 1 or any(plot.is_square for plot in plots)


def stylesheets() -> Files:
    """A chapter has many figures, so they share their rules."""
    own = export.minified(_assets.stylesheet("figure"))
    return {"css/lab.css": export.shared_css().encode(), "css/figure.css": own.encode()}


def _linked_styles(rules: str, hidden: list[str]) -> str:
    """A link in a shadow root does not hold up painting, so the figure is unseen until it loads."""
    rules += "".join(f'[data-of~="{name}"]{{display:none!important}}' for name in hidden)
    first, last = (f'<link rel="stylesheet" href="{ASSETS}/{name}">' for name in stylesheets())
    return first + tag("style", rules + ".room{visibility:hidden}") + last


def _shadow_html(figure: Figure, reply: Reply) -> str:
    view, hidden = _view(figure.lab), figure.hidden
    excerpt = Excerpt(figure.shown, hidden) if "fitted" in figure.options else None
    html, _ = assemble(labs.model(figure.lab), view, excerpt)
    _check(figure, view, html)
    rules = export.own_css(view, html)
    if "pinned" in figure.options:
        rules = export.minified(_assets.stylesheet("pinned")) + rules
    style = _linked_styles(rules, hidden) if excerpt else tag("style", export.shared_css() + rules)
    html = _with_text(view.prerender(html, reply) if view.prerender else html, reply)
    for pictures in (_pictures(figure, reply, "opening"), _printed(figure)):
        for name, picture in pictures.items():
            place = f'data-root="plot:{name}">'
            html = html.replace(place, place + picture)
    return style + html


def _compressible(sources: Mapping[str, Columns]) -> dict[str, Columns]:
    """A map's shades need ten bits. With all their digits, they would add megabytes to the site."""
    return {
        name: {**columns, "shade": np.round(1024 * np.asarray(columns["shade"])) / 1024}
        if "shade" in columns
        else columns
        for name, columns in sources.items()
    }


def filled_in(html: str, language: Language) -> tuple[str, Files]:
    """The HTML with each `<gp-lab>` filled in, and the first frames that these name."""
    return _filled_in(html, versions_in(html), language)


@lru_cache(maxsize=200)  # `serve` builds again whenever one lesson changes
def _filled_in(html: str, versions: str, language: Language) -> tuple[str, Files]:
    frames: Files = {}

    def fill(match: re.Match[str]) -> str:
        figure = Figure.read(match[1])
        reply = figure.open().reply()
        frame = encode({**reply, "task": None, "sources": _compressible(reply["sources"])})
        name = f"{figure.lab}-{cache.digest({'': frame})}" if figure.texts else figure.lab
        frames[f"{name}.bin"] = frame
        inside = _shadow_html(figure, reply).replace(
            '<div class="lab', f'<div data-frame="{name}.bin" class="lab', 1
        )
        if not {"lang", "address"} & set(figure.options):  # an address may name a language too
            inside = language.in_html(inside)
        inside = tag("template", inside, shadowrootmode="open")
        if "runs" in figure.options:
            inside += tag("script", f"\n{figure.texts['code']}", type="text/python")
        return f"<gp-lab {match[1]}>{inside}</gp-lab>"

    return FIGURE.sub(fill, html), frames


@lru_cache(maxsize=200)
def _cover(lab: str, version: str) -> str:
    view = _view(lab)
    plot = next(plot for plot in view.plots() if plot.name == view.cover)
    return stills.bare(plot, Session(labs.model(lab)).reply())


def covers() -> dict[str, str]:
    """A small picture of each lab's first frame."""
    return {lab: _cover(lab, labs.version(lab)) for lab in labs.ids()}
