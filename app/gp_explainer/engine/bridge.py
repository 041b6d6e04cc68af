"""The worker's way in: JSON requests for the labs of one page, answered in bytes."""

from __future__ import annotations

import json
from typing import Any

from gp_explainer import labs
from gp_explainer.engine import wire
from gp_explainer.engine.controls import InputError
from gp_explainer.engine.session import Reply, Session

_sessions: dict[int, Session] = {}


def _answer(key: int, event: dict[str, Any]) -> Reply:
    if event["type"] == "close":
        _sessions.pop(key, None)
        return {}
    if event["type"] != "open":
        return _sessions[key].handle(event)
    session = _sessions[key] = Session(labs.model(event["lab"]), event["texts"])
    if event.get("state"):  # the lab has run before, in a worker or a place that it has lost
        return session.handle({"type": "set", "values": event["state"]})
    return session.reply()


def respond(key: int, request: str) -> bytes:
    """The reply of the lab `key` to one event: a frame, `declined` or `fault`."""
    try:
        return wire.encode(_answer(key, json.loads(request)))
    except InputError as error:
        return wire.encode({"declined": str(error)})
    except Exception as error:
        return wire.encode({"fault": f"{type(error).__name__}: {error}"})
