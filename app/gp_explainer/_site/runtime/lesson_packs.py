"""The packs of a teacher's figures. All are fetched on demand, and none changes those of `packs`.

`figure-<id>` has a figure's source, its helpers and its data, with the modules of the standard
library and NumPy that it imports and `start` lacks. If it imports SciPy, it comes after the packs
of `scipy_packs`.

Pyodide is asked about each imported module once, so editing a figure does not start it.
"""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from gp_explainer._engine.lazy_imports import LESSONS
from gp_explainer._site import BuildError, cache
from gp_explainer._site.cache import Files
from gp_explainer._site.runtime import packs, scipy_packs
from gp_explainer._site.runtime.packs import Packs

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

    @property
    def uses_scipy(self) -> bool:
        return any(map(_is_scipy, self.imports))


def _is_scipy(module: str) -> bool:
    return module.partition(".")[0] == "scipy"


@lru_cache(maxsize=200)
def _tried(pyodide_dir: Path, module: str) -> tuple[list[str], str]:
    """The modules that importing one brings in, in the order they finish, and why it fails."""
    wanted = json.dumps([module, *scipy_packs.CUT_DOWN] if _is_scipy(module) else [module]).encode()

    def attempt() -> bytes:
        print(f"Seeing what {module} imports in Pyodide", flush=True)
        files = {"wanted.json": wanted}
        if module.startswith(("numpy", "scipy")):
            files |= packs.all_of_numpy(pyodide_dir)
        if _is_scipy(module):
            files |= scipy_packs.sources(pyodide_dir)
        return packs.in_pyodide(pyodide_dir, "try_import.py", files)["report.json"]

    key = {**packs.shared_inputs(), "tool": packs.script_text("try_import.py"), "wanted": wanted}
    key["left out"] = repr(scipy_packs.LEFT_OUT).encode()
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


@lru_cache(maxsize=50)
def _from_rest(pyodide_dir: Path, modules: frozenset[str]) -> Files:
    return packs.among(packs.library(pyodide_dir, "rest"), modules)


def _scipy_for(pyodide_dir: Path, imports: Mapping[str, str]) -> tuple[list[str], set[str]]:
    """The packs of SciPy that a figure comes after, and the modules that `scipy-more` lacks."""
    if not imports:
        return [], set()
    usual = scipy_packs.build(pyodide_dir).modules
    unusual = {name: place for name, place in imports.items() if name not in usual}
    lacking = set(_imported_by(pyodide_dir, unusual)) - usual
    return ["scipy-other" if any(map(_is_scipy, lacking)) else "scipy-more"], lacking


def added(pyodide_dir: Path, shipments: Sequence[Shipment]) -> Packs:
    """The site's packs, with those of these figures."""
    base, scipy = packs.build(pyodide_dir), scipy_packs.build(pyodide_dir)
    own, on_demand = dict(base.own), base.on_demand | scipy.on_demand
    for each in shipments:
        of_scipy = {name: place for name, place in each.imports.items() if _is_scipy(name)}
        others = {name: place for name, place in each.imports.items() if name not in of_scipy}
        others = dict.fromkeys(_FOR_SHARE, each.module) | others
        after, for_scipy = _scipy_for(pyodide_dir, of_scipy)
        files = cache.under(LESSONS, {**each.files, f"{each.lab}.figure": each.module.encode()})
        files |= _from_rest(pyodide_dir, frozenset(_imported_by(pyodide_dir, others)) | for_scipy)
        own[f"{each.pack}.bin"] = packs.pack(files)
        on_demand[each.pack] = {
            "label": "the figure",
            "imports": [*scipy_packs.CUT_DOWN, *of_scipy] if of_scipy else [],
            "file": f"{each.pack}.bin",
            "after": after,
        }
    return replace(base, libraries=base.libraries | scipy.libraries, own=own, on_demand=on_demand)
