"""Python for the browser: bytecode in two packs, of which only the first delays the start.

`start` holds the project's modules, and those of the standard library and NumPy that using
every lab was seen to import. `rest` holds the others, and is fetched if one is ever imported.
"""

from __future__ import annotations

import gzip
import io
import json
import tempfile
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path, PurePosixPath

import gp_core
from gp_explainer.assets import PACKAGE
from gp_explainer.engine.wire import parcel
from gp_explainer.site import cache, node, pyodide
from gp_explainer.site.cache import Files

LIBRARY = "/lib/python3.14"
"""The folder on Pyodide's path into which all packs are unpacked."""

_NEVER_RUN = {"tests", "f2py", "_examples", "_pyinstaller", "include"}


def _tool(name: str) -> bytes:
    return (node.SCRIPTS / name).read_bytes()


def _in_pyodide(runtime: Path, tool: str, files: Files) -> Files:
    """Run one of `scripts/` on the files, which it finds in /scratch/in, for its /scratch/out."""
    with tempfile.TemporaryDirectory() as scratch:
        cache.write_tree(Path(scratch, "in"), files)
        request = {"runtime": str(runtime), "scratch": scratch, "code": _tool(tool).decode()}
        node.run("pyodide.mjs", request)
        return cache.read_tree(Path(scratch, "out"))


def pack(files: Mapping[str, bytes], level: int = 9) -> bytes:
    names = sorted(files)
    body = b"".join(files[name] for name in names)
    return gzip.compress(parcel([(name, len(files[name])) for name in names], body), level, mtime=0)


def unpack(packed: bytes) -> Files:
    stream = io.BytesIO(gzip.decompress(packed))
    index = json.loads(stream.read(int.from_bytes(stream.read(4), "little")))
    return {name: stream.read(size) for name, size in index}


def _modules_in(archive: Path) -> Files:
    with zipfile.ZipFile(archive) as opened:
        return {
            name: opened.read(name)
            for name in opened.namelist()
            if name.endswith((".py", ".so")) and not _NEVER_RUN & set(name.split("/"))
        }


def _compiled(runtime: Path, what: str, key: Files, sources: Callable[[], Files]) -> Files:
    def make() -> bytes:
        print(f"Compiling {what} for Pyodide", flush=True)
        files = sources()
        python = {name: text for name, text in files.items() if name.endswith(".py")}
        others = {name: files[name] for name in files.keys() - python.keys()}
        return pack(_in_pyodide(runtime, "to_bytecode.py", python) | others, level=1)

    inputs = {**key, "tool": _tool("to_bytecode.py"), "sums": repr(pyodide.SUMS).encode()}
    return unpack(cache.remember(what.split()[-1].lower(), inputs, make))


def project_sources() -> Files:
    """`gp_core`, the engine and the labs' models."""
    own = cache.read_tree(PACKAGE, "__init__.py") | cache.read_tree(PACKAGE, "engine/*.py")
    labs = cache.read_tree(PACKAGE, "labs/**/*.py")
    own |= {name: text for name, text in labs.items() if not name.endswith("/view.py")}
    core = cache.read_tree(Path(gp_core.__file__).parent, "**/*.py")
    return cache.under("gp_explainer", own) | cache.under("gp_core", core)


def module_name(path: str) -> str:
    *folders, file = PurePosixPath(path).parts
    stem = file.partition(".")[0]
    return ".".join(folders if stem == "__init__" else [*folders, stem])


def _packed(name: str, files: Files) -> bytes:
    return cache.remember(name, files, lambda: pack(files))


def build(runtime: Path) -> tuple[Files, bytes]:
    """The libraries' packs by file name, and the project's."""
    sources = project_sources()
    project = _compiled(runtime, "the labs", sources, lambda: sources)
    numpy = _compiled(runtime, "NumPy", {}, lambda: _modules_in(runtime / pyodide.NUMPY))
    standard = _compiled(
        runtime, "the standard library", {}, lambda: _modules_in(runtime / "python_stdlib.zip")
    )

    def trace() -> bytes:
        print("Running the labs in Pyodide to see what they import", flush=True)
        return _in_pyodide(runtime, "list_imports.py", numpy | project)["imports.json"]

    inputs = {**numpy, **project, "tool": _tool("list_imports.py")}
    used = set(json.loads(cache.remember("imports", inputs, trace)))
    libraries = standard | numpy
    start = {name: code for name, code in libraries.items() if module_name(name) in used}
    rest = {name: code for name, code in libraries.items() if name not in start}
    start["elsewhere.json"] = json.dumps({"rest": sorted(map(module_name, rest))}).encode()
    packs = {"start.bin": _packed("start", start), "rest.bin": _packed("rest", rest)}
    return packs, pack(project)
