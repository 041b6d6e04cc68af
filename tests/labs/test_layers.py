import ast
import fnmatch
import posixpath
import re
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path

import pytest

from gp_explainer._assets import PACKAGE, STATIC
from gp_explainer.labs import LABS

WITHOUT_HEAVY_LIBRARIES = """
import importlib, pkgutil, sys

class Refuse:
    def find_spec(self, name, path=None, target=None):
        if name.partition(".")[0] in ("panel", "bokeh", "param", "scipy"):
            sys.exit(f"{name} was imported")

sys.meta_path.insert(0, Refuse())
import gp_core
from gp_explainer import labs
from gp_explainer._engine import bridge, session

for module in pkgutil.iter_modules(gp_core.__path__):
    importlib.import_module(f"gp_core.{module.name}")
for lab in labs.LABS:
    session.Session(labs.model(lab)).reply()
    print(lab)
"""


def test_the_maths_and_the_models_need_neither_panel_nor_bokeh_nor_scipy():
    done = subprocess.run(
        [sys.executable, "-c", WITHOUT_HEAVY_LIBRARIES], capture_output=True, text=True
    )
    assert done.stderr == ""
    assert done.stdout.split() == list(LABS)


def test_the_hosts_know_no_lab_by_name():
    hosts = [*STATIC.rglob("*.js"), *STATIC.rglob("*.css"), *PACKAGE.glob("_engine/*.py")]
    # "data" is also an ordinary key, so it counts only where it is compared or called a lab.
    ids = "|".join(lab for lab in LABS if lab != "data")
    as_a_lab = r"""(==|!=|\bcase|\b(lab|id)\W{0,3}[:=(])\s*["'`]data["'`]"""
    quoted = re.compile(f"[\"'`]({ids})[\"'`]|{as_a_lab}")
    assert all(map(quoted.search, ['id === "data"', '{"lab": "data"}', "'regression'"]))
    assert len(hosts) > 10
    assert [path.name for path in hosts if quoted.search(path.read_text("utf-8"))] == []


PACKAGES = ["gp_explainer"]
"""Those whose modules may not import each other in a cycle."""


def python_imports(package: Path) -> dict[str, set[str]]:
    """What each module imports of its own package, in functions and for type checking too."""
    files = {}
    for path in package.rglob("*.py"):
        parts = path.relative_to(package.parent).with_suffix("").parts
        files[".".join(parts).removesuffix(".__init__")] = path
    graph = {}
    for module, path in files.items():
        parent = ".".join(path.parent.relative_to(package.parent).parts)
        imported = set()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                source = resolve_name("." * node.level + (node.module or ""), parent)
                for alias in node.names:
                    submodule = f"{source}.{alias.name}"
                    imported.add(submodule if submodule in files else source)
        graph[module] = imported & files.keys()
    return graph


def javascript_imports(folder: Path) -> dict[str, set[str]]:
    """What each module imports, dynamically and for JSDoc's types too.

    An address such as `../tools/${name}.js` stands for every module that it could name.
    """
    files = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*.js")}
    graph = {}
    for module, path in files.items():
        imported = set()
        pattern = r"""\b(?:from|import)\s*\(?\s*(["'`])(\..*?)\1"""
        for _, address in re.findall(pattern, path.read_text("utf-8")):
            target = posixpath.join(posixpath.dirname(module), re.sub(r"\$\{.*?\}", "*", address))
            imported.update(fnmatch.filter(files, posixpath.normpath(target)))
        graph[module] = imported
    return graph


def find_cycle(graph: dict[str, set[str]]) -> list[str]:
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        _, cycle = error.args
        return cycle
    return []


@pytest.mark.parametrize("name", PACKAGES)
def test_no_python_modules_import_each_other_in_a_cycle(name):
    graph = python_imports(Path(import_module(name).__file__).parent)
    assert sum(map(len, graph.values())) > 10
    assert find_cycle(graph) == []


def test_no_javascript_modules_import_each_other_in_a_cycle():
    graph = javascript_imports(STATIC)
    assert {"host/codec.js", "host/types.js", "tools/share.js"} <= graph["host/display.js"]
    assert find_cycle(graph) == []


@pytest.mark.parametrize(
    "way_back",
    [
        "import pack.a",
        "from pack import a",
        "from pack import NAME",
        "from .a import name",
        "def later():\n    from . import a",
        "if TYPE_CHECKING:\n    from pack.a import Name",
    ],
)
def test_a_cycle_in_python_is_found(tmp_path, way_back):
    package = tmp_path / "pack"
    package.mkdir()
    (package / "__init__.py").write_text("from pack.a import NAME")
    (package / "a.py").write_text("from pack import b")
    (package / "b.py").write_text("import json")
    assert find_cycle(python_imports(package)) == []
    (package / "b.py").write_text(way_back)
    assert {"pack.a", "pack.b"} <= set(find_cycle(python_imports(package)))


@pytest.mark.parametrize(
    "way_back",
    [
        'import { a } from "../a.js";',
        'import "../a.js";',
        'export { a } from "../a.js";',
        'await import("../a.js");',
        "await import(`../${name}.js`);",
        '/** @import {A} from "../a.js" */',
    ],
)
def test_a_cycle_in_javascript_is_found(tmp_path, way_back):
    (tmp_path / "sub").mkdir()
    (tmp_path / "a.js").write_text('import { b } from "./sub/b.js";')
    (tmp_path / "sub/b.js").write_text("export const b = 1;")
    assert find_cycle(javascript_imports(tmp_path)) == []
    (tmp_path / "sub/b.js").write_text(way_back)
    assert find_cycle(javascript_imports(tmp_path)) != []
