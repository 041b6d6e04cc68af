"""The service worker, with the list of what it keeps."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Collection

from gp_explainer._assets import STATIC
from gp_explainer._site import cache
from gp_explainer._site.cache import Files
from gp_explainer._site.parts import with_json


def _sum(contents: bytes) -> str:
    """Six bytes of SHA-256 are enough to tell damage."""
    return base64.b64encode(hashlib.sha256(contents).digest()[:6]).decode()


def service_worker(site: Files, assets: str, on_demand: Collection[str]) -> bytes:
    """`on_demand` are the packs that a first visit does not fetch, by file name."""
    files = sorted(site)
    later = (*(f"/{name}" for name in on_demand), ".txt")
    listing = {
        "version": cache.digest(site),
        "assets": assets,
        "core": [name for name in files if not name.endswith(later)],
        "extra": [name for name in files if name.endswith(later)],
        "sums": {n: _sum(site[n]) for n in files if n.startswith(("assets/", "runtime/"))},
    }
    return with_json((STATIC / "service-worker.js").read_bytes(), "LISTING", listing)
