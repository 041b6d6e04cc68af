"""Labs in another language, and as guests in someone else's page."""

import re

import pytest
from playwright.sync_api import expect

from gp_explainer import labs
from support.driver import Lab

ENGLISH_LABELS = """
    const roots = [lab.shadowRoot, ...(await views()).map((view) => view.shadow_el)];
    const labels = ":is(button, option, label, .label, .legend, dt, .group-title)";
    return roots.flatMap((root) => [...root.querySelectorAll(`${labels}, ${labels} *`)])
        .filter((each) => each.lang === "en" && [...each.childNodes].some((n) => n.data?.trim()))
        .map((each) => each.textContent)"""
CLIPPED = """
    const buttons = (await views()).flatMap((v) => [...v.shadow_el.querySelectorAll("button")]);
    return buttons.filter((b) => b.scrollWidth > b.clientWidth + 1).map((b) => b.textContent)"""
AXES = """const plot = (await views()).find((view) => view.model.name === "plot:main").model;
    return [plot.below[0].axis_label, plot.left[0].axis_label]"""


def post(visitor, blog, body):
    return blog(f'<script src="{visitor.base}gp-lab.js"></script>{body}')


def catalogues_fetched(visitor):
    return [url.rpartition("/")[2] for url in visitor.requests if "/languages/" in url]


def test_an_element_follows_its_page_unless_it_has_a_language_of_its_own(visitor, blog):
    elements = [f'<gp-lab lab="regression" {own}></gp-lab>' for own in ("", 'lang="zh-TW"')]
    page = post(visitor, blog, f'<main lang="es-MX">{"".join(elements)}</main>')
    spanish, unknown = Lab(page, 0).ready(), Lab(page, 1).ready()
    assert catalogues_fetched(visitor) == ["es.json"]
    assert spanish.js(AXES) == ["Entrada x", "Salida f(x)"]
    expect(spanish.find(".legend")).to_contain_text("Media")
    expect(spanish.element.get_by_role("slider", name="Escala de longitud")).to_be_visible()
    spanish.choose("kernel", "Periódico")
    spanish.choose("mode", "A priori")
    spanish.element.get_by_role("button", name="Vaciar").click()
    spanish.settle()
    state = spanish.state
    assert (state["kernel"], state["mode"], state["points"]) == ("periodic", "prior", [])
    expect(spanish.find("#summary-main")).to_have_attribute("lang", "en")
    spanish.element.get_by_role("button", name="Compartir").click()
    expect(spanish.find("#share-element")).to_have_value(re.compile('lang="es-MX"'))
    expect(spanish.find("dialog [lang=en]")).to_have_count(0)

    assert unknown.js(AXES) == ["Input x", "Output f(x)"]
    expect(unknown.find(".room")).to_have_attribute("lang", "en")


@pytest.mark.long_computation
def test_every_lab_has_its_labels_in_spanish_and_they_fit_a_phone(reader):
    faults = {}
    for name in labs.LABS:
        lab = reader.lab(name, "?lang=es", width=375)
        if found := lab.js(ENGLISH_LABELS) + lab.js(CLIPPED):
            faults[name] = found
    assert faults == {"kernels": ["RBF + Periodic"]}  # a formula


def test_an_exercise_replies_in_chinese_and_marks_pythons_own_words(reader):
    lab = reader.lab("exercises", "?lang=zh")
    editor, verdict = lab.find(".cm-content"), lab.find(".output .verdict")
    for body, reply in [("-1 + 0 * a", "还不对。"), ("c", "请检查拼写。")]:
        editor.fill(f"def rbf(a, b, *_):\n    return {body} + 0 * b")
        lab.element.get_by_role("button", name="检查").click()
        expect(verdict).to_contain_text(re.compile(f"{reply}|形状不对"))
    expect(verdict.locator("[lang=en]")).to_contain_text("NameError")


def test_a_readers_own_names_are_not_translated(visitor, blog):
    table = "Time,Mean\n1,2\n2,4\n3,5\n4,4\n5,7"
    lab = Lab(
        post(visitor, blog, f'<gp-lab lab="data" lang="es" table="{table}"></gp-lab>')
    ).ready()
    expect(lab.find(".axis-name").first).to_have_text("Time")
    expect(lab.element.get_by_role("button", name="Ajustar", exact=True)).to_be_visible()
    assert "Tiempo" not in lab.js("return lab.shadowRoot.innerHTML")


def test_an_english_embed_fetches_no_catalogue_and_tells_no_loader_of_itself(visitor, blog):
    loader = "var defined = []; function define(...given) { defined.push(given) }; define.amd = {}"
    page = blog(f"<script>{loader}</script><main></main>")
    before = page.evaluate("Object.getOwnPropertyNames(window)")
    page.add_script_tag(url=f"{visitor.base}gp-lab.js")
    page.evaluate("document.querySelector('main').innerHTML = '<gp-lab lab=regression></gp-lab>'")
    Lab(page).ready().act("resample")
    added = set(page.evaluate("Object.getOwnPropertyNames(window)")) - set(before)
    assert {name for name in added if "playwright" not in name} == set()
    assert page.evaluate("defined") == []
    assert catalogues_fetched(visitor) == []


def test_share_puts_code_in_a_script_only_once_it_has_been_run(reader):
    lab = reader.lab("playground", "#code=def%20mean(x):%20return%20x")

    def shared():
        lab.element.get_by_role("button", name="Share").click()
        expect(lab.find("#share-element")).to_have_value(re.compile("return x"))
        element = lab.find("#share-element").input_value()
        lab.page.keyboard.press("Escape")
        return "text/python" in element, "data-unrun" in element

    assert shared() == (False, True)
    lab.act("run")
    assert shared() == (True, False)
    lab.set(code="def mean(x): return x + 1")
    assert shared() == (False, True)


def test_tab_stays_inside_a_presentation(reader):
    lab = reader.lab("regression")
    lab.element.get_by_role("button", name="Present").click()
    expect(lab.find(".qr svg")).to_be_visible()
    for key in ["Tab"] * 25 + ["Shift+Tab"] * 30:
        lab.page.keyboard.press(key)
        assert lab.js("return Boolean(lab.shadowRoot.activeElement?.closest('.lab'))")
    lab.element.get_by_role("button", name="Leave").click()
    expect(lab.page.locator("[inert]")).to_have_count(0)
