"""The worker's entry point: JSON requests for the labs of one page, answered in bytes."""

from __future__ import annotations

import json
from dataclasses import dataclass

from gp_explainer import labs
from gp_explainer._engine import codec, links, sharing
from gp_explainer._engine.controls import InputError
from gp_explainer._engine.lazy_imports import NeedsPack
from gp_explainer._engine.programs import NeedsSandbox
from gp_explainer._engine.session import Event, Reply, Session


@dataclass(frozen=True)
class _OpenLab:
    lab: str
    session: Session
    has_address: bool
    """The page's address or a link follows its state, so each reply has a `fragment`."""


_labs: dict[int, _OpenLab] = {}


def _open(key: int, event: Event) -> Reply:
    """Besides `texts`, there may be a `link`, and a later `state` with its `own` and `past`.

    A lab is `taught` if it is a teacher's figure.
    """
    texts, link, in_lesson = event["texts"], event.get("link"), event.get("in_lesson", False)
    has_address = link is not None or in_lesson
    ignored: list[str] = []
    if link is not None:
        try:
            texts = {**texts, **links.read_fragment(link, ignored)}
        except InputError as error:
            ignored.append(str(error).removesuffix("."))
    model = labs.model(labs.taught(event["lab"]) if event.get("taught") else event["lab"])
    session = Session(model, texts, event.get("reduced_motion", False), in_lesson)
    _labs[key] = _OpenLab(event["lab"], session, has_address)
    if state := event.get("state"):
        kept = {"values": state, "own": event.get("own", ()), "past": event.get("past")}
        return session.handle({"type": "recall", **kept})
    try:
        reply = session.reply()
    except InputError as error:  # an author's figure may fail under the settings of a link
        ignored.append(f"the opening settings, under which {str(error).removesuffix('.')}")
        _labs[key] = _OpenLab(event["lab"], Session(model), has_address)
        reply = _labs[key].session.reply()
    return {**reply, "ignored": ignored + reply["ignored"]}


def _answer(key: int, event: Event) -> Reply:
    match event["type"]:
        case "open":
            reply = _open(key, event)
        case "close":
            _labs.pop(key, None)
            return {}
        case "past":
            return {"text": json.dumps(_labs[key].session.past)}
        case "qr":
            return {"text": " ".join(sharing.qr_code(event["address"]))}
        case "share":
            return {"text": json.dumps(sharing.share_data(_labs[key].lab, _labs[key].session))}
        case "file":
            session = _labs[key].session
            return {"text": session.model.files[event["name"]](session.whole_state)}
        case "saved":
            texts = links.read_file(_labs[key].lab, bytes(event["contents"]))
            reply = _labs[key].session.handle({"type": "restore", "texts": texts})
        case _:
            reply = _labs[key].session.handle(event)
    if _labs[key].has_address:
        session = _labs[key].session
        reply["fragment"] = links.write_fragment(links.differences(session.model, session.state))
    return reply


def respond(key: int, request: str) -> bytes:
    """The lab `key` answers an event with a frame, a `text`, `declined`, `needs` or `fault`."""
    try:
        return codec.encode(_answer(key, json.loads(request)))
    except NeedsSandbox:
        return codec.encode({"needs": "sandbox"})
    except InputError as error:
        return codec.encode({"declined": str(error)})
    except NeedsPack as error:
        return codec.encode({"needs": error.pack})
    except Exception as error:
        return codec.encode({"fault": f"{type(error).__name__}: {error}"})
