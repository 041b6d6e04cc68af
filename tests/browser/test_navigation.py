"""Moving between the site's pages keeps Python, and otherwise feels like loading a page."""

from playwright.sync_api import expect

from support import reference
from support.driver import Lab
from support.hosting import delay


def follow(page, selector):
    """Click a link, and wait until its page is shown."""
    title = page.title()
    page.locator(selector).first.click()
    expect(page).not_to_have_title(title)


def test_python_and_scipy_outlast_the_page(visitor):
    lab = visitor.lab("regression")
    page = lab.page
    lab.act("fit")
    (worker,) = page.workers
    visitor.requests.clear()
    follow(page, ".masthead .name")
    follow(page, 'a[href="lab/regression.html"]')
    lab.ready().act("fit")
    reference.assert_posterior(lab.state, lab.drawn("posterior"))
    assert page.workers == [worker]
    assert [url for url in visitor.requests if "/runtime/" in url] == []


def test_a_page_reached_by_a_link_is_as_it_is_when_opened(visitor):
    def facts(page):
        Lab(page).ready()
        return page.evaluate(
            """() => [location.href, document.title, scrollY,
                [...document.documentElement.classList].sort(),
                document.querySelector('[name="description"]').content,
                document.querySelector("[aria-current=page]").href,
                [...document.links].map((link) => link.href),
                document.querySelector("main").innerText, document.body.scrollHeight]"""
        )

    page = visitor.open("functions.html")
    Lab(page).ready()
    follow(page, 'a[rel="next"]')
    expect(page.locator("h1")).to_be_focused()
    arrived = facts(page)
    page.evaluate("localStorage.clear()")
    assert arrived == facts(visitor.open("kernels.html"))


def test_back_and_forward_restore_the_scroll_the_folds_and_the_figures(visitor):
    page = visitor.open("kernels.html")
    lab = Lab(page).ready()
    lab.set(seed=7)
    page.locator("main details.fold summary").first.click()
    page.locator('a[rel="next"]').scroll_into_view_if_needed()
    top, title = page.evaluate("scrollY"), page.title()
    follow(page, 'a[rel="next"]')
    assert page.evaluate("scrollY") == 0
    page.mouse.wheel(0, 600)
    page.wait_for_function("scrollY === 600")

    page.go_back()
    expect(page).to_have_title(title)
    assert page.url == f"{visitor.base}kernels.html"
    assert abs(page.evaluate("scrollY") - top) < 2
    expect(page.locator("main details.fold").first).to_have_attribute("open", "")
    assert lab.ready().state["seed"] == 7
    page.go_forward()
    expect(page).not_to_have_title(title)
    assert page.evaluate("scrollY") == 600


def test_a_link_to_a_part_of_another_page_goes_there_and_back_leaves_it(visitor):
    lab = visitor.lab("regression", "#noise=0.3")
    page = lab.page
    lab.set(lengthscale=2)
    page.wait_for_url("**/*lengthscale=2*")
    follow(page, 'a[href$="index.html#labs"]')
    expect(page.locator("#labs")).to_be_in_viewport()
    page.go_back()
    expect(page.locator("html")).to_contain_class("alone")
    state = lab.ready().state
    assert (state["noise"], state["lengthscale"]) == (0.3, 2)
    assert "lengthscale=2" in page.url


def test_a_modified_click_and_a_page_that_cannot_be_fetched_are_left_to_the_browser(visitor):
    visitor.expected_errors += ["Failed to load resource"]
    page = visitor.open("licences.html")
    with page.context.expect_page() as opened:
        page.locator(".masthead .name").click(modifiers=["Control"])
    opened.value.close()
    assert page.url.endswith("licences.html")

    page.evaluate("window.isSameDocument = true")
    page.route("**/index.html", lambda route: route.abort(), times=1)
    follow(page, ".masthead .name")
    assert not page.evaluate("window.isSameDocument")


def test_a_page_that_is_left_frees_its_plots_and_stops_its_work(visitor):
    lab = visitor.lab("race")
    page = lab.page
    page.evaluate("""() => {
        window.sent = 0;
        const { postMessage } = Worker.prototype;
        Worker.prototype.postMessage = function (...all) { sent++; postMessage.apply(this, all) };
    }""")
    lab.js("lab.act('run').catch(() => {})")
    page.wait_for_function("sent > 2")
    follow(page, 'footer a[href$="licences.html"]')
    page.wait_for_timeout(500)
    sent = page.evaluate("sent")
    page.wait_for_timeout(500)
    assert page.evaluate("sent") == sent
    assert (
        page.evaluate("""async () => {
        const loaded = performance.getEntriesByType("resource").map((entry) => entry.name);
        const { default: Bokeh } = await import(loaded.find((url) => url.includes("/bokeh.js")));
        return [...Bokeh.index].length;
    }""")
        == 0
    )


def test_the_next_chapter_is_fetched_near_the_end_of_this_one_and_not_again(visitor):
    page = visitor.open("functions.html")
    Lab(page).ready()
    assert not any("kernels.html" in url for url in visitor.requests)
    with page.expect_response("**/labs/kernels.json"):
        page.locator('a[rel="next"]').scroll_into_view_if_needed()
    page.locator('a[rel="next"]').click()
    page.wait_for_url("**/kernels.html")
    Lab(page).ready()
    assert sum(url.endswith("kernels.html") for url in visitor.requests) == 1


def test_a_plot_is_sharp_in_view_coarse_far_away_and_gives_up_its_canvas_when_left(visitor):
    page = visitor.open("functions.html", width=390, height=844, device_scale_factor=3)
    lab = Lab(page).ready()
    pixels = """const { canvas_view: { primary, overlays } } = (await views()).find((v) => v.frame);
        window.kept = primary.canvas;
        const ink = primary.ctx.getImageData(0, 0, kept.width, kept.height).data.some(Boolean);
        return [Math.round(kept.width / kept.clientWidth), ink, overlays.canvas.width];"""
    lab.element.scroll_into_view_if_needed()
    lab.wait_until(pixels, [3, True, 1].__eq__)
    page.locator('a[rel="next"]').scroll_into_view_if_needed()
    lab.wait_until(pixels, [1, True, 1].__eq__)
    lab.element.scroll_into_view_if_needed()
    lab.wait_until(pixels, [3, True, 1].__eq__)
    page.locator('a[rel="next"]').click()
    page.wait_for_function("kept.width === 0")


def test_back_finds_its_place_on_a_phone_though_the_figures_rules_come_late(visitor):
    page = visitor.open("results.html", width=390, height=844)
    page.locator("a[rel=next]").scroll_into_view_if_needed()
    top = page.evaluate("scrollY")
    page.locator("a[rel=next]").click()
    expect(page.locator("h1")).to_have_text("Many inputs")
    delay(page, "**/css/figure.css", 0.05)
    page.go_back()
    expect(page.locator("h1")).to_have_text("Several results")
    page.wait_for_function("document.querySelector('gp-lab').shadowRoot.styleSheets.length > 2")
    page.wait_for_function("(top) => Math.abs(scrollY - top) < 2", arg=top)
