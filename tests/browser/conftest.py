import os

import pytest
from playwright.sync_api import sync_playwright

from support.driver import Lab
from support.hosting import serve

# A test is over before optimised code would repay its compiling, or a simulated GPU its start.
FLAGS = ["--disable-gpu", "--js-flags=--liftoff-only"]


@pytest.fixture(scope="session")
def host(site):
    with serve(site.parents[1]) as server:
        server.base = f"{server.origin}/some/path/"
        yield server


@pytest.fixture(scope="module")
def chromium():
    """Not for the session: Playwright holds the thread's event loop, which other tests need."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=os.environ.get("GP_EXPLAINER_CHROMIUM"), args=FLAGS
        )
        yield browser
        browser.close()


class Visitor:
    """Opens pages, and notes each console error and each request outside the site."""

    def __init__(self, browser, base):
        self.browser, self.base = browser, base
        self.allowed = [base, "data:", "blob:"]
        self.expected_errors, self.expected_fallbacks = [], 0
        self.problems, self.requests, self.contexts = [], [], []

    def page(self, width=1280, height=900, **options):
        options.setdefault("service_workers", "block")
        context = self.browser.new_context(viewport={"width": width, "height": height}, **options)
        context.set_default_timeout(60_000)
        context.on("console", lambda m: m.type == "error" and self.problems.append(m.text))
        context.on("weberror", lambda failure: self.problems.append(str(failure.error)))
        context.on("request", lambda request: self.requests.append(request.url))
        self.contexts.append(context)
        return context.new_page()

    def open(self, path, page=None, **options):
        page = page or self.page(**options)
        page.goto(self.base + path)
        return page

    def lab(self, name, fragment="", **options):
        return Lab(self.open(f"lab/{name}.html{fragment}", **options)).ready()

    def leave(self):
        for context in self.contexts:
            context.close()
        assert [url for url in self.requests if not url.startswith(tuple(self.allowed))] == []
        fallbacks = [url for url in self.requests if url.endswith("rest.bin")]
        assert self.expected_fallbacks in (len(fallbacks), None), "a trimmed module was imported"
        assert [p for p in self.problems if not any(e in p for e in self.expected_errors)] == []


@pytest.fixture
def visitor(chromium, host):
    someone = Visitor(chromium, host.base)
    yield someone
    someone.leave()


@pytest.fixture
def blog(visitor, tmp_path):
    """Publishes a post on another origin, and opens it."""
    with serve(tmp_path) as server:
        visitor.allowed.append(server.origin)

        def publish(body, **options):
            head = '<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">'
            (tmp_path / "post.html").write_text(head + body, "utf-8")
            page = visitor.page(**options)
            page.goto(f"{server.origin}/post.html#comments")
            return page

        yield publish
