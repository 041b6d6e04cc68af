"""All that the site is made of, before it is laid out in folders or put in a single file."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from threadpoolctl import threadpool_limits

from gp_explainer import _assets, labs
from gp_explainer._assets import STATIC
from gp_explainer._site import BuildError, cache, languages, licences, modules, pages
from gp_explainer._site.cache import Files
from gp_explainer._site.lesson_figures import registry
from gp_explainer._site.pages import Page
from gp_explainer._site.rendering import export, figures, typeset
from gp_explainer._site.runtime import bokehjs, lesson_packs
from gp_explainer._site.runtime.lesson_packs import Shipment
from gp_explainer._site.text import course, lessons


@dataclass(frozen=True)
class Parts:
    own: Files
    """The project's scripts, styles, labs and packs."""
    runtime: Files
    """The large files, which change only with the libraries."""
    pages: dict[str, Page]
    """By path, the front page first. Their formulas are typeset and their figures filled in."""
    licences: Files
    on_demand: list[str]
    """The packs and catalogues that a first visit does not fetch, by file name."""
    sizes: dict[str, object]
    """About how tall each lab is."""
    figures_use_scipy: bool
    """Whether one of a teacher's figures imports it."""

    @property
    def runtime_folder(self) -> str:
        return _runtime_folder(self.runtime)


def _runtime_folder(runtime: Files) -> str:
    return f"runtime/{cache.digest(runtime)}"


def with_json(source: bytes, placeholder: str, value: object) -> bytes:
    """A script has `JSON.parse("@NAME@")` wherever the build is to give it a value."""
    return source.replace(f'"@{placeholder}@"'.encode(), json.dumps(json.dumps(value)).encode())


def element(made: Parts, entry: str, latest: str | None) -> bytes:
    """The text of `gp-lab.js`, given the two addresses that `element/builds.js` describes."""
    addresses = {"entry": entry, "latest": latest}
    source = re.sub(rb"(?m)^export ", b"", modules.joined("element/element.js"))
    source = with_json(with_json(source, "SIZES", made.sizes), "ADDRESSES", addresses)
    return b'(() => {\nif (customElements.get("gp-lab")) return;\n%s})();\n' % source


def _runtime(pyodide_dir: Path, library_packs: Files, models: set[str]) -> Files:
    return {
        # Some hosts serve .mjs as text, which a browser refuses to run.
        "pyodide.js": (pyodide_dir / "pyodide.mjs").read_bytes(),
        "pyodide.asm.js": (pyodide_dir / "pyodide.asm.mjs").read_bytes(),
        "pyodide.asm.wasm": (pyodide_dir / "pyodide.asm.wasm").read_bytes(),
        "bokeh.js": bokehjs.module(models),
        **library_packs,
    }


def _static() -> Files:
    files = {"worker.js": modules.joined("worker/main.js")}
    scripts = (
        f"{folder}/**/*.js" for folder in ("host", "tools", "parts", "course", "site", "vendor")
    )
    for pattern in ("page.js", "icon.svg", *scripts, "fonts/*.woff2", "css/fonts.css"):
        files |= cache.read_sources(STATIC, pattern)
    sheets = (
        "palette",
        "link-button",
        "page",
        "course",
        "reading",
        "questions",
        "exercises",
        "contents",
        "page-print",
    )
    files["css/page.css"] = (typeset.stylesheet() + _assets.stylesheet(*sheets)).encode()
    return files | figures.stylesheets()


def _check_lab(lab: str, folder: Path | None) -> None:
    if lab not in labs.ids():
        raise BuildError(f"there is no lab {lab!r}. The labs are {', '.join(labs.ids())}.")
    if folder and lab not in labs.ADDED:
        raise BuildError(
            f"a file of one lab has no lessons, and {lab} is not a figure of {folder}. "
            "Give either --lab or --lessons."
        )


def _collect(
    pyodide_dir: Path,
    only: str | None,
    licences_inline: bool,
    folder: Path | None,
    shipments: Sequence[Shipment],
) -> Parts:
    catalogues = languages.catalogues(folder)
    if only:
        _check_lab(only, folder)
        shipments = [each for each in shipments if each.lab == only]
        planned = pages.plan_lab(only)
    else:  # first, so that a mistake in a lesson is reported at once
        texts = lessons.with_course(folder, catalogues) if folder else course.texts()
        planned = pages.plan_course(texts)
    python = lesson_packs.added(pyodide_dir, shipments)
    own = {**_static(), **python.own, **languages.as_files(catalogues)}
    notices = licences.collect(pyodide_dir)

    exports = {lab: made for lab, made in export.export_all().items() if only in (None, lab)}
    models = {model for made in exports.values() for model in made.models}
    runtime = _runtime(pyodide_dir, python.libraries, models)
    planned["licences.html"] = pages.plan_licences(notices, planned, licences_inline)
    html = {lab: made.html for lab, made in exports.items()}
    for path, page in planned.items():
        html[path], frames = figures.filled_in(page.main, page.language)
        own |= cache.under("labs", frames)
    html = typeset.typeset(html)
    for lab, made in exports.items():
        own[f"labs/{lab}.html"] = html[lab].encode()
        own[f"labs/{lab}.json"] = json.dumps(made.wiring, separators=(",", ":")).encode()

    large = python.own | cache.under("runtime", runtime)
    manifest = {
        "runtime": _runtime_folder(runtime),
        "labs": [only] if only else labs.ids(),
        "languages": list(catalogues),
        "pages": list(planned),
        "sizes": {name: len(contents) for name, contents in large.items()},
        "packs": python.on_demand,
    }
    own["host/files.js"] = with_json(own["host/files.js"], "MANIFEST", manifest)
    finished = {path: page._replace(main=html[path]) for path, page in planned.items()}
    small = {"later", *(each.pack for each in shipments)}  # one visit is enough to keep these
    on_demand = [f"{name}.bin" for name in python.on_demand if name not in small]
    spoken = [page.language.messages for page in planned.values()]
    on_demand += languages.as_files({t: m for t, m in catalogues.items() if m not in spoken})
    sizes = {lab: made.wiring["sizes"] for lab, made in exports.items()}
    uses_scipy = any(each.uses_scipy for each in shipments)
    return Parts(own, runtime, finished, notices, on_demand, sizes, uses_scipy)


def collect(
    pyodide_dir: Path,
    only: str | None = None,
    licences_inline: bool = False,
    lessons: Path | None = None,
) -> Parts:
    """The course, the `lessons` in a folder and every lab, or `only` the lab of that id."""
    import_module("scipy.linalg")  # its BLAS must be loaded to be limited
    # The order in which BLAS adds depends on its threads, and so would every frame's last digits.
    with threadpool_limits(1), registry.adding(lessons) as shipments:
        return _collect(pyodide_dir, only, licences_inline, lessons, shipments)
