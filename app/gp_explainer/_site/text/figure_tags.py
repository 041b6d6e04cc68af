"""The `<gp-lab>` elements of a page's Markdown, checked, and in the one spelling of the build."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from markdown_it.token import Token

from gp_explainer import labs
from gp_explainer._engine.controls import FileText
from gp_explainer._site import BuildError, languages
from gp_explainer._site.rendering import figures
from gp_explainer._site.rendering.element import Figure
from gp_explainer._site.tags import replaced, tags_in, written
from gp_explainer._site.text import attachments
from gp_explainer._site.text.mistakes import Mistake, at_line
from gp_explainer._site.text.syntax import line_of, with_lines

_WHOLE = 'a figure must be whole, as in <gp-lab lab="regression"></gp-lab>.'
_ALONE = "a figure must have a line of its own."


class _Element(NamedTuple):
    attributes: dict[str, str]
    start: int
    end: int
    line: int


def _elements(token: Token) -> Iterator[_Element]:
    """Those of a block of HTML. The code in a child script becomes the attribute `code`."""
    html, tags = token.content, tags_in(token.content)
    if html.lower().startswith("<gp-lab") and not tags:
        raise Mistake(line_of(token), f"{_WHOLE} Does a quotation mark lack its partner?")
    for place, tag in enumerate(tags):
        if tag.name != "gp-lab":
            continue
        line, attributes = line_of(token) + tag.line, dict(tag.attributes)
        later = [each.name for each in tags[place + 1 :]]
        if "/gp-lab" not in later or "gp-lab" in later[: later.index("/gp-lab")]:
            raise Mistake(line, _WHOLE)
        *inside, last = tags[place + 1 : place + 2 + later.index("/gp-lab")]
        if tag.start == 0 and html[last.end :].split("<!--")[0].strip():
            raise Mistake(line_of(token) + last.line, _ALONE)
        for script, end in zip(inside, [*inside[1:], last], strict=False):
            if script.name == "script" and script.attributes.get("type") == "text/python":
                attributes["code"] = html[script.end : end.start]
        yield _Element(attributes, tag.start, last.end, line)


def _for_lesson(given: dict[str, str], folder: Path, ids: Sequence[str]) -> dict[str, str]:
    attributes = dict(given)
    name = attributes.setdefault("id", f"figure-{len(ids) + 1}")
    if not re.fullmatch(r"[\w-]{1,60}", name, re.ASCII):
        raise BuildError(f"the id “{name}” may have only the letters a to z, digits and hyphens.")
    if name in ids:
        raise BuildError(f"an earlier figure has the id “{name}” too.")
    if "lang" in attributes:
        attributes["lang"] = languages.read_tag(attributes["lang"])
    for control in labs.model(attributes.get("lab", "")).controls:
        text = attributes.get(control.name, "").strip()
        if isinstance(control, FileText) and text and "\n" not in text:
            attributes[control.name] = attachments.as_text(folder, text)
    if "code" in attributes and "data-unrun" not in attributes:
        if re.search(r"</script|<!--", attributes["code"], re.IGNORECASE):
            raise BuildError("a page cannot hold code that has “</script” or “<!--” in it.")
        code = re.sub(r"\A\s*\n", "", textwrap.dedent(attributes["code"])).rstrip()
        attributes |= {"code": f"{code}\n", "data-runs": ""}
    brief = figures.brief(attributes["lab"])
    # No test has tried this figure, so if it has too much for its height, it scrolls.
    attributes = {
        "controls": brief.controls,
        "data-hide": brief.hide,
        "data-scrolls": "",
    } | attributes
    figures.verify(Figure.of(attributes))
    return attributes | ({"data-tall": ""} if figures.is_tall(Figure.of(attributes)) else {})


def read(tokens: Sequence[Token], folder: Path | None) -> list[dict[str, str]]:
    """The attributes of each figure. A lesson, which has a `folder`, may leave much to defaults."""
    found: list[dict[str, str]] = []
    for line, token in with_lines(tokens):
        if token.type == "html_inline" and token.content.lower().startswith("<gp-lab"):
            raise Mistake(line, _ALONE)
        for element in _elements(token) if token.type == "html_block" else ():
            with at_line(element.line):
                ids = [each["id"] for each in found]
                given = element.attributes
                found.append(_for_lesson(given, folder, ids) if folder else given)
    return found


def rewrite(tokens: Sequence[Token], all_attributes: Sequence[dict[str, str]]) -> None:
    """Spell each as `element.FIGURE` matches it, and note it in its token's `figures`."""
    waiting = list(all_attributes)
    for token in tokens:
        elements = list(_elements(token)) if token.type == "html_block" else []
        own, waiting = waiting[: len(elements)], waiting[len(elements) :]
        tags = (f"<gp-lab {written(each).replace('@', '&#64;')}></gp-lab>" for each in own)
        changes = ((e.start, e.end, tag) for e, tag in zip(elements, tags, strict=True))
        token.content = replaced(token.content, changes)
        token.meta["figures"] = [Figure.of(each) for each in own]
