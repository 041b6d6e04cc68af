import os

import pytest
from playwright.sync_api import sync_playwright

from support.hosting import serve
from support.visitors import Reader, Visitor


@pytest.fixture(scope="session")
def host(site):
    with serve(site.parents[1]) as server:
        server.base = f"{server.origin}/some/path/"
        yield server


@pytest.fixture(scope="package")
def launch():
    """Not for the session: Playwright holds the thread's event loop, which other tests need."""
    program = os.environ.get("GP_EXPLAINER_CHROMIUM")
    with sync_playwright() as playwright:  # which closes its browsers
        yield lambda *flags: playwright.chromium.launch(
            executable_path=program, args=["--disable-gpu", *flags]
        )


@pytest.fixture(scope="package")
def chromium(launch):
    """A visitor has left before optimised WebAssembly or JavaScript would repay its compiling."""
    return launch("--js-flags=--no-turbofan --liftoff-only")


@pytest.fixture(scope="package")
def optimising_chromium(launch):
    return launch("--js-flags=--no-turbofan")


@pytest.fixture(scope="package")
def lasting_reader(optimising_chromium, host):
    return Reader(optimising_chromium, host.base)


@pytest.fixture
def reader(lasting_reader, request):
    """Quicker than `visitor`, for a test that needs one page and does not watch it load."""
    failures = request.session.testsfailed
    yield lasting_reader
    if request.session.testsfailed > failures:
        lasting_reader.leave()  # or what went wrong might fail the next test too
    else:
        lasting_reader.rest()


@pytest.fixture
def visitor(host, request):
    is_long = request.node.get_closest_marker("long_computation")
    browser = request.getfixturevalue("optimising_chromium" if is_long else "chromium")
    someone = Visitor(browser, host.base)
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
