"""People who open the site's pages, and note each console error and each request outside it."""

from support.driver import Lab


class Visitor:
    """Comes with a new browser profile for each page."""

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

    def check(self):
        """Judges all that has been noted since the last check."""
        requests, problems = self.requests, self.problems
        self.requests, self.problems = [], []
        assert [url for url in requests if not url.startswith(tuple(self.allowed))] == []
        fallbacks = [url for url in requests if url.endswith("rest.bin")]
        assert self.expected_fallbacks in (len(fallbacks), None), "a trimmed module was imported"
        assert [p for p in problems if not any(e in p for e in self.expected_errors)] == []

    def leave(self):
        while self.contexts:
            self.contexts.pop().close()
        self.check()


PLAIN_SCREEN = {"media": "screen", "color_scheme": "light", "reduced_motion": "no-preference"}
FOLLOW_LINK = """(href) => new Promise((arrive) => {
    addEventListener("gp-page", () => setTimeout(arrive), { once: true });
    document.body.appendChild(Object.assign(document.createElement("a"), { href })).click();
})"""


class Reader:
    """Keeps one tab, and goes from page to page by links, so that Python starts only once."""

    def __init__(self, browser, base):
        self._visitor, self._tab = Visitor(browser, base), None

    def open(self, path, width=1280, height=900, **media):
        self._tab = self._tab or self._visitor.open("licences.html")
        self._tab.set_viewport_size({"width": width, "height": height})
        self._tab.emulate_media(**{**PLAIN_SCREEN, **media})
        self._tab.evaluate(FOLLOW_LINK, self._visitor.base + path)
        return self._tab

    def lab(self, name, fragment="", **options):
        return Lab(self.open(f"lab/{name}.html{fragment}", **options)).ready()

    def rest(self):
        """Leaves the page, and forgets all that was done on it."""
        if self._tab:
            self._tab.evaluate("document.fullscreenElement && document.exitFullscreen()")
        page = self.open("licences.html")
        page.mouse.move(0, 0)
        page.evaluate("localStorage.clear(); sessionStorage.clear()")
        self._visitor.check()

    def leave(self):
        self._tab = None
        self._visitor.leave()
