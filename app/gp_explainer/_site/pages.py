"""The site's HTML pages."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from html import unescape
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from gp_explainer import labs
from gp_explainer._assets import PACKAGE
from gp_explainer._site import course, figures, passages
from gp_explainer._site.cache import Files

_templates = Environment(
    loader=FileSystemLoader(PACKAGE / "_site/templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
)


@dataclass(frozen=True)
class Page:
    title: str
    description: str
    main: str
    """HTML, with formulas yet to be typeset and figures yet to be filled in."""
    kind: str = "article"
    chapters: list[tuple[str, str]] = field(default_factory=list)
    """The address and the title of each, for the menu."""


def _render(template: str, **values: Any) -> str:
    return _templates.get_template(template).render(**values)


def _words(html: str) -> str:
    return " ".join(unescape(re.sub(r"<.*?>|\\", "", html)).split())


def plan(licences: Files) -> dict[str, Page]:
    """Every page, by its path."""
    texts = course.texts()
    chapters = [text for text in texts if text.number]
    reading = chapters + [text for text in texts if not text.number and text.path != "index.html"]
    menu = [(text.path, _words(text.title)) for text in reading]
    models = {lab: labs.model(lab) for lab in labs.LABS}
    pages = {}
    for text in texts:
        if text in reading:
            place = reading.index(text)
            around = {"before": reading[:place][-1:], "after": reading[place + 1 :][:1]}
            opening = _render("opening.html", text=text, count=len(chapters))
            closing = _render("closing.html", text=text, **around)
            main = passages.arrange(opening, text.body, closing)
        else:
            opening = _render("welcome.html", text=text, first=reading[0])
            main = passages.arrange(opening, text.body, _render("contents.html", reading=reading))
            main += _render("labs.html", models=models, covers=figures.covers())
        pages[text.path] = Page(_words(text.title), _words(text.summary), main, chapters=menu)
    for lab, model in models.items():
        home = max(chapters, key=lambda text: text.body.count(f' lab="{lab}"'))
        chapter = home if f' lab="{lab}"' in home.body else None
        main = _render("lab.html", lab=lab, model=model, chapter=chapter)
        pages[f"lab/{lab}.html"] = Page(model.title, model.summary, main, "alone", menu)
    main = _render("licences.html", files=licences)
    pages["licences.html"] = Page(
        "Licences", "The terms of all that this site ships.", main, chapters=menu
    )
    return pages


def render(path: str, page: Page, main: str, **site: Any) -> bytes:
    root = "../" * path.count("/")
    main = main.replace(figures.ASSETS, root + site["assets"])
    return _render("base.html", path=path, root=root, page=page, main=main, **site).encode()
