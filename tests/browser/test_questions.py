"""Questions, and the answers that the browser remembers."""

import json
import re

import pytest
from playwright.sync_api import expect

from support.driver import Lab

KEY = "gp-explainer-progress"


def question(page, words):
    return page.locator(".question", has_text=words)


def check(asked):
    asked.get_by_role("button", name="Check my answer").click()


def figure_of(asked):
    index = """(question) => [...document.querySelectorAll("gp-lab")]
        .indexOf(question.closest(".passage").querySelector("gp-lab"))"""
    return Lab(asked.page, asked.evaluate(index))


def test_a_choice_is_committed_to_before_the_answer_shows(reader):
    asked = question(reader.open("functions.html"), "What shape will the cloud")
    check(asked)
    expect(asked.locator(".phrase").first).to_be_hidden()
    asked.get_by_label("A small, round blob").check()
    expect(asked.locator(".verdict")).to_be_hidden()
    check(asked)
    expect(asked.locator(".verdict")).to_be_focused()
    assert asked.locator(".verdict").inner_text().startswith("Not quite. The inputs are close")
    expect(asked.locator("label.right")).to_have_text("A thin diagonal line")
    expect(asked.get_by_label("A thin diagonal line")).to_be_disabled()
    figure_of(asked).wait_until("return lab.state?.x2", lambda x2: x2 == -0.3)

    progress = asked.page.locator(".progress")
    asked.get_by_role("button", name="Try again").click()
    expect(asked.locator(".phrase").first).to_be_hidden()
    expect(asked.locator("label.right, :checked")).to_have_count(0)
    figure_of(asked).wait_until("return lab.state.x2", lambda x2: x2 != -0.3)
    expect(progress).to_contain_text("right, 1 wrong.")
    asked.page.keyboard.press("ArrowDown")
    check(asked)
    expect(asked.locator(".verdict strong")).to_have_text("Right.")
    asked.get_by_role("button", name="Try again").click()
    asked.get_by_text("Show the answer").click()
    expect(progress).to_contain_text(re.compile(r"1 of \d right\."))


@pytest.mark.parametrize(
    ("typed", "reply"),
    [("1,2", "Right."), ("2", "Not quite. All of it"), ("−7", "Not quite."), ("<b>", None)],
)
def test_a_number_gets_the_reply_that_suits_it(reader, typed, reply):
    asked = question(reader.open("functions.html#recap"), "a correlation of 0.6")
    asked.get_by_label("Your answer").fill(typed)
    asked.get_by_label("Your answer").press("Enter")
    if reply:
        assert asked.locator(".verdict").inner_text().startswith(reply)
    else:
        expect(asked.get_by_text("It is", exact=False).last).to_be_hidden()
        assert "Type a number" in asked.locator("input").evaluate("e => e.validationMessage")


@pytest.mark.parametrize("width", [1280, 390])
def test_a_mark_on_the_plot_is_an_answer_and_not_an_evaluation(reader, width):
    asked = question(reader.open("optimisation.html", width=width), "Where would you try")
    lab = figure_of(asked).ready()
    asked.scroll_into_view_if_needed()
    expect(lab.find(".reader-mark.armed")).to_be_visible()
    check(asked)
    expect(asked.locator(".verdict")).to_be_hidden()
    assert (lab.state["truth"], lab.drawn("next")["x"]) == (False, [])

    lab.click(0.45, 5)
    expect(asked.locator("output")).to_have_text("0.45")
    for _ in range(20):
        asked.get_by_role("slider").press("ArrowRight")
    assert lab.find(".reader-mark i").bounding_box()["x"] == pytest.approx(
        lab.pixel(0.65, 0)[0], abs=2
    )
    check(asked)
    assert asked.locator(".verdict").inner_text().startswith("Right.")
    lab.wait_until("return lab.state.truth", bool)
    assert len(lab.state["points"]) == 3
    asked.page.reload()
    asked.scroll_into_view_if_needed()
    lab.wait_until("return lab.state?.truth", bool)
    expect(asked.locator("output")).to_have_text("0.65")
    lab.click(0.3, 5)
    lab.wait_until("return lab.state.points.length", lambda count: count == 4)


def test_progress_is_remembered_and_can_be_cleared(visitor):
    page = visitor.open("kernels.html#recap")
    asked, skipped = question(page, "You halve an RBF"), question(page, "Sales rise")
    asked.get_by_label("They turn jagged").check()
    check(asked)
    skipped.get_by_text("Show the answer").click()
    stored = json.loads(page.evaluate(f"localStorage['{KEY}']"))
    ids = [each.get_attribute("data-question") for each in (asked, skipped)]
    assert stored == {"version": 1, "chapters": {"kernels.html": {ids[0]: 1, ids[1]: None}}}

    page.reload()
    expect(asked.get_by_label("They turn jagged")).to_be_checked()
    expect(skipped.get_by_text("Two effects that add up")).to_be_visible()
    expect(page.locator(".progress")).to_contain_text("0 of 6 right, 1 wrong, 1 revealed")

    front = visitor.open("index.html", page.context.new_page())
    expect(front.locator(".tally:not(:empty)")).to_have_text("0 of 6 right, 1 wrong, 1 revealed")
    expect(front.get_by_role("link", name="Go on with chapter 2")).to_be_visible()
    front.get_by_role("button", name="Clear my answers").click()
    assert front.evaluate(f"localStorage['{KEY}']") is None
    expect(page.locator(".answered")).to_have_count(0)
    front.locator(".progress").get_by_role("button", name="Undo").click()
    expect(page.locator(".answered")).to_have_count(2)


@pytest.mark.parametrize(
    "script",
    [
        f'localStorage[\'{KEY}\'] ??= \'{{"version":1,"chapters":{{"kernels.html":7}}}}\'',
        f"localStorage['{KEY}'] ??= '{{'",
        "Storage.prototype.setItem = () => { throw new Error('full') }",
    ],
    ids=["wrong shape", "damaged", "full"],
)
def test_questions_work_whatever_the_storage_holds(visitor, script):
    page = visitor.page()
    page.add_init_script(script)
    asked = question(visitor.open("kernels.html#recap", page), "You halve an RBF")
    asked.get_by_label("They change twice as fast").check()
    check(asked)
    expect(page.locator(".progress")).to_contain_text("1 of 6 right.")
