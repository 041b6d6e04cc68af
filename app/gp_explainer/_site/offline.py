"""The service worker, with the list of what it keeps."""

from __future__ import annotations

import json
from collections.abc import Collection

from gp_explainer._assets import STATIC
from gp_explainer._site import cache
from gp_explainer._site.cache import Files


def service_worker(site: Files, assets: str, on_demand: Collection[str]) -> bytes:
    """`on_demand` are the packs that a first visit does not fetch."""
    files = sorted(name for name in site if not name.startswith("."))
    later = (*(f"/{pack}.bin" for pack in on_demand), "/rest.bin", ".txt")
    listing = {
        "version": cache.digest(site),
        "assets": assets,
        "core": [name for name in files if not name.endswith(later)],
        "extra": [name for name in files if name.endswith(later)],
    }
    source = (STATIC / "service-worker.js").read_text("utf-8")
    return source.replace('"@LISTING@"', json.dumps(json.dumps(listing))).encode()
