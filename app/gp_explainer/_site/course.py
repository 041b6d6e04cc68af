"""The pages that are written in Markdown, and their order."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from gp_explainer._assets import PACKAGE
from gp_explainer._engine.controls import InputError
from gp_explainer._site import BuildError, cache, facts, packs, passages, prose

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

    @property
    def is_further(self) -> bool:
        return (self.number or 0) > MAIN_CHAPTERS

    @property
    def sections(self) -> list[tuple[str, str]]:
        return re.findall(r'<h2 id="(.*?)"><a [^>]*>(.*?)</a>', self.body)

    @property
    def questions(self) -> list[str]:
        return re.findall(r'data-question="(.*?)"', self.body)


def _read(file: Path) -> Text:
    markdown = file.read_text("utf-8")
    known = facts.Facts(markdown)
    number, _, name = file.stem.rpartition("-")
    inputs = {**packs.project_sources(), "text": markdown.encode()}
    inputs["facts"] = Path(facts.__file__).read_bytes()
    try:
        filled = cache.remember(
            f"text_{name}", inputs, lambda: known.with_numbers(markdown).encode()
        )
        html = prose.to_html(filled.decode(), known)
        passages.check(html)
    except (BuildError, InputError) as error:
        raise BuildError(f"{file.name}: {error}") from error
    parts = re.fullmatch(r"<h1>(.*?)</h1>\s*<p>(.*?)</p>(.*)", html, re.DOTALL)
    if parts is None:
        raise BuildError(f"{file.name} must begin with a heading and a paragraph.")
    title, summary, body = parts.groups()
    return Text(f"{name}.html", int(number) if number else None, title, summary, body)


def texts() -> list[Text]:
    """The chapters in order, and then the other pages."""
    found = [_read(file) for file in sorted(FOLDER.glob("[!.]*.md"))]
    return sorted(found, key=lambda text: (text.number is None, text.number or 0))
