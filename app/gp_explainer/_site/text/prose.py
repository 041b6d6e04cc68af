"""A chapter's Markdown as HTML. `docs/writing.md` has the syntax."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from html import unescape
from itertools import count, pairwise

from markdown_it import MarkdownIt
from markdown_it.rules_core import StateCore
from markdown_it.token import Token

from gp_explainer._site import cache
from gp_explainer._site.languages import ENGLISH, Language
from gp_explainer._site.tags import tags_in
from gp_explainer._site.text import (
    blocks,
    figure_tags,
    passages,
    phrases,
    references,
    symbols,
    syntax,
)
from gp_explainer._site.text.facts import Facts
from gp_explainer._site.text.mistakes import Mistake
from gp_explainer._site.text.references import Folder, Link

FRONT_PAGE_IDS = ("lessons", "course", "further", "labs")
_UNBROKEN = r'<span class="unbroken">\1</span>'
_SLIPS = {
    r"\{\.caption\}": "must be on the line above its paragraph.",
    r"http://(127\.0\.0\.1|localhost)\S*": "works on your machine alone. Write [words](address).",
    r"\]\(#[^)\n]*\)": "is no phrase. Write (#id?name=value&name=value), with no spaces.",
}
"""What a slip leaves among a paragraph's words, and what to say of it."""


@dataclass(frozen=True)
class Converted:
    html: str
    """Its formulas and figures are left for later steps."""
    links: list[Link]
    formulas: dict[str, int]
    """The first line that has each."""


def slug(words: str) -> str:
    """A name for an address. Words in another script than Latin give a hash."""
    latin = unicodedata.normalize("NFKD", words).encode("ascii", "ignore").decode()
    return "-".join(re.findall(r"[a-z0-9]+", latin.lower())) or cache.digest({"": words.encode()})


def _refuse_slips(tokens: Sequence[Token]) -> None:
    for line, token in syntax.with_lines(tokens):
        for pattern, advice in _SLIPS.items() if token.type == "text" else ():
            if slip := re.search(pattern, token.content):
                raise Mistake(line, f"“{slip[0]}” {advice}")
        if re.fullmatch(r"#[^?]*=[^?]*", address := str(token.attrs.get("href", ""))):
            advice = "A question mark must follow the figure's id."
            raise Mistake(line, f"“{address}” is no phrase. {advice}")


def _given_ids(tokens: Sequence[Token]) -> set[str]:
    found: set[str] = set()
    for line, token in syntax.with_lines(tokens):
        tags = tags_in(token.content) if token.type.startswith("html_") else []
        for name in filter(None, [token.attrs.get("id"), *(t.attributes.get("id") for t in tags)]):
            if name in found:
                raise Mistake(line, f"an earlier part of the page has the id “{name}” too.")
            found.add(str(name))
    return found


def _link_headings(tokens: Sequence[Token], parser: MarkdownIt, taken: set[str]) -> None:
    """A heading's id gives way to any other, such as a figure's."""
    for heading, words in pairwise(tokens):
        if heading.type != "heading_open" or heading.tag not in ("h2", "h3"):
            continue
        html = parser.renderer.render([words], parser.options, {})
        first = slug(unescape(re.sub(r"<.*?>|[’']", "", html)))
        names = (f"{first}-{number}" if number > 1 else first for number in count(1))
        name = str(heading.attrs.get("id") or next(each for each in names if each not in taken))
        taken.add(name)
        heading.attrs = {"id": name, **heading.attrs}
        start = Token("link_open", "a", 1, attrs={"href": f"#{name}"})
        words.children = [start, *(words.children or []), Token("link_close", "a", -1)]


def _polished(html: str) -> str:
    # A formula is a box of its own, from which a line could otherwise break before a comma.
    formula = r'<span class="math inline">(?:(?!</span>).){,60}</span>'
    linked = rf'<a class="symbol"[^>]*>{formula}</a>'
    html = re.sub(rf"((?:{linked}|{formula})[.,:;?)]+)", _UNBROKEN, symbols.with_anchors(html))
    # What may scroll sideways on a phone must be within the keyboard's reach.
    html = html.replace('<div class="math block">', '<div class="math block" tabindex="0">')
    return html.replace("<table>", '<table tabindex="0">')


def convert(
    markdown: str,
    facts: Facts,
    language: Language = ENGLISH,
    folder: Folder | None = None,
    has_glossary: bool = True,
    taken: Sequence[str] = (),
) -> Converted:
    """The numbers must be filled in already. `taken` are ids that the page's template has."""

    def expand(state: StateCore) -> None:
        figure_tags.rewrite(state.tokens, facts.elements)
        state.tokens = blocks.expand(state.tokens, language)

    parser = syntax.parser()
    parser.core.ruler.before("inline", "blocks", expand)
    tokens = parser.parse(markdown)
    _refuse_slips(tokens)
    phrases.link(tokens, facts, language)
    links = references.resolve(tokens, folder)
    tokens = passages.divide(tokens)
    formulas: dict[str, int] = {}
    for line, token in syntax.with_lines(tokens):
        if token.type.startswith("math_"):
            formulas.setdefault(token.content.strip(), line)
    _link_headings(tokens, parser, _given_ids(tokens) | set(taken))
    if has_glossary and facts.elements:
        symbols.link(tokens)
    html = parser.renderer.render(tokens, parser.options, {})
    return Converted(_polished(html), links, formulas)
