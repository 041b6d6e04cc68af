"""A chapter's exercises, as folds that `course/exercises.js` fills. See `docs/writing.md`."""

from __future__ import annotations

import zlib
from collections import Counter
from collections.abc import Iterator, Mapping
from html import escape

from markdown_it.token import Token

from gp_explainer._figures.markup import tag
from gp_explainer._site import BuildError
from gp_explainer._site.languages import Language
from gp_explainer._site.tags import Tag, replaced, tags_in, written
from gp_explainer._site.text import sheets
from gp_explainer._site.text.mistakes import Mistake, at_line
from gp_explainer._site.text.syntax import html_token, inline_token, line_of
from gp_explainer.labs.exercises.catalogue import EXERCISES

COMMANDS = ("try", "required", "hide-solution")
_HASHED = '"><summary><span class="eyebrow">Optional exercise</span> <span>{}</summary>'
"""A title as the key of a stored answer takes it, whatever the page shows."""


def _opening(is_required: bool, _: Language, **data: str) -> str:
    """All that comes before the title."""
    attributes = {"class": "exercise", "data-lab": "exercises"}
    attributes |= {f"data-{name}": text for name, text in data.items()}
    if is_required:
        attributes["data-required"] = ""
    kind = _("Required exercise") if is_required else _("Optional exercise")
    summary = f'<summary data-solved="{_("Solved")}">{tag("span", kind, class_="eyebrow")}'
    return f"<details {written(attributes)}>{summary} <span>"


def listed(command: Token, _: Language) -> Token:
    """One of the course's, from a line such as `!exercise mean`."""
    task = command.content.removesuffix(" required").strip()
    if task not in EXERCISES:
        raise BuildError(f"there is no exercise “{task}”. There are {', '.join(EXERCISES)}.")
    opening = _opening(task != command.content, _, task=task, key=task)
    title = _(escape(EXERCISES[task].title))
    return html_token(f"{opening}{title}</span></summary></details>\n", command)


def expand(marker: Token, inside: list[Token], language: Language) -> list[Token]:
    """One of the teacher's."""
    commands = [each for each in inside if each.type == "command" and each.info in COMMANDS]
    *statement, solution = [each for each in inside if each not in commands] or [marker]
    if solution.type != "fence" or solution.info.strip().lower() not in ("python", "py", ""):
        raise BuildError(
            f"the exercise “{marker.content}” must end with its solution, in ```python."
        )
    for command in commands:
        if command.info != "try" and command.content:
            raise Mistake(line_of(command), f"!{command.info} takes nothing more on its line.")
    given = {command.info for command in commands}
    tries = {line_of(each): each.content for each in commands if each.info == "try"}
    with at_line(line_of(solution) + 1):
        key, sheet = sheets.prepare(
            solution.content, line_of(solution) + 1, tries, "hide-solution" in given
        )
    opening = _opening("required" in given, language, sheet=sheet, key=key)
    return [
        html_token(opening, marker, nesting=1),
        inline_token(marker.content, marker),
        html_token("</span></summary>\n", marker),
        *statement,
        html_token("</details>\n", marker, nesting=-1),
    ]


def folds_in(html: str) -> list[Tag]:
    if 'class="exercise"' not in html:
        return []
    return [each for each in tags_in(html) if each.attributes.get("data-lab") == "exercises"]


def told_apart(pages: Mapping[str, str]) -> dict[str, str]:
    """The pages' HTML, by their paths, with a key of its own for each of the teacher's exercises.

    Those that begin alike would share a stored answer, so their page and title are added.
    """
    own = {
        path: [fold for fold in folds_in(html) if "data-sheet" in fold.attributes]
        for path, html in pages.items()
    }
    uses = Counter(fold.attributes["data-key"] for folds in own.values() for fold in folds)
    seen: Counter[str] = Counter()

    def renamed(path: str, html: str) -> Iterator[tuple[int, int, str]]:
        for fold in own[path]:
            if uses[key := fold.attributes["data-key"]] == 1:
                continue
            title = html[fold.end : html.index("</summary>", fold.end)].partition(" <span>")[2]
            key += f"/{zlib.crc32((path + _HASHED.format(title)).encode()):08x}"
            seen[key] += 1
            key += f"-{seen[key]}" if seen[key] > 1 else ""
            yield fold.start, fold.end, f"<details {written({**fold.attributes, 'data-key': key})}>"

    return {path: replaced(html, renamed(path, html)) for path, html in pages.items()}
