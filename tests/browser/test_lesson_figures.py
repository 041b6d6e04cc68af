"""A teacher's own figures: on their pages, in a lesson, in another site, offline, in one file."""

from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import stats

from gp_explainer import _cli
from support import every_mark, reference
from support.driver import Lab
from support.hosting import serve

SAFE = (Path(__file__).parents[2] / "examples/figures/safe.py").read_text("utf-8")
TAILS = """import numpy as np
from scipy import integrate, interpolate, linalg, optimize, spatial, special, stats

from gp_explainer import Page, Plot, Slider, Toggle, figure


@figure(df=Slider(3, (1, 30)), smooth=Toggle(False))
def tails(s):
    x, t = np.linspace(-5, 5, 101), stats.t(s.df)
    y = t.pdf(x)
    if s.smooth:
        y = __import__("scipy.signal").signal.savgol_filter(y, 3, 2)
    plot = Plot(x=(-5, 5), y=(0, 0.5))
    plot.line(x, y, name="density")
    ones = [
        integrate.quad(t.pdf, -np.inf, np.inf)[0],
        interpolate.CubicSpline(x, x**2)(1),
        linalg.expm(np.zeros((2, 2)))[0, 0],
        optimize.minimize(lambda v: (v[0] - 1) ** 2, [0], method="trust-constr").x[0],
        optimize.minimize(lambda v: (v[0] - 1) ** 2, [0], method="BFGS").x[0],
        spatial.ConvexHull([(0, 0), (2, 0), (0, 1)]).volume,
        special.gamma(2),
        stats.qmc.Sobol(1, scramble=False).random(2).sum() * 2 if s.smooth else 1,
    ]
    return Page(plot, values={"error": np.abs(np.array(ones) - 1).max()})
"""
MEASURED = """from statistics import fmean

import gp_core.likelihoods
from gp_explainer import Page, Plot, Slider, figure
from readings import Y, share


@figure(parts=Slider(1, (0, 4), whole=True))
def measured(s):
    plot = Plot(x=(0, 2), y=(0, 9))
    plot.dots([0, 1, 2], Y)
    return Page(plot, values={"share": share(fmean(Y), s.parts)})
"""
READINGS = """from pathlib import Path

Y = [float(word) for word in (Path(__file__).parent / "y.csv").read_text().split()]


def share(total, parts):
    return total / parts
"""
LESSON = """# Staying safe

A lesson with a figure of its own.

<gp-lab id="walk" lab="safe" floor="-1"></gp-lab>

Try [a longer length scale](#walk?lengthscale=2).
<!-- check: at("walk?lengthscale=2").read("mean", 2) > 0.5 -->
"""
TWO = """from gp_explainer import Button, Page, Plot, Readout, Slider, figure, row


@figure(n=Slider(1, (0, 9), whole=True), more=Button(lambda s: {"n": s.n + 1}))
def two(s):
    left, right = Plot((0, 1), (0, 9), square=True), Plot((0, 1), (0, 9))
    left.line([0, 1], [0, s.n])
    right.dots(0.5, s.n, size=10 + s.n, name="dot")
    long = Readout("Both", "{a:.4f} to {b:.4f}", a=s.n, b=s.n)
    return Page(row(left, right), row(long, Readout("One", s.n)))
"""
FILES = {
    "two.py": TWO,
    "2-two.md": '# Two\n\nPlots.\n\n<gp-lab lab="two" data-hide="dot"></gp-lab>\n',
    "safe.py": SAFE,
    "tails.py": TAILS,
    "marks.py": every_mark.SOURCE,
    "2-measured.py": MEASURED,
    "readings.py": READINGS,
    "y.csv": "1\n2\n6\n",
    "index.md": "# Our term\n\nWhat we will do.\n",
    "1-staying-safe.md": LESSON,
}


@pytest.fixture(scope="module")
def folder(made_once):
    def make(path):
        path.mkdir()
        for name, text in FILES.items():
            (path / name).write_text(text, "utf-8")
        assert _cli.main(["build", "--lessons", str(path), "--out", str(path / "site")]) == 0

    return made_once("figures", make)


@pytest.fixture
def school(folder, visitor):
    with serve(folder / "site") as server:
        visitor.base = f"{server.origin}/"
        visitor.allowed.append(visitor.base)
        yield server


def test_a_figure_takes_a_further_labs_id_and_that_lab_still_works(school, visitor):
    lab = visitor.lab("course-safe")
    lab.act("step")
    assert (len(lab.state["seen"]), lab.frame["readouts"]["falls"]) == (2, 0)
    lab.page.get_by_role("link", name="Labs").first.click()
    lab.page.locator('a[href$="lab/safe.html"]').first.click()
    expect(lab.page.locator('gp-lab[lab="safe"][data-address]')).to_have_count(1)
    assert_safe(Lab(lab.page).ready())  # in the same Python


def packs_fetched(server):
    paths = [path for path, _ in server.requests if path.endswith(".bin") and "/labs/" not in path]
    return {path.rpartition("/")[2].removesuffix(".bin") for path in paths}


def assert_safe(lab):
    state, drawn = lab.state, lab.drawn("posterior")
    x, y = np.transpose(state["seen"])

    def kernel(a, b):
        return np.exp(-0.5 * (np.subtract.outer(a, b) / state["lengthscale"]) ** 2)

    mean = kernel(drawn["x"], x) @ np.linalg.solve(kernel(x, x) + 0.01 * np.eye(len(x)), y)
    np.testing.assert_allclose(drawn["mean"], mean, atol=1e-6)


def assert_tails(lab, df):
    lab.set(df=df)
    drawn = lab.drawn("density")
    np.testing.assert_allclose(drawn["y"], stats.t(df).pdf(drawn["x"]), atol=1e-9)
    assert lab.frame["readouts"]["error"] < 1e-4


def follow(page, path):
    """By a link, so that the same Python goes on."""
    page.get_by_role("link", name="Labs", exact=True).click()
    page.locator(f'.cards a[href$="{path}"]').click()
    page.wait_for_url(f"**/{path}*")
    expect(page.locator(".cards")).to_have_count(0)
    return Lab(page).ready()


def test_the_smallest_figure_is_dragged_undone_and_shared(visitor, school):
    still = visitor.open("lab/safe.html", java_script_enabled=False)
    expect(Lab(still).plot().locator("svg").first).to_be_visible()
    lab = visitor.lab("safe", "#v=1&lengthscale=2")
    lab.drag((0, 1), (2, -1))
    lab.settle()
    np.testing.assert_allclose(lab.state["seen"], [(2, -1)], atol=0.05)
    assert_safe(lab)
    lab.act("undo")
    assert lab.state == {"lengthscale": 2, "floor": 0, "seen": [[0, 1]]}
    lab.element.get_by_role("button", name="Share").click()
    lab.element.get_by_text("Python", exact=True).click()
    lab.wait_until(
        "return [...lab.shadowRoot.querySelectorAll('textarea, pre')]"
        ".map((box) => box.value ?? box.textContent).join()",
        lambda text: SAFE in text and "safe.lab(lengthscale=2" in text,
    )
    assert packs_fetched(school) == {"start", "project", "figure-safe"}


def test_marks_come_and_go_in_the_middle_of_a_drag(visitor, school):
    every_mark.assert_marks_follow_a_drag(visitor.lab("marks"))


VISIBLE = """return (await views()).filter((view) => view.model.name?.startsWith("plot:"))
    .map(({ model, frame }) => ({
        marks: model.renderers.filter((each) => each.visible).map((each) => each.glyph.type),
        size: [frame.bbox.width, frame.bbox.height],
    }));"""


def test_a_lesson_draws_unnamed_marks(visitor, school):
    lab = Lab(visitor.open("staying-safe.html")).ready()
    assert lab.js(VISIBLE)[0]["marks"][:3] == ["VArea", "Line", "HSpan"]


def test_a_large_figure_in_a_lesson_has_room_on_a_phone(visitor, school):
    page = visitor.open("two.html", width=375, height=667)
    lab = Lab(page).ready()
    lab.press("more")
    lab.settle()
    square, other = lab.js(VISIBLE)
    assert (square["marks"], other["marks"]) == (["Line"], [])
    assert square["size"][0] == pytest.approx(square["size"][1], abs=2)
    assert other["size"][1] > 120
    first, second = (each.bounding_box() for each in lab.find(".readouts dd").all())
    assert lab.find(".readouts dd").first.evaluate("(dd) => dd.scrollWidth <= dd.clientWidth")
    assert first["x"] + first["width"] < second["x"]


def test_a_lesson_sets_its_figure_and_one_visit_is_enough_to_work_offline(visitor, school):
    visitor.expected_errors += ["Failed to load resource"]
    page = visitor.open("index.html", service_workers="allow")
    page.wait_for_function("navigator.serviceWorker.controller", timeout=120_000)
    page.context.new_cdp_session(page).send("Network.clearBrowserCache")
    school.down = True
    visitor.open("staying-safe.html", page)
    page.get_by_text("a longer length scale").click()
    lab = Lab(page).ready()
    lab.wait_until("return lab.state", lambda s: (s["lengthscale"], s["floor"]) == (2, -1))
    assert_safe(lab)


def test_another_site_shows_a_figure_with_a_helper_and_data_that_outlives_an_error(school, blog):
    script = f'<script async src="{school.origin}/gp-lab.js"></script>'
    lab = Lab(blog(f'{script}<gp-lab lab="measured" parts="2"></gp-lab>')).ready()
    assert lab.frame["readouts"]["share"] == 1.5
    refusal = lab.js("return lab.set({parts: 0}).catch((error) => error.message)")
    assert "readings.py, line 7: ZeroDivisionError" in refusal
    lab.set(parts=3)
    assert lab.frame["readouts"]["share"] == 1
    assert "further" in packs_fetched(school)


def test_a_figure_has_all_of_scipy_after_a_fit_has_had_a_part(visitor, school):
    lab = visitor.lab("regression")
    reference.assert_fit_helps(lab)
    assert packs_fetched(school) == {"start", "project", "scipy"}
    assert_tails(follow(lab.page, "lab/tails.html"), 5)
    reference.assert_fit_helps(follow(lab.page, "lab/regression.html"))


def test_scipy_brings_more_when_it_is_used_and_a_fit_works_afterwards(visitor, school):
    lab = visitor.lab("tails")
    assert_tails(lab, 7)
    assert packs_fetched(school) == {"start", "project", "scipy", "scipy-more", "figure-tails"}
    visitor.expected_fallbacks = 1  # Sobol's table is read with more of the standard library
    lab.set(smooth=True)
    assert_tails(lab, 2)
    assert "scipy-other" in packs_fetched(school)
    reference.assert_fit_helps(follow(lab.page, "lab/regression.html"))


@pytest.mark.parametrize("only", [[], ["--lab", "safe"]])
def test_a_single_file_has_the_figures(visitor, folder, tmp_path, only):
    file = tmp_path / "term.html"
    assert _cli.main(["bundle", "--lessons", str(folder), "--out", str(file), *only]) == 0
    visitor.allowed.append(file.as_uri())
    page = visitor.page()
    page.goto(file.as_uri() + ("" if only else "?page=lab/tails"))
    lab = Lab(page).ready()
    if only:
        lab.set(lengthscale=3)
        assert_safe(lab)
        assert b'data-file="runtime/scipy-more.bin"' not in file.read_bytes()
    else:
        assert_tails(lab, 4)
