"""The site as files for a static host. It is made in memory, so a failure leaves the last one.

Folders are named after a hash of their contents. A browser may keep them for ever, and a page
can never get files from two builds.
"""

from __future__ import annotations

from pathlib import Path

from gp_explainer._site import cache, offline, output, pages, parts
from gp_explainer._site.cache import Files
from gp_explainer._site.parts import Parts
from gp_explainer._site.runtime import pyodide

LATEST = "gp-lab-latest.js"
"""Names this build's code. A page of an older build asks it, once its own files have gone."""


def lay_out(made: Parts) -> Files:
    # The site's pages have their own element, so that each is of one build whatever is cached.
    own = {**made.own, "gp-lab.js": parts.element(made, "./host/lab.js", f"../../{LATEST}")}
    folder = f"assets/{cache.digest(own)}"
    entry = f"./{folder}/host/lab.js"
    site = cache.under(folder, own) | cache.under(made.runtime_folder, made.runtime)
    site["gp-lab.js"] = parts.element(made, entry, f"./{LATEST}")
    for path, page in made.pages.items():
        site[path] = pages.for_site(path, page, folder)
    site |= cache.under("licences", made.licences)
    site["service-worker.js"] = offline.service_worker(site, folder, made.on_demand)
    # These are added last, so that the service worker leaves them to the network.
    site[LATEST] = f'export default new URL("{entry}", import.meta.url).href;\n'.encode()
    site["404.html"] = pages.not_found()
    site[".nojekyll"] = b""
    return site


def make(pyodide_dir: Path, lessons: Path | None = None) -> Files:
    return lay_out(parts.collect(pyodide_dir, lessons=lessons))


def build(out: Path, pyodide_from: str | None = None, lessons: Path | None = None) -> None:
    output.write(out, make(pyodide.obtain(pyodide_from), lessons), optional={"404.html"})
