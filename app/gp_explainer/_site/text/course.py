"""The pages that are written in Markdown, and their order."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from pathlib import Path

from gp_explainer import labs
from gp_explainer._assets import PACKAGE
from gp_explainer._engine.controls import InputError
from gp_explainer._site import BuildError, cache
from gp_explainer._site.rendering import element
from gp_explainer._site.text import error_lines, facts, passages, prose

FOLDER = PACKAGE / "chapters"
MAIN_CHAPTERS = 8
"""Those that follow are further reading."""


@dataclass(frozen=True)
class Text:
    path: str
    number: int | None
    """A chapter's place in the course."""
    title: str
    summary: str
    body: str
    """These three are HTML, as are the titles of the sections."""
    series: str = "Chapter"
    """Or "Lesson", for one of a teacher's."""

    @property
    def is_further(self) -> bool:
        return self.series == "Chapter" and (self.number or 0) > MAIN_CHAPTERS

    @property
    def sections(self) -> list[tuple[str, str]]:
        return re.findall(r'<h2 id="(.*?)"><a [^>]*>(.*?)</a>', self.body)

    @property
    def questions(self) -> list[str]:
        """Each one's id and its key, as `id=key`, by which `course/progress.js` marks answers."""
        found = re.findall(r'data-question="(.*?)" data-key="(.*?)"', self.body)
        return [f"{id}={key}" for id, key in found]


def _name_parts(file: Path) -> tuple[int | None, str]:
    found = re.fullmatch(r"(\d+)[-_. ]+(.+)", file.stem)
    return (int(found[1]), found[2]) if found else (None, file.stem)


def path_of(file: Path) -> str:
    """`2-kernels.md` becomes `kernels.html`."""
    return f"{prose.slug(_name_parts(file)[1])}.html"


def in_order(folder: Path) -> list[Path]:
    """Its Markdown files by their numbers, and then those that have none."""

    def place(file: Path) -> tuple[float, str]:
        number, name = _name_parts(file)
        return math.inf if number is None else number, name

    return sorted((file for file in folder.glob("[!.]*.md") if file.is_file()), key=place)


def read(file: Path, markdown: str, has_glossary: bool = True) -> Text:
    """Without the course's glossary, symbols are not linked to it."""
    known = facts.Facts(markdown)
    inputs = {"code": element.code_version(), "text": markdown.encode()}
    inputs["figures"] = element.versions_in(markdown).encode()
    inputs["facts"] = Path(facts.__file__).read_bytes()

    def convert(filled: str) -> str:
        html = prose.to_html(filled, known, has_glossary)
        passages.check(html)
        return html

    try:
        filled = cache.remember(
            f"text_{path_of(file)}", inputs, lambda: known.with_numbers(markdown).encode()
        )
        html = convert(filled.decode())
    except (BuildError, InputError) as error:
        line = error_lines.find_line(
            markdown, lambda part: convert(known.with_numbers(part)), error
        )
        raise error_lines.in_line(file, line, error) from error
    parts = re.fullmatch(r"<h1>(.*?)</h1>\s*<p>(.*?)</p>(.*)", html, re.DOTALL)
    if parts is None:
        raise error_lines.in_line(file, 1, "a page must begin with a “# Title” and a paragraph.")
    title, summary, body = parts.groups()
    return Text(path_of(file), _name_parts(file)[0], title, summary, body)


def _with_ids_in_site(markdown: str) -> str:
    for lab in labs.FURTHER:
        markdown = markdown.replace(f' lab="{lab}"', f' lab="{labs.id_in_site(lab)}"')
    return markdown


def texts() -> list[Text]:
    """The chapters in order, and then the other pages."""
    return [read(file, _with_ids_in_site(file.read_text("utf-8"))) for file in in_order(FOLDER)]
