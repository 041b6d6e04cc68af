"""Runs in Pyodide, since not every Python has lzma: compresses /scratch/in to /scratch/out."""

import lzma
from pathlib import Path

Path("/scratch/out").mkdir()
for file in Path("/scratch/in").iterdir():
    Path("/scratch/out", file.name).write_bytes(lzma.compress(file.read_bytes()))
