"""Presenting, and use without a mouse or a screen."""

import io

import numpy as np
import zxingcpp
from PIL import Image
from playwright.sync_api import expect

from support import reference
from support.axe import violations


def test_a_presenter_has_keys_thick_lines_and_a_code_of_the_link(reader):
    lab = reader.lab("optimize", height=720)
    page, box = lab.page, lab.element.bounding_box()
    widest = """const { model } = (await views()).find((view) => view.model.name === "plot:main");
        const widths = model.renderers.map(({ glyph }) => glyph.line_width ?? 0);
        return Math.max(...widths.map((width) => width.value ?? width))"""
    usual = lab.js(widest)
    lab.element.get_by_role("button", name="Present").click()
    page.wait_for_function("document.fullscreenElement")
    assert lab.js(widest) > 1.4 * usual

    def press(*keys):
        for key in keys:
            page.keyboard.press(key)
        lab.settle()
        return len(lab.state["points"]), lab.state["truth"]

    assert press("s", "PageDown") == (5, True)
    assert press("u", "v") == (4, False)
    assert press("r", "v") == (3, True)
    lab.slide("xi", 0.5)
    assert press("s", "q") == (4, True)
    assert lab.state["xi"] == 0.25
    page.wait_for_url("**/*xi=0.25&points=*")

    def scan():
        codes = zxingcpp.read_barcodes(Image.open(io.BytesIO(page.screenshot())))
        return [code.text for code in codes]

    assert any(scan() == [page.url] for _ in range(30))
    page.keyboard.press("Escape")
    page.wait_for_function("!document.fullscreenElement")
    expect(lab.find(".presenting")).to_have_count(0)
    assert (lab.js(widest), lab.element.bounding_box()["height"]) == (usual, box["height"])


def test_leaving_a_presentation_from_a_plot_leaves_no_cursor_on_it(reader):
    lab = reader.lab("regression", height=720)
    lab.element.get_by_role("button", name="Present").click()
    expect(lab.find(".qr svg")).to_be_visible()
    lab.click(0, 2)
    lab.page.keyboard.press("Escape")
    expect(lab.find(".presenting")).to_have_count(0)
    assert lab.find(".keyed").count() == 0


def test_points_are_added_moved_and_deleted_by_keyboard_and_the_plot_is_put_in_words(reader):
    lab = reader.lab("regression")
    keyboard = lab.page.keyboard

    def press(*keys):
        for key in keys:
            keyboard.press(key)
            lab.settle()  # a key may wait for the result of the last
        return lab.state["points"]

    summary = lab.find("#summary-main")
    expect(summary).to_contain_text("with 4 points")
    lab.page.get_by_role("link", name="explains it").focus()  # the last stop before the lab
    keyboard.press("Tab")
    expect(lab.plot()).to_be_focused()
    expect(lab.find("#keys")).to_be_visible()
    assert press("Shift+ArrowUp", "ArrowLeft", "Enter")[-1] == [-0.2, 0.6]
    expect(summary).to_contain_text("with 5 points")
    moved = press("ArrowRight", "n", "ArrowRight", "Shift+ArrowDown")
    np.testing.assert_allclose(moved[2], [1.7, 0.6])
    expect(lab.find(".cursor-position")).to_have_text("Holding the point at x 1.70, y 0.600")
    reference.assert_posterior(lab.state, lab.drawn("posterior"))
    assert press("p", "Delete") == moved[:4]

    lab.part("clear").get_by_role("button").press("Enter")
    lab.element.get_by_role("checkbox", name="Band for a new observation").press("Space")
    lab.element.get_by_role("combobox", name="Kernel").press("ArrowDown")
    lab.settle()
    assert [lab.state[name] for name in ("points", "predictive", "kernel")] == [
        [],
        True,
        "matern12",
    ]


def test_axe_finds_nothing_in_the_licences_or_the_dialog_or_a_presentation(reader):
    assert violations(reader.open("licences.html")) == []
    lab = reader.lab("regression")
    lab.element.get_by_role("button", name="Present").click()
    expect(lab.find(".qr svg")).to_be_visible()
    assert violations(lab.page) == []
    lab.element.get_by_role("button", name="Share").click()
    expect(lab.find("#share-link")).not_to_be_empty()
    assert violations(lab.page) == []


def test_the_space_bar_steps_a_presentation(reader):
    lab = reader.lab("optimize", height=720)
    lab.find('[data-tool="present"]').click()
    expect(lab.find(".qr svg")).to_be_visible()
    lab.page.keyboard.press("Space")
    lab.settle()
    assert len(lab.state["points"]) == 4
    expect(lab.find(".presenting")).to_be_visible()

    lab.press("reset")
    lab.page.keyboard.press("Space")
    lab.settle()
    assert len(lab.state["points"]) == 4
    lab.page.keyboard.press("Tab")
    lab.part("undo").get_by_role("button").press("Space")
    lab.settle()
    assert len(lab.state["points"]) == 3


def test_a_hidden_function_keeps_its_optimum_hidden_too(reader):
    lab = reader.lab("optimize", "#truth=false")
    expect(lab.readout("optimum_y")).to_have_count(0)
    lab.toggle("truth")
    expect(lab.readout("optimum_y")).to_have_text("−6.021")
