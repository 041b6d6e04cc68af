"""The site as a single HTML file, which `static/bundle.js` unpacks in the browser."""

from __future__ import annotations

import base64
import gzip
from pathlib import Path

from gp_explainer import labs
from gp_explainer._assets import STATIC
from gp_explainer._engine.controls import Code
from gp_explainer._site import BuildError, cache, modules, pages, parts
from gp_explainer._site.cache import Files
from gp_explainer._site.parts import Parts
from gp_explainer._site.rendering import figures
from gp_explainer._site.runtime import packs, pyodide, scipy_packs

MARK = b'<meta name="generator" content="gp-explainer bundle">'
"""Only a file that has this is ever replaced."""


def _encoded(name: str, contents: bytes, zipped: bool) -> str:
    """A browser takes a script of an unknown type for data, and base64 cannot end the element."""
    text = base64.b64encode(contents).decode()
    flag = " data-zipped" if zipped else ""
    return f'<script type="application/octet-stream" data-file="{name}"{flag}>{text}</script>'


def _linked(files: Files) -> Files:
    """Inside the file, modules are found through an import map, and fonts by their names."""
    result = dict(files)
    for name, contents in files.items():
        if name.endswith(".js") and not name.startswith(("runtime/", "vendor/")):
            result[name] = modules.linked(name, contents.decode()).encode()
    fonts = files["css/fonts.css"]
    return result | {"css/fonts.css": fonts.replace(b"../", f"{figures.ASSETS}/".encode())}


def in_one_file(made: Parts, left_out: tuple[str, ...] = ()) -> bytes:
    files = _linked(made.own | cache.under("runtime", made.runtime))
    files["gp-lab.js"] = parts.element(made, "static:host/lab.js", None)
    files |= {path: pages.for_bundle(path, page) for path, page in made.pages.items()}

    # Python's files stay apart, so that each is decoded only if it is needed.
    wasm = "runtime/pyodide.asm.wasm"
    zipped_wasm = cache.remember(
        "wasm", {"": files[wasm]}, lambda: gzip.compress(files[wasm], mtime=0)
    )
    python = {name: files[name] for name in files if name.endswith(".bin") and "labs/" not in name}
    archive = {name: files[name] for name in files if name not in python and name != wasm}
    data = [_encoded("archive", packs.pack(archive), True), _encoded(wasm, zipped_wasm, True)]
    data += [_encoded(name, python[name], False) for name in python if name not in left_out]
    return pages.bundle_shell(
        next(iter(made.pages.values())),
        mark=MARK.decode(),
        icon=base64.b64encode(files["icon.svg"]).decode(),
        data="\n".join(data),
        script=(STATIC / "bundle.js").read_text("utf-8"),
    )


def _has_editor(lab: str) -> bool:
    """A teacher's figure has none."""
    return lab in labs.LABS and any(isinstance(each, Code) for each in labs.model(lab).controls)


def make(pyodide_dir: Path, lab: str | None = None, lessons: Path | None = None) -> bytes:
    made = parts.collect(pyodide_dir, lab, licences_inline=True, lessons=lessons)
    if made.figures_use_scipy:
        return in_one_file(made)
    if lab is None or _has_editor(lab):
        return in_one_file(made, left_out=(scipy_packs.OTHER,))
    if lessons:
        return in_one_file(made, left_out=(scipy_packs.MORE, scipy_packs.OTHER))
    # The build has seen all that this lab imports, so the fallback is not worth its megabytes here.
    return in_one_file(made, left_out=(scipy_packs.MORE, scipy_packs.OTHER, "runtime/rest.bin"))


def _check_target(out: Path) -> None:
    if out.is_dir():
        raise BuildError(f"{out} is a folder. Give --out a file's name, such as course.html.")
    if out.suffix.lower() not in (".html", ".htm"):
        raise BuildError(f"a browser would not open {out.name}. Give --out a name ending in .html.")
    if out.exists():
        with out.open("rb") as existing:
            start = existing.read(1000)
        if start and MARK not in start:
            raise BuildError(f"{out} exists, and no bundle wrote it. Give --out another name.")


def build(
    out: Path, lab: str | None = None, pyodide_from: str | None = None, lessons: Path | None = None
) -> None:
    _check_target(out)
    cache.store(out, make(pyodide.obtain(pyodide_from), lab, lessons))
