"""The whole of SciPy, for the reader's code and a teacher's figures. It is fetched on demand.

- `scipy-more`: what `stats`, `special`, `linalg`, `optimize` and `integrate` were seen to import,
  beyond the pack for a fit. That pack cuts some of SciPy's packages down, so this one comes after
  it, and makes them whole.
- `scipy-other`: the other modules of SciPy. It is fetched if one is imported.
- `scipy-ready` has no file. It imports those five packages, before the reader's code is timed.

The files are compressed with xz. That is a third smaller than gzip, and so the first of them fits
in the single file.
"""

from __future__ import annotations

import json
import zipfile
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from gp_explainer._site import cache
from gp_explainer._site.cache import Files
from gp_explainer._site.runtime import packs, patches, pyodide
from gp_explainer._site.runtime.packs import module_name

MORE, OTHER = "runtime/scipy-more.bin", "runtime/scipy-other.bin"
CUT_DOWN = [module_name(patch.path) for patch in patches.GROUPS[patches.ONLY_FOR_A_FIT]]
LEFT_OUT = ("scipy/io/", "scipy/datasets/")
"""They read files and fetch them, which a page has little use for."""

_TABLE = "scipy/stats/_sobol_direction_numbers.npz"
_TABLE_MODULE = {"scipy/stats/_sobol_table.py": b"import encodings.cp437, zipfile\n"}
"""Opening a file fetches no pack, so a patch imports this first. It imports the table's readers."""


@dataclass(frozen=True)
class SciPy:
    libraries: Files
    """The packs, by file name."""
    on_demand: dict[str, dict[str, object]]
    """As in `packs.Packs`."""
    modules: frozenset[str]
    """Those that are there once `scipy-more` has come."""


def sources(pyodide_dir: Path) -> Files:
    wheel = packs.modules_in(pyodide_dir / pyodide.SCIPY, patches.ONLY_FOR_A_FIT) | _TABLE_MODULE
    with zipfile.ZipFile(pyodide_dir / pyodide.SCIPY) as opened:
        wheel[_TABLE] = opened.read(_TABLE)
    return {name: code for name, code in wheel.items() if not name.startswith(LEFT_OUT)}


def _divided(pyodide_dir: Path) -> tuple[Files, Files, list[str]]:
    """The files of the two packs, and the modules of the first in the order they are imported."""
    key = {"settings": repr([LEFT_OUT, _TABLE, _TABLE_MODULE]).encode()}
    whole = packs.compiled(pyodide_dir, "SciPy in full", key, lambda: sources(pyodide_dir))
    files = packs.all_of_numpy(pyodide_dir) | whole
    used = packs.imported_by(pyodide_dir, "use_more_scipy.py", "more of SciPy imports", files)
    for_a_fit = packs.library(pyodide_dir, "scipy")
    new = {name: code for name, code in whole.items() if for_a_fit.get(name) != code}
    other = {name: code for name, code in new.items() if module_name(name) not in used}
    more = {name: code for name, code in new.items() if name not in other}
    needed = packs.among(packs.library(pyodide_dir, "rest"), set(used))
    more |= {name: code for name, code in needed.items() if name not in for_a_fit}
    index = {
        "cut_down": [name for name in CUT_DOWN if name.count(".") == 1],
        "missing": sorted(map(module_name, other)),
    }
    more["whole_scipy.py"] = packs.script_text("whole_scipy.py")
    more["whole_scipy.json"] = json.dumps(index).encode()
    return more, other, used


def _make(pyodide_dir: Path) -> bytes:
    more, other, used = _divided(pyodide_dir)
    print("Compressing SciPy", flush=True)
    joined = {"scipy-more.bin": packs.joined(more), "scipy-other.bin": packs.joined(other)}
    made = packs.in_pyodide(pyodide_dir, "to_xz.py", joined)
    return packs.pack({**made, "used.json": json.dumps(used).encode()}, level=0)


@lru_cache(maxsize=1)
def build(pyodide_dir: Path) -> SciPy:
    base = packs.build(pyodide_dir).libraries
    key = {name: base[name] for name in ("scipy.bin", "rest.bin")} | packs.shared_inputs()
    tools = ("use_more_scipy.py", "whole_scipy.py", "to_bytecode.py", "to_xz.py")
    key |= {name: packs.script_text(name) for name in tools}
    key["division"] = Path(__file__).read_bytes()
    libraries = packs.unpack(cache.remember("whole_scipy", key, lambda: _make(pyodide_dir)))
    used: list[str] = json.loads(libraries.pop("used.json"))
    subpackages = [name for name in used if name.startswith("scipy.") and name.count(".") == 1]
    on_demand: dict[str, dict[str, object]] = {
        "scipy-more": {
            "label": "more of SciPy",
            "imports": ["whole_scipy"],
            "file": MORE,
            "xz": True,
            "after": ["scipy"],
        },
        "scipy-other": {
            "label": "the rest of SciPy",
            "holds": "linprog, milp, COBYLA, COBYQA, Sobol, signal, cluster and other rarer parts",
            "imports": [],
            "file": OTHER,
            "xz": True,
            "after": ["scipy-more"],
        },
        "scipy-ready": {"label": "SciPy", "imports": subpackages, "after": ["scipy-more"]},
    }
    return SciPy(libraries, on_demand, frozenset(used))
