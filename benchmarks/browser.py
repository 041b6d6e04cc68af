"""The built site in Chromium, beside stock Pyodide. Each visit has a new browser and profile."""

from __future__ import annotations

import json
import os
import signal
import subprocess
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from statistics import median, quantiles

import numpy as np
from playwright.sync_api import Page, sync_playwright

from gp_explainer import labs
from gp_explainer._site import build, pyodide
from gp_explainer._site.cache import Files, read_tree, under

from .host import Host, hosting
from .measure import Row

REGRESSION = "lab/regression.html"
SWEEP = 40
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
def _files() -> Files:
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


@contextmanager
def _new_browser() -> Iterator[Page]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=os.environ.get("GP_EXPLAINER_CHROMIUM")
        )
        page = browser.new_context(viewport={"width": 1280, "height": 900}).new_page()
        page.set_default_timeout(180_000)
        page.add_init_script(path=Path(__file__).with_name("probe.js"))
        time.sleep(1)  # for the browser to finish starting itself
        yield page
        browser.close()


def _visit(page: Page, host: Host, path: str) -> float:
    """Seconds from navigation until Python has answered."""
    host.sent.clear()
    page.goto(host.base + path)
    return float(page.evaluate("live")) / 1000


def _renderers(page: Page) -> list[int]:
    assert page.context.browser is not None
    session = page.context.browser.new_browser_cdp_session()
    processes = session.send("SystemInfo.getProcessInfo")["processInfo"]
    return [process["id"] for process in processes if process["type"] == "renderer"]


def _megabytes_in_use(page: Page) -> float:
    """The resident memory of the page's process, which holds its worker too."""
    for _ in range(3):
        page.request_gc()
        page.wait_for_timeout(500)
    sizes = [["ps", "-o", "rss=", "-p", str(id)] for id in _renderers(page)]
    return max(int(subprocess.run(size, capture_output=True).stdout or 0) for size in sizes) / 1024


@contextmanager
def _slowed(page: Page, times: int) -> Iterator[None]:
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


def start(quick: bool) -> Iterator[Row]:
    stock, live, plotted = [], [], []
    with hosting(_files()) as host:
        for _ in range(1 if quick else 5):
            with _new_browser() as page:
                stock.append(_visit(page, host, "stock/index.html"))
            with _new_browser() as page:
                live.append(_visit(page, host, REGRESSION))
                downloaded = host.megabytes()
                plotted.append(page.evaluate("plotted") / 1000)
        baseline = median(stock)
        for label, times, target in (
            ("first frame from Python", live, 0.8),
            ("default plot", plotted, 0.3),
        ):
            detail = f"{median(times):.2f} s, {baseline:.2f} s"
            yield Row(
                f"{label} / stock Pyodide's NumPy", median(times) / baseline, "<=", target, detail
            )
        yield Row("MB before the first frame, gzipped", downloaded, "<=", 8.5, "")

        with _new_browser() as page:
            _visit(page, host, REGRESSION)
            page.wait_for_function("navigator.serviceWorker.controller")
            page.context.new_cdp_session(page).send("Network.clearBrowserCache")
            again = _visit(page, host, REGRESSION + "?again")
            yield Row(
                "MB of the runtime on a second visit",
                host.megabytes("runtime/"),
                "<=",
                0,
                f"{again:.2f} s",
            )
            host.sent.clear()
            page.evaluate("document.querySelector('gp-lab').act('fit')")
            yield Row("MB for the first fit", host.megabytes(), "<=", None, "")

        host.bytes_a_second = 10e6 / 8
        slow = {}
        for path in ("stock/index.html", REGRESSION):
            with _new_browser() as page:
                page.goto(host.base + "licences/KaTeX.txt")  # so that this site has its process
                with _slowed(page, 4):
                    slow[path] = _visit(page, host, path)
                plot = page.evaluate("plotted") / 1000 if path == REGRESSION else 0
        ours, theirs = slow[REGRESSION], slow["stock/index.html"]
        detail = f"{ours:.1f} s (plot at {plot:.1f} s), {theirs:.1f} s"
        yield Row(
            "first frame / stock, 10 Mbit/s and a 4× slower CPU", ours / theirs, "<=", None, detail
        )


def _wiggle(
    page: Page, at: tuple[float, float], reach: float, moves: int, wait: bool = True
) -> list[float]:
    """Drag a move at a time, and give the lag of each that changed something.

    It turns back only after `SWEEP` moves, so no cache of a lab's has the next frame already.
    """
    x, y = at
    page.mouse.move(x, y)
    page.mouse.down()
    page.evaluate("lags.length = 0")
    sweep = min(moves, SWEEP)
    for move in range(1, moves + 1):
        page.mouse.move(x + reach * (1 - abs(move % (2 * sweep) - sweep) / sweep), y)
        if wait:
            page.evaluate("document.querySelector('gp-lab').set({})")
    lags = page.evaluate("lags")
    page.mouse.move(x, y)
    page.mouse.up()
    return [round(lag) for lag in lags]


def _grips(page: Page, lab: str) -> Iterator[tuple[str, tuple[float, float], float]]:
    """Each slider and each kind of point that can be dragged: a name, where it is, and how far."""
    for slider in page.get_by_role("slider", disabled=False).all():
        slider.scroll_into_view_if_needed()
        if box := slider.bounding_box():
            now, low, high = (
                float(slider.get_attribute(f"aria-value{v}") or 0) for v in ("now", "min", "max")
            )
            at = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
            yield str(slider.get_attribute("aria-label")), at, 90 if now < (low + high) / 2 else -90
    for plot in labs.view(lab).plots():
        for source in plot.handles:
            if found := page.evaluate(
                "([plot, source]) => handleAt(plot, source)", [plot.name, source]
            ):
                yield f"dragging {source}", (found[0], found[1]), 40


def _lags(page: Page, lab: str, moves: int) -> dict[str, list[float]]:
    lags = {name: _wiggle(page, at, reach, moves) for name, at, reach in _grips(page, lab)}
    return {name: some for name, some in lags.items() if some}


def _scatter(page: Page, count: int) -> None:
    x = np.linspace(-4.8, 4.8, count)
    points = np.c_[x, np.sin(x) + np.random.default_rng(0).normal(0, 0.1, count)].tolist()
    page.evaluate(f"document.querySelector('gp-lab').set({{points: {json.dumps(points)}}})")


def _slowest(label: str, lags: dict[str, list[float]]) -> Row:
    name = max(lags, key=lambda name: median(lags[name]))
    return Row(f"{label}: median frames of its slowest control", median(lags[name]), "<=", 3, name)


def response(quick: bool) -> Iterator[Row]:
    moves = 4 if quick else SWEEP
    with hosting(_files()) as host, _new_browser() as page:

        def show(lab: str) -> None:
            _visit(page, host, f"lab/{lab}.html")
            page.wait_for_function("navigator.serviceWorker.controller")
            page.evaluate("watchLag()")

        show("regression")
        _scatter(page, 30)
        pooled = [lag for some in _lags(page, "regression", moves).values() for lag in some]
        yield Row(
            "regression, 30 points: median frames",
            median(pooled),
            "<=",
            1.25,
            f"{len(pooled)} moves",
        )
        yield Row(
            "regression, 30 points: 95th percentile", quantiles(pooled, n=20)[-1], "<=", 2, ""
        )
        _scatter(page, 200)
        yield _slowest("regression, 200 points", _lags(page, "regression", moves))
        for lab in labs.LABS:
            if lab != "regression":
                show(lab)
                if lags := _lags(page, lab, moves):
                    yield _slowest(lab, lags)


def memory(quick: bool) -> Iterator[Row]:
    with hosting(_files()) as host:
        runs: dict[str, list[tuple[float, float]]] = {"one.html": [], "three.html": []}
        for _ in range(1 if quick else 7):
            for path, record in runs.items():
                with _new_browser() as page:
                    record.append((_visit(page, host, path), _megabytes_in_use(page)))
        one, three = (np.median(record, axis=0) for record in runs.values())
        yield Row(
            "three labs / one: time until live",
            three[0] / one[0],
            "<=",
            1.3,
            f"{three[0]:.2f} s, {one[0]:.2f} s",
        )
        yield Row(
            "three labs / one: memory",
            three[1] / one[1],
            "<=",
            1.3,
            f"{three[1]:.0f} MB, {one[1]:.0f} MB",
        )

        with _new_browser() as page:
            _visit(page, host, REGRESSION)
            page.evaluate("watchLag()")
            _, at, reach = next(_grips(page, "regression"))
            used = []
            for moves in (5, 45) if quick else (500, 4500):
                _wiggle(page, at, reach, moves, wait=False)
                used.append(_megabytes_in_use(page))
        detail = f"{used[1]:.0f} MB, {used[0]:.0f} MB"
        yield Row(
            "memory after 5,000 slider moves / after 500", used[1] / used[0], "<=", 1.1, detail
        )
