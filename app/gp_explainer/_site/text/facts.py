"""What a chapter says of its figures, worked out from the labs' models."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
from markdown_it.token import Token

import gp_core
from gp_explainer._engine.controls import InputError
from gp_explainer._site import BuildError
from gp_explainer._site.rendering.element import Figure, Order
from gp_explainer._site.text import figure_tags, syntax
from gp_explainer._site.text.mistakes import Mistake, at_line

_COMPUTED = re.compile(
    r"<!--\s*(?i:check)\s*:(?P<claim>.*?)-->"
    r"|(?P<ticks>`+)(?:(?!\n\n).)*?(?P=ticks)|<!--.*?-->"  # these are left as they are
    r"|«(?P<number>(?:(?!\n\n).)+?)(?::(?P<format>[+,]?\.?\d*[defg%]))?»"
    r"|(?P<look_alike><<|‹|《|«)[^>›》\n]*\bat\(",
    re.DOTALL,
)
_QUOTATION = re.compile(r"(?!np\.|gp_core\.)\s*[¿¡]?[^\W\d_][\w\s.,;:'’¿?¡!%…-]*")
"""Words between guillemets, as Spanish and French quote them."""
_TARGET = re.compile(r"""\bat\(["']#?(.*?)["']\)""")


class _Names(dict[str, Any]):
    """A dictionary that lists its keys when it is asked for another."""

    def __missing__(self, name: str) -> Any:
        raise BuildError(f"the figure has no {name!r} there. It has {', '.join(sorted(self))}.")


@dataclass(frozen=True)
class Outcome:
    """A figure, once all its work has ended."""

    state: Mapping[str, Any]
    readouts: Mapping[str, Any]
    sources: Mapping[str, Any]
    ranges: Mapping[str, Any]
    note: str

    def read(self, column: str, x: float, source: str = "posterior") -> float:
        grid = self.sources[source]["x"]
        if not np.min(grid) <= x <= np.max(grid):
            raise BuildError(
                f"{source} is drawn from x = {np.min(grid):.10g} to {np.max(grid):.10g}, so it "
                f"cannot be read at {x:.10g}."
            )
        return float(np.interp(x, grid, self.sources[source][column]))


@contextmanager
def _as_build_error(expression: str) -> Iterator[None]:
    try:
        yield
    except (BuildError, InputError):
        raise
    except Exception as error:
        cause = error.msg if isinstance(error, SyntaxError) else error
        raise BuildError(
            f"“{' '.join(expression.split())}” could not be computed as Python "
            f"({type(error).__name__}: {cause})."
        ) from error


def _computed_in(markdown: str, tokens: Sequence[Token]) -> Iterator[tuple[int, re.Match[str]]]:
    """The numbers and the claims, with their lines. Code and figures hold none."""
    starts = [0, *(each.end() for each in re.finditer("\n", markdown)), len(markdown)]
    edges = [0]
    for token in tokens:
        is_figure = token.type == "html_block" and "<gp-lab" in token.content.lower()
        if token.map and (is_figure or token.type in ("fence", "code_block", "front_matter")):
            edges += [starts[line] for line in token.map]
    for start, end in list(pairwise([*edges, len(markdown)]))[::2]:
        for found in _COMPUTED.finditer(markdown, start, end):
            line = markdown.count("\n", 0, found.start())
            if sign := found["look_alike"]:
                cause = "" if sign == "«" else f"begins with «, not {sign}, and "
                raise Mistake(line, f"a computed number {cause}ends with ».")
            if found["claim"] or (found["number"] and not _QUOTATION.fullmatch(found[0][1:-1])):
                yield line, found


class Facts:
    """The figures of one chapter, and the expressions that refer to them."""

    def __init__(self, markdown: str, folder: Path | None = None) -> None:
        """A lesson has a `folder`."""
        tokens = syntax.parser().parse(markdown)
        self.markdown = markdown
        self.elements = figure_tags.read(tokens, folder)
        """The attributes of each figure, in order."""
        self._figures = {figure.id: figure for figure in map(Figure.of, self.elements)}
        self._names = {"np": np, "gp_core": gp_core, "at": cache(self._at)}
        self._found = list(_computed_in(markdown, tokens))
        expressions = [found["number"] or "" for _, found in self._found]
        self._quoted = {target for each in expressions for target in _TARGET.findall(each)}

    @property
    def claims(self) -> list[tuple[int, str]]:
        """Each with its line."""
        return [(line, found["claim"]) for line, found in self._found if found["claim"]]

    def _find(self, target: str) -> tuple[Figure, str]:
        name, _, query = target.removeprefix("#").partition("?")
        if name not in self._figures:
            raise BuildError(f"there is no figure with the id {name!r}, in {target}")
        return self._figures[name], query

    def phrase(self, target: str) -> tuple[str, Order]:
        """For `id?query`: the id and the order. One whose numbers the page quotes restores."""
        figure, query = self._find(target)
        order = figure.read_query(query)
        is_quoted = unquote(target) in self._quoted
        return figure.id, order._replace(restores=order.restores or is_quoted)

    def _at(self, target: str) -> Outcome:
        figure, query = self._find(target)
        reply = figure.after(query)
        sources = _Names({name: _Names(columns) for name, columns in reply["sources"].items()})
        state, readouts, ranges = (_Names(reply[name]) for name in ("state", "readouts", "ranges"))
        return Outcome(state, readouts, sources, ranges, reply["note"])

    def evaluate(self, expression: str) -> Any:
        """A chapter or a lesson is the source of whoever builds it, so it is trusted."""
        with _as_build_error(expression):
            return eval(f"({expression})", dict(self._names))

    def holds(self, claim: str) -> bool:
        value = self.evaluate(claim)
        with _as_build_error(claim):
            return bool(value)

    def _text_of(self, found: re.Match[str]) -> str:
        value = self.evaluate(found["number"])
        with _as_build_error(found[0]):
            text = format(value, found["format"] or "")
        return text if isinstance(value, str) else text.replace("-", "−")

    def with_numbers(self) -> str:
        """The Markdown with its numbers and without its claims. Paragraphs keep their lines."""
        text = self.markdown
        for line, found in reversed(self._found):
            with at_line(line):
                new = "" if found["claim"] else self._text_of(found)
            paragraph, gap, rest = text[found.end() :].partition("\n\n")
            lost = "\n" * found[0].count("\n")
            text = text[: found.start()] + new + paragraph + gap + lost + rest
        return text
