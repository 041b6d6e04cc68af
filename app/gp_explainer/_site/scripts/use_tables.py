"""Runs in Pyodide: uses the lab of tables, and all that reading any file may import."""

import codecs
import io
import json
import zipfile
from contextlib import suppress

from gp_explainer import labs
from gp_explainer._engine import bridge
from gp_explainer._engine.lazy_imports import PackFinder
from gp_explainer._engine.sample_events import sample_events
from gp_explainer._tables import TableError
from gp_explainer._tables.reading import delimited, reader

PackFinder("/scratch/in", fetch_rest=bytes)
for event in [{"type": "open", "lab": "data", "texts": {}}, *sample_events(labs.model("data"))]:
    reply = bridge.respond(0, json.dumps(event))
    if reply[4:].startswith(b'{"fault"'):
        raise RuntimeError(f"the lab of tables fails on {event}: {reply[4:].decode()}")

for encoding in (*delimited.ENCODINGS, "utf-16", "utf-16-le", "utf-16-be", "utf-32"):
    codecs.lookup(encoding)
workbook = io.BytesIO()
with zipfile.ZipFile(workbook, "w", zipfile.ZIP_DEFLATED) as archive:
    archive.writestr("xl/workbook.xml", "<workbook/>")
with suppress(TableError):
    reader.read(workbook.getvalue())
