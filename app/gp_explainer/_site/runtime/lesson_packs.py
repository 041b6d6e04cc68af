"""The packs of a teacher's figures. All are fetched on demand, and none changes those of `packs`.

- `figure-<id>`: a figure's source, its helpers and its data, with the modules of the standard
  library and NumPy that it imports and `start` lacks.
- `scipy-figures`: what the figures' imports of SciPy bring in, beyond the pack for a fit. That
  pack cuts some of SciPy's packages down, so this one comes after it, and makes them whole.
- `scipy-other`: the other modules of SciPy, for those that it imports only when they are used.

Pyodide is asked about each imported module once, so editing a figure does not start it.
"""

from __future__ import annotations

import json
import zipfile
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from gp_explainer._engine.lazy_imports import LESSONS
from gp_explainer._site import BuildError, cache
from gp_explainer._site.cache import Files
from gp_explainer._site.runtime import packs, patches, pyodide
from gp_explainer._site.runtime.packs import Packs, module_name

_CUT_DOWN = [module_name(patch.path) for patch in patches.GROUPS[patches.ONLY_FOR_A_FIT]]
_LEFT_OUT = ("scipy/io/", "scipy/datasets/")
"""They read files and fetch them, which a figure has little use for."""
_TABLE = "scipy/stats/_sobol_direction_numbers.npz"
_FOR_SHARE = ("linecache", "tokenize")
"""They read a figure's source."""


@dataclass(frozen=True)
class Shipment:
    """What a browser needs of one figure."""

    lab: str
    module: str
    files: Files
    """By their paths in the teacher's folder."""
    imports: Mapping[str, str]
    """The libraries' modules that they name, each with the file and the line that does."""

    @property
    def pack(self) -> str:
        return f"figure-{self.lab}"


def _is_scipy(module: str) -> bool:
    return module.partition(".")[0] == "scipy"


def _scipy_sources(pyodide_dir: Path) -> Files:
    wheel = packs.modules_in(pyodide_dir / pyodide.SCIPY, patches.ONLY_FOR_A_FIT)
    with zipfile.ZipFile(pyodide_dir / pyodide.SCIPY) as opened:
        wheel[_TABLE] = opened.read(_TABLE)
    return {name: code for name, code in wheel.items() if not name.startswith(_LEFT_OUT)}


@lru_cache(maxsize=3)
def _library(pyodide_dir: Path, name: str) -> Files:
    return packs.unpack(packs.build(pyodide_dir).libraries[f"{name}.bin"])


@lru_cache(maxsize=200)
def _tried(pyodide_dir: Path, module: str) -> tuple[list[str], str]:
    """The modules that importing one brings in, in the order they finish, and why it fails."""
    wanted = json.dumps([module, *_CUT_DOWN] if _is_scipy(module) else [module]).encode()

    def attempt() -> bytes:
        print(f"Seeing what {module} imports in Pyodide", flush=True)
        files = {"wanted.json": wanted}
        if module.startswith(("numpy", "scipy")):
            both = _library(pyodide_dir, "start") | _library(pyodide_dir, "rest")
            files |= {name: code for name, code in both.items() if name.startswith("numpy/")}
        if _is_scipy(module):
            files |= _scipy_sources(pyodide_dir)
        return packs.in_pyodide(pyodide_dir, "try_import.py", files)["report.json"]

    key = {**packs.shared_inputs(), "tool": packs.script_text("try_import.py"), "wanted": wanted}
    key["left out"] = repr(_LEFT_OUT).encode()
    report = json.loads(cache.remember("import", key, attempt, keep=200))
    return report["modules"], report["failure"]


def _imported_by(pyodide_dir: Path, imports: Mapping[str, str]) -> list[str]:
    """All that these bring in, beyond what is there already."""
    known, found = packs.build(pyodide_dir).known, []
    for module, place in imports.items():
        if module in known:
            continue
        modules, failure = _tried(pyodide_dir, module)
        if failure:
            raise BuildError(
                f"{place}: a browser cannot import {module} ({failure}). Do without it, or "
                "compute what you need beforehand and save it in a file beside the figure."
            )
        found += [name for name in modules if name not in known]
    return list(dict.fromkeys(found))


def _among(files: Files, modules: Collection[str]) -> Files:
    return {name: code for name, code in files.items() if module_name(name) in modules}


@lru_cache(maxsize=50)
def _from_rest(pyodide_dir: Path, modules: frozenset[str]) -> Files:
    return _among(_library(pyodide_dir, "rest"), modules)


@lru_cache(maxsize=1)
def _scipy_packs(pyodide_dir: Path, used: frozenset[str]) -> Files:
    key = {"left out": repr([_LEFT_OUT, _TABLE]).encode()}
    whole = packs.compiled(
        pyodide_dir, "all of SciPy for figures", key, lambda: _scipy_sources(pyodide_dir)
    )
    for_a_fit = _library(pyodide_dir, "scipy")
    more = {name: code for name, code in whole.items() if for_a_fit.get(name) != code}
    first = _among(more, used)
    if "scipy.stats" in used:  # it is opened as a file, so nothing could fetch it on demand
        first[_TABLE] = more[_TABLE]
    rest = {name: code for name, code in more.items() if name not in first}
    index = {
        "cut_down": [name for name in _CUT_DOWN if name.count(".") == 1],
        "missing": sorted(map(module_name, rest)),
    }
    first["whole_scipy.py"] = packs.script_text("whole_scipy.py")
    first["whole_scipy.json"] = json.dumps(index).encode()
    others = _from_rest(pyodide_dir, used)
    first |= {name: code for name, code in others.items() if name not in for_a_fit}
    return {
        "scipy-figures.bin": packs.packed("for_figures", first),
        "scipy-other.bin": packs.packed("for_later", rest),
    }


_SCIPY_ON_DEMAND: dict[str, dict[str, object]] = {
    "scipy-figures": {
        "label": "more of SciPy",
        "imports": ["whole_scipy"],
        "file": "runtime/scipy-figures.bin",
        "after": ["scipy"],
    },
    "scipy-other": {"label": "the rest of SciPy", "imports": [], "file": "runtime/scipy-other.bin"},
}


def added(pyodide_dir: Path, shipments: Sequence[Shipment]) -> Packs:
    """The site's packs, with those of these figures."""
    base = packs.build(pyodide_dir)
    libraries, own, on_demand = dict(base.libraries), dict(base.own), dict(base.on_demand)
    all_for_scipy: set[str] = set()
    for each in shipments:
        of_scipy = {name: place for name, place in each.imports.items() if _is_scipy(name)}
        others = {name: place for name, place in each.imports.items() if name not in of_scipy}
        others = dict.fromkeys(_FOR_SHARE, each.module) | others
        files = cache.under(LESSONS, {**each.files, f"{each.lab}.figure": each.module.encode()})
        files |= _from_rest(pyodide_dir, frozenset(_imported_by(pyodide_dir, others)))
        own[f"{each.pack}.bin"] = packs.pack(files)
        for_scipy = _imported_by(pyodide_dir, of_scipy)
        all_for_scipy.update(for_scipy)
        on_demand[each.pack] = {
            "label": "the figure",
            "imports": [name for name in for_scipy if name in _CUT_DOWN or name in of_scipy],
            "file": f"{each.pack}.bin",
            "after": ["scipy-figures"] if of_scipy else [],
        }
    if all_for_scipy:
        libraries |= _scipy_packs(pyodide_dir, frozenset(all_for_scipy))
        on_demand |= _SCIPY_ON_DEMAND
    return replace(base, libraries=libraries, own=own, on_demand=on_demand)
