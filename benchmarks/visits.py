"""Visiting the built site in Chromium, beside stock Pyodide. Each visit has a new profile."""

from __future__ import annotations

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from playwright.sync_api import Page, sync_playwright

from gp_explainer._site import build
from gp_explainer._site.cache import Files, read_tree, under
from gp_explainer._site.runtime import pyodide

from .host import Host

REGRESSION = "lab/regression.html"
STOCK = f"""<script type="module">
    window.live = (async () => {{
        const {{ loadPyodide }} = await import("./pyodide.mjs");
        const numpy = {{ name: "numpy", file_name: "{pyodide.NUMPY}", install_dir: "site",
            sha256: "{pyodide.SUMS[pyodide.NUMPY]}", imports: ["numpy"], depends: [] }};
        const lockFileContents = {{ info: {{ abi_version: "2026_0" }}, packages: {{ numpy }} }};
        const packageBaseUrl = new URL(".", location).href;
        const options = {{ lockFileContents, packageBaseUrl, packages: ["numpy"] }};
        const python = await loadPyodide(options);
        python.runPython("import numpy");
        return performance.now();
    }})();
</script>"""


@cache
def site_files() -> Files:
    stock = pyodide.obtain()
    files = build.make(stock) | under("stock", {**read_tree(stock), "index.html": STOCK.encode()})
    for page, names in {
        "one": ["regression"],
        "three": ["regression", "optimize", "gaussian"],
    }.items():
        elements = "".join(f'<gp-lab lab="{name}"></gp-lab>' for name in names)
        files[f"{page}.html"] = (
            f'<!doctype html><script src="gp-lab.js"></script>{elements}'.encode()
        )
    return files


LAPTOP: dict[str, Any] = {"viewport": {"width": 1280, "height": 900}}
PHONE: dict[str, Any] = {"viewport": {"width": 390, "height": 844}, "device_scale_factor": 3}


@contextmanager
def new_browser(screen: dict[str, Any] = LAPTOP, profile: str = "") -> Iterator[Page]:
    """With the folder of a `profile`, its caches are on the disk, and outlast it."""
    program = os.environ.get("GP_EXPLAINER_CHROMIUM")
    with sync_playwright() as playwright:
        chromium = playwright.chromium
        if profile:
            context = chromium.launch_persistent_context(profile, executable_path=program, **screen)
        else:
            context = chromium.launch(executable_path=program).new_context(**screen)
        page = context.new_page()
        page.set_default_timeout(180_000)
        page.add_init_script(path=Path(__file__).with_name("probe.js"))
        time.sleep(1)  # for the browser to finish starting itself
        yield page
        context.close()


def visit(page: Page, host: Host, path: str) -> float:
    """Seconds from navigation until Python has answered."""
    host.sent.clear()
    page.goto(host.base + path)
    return float(page.evaluate("live")) / 1000


def _processes(page: Page) -> list[dict[str, Any]]:
    assert page.context.browser is not None
    session = page.context.browser.new_browser_cdp_session()
    return list(session.send("SystemInfo.getProcessInfo")["processInfo"])


def _renderers(page: Page) -> list[int]:
    return [process["id"] for process in _processes(page) if process["type"] == "renderer"]


def cpu_seconds(page: Page) -> float:
    """Of all the browser's processes, so far."""
    return float(sum(process["cpuTime"] for process in _processes(page)))


def _megabytes(page: Page, field: str) -> float:
    """Of the page's process, which holds its workers too, as Linux reports it."""
    texts = [Path(f"/proc/{id}/status").read_text() for id in _renderers(page)]
    return max(int(text.partition(f"{field}:")[2].split()[0]) for text in texts) / 1024


def megabytes_in_use(page: Page) -> float:
    """The resident memory, after the garbage has been collected."""
    for _ in range(3):
        page.request_gc()
        page.wait_for_timeout(500)
    return _megabytes(page, "VmRSS")


def peak_megabytes(page: Page) -> float:
    """The most resident memory that there has been."""
    return _megabytes(page, "VmHWM")


@contextmanager
def slowed(page: Page, times: int) -> Iterator[None]:
    """Stops the page's process for most of every 20 ms. DevTools cannot slow a worker."""
    processes, over = _renderers(page), threading.Event()

    def stutter() -> None:
        while not over.is_set():
            for order, share in ((signal.SIGSTOP, 1 - 1 / times), (signal.SIGCONT, 1 / times)):
                for process in processes:
                    with suppress(ProcessLookupError):
                        os.kill(process, order)
                time.sleep(0.02 * share)

    thread = threading.Thread(target=stutter)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()
