"""A teacher's own Markdown files. They are checked closely, and then converted as chapters are."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from html import escape, unescape
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

from gp_explainer import labs
from gp_explainer._engine.controls import FileText
from gp_explainer._site import BuildError
from gp_explainer._site.rendering import figures, typeset
from gp_explainer._site.rendering.element import Figure
from gp_explainer._site.text import attachments, course, error_lines, exercises, facts
from gp_explainer._site.text.course import Text
from gp_explainer._tables import TableError
from gp_explainer._tables.reading import delimited

_ELEMENT = re.compile(
    r"""^[ \t]*(?P<tag><gp-lab\b(?:[^>"']|"[^"]*"|'[^']*')*>)?"""
    r"(?(tag)(?P<rest>\s*(?:<a\b[^\n]*?</a>\s*)?</gp-lab>)?|<gp-lab\b)",
    re.MULTILINE,
)
_LOADER = re.compile(r"^<script\b[^>]*/gp-lab\.js[^>]*></script>$", re.MULTILINE)
"""Share gives this line with an element. A lesson's page has the script already."""
_REFERENCE = re.compile(r'(<a href|<img src)="([^"]*)"')
_SITE_PAGES = ("licences.html", "404.html")


def _decode(file: Path) -> str:
    contents = file.read_bytes()
    try:
        return delimited.decode(contents, "utf-8", []).rstrip() + "\n"
    except TableError:
        line = contents.decode(errors="replace").partition("\ufffd")[0].count("\n") + 1
        raise error_lines.in_line(file, line, "this is not UTF-8. Save the file as that.") from None


class _Attributes(HTMLParser):
    def __init__(self, tag: str) -> None:
        super().__init__()
        self.found: dict[str, str] = {}
        self.feed(tag)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.found = {name: value or "" for name, value in attrs}


def _figure(match: re.Match[str], folder: Path, ids: list[str]) -> str:
    """The element in the one spelling that the build reads. It takes as many lines as it did."""
    if not match["rest"]:
        raise BuildError('a figure must be whole, as in <gp-lab lab="regression"></gp-lab>.')
    attributes = _Attributes(match["tag"]).found
    name = attributes.setdefault("id", f"figure-{len(ids) + 1}")
    if not re.fullmatch(r"[\w-]{1,60}", name, re.ASCII):
        raise BuildError(f"the id “{name}” may have only the letters a to z, digits and hyphens.")
    if name in ids:
        raise BuildError(f"an earlier figure has the id “{name}” too.")
    ids.append(name)
    for control in labs.model(attributes.get("lab", "")).controls:
        text = attributes.get(control.name, "").strip()
        if isinstance(control, FileText) and text and "\n" not in text:
            attributes[control.name] = attachments.as_text(folder, text)
    brief = figures.brief(attributes["lab"])
    # No test has tried this figure, so if it has too much for its height, it scrolls.
    defaults = {"controls": brief.controls, "data-hide": brief.hide, "data-scrolls": ""}
    attributes = defaults | attributes
    written = " ".join(f'{key}="{escape(value)}"' for key, value in attributes.items())
    written = written.replace("\n", "&#10;").replace("«", "&laquo;").replace("@", "&#64;")
    figures.verify(Figure.read(written))
    if figures.is_tall(Figure.read(written)):
        written += ' data-tall=""'
    return f"<gp-lab {written}></gp-lab>" + "\n" * match[0].count("\n")


def _with_plain_figures(file: Path, markdown: str) -> str:
    ids: list[str] = []

    def rewrite(match: re.Match[str]) -> str:
        with error_lines.at(file, markdown, match.start()):
            return _figure(match, file.parent, ids)

    plain = _LOADER.sub("", _ELEMENT.sub(rewrite, markdown))
    if inline := re.search(r"^[^`\n]+<gp-lab\b", plain, re.MULTILINE):
        with error_lines.at(file, plain, inline.start()):
            raise BuildError("a figure must begin a line of its own.")
    return plain


def _check_guillemets(file: Path, markdown: str) -> None:
    """Few keyboards have « and », and their look-alikes would publish the code as text."""
    if found := re.search(r"^[^`\n]*(<<|‹|《)[^>›》\n]*\bat\(", markdown, re.MULTILINE):
        with error_lines.at(file, markdown, found.start()):
            raise BuildError(f"a computed number begins with «, not {found[1]}, and ends with ».")


def _check_claims(file: Path, markdown: str) -> None:
    """The course's claims are left to its tests, but a lesson has none."""
    known = facts.Facts(markdown)
    for claim in facts.CHECK.finditer(markdown):
        with error_lines.at(file, markdown, claim.start()):
            if not known.holds(claim[1]):
                raise BuildError(f"this check is false: {' '.join(claim[1].split())}")


def _check_formulas(file: Path, markdown: str, text: Text) -> None:
    for source, cause in typeset.faults(text.title + text.summary + text.body):
        with error_lines.at(file, markdown, markdown.find(source.strip().partition("\n")[0])):
            raise BuildError(f"in the formula “{source.strip()}”: {cause}")


def _with_files(
    file: Path, markdown: str, html: str, paths: Mapping[str, str], pages: Collection[str]
) -> str:
    """`paths` has each lesson's page by its file's name, and `pages` are all the site's."""

    def resolve(match: re.Match[str]) -> str:
        address = unescape(match[2])
        if re.match(r"[a-zA-Z][\w+.-]*:|[/#?]|$", address):
            return match[0]
        parts = urlsplit(address)
        name = unquote(parts.path).removeprefix("./")
        if name in pages:
            return match[0]
        if name in paths:
            return f'{match[1]}="{escape(parts._replace(path=paths[name]).geturl())}"'
        with error_lines.at(file, markdown, markdown.find(name)):
            if name.endswith(".html"):
                raise BuildError(f"this site has no page {name}.")
            written = f'{match[1]}="{attachments.as_address(file.parent, name)}"'
        if match[1] == "<a href":
            written += f' download="{escape(Path(name).name)}"'
        return written

    return _REFERENCE.sub(resolve, html)


def _files(folder: Path) -> list[Path]:
    if not folder.is_dir():
        raise BuildError(f"--lessons needs a folder of Markdown files, and {folder} is not one.")
    found = [file for file in course.in_order(folder) if file.name.lower() != "readme.md"]
    if not labs.ADDED and all(course.path_of(file) == "index.html" for file in found):
        raise BuildError(
            f"{folder} has no lesson. Write one in a file such as 1-first.md, or a figure in a "
            "file such as first.py."
        )
    return found


def _paths(files: list[Path], taken: Collection[str]) -> dict[str, str]:
    paths: dict[str, str] = {}
    for file in files:
        path = course.path_of(file)
        if path in (*taken, *paths.values()):
            raise BuildError(f"{file} would become {path}, as another page does. Rename it.")
        paths[file.name] = path
    return paths


def with_course(folder: Path) -> list[Text]:
    """The lessons after the course, or in its place if they have a front page of their own."""
    files = _files(folder)
    stands_alone = any(course.path_of(file) == "index.html" for file in files)
    texts = [] if stands_alone else course.texts()
    taken = [*(text.path for text in texts), *_SITE_PAGES]
    paths = _paths(files, taken)
    pages = {*taken, *paths.values(), *(f"lab/{lab}.html" for lab in labs.ids())}
    count = 0
    for file in files:
        markdown = _with_plain_figures(file, _decode(file))
        _check_guillemets(file, markdown)
        text = course.read(file, markdown, has_glossary=not stands_alone)
        _check_claims(file, markdown)
        _check_formulas(file, markdown, text)
        summary, body = (
            _with_files(file, markdown, html, paths, pages) for html in (text.summary, text.body)
        )
        text = replace(text, summary=summary, body=body, series="Lesson", number=None)
        if text.path != "index.html":
            count += 1
            text = replace(text, number=count)
        texts.append(text)
    bodies = exercises.told_apart({text.path: text.body for text in texts})
    return [replace(text, body=bodies[text.path]) for text in texts]
