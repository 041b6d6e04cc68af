"""The manual's recipes in real hosts, and pages whose layout or policy is in a lab's way."""

import shutil
import subprocess
import sys
from http.server import SimpleHTTPRequestHandler
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

from gp_explainer import labs
from support import reference
from support.driver import Lab
from support.hosting import Handler, serve
from support.manual import recipes

REVEAL = Path(__file__).parents[2] / "node_modules/reveal.js/dist"


def script(visitor):
    return recipes("embedding.md", "The element", visitor.base)[0].splitlines()[0]


def assert_fills_its_box(lab):
    """The canvas neither spills over the controls nor leaves a gap."""
    canvas = lab.plot().locator("canvas").first
    assert canvas.bounding_box() == pytest.approx(lab.plot().bounding_box(), abs=2)


def assert_takes_a_click(lab):
    lab.click(0, 2)
    lab.settle()
    np.testing.assert_allclose(lab.state["points"][-1], [0, 2], atol=0.06)


@pytest.mark.parametrize(("width", "height"), [(1024, 768), (1920, 1080)])
def test_a_reveal_deck(visitor, blog, tmp_path, width, height):
    for name in ("reveal.js", "reveal.css", "theme/black.css"):
        shutil.copy(REVEAL / name, tmp_path)
    (slide,) = recipes("embedding.md", "In a reveal.js deck")
    page = blog(
        f"""<link rel="stylesheet" href="reveal.css"><link rel="stylesheet" href="black.css">
        {script(visitor)}<div class="reveal"><div class="slides">{slide}<section>End</section>
        </div></div><script src="reveal.js"></script>
        <script>Reveal.initialize({{ transition: "none" }})</script>""",
        width=width,
        height=height,
    )
    lab = Lab(page).ready()
    assert_fills_its_box(lab)
    box = page.locator("section").first.bounding_box()
    assert box["y"] > 0
    assert box["y"] + box["height"] / 2 == pytest.approx(height / 2, abs=3)
    pixels = lab.plot().locator("canvas").first.evaluate("(canvas) => canvas.width")
    assert pixels > 0.97 * lab.plot().bounding_box()["width"]

    def turns_the_slide(key):
        page.keyboard.press(key)
        turned = page.evaluate("Reveal.getIndices().h") == 1
        page.evaluate("Reveal.slide(0)")
        return turned

    lab.slide("noise", 0.5)
    assert turns_the_slide("PageDown")  # as a clicker sends it
    lab.part("kernel").locator("select").click()
    page.keyboard.press("Enter")
    assert turns_the_slide("PageDown")
    lab.part("noise").get_by_role("slider").focus()
    assert not turns_the_slide("ArrowRight")
    assert turns_the_slide(" ")
    lab.part("kernel").locator("select").focus()
    assert not turns_the_slide("ArrowDown")
    lab.part("reset").get_by_role("button").focus()
    lab.settle()
    assert (lab.state["noise"], lab.state["kernel"]) == (0.51, "matern12")
    assert not turns_the_slide(" ")
    lab.settle()
    assert lab.state["noise"] == 0.1
    for key in ("ArrowRight", " "):
        lab.act("reset")
        assert_takes_a_click(lab)
        assert turns_the_slide(key)
    lab.settle()
    assert len(lab.state["points"]) == 5
    reference.assert_posterior(lab.state, lab.drawn("posterior"))


def test_mkdocs_material(visitor, tmp_path):
    settings, style = recipes("embedding.md", "In MkDocs Material", visitor.base)
    theme = "{name: material, font: false, palette: {scheme: slate}}"
    files = {
        "mkdocs.yml": f"site_name: Notes\ntheme: {theme}\n{settings}",
        "docs/labs.css": style,
        "docs/index.md": '# Notes\n\n<div><gp-lab lab="regression"></gp-lab></div>\n',
        "docs/next.md": "# Next\n",
    }
    (tmp_path / "docs").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text, "utf-8")
    subprocess.run([sys.executable, "-m", "mkdocs", "build", "-q"], cwd=tmp_path, check=True)
    with serve(tmp_path / "site") as server:
        visitor.allowed.append(server.origin)
        page = visitor.page()
        page.goto(server.origin)
        lab = Lab(page).ready()
        expect(lab.find(".lab")).to_have_css("background-color", "rgb(21, 23, 28)")
        assert_fills_its_box(lab)
        assert_takes_a_click(lab)
        page.keyboard.press("n")  # picks up a point
        page.keyboard.press("Delete")
        lab.wait_until("return lab.state.points.length", lambda count: count == 4)
        lab.part("kernel").locator("select").focus()
        page.keyboard.press("p")
        page.keyboard.press("n")
        lab.wait_until("return lab.state.kernel", lambda kernel: kernel == "periodic")
        assert page.url == f"{server.origin}/"


def with_policy(visitor, blog, old="", new=""):
    (policy,) = recipes("embedding.md", "Under a Content Security Policy", visitor.base)
    old = old.replace("SITE", visitor.base.removesuffix("/some/path/"))
    assert old in policy
    policy = " ".join(policy.replace(old, new).split())
    (element,) = recipes("embedding.md", "The element", visitor.base)
    return Lab(blog(f'<meta http-equiv="Content-Security-Policy" content="{policy}">{element}'))


def test_the_documented_policy_allows_all_that_a_lab_does(visitor, blog):
    lab = with_policy(visitor, blog).ready()
    lab.act("fit")
    assert lab.state["lengthscale"] != 0.5
    reference.assert_posterior(lab.state, lab.drawn("posterior"))
    lab.element.get_by_role("button", name="Share").click()
    with lab.page.expect_download() as saved:
        lab.element.get_by_role("button", name="Save PNG").click()
    assert Path(saved.value.path()).read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("old", "new", "advice"),
    [
        ("worker-src SITE", "worker-src", "SITE in worker-src"),
        (" data:;", ";", "data: in worker-src"),
        ("'wasm-unsafe-eval'", "", "'wasm-unsafe-eval' in script-src"),
        ("connect-src 'self' SITE", "connect-src 'self'", "SITE in connect-src"),
        ("'unsafe-inline'", "", "'unsafe-inline' in style-src"),
        ("img-src", "require-trusted-types-for 'script'; img-src", "without Trusted Types"),
    ],
)
def test_a_policy_that_blocks_a_lab_is_named(visitor, blog, old, new, advice):
    visitor.expected_errors.append("")
    lab = with_policy(visitor, blog, old, new)
    origin = visitor.base.removesuffix("/some/path/")
    expect(lab.element.get_by_role("alert")).to_contain_text(advice.replace("SITE", origin))
    assert lab.element.bounding_box()["height"] < 900


class WithoutCors(Handler):
    end_headers = SimpleHTTPRequestHandler.end_headers


def test_a_host_without_cors_an_old_browser_and_no_javascript(visitor, blog, site):
    visitor.expected_errors += ["CORS", "Failed to load resource"]
    with serve(site, WithoutCors) as server:
        visitor.allowed.append(server.origin)
        page = blog(recipes("embedding.md", "The element", f"{server.origin}/")[0])
        expect(page.get_by_role("alert")).to_contain_text("Access-Control-Allow-Origin: *")
    (element,) = recipes("embedding.md", "The element", visitor.base)
    page = blog(f"<script>CSS.supports = (rule) => !rule.includes('round')</script>{element}")
    expect(page.get_by_role("alert")).to_contain_text("too old")
    expect(page.get_by_role("link", name="Open the lab")).to_be_hidden()
    page = blog(element, java_script_enabled=False)
    expect(page.get_by_role("link", name="Open the lab")).to_be_visible()


class WithWrongType(Handler):
    def guess_type(self, path):
        return "text/plain" if "assets" in path else super().guess_type(path)


class WithoutAssets(Handler):
    def translate_path(self, path):
        return super().translate_path(path.replace("assets", "elsewhere"))


class Dropping(Handler):
    def do_GET(self):
        if "assets" not in self.path:
            super().do_GET()


@pytest.mark.parametrize(
    ("handler", "message"),
    [
        (WithWrongType, "as text/plain. It must send .js files as text/javascript"),
        (WithoutAssets, "is missing. Publish the whole of the built site"),
        (Dropping, "cannot be reached"),
    ],
)
def test_a_fault_of_the_sites_host_is_named(visitor, blog, site, handler, message):
    visitor.expected_errors += ["Failed to load"]
    with serve(site, handler) as server:
        visitor.allowed.append(server.origin)
        page = blog(recipes("embedding.md", "The element", f"{server.origin}/")[0])
        expect(page.get_by_role("alert")).to_contain_text(message)


def test_a_browser_with_webassembly_turned_off_is_told_so(visitor, blog):
    (element,) = recipes("embedding.md", "The element", visitor.base)
    page = blog(f"<script>delete self.WebAssembly</script>{element}")
    expect(page.get_by_role("alert")).to_contain_text("WebAssembly, which is turned off")


def test_any_layout_scale_or_direction(visitor, blog):
    boxes = [
        "display: flex; justify-content: center",
        "display: flex; flex-direction: column; align-items: center",
        "display: grid; place-items: center",
        "display: table",
        "width: 500px; transform: scale(1.4); transform-origin: 100% 0",
        "zoom: 0.7",
    ]
    element = '<gp-lab lab="regression" controls="noise"></gp-lab>'
    body = "".join(f'<div style="{box}">{element}</div>' for box in boxes)
    page = blog(
        f'<html dir="rtl"><style>body {{ margin: 0 }} div {{ margin-bottom: 250px }}</style>'
        f"{script(visitor)}{body}",
        width=700,
    )
    for index in range(len(boxes)):
        lab = Lab(page, index).ready()
        assert lab.element.bounding_box()["width"] == pytest.approx(700, abs=1)
        assert_fills_its_box(lab)
        assert_takes_a_click(lab)
        lab.slide("noise", 0.75)
        lab.settle()
        assert lab.state["noise"] == pytest.approx(0.75, abs=0.011)
    assert page.evaluate("document.documentElement.scrollWidth") == 700
    expect(lab.part("noise").locator(".value")).to_have_css("direction", "ltr")
    lab.element.get_by_role("button", name="Present").click()
    assert lab.find(".presenting").evaluate("(frame) => frame.currentCSSZoom") == pytest.approx(1)


def test_a_lab_keeps_about_its_place_until_it_loads(visitor, blog):
    names = "".join(
        f'<gp-lab lab="{name}"></gp-lab><gp-lab lab="{name}" controls="fit step"></gp-lab>'
        for name in labs.LABS
    )
    page = blog(f'{script(visitor)}<div style="height: 5000px"></div>{names}')
    page.evaluate("customElements.whenDefined('gp-lab')")
    measure = "[...document.querySelectorAll('gp-lab')].map((lab) => lab.offsetHeight)"

    def heights():
        found = []
        for width in (350, 400, 700, 1100):
            page.set_viewport_size({"width": width, "height": 900})
            found.append(page.evaluate(measure))
        return np.array(found)

    before = heights()
    # Each frame of HTML has its height without Bokeh or Python, which would take far longer.
    assets = page.evaluate(f"import('{visitor.base}gp-lab-latest.js').then((m) => m.default)")
    page.evaluate(
        """(host) => Promise.all([...document.querySelectorAll("gp-lab")].map(async (lab) => {
            const name = `../labs/${lab.getAttribute("lab")}`;
            const get = (ending) => fetch(new URL(`${name}.${ending}`, host));
            const { readAnswer } = await import(new URL("codec.js", host));
            const { fillText } = await import(new URL("text.js", host));
            lab.shadowRoot.innerHTML = await (await get("html")).text();
            fillText(lab.shadowRoot, readAnswer(await (await get("bin")).arrayBuffer()));
        }))""",
        assets,
    )
    errors = abs(np.log(before / heights()))
    assert np.median(errors) < 0.1
    assert errors.max() < 0.5


def test_the_default_data_do_not_pass_for_the_authors_nor_take_their_room(visitor, blog):
    regression, tables = recipes("embedding.md", "Your own numbers")
    page, held = blog(""), []
    page.context.route("**/start.bin", lambda route: held.append(route))
    page.set_content(script(visitor) + tables.split("\n", 1)[1] + regression)
    table, curve = Lab(page, 0), Lab(page, 1)
    for lab in (table, curve):
        lab.js("lab.ready")
        expect(lab.plot()).to_have_css("opacity", "0.15")
    expect(curve.readout("n")).to_have_count(0)
    height = table.element.bounding_box()["height"]
    table.wait_until("", lambda _: held)
    held[0].continue_()
    for lab in (table, curve):
        expect(lab.ready().plot()).to_have_css("opacity", "1")
    assert table.element.bounding_box()["height"] == pytest.approx(height, abs=5)


def test_a_mistyped_attribute_is_named_to_its_author(visitor, blog):
    theirs = 'class="a" tabindex="0" data-a aria-label="b" _ngcontent-c1 x-range="0:1"'
    page = blog(
        f'{script(visitor)}<gp-lab lab="regression" {theirs} lenghtscale="2" '
        'controls="samples, noise formula"></gp-lab>'
    )
    note = Lab(page).ready().find(".note")
    expect(note).to_contain_text("no attribute x-range or lenghtscale. It has mode, kernel, xrange")
    expect(note).to_contain_text("controls cannot list “samples,”. With spaces between")


def test_a_table_that_the_browser_may_not_fetch_is_explained(visitor, blog, tmp_path):
    visitor.expected_errors += ["CORS", "Failed to load resource", "cannot load"]
    (tmp_path / "yields.csv").write_text("x,y\n1,2\n")
    element = script(visitor) + '<gp-lab lab="data" table="{}yields.csv"></gp-lab>'
    with serve(tmp_path, WithoutCors) as server:
        visitor.allowed += [server.origin, tmp_path.as_uri()]
        page = blog(element.format(f"{server.origin}/"))
        expect(page.get_by_role("alert")).to_contain_text(f"{server.origin} must be reachable")
    (tmp_path / "disk.html").write_text(element.format(""))
    page.goto((tmp_path / "disk.html").as_uri())
    expect(page.get_by_role("alert")).to_contain_text("opened from a disk may read no file")


def test_own_numbers_a_removed_attribute_and_a_press_without_a_release(visitor, blog):
    lab = Lab(blog(script(visitor) + recipes("embedding.md", "Your own numbers")[0])).ready()
    assert lab.state["points"] == [[1, 20], [2, 25]]
    curve = lab.drawn("posterior")
    assert np.interp([1, 2, 5], curve["x"], curve["mean"]) == pytest.approx([20, 25, 25], abs=0.1)
    label = """const { model } = (await views()).find((view) => view.model.name === "plot:main");
        return [model.below[0].axis_label, model.left[0].axis_label]"""
    assert lab.js(label) == ["Week", "Height (cm)"]
    lab.slide("noise", 1)
    lab.click(4, 35)
    lab.settle()
    assert lab.state["noise"] == 5
    np.testing.assert_allclose(lab.state["points"][-1], [4, 35], atol=0.1)

    lab.js("lab.setAttribute('predictive', ''); lab.setAttribute('lengthscale', '2')")
    lab.wait_until("return lab.state.predictive", bool)
    lab.js("lab.removeAttribute('predictive'); lab.removeAttribute('lengthscale')")
    lab.wait_until("return lab.state.predictive", lambda shown: not shown)
    assert (lab.state["lengthscale"], lab.state["noise"]) == (0.5, 5)

    # Ctrl and a click on macOS: the menu opens, and takes the release.
    lab.page.mouse.move(*lab.pixel(3, 15))
    lab.page.mouse.down()
    lab.plot().dispatch_event("contextmenu")
    lab.page.mouse.move(*lab.pixel(4, 20), steps=3)
    lab.page.mouse.up()
    lab.settle()
    assert len(lab.state["points"]) == 3


def test_a_script_opens_a_table_fitted(visitor, blog, tmp_path):
    rows = "".join(f"{x},{3 * x + 0.1 * (-1) ** x}\n" for x in range(8))
    (tmp_path / "yields.csv").write_text(f"Dose,Yield\n{rows}")
    lab = Lab(blog(script(visitor) + recipes("embedding.md", "A table that opens fitted")[0]))
    expect(lab.find(".ranking")).to_be_visible(timeout=120_000)
    curve = lab.drawn("posterior")
    assert np.interp([2.5, 6], curve["x"], curve["mean"]) == pytest.approx([7.5, 18], abs=0.2)
    expect(lab.find(".intake")).to_be_hidden()


def test_a_page_gives_the_data_lab_its_table_and_leaves_the_readers_alone(visitor, blog, tmp_path):
    rows = "".join(f"{x};{x * x},5\r\n" for x in range(8))
    (tmp_path / "yields.csv").write_bytes(f"Größe;Yield\r\n{rows}".encode("cp1252"))
    stored = "<script>localStorage['gp-explainer-tables-file'] = 'theirs'</script>"
    page = blog(stored + script(visitor) + recipes("embedding.md", "Your own numbers")[1])
    from_file, inline = Lab(page, 0).ready(), Lab(page, 1).ready()
    assert from_file.drawn("points")["y"] == [x * x + 0.5 for x in range(8)]
    expect(from_file.element.get_by_text("Größe").first).to_be_attached()
    assert inline.drawn("points")["y"] == [2.1, 3.9, 5.2, 5.8, 6.1]
    inline.settle()
    assert page.evaluate("({ ...localStorage })") == {"gp-explainer-tables-file": "theirs"}

    visitor.expected_errors.append("404")
    from_file.js("lab.setAttribute('table', 'gone.csv')")
    expect(from_file.find(".note")).to_contain_text("gone.csv could not be loaded")
    from_file.js("lab.removeAttribute('table')")
    from_file.wait_until("return lab.state.source", lambda source: source == "co2")
