"""The site's HTML pages."""

from __future__ import annotations

import re
from collections.abc import Mapping
from html import unescape
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markdown_it import MarkdownIt
from mdit_py_plugins.attrs import attrs_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin

from gp_explainer import labs
from gp_explainer.assets import PACKAGE
from gp_explainer.site import cache, export
from gp_explainer.site.cache import Files
from gp_explainer.views.markup import tex

_FIGURE = re.compile(r"(?:<p>)?<gp-lab\s([^>]*)>\s*</gp-lab>(?:</p>)?")
_ATTRIBUTE = re.compile(r'([\w-]+)="([^"]*)"')

_templates = Environment(
    loader=FileSystemLoader(PACKAGE / "site/templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
)


def render(template: str, path: str, **values: Any) -> bytes:
    root = "../" * path.count("/")
    return _templates.get_template(template).render(root=root, **values).encode()


def markdown(source: str) -> str:
    parser = MarkdownIt("commonmark", {"typographer": True}).enable(["table", "smartquotes"])
    parser.use(attrs_plugin, spans=True)
    parser.use(dollarmath_plugin, renderer=lambda code, how: tex(code, how["display_mode"]))
    html: str = parser.render(source)
    return html


def with_figures(html: str, frames_of_html: Mapping[str, str]) -> tuple[str, Files]:
    """The HTML with each `<gp-lab>` filled in, and the first frames that these name."""
    frames: Files = {}

    def fill(match: re.Match[str]) -> str:
        attributes = {name: unescape(text) for name, text in _ATTRIBUTE.findall(match[1])}
        lab = attributes.pop("lab")
        own = {n: text for n, text in attributes.items() if n not in ("id", "controls", "theme")}
        frame, flags = export.opening(lab, own)
        name = f"{lab}-{cache.digest({'': frame})}.bin" if own else f"{lab}.bin"
        frames[name] = frame
        inside = export.with_flags(frames_of_html[lab], flags)
        inside = inside.replace('<div class="lab"', f'<div class="lab" data-frame="{name}"', 1)
        return f'<gp-lab {match[1]}><template shadowrootmode="open">{inside}</template></gp-lab>'

    return _FIGURE.sub(fill, html), frames


def sources() -> dict[str, dict[str, str]]:
    """Each page's path, to its template, its texts and a `body` that is yet to be typeset."""
    found = {
        "index.html": {
            "template": "base.html",
            "title": "GP Explainer: Gaussian processes and Bayesian optimisation, by playing",
            "description": "Understand Gaussian processes and Bayesian optimisation by playing "
            "with them.",
            "body": markdown((PACKAGE / "chapters/index.md").read_text("utf-8")),
        }
    }
    for lab in labs.LABS:
        model = labs.model(lab)
        found[f"lab/{lab}.html"] = {
            "template": "lab.html",
            "title": f"{model.title} · GP Explainer",
            "heading": model.title,
            "description": model.summary,
            "body": f'<gp-lab lab="{lab}"></gp-lab>',
        }
    return found
