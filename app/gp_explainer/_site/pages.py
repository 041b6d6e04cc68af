"""The site's HTML pages."""

from __future__ import annotations

import re
from collections.abc import Sequence
from html import unescape
from typing import Any, NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from gp_explainer import labs
from gp_explainer._assets import PACKAGE
from gp_explainer._site import modules
from gp_explainer._site.cache import Files
from gp_explainer._site.rendering import figures
from gp_explainer._site.text import course, passages

_templates = Environment(
    loader=FileSystemLoader(PACKAGE / "_site/templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
)


class Page(NamedTuple):
    title: str
    description: str
    main: str
    """HTML, with formulas yet to be typeset and figures yet to be filled in."""
    kind: str = "article"
    chapters: Sequence[tuple[str, str, int | None]] = ()
    """The address, the title and the number of each, for the menu."""
    home: str = "index.html"


def _render(template: str, **values: Any) -> str:
    return _templates.get_template(template).render(**values)


def _plain_text(html: str) -> str:
    return " ".join(unescape(re.sub(r"<.*?>|\\", "", html)).split())


def _texts_with(lab: str, texts: Sequence[course.Text]) -> list[course.Text]:
    """Those that have figures of this lab. The one with the most comes first."""
    attribute = f' lab="{lab}"'
    found = [text for text in texts if attribute in text.body]
    return sorted(found, key=lambda text: -text.body.count(attribute))


def plan_course(written: Sequence[course.Text]) -> dict[str, Page]:
    """The front page, the chapters, any lessons and every lab's page, by path."""
    texts = sorted(written, key=lambda text: text.path != "index.html")
    lessons = [text for text in texts if text.number and text.series == "Lesson"]
    chapters = [text for text in texts if text.number and text not in lessons]
    reading = chapters + [text for text in texts if not text.number and text.path != "index.html"]
    menu = [(text.path, _plain_text(text.title), text.number) for text in lessons + reading]
    models = {lab: labs.model(lab) for lab in labs.ids()}
    pages = {}
    for text in texts:
        if text in lessons:
            place = lessons.index(text)
            around = {"before": lessons[:place][-1:], "after": lessons[place + 1 :][:1]}
            opening = _render("opening.html", text=text, count=len(lessons))
            main = passages.arrange(
                opening, text.body, _render("closing.html", text=text, **around)
            )
        elif text in reading:
            place = reading.index(text)
            around = {"before": reading[:place][-1:], "after": reading[place + 1 :][:1]}
            opening = _render("opening.html", text=text, count=course.MAIN_CHAPTERS)
            closing = _render("closing.html", text=text, **around)
            main = passages.arrange(opening, text.body, closing)
        else:
            opening = _render("welcome.html", text=text, reading=reading, lessons=lessons)
            main = passages.arrange(opening, text.body)
            main += _render("contents.html", reading=reading, lessons=lessons)
            main += _render("labs.html", models=models, covers=figures.covers())
        pages[text.path] = Page(
            _plain_text(text.title), _plain_text(text.summary), main, chapters=menu
        )
    for lab, model in models.items():
        teaching = _texts_with(lab, lessons if lab in labs.ADDED else chapters or lessons)
        main = _render("lab.html", lab=lab, model=model, chapters=teaching)
        pages[f"lab/{lab}.html"] = Page(model.title, model.summary, main, "alone", menu)
    return pages


def plan_lab(lab: str) -> dict[str, Page]:
    """A lab's page, with no course to link to."""
    model, path = labs.model(lab), f"lab/{lab}.html"
    main = _render("lab.html", lab=lab, model=model, chapters=[])
    return {path: Page(model.title, model.summary, main, "alone", home=path)}


def plan_licences(licences: Files, others: dict[str, Page], inline: bool) -> Page:
    return next(iter(others.values()))._replace(
        title="Licences",
        description="The terms of all that this site ships.",
        main=_render("licences.html", files=licences, inline=inline),
        kind="article",
    )


def _document(path: str, page: Page, assets: str, **values: Any) -> bytes:
    main, root = page.main.replace(figures.ASSETS, assets), "../" * path.count("/")
    values |= {"path": path, "root": root, "assets": assets, "page": page, "main": main}
    return _render("base.html", **values).encode()


def for_site(path: str, page: Page, folder: str) -> bytes:
    """`folder` has the assets."""
    entries = ["site/main.js"]
    if "<gp-lab" in page.main:
        entries = ["site/early.js", "host/lab.js", *entries]
        if page.kind == "article":
            entries.append("course/page.js")
    needed = [name for name, _ in modules.with_imports(*entries)]
    assets = "../" * path.count("/") + folder
    return _document(path, page, assets, bundled=False, build=folder, modules=needed)


def for_bundle(path: str, page: Page) -> bytes:
    return _document(path, page, figures.ASSETS, bundled=True)


def bundle_shell(page: Page, **values: str) -> bytes:
    """The document that holds the single file's contents, and shows its first page."""
    return _render("bundle.html", page=page, **values).encode()


def not_found() -> bytes:
    return _render("404.html").encode()
