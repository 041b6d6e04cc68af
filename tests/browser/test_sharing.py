import json
import re
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from support import reference
from support.driver import Lab
from support.hosting import delay

CLIPBOARD = {"permissions": ["clipboard-read", "clipboard-write"]}


def copied(lab, what):
    if not lab.find("dialog").count():
        lab.element.get_by_role("button", name="Share").click()
    lab.find(".said").evaluate("(said) => said.replaceChildren()")
    lab.element.get_by_role("button", name=f"Copy {what}").click()
    expect(lab.find(".said")).to_have_text("Copied.")
    return lab.page.evaluate("navigator.clipboard.readText()")


def saved(lab, button):
    with lab.page.expect_download() as download:
        lab.element.get_by_role("button", name=button).click()
    return download.value.path()


def test_a_link_an_element_an_iframe_and_a_script_all_give_the_same_lab(visitor, blog):
    lab = visitor.lab("optimize", **CLIPBOARD)
    lab.set(objective="mystery", seed=7, xi=0.1)
    lab.act("step")
    lab.click(0.9, 0)
    lab.settle()
    state, frame = lab.state, lab.frame
    link, element, iframe, script = (
        copied(lab, w) for w in ("Link", "Element", "Iframe", "Python")
    )
    assert "#v=1&objective=mystery&seed=7&xi=0.1&points=0.25:" in link

    elsewhere = visitor.page()
    elsewhere.goto(link)
    post = blog(element + iframe)
    for other in (Lab(elsewhere), Lab(post), Lab(post, frame=post.frame_locator("iframe"))):
        post.mouse.wheel(0, 600)
        assert (other.ready().state, other.frame) == (state, frame)

    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    numbers = {name: float(text) for name, text in (n.split(" = ") for n in printed.splitlines())}
    assert "next_x" in numbers
    assert numbers == pytest.approx({name: frame["readouts"][name] for name in numbers}, abs=1e-6)


def test_share_follows_work_that_ends_while_it_is_open(reader):
    lab = reader.lab("regression")
    lab.element.get_by_role("button", name="Share").click()
    expect(lab.find("#share-link")).to_have_value(re.compile(r"regression\.html$"))
    lab.set(noise=0.5)
    expect(lab.find("#share-link")).to_have_value(re.compile(r"#v=1&noise=0\.5$"))


def test_an_iframe_from_a_wide_page_is_tall_enough_for_a_posts_column(visitor, blog):
    iframe = copied(visitor.lab("optimize-2d", **CLIPBOARD), "Iframe")
    post = blog(f'<div style="width:700px">{iframe}</div>')
    framed = Lab(post, frame=post.frame_locator("iframe")).ready()
    assert framed.js("return document.documentElement.scrollHeight - innerHeight") == 0


def test_a_picture_holds_a_shared_legend_and_no_hole_where_the_controls_were(reader):
    lab = reader.lab("optimize-2d", width=760)
    lab.element.get_by_role("button", name="Share").click()
    picture = ElementTree.parse(saved(lab, "Save SVG")).getroot()
    _, top, _, height = map(float, picture.get("viewBox").split())
    (best,) = (text for text in picture.findall(".//{*}text") if text.text == "Best")
    assert float(best.get("y")) > top + 10
    assert not any("var(" in shape.get("stroke", "") for shape in picture.iter())
    charts = lab.find(".stage > .legend, .maps, .details .chart").all()
    assert height == pytest.approx(sum(chart.bounding_box()["height"] for chart in charts), abs=60)


def test_the_address_follows_the_state_and_sets_it(visitor):
    lab = visitor.lab("regression", "#lengthscale=0.5&points=-3:0.5,1:2")
    page, entries = lab.page, lab.page.evaluate("history.length")
    assert (lab.state["lengthscale"], lab.state["points"]) == (0.5, [[-3, 0.5], [1, 2]])
    lab.set(noise=0.2)
    lab.act("resample")
    state = lab.state
    page.reload()
    assert lab.ready().state == state
    assert page.url.endswith("#v=1&lengthscale=0.5&noise=0.2&seed=1&points=-3:0.5,1:2")
    assert page.evaluate("history.length") == entries
    lab.act("reset")
    page.wait_for_url("**/regression.html#v=1&lengthscale=0.5&points=-3:0.5,1:2")

    page.evaluate("location.hash = 'noise=9&kernel=<img src=x>&samples=2&points=0:1,2:'")
    expect(lab.find(".note")).to_contain_text("not '<img src=x>'")
    expect(lab.find(".note")).to_contain_text("noise must be a number from 0 to 1")
    assert [lab.state[name] for name in ("lengthscale", "samples", "points")] == [1, 2, [[0, 1]]]
    page.evaluate("location.hash = 'samples=3&' + 'x'.repeat(9000)")
    expect(lab.find(".note")).to_contain_text("the most is 8,000")
    assert lab.state["samples"] == 2


@pytest.mark.parametrize("seconds", [0, 1])
def test_a_reload_keeps_a_change_that_the_address_does_not_hold_yet(visitor, seconds):
    """On a slow host, the address catches up only after the reload has asked for the old one."""
    lab = visitor.lab("regression", "#noise=0.2")
    delay(lab.page, "**/regression.html", seconds)
    with lab.page.expect_event("load"):
        lab.js("await lab.set({noise: 0.3}); await lab.set({noise: 0.4}); location.reload()")
    assert lab.ready().state["noise"] == 0.4
    lab.page.wait_for_url("**/*noise=0.4*")
    lab.element.get_by_role("button", name="Reset").click()
    lab.settle()
    assert lab.state["noise"] == 0.2


def test_a_state_too_large_for_a_link_is_a_file_and_survives_a_reload(reader, tmp_path):
    lab = reader.lab("regression")
    lab.set(points=(np.random.default_rng(0).uniform(-1, 1, (200, 2)) / 30).tolist())
    state = lab.state
    lab.page.reload()
    assert lab.ready().state == state
    lab.element.get_by_role("button", name="Share").click()
    expect(lab.find(".said")).to_contain_text("too large for a link")
    expect(lab.element.get_by_role("button", name="Copy Link")).to_be_disabled()
    text = saved(lab, "Save state").read_text()
    lab.page.keyboard.press("Escape")

    lab.act("clear")
    lab.element.get_by_role("button", name="Share").click()
    file = tmp_path / "state.json"
    file.write_text(json.dumps({**json.loads(text), "lab": "<b>race</b>"}))
    lab.find("dialog input").set_input_files(file)
    expect(lab.find(".said")).to_contain_text("for the lab '<b>race</b>'")
    file.write_text(text, "utf-16", newline="\r\n")
    lab.find("dialog input").set_input_files(file)
    expect(lab.find("dialog")).to_have_count(0)
    assert lab.state == state
    reference.assert_posterior(state, lab.drawn("posterior"))


def test_the_figure_is_saved_as_png_and_svg(reader):
    lab = reader.lab("regression", color_scheme="dark")
    lab.set(samples=3)
    lab.element.get_by_role("button", name="Share").click()
    picture = Image.open(saved(lab, "Save PNG")).convert("RGB")
    assert picture.width > 2 * lab.plot().bounding_box()["width"]
    common = {colour for count, colour in picture.getcolors(1 << 18) if count > 1000}
    assert {(0x15, 0x17, 0x1C), (0x62, 0xB3, 0xF2)} <= common  # the paper and the mean

    drawing = ElementTree.parse(saved(lab, "Save SVG")).getroot()
    assert {"Input x", "Observations", "−3"} <= {element.text for element in drawing.iter()}
    curves = [path for path in drawing.findall(".//{*}path") if path.get("d", "").count("L") > 150]
    assert len(curves) == 5  # the band, the mean and three samples
