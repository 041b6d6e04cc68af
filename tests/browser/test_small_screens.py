"""What is in view together: on the front page, and on a phone."""

import pytest
from playwright.sync_api import expect

from gp_explainer.labs import LABS
from support.driver import Lab

PHONE = {"width": 375, "height": 667}

# Whether the top and the bottom of an element are in the window, with nothing lying over them.
IS_SEEN = """const isSeen = (part) => {
    const { x, width, top, bottom } = part.getBoundingClientRect();
    return [top + 2, bottom - 5].every((y) =>
        part.contains(lab.shadowRoot.elementFromPoint(x + width / 3, y)));
};
const shown = (selector) => [...lab.shadowRoot.querySelectorAll(selector)]
    .filter((part) => part.checkVisibility({ visibilityProperty: true }));
const nameOf = (part) => part.dataset.part ?? part.dataset.root;
"""
SEEN = IS_SEEN + 'return shown(".plot, .control, .action").filter(isSeen).map(nameOf);'
BOXES = IS_SEEN + 'return shown(".plot, .control, .action").map((p) => p.getBoundingClientRect());'


def turn_to(page, lab):
    """As a reader does: to its heading if it stands beside the text, and otherwise to itself."""
    is_beside = page.viewport_size["width"] > 900
    lab.js("(argument ? lab.closest('.passage') : lab).scrollIntoView()", is_beside)
    expect(page.locator(".current gp-lab")).to_have_id(lab.element.get_attribute("id"))


@pytest.mark.parametrize("size", [(1280, 720), (1366, 768), (375, 667), (390, 720)])
def test_the_front_figures_are_in_view_with_all_their_controls(reader, size):
    page = reader.open("index.html", *size)
    crowd, loop = Lab(page, 0), Lab(page, 1)
    if size[0] < 900:
        turn_to(page, crowd)
    sliders = {"lengthscale", "amplitude", "noise"}
    assert set(crowd.ready().js(SEEN)) == {"plot:main", *sliders, "mode", "undo", "reset"}

    turn_to(page, loop)
    plots, buttons = {"plot:main", "plot:acquisition"}, {"step", "run", "undo", "reset"}
    assert set(loop.ready().js(SEEN)) == {*plots, "acquisition", "kappa", "xi", *buttons}
    before = loop.js(BOXES)
    for rule, live in (
        ("Confidence bound (UCB)", {"kappa"}),
        ("Thompson sampling", set()),
        ("Probability of improvement", {"xi"}),
    ):
        loop.choose("acquisition", rule)
        loop.settle()
        assert {
            n for n in ("kappa", "xi") if loop.part(n).get_by_role("slider").is_enabled()
        } == live
        assert loop.js(BOXES) == before


def test_the_contents_use_the_width_of_the_front_page(reader):
    page = reader.open("index.html", 1280, 720)
    left, right = (item.bounding_box() for item in page.locator(".contents li").all()[:2])
    cards = page.locator(".cards").bounding_box()
    assert (left["x"], left["y"]) == (cards["x"], right["y"])
    assert right["x"] + right["width"] == pytest.approx(cards["x"] + cards["width"], abs=1)


# Goes through the controls from the last to the first, so that each comes from under the plots.
HIDDEN_ON_FOCUS = (
    IS_SEEN
    + """const hidden = [];
    scrollTo(0, document.body.scrollHeight);
    for (const part of shown(".control:not(.disabled)").reverse()) {
        const { shadowRoot } = part.querySelector(".widget").firstElementChild;
        shadowRoot.querySelector("[role=slider], select, button, input").focus();
        await new Promise(requestAnimationFrame);
        if (!isSeen(part)) hidden.push(nameOf(part));
        if (!isSeen(shown(".plot").find((plot) => plot.closest("[data-pin]"))))
            hidden.push(`the plot, at ${nameOf(part)}`);
    }
    return hidden;"""
)
PINNED_EDGE = """const pinned = [...lab.shadowRoot.querySelectorAll("[data-pin]")];
    lab.shadowRoot.querySelector(".controls").scrollIntoView();
    const { top } = pinned[0].getBoundingClientRect();
    return pinned.at(-1).getBoundingClientRect().bottom - top;"""


@pytest.mark.parametrize("name", LABS)
def test_on_a_phone_a_labs_plot_stays_in_view_of_each_control(reader, name):
    lab = reader.lab(name, **PHONE)
    assert min(lab.heights_inside_axes().values()) >= 110
    if name != "exercises":  # it has no control that moves its plot
        assert lab.js(HIDDEN_ON_FOCUS) == []
        assert PHONE["height"] - lab.js(PINNED_EDGE) >= 250


def test_the_score_is_pinned_with_the_model_whichever_way_the_phone_is_held(reader):
    lab = reader.lab("optimize", **PHONE)
    for size in (PHONE, {"width": 667, "height": 375}):
        lab.page.set_viewport_size(size)
        lab.heights_inside_axes()
        lab.part("lengthscale").evaluate("(part) => part.scrollIntoView({ block: 'end' })")
        assert {"plot:main", "plot:acquisition", "lengthscale"} <= set(lab.js(SEEN))
    page = reader.open("licences.html", **PHONE)
    assert page.evaluate("getComputedStyle(document.documentElement).scrollPaddingTop") == "auto"


def test_a_lab_in_another_page_is_not_pinned(visitor, blog):
    page = blog(
        f'<script async src="{visitor.base}gp-lab.js"></script><gp-lab lab="regression"></gp-lab>'
        f'<iframe src="{visitor.base}lab/regression.html" width="340" height="560"></iframe>',
        **PHONE,
    )
    tops = """lab.scrollIntoView();
        scrollBy(0, 100);
        return lab.shadowRoot.querySelector(".chart").getBoundingClientRect().top;"""
    for lab in (Lab(page), Lab(page, frame=page.frame_locator("iframe"))):
        expect(lab.find(".drawn")).to_be_attached()
        assert lab.js(tops) < -80
        page.locator("iframe").scroll_into_view_if_needed()


@pytest.mark.parametrize("path", ["index.html", "lab/regression.html"])
def test_share_can_be_used_on_a_phone(reader, path):
    lab = Lab(reader.open(path, **PHONE)).ready()
    lab.set(noise=0.5)
    lab.element.get_by_role("button", name="Share").click()
    dialog = lab.find("dialog")
    expect(dialog.locator("#share-link")).not_to_have_value("")
    assert "noise=0.5" in dialog.locator("#share-link").input_value()
    for part in dialog.locator("button, textarea").all():
        expect(part).to_be_in_viewport(ratio=1)
    dialog.get_by_role("button", name="Close").click()
    expect(dialog).to_have_count(0)
