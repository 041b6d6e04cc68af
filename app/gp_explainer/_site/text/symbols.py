"""Links from the symbols in a chapter to their rows in `symbols.md`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache
from html import escape, unescape
from itertools import pairwise

from markdown_it.token import Token

from gp_explainer._assets import PACKAGE

_SELF_EXPLANATORY = ("f", "x", "x'", "y")


def _plain(source: str) -> str:
    """A symbol without its colour, or what a formula such as `K_y = …` defines."""
    return re.sub(r"^\\c\{\w+\}\{(.*)\}$", r"\1", source.partition(" = ")[0].strip())


def _anchor(source: str) -> str:
    """Capitals are marked, since K and k are different things."""
    spelt = re.sub(r"[A-Z]", lambda letter: f"-cap-{letter[0].lower()}-", _plain(source))
    return "symbol-" + "-".join(re.findall(r"[a-z0-9]+", spelt.replace("*", "-star")))


@cache
def _glossary() -> dict[str, tuple[str, str]]:
    """Each symbol's anchor, and its meaning if that can be said without a formula."""
    page = (PACKAGE / "chapters/symbols.md").read_text("utf-8")
    found = {}
    for symbols, meaning in re.findall(r"^\| (\$.*?\$) \| (.*?) \|", page, re.MULTILINE):
        sources = re.findall(r"\$(.*?)\$", symbols)
        said = re.split(r"[:,] [^:,]*\$", meaning)[0]
        for source in sources:
            found[_plain(source)] = _anchor(sources[0]), "" if "$" in said else said
    return {symbol: entry for symbol, entry in found.items() if symbol not in _SELF_EXPLANATORY}


def _html(content: str) -> Token:
    return Token("html_inline", "", 0, content=content)


def link(tokens: Sequence[Token]) -> None:
    """Make a link of each symbol, the first time that it stands alone in a section's paragraphs."""
    seen: set[str] = set()
    for before, token in pairwise(tokens):
        if before.type == "heading_open":
            seen.clear()
        if before.type != "paragraph_open" or not token.children:
            continue
        children, in_link = [], False
        for child in token.children:
            if child.type in ("link_open", "link_close"):
                in_link = child.type == "link_open"
            symbol = _plain(child.content) if " = " not in child.content else ""
            if (
                child.type != "math_inline"
                or in_link
                or symbol in seen
                or symbol not in _glossary()
            ):
                children.append(child)
                continue
            seen.add(symbol)
            anchor, meaning = _glossary()[symbol]
            title = escape(meaning or "See what this symbol means")
            start = f'<a class="symbol" href="symbols.html#{anchor}" title="{title}">'
            children += [_html(start), child, _html("</a>")]
        token.children = children


def with_anchors(html: str) -> str:
    """The rows of a table of symbols, each with the id that those links lead to."""
    if "<th>Symbol</th>" not in html:
        return html
    row = r'<tr>(\s*<td><span class="math inline"><x-tex>(.*?)</x-tex>)'
    return re.sub(row, lambda found: f'<tr id="{_anchor(unescape(found[2]))}">{found[1]}', html)
