"""The ways in which a reader might lose an answer or the playground's code."""

import json
from urllib.parse import quote

from playwright.sync_api import expect

from gp_explainer import _cli
from gp_explainer.labs.exercises.catalogue import EXERCISES
from support.driver import Lab
from support.work import (
    button,
    can_undo,
    come_back,
    editor,
    leave,
    storage,
    unfold_list,
    write_code,
)

ANSWERS = "gp-explainer-exercises"
BOUND = EXERCISES["bound"].solution


def answers(page):
    return json.loads(storage(page)[ANSWERS])["exercises"]


def store_answers(page, exercises):
    text = json.dumps({"version": 1, "exercises": exercises})
    page.evaluate("([key, text]) => localStorage.setItem(key, text)", [ANSWERS, text])


def open_fold(fold):
    fold.locator("> summary").click()
    return Lab(fold.page, frame=fold).ready()


def test_neither_undo_nor_reset_replaces_a_stored_answer(reader):
    solved = {"bound": {"code": BOUND, "solved": True}}
    store_answers(reader.open("licences.html"), solved)
    page = reader.open("optimisation.html")
    lab = open_fold(page.locator('.exercise[data-key="bound"]'))
    assert (lab.state["code"], can_undo(lab)) == (BOUND, False)
    for action in ("undo", "reset", "undo", "redo"):
        lab.act(action)
        assert answers(page) == solved
    expect(editor(lab)).to_contain_text("return ...")

    write_code(lab, "# again")
    assert answers(page)["bound"]["code"].endswith("# again")
    for _ in range(2):
        lab.act("undo")
    assert lab.state["code"] == answers(page)["bound"]["code"] == BOUND


def test_ctrl_z_never_brings_in_the_code_of_another_exercise(reader):
    lab = reader.lab("exercises", "#task=mean")
    write_code(lab, "# mine")
    mine = answers(lab.page)["mean"]
    lab.choose("task", EXERCISES["kernel"].title)
    expect(editor(lab)).to_contain_text("def rbf")
    editor(lab).fill("# replaced")
    lab.choose("task", EXERCISES["mean"].title)
    expect(editor(lab)).to_contain_text("# mine")
    editor(lab).press("Control+z")
    lab.settle()
    assert answers(lab.page)["mean"] == mine


def test_back_shows_the_newest_answer_and_not_the_try_that_the_page_had(reader):
    lab = reader.lab("exercises", "#task=bound")
    write_code(lab, "# a wrong try")
    lab.settle()
    page = reader.open("optimisation.html")
    fold = open_fold(page.locator('.exercise[data-key="bound"]'))
    expect(editor(fold)).to_contain_text("# a wrong try")
    editor(fold).fill("# the solution")
    page.go_back()
    page.wait_for_url("**/lab/exercises.html*")
    expect(editor(lab)).to_have_text("# the solution")
    write_code(lab, "!")
    assert answers(page)["bound"]["code"] == "# the solution!"


def test_the_playgrounds_code_outlasts_leaving_an_example_and_a_link(reader):
    lab = reader.lab("playground", "#example=search")
    assert storage(lab.page) == {}
    write_code(lab, "# first")
    lab.settle()
    leave(lab)
    lab = reader.lab("playground")
    expect(editor(lab)).to_contain_text("# first")
    assert (lab.state["example"], can_undo(lab)) == ("search", False)

    lab.choose("example", "A random walk")
    expect(editor(lab)).not_to_contain_text("# first")
    write_code(lab, "# second")
    leave(lab)
    lab = reader.lab("playground", f"#code={quote('print(1)')}")
    expect(editor(lab)).to_have_text("print(1)")
    write_code(lab, "# third")
    unfold_list(lab)
    for name, mark in (("My code", "# first"), ("My code 2", "# second"), ("My code 3", "# third")):
        button(lab, f"Open {name}").click()
        expect(editor(lab)).to_contain_text(mark)
    leave(lab)
    expect(editor(come_back(lab))).to_have_text("print(1)# third")
    assert len(storage(lab.page)) == 3


def test_a_frame_in_another_sites_page_does_not_promise_to_keep_the_work(visitor, blog):
    page = blog(f'<iframe src="{visitor.base}lab/exercises.html" width=900 height=900></iframe>')
    lab = Lab(page, frame=page.frame_locator("iframe")).ready()
    expect(lab.find(".kept")).to_contain_text("may keep your work only until it is closed")


EXERCISE = "::: exercise {}\nWrite it.\n\n```python\ndef f(x):\n    return {}\n```\n:::\n\n"
QUESTION = "::: predict Which is it?\n- [x] This\n- [ ] That\n\nBecause.\n:::\n\n"


def test_exercises_and_questions_that_read_alike_keep_their_own_answers(visitor, tmp_path):
    twins = EXERCISE.format("Square", "x**2") + EXERCISE.format("Sine", "np.sin(x)")
    (tmp_path / "index.md").write_text("# Physics\n\nA course.\n")
    (tmp_path / "1-twins.md").write_text(f"# Twins\n\nTwo of each.\n\n{2 * QUESTION}{twins}")
    file = tmp_path / "out" / "twins.html"
    assert _cli.main(["bundle", "--out", str(file), "--lessons", str(tmp_path)]) == 0
    visitor.allowed = [file.as_uri(), "data:", "blob:"]
    page = visitor.page()
    page.goto(file.as_uri() + "?page=twins")
    page.get_by_role("radio", name="This").first.check()
    page.get_by_role("button", name="Check my answer").first.click()
    expect(page.locator(".question.answered")).to_have_count(1)

    # The key that both had, when they shared one.
    earlier = {"f-873cd2ce": {"code": "def f(x):\n    return x * x", "solved": True}}
    store_answers(page, earlier)
    square = open_fold(page.locator(".exercise").first)
    expect(editor(square)).to_contain_text("return x * x")
    button(square, "Check").click()
    expect(page.locator(".exercise.solved")).to_have_count(1, timeout=90_000)
    write_code(open_fold(page.locator(".exercise").last), " + 1")
    page.reload()
    expect(page.locator(".exercise.solved")).to_contain_text(["Square"])
    codes = [each["code"].rpartition("return ")[2] for each in answers(page).values()]
    assert codes == ["x * x", "x * x", "x * x + 1"]
