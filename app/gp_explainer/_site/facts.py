"""What a chapter says of its figures, worked out from the labs' models."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from html import unescape
from typing import Any
from urllib.parse import parse_qsl

import numpy as np

import gp_core
from gp_explainer import labs
from gp_explainer._engine.controls import Changes, FileText, InputError
from gp_explainer._engine.session import Event, Reply, Session
from gp_explainer._site import BuildError

FIGURE = re.compile(r"<gp-lab\s([^>]*)>\s*</gp-lab>")
NUMBER = re.compile(r"«(.+?)(?::([+,]?\.?\d*[defg%]))?»", re.DOTALL)
CHECK = re.compile(r"<!--\s*check:(.*?)-->", re.DOTALL)


@dataclass(frozen=True)
class Figure:
    lab: str
    id: str
    texts: Mapping[str, str]
    """The attributes that set controls."""
    shown: list[str]
    """The controls and other parts that it lists."""
    options: Mapping[str, str]
    """Its `data-` attributes, without that prefix."""

    @classmethod
    def read(cls, attributes: str) -> Figure:
        pairs = re.findall(r'([\w-]+)(?:="([^"]*)")?', attributes)
        texts = {name: unescape(text) for name, text in pairs if not name.startswith("data-")}
        texts.pop("theme", None)
        options = {name[5:]: unescape(text) for name, text in pairs if name.startswith("data-")}
        lab, name, shown = texts.pop("lab", ""), texts.pop("id", ""), texts.pop("controls", "")
        return cls(lab, name, texts, shown.split(), options)

    def heights(self) -> tuple[int, int]:
        """In pixels: beside the text, and on a phone."""
        found = re.fullmatch(r"\s*(\d{2,4})\s+(\d{2,4})\s*", self.options.get("heights", "550 400"))
        if found is None:
            raise BuildError('data-heights must be two numbers of pixels, such as "550 400".')
        return int(found[1]), int(found[2])

    def open(self) -> Session:
        session = Session(labs.model(self.lab), self.texts)
        if ignored := session.reply()["ignored"]:
            raise BuildError(f"the figure {self.id or self.lab}: {'; '.join(ignored)}")
        return session

    def order(self, query: str) -> tuple[Changes, list[str]]:
        """For `name=value&do=action`: the whole state to set, and the actions."""
        model, texts = labs.model(self.lab), dict(parse_qsl(query, keep_blank_values=True))
        actions = [action for action in texts.pop("do", "").split(",") if action]
        if unknown := set(actions) - {"reset", "undo", *(a.name for a in model.actions)}:
            where = f"{self.id}?{query}"
            raise BuildError(f"the lab {self.lab} has no action {min(unknown)}, in {where}")
        opening = model.assign(model.default(), model.parse(self.texts))
        state = model.assign(opening, model.parse(texts))
        # A file's text is in the figure already, and would be repeated in every phrase.
        public = [c for c in model.controls if not (c.private or isinstance(c, FileText))]
        return {control.name: state[control.name] for control in public}, actions

    def after(self, query: str) -> Reply:
        """What it shows once such an order has been carried out."""
        (values, actions), session = self.order(query), self.open()
        events: list[Event] = [{"type": "set", "values": values}]
        for event in events + [{"type": "act", "name": action} for action in actions]:
            reply = session.handle(event)
            while reply["task"] and not reply["task"]["endless"]:
                reply = session.handle({"type": "tick"})
        return reply


@dataclass(frozen=True)
class Outcome:
    """A figure, once all its work has ended."""

    state: Mapping[str, Any]
    readouts: Mapping[str, Any]
    sources: Mapping[str, Any]
    ranges: Mapping[str, Any]
    note: str

    def read(self, column: str, x: float, source: str = "posterior") -> float:
        return float(np.interp(x, self.sources[source]["x"], self.sources[source][column]))


@contextmanager
def _blamed_on(expression: str) -> Iterator[None]:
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
    """The figures of one chapter, and the expressions that speak of them."""

    def __init__(self, markdown: str) -> None:
        figures = map(Figure.read, FIGURE.findall(markdown))
        self._figures = {figure.id: figure for figure in figures}
        self._names = {"np": np, "gp_core": gp_core, "at": cache(self._at)}

    def _find(self, target: str) -> tuple[Figure, str]:
        name, _, query = target.removeprefix("#").partition("?")
        if name not in self._figures:
            raise BuildError(f"there is no figure with the id {name!r}, in {target}")
        return self._figures[name], query

    def phrase(self, target: str) -> tuple[str, Changes, list[str]]:
        """For `id?name=value&do=action`: the id, the whole state to set, and the actions."""
        figure, query = self._find(target)
        return figure.id, *figure.order(query)

    def _at(self, target: str) -> Outcome:
        figure, query = self._find(target)
        reply = figure.after(query)
        return Outcome(
            *(reply[name] for name in ("state", "readouts", "sources", "ranges", "note"))
        )

    def evaluate(self, expression: str) -> Any:
        """A chapter or a lesson is the source of whoever builds it, so it is trusted."""
        with _blamed_on(expression):
            return eval(f"({expression})", dict(self._names))

    def holds(self, claim: str) -> bool:
        value = self.evaluate(claim)
        with _blamed_on(claim):
            return bool(value)

    def with_numbers(self, markdown: str) -> str:
        def number(match: re.Match[str]) -> str:
            value = self.evaluate(match[1])
            with _blamed_on(match[0]):
                text = format(value, match[2] or "")
            return text if isinstance(value, str) else text.replace("-", "−")

        return NUMBER.sub(number, CHECK.sub("", markdown))
