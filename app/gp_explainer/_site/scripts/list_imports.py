"""Runs in Pyodide: runs /scratch/in/__main__.py, and lists the modules imported by then."""

import json
import sys
from pathlib import Path

sys.path.insert(0, "/scratch/in")
exec(Path("/scratch/in/__main__.py").read_text(), {})
Path("/scratch/out").mkdir()
Path("/scratch/out/imports.json").write_text(json.dumps(list(sys.modules)))
