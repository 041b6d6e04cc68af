"""Runs in Pyodide: uses all of the labs that have methods of the further chapters."""

import json

from gp_explainer import _bridge, labs
from gp_explainer._engine.lazy_imports import PackFinder
from gp_explainer._engine.sample_events import sample_events

PackFinder("/scratch/in", fetch_rest=bytes)
for key, lab in enumerate([*labs.FURTHER, "scaling"]):
    opening = {"type": "open", "lab": lab, "texts": {}}
    for event in [opening, *sample_events(labs.model(lab)), {"type": "share"}]:
        reply = _bridge.respond(key, json.dumps(event))
        if reply[4:].startswith(b'{"fault"'):
            raise RuntimeError(f"the lab {lab} fails on {event}: {reply[4:].decode()}")
