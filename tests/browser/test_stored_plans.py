"""The ways in which a reader might lose a plan, and what the browser keeps in spite of them."""

import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

from support.axe import violations
from support.driver import Lab
from support.work import (
    button,
    can_undo,
    come_back,
    downloaded,
    leave,
    open_plan_file,
    reloaded,
    result_cell,
    second_tab,
    storage,
    stored_results,
    unfold_list,
    upload,
)

TABLES = Path(__file__).parents[1] / "tables"
FULL = """const setItem = Storage.prototype.setItem;
    Storage.prototype.setItem = function (key, text) {
        if (self.isFull?.(key)) throw new DOMException("", "QuotaExceededError");
        setItem.call(this, key, text);
    };"""


def test_the_example_a_new_plan_and_a_file_each_join_the_list(reader, tmp_path):
    lab = reader.lab("data")
    open_plan_file(lab, "Campaign", [41, 52])
    campaign = {1: 41, 2: 52, 3: None}
    before = storage(lab.page)
    lab.press("reset")
    lab.choose("mode", "Plan runs")
    expect(result_cell(lab, 2)).to_have_value("52")
    unfold_list(lab)
    button(lab, "Open the example").click()
    expect(result_cell(lab, 8)).to_have_value("27.3")
    assert storage(lab.page) == before

    lab.finish("suggest")
    lab.press("clear")
    expect(lab.find(".shelf .headline")).to_have_text("New plan")
    open_plan_file(lab, "Other", [7])
    plans = stored_results(lab.page)
    assert len(plans.pop("Simulated reaction")) == 9
    assert plans == {"Campaign": campaign, "New plan": {}, "Other": {1: 7, 2: None}}

    button(lab, "Rename Campaign").click()
    lab.page.keyboard.type("<b>Week 2</b>")
    saved = downloaded(lab, "Download <b>Week 2</b>", tmp_path / "plan.json")
    assert [run["y"] for run in json.loads(saved.read_text())["runs"]] == [41, 52, None]
    button(lab, "Open <b>Week 2</b>").click()
    expect(result_cell(lab, 2)).to_have_value("52")
    assert (lab.find(".shelf b").count(), violations(lab.page)) == (0, [])

    button(lab, "Delete Other").dblclick()
    expect(lab.find("dialog")).to_contain_text("Delete “Other”?It has 1 result.")
    button(lab, "Cancel").click()
    expect(lab.find("dialog")).to_have_count(0)
    assert "Other" in stored_results(lab.page)
    button(lab, "Delete Other").click()
    button(lab, "Delete").click()
    expect(lab.find(".shelf li")).to_have_count(3)
    assert stored_results(lab.page)["<b>Week 2</b>"] == campaign


def test_a_refused_cell_keeps_the_cursor_and_says_why_beside_it(reader):
    lab = reader.lab("data", width=375, height=667)
    open_plan_file(lab, "Campaign", [None, None])
    cell, keyboard = result_cell(lab, 2), lab.page.keyboard
    for key in ("Enter", "Tab"):
        cell.click()
        keyboard.type("7o.1")
        keyboard.press(key)
        reason = lab.find(".refused")
        expect(reason).to_contain_text("“7o.1” is not a number")
        expect(cell).to_be_focused()
        expect(reason).to_be_in_viewport()
        assert 0 < reason.bounding_box()["y"] - cell.bounding_box()["y"] < 40
        keyboard.press("Escape")
        expect(cell).to_have_value("")
    keyboard.type("7o.1\n")
    expect(reason).to_be_visible()
    keyboard.type("70.1\n")
    expect(result_cell(lab, 3)).to_be_focused()
    lab.settle()
    assert stored_results(lab.page) == {"Campaign": {1: None, 2: 70.1, 3: None}}
    expect(reason).to_have_count(0)

    for text, remark in (("934", "outside its bounds of 30 to 120"), ("42.5", "whole numbers")):
        lab.element.get_by_label("Heat, run 2").fill(text)
        keyboard.press("Enter")
        expect(lab.find(".oddities:visible")).to_contain_text(remark)


def test_a_refused_text_never_turns_up_in_another_run_or_input(reader):
    lab = reader.lab("data")
    open_plan_file(lab, "Campaign", [41])
    for label in ("Add a run", "Add an input", "Add an input"):
        button(lab, label).click()
        lab.settle()
    lab.element.get_by_label("Name, input 2").fill("Heat")
    lab.page.keyboard.press("Enter")
    expect(lab.find(".refused")).to_contain_text("Two columns are called")
    button(lab, "Remove input 1").click()
    button(lab, "Delete").click()
    expect(lab.element.get_by_label("Name, input 2")).to_have_value("Input 3")

    button(lab, "Add a run").click()
    result_cell(lab, 4).fill("12 mg")
    lab.page.keyboard.press("Enter")
    expect(lab.find(".refused")).to_be_visible()
    lab.press("undo")
    button(lab, "Add a run").click()
    lab.settle()
    expect(result_cell(lab, 4)).to_have_value("")
    assert [key for key in storage(lab.page) if "typed" in key] == []


def test_a_double_click_on_suggest_does_not_stop_it(reader):
    lab = reader.lab("data", "#mode=plan&batch=4")
    button(lab, "Suggest").dblclick(delay=30)
    expect(result_cell(lab, 12)).to_be_attached(timeout=120_000)


def test_a_double_click_removes_one_run_and_its_number_is_never_used_again(reader):
    lab = reader.lab("data")
    open_plan_file(lab, "Campaign", [41, 52])
    button(lab, "Remove run 3").dblclick(delay=120)
    button(lab, "Remove run 1").click()
    button(lab, "Add a run").click()
    expect(lab.find(".runs tbody th")).to_have_text(["4", "2"])
    assert stored_results(lab.page) == {"Campaign": {2: 52, 4: None}}
    assert lab.drawn("points") == {"x": [2], "y": [52]}


def test_results_that_are_typed_while_suggest_works_are_kept_and_so_is_the_batch(reader):
    lab = reader.lab("data", "#mode=plan&batch=8")
    lab.press("suggest")
    result_cell(lab, 8).fill("33")
    lab.page.keyboard.press("Enter")
    result_cell(lab, 7).click()
    lab.page.keyboard.press("Control+a")
    lab.page.keyboard.type("6")
    expect(result_cell(lab, 16)).to_be_attached(timeout=120_000)
    lab.page.keyboard.type("4\n")
    lab.settle()
    (results,) = stored_results(lab.page).values()
    assert (len(results), results[8], results[7]) == (16, 33, 64)


def test_a_reload_keeps_what_was_typed_and_has_nothing_to_undo(visitor):
    lab = visitor.lab("data")
    open_plan_file(lab, "Campaign", [41, None])
    result_cell(lab, 2).click()
    lab.page.keyboard.type("5x\n")
    expect(lab.find(".refused")).to_be_visible()
    result_cell(lab, 3).click()
    lab.page.keyboard.type("63.5")
    expect(result_cell(reloaded(lab), 3)).to_have_value("63.5")
    expect(lab.find(".refused")).to_contain_text("“5x” is not a number")
    assert stored_results(lab.page) == {"Campaign": {1: 41, 2: None, 3: 63.5}}

    # A draft is dropped a moment after the plan has taken it.
    drafts = "return Object.entries(localStorage).filter(([k]) => k.includes('-typed-')).join()"
    lab.wait_until(drafts, lambda kept: "63.5" not in kept)
    before = storage(lab.page)
    assert not can_undo(reloaded(lab))
    lab.act("undo")
    expect(result_cell(lab, 3)).to_have_value("63.5")
    assert storage(lab.page) == before


def test_two_tabs_share_the_newest_edit_and_both_forget(visitor, tmp_path):
    first = visitor.lab("data")
    (tmp_path / "secret.csv").write_text("x,y\n1,2\n2,3\n4,1\n")
    upload(first, tmp_path / "secret.csv")
    expect(first.find(".preview .headline")).to_contain_text("secret.csv")
    open_plan_file(first, "Campaign", [41.25, None])
    second = second_tab(visitor, first, "lab/data.html")
    for lab, other, run, text in ((first, second, 2, "52"), (second, first, 3, "63")):
        result_cell(lab, run).fill(text)
        lab.page.keyboard.press("Enter")
        expect(result_cell(other, run)).to_have_value(text)
    first.act("undo")  # which would take back the other tab's result too
    assert stored_results(first.page) == {"Campaign": {1: 41.25, 2: 52, 3: 63}}

    leave(first)
    come_back(first)
    button(first, "Forget my data").click()
    expect(first.find("dialog")).to_contain_text("This deletes your plan, your table")
    button(first, "Delete").click()
    for lab in (first, second):
        expect(result_cell(lab, 8)).to_have_value("27.3")
        lab.wait_until("return lab.state.file", lambda file: not file)
        assert not can_undo(lab)
        leave(lab)
        come_back(lab)
        kept = lab.page.evaluate("JSON.stringify([localStorage, sessionStorage, history.state])")
        assert "41.25" not in kept
        assert "secret" not in kept
    assert storage(first.page) == {}


def test_a_file_that_is_chosen_while_python_starts_is_the_one_shown(visitor, tmp_path):
    for name in ("old", "new"):
        (tmp_path / f"{name}.csv").write_text(f"{name},y\n1,2\n2,3\n4,1\n")
    lab = visitor.lab("data")
    upload(lab, tmp_path / "old.csv")
    lab.wait_until("return localStorage['gp-explainer-tables-file'] ?? ''", bool)
    held = []
    lab.page.context.route("**/project.bin*", lambda route: held.append(route))
    lab.page.reload()
    expect(lab.find(".lab.drawn.waiting")).to_be_visible()
    upload(lab, tmp_path / "new.csv")
    lab.wait_until("return 0", lambda _: held)
    held[0].continue_()
    lab.ready().settle()
    expect(lab.find(".preview .headline")).to_have_text("3 rows · new.csv")
    assert "new.csv" in storage(lab.page)["gp-explainer-tables-file"]


def test_a_full_storage_keeps_the_plan_that_it_had_and_says_so(visitor, tmp_path):
    page = visitor.page()
    page.add_init_script(FULL)
    lab = Lab(visitor.open("lab/data.html", page=page)).ready()
    (tmp_path / "large.csv").write_text("x,y\n1,2\n2,3\n4,1\n")
    upload(lab, tmp_path / "large.csv")
    open_plan_file(lab, "Campaign", [41, None])
    page.evaluate("self.isFull = () => 'gp-explainer-tables-content' in localStorage; 0")
    result_cell(lab, 2).fill("52")
    page.keyboard.press("Enter")
    expect(lab.find(".storage")).to_contain_text("the table or its fit will not be here")
    page.evaluate("self.isFull = () => true; 0")
    result_cell(lab, 3).fill("63")
    page.keyboard.press("Enter")
    expect(lab.find(".storage")).to_contain_text("full, so your latest changes will not be here")
    assert stored_results(page) == {"Campaign": {1: 41, 2: 52, 3: None}}
    saved = downloaded(lab, "Save the plan", tmp_path / "plan.json")
    assert [run["y"] for run in json.loads(saved.read_text())["runs"]] == [41, 52, 63]


@pytest.mark.parametrize("file", ["storage-v1.json", "storage-v1-with-plan-v2.json"])
def test_the_storage_of_earlier_releases_opens_whole_and_unchanged(reader, file):
    stored, shown = json.loads((TABLES / file).read_text("utf-8")).values()
    stored = {f"gp-explainer-tables-{name}": text for name, text in stored.items()}
    page = reader.open("licences.html")
    page.evaluate("(all) => void Object.assign(localStorage, all)", stored)
    lab = reader.lab("data", "#mode=fit&source=own")
    expect(lab.find(".preview .headline")).to_have_text("36 rows · sales.csv")
    expect(lab.find(".sentence")).to_contain_text("a cycle with a period of 1", timeout=120_000)
    assert lab.frame["readouts"]["period"] == pytest.approx(shown["period"], rel=0.02)
    assert not can_undo(lab)

    lab.choose("mode", "Plan runs")
    runs = json.loads(stored["gp-explainer-tables-plan"])["runs"]
    results = {number: run["y"] for number, run in enumerate(runs, start=1)}
    expect(result_cell(lab, len(runs))).to_be_visible()
    assert lab.drawn("points")["y"] == [y for y in results.values() if y is not None]
    assert storage(page) == stored

    button(lab, "Add a run").click()
    expect(result_cell(lab, len(runs) + 1)).to_be_visible()
    assert stored_results(page) == {"sales": {**results, len(runs) + 1: None}}
    assert "gp-explainer-tables-plan" not in storage(page)


def test_a_damaged_plan_is_named_and_left_as_it_is(reader):
    page = reader.open("licences.html")
    page.evaluate("localStorage['gp-explainer-tables-plan'] = '{\"output\": \"Yield\"}'")
    lab = reader.lab("data", "#mode=plan")
    expect(lab.find(".storage")).to_contain_text("plan “Yield” is damaged or too new")
    button(lab, "Add a run").click()
    expect(lab.find(".shelf li")).to_have_count(2)
    assert storage(page)["gp-explainer-tables-plan"] == '{"output": "Yield"}'


def test_a_new_plan_asks_for_its_direction(reader):
    lab = reader.lab("data", "#mode=plan")
    lab.press("clear")
    lab.press("suggest")
    expect(lab.find(".note")).to_contain_text("whether a higher or a lower “Result” is better")
    expect(lab.find(".direction")).to_be_in_viewport()
    button(lab, "Lower is better").click()
    lab.finish("suggest")
    expect(lab.find(".direction")).to_be_hidden()
    assert json.loads(lab.state["plan"])["direction"] == "minimize"
    assert stored_results(lab.page) == {"New plan": {1: None}}
