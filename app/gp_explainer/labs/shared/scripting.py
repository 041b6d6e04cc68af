"""Writing the short programs that a lab offers for its state."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable

import gp_core


def array(name: str, values: Iterable[float]) -> str:
    """An assignment of these very numbers, wrapped to be read."""
    line = f"{name} = np.array({[float(value) for value in values]})"
    return textwrap.fill(line, 96, subsequent_indent="    ", break_on_hyphens=False)


def show(**expressions: str) -> str:
    """Lines that print each read-out, given the expression for it."""
    return "\n".join(f'print("{name} =", {code})' for name, code in expressions.items())


def program(*lines: str) -> str:
    """The lines, after the imports that they need from NumPy and `gp_core`."""
    body = "\n".join(lines)
    code = re.sub(r'#.*|".*?"', "", body)
    used = [name for name in gp_core.__all__ if re.search(rf"(?<![\w.]){name}[.(]", code)]
    imports = ["import numpy as np"] if "np." in code else []
    if used:
        imports.append(f"from gp_core import {', '.join(used)}")
    return "\n".join([*imports, "", body, ""])
