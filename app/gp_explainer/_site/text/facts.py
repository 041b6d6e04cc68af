"""What a chapter says of its figures, worked out from the labs' models."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any
from urllib.parse import unquote

import numpy as np

import gp_core
from gp_explainer._engine.controls import InputError
from gp_explainer._site import BuildError
from gp_explainer._site.rendering.element import FIGURE, Figure, Order

NUMBER = re.compile(r"«(.+?)(?::([+,]?\.?\d*[defg%]))?»", re.DOTALL)
CHECK = re.compile(r"<!--\s*check:(.*?)-->", re.DOTALL)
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


class Facts:
    """The figures of one chapter, and the expressions that refer to them."""

    def __init__(self, markdown: str) -> None:
        figures = map(Figure.read, FIGURE.findall(markdown))
        self._figures = {figure.id: figure for figure in figures}
        self._names = {"np": np, "gp_core": gp_core, "at": cache(self._at)}
        expressions = [number[1] for number in NUMBER.finditer(markdown)]
        self._quoted = {target for each in expressions for target in _TARGET.findall(each)}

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

    def with_numbers(self, markdown: str) -> str:
        def number(match: re.Match[str]) -> str:
            value = self.evaluate(match[1])
            with _as_build_error(match[0]):
                text = format(value, match[2] or "")
            return text if isinstance(value, str) else text.replace("-", "−")

        return NUMBER.sub(number, CHECK.sub("", markdown))
