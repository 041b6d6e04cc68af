"""The chapters' machinery, on the front page and in the first chapter."""

import pytest
from playwright.sync_api import expect

from gp_explainer._site import course
from support import reference
from support.driver import Lab


def test_the_course_reads_from_first_to_last_without_javascript(visitor):
    page = visitor.open("index.html", java_script_enabled=False, width=375)
    page.get_by_role("link", name="Start the course").click()
    visited = []
    while True:
        visited.append(page.url.removeprefix(visitor.base))
        assert page.locator("main .katex math").count() > 0
        assert not {"$", "«", "\\"} & set(" ".join(page.locator("main > p").all_inner_texts()))
        for link in page.locator(".sections a").all():
            expect(page.locator(f"h2{link.get_attribute('href')}")).to_have_count(1)
        if not page.locator("[rel=next]").count():
            break
        page.locator("[rel=next]").click()
    texts = course.texts()
    assert visited == [text.path for text in texts if text.path != "index.html"]


def test_a_phrase_sets_its_figure_and_a_lab_starts_only_when_near(visitor):
    page = visitor.open("index.html", height=400)
    first, second = Lab(page, 0).ready(), Lab(page, 1)
    assert second.state is None
    height = page.evaluate("document.body.offsetHeight")
    first.set(samples=0)
    page.get_by_role("link", name="Raise the noise").click()
    first.wait_until(
        "return lab.state", lambda state: (state["noise"], state["samples"]) == (0.8, 5)
    )
    reference.assert_posterior(first.state, first.drawn("posterior"))
    expect(first.plot()).to_be_in_viewport()

    page.get_by_role("link", name="Six steps of expected improvement").click()
    second.wait_until("return lab.state?.points.length", lambda count: count == 9)
    assert second.state["points"][-1][0] == pytest.approx(0.756, abs=1e-3)
    assert page.evaluate("document.body.offsetHeight") == height


def test_revealing_an_answer_sets_the_figure(visitor):
    page = visitor.open("functions.html", height=600)
    question = page.locator(".predict").first
    phrase = question.locator(".phrase").first
    expect(phrase).to_be_hidden()
    question.get_by_text("Reveal the answer").click()
    expect(phrase).to_be_visible()
    page.wait_for_function(
        """(phrase) => JSON.stringify(document.querySelector(phrase.hash).state)
            === JSON.stringify(JSON.parse(phrase.dataset.order).values)""",
        arg=phrase.element_handle(),
    )
    expect(page.locator(".echo")).to_contain_text(phrase.text_content())
    page.get_by_role("button", name="Back to the text").click()
    expect(phrase).to_be_in_viewport()
    expect(page.locator(".echo")).to_be_hidden()


def test_a_table_of_phrases_can_be_tried_from_the_card_beside_its_figure(visitor):
    page = visitor.open("kernels.html", height=720)
    lab, card = Lab(page).ready(), page.locator(".echo")
    page.locator("main > table").get_by_role("link", name="Matérn 3/2").click()
    expect(card.get_by_text("has a slope, but a jagged one")).to_be_visible()
    card.get_by_role("link", name="Periodic").click()
    lab.wait_until("return lab.state.kernel", lambda kernel: kernel == "periodic")
    expect(card.get_by_text("repeats exactly")).to_be_visible()
    expect(card.get_by_text("has a slope, but a jagged one")).to_be_hidden()
    figure = lab.element.bounding_box()
    assert card.bounding_box()["x"] >= figure["x"] + figure["width"]


def test_a_labs_page_leads_to_its_chapter(visitor):
    page = visitor.open("lab/scaling.html", java_script_enabled=False)
    page.get_by_role("link", name="explains it").click()
    expect(page.locator("h1")).to_have_text("Scale")
