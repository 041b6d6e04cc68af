"""What the reader has defined to no effect, in words."""

from __future__ import annotations

import ast
from collections import Counter
from functools import lru_cache

from gp_explainer._engine.programs import Program
from gp_explainer.labs.playground.functions import INPUTS


def _uses(node: ast.AST) -> Counter[str]:
    names = (each for each in ast.walk(node) if isinstance(each, ast.Name))
    return Counter(each.id for each in names if isinstance(each.ctx, ast.Load))


def _name_defined(node: ast.AST, program: Program) -> str | None:
    """That of the function which a statement defines, if it does."""
    match node:
        case ast.FunctionDef(name=name):
            return name
        case ast.Assign(targets=[ast.Name(id=name)]) if callable(program.names.get(name)):
            return name
    return None


def _about_functions(tree: ast.Module, program: Program) -> list[str]:
    uses, remarks, unused = _uses(tree), [], []
    classes = (node for node in ast.walk(tree) if isinstance(node, ast.ClassDef))
    methods = {each for node in classes for each in node.body}
    for node in ast.walk(tree):
        name = _name_defined(node, program)
        if name is None or node in methods or uses[name] > _uses(node)[name]:
            continue
        if name not in INPUTS:
            unused.append(name)
        elif name not in program.names:
            remarks.append(f"{name} is not used, because it is indented. Begin its line with def.")
    if unused:
        verb = "is" if len(unused) == 1 else "are"
        remarks.append(
            f"{' and '.join(unused)} {verb} not used. "
            "The lab calls only kernel, mean, objective and acquisition."
        )
    counts = Counter(node.name for node in tree.body if isinstance(node, ast.FunctionDef))
    repeated = (name for name, count in counts.items() if count > 1)
    return remarks + [f"Only the last definition of {name} is used." for name in repeated]


@lru_cache(maxsize=4)
def remarks(code: str | None, program: Program) -> list[str]:
    """For a program that has run without a mistake. A notebook's functions have no `code`."""
    found = [] if code is None else _about_functions(ast.parse(code), program)
    if "acquisition" in program.names and "objective" not in program.names:
        found.append("The acquisition only draws its score. To search, define objective(x).")
    if "kernel" not in program.names:
        found.append("There is no kernel(a, b) here, so the model uses the RBF kernel.")
    return found
