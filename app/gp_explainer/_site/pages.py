"""The site's HTML pages."""

from __future__ import annotations

import re
from collections.abc import Sequence
from html import unescape
from typing import Any, NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from gp_explainer import labs
from gp_explainer._assets import PACKAGE
from gp_explainer._site import modules
from gp_explainer._site.cache import Files
from gp_explainer._site.languages import ENGLISH, Language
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
    language: Language = ENGLISH
    site_name: str = "GP Explainer"


def _render(template: str, language: Language = ENGLISH, **values: Any) -> str:
    def translate(english: str, *values: object) -> Markup:
        return Markup(language(english, *map(escape, values)))

    return _templates.get_template(template).render(_=translate, **values)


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
    front = texts[0]
    site = Page("", "", "", chapters=menu, language=front.language)
    if front.series == "Lesson":
        site = site._replace(site_name=_plain_text(front.title))
    pages = {}
    for text in texts:
        language = text.language
        query = "" if language.tag == front.language.tag else f"?lang={language.tag}"
        if text is front:
            opening = _render("welcome.html", language, text=text, reading=reading, lessons=lessons)
            main = passages.arrange(opening, text.body, "", language)
            main += _render("contents.html", language, reading=reading, lessons=lessons)
            main += _render("labs.html", language, models=models, covers=figures.covers())
        else:
            series = lessons if text in lessons else reading
            count = len(lessons) if text in lessons else course.MAIN_CHAPTERS
            place = series.index(text)
            around = {"before": series[:place][-1:], "after": series[place + 1 :][:1]}
            opening = _render("opening.html", language, text=text, count=count)
            closing = _render("closing.html", language, text=text, **around)
            main = passages.arrange(opening, text.body, closing, language, query)
        title, summary = _plain_text(text.title), _plain_text(text.summary)
        pages[text.path] = site._replace(
            title=title, description=summary, main=main, language=language
        )
    for lab, model in models.items():
        teaching = _texts_with(lab, lessons if lab in labs.ADDED else chapters or lessons)
        main = _render("lab.html", site.language, lab=lab, model=model, chapters=teaching)
        title, summary = (unescape(site.language(t)) for t in (model.title, model.summary))
        pages[f"lab/{lab}.html"] = site._replace(
            title=title, description=summary, main=main, kind="alone"
        )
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
        language=ENGLISH,
    )


def _document(path: str, page: Page, assets: str, **values: Any) -> bytes:
    main, root = page.main.replace(figures.ASSETS, assets), "../" * path.count("/")
    values |= {"path": path, "root": root, "assets": assets, "page": page, "main": main}
    return _render("base.html", page.language, **values).encode()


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
    return _render("bundle.html", page.language, page=page, **values).encode()


def not_found() -> bytes:
    return _render("404.html").encode()
