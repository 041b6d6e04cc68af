"""The whole site. It is made in memory, so that a failure leaves the last one untouched.

Folders are named after a hash of their contents. A browser may keep them for ever, and a page
can never get files from two builds.
"""

from __future__ import annotations

import json
from pathlib import Path

from gp_explainer import _assets, labs
from gp_explainer._assets import STATIC
from gp_explainer._site import (
    bokehjs,
    cache,
    export,
    figures,
    licences,
    offline,
    output,
    packs,
    pages,
    pyodide,
    typeset,
)
from gp_explainer._site.cache import Files


def _runtime(stock: Path, library_packs: Files, models: set[str]) -> Files:
    """The large files, which change only with the libraries."""
    return {
        # Some hosts serve .mjs as text, which a browser refuses to run.
        "pyodide.js": (stock / "pyodide.mjs").read_bytes(),
        "pyodide.asm.js": (stock / "pyodide.asm.mjs").read_bytes(),
        "pyodide.asm.wasm": (stock / "pyodide.asm.wasm").read_bytes(),
        "bokeh.js": bokehjs.module(models),
        **library_packs,
    }


def _static() -> Files:
    files = cache.read_tree(STATIC, "*.*")
    del files["gp-lab.js"], files["service-worker.js"]
    scripts = (f"{folder}/*.js" for folder in ("host", "tools", "parts", "course"))
    for pattern in (*scripts, "fonts/*", "css/fonts.css"):
        files |= cache.read_tree(STATIC, pattern)
    sheets = ("palette", "page", "course", "reading", "questions", "contents", "page-print")
    files["css/page.css"] = (typeset.stylesheet() + _assets.stylesheet(*sheets)).encode()
    return files | figures.stylesheets()


def _element(source: bytes, manifest: object) -> bytes:
    return source.replace(b'"@MANIFEST@"', json.dumps(json.dumps(manifest)).encode())


def make(stock: Path) -> Files:
    python = packs.build(stock)
    own = {**_static(), **python.own}
    licence_texts = licences.collect(stock)

    exports = export.export_all()
    models = {model for made in exports.values() for model in made.models}
    runtime = _runtime(stock, python.libraries, models)
    planned = pages.plan(licence_texts)
    html = {lab: made.html for lab, made in exports.items()}
    for path, page in planned.items():
        html[path], frames = figures.filled_in(page.main)
        own |= cache.under("labs", frames)
    html = typeset.typeset(html)
    for lab, made in exports.items():
        own[f"labs/{lab}.html"] = html[lab].encode()
        own[f"labs/{lab}.json"] = json.dumps(made.wiring, separators=(",", ":")).encode()

    manifest = {
        "runtime": f"runtime/{cache.digest(runtime)}",
        "labs": list(labs.LABS),
        "sizes": {name: len(contents) for name, contents in (runtime | python.own).items()},
        "packs": python.on_demand,
    }
    # The site's pages have a copy of their own, so that each is of one build whatever is cached.
    element = (STATIC / "gp-lab.js").read_bytes()
    own["gp-lab.js"] = _element(element, {**manifest, "assets": "."})
    folder = f"assets/{cache.digest(own)}"
    site = cache.under(folder, own) | cache.under(str(manifest["runtime"]), runtime)
    site["gp-lab.js"] = _element(element, {**manifest, "assets": f"./{folder}"})

    unused = ("host/types.js", "host/worker.js")
    modules = [f"{folder}/{n}" for n in own if n.startswith("host/") and n not in unused]
    for path, page in planned.items():
        site[path] = pages.render(path, page, html[path], assets=folder, modules=modules)
    site |= cache.under("licences", licence_texts)
    site["service-worker.js"] = offline.service_worker(site, folder, python.on_demand)
    site[".nojekyll"] = b""
    return site


def build(out: Path, pyodide_from: str | None = None) -> None:
    output.write(out, make(pyodide.obtain(pyodide_from)))
