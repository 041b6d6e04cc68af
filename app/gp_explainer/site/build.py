"""The whole site. It is made in memory, so that a failure leaves the last one untouched.

Folders are named after a hash of their contents. A browser may keep them for ever, and a page
can never get files from two builds.
"""

from __future__ import annotations

import json
from pathlib import Path

from gp_explainer import assets, labs
from gp_explainer.assets import STATIC
from gp_explainer.site import (
    bokehjs,
    cache,
    export,
    licences,
    output,
    packs,
    pages,
    pyodide,
    typeset,
)
from gp_explainer.site.cache import Files

_FIRST_FONTS = ["source-serif-4-latin-wght-normal.woff2", "source-sans-3-latin-wght-normal.woff2"]


def _runtime(stock: Path, library_packs: Files) -> Files:
    """The large files, which change only with the libraries."""
    return {
        # Some hosts serve .mjs as text, which a browser refuses to run.
        "pyodide.js": (stock / "pyodide.mjs").read_bytes(),
        "pyodide.asm.js": (stock / "pyodide.asm.mjs").read_bytes(),
        "pyodide.asm.wasm": (stock / "pyodide.asm.wasm").read_bytes(),
        "bokeh.js": bokehjs.module(),
        **library_packs,
    }


def _static() -> Files:
    files = cache.read_tree(STATIC, "*.*")
    del files["gp-lab.js"]
    for pattern in ("host/*.js", "parts/*.js", "fonts/*", "css/fonts.css"):
        files |= cache.read_tree(STATIC, pattern)
    files["css/page.css"] = (typeset.stylesheet() + assets.stylesheet("palette", "page")).encode()
    return files


def _element(manifest: object) -> bytes:
    source = (STATIC / "gp-lab.js").read_text("utf-8")
    return source.replace('"@MANIFEST@"', json.dumps(json.dumps(manifest))).encode()


def make(stock: Path) -> Files:
    python = packs.build(stock)
    runtime = _runtime(stock, python.libraries)
    own = {**_static(), "project.bin": python.project}

    exports = {lab: export.export(lab) for lab in labs.LABS}
    sources = pages.sources()
    html = typeset.typeset(
        {lab: made.html for lab, made in exports.items()}
        | {path: page["body"] for path, page in sources.items()}
    )
    for lab, made in exports.items():
        own[f"labs/{lab}.html"] = html[lab].encode()
        own[f"labs/{lab}.json"] = json.dumps(made.wiring, separators=(",", ":")).encode()
    for path, page in sources.items():
        page["body"], frames = pages.with_figures(html[path], html)
        own |= cache.under("labs", frames)

    places = {
        "assets": f"assets/{cache.digest(own)}",
        "runtime": f"runtime/{cache.digest(runtime)}",
    }
    sizes = {name: len(contents) for name, contents in runtime.items()}
    site = cache.under(places["assets"], own) | cache.under(places["runtime"], runtime)
    manifest = {**places, "labs": list(labs.LABS), "sizes": sizes, "packs": python.on_demand}
    site["gp-lab.js"] = _element(manifest)
    site[".nojekyll"] = b""

    modules = [name for name in site if "/host/" in name and not name.endswith("/types.js")]
    modules = [name for name in modules if not name.endswith("/worker.js")]
    common = {**places, "fonts": _FIRST_FONTS, "modules": modules}
    for path, page in sources.items():
        template = page.pop("template")
        site[path] = pages.render(
            template, path, has_labs="<gp-lab" in page["body"], **common, **page
        )
    texts = licences.collect(stock)
    site |= cache.under("licences", texts)
    site["licences.html"] = pages.render(
        "licences.html",
        "licences.html",
        title="Licences · GP Explainer",
        description="This site is made of the following works, each under its own terms.",
        works={name.removesuffix(".txt").replace("-", " "): name for name in texts},
        has_labs=False,
        **common,
    )
    return site


def build(out: Path, pyodide_from: str | None = None) -> None:
    output.write(out, make(pyodide.obtain(pyodide_from)))
