"""Reading the course: its layout, its phrases, and its pages on paper."""

import io
import json

import pytest
from PIL import Image, ImageChops
from playwright.sync_api import expect

from gp_explainer._site.text import course
from support import reference
from support.axe import violations
from support.driver import Lab

PAGES = [f"{file.stem.split('-')[-1]}.html" for file in sorted(course.FOLDER.glob("*.md"))]
REFERENCES = ["libraries.html", "symbols.html"]
PAGES = [page for page in PAGES if page not in REFERENCES]


def test_the_course_reads_from_first_to_last_without_javascript(visitor):
    page = visitor.open("index.html", java_script_enabled=False, width=375)
    page.get_by_role("link", name="Start the course").click()
    visited = []
    while True:
        visited.append(page.url.removeprefix(visitor.base))
        assert page.locator("main .katex math").count() > 0
        assert not {"$", "«", "\\"} & set(
            " ".join(page.locator("main > p, .passage > p").all_inner_texts())
        )
        for link in page.locator(".sections a").all():
            expect(page.locator(f"h2{link.get_attribute('href')}")).to_have_count(1)
        if not page.locator("[rel=next]").count():
            break
        page.locator("[rel=next]").click()
    texts = course.texts()
    assert visited == [text.path for text in texts if text.path != "index.html"]


# Puts a phrase at a share of the height that is left for text, and gives a point to press.
PLACE = """async (phrase, share) => {
    const figure = document.querySelector(phrase.hash);
    const top = getComputedStyle(figure).position === "sticky" ? figure.offsetHeight : 0;
    scrollBy(0, phrase.getClientRects()[0].top - top - 4 - share * (innerHeight - top - 40));
    // Beside its text, the front page's last figure makes way for the contents.
    const end = document.querySelector(".reading:has(+ .overview)")?.getBoundingClientRect().bottom;
    if (!top && end < innerHeight) scrollBy(0, end - innerHeight);
    for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
    const box = phrase.getClientRects()[0];
    return [box.x + box.width / 2, box.y + box.height / 2];
}"""
MEASURE = """(phrase) => {
    const figure = document.querySelector(phrase.hash);
    const stage = figure.shadowRoot.querySelector(".stage").getBoundingClientRect();
    const heights = [stage.top + 2, stage.bottom - 2];
    return {
        phrase: phrase.getBoundingClientRect().toJSON(),
        height: figure.offsetHeight,
        page: document.body.offsetHeight,
        isInView: stage.height > 150
            && figure.closest(".passage").matches(".current")
            && heights.every((y) => document.elementFromPoint(stage.x + 99, y) === figure),
    };
}"""
# Of its children, those that reach outside a figure, and the least height of its plots.
FIT = """const frame = lab.getBoundingClientRect();
    const parts = [...lab.shadowRoot.querySelectorAll(".plot, li, .action, .control, dd, td")]
        .filter((part) => part.checkVisibility() && !part.closest(".scrolling"));
    const box = (part) => part.getBoundingClientRect();
    const outside = (b) => b.left < frame.left || b.right > frame.right || b.bottom > frame.bottom;
    const plots = parts.filter((part) => part.matches(".plot"));
    return [parts.filter((part) => outside(box(part))).map((part) => part.textContent),
            Math.min(...plots.map((plot) => box(plot).height))];"""


IDS = "[...document.querySelectorAll('gp-lab')].map((lab) => lab.id)"


def figure(page, name):
    return Lab(page, page.evaluate(IDS).index(name))


def current(page):
    return page.locator(".current gp-lab")


def assert_accessible(page):
    for index in range(page.locator("gp-lab").count()):
        Lab(page, index).ready()
    page.locator(".fold, .menu").evaluate_all("all => all.forEach(fold => fold.open = true)")
    assert violations(page) == []
    page.locator(".menu").evaluate_all("all => all.forEach(fold => fold.open = false)")


def assert_fits_a_phone(page):
    page.locator(".menu").evaluate_all("all => all.forEach(fold => fold.open = true)")
    page.set_viewport_size({"width": 375, "height": 700})
    page.wait_for_function("document.documentElement.scrollWidth <= innerWidth")


def assert_phrases_work(page):
    """Each sets its figure, stays where it is, and has its plot in view."""
    size = page.viewport_size
    page.locator("main details:not(.exercise)").evaluate_all(
        "all => all.forEach(fold => fold.open = true)"
    )
    page.evaluate("document.fonts.ready")
    phrases = page.query_selector_all("a.phrase")
    assert len(phrases) >= 5
    for number, phrase in enumerate(phrases):
        words, lab = phrase.text_content(), figure(page, phrase.get_attribute("href")[1:]).ready()
        place = phrase.evaluate(PLACE, (0, 0.5, 1)[number % 3])
        before = phrase.evaluate(MEASURE)
        page.mouse.click(*place)
        lab.settle()
        order = json.loads(phrase.get_attribute("data-order"))
        if not order["actions"]:
            assert lab.state.items() >= order["values"].items(), words
        assert phrase.evaluate(MEASURE) == {**before, "isInView": True}, words
        strays, least_height = lab.js(FIT)
        assert (strays, least_height >= 70) == ([], True), words
        if size["width"] < 900:
            assert min(lab.heights_inside_axes().values()) >= 110, words
            assert size["height"] - before["height"] >= 195, words  # seven lines of text
        lab.part("undo").get_by_role("button").dispatch_event("click")  # which ends any long work


@pytest.mark.parametrize("path", PAGES)
def test_a_text_is_accessible_and_its_phrases_work_on_a_laptop(reader, path):
    """These share a test, so that the text's figures are started once."""
    page = reader.open(path, width=1280, height=720)
    assert_accessible(page)
    assert_phrases_work(page)
    assert_fits_a_phone(page)


@pytest.mark.parametrize("path", PAGES)
def test_the_phrases_of_a_text_work_on_a_phone(reader, path):
    assert_phrases_work(reader.open(path, width=375, height=667))


@pytest.mark.parametrize("path", REFERENCES)
def test_a_page_of_reference_is_accessible(reader, path):
    page = reader.open(path)
    assert_accessible(page)
    assert_fits_a_phone(page)


def test_a_phrase_keeps_the_readers_work_or_says_so_and_one_undo_takes_it_back(reader):
    page = reader.open("index.html", height=720)
    first, second = Lab(page, 0).ready(), Lab(page, 1)
    first.set(samples=0)
    first.click(0, 2)
    first.settle()
    own = first.state
    page.get_by_role("link", name="Raise the noise").click()
    first.wait_until("return lab.state", {**own, "noise": 0.8}.__eq__)
    reference.assert_posterior(first.state, first.drawn("posterior"))
    expect(first.find(".note")).to_be_empty()
    first.press("undo")
    first.wait_until("return lab.state", own.__eq__)
    expect(page.locator(".phrase.chosen")).to_have_count(0)

    # What is the reader's and what a phrase's outlasts a visit to the full lab.
    page.get_by_role("link", name="Switch to the prior").click()
    first.wait_until("return lab.state", {**own, "mode": "prior"}.__eq__)
    page.get_by_role("link", name="Open the full lab").first.click()
    expect(page.locator("gp-lab[data-address]")).to_have_count(1)
    assert Lab(page).ready().state == {**own, "mode": "prior"}
    page.go_back()
    page.get_by_role("link", name="Raise the noise").click()
    first.wait_until("return lab.state", {**own, "noise": 0.8}.__eq__)

    second.ready().act("step")
    own = second.state
    page.get_by_role("link", name="Six steps").click()
    second.wait_until("return lab.state.points.length", lambda count: count == 9)
    expect(second.find(".note")).to_contain_text("Undo brings yours back")
    assert second.frame["readouts"]["best_x"] == pytest.approx(0.757, abs=4e-3)
    second.press("undo")
    second.wait_until("return lab.state", own.__eq__)


def test_a_figure_stays_for_its_phrase_until_the_reader_scrolls_on(reader):
    page = reader.open("index.html", height=720)
    phrase = page.get_by_role("link", name="Switch to the prior")
    place = phrase.evaluate(PLACE, 0.15)
    expect(current(page)).to_have_id("loop")
    page.mouse.click(*place)
    for step in (30, -30):
        page.mouse.wheel(0, step)
        assert page.evaluate(BESIDE)["shown"] == "crowd"
    page.mouse.wheel(0, 80)
    expect(current(page)).to_have_id("loop")
    expect(phrase).to_be_in_viewport()


# Once the page is still: the figure on show, that of the text a little above the middle of the
# window, and a place to press that the reader has just come to.
BESIDE = """async () => {
    for (let last, still = 0; still < 3; last = scrollY) {
        await new Promise(requestAnimationFrame);
        still = last === scrollY ? still + 1 : 0;
    }
    const begun = [...document.querySelectorAll(".passage.illustrated")]
        .filter((each, at) => !at || each.getBoundingClientRect().top < 0.45 * innerHeight);
    const inReach = [...document.querySelectorAll(".question summary, a.phrase")]
        .filter((each) => each.checkVisibility() && !each.wasPressed)
        .find((each) => Math.abs(each.getClientRects()[0].y - 0.5 * innerHeight) < 150);
    const box = inReach?.getClientRects()[0];
    if (inReach) inReach.wasPressed = true;
    return {
        shown: document.querySelector(".current gp-lab").id,
        read: begun.at(-1).querySelector("gp-lab").id,
        press: box && [box.x + box.width / 2, box.y + box.height / 2],
        isOver: scrollY + innerHeight >= document.documentElement.scrollHeight - 1,
    };
}"""


@pytest.mark.parametrize("path", PAGES)
def test_the_figure_follows_the_text_through_answers_and_phrases(visitor, path):
    """The labs are kept from starting, since only the page's own script chooses the figure."""
    page = visitor.page(height=720)
    page.route("**/host/lab.js", lambda route: None)
    visitor.open(path, page)
    page.mouse.move(200, 360)
    seen, presses = set(), 0
    while not (now := page.evaluate(BESIDE))["isOver"]:
        assert now["shown"] == now["read"]
        seen.add(now["shown"])
        if now["press"]:
            page.mouse.click(*now["press"])
            presses += 1
        page.mouse.wheel(0, 240)
    assert seen == set(page.evaluate(IDS))
    assert presses >= 2


def test_a_figure_gives_way_to_the_next_and_starts_only_when_near(visitor):
    page = visitor.open("functions.html", height=720)
    Lab(page).ready()
    expect(current(page)).to_have_id("guess")
    expect(current(page)).to_be_in_viewport(ratio=1)
    assert figure(page, "noisy").state is None
    page.get_by_role("link", name="Learning one value").first.click()
    expect(current(page)).to_have_id("slice")
    expect(page.locator("#learning-one-value")).to_be_in_viewport()
    expect(current(page)).to_be_in_viewport(ratio=1)
    page.goto("about:blank")
    visitor.open("functions.html#noisy-measurements", page)
    expect(current(page)).to_have_id("noisy")


@pytest.mark.parametrize("size", [(1280, 720), (390, 844), (640, 360), (320, 256)])
def test_the_keyboard_goes_in_reading_order_and_its_focus_is_never_hidden(reader, size):
    """The last two sizes are a laptop at 200% and 400% zoom."""
    page = reader.open("functions.html", width=size[0], height=size[1])
    for index in range(3):
        Lab(page, index).ready()
    assert page.evaluate("document.documentElement.scrollWidth") <= size[0]
    page.locator("#why-a-surrogate a").focus()
    seen = """async () => {
        for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
        const outer = document.activeElement;
        let inner = outer;
        while (inner.shadowRoot?.activeElement) inner = inner.shadowRoot.activeElement;
        const box = inner.getClientRects()[0];
        const y = (Math.max(box.top, 0) + Math.min(box.bottom, innerHeight)) / 2;
        const passages = [...document.querySelectorAll(".passage")];
        return [passages.indexOf(outer.closest(".passage")), outer.id || outer.textContent,
                outer.contains(document.elementFromPoint(box.x + box.width / 2, y))];
    }"""
    stops = []
    while not stops or stops[-1][1] != "shape":
        page.keyboard.press("Tab")
        stops.append(page.evaluate(seen))
    assert [stop for stop in stops if not stop[2]] == []
    assert [stop[0] for stop in stops] == sorted(stop[0] for stop in stops)
    assert {"guess", "pair", "these ten"} <= {stop[1] for stop in stops}


def test_a_figure_leads_to_its_lab_and_the_lab_to_its_chapter(reader):
    page = reader.open("scale.html#a-few-points-speak-for-many")
    page.locator(".current").get_by_role("link", name="Open the full lab").click()
    expect(page.locator("gp-lab[data-address]")).to_have_count(1)
    assert Lab(page).ready().state["count"] == 8
    page.get_by_role("link", name="explains it").click()
    expect(page.locator("h1")).to_have_text("Scale")


def test_a_symbol_leads_to_its_meaning(visitor):
    page = visitor.open("kernels.html", java_script_enabled=False)
    page.locator('a.symbol[title="the length scale"]').first.click()
    expect(page.locator("tr:target")).to_contain_text("the length scale")


@pytest.mark.parametrize("width", [390, 1280])
def test_the_cloud_of_two_values_has_equal_scales(reader, width):
    def check(lab):
        (left, bottom), (right, top) = (lab.pixel(at, at, "joint") for at in (-3, 3))
        assert right - left == pytest.approx(bottom - top, rel=0.02)

    check(figure(reader.open("functions.html#two-values-at-a-time", width=width), "pair").ready())
    check(reader.lab("gaussian", width=width))


@pytest.mark.parametrize("name", ["regression", "likelihood", "acquisition", "dimensions", "data"])
def test_a_still_shows_what_the_lab_then_draws(reader, visitor, name):
    live = reader.lab(name)
    still = Lab(visitor.open(f"lab/{name}.html", java_script_enabled=False))
    numbers = "[data-readout]:visible"
    assert still.find(numbers).all_inner_texts() == live.find(numbers).all_inner_texts()

    def picture(lab):
        return Image.open(io.BytesIO(lab.find(".stage").screenshot())).convert("L").reduce(10)

    def distance(a, b):
        return sum(ImageChops.difference(a, b).tobytes())

    drawn = picture(live)
    blank = Image.new("L", drawn.size, drawn.getpixel((drawn.width - 1, 0)))
    assert distance(picture(still), drawn) < 0.3 * distance(blank, drawn)


def test_each_card_has_a_picture_of_its_lab(visitor):
    page = visitor.open("index.html", java_script_enabled=False)
    pictures = {cover.screenshot() for cover in page.locator(".cards .cover").all()}
    assert len(pictures) == page.locator(".cards li").count()
    assert all(Image.open(io.BytesIO(p)).getcolors(maxcolors=30) is None for p in pictures)


def test_a_chapter_prints_whole_without_being_scrolled(reader):
    page = reader.open("kernels.html", color_scheme="dark")
    Lab(page).ready().set(kernel="matern12")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    expect(page.locator("button:visible, input:visible, select:visible")).to_have_count(0)
    expect(page.locator("main details:not([open], .exercise)")).to_have_count(0)
    assert Lab(page).find(".exported:visible").count() == 2  # as the reader has set it
    plots = page.locator(".plot:visible").all()
    assert len(plots) >= 12
    for plot in plots:
        colours = Image.open(io.BytesIO(plot.screenshot())).convert("L").getcolors()
        assert len(colours) > 50
        assert max(colours)[1] > 200  # on white paper, though the screen is dark
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    expect(page.locator("main details[open], .exported")).to_have_count(0)
