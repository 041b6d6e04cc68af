import io
import json
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from playwright.sync_api import expect

from gp_explainer._cli import main
from support.axe import violations
from support.driver import Lab
from support.work import button, downloaded, upload

NAME = "<img src=x onerror=alert(1)>"
STORED = Path(__file__).parents[1] / "tables/storage-v1-with-plan-v2.json"
DROP = """const transfer = new DataTransfer();
    transfer.items.add(new File([new Uint8Array(argument)], "book.xlsx"));
    const init = { dataTransfer: transfer, bubbles: true, cancelable: true };
    lab.shadowRoot.querySelector(".plot").dispatchEvent(new DragEvent("drop", init));"""


def adopt(lab, answer):
    lab.press("adopt")
    button(lab, answer).click()
    expect(lab.find("dialog")).to_have_count(0)


@pytest.mark.long_computation
def test_upload_fit_suggest_enter_and_reload_with_the_commands_numbers(visitor, tmp_path, capsys):
    def command(*arguments):
        assert main([*map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    rng = np.random.default_rng(1)
    x = rng.uniform(0, 10, (16, 2)).round(2)
    y = 50 - (x[:, 0] - 6) ** 2 + 4 * np.sin(x[:, 1] / 2) + rng.normal(0, 0.5, 16)
    rows = [f"{a};{b};{c:.2f}".replace(".", ",") for (a, b), c in zip(x, y, strict=True)]
    table = tmp_path / "runs.csv"
    table.write_bytes("\r\n".join(["Title", f"{NAME};Größe;=y", *rows, "1;;2"]).encode("cp1252"))

    lab = visitor.lab("data")
    upload(lab, table)
    expect(lab.find(".preview .headline")).to_have_text("16 rows, and 1 left out · runs.csv")
    expect(lab.find(".cells thead th")).to_have_text(["Row", NAME, "Größe", "=y"])
    assert not any("scipy" in url for url in visitor.requests)
    lab.finish("fit")
    fitted, shown = command("fit", table, "--csv", tmp_path / "theirs.csv"), lab.frame["readouts"]
    for name in ("rows", "noise", "log_marginal_likelihood"):
        assert shown[name] == pytest.approx(fitted[name], rel=1e-6)
    expect(lab.find(".sentence")).to_have_text(fitted["summary"])
    lab.plot("panel1").hover()
    expect(lab.find(".labelled > .tip:visible")).to_contain_text(f"{NAME} = ")
    ours = downloaded(lab, "Download predictions", tmp_path / "ours.csv")
    assert '"\'=y"' in ours.read_text("utf-8")
    files = (ours, tmp_path / "theirs.csv")
    numbers = [np.loadtxt(file, delimiter=",", skiprows=1, encoding="utf-8") for file in files]
    np.testing.assert_allclose(*numbers, rtol=1e-3)

    adopt(lab, "Seek the highest =y")
    lab.finish("suggest")
    (suggestion,) = command("suggest", table, "--maximize")["suggestions"]
    assert [lab.drawn(f"panel{i}_next")["x"][0] for i in (1, 2)] == pytest.approx(
        suggestion["x"], abs=0.02
    )
    expect(lab.find(".reason:visible").first).to_contain_text("the model expects")
    result = lab.element.get_by_label("=y, run 18")
    result.fill("57,5")
    result.press("Enter")
    expect(result).to_have_value("57.5")
    state = lab.state

    lab.page.reload()
    expect(lab.ready().element.get_by_label("=y, run 18")).to_have_value("57.5")
    assert (
        command("suggest", downloaded(lab, "Save the plan", tmp_path / "plan.json"))["rows"] == 17
    )
    assert "57.5" in downloaded(lab, "Download as CSV", tmp_path / "out.csv").read_text("utf-8")

    # A new tab has no history to draw on, only the storage.
    lab = Lab(visitor.open("lab/data.html", page=lab.page.context.new_page())).ready()
    expect(lab.element.get_by_label("=y, run 18")).to_have_value("57.5")
    assert lab.state == state
    lab.choose("mode", "Fit a table")
    expect(lab.find(".sentence")).to_have_text(fitted["summary"])
    assert lab.frame["readouts"] == shown
    assert lab.find("img").count() == 0
    button(lab, "Forget my data").click()
    button(lab, "Delete").click()
    lab.page.wait_for_function("localStorage.length === 0")
    upload(lab, tmp_path / "plan.json")
    expect(lab.element.get_by_label("=y, run 18")).to_have_value("57.5")


def test_pasted_dropped_doubtful_and_bad_tables_where_storage_is_full(visitor, tmp_path):
    page = visitor.page(permissions=["clipboard-read", "clipboard-write"])
    page.add_init_script(
        "Storage.prototype.setItem = () => { throw new DOMException('', 'QuotaExceededError'); }"
    )
    lab = Lab(visitor.open("lab/data.html", page=page)).ready()
    expect(lab.find(".ticks").first).to_contain_text("1970")
    lab.slide("forecast", 0)
    lab.settle()
    assert lab.drawn("posterior")["x"][-1] == lab.drawn("points")["x"][-1]

    cells = "When\tLevel\n03/04/2020\t1\n05/06/2020\t4\n07/08/2020\t2\n"
    page.evaluate("(text) => navigator.clipboard.writeText(text)", cells)
    lab.find(".paste").press("ControlOrMeta+v")
    expect(lab.find(".question")).to_contain_text("could be 2020-04-03 or 2020-03-04")
    button(lab, "Month, day, year: 2020-03-04").click()
    expect(lab.find(".preview .headline")).to_have_text("3 rows · Pasted cells")
    assert lab.drawn("points")["x"] == [18325, 18388, 18451]
    expect(lab.find(".storage")).to_contain_text("storage is full")

    (tmp_path / "bad.csv").write_bytes("温度,y\n1,2\n2,two\n3,4\n".encode("cp932"))
    upload(lab, tmp_path / "bad.csv")
    expect(lab.find(".refusal")).to_contain_text("Row 3, column “y”: “two” is not a number")
    assert lab.drawn("points")["y"] == [1, 4, 2]
    button(lab, "Open it anyway").click()
    expect(lab.find(".question")).to_contain_text("Row 3")
    lab.find(".options select").last.select_option("cp932")
    expect(lab.find(".cells thead")).to_contain_text("温度")

    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (["a", "b", "c"], [1, 5, 0.5], [2, 7, 1.234], [4, 6, 3]):
        book.active.append(row)
    book.save(saved)
    lab.js(DROP, list(saved.getvalue()))
    lab.element.get_by_label("Use of a").select_option("output")
    lab.settle()
    assert lab.drawn("points") == {"x": [5, 7, 6], "y": [1, 2, 4]}


def test_enter_moves_on_to_the_next_result_and_never_joins_two_numbers(reader):
    lab = reader.lab("data", "#mode=plan&batch=3")
    lab.act("clear")
    button(lab, "Higher is better").click()
    lab.act("suggest")
    upper, lower = (lab.element.get_by_label(f"Result, run {run}") for run in (2, 1))
    upper.click()
    lab.page.keyboard.type("5\n1,5\n8\n")
    expect(lower).to_have_value("8")
    lab.page.keyboard.type("7\n")  # with no run left to take it
    lab.settle()
    assert [run["y"] for run in json.loads(lab.state["plan"])["runs"]] == [8, 5, 1.5]


def test_a_category_is_plotted_predicted_and_planned_among_candidates(reader, tmp_path):
    base = {"Palladium on carbon": 70, NAME: 10, "Copper powder": 35}
    rows = [(metal, heat) for metal in base for heat in (40, 60, 80, 100)]
    lines = [f"{i},{m},{h},{base[m] + h / 10 + (-1) ** i / 10}" for i, (m, h) in enumerate(rows)]
    (tmp_path / "runs.csv").write_text("\n".join(["entry,Metal,Heat,Yield", *lines]))
    (tmp_path / "new.csv").write_text(f"Metal,Heat\n{NAME},90\nPalladium on carbon,110\n")

    lab = reader.lab("data", width=375)
    upload(lab, tmp_path / "runs.csv")
    expect(lab.find(".preview .notes")).to_contain_text("because it numbers the rows: “entry”")
    lab.finish("fit")
    assert lab.drawn("panel1_levels")["mean"] == pytest.approx([16, 41, 76], abs=0.3)
    labels = lab.find('[data-ticks="panel1"] span')
    expect(labels).to_have_text(sorted(base))
    first, second, _ = (each.bounding_box() for each in labels.all())
    assert first["x"] + first["width"] < second["x"]

    lab.find(".ask summary").click()
    lab.element.get_by_label("Metal, to predict at").select_option("Copper powder")
    lab.element.get_by_label("Heat, to predict at").fill("50")
    lab.page.keyboard.press("Enter")
    expect(lab.find(".ask [role=status]")).to_contain_text(re.compile(r"Yield: (39\.9|40)"))
    with lab.page.expect_download() as download:
        upload(lab, tmp_path / "new.csv", "Predict at the rows of a file")
    written = download.value.path().read_text("utf-8").splitlines()[-2:]
    assert [float(line.split(",")[3]) for line in written] == pytest.approx([19, 81], abs=0.3)

    adopt(lab, "Seek the highest Yield")
    upload(lab, tmp_path / "new.csv", "Choose candidates")
    expect(lab.find(".setup .headline")).to_contain_text("among 2 candidates")
    lab.finish("suggest")
    expect(lab.element.get_by_label("Heat, run 12")).to_have_value("110")
    lab.element.get_by_label("Yield, run 12").fill("failed")
    lab.page.keyboard.press("Enter")
    expect(lab.find(".remarks")).to_contain_text("keep away from 1 failed run")
    assert lab.find("img").count() == 0


def test_two_tabs_lose_no_table(visitor, tmp_path):
    stored, shown = json.loads(STORED.read_text("utf-8")).values()
    page = visitor.open("licences.html")
    page.evaluate(
        "(all) => { for (const k in all) localStorage['gp-explainer-tables-' + k] = all[k]; }",
        stored,
    )
    first = Lab(visitor.open("lab/data.html", page=page)).ready()
    expect(first.find(".preview .headline")).to_have_text("36 rows · sales.csv")
    expect(first.find(".sentence")).to_contain_text("a cycle with a period of 11.9")
    assert first.drawn("posterior")["mean"][-1] == pytest.approx(shown["forecast"])
    assert first.state["plan"] == stored["plan"]

    second = Lab(visitor.open("lab/data.html", page=page.context.new_page())).ready()
    expect(second.find(".preview .headline")).to_have_text("36 rows · sales.csv")
    (tmp_path / "other.csv").write_text("x,y\n1,2\n2,3\n4,1\n")
    upload(second, tmp_path / "other.csv")
    is_stored = "(text) => localStorage['gp-explainer-tables-file'].includes(text)"
    second.page.wait_for_function(is_stored, arg="other.csv")
    first.find(".preview summary").click()
    first.element.get_by_label("Separator").select_option("")
    page.wait_for_function(is_stored, arg="sales.csv")
    assert page.evaluate("localStorage['gp-explainer-tables-content']") == stored["content"]
    expect(second.find(".preview .headline")).to_have_text("3 rows · other.csv")


def test_other_results_are_marked_and_the_confirmed_roles_are_remembered(reader, tmp_path):
    rng = np.random.default_rng(0)
    heat, time = rng.uniform([40, 1], [120, 9], (24, 2)).round(1).T
    made, waste = 90 - (heat - 85) ** 2 / 40 + time, heat**2 / 2000 + rng.normal(0, 0.02, 24)
    rows = np.c_[heat, time, made + rng.normal(0, 0.5, 24), waste].round(2)
    for name, count in (("monday", 22), ("friday", 24)):
        head = "Heat,Time,Made,Waste"
        np.savetxt(tmp_path / f"{name}.csv", rows[:count], "%g", ",", header=head, comments="")

    lab = reader.lab("data", width=375, height=667)
    upload(lab, tmp_path / "monday.csv")
    lab.press("adopt")
    expect(lab.find(".roles .doubtful").first).to_contain_text("the other columns predict it")
    assert violations(lab.page) == []
    lab.page.keyboard.press("Escape")
    lab.press("adopt")
    lab.element.get_by_label("Role of Made").select_option("output")
    expect(lab.element.get_by_label("Role of Waste")).to_have_value("")
    button(lab, "Seek the highest Made").click()
    expect(lab.find(".runs thead th")).to_have_text(["Run", "Heat", "Time", "Made"])

    lab = reader.lab("data")
    upload(lab, tmp_path / "friday.csv")
    lab.press("adopt")
    expect(lab.find("dialog")).to_contain_text("when you sought the highest result")
    button(lab, "Seek the highest Made").click()
    expect(lab.find(".shelf summary")).to_have_text("Your plans (2)friday")


@pytest.mark.parametrize("agrees", [True, False])
def test_a_plan_is_advised_into_a_file_unless_the_browser_will_keep_it(visitor, agrees):
    page = visitor.page()
    page.add_init_script(
        f"""self.asked = 0;
        navigator.storage.persist = async () => (self.asked++, {json.dumps(agrees)});"""
    )
    lab = Lab(visitor.open("lab/data.html#mode=plan", page=page)).ready()
    assert (page.evaluate("asked"), lab.find(".advice").is_visible()) == (0, False)
    for _ in range(2):
        button(lab, "Add a run").click()
        lab.settle()
    assert (page.evaluate("asked"), lab.find(".advice").is_visible()) == (1, not agrees)
    if not agrees:
        expect(lab.find(".advice")).to_contain_text("seven days without a visit. Use “Save the")
        button(lab, "Forget my data").click()
        button(lab, "Delete").click()
        expect(lab.find(".advice")).to_be_hidden()


def test_the_years_stay_under_their_rows_in_a_presentation(reader):
    lab = reader.lab("data", height=720)
    button(lab, "Present").click()
    expect(lab.find(".qr svg")).to_be_visible()
    year = lab.find(".ticks").first.get_by_text("1970").bounding_box()
    assert year["x"] + year["width"] / 2 == pytest.approx(lab.pixel(0, 330)[0], abs=2)


def test_the_last_picture_is_dimmed_while_a_fit_runs(reader):
    lab = reader.lab("data")
    lab.press("fit")
    expect(lab.plot()).to_have_css("opacity", "0.3")
    lab.press("fit")  # which is Stop by now
    expect(lab.plot()).to_have_css("opacity", "1")


def test_no_other_lab_fetches_the_readers(visitor):
    visitor.lab("regression")
    fetched = [url for url in visitor.requests if "tables.bin" in url or "/parts/" in url]
    assert [url for url in fetched if not url.endswith("/persistence.js")] == []  # any page's
