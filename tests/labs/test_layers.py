import ast
import fnmatch
import posixpath
import re
import subprocess
import sys
from functools import cache
from graphlib import CycleError, TopologicalSorter
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path

import pytest

import gp_core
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
from gp_explainer import _bridge, labs
from gp_explainer._engine import session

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
    # These are also ordinary words, so they count only where they are compared or called a lab.
    words = ("data", "active")
    ids = "|".join(lab for lab in LABS if lab not in words)
    as_a_lab = rf"""(==|!=|\bcase|\b(lab|id)\W{{0,3}}[:=(])\s*["'`]({"|".join(words)})["'`]"""
    quoted = re.compile(f"[\"'`]({ids})[\"'`]|{as_a_lab}")
    assert all(map(quoted.search, ['id === "data"', '{"lab": "data"}', "'regression'"]))
    assert len(hosts) > 10
    assert [path.name for path in hosts if quoted.search(path.read_text("utf-8"))] == []


PACKAGES = ["gp_core", "gp_explainer"]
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
        for _, name in re.findall(r"""importFile\((["`])(.*?)\1""", path.read_text("utf-8")):
            imported.update(fnmatch.filter(files, re.sub(r"\$\{.*?\}", "*", name)))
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


def test_the_engine_knows_no_lab_and_the_table_tools_have_one_door():
    graph = python_imports(PACKAGE)
    uses = {(user, used) for user, all_used in graph.items() for used in all_used}

    def crossing(package):
        inside = f"gp_explainer.{package}"
        pairs = {pair for pair in uses if pair[0].startswith(inside) != pair[1].startswith(inside)}
        outwards = {used for user, used in pairs if user.startswith(inside)}
        return outwards, {(user, used) for user, used in pairs if used.startswith(inside)}

    assert crossing("_engine")[0] == set()
    outwards, inwards = crossing("_tables")
    assert outwards <= {"gp_explainer._steps", "gp_explainer._figures.geometry"}
    own = ("gp_explainer.labs.data", "gp_explainer._site.scripts")  # those trace its imports
    doors = {used for user, used in inwards if not user.startswith(own)}
    assert doors == {"gp_explainer._tables.door"}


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


CORE = Path(gp_core.__file__).parent
CLIENTS = {
    "the app": PACKAGE,
    "sparse": CORE / "sparse",
    "features": CORE / "features.py",
    "categorical": CORE / "kernels/categorical.py",
    "diagnostics": CORE / "diagnostics.py",
    "validity": CORE / "validity.py",
    "spectra": CORE / "spectra.py",
    "likelihoods": CORE / "likelihoods",
    "tanimoto": CORE / "kernels/tanimoto.py",
    "deep": CORE / "kernels/deep.py",
    "fidelity": CORE / "kernels/fidelity.py",
    "training": CORE / "training.py",
    "networks": CORE / "networks.py",
    "multifidelity": CORE / "multifidelity.py",
    "averaging": CORE / "averaging.py",
}
"""What is written on `gp_core`'s public names alone. Each may use private names of its own."""


def python_files(path: Path) -> list[Path]:
    return sorted(path.rglob("*.py")) if path.is_dir() else [path]


def is_private(name: str) -> bool:
    return re.fullmatch(r"_\w+(?<!__)", name) is not None


def private_definitions(tree: ast.AST) -> set[str]:
    """The private functions, classes, variables and attributes that are defined anywhere in it."""
    names = set()
    for node in ast.walk(tree):
        match node:
            case (
                ast.FunctionDef(name=name)
                | ast.ClassDef(name=name)
                | ast.Name(id=name, ctx=ast.Store())
                | ast.Attribute(attr=name, ctx=ast.Store())
            ):
                names.add(name)
    return set(filter(is_private, names))


def own_members(owner: ast.ClassDef) -> set[ast.Attribute]:
    """The places where a class uses an attribute of `self`, or one that it defines itself."""
    defined = private_definitions(owner)
    attributes = (node for node in ast.walk(owner) if isinstance(node, ast.Attribute))
    return {n for n in attributes if n.attr in defined or ast.unparse(n.value) == "self"}


parsed = cache(ast.parse)


class PrivateNames:
    """Those that some files of `gp_core` define, and a search for their use in other source."""

    def __init__(self, files: list[Path]) -> None:
        trees = [parsed(path.read_text("utf-8")) for path in files]
        self.names = {path.stem for path in files if is_private(path.stem)}
        self.names.update(*map(private_definitions, trees))
        nodes = (node for tree in trees for node in ast.walk(tree))
        self.classes = {node.name: node for node in nodes if isinstance(node, ast.ClassDef)}

    def inherited(self, child: ast.ClassDef, classes: dict[str, ast.ClassDef]) -> set[str]:
        names = set()
        for base in child.bases:
            parent = classes.get(ast.unparse(base).rpartition(".")[2])
            if parent not in (None, child):
                names |= self.inherited(parent, classes)
                if parent in self.classes.values():
                    names |= private_definitions(parent)
        return names

    def used_by(self, sources: list[str], package: str) -> set[str]:
        nodes = [node for source in sources for node in ast.walk(ast.parse(source))]
        classes = self.classes | {n.name: n for n in nodes if isinstance(n, ast.ClassDef)}
        of_own_class = set().union(*(own_members(n) for n in nodes if isinstance(n, ast.ClassDef)))
        used = set()
        for node in nodes:
            paths = []
            match node:
                case ast.Import():
                    paths = [alias.name for alias in node.names]
                case ast.ImportFrom():
                    module = resolve_name("." * node.level + (node.module or ""), package)
                    paths = [f"{module}.{alias.name}" for alias in node.names]
                case ast.Attribute(attr=name) if node not in of_own_class:
                    used.add(name)
                case ast.Call(func=ast.Name(id=call), args=[_, ast.Constant(value=name), *_]):
                    if call in ("getattr", "hasattr", "setattr"):
                        used.add(name)
                case ast.ClassDef():
                    touched = {n.attr for n in ast.walk(node) if isinstance(n, ast.Attribute)}
                    used |= (touched | private_definitions(node)) & self.inherited(node, classes)
            for path in paths:
                if path.startswith("gp_core."):
                    used.update(path.split("."))
        return used & self.names


@pytest.mark.parametrize("client", CLIENTS)
def test_only_the_public_names_of_gp_core_are_used(client):
    own = python_files(CLIENTS[client])
    private = PrivateNames([path for path in python_files(CORE) if path not in own])
    package = "gp_explainer"
    if own[0].is_relative_to(CORE):
        package = ".".join(own[0].parent.relative_to(CORE.parent).parts)
    assert private.used_by([path.read_text("utf-8") for path in own], package) == set()


@pytest.mark.parametrize(
    ("source", "found"),
    [
        ("import gp_core._hidden", {"_hidden"}),
        ("from ._hidden import Base", {"_hidden"}),
        ("from gp_core import _hidden as other", {"_hidden"}),
        ("from gp_core.shown import _helper", {"_helper"}),
        ("gp_core._hidden.Base()._cache", {"_hidden", "_cache"}),
        ("getattr(model, '_cache')", {"_cache"}),
        ("class Mine(Child):\n    def get(self): return self._cache", {"_cache"}),
        ("class A(Child): pass\nclass B(A):\n    def _step(self): pass", {"_step"}),
        ("class Mine:\n    def _step(self): return self._cache", set()),
        ("from gp_explainer import _hidden\nrow._asdict()", set()),
    ],
)
def test_a_use_of_a_private_name_is_found(tmp_path, source, found):
    (tmp_path / "_hidden.py").write_text("class Base:\n    def _step(self): self._cache = 1")
    (tmp_path / "shown.py").write_text("class Child(Base): pass\ndef _helper(): pass")
    assert PrivateNames(python_files(tmp_path)).used_by([source], "gp_core") == found
