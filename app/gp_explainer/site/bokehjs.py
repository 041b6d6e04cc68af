"""BokehJS, its widgets and Panel's, as one module that sets no global.

A page that embeds a lab may have a Bokeh of its own, of any version.
"""

from __future__ import annotations

import re
from pathlib import Path

import bokeh
import panel

from gp_explainer.site import BuildError

PANEL_MODELS = ("Button", "CustomSelect", "RadioButtonGroup")
"""Those that `views.widgets` makes. Panel's others would add half to the download."""


def _panel_model(bundle: str, name: str) -> str:
    """Code that registers one of Panel's models. Its bundle has one module a line."""
    marker = re.escape(f'.__name__="{name}",') + r'\w+\.__module__="panel\.models\.widgets"'
    found = re.search(rf'^"\w+": (function _.*{marker}.*),$', bundle, flags=re.MULTILINE)
    if found is None:
        raise BuildError(f"Panel {panel.__version__} has no {name} where one was expected.")
    return f"register({found[1]});"


def module() -> bytes:
    folder = Path(bokeh.__file__).parent / "server/static/js"
    core = [(folder / f"{name}.min.js").read_text("utf-8") for name in ("bokeh", "bokeh-widgets")]
    panels = (Path(panel.__file__).parent / "dist/panel.min.js").read_text("utf-8")
    lines = [
        "const scope = {};",
        *(f"(function () {{\n{code}\n}}).call(scope);" for code in core),
        "const { Bokeh } = scope;",
        "function register(define) {",
        "  const models = {};",
        "  define(Bokeh.require, {}, models, () => {});",
        '  Bokeh.require("base").register_models(models);',
        "}",
        *(_panel_model(panels, name) for name in PANEL_MODELS),
        "export default Bokeh;",
    ]
    return "\n".join(lines).encode()
