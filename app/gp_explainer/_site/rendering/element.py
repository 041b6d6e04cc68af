"""A `<gp-lab>` element in a page's source: its attributes, and the states that it can be put in."""

from __future__ import annotations

import pickle
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qsl

from gp_explainer import labs
from gp_explainer._engine import phrases, programs
from gp_explainer._engine.controls import Changes, Points
from gp_explainer._engine.session import Event, Reply, Session
from gp_explainer._site import BuildError, cache
from gp_explainer._site.runtime import packs
from gp_explainer._site.tags import tags_in

FIGURE = re.compile(r"<gp-lab\s([^>]*)>\s*</gp-lab>")
"""In the build's own HTML. `text/figure_tags.py` reads those that an author writes."""


@lru_cache
def code_version() -> bytes:
    """It changes with any code that a figure's numbers depend on."""
    sources = {**packs.project_sources(), "element": Path(__file__).read_bytes()}
    return cache.digest(sources).encode()


def versions_in(text: str) -> str:
    """It changes with the files of any of a teacher's figures that this Markdown or HTML shows."""
    return " ".join(labs.version(lab) for lab in labs.ADDED if f'lab="{lab}"' in text)


def _carry_out(session: Session, event: Event) -> Reply:
    reply = session.handle(event)
    while reply["task"] and not reply["task"]["endless"]:
        reply = session.handle({"type": "tick"})
    return reply


class Order(NamedTuple):
    """What a phrase asks of its figure."""

    values: Changes
    actions: list[str]
    restores: bool
    """Whether all that it does not name goes back to how the figure opened."""


@dataclass(frozen=True)
class Figure:
    lab: str
    id: str
    texts: Mapping[str, str]
    """The attributes that set controls."""
    shown: list[str]
    """The controls and other parts that it lists."""
    options: Mapping[str, str]
    """Its `data-` attributes, without that prefix, and its `theme` and `lang`."""

    @classmethod
    def of(cls, attributes: Mapping[str, str]) -> Figure:
        texts = {name: text for name, text in attributes.items() if not name.startswith("data-")}
        options = {name[5:]: text for name, text in attributes.items() if name not in texts}
        options |= {name: texts.pop(name) for name in ("theme", "lang") if name in texts}
        lab, name, shown = texts.pop("lab", ""), texts.pop("id", ""), texts.pop("controls", "")
        return cls(lab, name, texts, shown.split(), options)

    @classmethod
    def read(cls, attributes: str) -> Figure:
        """From what `FIGURE` captures."""
        return cls.of(tags_in(f"<gp-lab {attributes}>")[0].attributes)

    @property
    def hidden(self) -> list[str]:
        """The plots, boxes and marks that it leaves out."""
        return self.options.get("hide", "").split()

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
        if "runs" in self.options:
            programs.vouched_for.add(session.state["code"])
            _carry_out(session, {"type": "act", "name": "run"})
        return session

    def read_query(self, query: str) -> Order:
        """Of the form `name=value&do=action&from=opening`."""
        model, texts = labs.model(self.lab), dict(parse_qsl(query, keep_blank_values=True))
        where = f"{self.id}?{query}"
        actions = [action for action in texts.pop("do", "").split(",") if action]
        if unknown := set(actions) - {"reset", "undo", *(a.name for a in model.actions)}:
            raise BuildError(f"the lab {self.lab} has no action {min(unknown)}, in {where}")
        if (start := texts.pop("from", None)) not in (None, "opening"):
            raise BuildError(f"a phrase can say from=opening, but not from={start}, in {where}")
        opening = model.assign(model.default(), model.parse(self.texts))
        state = model.assign(opening, model.parse(texts))
        named = [c for c in model.controls if c.name in texts and phrases.may_set(c)]
        restores = bool(start or actions) or any(isinstance(c, Points) for c in named)
        return Order({c.name: state[c.name] for c in named}, actions, restores)

    def after(self, query: str) -> Reply:
        """What it shows once the query's state is set and its actions have ended.

        That can take half a minute, so it is cached, and editing a sentence does not repeat it.
        """

        def make() -> bytes:
            return pickle.dumps(self._run(query), protocol=4)  # which any NumPy 2 can read

        asked = self.lab, self.texts, "runs" in self.options, query
        inputs = {"code": code_version(), "asked": repr(asked).encode()}
        inputs["lab"] = labs.version(self.lab).encode()
        reply: Reply = pickle.loads(cache.remember("outcome", inputs, make, keep=1000))
        return reply

    def _run(self, query: str) -> Reply:
        (values, actions, _), session = self.read_query(query), self.open()
        events: list[Event] = [{"type": "phrase", "values": values, "restores": True, "group": 1}]
        for event in events + [{"type": "act", "name": action} for action in actions]:
            reply = _carry_out(session, event)
        return reply
