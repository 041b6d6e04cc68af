"""Writing Python in the page with a real keyboard, and the rules that keep that safe."""

import json
import re
from urllib.parse import quote

import numpy as np
import pytest
from playwright.sync_api import Error, expect

from gp_explainer import _cli
from gp_explainer.labs.exercises.catalogue import EXERCISES
from support.axe import violations
from support.driver import Lab
from support.manual import DOCS, recipes
from support.work import TEXTBOOK_EI

LAPLACE = "def kernel(a, b, scale=2.0):\n    return np.exp(-abs(a - b) / scale)"
ENDLESS = "while True:\n    pass"


def type_code(lab, code):
    """The editor indents by itself, so no leading space is typed."""
    lab.find(".cm-content").click()
    lab.page.keyboard.press("Control+a")
    lab.page.keyboard.type("\n".join(line.strip() for line in code.strip().splitlines()))


def run(lab, code):
    type_code(lab, code)
    lab.page.keyboard.press("Control+Enter")


def assert_laplace(lab, scale, drawn=None):
    state, drawn = lab.state, drawn or lab.drawn("posterior")
    (x, y), grid = np.transpose(state["points"]), np.array(drawn["x"])
    k_y = np.exp(-abs(x[:, None] - x) / scale) + state["noise"] ** 2 * np.eye(len(x))
    k_star = np.exp(-abs(x[:, None] - grid) / scale)
    solved = np.linalg.solve(k_y, k_star)
    np.testing.assert_allclose(drawn["mean"], solved.T @ y, atol=1e-9)
    np.testing.assert_allclose(drawn["std"], np.sqrt(1 - (k_star * solved).sum(0)), atol=1e-9)


def open_exercise(page, task):
    fold = page.locator(f'.exercise[data-key="{task}"]')
    fold.locator("> summary").click()
    return Lab(page, frame=fold).ready()


def test_each_solution_and_each_slip_is_typed_and_gets_its_reply(reader):
    lab = reader.lab("exercises")
    verdict, keyboard = lab.find(".verdict"), lab.page.keyboard
    for exercise in EXERCISES.values():
        lab.choose("task", exercise.title)
        expect(lab.find(".cm-content")).to_contain_text(f"def {exercise.name}(")
        head = exercise.heading.splitlines()[0]
        run(lab, f"{head}\n{exercise.body}")
        expect(verdict).to_contain_text("Right, on", timeout=90_000)
        np.testing.assert_allclose(lab.drawn("yours")["y"], lab.drawn("right")["y"])
        # A slip is typed over the piece of the solution that it replaces.
        for slip in exercise.slips:
            keyboard.press("Control+a")
            before, _, after = exercise.body.partition(slip.right)
            keyboard.insert_text(f"{head}\n{before}")
            keyboard.type(slip.wrong)
            keyboard.insert_text(after)
            keyboard.press("Control+Enter")
            expect(verdict).to_have_text(slip.reply)
    lab.settle()
    assert violations(lab.page) == []
    lab.choose("task", EXERCISES["bound"].title)
    lab.settle()
    run(lab, EXERCISES["bound"].solution)
    expect(lab.find(".kept")).to_contain_text(f"solved 1 of {len(EXERCISES)}, this one among them")
    lab.element.get_by_role("button", name="Next exercise").click()
    expect(lab.find(".cm-content")).to_contain_text("def step(")


def test_a_chapters_exercise_is_loaded_when_opened_kept_and_handed_in(visitor):
    page = visitor.open("optimisation.html")
    Lab(page).ready()
    assert [url for url in visitor.requests if "codemirror" in url] == []
    lab = open_exercise(page, "bound")
    expect(lab.find(".cm-content")).to_contain_text("def confidence_bound")
    assert len(page.workers) == 1
    expect(lab.find(".help pre")).to_be_hidden()
    lab.element.get_by_text("Show the solution").click()
    expect(lab.find(".help pre")).to_contain_text("return mean - kappa * std")
    code = "def confidence_bound(mean, std, kappa):\n    return -kappa * std + mean"
    type_code(lab, code)
    lab.js("""const root = lab.shadowRoot, plot = root.querySelector(".showing");
        const look = () => (window.wasHidden ||= getComputedStyle(plot).visibility === "hidden");
        new MutationObserver(look).observe(root.querySelector(".lab"), { attributes: true });""")
    lab.element.get_by_role("button", name="Check").click()
    expect(page.locator(".exercise.solved")).to_have_count(1, timeout=90_000)
    assert page.evaluate("window.wasHidden") is False  # while its own Python started
    lab.settle()
    assert violations(page) == []

    page.reload()
    expect(page.locator(".exercise.solved")).to_have_count(1)
    lab = open_exercise(page, "bound")
    expect(lab.find(".cm-content")).to_contain_text("-kappa * std + mean")
    lab.press("reset")
    expect(lab.find(".cm-content")).to_contain_text("return ...")
    lab.press("undo")
    expect(lab.find(".cm-content")).to_contain_text("-kappa * std + mean")
    with page.expect_download() as download:
        lab.element.get_by_role("button", name="Download all my work").click()
    cells = {c["id"]: c["source"] for c in json.loads(download.value.path().read_text())["cells"]}
    assert (cells["bound"], cells["step"]) == (code, EXERCISES["step"].starter)


def test_the_playground_obeys_typed_code_its_slider_a_click_and_fit(reader):
    lab = reader.lab("playground")
    run(lab, LAPLACE)
    slider = lab.element.get_by_role("slider", name="scale, of kernel", exact=True)
    expect(slider).to_be_visible(timeout=90_000)
    lab.settle()
    assert lab.state["code"] == LAPLACE
    assert_laplace(lab, 2)
    slider.press("Home")
    lab.click(0, 2)
    lab.settle()
    assert (lab.state["arguments"], len(lab.state["points"])) == ([["kernel.scale", 0.2]], 9)
    assert_laplace(lab, 0.2)
    lab.set(points=[[x, np.sin(x)] for x in range(-4, 5)])
    before = lab.frame["readouts"]["log_marginal_likelihood"]
    lab.act("fit")
    assert lab.frame["readouts"]["log_marginal_likelihood"] > before + 0.5
    assert_laplace(lab, lab.state["arguments"][0][1])

    lab.find(".cm-content").click()
    for key in ("Control+End", "Tab"):
        lab.page.keyboard.press(key)
    expect(lab.find(".cm-content")).to_be_focused()
    for key in ("Escape", "Tab"):
        lab.page.keyboard.press(key)
    expect(lab.element.get_by_role("button", name="Run")).to_be_focused()

    lab.set(code="print('<img src=x onerror=alert(1)>')\nraise ValueError('<b>no</b>')")
    with pytest.raises(Error, match="Line 2: ValueError: <b>no</b>"):
        lab.act("run")
    expect(lab.find(".printed")).to_have_text("<img src=x onerror=alert(1)>")
    expect(lab.find(".faulty")).to_contain_text("raise ValueError")
    assert lab.find(".output :is(img, b)").count() == 0


def test_a_function_that_is_no_kernel_gets_its_eigenvalue_from_pyodide(reader):
    lab = reader.lab("playground", "#example=invalid")
    grid = np.linspace(-5, 5, 201)
    least = np.linalg.eigvalsh(1.0 * (abs(grid[:, None] - grid) < 1))[0]
    assert lab.frame["readouts"]["negative_eigenvalue"] == pytest.approx(least)
    expect(lab.find(".verdict")).to_contain_text(f"negative eigenvalue −{-least:.3g}")
    assert (len(lab.drawn("weights")["y"]), lab.drawn("posterior")["mean"]) == (201, [])


PRYING = """
import js, statistics
print(js.self.origin, statistics.median([1, 2, 9]))
for attempt in ("document.title", "localStorage.length", "caches.keys()", "indexedDB.open('a')"):
    try:
        js.eval(attempt)
        print("reached", attempt)
    except Exception:
        print("refused")
"""


def test_the_readers_code_has_an_opaque_origin_and_works_offline(visitor, host):
    visitor.expected_fallbacks, visitor.expected_errors = None, ["Failed to load resource"]
    lab = visitor.lab("regression", service_workers="allow")
    page = lab.page
    page.get_by_role("button", name="Save for offline").click()
    expect(page.locator(".offline")).to_contain_text("Saved for offline use", timeout=120_000)
    page.context.new_cdp_session(page).send("Network.clearBrowserCache")
    host.down = True
    try:
        lab = visitor.lab("playground", page=page)
        expect(lab.find(".cm-content")).to_be_visible()
        lab.set(code=PRYING + "from scipy.stats import norm\nprint(norm.cdf(0))")
        lab.act("run")
    finally:
        host.down = False
    assert lab.find(".printed").text_content() == "null 2\n" + "refused\n" * 4 + "0.5\n"


WITH_SCIPY = """
import scipy

def kernel(a, b, scale=2.0):
    from scipy.special import kv
    r = np.maximum(abs(a - b) / scale, 1e-14)
    return np.sqrt(2 * r / np.pi) * kv(0.5, r)

ones = [
    scipy.integrate.quad(scipy.stats.norm.pdf, -np.inf, np.inf)[0],
    scipy.linalg.cho_solve(scipy.linalg.cho_factor(4 * np.eye(1)), np.full(1, 4))[0],
    scipy.optimize.minimize(lambda v: (v[0] - 1) ** 2, [0]).x[0],
]
print(np.round(ones, 5))
"""
RARER_PARTS = """
try:
    print(scipy.optimize.linprog([1], bounds=(2, 3)).x)
    print(scipy.optimize.milp([1], integrality=1, bounds=(2.5, 4)).x)
    print(scipy.stats.qmc.Sobol(3, scramble=False).random(4)[2])
except:
    print("hidden")
"""


def test_scipy_is_fetched_when_imported_outside_the_time_limit_and_stop_ends_the_wait(
    visitor, blog
):
    (policy,) = recipes("embedding.md", "Under a Content Security Policy", visitor.base)
    head = f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
    page = blog(f'{head}<script src="{visitor.base}gp-lab.js"></script><gp-lab lab="playground">')
    lab, held = Lab(page).ready(), []
    page.clock.install()
    page.route("**/scipy-more.bin", lambda route: held.append(route))
    lab.set(code=WITH_SCIPY)
    assert [url for url in visitor.requests if "scipy" in url] == []
    lab.element.get_by_role("button", name="Run", exact=True).click()
    expect(lab.find(".status")).to_have_text("Fetching more of SciPy", timeout=90_000)
    page.clock.fast_forward(60_000)
    lab.element.get_by_role("button", name="Stop").click()
    expect(lab.find(".verdict")).to_contain_text("You stopped the code")

    page.unroute("**/scipy-more.bin")
    lab.element.get_by_role("button", name="Run", exact=True).click()
    expect(lab.find(".status")).to_have_text("Starting SciPy", timeout=90_000)
    expect(lab.find(".printed")).to_have_text("[1. 1. 1.]", timeout=90_000)
    lab.settle()
    expect(lab.find(".status")).to_be_empty()
    # `lab.drawn` finds Bokeh among the page's timings, which the test's clock hides.
    assert_laplace(lab, 2, lab.frame["sources"]["posterior"])
    lab.act("fit")
    assert_laplace(lab, lab.state["arguments"][0][1], lab.frame["sources"]["posterior"])
    assert [url for url in visitor.requests if "scipy-other" in url or "rest.bin" in url] == []

    visitor.expected_fallbacks = 1  # Sobol's table is read with more of the standard library
    lab.set(code=WITH_SCIPY + RARER_PARTS)
    lab.act("run")
    assert lab.find(".printed").text_content() == "[1. 1. 1.]\n[2.]\n[3.]\n[0.75 0.25 0.25]\n"


def test_an_endless_loop_is_stopped_and_nothing_else_is(visitor, blog):
    page = blog(
        f'<script src="{visitor.base}gp-lab.js"></script>'
        '<gp-lab lab="playground" noise="0.3"></gp-lab><gp-lab lab="regression"></gp-lab>'
    )
    lab, other = Lab(page, 0).ready(), Lab(page, 1).ready()
    run(lab, ENDLESS)
    stop = lab.element.get_by_role("button", name="Stop")
    expect(stop).to_be_visible(timeout=90_000)
    other.set(noise=0.5)
    stop.click()
    expect(lab.find(".verdict")).to_contain_text("You stopped the code")
    lab.settle()
    assert (lab.state["code"], lab.state["noise"]) == (ENDLESS, 0.3)
    with pytest.raises(Error, match="stopped after 10 seconds"):
        lab.act("run")
    expect(lab.find(".verdict")).to_contain_text("stopped after 10 seconds")
    expect(stop).to_be_hidden()

    for code in ("np.ones((10**5, 10**5))", "[np.empty(2 * 10**8) for _ in range(9)]"):
        lab.set(code=code)
        with pytest.raises(Error, match="Line 1: This needs more memory"):
            lab.act("run")
    visitor.expected_errors += [""]  # Pyodide reports its own death at length
    lab.set(code="import os\nos.abort()")
    with pytest.raises(Error, match="crashed its Python"):
        lab.act("run")
    lab.set(code=LAPLACE)
    lab.act("run")
    assert_laplace(lab, 2)
    lab.wait_until("", lambda _: len(page.workers) == 2)


def test_code_from_a_link_or_a_file_is_marked_and_waits_for_run(visitor):
    lab = visitor.lab("playground", f"#code={quote(LAPLACE)}")
    warning = lab.find(".received")
    expect(warning).to_contain_text("someone else’s code")
    expect(lab.find(".cm-content")).to_contain_text("np.exp(-abs(a - b) / scale)")
    lab.click(0, 2)
    lab.page.wait_for_url("**/*points=*")
    lab.page.reload()
    expect(warning).to_be_visible()
    assert len(lab.ready().page.workers) == 1
    lab.element.get_by_role("button", name="Run").click()
    lab.settle()
    expect(warning).to_be_hidden()
    assert_laplace(lab, 2)

    saved = {"format": "gp-explainer-state", "version": 1, "lab": "playground"}
    contents = json.dumps({**saved, "state": {"code": "print('ran')"}}).encode()
    lab.element.get_by_role("button", name="Share").click()
    file = {"name": "a.json", "mimeType": "application/json", "buffer": contents}
    lab.find("dialog input").set_input_files(file)
    expect(warning).to_be_visible()
    lab.act("resample")
    expect(lab.find(".printed")).to_be_empty()


def test_an_embed_carries_its_code_and_share_writes_such_an_embed(visitor, blog):
    recipe = recipes("python.md", "The playground")[0]
    (policy,) = recipes("embedding.md", "Under a Content Security Policy", visitor.base)
    head = f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
    lab = Lab(blog(f'{head}<script src="{visitor.base}gp-lab.js"></script>{recipe}')).ready()
    assert_laplace(lab, 2)
    lab.set(arguments={"kernel.scale": 3})
    expect(lab.find(".received")).to_be_hidden()
    lab.element.get_by_role("button", name="Share").click()
    expect(lab.find("#share-element")).not_to_be_empty()
    assert_laplace(Lab(blog(lab.find("#share-element").input_value())).ready(), 3)


def test_the_editor_runs_in_the_single_file_on_a_phone(visitor, course_file):
    visitor.allowed = [course_file.as_uri(), "data:", "blob:"]
    page = visitor.page(375, 667, offline=True, has_touch=True, is_mobile=True)
    page.goto(course_file.as_uri() + "?page=kernels")
    lab = open_exercise(page, "kernel")
    exercise = EXERCISES["kernel"]
    type_code(lab, f"{exercise.heading.splitlines()[0]}\n{exercise.body}")
    lab.element.get_by_role("button", name="Check").tap()
    expect(lab.find(".verdict")).to_contain_text("Right, on", timeout=90_000)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    lab.set(task="improvement")
    lab.set(code=TEXTBOOK_EI)
    lab.act("run")
    assert lab.frame["readouts"]["solved"] == 1
    lab.set(code="import scipy.signal")
    with pytest.raises(Error, match=r"the single file leaves that out: .*signal"):
        lab.act("run")


def test_a_teachers_own_exercise_is_checked(visitor, tmp_path):
    manual = (DOCS / "writing.md").read_text("utf-8")
    recipe = re.search(r"````markdown\n(::: exercise.*?)````", manual, re.DOTALL)[1]
    (tmp_path / "index.md").write_text("# Physics\n\nA course.\n")
    (tmp_path / "1-tea.md").write_text(f"# Tea\n\nIt cools.\n\n{recipe}")
    file = tmp_path / "out" / "tea.html"
    assert _cli.main(["bundle", "--out", str(file), "--lessons", str(tmp_path)]) == 0
    visitor.allowed = [file.as_uri(), "data:", "blob:"]
    page = visitor.page()
    page.goto(file.as_uri() + "?page=tea")
    page.get_by_text("Cooling tea").click()
    lab = Lab(page).ready()
    expect(lab.find(".cm-content")).to_contain_text("return ...")
    for body, reply in (
        ("2 ** (-minutes / 4)", "Not yet. With half_life = "),
        ("2 ** (-minutes / half_life)", "Right"),
    ):
        run(lab, f"def excess(minutes, half_life=4.0):\nreturn 60 * {body}")
        expect(lab.find(".verdict")).to_contain_text(reply)
    expect(page.locator(".exercise.solved")).to_have_count(1)
