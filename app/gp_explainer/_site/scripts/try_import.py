"""Runs in Pyodide: imports the modules in wanted.json, and reports all that came with them."""

import json
import sys
from importlib import import_module
from pathlib import Path

sys.path.insert(0, "/scratch/in")
failure = ""
try:
    for name in json.loads(Path("/scratch/in/wanted.json").read_text()):
        import_module(name)
except Exception as error:
    failure = str(error).partition("\n")[0] or type(error).__name__
report = {"modules": list(sys.modules), "failure": failure}
Path("/scratch/out").mkdir()
Path("/scratch/out/report.json").write_text(json.dumps(report))
