"""The core is what a student reads, so it has a budget of lines."""

import ast
import io
import tokenize
from pathlib import Path

PACKAGE = Path(__file__).parents[2] / "gp_core"
CORE = [
    "kernels/__init__.py",
    "kernels/base.py",
    "kernels/parameters.py",
    "kernels/standard.py",
    "gp.py",
    "_likelihood.py",
    "fitting.py",
    "_climbs.py",
    "_ranges.py",
    "acquisition.py",
]


def lines_of_code(source):
    """Blank lines, comments and docstrings do not count."""
    lines = set()
    for token in tokenize.generate_tokens(io.StringIO(source).readline):
        if token.string.strip() and token.type != tokenize.COMMENT:
            lines.update(range(token.start[0], token.end[0] + 1))
    for node in ast.walk(ast.parse(source)):
        is_lone_value = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
        if is_lone_value and isinstance(node.value.value, str):
            lines.difference_update(range(node.lineno, node.end_lineno + 1))
    return len(lines)


def test_only_code_is_counted():
    source = '"""One,\ntwo."""\n\n# three\ndef f():\n    """Four."""\n    return (  # 5\n1)\n'
    assert lines_of_code(source) == 3


def test_the_core_is_within_900_lines():
    sizes = {name: lines_of_code((PACKAGE / name).read_text("utf-8")) for name in CORE}
    assert sum(sizes.values()) <= 900, sizes
