"""The parts of BokehJS and Panel that the labs use, as one module that sets no global.

Whole, the bundles are three times the size, take longer to run than the first plot takes to draw,
and add to the page's globals and prototypes. A page that embeds a lab may have its own Bokeh.
"""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

import bokeh
import panel

from gp_explainer._assets import STATIC
from gp_explainer._site import BuildError, cache

_LOADER = """
// A plot would listen to it for ever, and so never be freed. The host listens instead.
const visualViewport = null;
// A page's RequireJS must not hear of these modules.
const define = undefined;
const loaded = {};
function require(name) {
  const id = aliases[String(name).replace("@bokehjs/", "")] ?? name;
  if (!(id in loaded)) {
    const module = (loaded[id] = { exports: {} });
    const isEs = () => Object.defineProperty(module.exports, "__esModule", { value: true });
    const offer = (key, value) =>
      Object.defineProperty(module.exports, key, { enumerable: true, get: () => value });
    modules[id].call(module.exports, require, module, module.exports, isEs, offer);
  }
  return loaded[id].exports;
}
const { documents } = require("document/index");
const { index } = require("embed/standalone");
for (const id of models) require("base").register_models(require(id), true);
export default { require, documents, index };
"""


@dataclass(frozen=True)
class _Bundle:
    modules: dict[str, str]
    """Ids to the source of a function."""
    aliases: dict[str, str]


def _split(path: Path) -> _Bundle:
    """In Bokeh's bundles each module begins a line, and the last line names them."""
    text = path.read_text("utf-8")
    tail = list(re.finditer(r'^[\]}], \S+, (\{".*?\}), \{', text, re.MULTILINE))[-1]
    _, *pieces = re.split(r'^(?:"?(\w+)"?: )?(?=function _\()', text[: tail.start()], flags=re.M)
    pairs = enumerate(zip(pieces[::2], pieces[1::2], strict=True))
    modules = {id or str(place): code.rstrip().removesuffix(",") for place, (id, code) in pairs}
    return _Bundle(modules, {name: str(id) for name, id in json.loads(tail[1]).items()})


def _closure(bundle: _Bundle, roots: Iterable[str]) -> set[str]:
    reached, waiting = set(), list(roots)
    while waiting:
        name = waiting.pop().removeprefix("@bokehjs/")
        id = bundle.aliases.get(name, name)
        if id in bundle.modules and id not in reached:
            reached.add(id)
            code = bundle.modules[id]
            require = re.escape(re.split(r"[(,)]", code, maxsplit=2)[1])
            waiting += re.findall(rf'(?<![\w.$]){require}\("?([\w@/]+)"?\)', code)
    return reached


def _package_of(code: str, name: str) -> str | None:
    """The Python module that a class of this code declares, or None if there is no such class."""
    if f'.__name__="{name}"' in code:  # as Bokeh 3.9 compiles a class
        found = re.search(rf'([\w$]+)\.__name__="{name}"(?:,\1\.__module__="([\w.]+)")?', code)
        return (found[2] or "") if found else None
    if f"class {name} extends " in code:
        declared = re.search(r'static __module__="([\w.]+)"', code)
        return declared[1] if declared else ""
    return None


def _defining(bundle: _Bundle, model: str) -> list[str]:
    """The ids of the modules that may define a model. Names recur: a glyph and a node are Text."""
    package, _, name = model.rpartition(".")
    others = {id for path, id in bundle.aliases.items() if path.startswith("core/")}
    ids = [
        id
        for id, code in bundle.modules.items()
        if id not in others and _package_of(code, name) == package
    ]
    if ids:
        return ids
    raise BuildError(f"neither BokehJS nor Panel has the model {model} where it was expected.")


def module(models: Collection[str]) -> bytes:
    """`models` are the types in the labs' documents."""
    folder = Path(bokeh.__file__).parent / "server/static/js"
    core, widgets = _split(folder / "bokeh.min.js"), _split(folder / "bokeh-widgets.min.js")
    panels = _split(Path(panel.__file__).parent / "dist/panel.min.js")
    whole = _Bundle(core.modules | widgets.modules | panels.modules, core.aliases | widgets.aliases)
    # There is no toolbar, yet every plot would parse the pictures of its buttons.
    icons = whole.aliases["styles/icons.css"]
    whole.modules[icons] = re.sub(
        r"""\.default=(['"`]).*\1\}$""", '.default=""}', whole.modules[icons]
    )
    # The library sprintf-js puts itself on the window wherever it finds one.
    for id, code in whole.modules.items():
        whole.modules[id] = re.sub(r"\bwindow\.v?sprintf=\w+", "0", code)
    defining = sorted({id for model in models for id in _defining(whole, model)})
    host = b"".join(cache.read_sources(STATIC, "host/**/*.js").values()).decode()
    kept = _closure(whole, [*defining, *re.findall(r'require\("(.*?)"\)', host + _LOADER)])
    functions = "".join(f'"{id}": {whole.modules[id]},\n' for id in sorted(kept))
    aliases = {name: id for name, id in whole.aliases.items() if id in kept}
    lines = [
        f"// From BokehJS {bokeh.__version__} and Panel {panel.__version__}. See licences.html.",
        f"const modules = {{\n{functions}}};",
        f"const aliases = {json.dumps(aliases)};",
        f"const models = {json.dumps(defining)};",
    ]
    return ("\n".join(lines) + _LOADER).encode()
