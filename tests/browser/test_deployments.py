"""Working offline, and what becomes of open pages and embeds when the site is deployed again."""

import dataclasses
from functools import partial
from operator import eq
from pathlib import Path

import pytest
from playwright.sync_api import expect

from gp_explainer._site import build, output
from support import reference
from support.driver import Lab
from support.hosting import CachingHandler, delay, serve

NEW_COLOUR = "rgb(1, 2, 3)"


@pytest.fixture(scope="module")
def builds(site_parts):
    """Two builds that have no folder in common. The second's headings are of another colour."""
    runtime = {**site_parts.runtime, "bokeh.js": site_parts.runtime["bokeh.js"] + b"\n"}
    second = dataclasses.replace(site_parts, runtime=runtime, own=dict(site_parts.own))
    second.own["css/page.css"] += f"h1{{color:{NEW_COLOUR}}}".encode()
    folders = site_parts.runtime_folder.encode(), second.runtime_folder.encode()
    second.own["host/files.js"] = second.own["host/files.js"].replace(*folders)
    return build.lay_out(site_parts), build.lay_out(second)


@pytest.fixture
def deployment(builds, visitor, tmp_path_factory):
    """The first build, on a host of its own, which can be switched off or given the second."""
    folder = tmp_path_factory.mktemp("deployed")
    output.write(folder, builds[0])
    with serve(folder, CachingHandler) as server:
        server.deploy = lambda: output.write(folder, builds[1])
        visitor.base = f"{server.origin}/"
        visitor.allowed.append(visitor.base)
        visitor.expected_errors += ["Failed to load resource"]
        yield server


def save_offline(visitor, page):
    visitor.expected_fallbacks = None  # the service worker fetches every pack
    page.get_by_role("button", name="Save for offline").click()
    expect(page.locator(".offline")).to_contain_text("Saved for offline use", timeout=120_000)


def forget_downloads(page):
    page.context.new_cdp_session(page).send("Network.clearBrowserCache")


def wait_until_kept(page):
    page.wait_for_function("navigator.serviceWorker.controller", timeout=120_000)


def test_one_visit_is_enough_to_work_offline_and_saving_adds_scipy(visitor, deployment):
    lab = visitor.lab("regression", service_workers="allow")
    page = lab.page
    wait_until_kept(page)
    assert not any("scipy" in path for path, _ in deployment.requests)
    deployment.requests.clear()
    visitor.lab("optimize", page=page)
    assert [path for path, _ in deployment.requests if "runtime/" in path] == []

    deployment.down = True
    visitor.open("symbols.html", page)
    expect(page.get_by_role("heading", level=1)).to_contain_text("Symbols")
    lab = visitor.lab("regression", "#noise=0.3", page=page)
    lab.press("fit")
    expect(lab.element.get_by_role("alert")).to_contain_text("This needs SciPy, but scipy.bin")
    expect(lab.element.get_by_role("alert")).to_contain_text("only after “Save for offline”")
    lab.set(lengthscale=2)
    reference.assert_posterior(lab.state, lab.drawn("posterior"))
    page.get_by_role("button", name="Save for offline").click()
    expect(page.locator(".offline")).to_contain_text("Not saved")

    deployment.down = False
    save_offline(visitor, page)
    deployment.down = True
    forget_downloads(page)
    page.reload()
    reference.assert_fit_helps(lab.ready())


class HalvingHandler(CachingHandler):
    """Sends half of each file in `server.damaged`, once, as if it were the whole."""

    def do_GET(self):
        name = self.path.rpartition("/")[2]
        if name not in self.server.damaged:
            return super().do_GET()
        self.server.damaged.remove(name)
        whole = Path(self.translate_path(self.path)).read_bytes()
        self.send_response(200)
        self.send_header("Content-Length", str(len(whole) // 2))
        self.end_headers()
        return self.wfile.write(whole[: len(whole) // 2])


KEPT_SIZE = """async ([name, halve]) => {
    const cache = await caches.open((await caches.keys())[0]);
    const key = (await cache.keys()).find(({ url }) => url.endsWith(name));
    const contents = key && await (await cache.match(key)).blob();
    if (halve) await cache.put(key, new Response(contents.slice(0, contents.size / 2)));
    return contents?.size;
}"""


def test_a_damaged_file_is_not_kept_and_one_that_is_found_in_the_cache_is_replaced(site, visitor):
    sizes = {path.name: path.stat().st_size for path in site.glob("*/*/*.bin")}
    with serve(site, HalvingHandler) as server:
        server.damaged = {"start.bin", "later.bin", "scipy.bin"}
        visitor.base = f"{server.origin}/"
        visitor.allowed.append(visitor.base)
        lab = visitor.lab("regression", service_workers="allow")
        page = lab.page
        wait_until_kept(page)
        lab.act("fit")
        assert (server.damaged, lab.state["lengthscale"] != 1) == (set(), True)
        for name in ("start.bin", "later.bin", "scipy.bin"):
            lab.wait_until(f"return ({KEPT_SIZE})(['{name}'])", partial(eq, sizes[name]))

        page.evaluate(KEPT_SIZE, ["start.bin", True])
        page.reload()
        lab = Lab(page).ready()
        lab.wait_until(f"return ({KEPT_SIZE})(['start.bin'])", lambda n: n == sizes["start.bin"])


@pytest.mark.parametrize("is_installed", [False, True])
def test_saving_says_when_the_storage_is_full(visitor, deployment, is_installed):
    page = visitor.open("symbols.html", service_workers="allow")
    visitor.expected_errors.append("Quota")
    visitor.expected_fallbacks = None
    if is_installed:
        wait_until_kept(page)
    quota = {"origin": deployment.origin, "quotaSize": 1e6}
    page.context.new_cdp_session(page).send("Storage.overrideQuotaForOrigin", quota)
    page.get_by_role("button", name="Save for offline").click()
    expect(page.locator(".offline")).to_contain_text("Not saved: this browser's storage is full")


def test_a_reload_shows_the_new_build_whole_and_keeps_only_that(visitor, deployment):
    lab = visitor.lab("regression", service_workers="allow")
    page = lab.page
    wait_until_kept(page)
    old = page.locator("[data-build]").get_attribute("data-build")
    (old_cache,) = page.evaluate("caches.keys()")
    deployment.deploy()

    def reload_and_check():
        visitor.requests.clear()
        page.reload()
        lab.ready()
        expect(page.locator("h1")).to_have_css("color", NEW_COLOUR)
        assert [url for url in visitor.requests if old in url] == []

    reload_and_check()
    lab.wait_until("return caches.keys()", lambda names: len(names) == 1 and names != [old_cache])
    deployment.down = True
    reload_and_check()


ASK_FOR_THE_LAB_AND_AWAIT_ITS_CODE = """
    await customElements.whenDefined("gp-lab");
    lab.ready;
    await import(document.querySelector('link[href$="host/lab.js"]').href);
    await new Promise((next) => setTimeout(next));"""


@pytest.mark.parametrize("page_script_is_late", [False, True])
def test_an_open_tab_moves_to_the_new_build_with_its_state_and_carries_out_the_fit(
    visitor, deployment, page_script_is_late
):
    lab = visitor.lab("regression")
    lab.click(0, 2)
    lab.choose("kernel", "Matérn 3/2")
    lab.settle()
    state, before = lab.state, lab.frame["readouts"]["log_marginal_likelihood"]
    deployment.deploy()
    held = []
    if page_script_is_late:
        lab.page.route("**/site/main.js", lambda request: held.append(request))
    lab.press("fit")
    expect(lab.page.locator("h1")).to_have_css("color", NEW_COLOUR)
    if page_script_is_late:
        lab.js(ASK_FOR_THE_LAB_AND_AWAIT_ITS_CODE)
        (request,) = held
        request.continue_()
    lab.ready().wait_until(
        "return lab.frame.readouts.log_marginal_likelihood", lambda now: now > before + 0.1
    )
    assert (lab.state["points"], lab.state["kernel"]) == (state["points"], "matern32")
    expect(lab.element.get_by_role("alert")).to_be_hidden()


def test_a_change_while_the_new_build_is_on_its_way_does_not_lose_the_fit(visitor, deployment):
    lab = visitor.lab("regression")
    before = lab.frame["readouts"]["log_marginal_likelihood"]
    deployment.deploy()
    delay(lab.page, "**/regression.html", seconds=1)
    lab.js('addEventListener("beforeunload", () => setTimeout(() => lab.set({samples: 2}), 100))')
    lab.press("fit")
    expect(lab.page.locator("h1")).to_have_css("color", NEW_COLOUR)
    lab.ready().wait_until(
        "return lab.frame.readouts.log_marginal_likelihood", lambda now: now > before + 0.1
    )


def test_an_open_chapter_keeps_its_place_and_its_figures(visitor, deployment):
    page = visitor.open("kernels.html")
    first = Lab(page).ready()
    first.set(seed=7)
    deployment.deploy()
    page.locator("gp-lab").last.scroll_into_view_if_needed()
    page.evaluate("document.querySelectorAll('gp-lab').forEach((lab) => lab.ready)")
    expect(page.locator("h1")).to_have_css("color", NEW_COLOUR)
    page.wait_for_function("scrollY > 1000")
    page.locator('a[rel="next"]').click()
    page.wait_for_url("**/algebra.html")
    Lab(page).ready()
    page.go_back()
    page.wait_for_url("**/kernels.html")
    page.wait_for_function("scrollY > 1000")
    assert first.ready().state["seed"] == 7


def test_a_link_leads_into_the_new_build(visitor, deployment):
    page = visitor.lab("regression").page
    deployment.deploy()
    page.get_by_role("link", name="explains it").click()
    expect(page.locator("h1")).to_have_css("color", NEW_COLOUR)
    assert Lab(page).ready().state["noise"] == 0


def test_a_cached_page_whose_files_are_gone_makes_way_for_the_new_one(visitor, deployment):
    page = visitor.open("licences.html")
    page.evaluate("fetch('lab/regression.html').then((response) => response.text())")
    deployment.deploy()
    visitor.open("lab/regression.html#noise=0.3", page)
    expect(page.locator("h1")).to_have_css("color", NEW_COLOUR)
    assert Lab(page).ready().state["noise"] == 0.3


def test_a_saved_tab_works_on_offline_after_another_tab_has_taken_the_new_build(
    visitor, deployment
):
    lab = visitor.lab("regression", "#noise=0.3", service_workers="allow")
    page = lab.page
    save_offline(visitor, page)
    deployment.deploy()
    other = visitor.open("symbols.html", page.context.new_page())
    expect(other.locator("h1")).to_have_css("color", NEW_COLOUR)
    page.evaluate(
        """() => new Promise((changed) => {
            navigator.serviceWorker.oncontrollerchange = changed;
            navigator.serviceWorker.getRegistration().then((found) => found.update());
        })"""
    )
    expect(other.locator(".offline")).to_contain_text("Saved for offline use", timeout=120_000)

    deployment.down = True
    forget_downloads(page)
    page.bring_to_front()
    reference.assert_fit_helps(lab)
    lab.element.get_by_role("button", name="Share").click()
    expect(lab.find("#share-link")).not_to_be_empty()
    expect(page.locator("h1")).not_to_have_css("color", NEW_COLOUR)

    page.reload()
    expect(page.locator("h1")).to_have_css("color", NEW_COLOUR)
    lab.ready().wait_until("return caches.keys()", lambda names: len(names) == 1)


POST = """<script src="{site}gp-lab.js"></script>
    <gp-lab lab="regression" noise="0.3"></gp-lab>
    <div style="height: 4000px"></div>
    <gp-lab lab="optimize"></gp-lab>"""


def test_an_open_post_carries_on_with_the_new_build(visitor, deployment, blog):
    page = blog(POST.format(site=visitor.base))
    first = Lab(page, 0).ready()
    first.click(0, 2)
    first.settle()
    state = first.state
    page.evaluate("window.isSameDocument = true")
    deployment.deploy()

    second = Lab(page, 1).ready()
    second.act("step")
    assert len(second.state["points"]) == 4
    first.settle()
    assert first.state == state
    reference.assert_posterior(state, first.frame["sources"]["posterior"])
    reference.assert_fit_helps(first)
    assert page.evaluate("isSameDocument")
    assert len(page.workers) == 1
    expect(page.get_by_role("alert")).to_have_count(0)


def test_a_post_starts_although_its_cached_script_names_files_that_are_gone(
    visitor, deployment, blog
):
    page = blog(f'<script src="{visitor.base}gp-lab.js"></script>')
    deployment.deploy()
    deployment.requests.clear()
    page.evaluate("document.body.innerHTML = '<gp-lab lab=regression noise=0.3></gp-lab>'")
    lab = Lab(page).ready()
    assert 404 in [status for _, status in deployment.requests]
    reference.assert_posterior(lab.state, lab.drawn("posterior"))
    assert lab.state["noise"] == 0.3


def test_the_service_worker_leaves_a_port_that_another_program_has_taken(site, visitor, tmp_path):
    visitor.expected_errors += ["Failed to load resource"]
    with serve(site) as ours:
        visitor.base = f"{ours.origin}/"
        visitor.allowed.append(visitor.base)
        page = visitor.open("licences.html", service_workers="allow")
        wait_until_kept(page)
    with serve(tmp_path, port=ours.server_port):
        assert page.goto(f"{visitor.base}kernels.html").status == 404
        page.evaluate("""async () => {
            for (let i = 0; i < 300 && (await caches.keys()).length; i++) {
                await new Promise((resolve) => setTimeout(resolve, 100));
            }
        }""")
        assert page.evaluate("caches.keys()") == []
        assert page.evaluate("navigator.serviceWorker.getRegistrations()") == []
