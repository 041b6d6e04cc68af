"""What a teacher's Python files import, read from their text before any of them is run."""

from __future__ import annotations

import ast
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib.machinery import PathFinder
from pathlib import Path

import scipy

from gp_explainer._site import BuildError
from gp_explainer._site.cache import Files

_LIBRARIES = {"numpy", "scipy", "gp_core", "gp_explainer", *sys.stdlib_module_names}
_ONLY_IN_A_BROWSER = {"js", "pyodide", "pyodide_js", "whole_scipy"}
_NEVER_TRUE = re.compile(r"__name__ == '__main__'|(\w+\.)?TYPE_CHECKING")


@dataclass
class Sources:
    """A file of figures, and the helpers beside it that it imports."""

    files: Files = field(default_factory=dict)
    imports: dict[str, str] = field(default_factory=dict)
    """The libraries' modules, each with the file and the line that first names it."""


def files_with_figures(folder: Path) -> list[Path]:
    """Any other script in the folder is neither run nor published, unless these import it."""

    def has_figures(text: bytes) -> bool:
        imports = rb"gp_explainer\.figure\b|from gp_explainer import (\([^)]*|.*)\bfigure\b"
        return bool(re.search(rb"(?m)^\s*@(\w+\.)?figure\b|" + imports, text))

    files = sorted(file for file in folder.glob("[!.]*.py") if file.is_file())
    return [file for file in files if has_figures(file.read_bytes())]


def _check_name(file: Path) -> None:
    name, folder = file.stem, file.parent
    if "." in name:
        raise BuildError(f"{file.name}: Python cannot import a name with a dot. Rename the file.")
    installed = PathFinder.find_spec(name, [at for at in sys.path if Path(at).resolve() != folder])
    if name in _LIBRARIES | _ONLY_IN_A_BROWSER or (installed and installed.origin):
        raise BuildError(
            f"{file.name} has the name of the library {name}, and would hide it. Rename the file, "
            f"for example to my_{file.name}."
        )


def _nodes(node: ast.AST) -> Iterator[ast.AST]:
    """Those that a browser may run."""
    yield node
    is_skipped = isinstance(node, ast.If) and _NEVER_TRUE.fullmatch(ast.unparse(node.test))
    children = node.orelse if isinstance(node, ast.If) and is_skipped else None
    for child in ast.iter_child_nodes(node) if children is None else children:
        yield from _nodes(child)


def _modules_named(node: ast.AST, place: str) -> list[str]:
    match node:
        case ast.Import(names=names):
            return [alias.name for alias in names]
        case ast.ImportFrom(module="scipy", level=0, names=names):
            return [f"scipy.{a.name}" if a.name in scipy.submodules else "scipy" for a in names]
        case ast.ImportFrom(module=str(module), level=0):
            return [module]
        case ast.ImportFrom():
            raise BuildError(f"{place}: import a file beside this one by its name, with no dot.")
        case ast.Attribute(value=ast.Name(id="scipy"), attr=name) if name in scipy.submodules:
            return [f"scipy.{name}"]
        case ast.Call(func=ast.Attribute(attr="lab")):
            raise BuildError(
                f"{place}: lab() is for a notebook, and a browser cannot run it. Remove the "
                'line, or put it under if __name__ == "__main__".'
            )
    return []


def _parsed(file: Path, text: bytes) -> ast.AST:
    try:
        return ast.parse(text, str(file))
    except (SyntaxError, ValueError) as error:
        line, cause = getattr(error, "lineno", None) or 1, getattr(error, "msg", error)
        raise BuildError(f"{file.name}, line {line}: SyntaxError: {cause}") from error


def _add(file: Path, found: Sources) -> None:
    _check_name(file)
    found.files[file.name] = file.read_bytes()
    # Unlike `exists`, this minds capitals on every system, as a browser's Python does.
    beside = {each.stem: each for each in file.parent.glob("*.py")}
    for node in _nodes(_parsed(file, found.files[file.name])):
        place = f"{file.name}, line {getattr(node, 'lineno', 1)}"
        for module in _modules_named(node, place):
            package = module.partition(".")[0]
            if package in beside:
                if beside[package].name not in found.files:
                    _add(beside[package], found)
            elif package in _LIBRARIES:
                found.imports.setdefault(module, place)
            else:
                raise BuildError(
                    f"{place}: a browser has no {package}. A figure may import NumPy, SciPy, "
                    "gp_core, the standard library and the .py files beside it. Use those, or "
                    "compute what you need beforehand and save it in a file beside the figure."
                )


def read(file: Path) -> Sources:
    found = Sources()
    _add(file, found)
    return found
