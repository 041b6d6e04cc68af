"""Links that set a figure, and which of them need its opening data. See `docs/writing.md`."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from html import unescape
from urllib.parse import unquote

from markdown_it.token import Token

from gp_explainer._site.languages import Language
from gp_explainer._site.text.facts import Facts
from gp_explainer._site.text.mistakes import at_line
from gp_explainer._site.text.syntax import with_lines

_TARGET = re.compile(r"#([^?]+\?.*)")
_SENTENCE_END = re.compile(r"(?<=[.!?])(?:\s+|$)|(?<=[。！？])")
_NUMBER = re.compile(r"(?<![A-Za-z\d.])\d+(?:[.,]\d+)*")
_NO_QUOTE = re.compile(r"[_^](\{[^}]*\}|\d)|\b95\s?\\?%")
"""Subscripts, powers and the band's name."""


@dataclass
class _Scope:
    """A sentence that has phrases, with those after it that have none."""

    links: list[Token] = field(default_factory=list)
    words: str = ""

    def quotes_a_number(self) -> bool:
        queries = " ".join(unquote(str(each.attrs["href"])) for each in self.links)
        settings = {float(each) for each in re.findall(r"\d+(?:\.\d+)?", queries)}
        quoted = _NUMBER.findall(_NO_QUOTE.sub("", self.words))
        return any(not settings & _readings(number) for number in quoted)


def _readings(number: str) -> set[float]:
    """A comma may part thousands or decimals."""
    spellings = number.replace(",", ""), number.replace(",", ".")
    return {float(each) for each in spellings if each.count(".") < 2}


def _scopes(paragraph: Sequence[Token]) -> list[_Scope]:
    sentences = [_Scope()]
    for token in paragraph:
        if token.type == "link_open" and _TARGET.fullmatch(str(token.attrs["href"])):
            sentences[-1].links.append(token)
        elif token.type == "text":
            first, *others = _SENTENCE_END.split(token.content)
            sentences[-1].words += first
            sentences += [_Scope(words=words) for words in others]
        else:
            sentences[-1].words += f" {token.content} " if token.type == "math_inline" else " "
    scopes: list[_Scope] = []
    for sentence in sentences:
        if sentence.links:
            scopes.append(sentence)
        elif scopes:
            scopes[-1].words += f" {sentence.words}"
    return scopes


def link(tokens: Sequence[Token], facts: Facts, _: Language) -> None:
    """Give each phrase its order, as `course/phrases.js` takes it."""
    is_explanation = False
    for token in tokens:
        is_explanation = token.meta.get("is_explanation", is_explanation)
        lines = {id(child): line for line, child in with_lines([token])}
        for scope in _scopes(token.children or []):
            is_of_opening = is_explanation or scope.quotes_a_number()
            for each in scope.links:
                with at_line(lines[id(each)]):
                    figure, order = facts.phrase(str(each.attrs["href"]).removeprefix("#"))
                order = order._replace(restores=order.restores or is_of_opening)
                written = json.dumps(order._asdict(), separators=(",", ":"))
                each.attrs = {"href": f"#{figure}", "class": "phrase", "data-order": written}
                each.attrs["title"] = unescape(
                    _("Show this in the figure, starting from its own data and settings")
                    if order.restores
                    else _("Show this in the figure")
                )
