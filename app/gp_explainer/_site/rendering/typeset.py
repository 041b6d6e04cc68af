"""Formulas typeset at build time, by the copy of KaTeX that Panel ships."""

from __future__ import annotations

import html
import re
from functools import cache
from pathlib import Path
from typing import Any

import panel

from gp_explainer._site import BuildError, node

_FORMULA = re.compile(r'<x-tex( display="block")?>(.*?)</x-tex>', re.DOTALL)


def _katex(name: str) -> Path:
    return next((Path(panel.__file__).parent / "dist/bundled/katex").glob(f"*/dist/{name}"))


def _render(wanted: list[tuple[str, str]]) -> list[Any]:
    formulas = [(html.unescape(source), bool(display)) for display, source in wanted]
    request = {"library": str(_katex("katex.min.js")), "formulas": formulas}
    results: list[Any] = node.run("katex.mjs", request) if formulas else []
    return results


def faults(document: str) -> list[tuple[str, str]]:
    """Each formula that cannot be typeset, and why."""
    wanted = _FORMULA.findall(document)
    return [
        (html.unescape(source), result["fault"].removeprefix("KaTeX parse error: "))
        for (_, source), result in zip(wanted, _render(wanted), strict=True)
        if isinstance(result, dict)
    ]


def typeset(documents: dict[str, str]) -> dict[str, str]:
    """The documents with each `_figures.markup.tex` replaced by HTML and MathML."""
    wanted = sorted({found for text in documents.values() for found in _FORMULA.findall(text)})
    done = dict(zip(wanted, _render(wanted), strict=True))
    for result in done.values():
        if isinstance(result, dict):
            raise BuildError(result["fault"])
    return {
        name: _FORMULA.sub(lambda match: done[match[1] or "", match[2]], text)
        for name, text in documents.items()
    }


@cache
def stylesheet() -> str:
    """KaTeX's rules, for the fonts in `fonts.css`, which are renamed not to clash with a page's."""
    rules = re.sub(r"@font-face\{.*?\}", "", _katex("katex.min.css").read_text("utf-8"))
    return rules.replace("KaTeX_", "GPKaTeX-")
