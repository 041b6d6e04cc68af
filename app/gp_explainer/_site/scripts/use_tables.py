"""Runs in Pyodide: uses the lab of tables, and all that reading any text file may import."""

import codecs
import json

from gp_explainer import _bridge, labs
from gp_explainer._engine.lazy_imports import PackFinder
from gp_explainer._engine.sample_events import sample_events
from gp_explainer._tables.reading import delimited

PackFinder("/scratch/in", fetch_rest=bytes)
for event in [{"type": "open", "lab": "data", "texts": {}}, *sample_events(labs.model("data"))]:
    reply = _bridge.respond(0, json.dumps(event))
    if reply[4:].startswith(b'{"fault"'):
        raise RuntimeError(f"the lab of tables fails on {event}: {reply[4:].decode()}")

for encoding in (
    *delimited.ENCODINGS,
    "latin-1",
    "utf-16-le",
    "utf-16-be",
    "utf-32-le",
    "utf-32-be",
):
    codecs.lookup(encoding)
