import io

import pytest
from PIL import Image
from playwright.sync_api import expect

from gp_explainer.labs import LABS
from support.axe import violations
from support.driver import Lab

STRAYS = """const frame = lab.getBoundingClientRect();
    const parts = lab.shadowRoot.querySelectorAll(
        ".legend li, .plot, .action, .control, .heading > *, .formula > *, dt, dd");
    return [...parts].filter((part) => {
        const box = part.getBoundingClientRect();
        const outside = box.left < frame.left - 1 || box.right > frame.right + 1;
        const spills = part.matches("dt, dd, .control") && part.scrollWidth > part.clientWidth + 12;
        return box.width && (outside || spills);
    }).map((part) => part.textContent);"""

# What the words of a lab that is loading would lie on, once scrolled past. Plots have a border.
# Under pinned plots, the words keep to their edge, where the controls pass out of sight anyway.
UNDER_STATUS = """const status = lab.shadowRoot.querySelector(".status");
    status.textContent = "Starting Python";
    scrollTo(0, document.body.scrollHeight);
    const own = status.getBoundingClientRect();
    status.textContent = "";
    const edge = lab.shadowRoot.querySelector('[data-pin="last"]')?.getBoundingClientRect().bottom;
    const parts = lab.shadowRoot.querySelectorAll(
        own.top < edge ? "[data-pin] .plot" : ".plot, .action, .control");
    const under = [...parts].filter((part) => {
        const box = part.getBoundingClientRect();
        return box.left < own.right && own.left < box.right
            && box.top < own.bottom && own.top < box.bottom - 6;
    });
    scrollTo(0, 0);
    return under.map((part) => part.dataset.root ?? part.dataset.part);"""


@pytest.mark.parametrize("name", LABS)
def test_a_lab_is_accessible_fits_any_screen_and_needs_no_more_room_once_live(
    reader, visitor, name
):
    lab = reader.lab(name)
    assert violations(lab.page) == []
    still = visitor.open(f"lab/{name}.html", java_script_enabled=False)
    for width in (1280, 700, 375):
        for page in (lab.page, still):
            page.set_viewport_size({"width": width, "height": 900})
        lab.page.wait_for_function("document.documentElement.scrollWidth <= innerWidth")
        assert lab.js(STRAYS) == []
        assert lab.js(UNDER_STATUS) == []
        assert Lab(still).element.bounding_box() == lab.element.bounding_box()

    lab.page.set_viewport_size({"width": 1280, "height": 720})
    lab.page.evaluate("scrollTo(0, 0)")
    expect(lab.part("undo")).to_be_in_viewport(ratio=1)
    lab.element.get_by_role("button", name="Present").click()
    expect(lab.find(".qr svg")).to_be_visible()
    room = "const room = lab.shadowRoot.querySelector('.room');"
    lab.wait_until(f"{room} return [room.scrollWidth, room.scrollHeight]", [1280, 720].__eq__)


def test_a_mark_that_crossed_the_edge_of_a_plot_leaves_no_trace(reader):
    lab = reader.lab("regression")
    ink_in_the_top_row = """const [{ canvas_view }] = (await views()).filter((v) => v.canvas_view);
        const layer = canvas_view.primary;
        layer.prepare().fillRect(20, -5, 10, 10);
        layer.finish();
        const ink = () => layer.ctx.getImageData(25, 0, 1, 1).data[3];
        const before = ink();
        await lab.set({ points: [[0, 0]] });
        return [before, ink()];"""
    assert lab.js(ink_in_the_top_row) == [255, 0]


def colours_in(lab):
    picture = Image.open(io.BytesIO(lab.plot().screenshot())).convert("RGB")
    return {colour for count, colour in picture.getcolors(1 << 18) if count > 100}


def test_plots_follow_the_system_theme_and_the_switch(visitor):
    light_mean, dark_mean = (0x0B, 0x68, 0xB0), (0x62, 0xB3, 0xF2)
    lab = visitor.lab("regression", color_scheme="light")
    assert light_mean in colours_in(lab)

    def wait_for(colour):
        assert any(colour in colours_in(lab) for _ in range(50))

    lab.page.emulate_media(color_scheme="dark")
    wait_for(dark_mean)
    assert light_mean not in colours_in(lab)
    lab.page.get_by_role("button", name="Switch between light and dark").click()
    wait_for(light_mean)
    lab.page.reload()
    expect(lab.page.locator("html")).to_have_attribute("data-theme", "light")
