"""How soon the site starts, how quickly it answers, and how much memory it takes."""

from __future__ import annotations

import json
import tempfile
import time
from collections.abc import Callable, Iterator
from statistics import median, quantiles

import numpy as np
from playwright.sync_api import Page

from gp_explainer import labs
from gp_explainer._site import bundle
from gp_explainer._site.runtime import pyodide
from gp_explainer._site.text import course

from .host import Host, hosting
from .measure import Row
from .visits import (
    LAPTOP,
    PHONE,
    REGRESSION,
    cpu_seconds,
    megabytes_in_use,
    new_browser,
    peak_megabytes,
    site_files,
    slowed,
    visit,
)

SWEEP = 40
OWN_KERNEL = """def kernel(a, b, scale=1.0, height=1.0):
    r = np.sqrt(3) * abs(a - b) / scale
    return height**2 * (1 + r) * np.exp(-r)
"""
SCALING_METHODS = ("svgp", "ski", "local")
"""Those of the lab `scaling` that have sliders of their own to hold to the target."""


def start(quick: bool) -> Iterator[Row]:
    stock, live, plotted = [], [], []
    with hosting(site_files()) as host:
        for _ in range(1 if quick else 5):
            with new_browser() as page:
                stock.append(visit(page, host, "stock/index.html"))
            with new_browser() as page:
                live.append(visit(page, host, REGRESSION))
                downloaded = host.megabytes()
                plotted.append(page.evaluate("plotted") / 1000)
        baseline = median(stock)
        for label, times, target in (
            ("first frame from Python", live, 0.5),
            ("default plot", plotted, 0.3),
        ):
            detail = f"{median(times):.2f} s, {baseline:.2f} s"
            yield Row(
                f"{label} / stock Pyodide's NumPy", median(times) / baseline, "<=", target, detail
            )
        yield Row("MB before the first frame, gzipped", downloaded, "<=", 7, "")

        with new_browser() as page:
            visit(page, host, REGRESSION)
            page.wait_for_function("navigator.serviceWorker.controller")
            page.context.new_cdp_session(page).send("Network.clearBrowserCache")
            again = visit(page, host, REGRESSION + "?again")
            yield Row(
                "MB of the runtime on a second visit",
                host.megabytes("runtime/"),
                "<=",
                0,
                f"{again:.2f} s",
            )
            host.sent.clear()
            page.evaluate("document.querySelector('gp-lab').act('fit')")
            yield Row("MB for the first fit", host.megabytes(), "<=", 4, "")

        host.bytes_a_second = 10e6 / 8
        slow = {}
        for path in ("stock/index.html", REGRESSION):
            with new_browser() as page:
                page.goto(host.base + "licences/KaTeX.txt")  # so that this site has its process
                with slowed(page, 4):
                    slow[path] = visit(page, host, path)
                plot = page.evaluate("plotted") / 1000 if path == REGRESSION else 0
        ours, theirs = slow[REGRESSION], slow["stock/index.html"]
        detail = f"{ours:.1f} s (plot at {plot:.1f} s), {theirs:.1f} s"
        yield Row(
            "first frame / stock, 10 Mbit/s and a 4× slower CPU", ours / theirs, "<=", None, detail
        )


def _three_visits(host: Host) -> Iterator[tuple[float, float]]:
    """The seconds and the CPU seconds of each. The browser is closed between them."""
    with tempfile.TemporaryDirectory() as profile:
        for _ in range(3):
            with new_browser(profile=profile) as page:
                before = cpu_seconds(page)
                yield visit(page, host, REGRESSION), cpu_seconds(page) - before
                page.wait_for_function("navigator.serviceWorker.controller")
                page.wait_for_timeout(3000)  # the reader stays for a while


def returning(quick: bool) -> Iterator[Row]:
    with hosting(site_files()) as host:
        cold, *later = np.median([[*_three_visits(host)] for _ in range(1 if quick else 3)], axis=0)
    for which, again in zip(("second", "third"), later, strict=True):
        for at, what in enumerate(("time", "CPU time")):
            label, detail = (
                f"{which} visit / cold start: {what}",
                f"{again[at]:.2f} s, {cold[at]:.2f} s",
            )
            yield Row(label, again[at] / cold[at], "<=", 0.6, detail)


def _chapters() -> list[str]:
    return [text.path for text in course.texts() if text.number]


def turning(quick: bool) -> Iterator[Row]:
    """From a click on "Next" until that chapter's first figure is live."""
    chapters = _chapters()[: 2 if quick else 8]
    with hosting(site_files()) as host:
        cold = []
        for path in chapters[1:]:
            with new_browser() as page:
                cold.append(visit(page, host, path))
        with new_browser() as page:
            visit(page, host, chapters[0])
            turned = []
            for _ in chapters[1:]:
                page.locator('a[rel="next"]').scroll_into_view_if_needed()
                page.wait_for_timeout(3000)  # the reader is at the recap
                turned.append(page.evaluate("follow('a[rel=next]')") / 1000)
    detail = f"{median(turned):.2f} s, {median(cold):.2f} s"
    yield Row("next chapter live / cold start", median(turned) / median(cold), "<=", 0.2, detail)


def _updates_a_second(page: Page) -> float:
    """While the first slider is dragged to and fro for two seconds."""
    _, (x, y), reach = next(_grips(page, "regression"))
    page.mouse.move(x, y)
    page.mouse.down()
    page.evaluate("changes = 0")
    began = time.perf_counter()
    while (elapsed := time.perf_counter() - began) < 2:
        page.mouse.move(x + reach * (1 - abs(1 - elapsed)), y)
    count = page.evaluate("changes")
    page.mouse.up()
    return float(count / elapsed)


def first_drag(quick: bool) -> Iterator[Row]:
    first, settled = [], []
    with hosting(site_files()) as host:
        for _ in range(1 if quick else 5):
            with new_browser() as page:
                visit(page, host, REGRESSION)
                first.append(_updates_a_second(page))
                page.wait_for_function("navigator.serviceWorker.controller")
                _updates_a_second(page)
                settled.append(_updates_a_second(page))
    detail = f"{median(first):.0f} and {median(settled):.0f} a second"
    ratio = median(first) / median(settled)
    yield Row("updates in the first 2 s of dragging / settled", ratio, ">=", 0.7, detail)


def single_file(quick: bool) -> Iterator[Row]:
    for label, lab, target in (("one lab", "regression", 16), ("the course", None, 30)):
        size = len(bundle.make(pyodide.obtain(), lab)) / 1e6
        yield Row(f"MB of the single file: {label}", size, "<=", target, "")


def _read_through(page: Page, chapters: list[str]) -> None:
    """Opens each chapter from the menu, and starts all its figures."""
    for path in chapters:
        page.evaluate(f"follow('.menu a[href=\"{path}\"]')")
        page.evaluate("Promise.all([...document.querySelectorAll('gp-lab')].map((l) => l.ready))")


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
            if slider.get_attribute("type") == "range":  # its box is the track, from the middle
                low, now, high = 0, 0, 1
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
    most = 2 if label.startswith(("optimize-2d", "scaling, local")) else 3
    name = max(lags, key=lambda name: median(lags[name]))
    return Row(
        f"{label}: median frames of its slowest control", median(lags[name]), "<=", most, name
    )


def _prepared(page: Page, show: Callable[[str], None], moves: int) -> Iterator[Row]:
    """The sliders that appear only after a choice, or work only after a run."""
    for method in SCALING_METHODS:
        show("scaling")  # in a new Python, so that no earlier drag has filled a cache
        page.evaluate("(method) => document.querySelector('gp-lab').set({method})", method)
        lags = _lags(page, "scaling", moves)
        shared = {name: lags.pop(name) for name in list(lags) if name.startswith("Observations")}
        yield _slowest(f"scaling, {method}", lags)
        yield _slowest(f"scaling, {method}, n", shared)
    show("tuning")
    page.evaluate("document.querySelector('gp-lab').act('run')")
    yield _slowest("tuning, after a run", _lags(page, "tuning", moves))


def response(quick: bool) -> Iterator[Row]:
    moves = 4 if quick else SWEEP
    with hosting(site_files()) as host, new_browser() as page:

        def show(lab: str) -> None:
            visit(page, host, f"lab/{lab}.html")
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
        show("playground")
        page.evaluate(f"runCode({json.dumps(OWN_KERNEL)})")
        yield _slowest("the reader's own kernel", _lags(page, "playground", moves))
        for lab in labs.LABS:
            if lab not in ("regression", "playground"):
                show(lab)
                if lags := _lags(page, lab, moves):
                    yield _slowest(lab, lags)
        yield from _prepared(page, show, moves)


def memory(quick: bool) -> Iterator[Row]:
    with hosting(site_files()) as host:
        runs: dict[str, list[float]] = {"one.html": [], "three.html": []}
        for _ in range(1 if quick else 3):
            for path, record in runs.items():
                with new_browser() as page:
                    visit(page, host, path)
                    record.append(megabytes_in_use(page))
        one, three = map(median, runs.values())
        yield Row(
            "three labs / one: memory",
            three / one,
            "<=",
            1.3,
            f"{three:.0f} MB, {one:.0f} MB",
        )

        with new_browser() as page:
            visit(page, host, REGRESSION)
            page.evaluate("watchLag()")
            _, at, reach = next(_grips(page, "regression"))
            used = []
            for moves in (5, 45) if quick else (500, 4500):
                _wiggle(page, at, reach, moves, wait=False)
                used.append(megabytes_in_use(page))
        detail = f"{used[1]:.0f} MB, {used[0]:.0f} MB"
        yield Row(
            "memory after 5,000 slider moves / after 500", used[1] / used[0], "<=", 1.1, detail
        )


def peak(quick: bool) -> Iterator[Row]:
    """Scrolling through chapters 1 to 8 in one tab, with no forced collection."""
    chapters = _chapters()[: 2 if quick else 8]
    with hosting(site_files()) as host:
        for name, screen in (("laptop", LAPTOP), ("phone", PHONE)):
            with new_browser(screen) as page:
                visit(page, host, REGRESSION)
                page.wait_for_function("navigator.serviceWorker.controller")
                one = peak_megabytes(page)
            with new_browser(screen) as page:
                visit(page, host, chapters[0])
                for path in chapters:
                    page.evaluate("readToTheEnd()")
                    if path != chapters[-1]:
                        page.evaluate("follow('a[rel=next]')")
                course_peak = peak_megabytes(page)
            detail = f"{course_peak:.0f} MB, {one:.0f} MB"
            yield Row(
                f"peak memory of the course / one lab: {name}", course_peak / one, "<=", 1.6, detail
            )


def rereading(quick: bool) -> Iterator[Row]:
    with hosting(site_files()) as host, new_browser() as page:
        visit(page, host, "index.html")
        # It shares the page's process, and would otherwise come between the two measurements.
        page.wait_for_function("navigator.serviceWorker.controller")
        used = []
        for _ in range(2):
            _read_through(page, _chapters()[: 2 if quick else None])
            used.append(megabytes_in_use(page))
    detail = f"{used[1]:.0f} MB, {used[0]:.0f} MB"
    yield Row("memory after every chapter twice / once", used[1] / used[0], "<=", 1.1, detail)
