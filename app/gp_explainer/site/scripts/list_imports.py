"""Runs in Pyodide: uses every lab in /scratch/in, and lists the modules imported by then."""

import json
import sys
from pathlib import Path

sys.path.insert(0, "/scratch/in")

from gp_explainer import labs
from gp_explainer.engine import bridge
from gp_explainer.engine.tour import tour

for key, lab in enumerate(labs.LABS):
    for event in [{"type": "open", "lab": lab, "texts": {}}, *tour(labs.model(lab))]:
        reply = bridge.respond(key, json.dumps(event))
        if reply[4:].startswith(b'{"fault"'):
            raise RuntimeError(f"the lab {lab} fails on {event}: {reply[4:].decode()}")

Path("/scratch/out").mkdir()
Path("/scratch/out/imports.json").write_text(json.dumps(sorted(sys.modules)))
