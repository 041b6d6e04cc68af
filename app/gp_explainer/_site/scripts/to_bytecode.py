"""Runs in Pyodide: compiles /scratch/in to /scratch/out, without docstrings or assertions."""

import py_compile
from pathlib import Path

for source in Path("/scratch/in").rglob("*.py"):
    name = source.relative_to("/scratch/in")
    py_compile.compile(
        str(source),
        cfile=f"/scratch/out/{name}c",
        dfile=str(name),
        doraise=True,
        optimize=2,
        invalidation_mode=py_compile.PycInvalidationMode.UNCHECKED_HASH,
    )
