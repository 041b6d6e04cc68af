"""Python for the browser: bytecode in packs, of which only the first two delay the start.

- `project`: `gp_core`, the engine, and the labs that the front page and chapters 1 to 5 open with.
- `start`: the modules of the standard library and NumPy that using every lab was seen to import.
- `scipy`: what a fit was seen to import. It is fetched on demand, while the labs go on working.
- `later`: the course's other labs, and the maker of QR codes. It is fetched when one is first used,
  or by the service worker.
- `tables`: the lab of tables, its readers, and the modules that only they were seen to import. It
  is fetched when that lab opens.
- `workbook`: openpyxl, and what only it was seen to import. It is fetched for the first xlsx file.
- `further`: the labs and the methods of the further chapters, with the molecules and NumPy's FFT.
  It is fetched when one of them is first used.
- `rest`: the other modules of the standard library and NumPy. It is fetched if one is imported.

`scipy_packs.py` adds the whole of SciPy, and `lesson_packs.py` a teacher's figures.
"""

from __future__ import annotations

import gzip
import io
import json
import re
import tempfile
import zipfile
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import lru_cache
from importlib.metadata import distribution
from pathlib import Path, PurePosixPath

import qrcodegen

import gp_core
from gp_explainer import labs
from gp_explainer._assets import PACKAGE
from gp_explainer._engine.codec import packet
from gp_explainer._site import cache, node
from gp_explainer._site.cache import Files
from gp_explainer._site.runtime import patches, pyodide

_TABLES = (
    "gp_explainer.labs.data",
    "gp_explainer._tables",
    *(f"gp_core.{name}" for name in ("cycles", "forecasting", "patches")),
    *(f"gp_core.optimizer.{name}" for name in ("headroom", "own_model")),
    "gp_core.modelling.uneven",
)
_SHARED = ("gp_core.pareto", "gp_core.optimizer.goals", "gp_core.kernels.mapped")
"""These are in both `tables` and `further`, so that no lab has to fetch the two."""
_WORKBOOK = "gp_explainer._tables.reading.workbook"
_READERS = ("beautifulsoup4", "typing_extensions", "openpyxl", "et_xmlfile")
"""The installed libraries, all pure Python, with which a table's file is read."""
_LATER = (
    *(labs.LABS[lab] for lab in ("dimensions", "features", "units", "calibration")),
    *(labs.LABS[lab] for lab in ("optimize-2d", "race", "scaling", "playground", "exercises")),
    "gp_explainer.labs.shared.workbench",
    "gp_core.validity",
    "qrcodegen",
)
_FURTHER = (
    *(labs.LABS[lab] for lab in labs.FURTHER),
    "gp_explainer.labs.shared.replay",
    *(f"gp_core.{name}" for name in ("averaging", "likelihoods", "multifidelity", "networks")),
    *(f"gp_core.{name}" for name in ("active", "attention", "control", "dropout", "embedding")),
    *(f"gp_core.{name}" for name in ("safety", "training", "wide")),
    *(f"gp_core.kernels.{name}" for name in ("additive", "arccosine", "coregional", "substrings")),
    *_SHARED,
    *(f"gp_core.kernels.{name}" for name in ("deep", "fidelity", "tanimoto")),
    *(f"gp_core.sparse.{name}" for name in ("grid", "local", "ski", "svgp")),
)
_NEVER_RUN = {"tests", "_examples", "_pyinstaller", "include"}


def script_text(name: str) -> bytes:
    return (node.SCRIPTS / name).read_bytes()


def in_pyodide(pyodide_dir: Path, script: str, files: Files) -> Files:
    """Run one of `scripts/` on the files, which it finds in /scratch/in, for its /scratch/out."""
    with tempfile.TemporaryDirectory() as scratch:
        cache.write_tree(Path(scratch, "in"), files)
        with zipfile.ZipFile(Path(scratch, "library.zip"), "w") as library:
            for name, source in modules_in(pyodide_dir / "python_stdlib.zip").items():
                library.writestr(name, source)
        request = {
            "runtime": str(pyodide_dir),
            "scratch": scratch,
            "code": script_text(script).decode(),
        }
        node.run("pyodide.mjs", request)
        return cache.read_tree(Path(scratch, "out"))


def joined(files: Mapping[str, bytes]) -> bytes:
    names = sorted(files)
    body = b"".join(files[name] for name in names)
    return packet([(name, len(files[name])) for name in names], body)


def pack(files: Mapping[str, bytes], level: int = 9) -> bytes:
    return gzip.compress(joined(files), level, mtime=0)


def unpack(contents: bytes) -> Files:
    stream = io.BytesIO(gzip.decompress(contents))
    index = json.loads(stream.read(int.from_bytes(stream.read(4), "little")))
    return {name: stream.read(size) for name, size in index}


def modules_in(archive: Path, without_patches: str = "") -> Files:
    with zipfile.ZipFile(archive) as opened:
        stock = {
            name: opened.read(name)
            for name in opened.namelist()
            if name.endswith((".py", ".so")) and not _NEVER_RUN & set(name.split("/"))
        }
    return patches.patched(stock, without_patches)


def shared_inputs() -> Files:
    """What each step in Pyodide depends on, besides its own files."""
    settings = repr([pyodide.SUMS, sorted(_NEVER_RUN), patches.GROUPS])
    return {"settings": settings.encode(), "runner": script_text("pyodide.mjs")}


def compiled(pyodide_dir: Path, what: str, key: Files, sources: Callable[[], Files]) -> Files:
    def make() -> bytes:
        print(f"Compiling {what} for Pyodide", flush=True)
        files = sources()
        python = {name: text for name, text in files.items() if name.endswith(".py")}
        others = {name: files[name] for name in files.keys() - python.keys()}
        return pack(in_pyodide(pyodide_dir, "to_bytecode.py", python) | others, level=1)

    inputs = {**key, **shared_inputs(), "tool": script_text("to_bytecode.py")}
    return unpack(cache.remember("bytecode_" + what.split()[-1].lower(), inputs, make))


def project_sources() -> Files:
    """`gp_core`, the engine, the labs and the maker of QR codes."""
    own: Files = {}
    for pattern in ("__init__.py", "_bridge.py", "_steps.py", "_engine/*.py", "_figures/*.py"):
        own |= cache.read_sources(PACKAGE, pattern)
    tables = cache.read_sources(PACKAGE, "_tables/**/*.py")
    own |= {name: text for name, text in tables.items() if not re.search("/terminal/|/door", name)}
    own |= cache.read_sources(PACKAGE, "labs/**/*.py")
    core = cache.read_sources(Path(gp_core.__file__).parent, "**/*.py")
    qr = {"qrcodegen.py": Path(qrcodegen.__file__).read_bytes()}
    return cache.under("gp_explainer", own) | cache.under("gp_core", core) | qr


def reader_sources() -> Files:
    files = [file for name in _READERS for file in distribution(name).files or ()]
    return {file.as_posix(): file.read_binary() for file in files if file.suffix == ".py"}


def module_name(path: str) -> str:
    *folders, file = PurePosixPath(path).parts
    stem = file.partition(".")[0]
    return ".".join(folders if stem == "__init__" else [*folders, stem])


def among(files: Files, modules: Collection[str]) -> Files:
    return {name: code for name, code in files.items() if module_name(name) in modules}


def packed(name: str, files: Files) -> bytes:
    return cache.remember(name, files, lambda: pack(files))


def imported_by(pyodide_dir: Path, script: str, what: str, files: Files) -> list[str]:
    """The modules that one of `scripts/` has imported when it ends, in the order they finished."""

    def trace() -> bytes:
        print(f"Seeing what {what} in Pyodide", flush=True)
        return in_pyodide(pyodide_dir, "list_imports.py", inputs)["imports.json"]

    inputs = {**files, "__main__.py": script_text(script)}
    key = {**inputs, **shared_inputs(), "tool": script_text("list_imports.py")}
    modules: list[str] = json.loads(cache.remember(script.removesuffix(".py"), key, trace))
    return modules


def _scipy(pyodide_dir: Path, numpy: Files) -> tuple[Files, list[str]]:
    """The files of SciPy that a fit needs, and every module that it imports."""
    wheel = modules_in(pyodide_dir / pyodide.SCIPY)
    used = imported_by(pyodide_dir, "use_scipy.py", "SciPy imports", numpy | wheel)
    touched = {
        name: code
        for name, code in wheel.items()
        if module_name(name) in used or name.startswith("scipy.libs/")
    }
    return compiled(
        pyodide_dir, "SciPy", {"used": repr(sorted(touched)).encode()}, lambda: touched
    ), used


@dataclass(frozen=True)
class Packs:
    libraries: Files
    """By file name. They change seldom."""
    own: Files
    """The project's, by file name."""
    on_demand: dict[str, dict[str, object]]
    """For each such pack, a `label`, the `imports` to make one by one when it has come, and
    its `file`, as `host/files.js` names it. `host/types.js` lists what else it may say."""
    known: frozenset[str] = frozenset()
    """The modules that are sure to import: the project's, and those that are there at the start."""


@lru_cache(maxsize=1)  # `serve` builds again whenever one lesson changes
def build(pyodide_dir: Path) -> Packs:
    sources = project_sources()
    project = compiled(pyodide_dir, "the labs", sources, lambda: sources)
    numpy = compiled(pyodide_dir, "NumPy", {}, lambda: modules_in(pyodide_dir / pyodide.NUMPY))
    standard = compiled(
        pyodide_dir,
        "the standard library",
        {},
        lambda: modules_in(pyodide_dir / "python_stdlib.zip"),
    )
    stock = reader_sources()
    readers = compiled(pyodide_dir, "the file readers", stock, lambda: patches.patched(stock))
    scipy, for_a_fit = _scipy(pyodide_dir, numpy)

    tables = {
        name: code
        for name, code in project.items()
        if module_name(name).startswith(_TABLES + _SHARED)
    }
    further = {n: code for n, code in project.items() if module_name(n).startswith(_FURTHER)}
    project = {name: code for name, code in project.items() if name not in tables | further}
    workbook = {name: tables.pop(name) for name in [*tables] if module_name(name) == _WORKBOOK}

    def index(rest: Files) -> Files:
        on_demand = {"scipy": "scipy", _WORKBOOK: "workbook", **dict.fromkeys(_TABLES, "tables")}
        on_demand |= dict.fromkeys(_LATER, "later") | dict.fromkeys(_FURTHER, "further")
        names = {"rest": sorted(map(module_name, rest)), "on_demand": on_demand}
        return {"lazy_imports.json": json.dumps(names).encode()}

    installed = numpy | project | index({})
    used = set(imported_by(pyodide_dir, "use_labs.py", "the labs import", installed))
    with_tables = installed | tables | readers
    for_tables = set(imported_by(pyodide_dir, "use_tables.py", "tables import", with_tables))
    for_workbook = set(
        imported_by(pyodide_dir, "use_workbook.py", "a workbook imports", with_tables | workbook)
    )
    for_further = set(
        imported_by(pyodide_dir, "use_further.py", "the further labs import", installed | further)
    )
    libraries = standard | numpy | scipy
    start = {name: code for name, code in libraries.items() if module_name(name) in used}
    others = {name: code for name, code in libraries.items() if name not in start}
    for name, code in (others | readers).items():
        if module_name(name) in for_tables:
            tables[name] = code
        elif module_name(name) in for_workbook:
            workbook[name] = code
    further |= {name: code for name, code in others.items() if module_name(name) in for_further}
    fitting = {
        name: code
        for name, code in others.items()
        if module_name(name) in for_a_fit or name.startswith("scipy.libs/")
    }
    rest = {name: code for name, code in others.items() if name not in scipy}
    contents = {"start": start | index(rest), "scipy": fitting, "rest": rest}
    later = {name: project.pop(name) for name in [*project] if module_name(name).startswith(_LATER)}
    own = {"project": project, "later": later}
    own |= {"tables": tables, "workbook": workbook, "further": further}
    subpackages = [m for m in for_a_fit if f"{m.replace('.', '/')}/__init__.pyc" in fitting]
    return Packs(
        libraries={f"{name}.bin": packed(name, files) for name, files in contents.items()},
        own={f"{name}.bin": packed(name, files) for name, files in own.items()},
        on_demand={
            "scipy": {"label": "SciPy", "imports": subpackages, "file": "runtime/scipy.bin"},
            "rest": {"label": "more of Python", "imports": [], "file": "runtime/rest.bin"},
            "later": {"label": "more of the labs", "imports": [], "file": "later.bin"},
            "tables": {"label": "the table readers", "imports": [], "file": "tables.bin"},
            "workbook": {"label": "the workbook reader", "imports": [], "file": "workbook.bin"},
            "further": {"label": "the further methods", "imports": [], "file": "further.bin"},
        },
        known=frozenset([*used, *map(module_name, [*sources, *start])]),
    )


@lru_cache(maxsize=3)
def library(pyodide_dir: Path, name: str) -> Files:
    """The files of `start`, `scipy` or `rest`."""
    return unpack(build(pyodide_dir).libraries[f"{name}.bin"])


def all_of_numpy(pyodide_dir: Path) -> Files:
    both = library(pyodide_dir, "start") | library(pyodide_dir, "rest")
    return {name: code for name, code in both.items() if name.startswith("numpy/")}
