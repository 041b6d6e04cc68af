"""Labs in someone else's page, on another origin."""

import shutil
from pathlib import Path

import bokeh
import pytest
from bokeh.embed import components
from bokeh.plotting import figure
from playwright.sync_api import expect

from support import reference
from support.driver import Lab

HOSTILE = """<style>
    html { font-size: 40px; }
    body { font: italic 30px/3 cursive; color: red; letter-spacing: 4px; text-align: right;
           text-transform: uppercase; }
    div, span, button, ul, li, p, canvas, .lab, .plot, .katex { padding: 20px; border: 5px solid; }
</style>"""
ELEMENT = '<gp-lab lab="regression" lengthscale="0.5" controls="lengthscale noise" theme="dark">'
PAGE = """({
    address: location.href, history: history.length, globals: Object.keys(window).sort(),
    prose: [...prose.computedStyleMap()].map(String),
})"""


@pytest.mark.parametrize("kind", ["", 'type="module"'])
def test_one_script_tag_gives_labs_that_share_one_python(visitor, blog, kind):
    page = blog(
        f"""<script {kind} src="{visitor.base}gp-lab.js"></script>
        <script {kind} src="{visitor.base}gp-lab.js?twice"></script>
        {ELEMENT}</gp-lab><gp-lab lab="regression"></gp-lab>"""
    )
    first, second = Lab(page, 0).ready(), Lab(page, 1).ready()
    assert len(page.workers) == 1
    assert sum(url.endswith("/bokeh.js") for url in visitor.requests) == 1
    expect(first.element.get_by_role("slider")).to_have_count(2)
    expect(first.find(".lab")).to_have_css("background-color", "rgb(21, 23, 28)")
    expect(second.find(".lab")).to_have_css("background-color", "rgb(253, 252, 250)")

    first.slide("noise", 0.5)
    first.click(0, 2)
    first.settle()
    for lab, expected in ((first, (0.5, 0.5, 5)), (second, (1, 0.1, 4))):
        state = lab.state
        assert (state["lengthscale"], state["noise"], len(state["points"])) == expected
        reference.assert_posterior(state, lab.drawn("posterior"))


def test_the_page_and_the_lab_leave_each_other_alone(visitor, blog, tmp_path):
    shutil.copy(Path(bokeh.__file__).parent / "server/static/js/bokeh.min.js", tmp_path)
    theirs = figure(height=200)
    theirs.line([0, 1], [0, 1])
    page = blog(
        f"""{HOSTILE}<p id="prose" class="katex">Words</p><main style="width: 700px"></main>
        <script src="bokeh.min.js"></script>{"".join(components(theirs))}
        <script src="{visitor.base}gp-lab.js"></script>"""
    )
    page.wait_for_function("Bokeh.documents.length")
    before = page.evaluate(PAGE)
    page.evaluate("(html) => { document.querySelector('main').innerHTML = html }", ELEMENT)
    lab = Lab(page).ready()
    lab.slide("noise", 0.5)
    lab.settle()
    assert page.evaluate(PAGE) == before
    assert page.evaluate("Bokeh.documents.length") == 1

    plain = Lab(
        blog(f'<script src="{visitor.base}gp-lab.js"></script><main style="width:700px">{ELEMENT}')
    ).ready()
    plain.set(noise=0.5)
    for each in (lab, plain):
        each.element.evaluate(
            "(lab) => { lab.style.cssText = 'position:fixed;top:0;left:0;width:700px;z-index:9' }"
        )
        each.page.mouse.move(1200, 800)
    assert lab.element.bounding_box() == plain.element.bounding_box()
    assert lab.find(".legend").screenshot() == plain.find(".legend").screenshot()


def test_a_lab_follows_its_width_and_the_pages_colours(visitor, blog):
    page = blog(
        f"""<script src="{visitor.base}gp-lab.js"></script><main style="--gp-accent: #c00;
        --gp-paper: #ffe; --gp-ink: #020"><gp-lab lab="regression"></gp-lab></main>"""
    )
    lab = Lab(page).ready()
    expect(lab.find(".lab")).to_have_css("background-color", "rgb(255, 255, 238)")
    expect(lab.find(".lab")).to_have_css("color", "rgb(0, 34, 0)")
    plot = "const plot = (await views()).find((view) => view.model.name === 'plot:main');"
    look = f"{plot} return [plot.bbox.width, plot.model.renderers[0].glyph.fill_color]"
    assert "204, 0, 0" in str(lab.js(look)[1])
    page.evaluate("document.querySelector('main').style = 'width:400px; --gp-accent: oklch(0 0 0)'")
    lab.wait_until(look, lambda now: now[0] == 400 - 2 * 14 and "(0, 0, 0" in str(now[1]))


def test_labs_can_be_added_moved_and_removed_without_leaks(visitor, blog):
    page = blog(f'<script src="{visitor.base}gp-lab.js"></script><p id="a"></p><p id="b"></p>')
    page.evaluate("a.innerHTML = '<gp-lab lab=regression></gp-lab>'")
    lab = Lab(page).ready()
    lab.set(noise=0.5)
    lab.js("b.append(lab)")
    lab.act("undo")
    assert lab.state["noise"] == 0.1  # the same session
    lab.set(noise=0.7)
    lab.js("lab.remove(); await new Promise((go) => setTimeout(go, 50)); a.append(lab)")
    lab.settle()
    lab.click(0, 2)
    lab.settle()
    assert (lab.state["noise"], len(lab.state["points"])) == (0.7, 5)
    reference.assert_posterior(lab.state, lab.drawn("posterior"))

    page.evaluate(
        """async () => {
            window.gone = [];
            for (let i = 0; i < 6; i++) {
                b.innerHTML = '<gp-lab lab="regression" animate></gp-lab>';
                const added = b.firstChild;
                gone.push(new WeakRef(added));
                await (i % 2 ? added.ready : added.set({ noise: 0.3 }));
                added.remove();
            }
        }"""
    )
    lab.settle()

    def survivors():
        page.wait_for_timeout(500)
        page.request_gc()
        return page.evaluate("gone.filter((reference) => reference.deref()).length")

    assert any(survivors() == 0 for _ in range(30))


@pytest.mark.parametrize("sandbox", ["", 'sandbox="allow-scripts"'])
def test_an_iframe_works_and_reports_its_height(visitor, blog, sandbox):
    address = f"{visitor.base}lab/regression.html?controls=noise&theme=dark#lengthscale=0.5"
    page = blog(
        f"""<iframe {sandbox} src="{address}" width="700" height="200" style="border:0"></iframe>
        <script>const [frame] = document.querySelectorAll("iframe");
        addEventListener("message", ({{ data }}) => {{
            if (data.type === "gp-lab-height") frame.height = data.height;
        }})</script>"""
    )
    frame = page.frame_locator("iframe")
    lab = Lab(page, frame=frame).ready()
    expect(frame.get_by_role("banner")).to_be_hidden()
    expect(lab.element.get_by_role("slider")).to_have_count(1)
    expect(lab.find(".lab")).to_have_css("background-color", "rgb(21, 23, 28)")
    lab.wait_until(
        "return [document.body.offsetHeight, innerHeight]", lambda h: 0 <= h[1] - h[0] < 2
    )
    lab.slide("noise", 0.5)
    lab.settle()
    assert (lab.state["lengthscale"], lab.state["noise"]) == (0.5, 0.5)
    reference.assert_posterior(lab.state, lab.drawn("posterior"))
