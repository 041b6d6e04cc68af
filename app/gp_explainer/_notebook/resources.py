"""What the page needs of a lab. It all travels with the component: a notebook serves no files."""

from __future__ import annotations

import base64
import re
from functools import cache, lru_cache
from typing import Any

from gp_explainer import _assets
from gp_explainer._assets import STATIC
from gp_explainer._figures.figure import Figure
from gp_explainer._site import modules
from gp_explainer._site.rendering import export, typeset


@cache
def _fonts() -> str:
    """The rules of `fonts.css`, but for the chapters' serif, with the files inside them."""

    def inline(match: re.Match[str]) -> str:
        contents = base64.b64encode((STATIC / match[1]).read_bytes()).decode()
        return f'url("data:font/woff2;base64,{contents}")'

    faces = re.findall(r"@font-face \{.*?\}", _assets.stylesheet("fonts"), re.DOTALL)
    wanted = "".join(face for face in faces if "GP Serif" not in face)
    return re.sub(r'url\("\.\./(.*?)"\)', inline, wanted)


@lru_cache(maxsize=32)  # a cell that is run again makes another figure
def for_lab(lab: str | Figure) -> dict[str, Any]:
    """The `Resources` of `notebook/host.js`: all that is the same in each display of a lab."""
    made = export.export(lab)
    own_css = (STATIC / "notebook/host.css").read_text("utf-8")
    parts = [f"parts/{name}.js" for name in made.wiring["scripts"]]
    return {
        "html": f"{typeset.typeset({'lab': made.html})['lab']}<style>{own_css}</style>",
        "fonts": _fonts(),
        "widgetStyle": _assets.stylesheet("widgets"),
        "modules": modules.with_imports("notebook/host.js", *parts),
        "parts": parts,
        "widgets": made.wiring["widgets"],
        "plots": made.wiring["plots"],
    }
