"""The element's API, and what happens while Python loads or when it fails."""

import re

import numpy as np
import pytest
from playwright.sync_api import Error, expect

from support import reference
from support.driver import Lab


def test_the_front_page_runs_both_labs_in_one_worker(visitor):
    page = visitor.open("index.html")
    first, second = Lab(page, 0).ready(), Lab(page, 1).ready()
    assert len(page.workers) == 1
    first.set(lengthscale=0.5)
    assert second.state["lengthscale"] == 0.1
    reference.assert_posterior(first.state, first.frame["sources"]["posterior"])


def test_set_and_act_resolve_when_drawn_and_reject_with_the_cause(reader):
    lab = reader.lab("regression")
    lab.js("window.seen = []; lab.addEventListener('change', () => seen.push(lab.state.noise))")
    picture = lab.plot().screenshot()
    lab.set(noise=0.5)
    assert lab.plot().screenshot() != picture
    kept = lab.state
    for call, cause in [
        ("set({noise: 0.2, lengthscale: -1})", "lengthscale must be a number from 0.05 to 5"),
        ("set({noise: NaN})", "noise must be .*NaN"),
        ("set({kernel: 'cubic'})", "one of rbf, matern12"),
        ("set({points: [[0, 9]]})", "point 1 must have y from -3 to 3"),
        ("set({colour: 1})", "no control 'colour'"),
        ("set(null)", "values by control name"),
        ("act('jump')", "no action 'jump'"),
    ]:
        with pytest.raises(Error, match=cause):
            lab.js(f"await lab.{call}")
    assert lab.state == kept
    lab.set(noise=0.5)
    lab.act("undo")
    lab.js("lab.setAttribute('noise', '0.25')")
    lab.settle()
    assert lab.js("return seen") == [0.5, 0.1, 0.25]


def test_attributes_set_the_opening_state_and_bad_ones_are_named_as_text(visitor):
    page = visitor.open("lab/regression.html")
    page.evaluate(
        """document.querySelector("gp-lab").outerHTML = `<gp-lab lab="optimize" lengthscale="0.5"
           objective="plateaus" kappa="<b>9</b>"></gp-lab><gp-lab lab="nothing"></gp-lab>`"""
    )
    lab = Lab(page).ready()
    assert [lab.state[name] for name in ("lengthscale", "noise", "kappa")] == [0.5, 1e-4, 2]
    expect(lab.find(".note")).to_contain_text("kappa must be a number from 0 to 10, not '<b>9</b>'")
    with pytest.raises(Error, match="no lab “nothing”"):
        Lab(page, 1).ready()
    expect(Lab(page, 1).element.get_by_role("alert")).to_contain_text("regression, ")


def test_the_plot_comes_before_python_and_early_input_is_applied(visitor):
    page, held = visitor.page(), []
    page.context.route("**/start.bin", lambda route: held.append(route))
    lab = Lab(visitor.open("lab/regression.html", page))
    expect(lab.find(".status")).to_have_text("Starting Python")
    lab.wait_until("return lab.state", bool)  # the default plot is drawn
    reference.assert_posterior(lab.state, lab.drawn("posterior"))
    box = lab.element.bounding_box()

    lab.click(0, 2)
    lab.click(-3, 0.5)
    lab.click(1.5, 1.2)  # by then no longer the third point
    lab.drag((3, -0.3), (4, 1))
    lab.slide("noise", 0.5, steps=20)
    lab.choose("kernel", "Matérn 3/2")
    lab.press("resample")
    lab.press("resample")
    expect(lab.find(".ghost")).to_have_count(4)
    lab.js("window.changes = 0; lab.addEventListener('change', () => changes++)")

    held[0].continue_()
    lab.ready().settle()
    state = lab.state
    np.testing.assert_allclose(state["points"], [[-1, -0.8], [4, 1], [0, 2]], atol=0.03)
    assert (state["noise"], state["kernel"], state["seed"]) == (0.5, "matern32", 2)
    assert lab.js("return changes") == 8  # the drag and the slide were one event each
    reference.assert_posterior(state, lab.drawn("posterior"))
    expect(lab.find(".status")).to_be_empty()
    expect(lab.plot()).to_have_css("opacity", "1")
    assert lab.element.bounding_box() == box


def test_while_python_loads_a_phone_says_so_and_fades_a_picture_of_other_settings(visitor):
    page = visitor.page(375, 667)
    page.context.route("**/start.bin", lambda route: None)
    for path, opacity in (
        ("calibration.html#example=quiet", "0.35"),
        ("playground.html", "1"),
        ("regression.html#kernel=rbf", "1"),
    ):
        lab = Lab(visitor.open(f"lab/{path}", page))
        expect(lab.find(".status")).to_have_text("Starting Python")
        lab.wait_until("return lab.state", bool)
        expect(lab.find(".status")).to_be_in_viewport(ratio=1)
        expect(lab.plot()).to_have_css("opacity", opacity)
    lab.slide("noise", 0.5)
    expect(lab.plot()).to_have_css("opacity", "0.35")
    expect(lab.readout("n")).to_have_css("opacity", "0.35")


@pytest.mark.parametrize(
    ("file", "answer"),
    [
        ("pyodide.asm.wasm", {"status": 503}),
        ("pyodide.asm.wasm", {"body": "<html>Sign in to use this network</html>"}),
        ("pyodide.asm.js", {"status": 404}),
        ("start.bin", {"body": "cut short"}),
        ("bokeh.js", {"status": 500}),
    ],
)
def test_a_failed_load_is_explained_and_can_be_retried(visitor, file, answer):
    visitor.expected_errors += ["Failed to load resource"]
    page, held = visitor.page(), []
    page.context.route(f"**/{file}", lambda route: held.append(route))
    lab = Lab(visitor.open("lab/regression.html", page))
    lab.wait_until("", lambda _: held)
    lab.js("lab.set({noise: 0.4})")
    page.context.route(f"**/{file}", lambda route: route.fulfill(**answer))  # for a second try
    held[0].fulfill(**answer)
    alert = lab.element.get_by_role("alert")
    expect(alert).to_contain_text(f"{file} could not be loaded")
    page.context.unroute(f"**/{file}")
    alert.get_by_role("button", name="Try again").click()
    lab.ready().settle()
    expect(alert).to_be_hidden()
    assert (lab.state["noise"], len(page.workers)) == (0.4, 1)


def test_patches_that_do_not_fit_bokehjs_are_named_and_the_lab_works_without_them(visitor):
    def remove_targets(route):
        source = route.fetch().text().replace('"models/canvas/canvas_panel"', '"moved"')
        route.fulfill(
            body=re.sub(r"\bextents\b", "renamed", source), content_type="text/javascript"
        )

    visitor.expected_errors += ["does not fit this BokehJS"]
    page = visitor.page()
    page.context.route("**/bokeh.js", remove_targets)
    lab = Lab(visitor.open("lab/regression.html", page)).ready()
    lab.click(0, 2)
    lab.settle()
    assert lab.state["points"][-1] == pytest.approx([0, 2], abs=0.05)
    reference.assert_posterior(lab.state, lab.drawn("posterior"))
    named = [problem.split()[2] for problem in visitor.problems]
    assert named == ["leaveEmptyElementsUnstyled", "cacheExtents"]


def with_python_exposed(visitor):
    """A lab, and a function that runs code in its Python."""

    def expose(route):
        real = route.request.url + "?real"
        body = f"""import {{ loadPyodide as load }} from "{real}";
            export const loadPyodide = async (options) => (self.pyodide = await load(options));"""
        route.fulfill(body=body, content_type="text/javascript")

    page = visitor.page()
    page.context.route("**/pyodide.js", expose)
    lab = Lab(visitor.open("lab/regression.html", page)).ready()
    return lab, lambda code: page.workers[-1].evaluate("(code) => pyodide.runPython(code)", code)


def test_a_frame_that_raises_keeps_the_state_and_can_be_retried(visitor):
    lab, python = with_python_exposed(visitor)
    assert python("import sys, numpy; sys.platform + numpy.__version__") == "emscripten2.4.3"
    lab.set(noise=0.3)
    python("import gp_core; kept = gp_core.GP.condition; gp_core.GP.condition = lambda *_: 1 / 0")
    lab.choose("kernel", "Periodic")
    alert = lab.element.get_by_role("alert")
    expect(alert).to_contain_text("ZeroDivisionError")
    expect(lab.part("kernel").locator("option:checked")).to_have_text("RBF")
    assert (lab.state["kernel"], lab.state["noise"]) == ("rbf", 0.3)

    python("gp_core.GP.condition = kept")
    alert.get_by_role("button").click()
    lab.settle()
    assert (lab.state["kernel"], lab.state["noise"]) == ("periodic", 0.3)


def test_a_crashed_python_is_replaced_with_the_state_intact(visitor):
    visitor.expected_errors += [""]  # Pyodide reports its own death at length
    lab, python = with_python_exposed(visitor)
    lab.set(noise=0.3)
    python("import os, gp_core; gp_core.GP.condition = lambda *_: os.abort()")
    lab.click(0, 2)
    alert = lab.element.get_by_role("alert")
    expect(alert).to_contain_text("Python is not running")
    alert.get_by_role("button").click()
    lab.settle()
    assert (lab.state["noise"], len(lab.state["points"])) == (0.3, 5)


def test_a_module_that_was_trimmed_is_fetched_when_first_imported(visitor):
    _, python = with_python_exposed(visitor)
    assert not any("rest.bin" in url for url in visitor.requests)
    assert python("b'\\x80'.decode('cp1252')") == "€"
    assert python("import numpy; float(numpy.fft.fft([1, 2]).real[0])") == 3
    visitor.expected_fallbacks = 1


def test_a_page_opened_as_a_file_says_how_to_serve_it(visitor, site):
    visitor.allowed.append("file:")
    visitor.expected_errors += ["CORS", "Failed to load resource"]
    page = visitor.page()
    page.goto((site / "index.html").as_uri())
    expect(Lab(page).find("p.alert")).to_contain_text("python3 -m http.server")
    expect(page.get_by_role("heading", level=1)).to_be_visible()
