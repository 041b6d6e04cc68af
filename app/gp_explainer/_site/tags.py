"""The tags in a piece of HTML, with their places, so that one can be changed and the rest kept."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from html import escape
from html.parser import HTMLParser
from itertools import accumulate
from typing import NamedTuple


class Tag(NamedTuple):
    name: str
    """That of a closing tag begins with a slash."""
    attributes: dict[str, str]
    start: int
    end: int
    line: int
    """Counted from 0."""


class _Reader(HTMLParser):
    def __init__(self, html: str) -> None:
        super().__init__()
        self.found: list[Tag] = []
        self._html = html
        self._line_starts = [0, *accumulate(len(line) + 1 for line in html.split("\n"))]
        self.feed(html)

    def _place(self) -> tuple[int, int]:
        line, column = self.getpos()
        return self._line_starts[line - 1] + column, line - 1

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        start, line = self._place()
        attributes = {name: value or "" for name, value in attrs}
        end = start + len(self.get_starttag_text() or "")
        self.found.append(Tag(tag, attributes, start, end, line))

    handle_startendtag = handle_starttag  # as in a browser, the slash closes nothing

    def handle_endtag(self, tag: str) -> None:
        start, line = self._place()
        self.found.append(Tag(f"/{tag}", {}, start, self._html.index(">", start) + 1, line))


def tags_in(html: str) -> list[Tag]:
    return _Reader(html).found


def written(attributes: Mapping[str, str]) -> str:
    """On one line."""
    pairs = (f'{name}="{escape(value)}"' for name, value in attributes.items())
    return " ".join(pairs).replace("\n", "&#10;")


def replaced(html: str, changes: Iterable[tuple[int, int, str]]) -> str:
    """Each change has a start, an end and what goes between them. They must be in order."""
    pieces, done = [], 0
    for start, end, new in changes:
        pieces += [html[done:start], new]
        done = end
    return "".join(pieces) + html[done:]
