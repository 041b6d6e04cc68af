"""The programs on the page "From here to the libraries", each run against gp_core's numbers."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from gp_explainer._site.text import course

from .measure import Row


def programs() -> dict[str, str]:
    """By their headings, each with the page's opening lines. gp_core's come first in each half."""
    page = (course.FOLDER / "libraries.md").read_text("utf-8")
    opening = re.findall(r"```python\n(.*?)```", page, re.DOTALL)[0]
    found = re.findall(r"^### ([^\n]*).*?```python\n(.*?)```", page, re.DOTALL | re.MULTILINE)
    return {heading: opening + code for heading, code in found}


def _numbers(code: str) -> list[float]:
    names: dict[str, Any] = {}
    with warnings.catch_warnings(action="ignore"):
        exec(code, names)
    wanted = ["best"] if "best" in names else ["mean", "std"]
    return [np.asarray(names[name]).item() for name in wanted]


def difference(heading: str) -> tuple[float, float]:
    """The largest difference from gp_core's answer, and how large it may be."""
    is_search = heading.startswith("With ")
    ours = _numbers(programs()["With gp_core" if is_search else "gp_core"])
    gap = np.abs(np.subtract(_numbers(programs()[heading]), ours)).max()
    return float(gap), 0.02 if is_search else 1e-6


def rows(quick: bool) -> Iterator[Row]:
    for heading in programs():
        if "gp_core" not in heading:
            gap, allowed = difference(heading)
            yield Row(f"{heading}: difference from gp_core", gap, "<=", allowed, "")
