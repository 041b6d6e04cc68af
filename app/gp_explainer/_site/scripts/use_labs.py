"""Runs in Pyodide: uses all of every lab, short of what needs a pack on demand."""

import json

from gp_explainer import _bridge, labs
from gp_explainer._engine.lazy_imports import NeedsPack, PackFinder
from gp_explainer._engine.sample_events import sample_events

SHARING = [{"type": "share"}, {"type": "qr", "address": "é"}, {"type": "link", "fragment": "%C3"}]

PackFinder("/scratch/in", fetch_rest=bytes)
for key, lab in enumerate(labs.LABS):
    try:
        model = labs.model(lab)
    except NeedsPack:
        continue
    for event in [{"type": "open", "lab": lab, "texts": {}}, *sample_events(model), *SHARING]:
        reply = _bridge.respond(key, json.dumps(event))
        if reply[4:].startswith(b'{"fault"'):
            raise RuntimeError(f"the lab {lab} fails on {event}: {reply[4:].decode()}")
