"""A lab as the browser host takes it: a Bokeh document, its wiring, and a frame of HTML."""

from __future__ import annotations

import json
import re
from dataclasses import asdict, dataclass
from functools import lru_cache
from importlib.metadata import version
from typing import Any

from bokeh.document import Document
from bokeh.models import InlineStyleSheet

from gp_explainer import _assets, labs
from gp_explainer._engine.controls import FileText, Points, Range
from gp_explainer._figures.figure import Figure
from gp_explainer._figures.markup import tag
from gp_explainer._site import cache
from gp_explainer._site.rendering import heights, typeset
from gp_explainer._site.runtime import packs
from gp_explainer._views.frame import assemble, shortcuts
from gp_explainer._views.layout import Box, View


@dataclass(frozen=True)
class Export:
    html: str
    wiring: dict[str, Any]

    @property
    def models(self) -> set[str]:
        """The types of Bokeh model in the document."""
        return set(re.findall(r'"type": "object", "name": "(.*?)"', json.dumps(self.wiring)))


def minified(css: str) -> str:
    return re.sub(r"\s+", " ", re.sub(r"/\*.*?\*/", "", css, flags=re.DOTALL))


@lru_cache
def shared_css() -> str:
    return typeset.stylesheet() + minified(_assets.stylesheet("palette", "lab", "tools", "print"))


def own_css(view: View, html: str) -> str:
    """The rules that only this view's frame has."""
    unlisted = ",".join(
        f':host([controls]:not([controls~="{part}"])) [data-part="{part}"]'
        for part in dict.fromkeys(re.findall(r'data-part="(.*?)"', html))
        if part != "reset"
    )
    # The rule above the details goes too, if the element has left them all out.
    if all(isinstance(block, Box) and block.part for block in view.details):
        absent = (f':not([controls~="{b.part}"])' for b in view.details if isinstance(b, Box))
        unlisted += f",:host([controls]{''.join(absent)}) .details"
    return f"{minified(view.css)}{unlisted}{{display:none}}"


def export(lab: str | Figure) -> Export:
    model, view = labs.model(lab), labs.view(lab)
    html, widgets = assemble(model, view)
    document = Document()
    document.config.notifications = None
    look = InlineStyleSheet(css=minified(_assets.stylesheet("widgets")))
    for widget in widgets:
        root = widget.panel.get_root(document)
        # Panel's own stylesheets would come from its CDN.
        root.update(name=f"widget:{widget.name}", stylesheets=[look], margin=0, min_width=None)
        root.update(width=None, sizing_mode="stretch_both", css_classes=[widget.wiring["kind"]])
        document.add_root(root)
    plots = view.plots()
    for plot in plots:
        plot.figure.name = f"plot:{plot.name}"
        document.add_root(plot.figure)

    wiring: dict[str, Any] = {
        "document": document.to_json(deferred=False),
        "controls": [control.name for control in model.controls],
        "files": [control.name for control in model.controls if isinstance(control, FileText)],
        "flagsWithFile": heights.flags_with_file(model),
        "data": [c.name for c in model.controls if isinstance(c, FileText | Points | Range)],
        "title": model.title,
        "shortcuts": shortcuts(model, view),
        "sizes": heights.estimate(model, view),
        "scripts": view.scripts,
        "widgets": {widget.name: widget.wiring for widget in widgets},
        "plots": {
            p.name: {
                "pointer": p.pointer,
                "handles": p.handles,
                "tracks": p.tracks,
                "hover": p.hover and p.hover._asdict(),
            }
            for p in plots
        },
    }
    for kind in ("sources", "colours", "conditions", "names"):
        bound = (binding for plot in plots for binding in getattr(plot.bindings, kind))
        wiring[kind] = [(target.id, *rest) for target, *rest in bound]
    return Export(tag("style", shared_css() + own_css(view, html)) + html, _renumbered(wiring))


@lru_cache(maxsize=100)
def of_lesson(lab: str, version: str) -> Export:
    """A teacher's figure, which `serve` exports again only when its version has changed."""
    return export(lab)


def export_all() -> dict[str, Export]:
    built_in = {labs.id_in_site(lab): made for lab, made in _built_in().items()}
    return {lab: of_lesson(lab, labs.version(lab)) for lab in labs.ADDED} | built_in


def _built_in() -> dict[str, Export]:
    """Bokeh takes seconds over them, so they are kept until a source changes."""
    inputs = cache.read_tree(_assets.PACKAGE, "**/*.py") | packs.project_sources()
    inputs["css"] = b"".join(cache.read_tree(_assets.STATIC, "css/*.css").values())
    inputs |= cache.read_tree(_assets.PACKAGE, "labs/**/*.css")
    inputs["versions"] = f"{version('bokeh')} {version('panel')}".encode()

    def make() -> bytes:
        return json.dumps({lab: asdict(export(labs.id_in_site(lab))) for lab in labs.LABS}).encode()

    kept = json.loads(cache.remember("views", inputs, make))
    return {lab: Export(**fields) for lab, fields in kept.items()}


def _renumbered(wiring: dict[str, Any]) -> dict[str, Any]:
    """Ids that depend on the lab alone, so that an unchanged lab gives an unchanged file."""
    text = json.dumps(wiring)
    numbers = {old: n for n, old in enumerate(dict.fromkeys(re.findall(r'"id": (".*?")', text)))}
    pattern = "|".join(map(re.escape, numbers))
    result: dict[str, Any] = json.loads(re.sub(pattern, lambda old: f'"m{numbers[old[0]]}"', text))
    return result
