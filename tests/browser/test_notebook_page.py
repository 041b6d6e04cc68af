"""Labs under a real `panel serve`, used with the mouse."""

import re
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from support import reference
from support.panel_lab import PanelLab
from support.ports import free_port, wait_for_port

APP = """
import panel as pn
import gp_explainer

names = pn.state.session_args["labs"][0].decode().split(",")
pn.Column(*map(gp_explainer.lab, names), sizing_mode="stretch_width").servable()
"""


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    app, port = tmp_path_factory.mktemp("panel") / "app.py", free_port()
    app.write_text(APP)
    where = ["--address", "127.0.0.1", "--port", str(port)]
    origin = ["--allow-websocket-origin", f"127.0.0.1:{port}"]
    log = app.with_name("log")
    with log.open("w") as output:
        command = [sys.executable, "-m", "panel", "serve", str(app), *where, *origin]
        server = subprocess.Popen(command, stdout=output, stderr=output)
    try:
        wait_for_port(port, server)
        yield f"http://127.0.0.1:{port}/"
    finally:
        server.terminate()
        server.wait()
    # Tornado complains of a page that closes while a frame is on its way.
    errors = set(re.findall(r"\w+Error", log.read_text()))
    assert errors <= {"StreamClosedError", "WebSocketClosedError"}, log.read_text()


@pytest.fixture
def show(visitor, address):
    def open_labs(*names):
        visitor.allowed.append(address)
        page = visitor.page()
        page.goto(f"{address}app?labs={','.join(names)}")
        return [PanelLab(page, index) for index in range(len(names))]

    return open_labs


def test_a_slider_clicks_drags_and_undo_change_one_lab_of_two(show):
    lab, other = show("regression", "regression")
    opening = lab.reaches(lengthscale=1)
    start = opening["points"]

    # A notebook would send these back to Python, and undo newer changes with them.
    lab.js("lab.echoes = 0; owner.model.document.on_change((e) => (lab.echoes += !e.sync))")
    lab.slide("lengthscale", 1)
    lab.reaches(lengthscale=5)
    expect(lab.part("lengthscale").get_by_role("slider")).to_have_attribute("aria-valuenow", "5")
    lab.press("undo")
    lab.reaches(lengthscale=1)
    lab.choose("kernel", "Periodic")
    expect(lab.part("period")).to_be_visible()
    lab.choose("kernel", "RBF")
    lab.choose("mode", "Prior")
    lab.reaches(mode="prior", kernel="rbf")
    lab.choose("mode", "Posterior")

    lab.click(0, 2)
    lab.click(-3, 0.5)
    before = lab.reaches(points=[*start[1:], [0, 2]], mode="posterior")["points"]
    lab.drag((3, -0.3), (4, -2))
    state = lab.reaches(points=[*start[1:3], [4, -2], [0, 2]])
    mean, std, likelihood = reference.posterior(state, [-4.0])
    expect(lab.readout("log_marginal_likelihood")).to_have_text(f"−{-likelihood:.2f}")
    lab.page.mouse.move(*lab.pixel(-4, 0))
    expect(lab.find(".tip")).to_contain_text(f"σ = {std[0]:#.3g}")
    expect(lab.find(".tip")).to_contain_text(f"{abs(mean[0]):#.3g}")
    lab.press("undo")
    assert lab.reaches(points=before)["points"] == before
    lab.plot().focus()
    lab.page.keyboard.press("Enter")
    lab.reaches(points=[*before, [0, 0]])
    assert other.reaches() == opening
    assert lab.js("return lab.echoes") == 0
    expect(lab.element.get_by_role("button", name="Share")).to_be_hidden()

    lab.toggle("animate")
    for _ in range(3):
        lab.js(
            """const { data_source } = views().flatMap((view) => view.model.renderers ?? [])
                   .find((renderer) => renderer.data_source.name === "samples");
               await new Promise((moved, no) => {
                   data_source.properties.data.change.connect(moved);
                   setTimeout(no, 60e3, new Error("the samples stand still"));
               });"""
        )


def test_long_work_can_be_stopped_and_the_plots_follow_the_theme(show):
    (lab,) = show("optimize")
    start = lab.state["points"]
    lab.press("step")
    lab.reaches(points=[*start, [0.244, reference.forrester(0.244)]])

    button = lab.part("run").get_by_role("button")
    # The second press comes from the page, so that a slow test cannot miss the run.
    label = button.evaluate(
        """(button) => new Promise((done) => {
            const watcher = new MutationObserver(() => {
                watcher.disconnect();
                done(button.textContent);
                button.click();
            });
            watcher.observe(button, { childList: true });
            button.click();
        })"""
    )
    assert label == "Stop"
    expect(button).to_have_text("Run ten")
    stopped = lab.reaches()["points"]
    lab.page.wait_for_timeout(1200)
    assert lab.state["points"] == stopped
    assert 4 < len(stopped) < 14
    lab.press("reset")
    lab.press("run")
    expect(lab.readout("step")).to_have_text("10", timeout=120_000)
    expect(lab.readout("best_y")).to_contain_text("−6.02")

    mean_colour = """return views().flatMap((view) => view.model.renderers ?? [])
        .find(({ glyph }) => glyph.y?.field === "mean").glyph.line_color.value"""
    assert lab.js(mean_colour) == "rgb(11, 104, 176)"
    lab.page.add_style_tag(content=":root { --design-background-text-color: white }")
    expect(lab.find(".lab")).to_have_css("background-color", "rgb(21, 23, 28)")
    lab.page.wait_for_function(
        """() => [...Bokeh.documents[0].all_models]
            .some((model) => model.line_color?.value === "rgb(98, 179, 242)")"""
    )
