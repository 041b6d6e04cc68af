"""The pages that are written in Markdown, and their order."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from pathlib import Path

from gp_explainer import labs
from gp_explainer._assets import PACKAGE
from gp_explainer._site import cache
from gp_explainer._site.languages import ENGLISH, Language
from gp_explainer._site.rendering import element
from gp_explainer._site.tags import written
from gp_explainer._site.text import exercises, facts, prose
from gp_explainer._site.text.mistakes import Mistake, in_file
from gp_explainer._site.text.references import Folder, Link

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
    language: Language
    links: list[Link]
    formulas: dict[str, int]
    """The line of each, for an error's message."""
    series: str = "Chapter"
    """Or "Lesson", for one of a teacher's."""

    @property
    def is_further(self) -> bool:
        return self.series == "Chapter" and (self.number or 0) > MAIN_CHAPTERS

    @property
    def sections(self) -> list[tuple[str, str]]:
        return re.findall(r'<h2 id="(.*?)"[^>]*><a [^>]*>(.*?)</a>', self.body)

    @property
    def questions(self) -> list[str]:
        """Each one's id and its key, as `id=key`, by which `course/progress.js` marks answers."""
        found = re.findall(r'data-question="(.*?)" data-key="(.*?)"', self.body)
        return [f"{id}={key}" for id, key in found]

    @property
    def required(self) -> list[str]:
        """The keys of the exercises that count towards the reader's progress."""
        folds = [fold.attributes for fold in exercises.folds_in(self.body)]
        return [fold["data-key"] for fold in folds if "data-required" in fold]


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


def read(
    file: Path,
    known: facts.Facts,
    language: Language = ENGLISH,
    folder: Folder | None = None,
    has_glossary: bool = True,
) -> Text:
    """Without the course's glossary, symbols are not linked to it."""
    path, figures = path_of(file), " ".join(map(written, known.elements))
    inputs = {"code": element.code_version(), "text": known.markdown.encode()}
    inputs["figures"] = f"{figures} {element.versions_in(figures)}".encode()
    inputs["facts"] = Path(facts.__file__).read_bytes()
    filled = cache.remember(f"text_{path}", inputs, lambda: known.with_numbers().encode())
    taken = prose.FRONT_PAGE_IDS if path == "index.html" else ()
    made = prose.convert(filled.decode(), known, language, folder, has_glossary, taken)
    parts = re.fullmatch(r"\s*<h1>(.*?)</h1>\s*<p>(.*?)</p>(.*)", made.html, re.DOTALL)
    if parts is None:
        raise Mistake(0, "a page must begin with a “# Title” and a paragraph.")
    title, summary, body = parts.groups()
    number = _name_parts(file)[0]
    return Text(path, number, title, summary, body, language, made.links, made.formulas)


def _with_ids_in_site(markdown: str) -> str:
    for lab in labs.FURTHER:
        markdown = markdown.replace(f' lab="{lab}"', f' lab="{labs.id_in_site(lab)}"')
    return markdown


def texts() -> list[Text]:
    """The chapters in order, and then the other pages."""
    found = []
    for file in in_order(FOLDER):
        with in_file(file):
            found.append(read(file, facts.Facts(_with_ids_in_site(file.read_text("utf-8")))))
    return found
