"""A campaign with a yield, a cost and an impurity, from a table to its report."""

import json

import numpy as np
from playwright.sync_api import expect

from gp_core import latin_hypercube
from support.axe import violations

PASTE = """(field, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    field.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
}"""


def react(heat, load):
    made = 90 * np.exp(-(((heat - 95) / 40) ** 2)) * (1 - np.exp(-load))
    return np.round([made, 1 + load + heat / 100, np.exp((heat - 85) / 15)], 2).tolist()


def test_two_goals_and_a_limit_by_mouse_and_keyboard(reader, tmp_path):
    rows = [
        [*x, *react(*x)] for x in latin_hypercube([(50, 120), (0.5, 4)], 12, 0).round(1).tolist()
    ]
    lines = ["<b>Heat,Load,Yield,Cost,Impurity", *(",".join(map(str, row)) for row in rows)]
    (tmp_path / "runs.csv").write_text("\n".join(lines))
    lab = reader.lab("data")
    page, verdict = lab.page, lab.find(".verdict")

    def field(label):
        return lab.element.get_by_label(label, exact=True)

    lab.find(".intake [type=file]").set_input_files(tmp_path / "runs.csv")
    expect(lab.find(".preview .headline")).to_contain_text("runs.csv")
    lab.press("adopt")
    for name, role in (("Yield", "output"), ("Cost", "minimize"), ("Impurity", "record")):
        field(f"Role of {name}").select_option(role)
    page.get_by_role("button", name="Seek the highest Yield").click()
    field("At most, result 3").click()
    page.keyboard.type("1\n")
    expect(verdict).to_contain_text("Impurity 0.")
    expect(verdict).to_contain_text("<b>Heat = ")
    assert sorted(lab.drawn("outside")["x"]) == sorted(row[3] for row in rows if row[4] > 1)
    assert violations(page) == []

    front = lab.drawn("front")
    page.mouse.move(*lab.pixel(front["x"][0], front["y"][0]))
    heat, load, *_ = next(row for row in rows if row[3] == front["x"][0])
    expect(lab.find(".labelled > .tip:visible")).to_contain_text(
        f"<b>Heat = {heat:g}, Load = {load:g}"
    )
    field("Against").select_option("Impurity")
    lab.settle()
    assert lab.drawn("x_limits")["x"] == [1]

    lab.set(batch=3)
    lab.finish("suggest")
    results = [react(*run["x"]) for run in json.loads(lab.state["plan"])["runs"][12:]]
    top = field("Yield, run 13").evaluate("(field) => field.closest('.scrolling').offsetTop")
    field("Yield, run 13").click()
    page.keyboard.type("".join(f"{value}\n" for value in results[0]))
    expect(field("Yield, run 14")).to_be_focused()
    expect(verdict).to_contain_text("from 12 results. It is renewed")
    assert (
        field("Yield, run 13").evaluate("(field) => field.closest('.scrolling').offsetTop") == top
    )
    field("Yield, run 14").evaluate(PASTE, "\n".join("\t".join(map(str, r)) for r in results[1:]))
    expect(verdict).to_contain_text("from 15 results")
    assert [[*run["y"].values()] for run in json.loads(lab.state["plan"])["runs"][12:]] == results

    with page.expect_download() as download:
        lab.find('[data-job="report"]').click()
    html = download.value.path().read_text("utf-8")
    assert ("after 15 runs" in html, "&lt;b&gt;Heat" in html, "<b>" in html) == (True, True, False)
