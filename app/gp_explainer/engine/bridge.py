"""The worker's way in: JSON requests for the labs of one page, answered in bytes."""

from __future__ import annotations

import json
from typing import Any

from gp_explainer import labs
from gp_explainer.engine import wire
from gp_explainer.engine.controls import InputError
from gp_explainer.engine.elsewhere import NeedsPack
from gp_explainer.engine.session import Reply, Session

_sessions: dict[int, Session] = {}


def _answer(key: int, event: dict[str, Any]) -> Reply:
    match event["type"]:
        case "open":
            session = Session(labs.model(event["lab"]), event["texts"], event.get("calm", False))
            _sessions[key] = session
            if event.get("state"):  # the lab has run before, in a worker or a place now lost
                return session.handle({"type": "set", "values": event["state"]})
            return session.reply()
        case "close":
            _sessions.pop(key, None)
            return {}
        case "file":
            session = _sessions[key]
            return {"text": session.model.files[event["name"]](session.whole_state)}
    return _sessions[key].handle(event)


def respond(key: int, request: str) -> bytes:
    """The lab `key` answers an event with a frame, a `text`, `declined`, `needs` or `fault`."""
    try:
        return wire.encode(_answer(key, json.loads(request)))
    except InputError as error:
        return wire.encode({"declined": str(error)})
    except NeedsPack as error:
        return wire.encode({"needs": error.pack})
    except Exception as error:
        return wire.encode({"fault": f"{type(error).__name__}: {error}"})
