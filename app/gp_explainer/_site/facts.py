"""What a chapter says of its figures, worked out from the labs' models."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from html import unescape
from typing import Any
from urllib.parse import parse_qsl

import numpy as np

import gp_core
from gp_explainer import labs
from gp_explainer._engine.controls import Changes
from gp_explainer._engine.session import Event, Session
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

    @classmethod
    def read(cls, attributes: str) -> Figure:
        pairs = re.findall(r'([\w-]+)(?:="([^"]*)")?', attributes)
        texts = {name: unescape(text) for name, text in pairs if not name.startswith("data-")}
        texts.pop("theme", None)
        return cls(texts.pop("lab"), texts.pop("id", ""), texts, texts.pop("controls", "").split())

    def open(self) -> Session:
        session = Session(labs.model(self.lab), self.texts)
        if ignored := session.reply()["ignored"]:
            raise BuildError(f"the figure {self.id or self.lab}: {'; '.join(ignored)}")
        return session


@dataclass(frozen=True)
class Outcome:
    """A figure, once all its work has ended."""

    state: Mapping[str, Any]
    readouts: Mapping[str, Any]
    sources: Mapping[str, Any]
    note: str

    def read(self, column: str, x: float, source: str = "posterior") -> float:
        return float(np.interp(x, self.sources[source]["x"], self.sources[source][column]))


class Facts:
    """The figures of one chapter, and the expressions that speak of them."""

    def __init__(self, markdown: str) -> None:
        figures = map(Figure.read, FIGURE.findall(markdown))
        self._figures = {figure.id: figure for figure in figures}
        self._names = {"np": np, "gp_core": gp_core, "at": cache(self._at)}

    def phrase(self, target: str) -> tuple[str, Changes, list[str]]:
        """For `id?name=value&do=action`: the id, the whole state to set, and the actions."""
        name, _, query = target.removeprefix("#").partition("?")
        if name not in self._figures:
            raise BuildError(f"there is no figure with the id {name!r}, in {target}")
        figure, texts = self._figures[name], dict(parse_qsl(query, keep_blank_values=True))
        model = labs.model(figure.lab)
        actions = [action for action in texts.pop("do", "").split(",") if action]
        if unknown := set(actions) - {"reset", "undo", *(a.name for a in model.actions)}:
            raise BuildError(f"the lab {figure.lab} has no action {min(unknown)}, in {target}")
        opening = model.assign(model.default(), model.parse(figure.texts))
        state = model.assign(opening, model.parse(texts))
        return name, {c.name: state[c.name] for c in model.controls if not c.private}, actions

    def _at(self, target: str) -> Outcome:
        name, values, actions = self.phrase(target)
        session = self._figures[name].open()
        events: list[Event] = [{"type": "set", "values": values}]
        for event in events + [{"type": "act", "name": action} for action in actions]:
            reply = session.handle(event)
            while reply["task"] and not reply["task"]["endless"]:
                reply = session.handle({"type": "tick"})
        return Outcome(reply["state"], reply["readouts"], reply["sources"], reply["note"])

    def evaluate(self, expression: str) -> Any:
        """Chapters are part of the project's source, so their expressions are trusted."""
        return eval(f"({expression})", dict(self._names))

    def with_numbers(self, markdown: str) -> str:
        def number(match: re.Match[str]) -> str:
            value = self.evaluate(match[1])
            text = format(value, match[2] or "")
            return text if isinstance(value, str) else text.replace("-", "−")

        return NUMBER.sub(number, CHECK.sub("", markdown))
