"""The guide's lesson under `serve`, and the example lesson in a single file."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
from playwright.sync_api import expect

from gp_explainer import _cli
from gp_explainer.labs import LABS
from support.driver import Lab
from support.hosting import serve
from support.manual import recipes

EXAMPLE = Path(__file__).parents[2] / "examples/lessons"
FRONT = "# Our term\n\nWhat we will do.\n"


def test_serve_follows_the_teachers_edits_and_outlives_a_mistake(visitor, tmp_path):
    (text,) = recipes("writing.md", "Writing a lesson")
    lesson = tmp_path / "1-seedlings.md"
    lesson.write_text(text, "utf-8")
    (tmp_path / "index.md").write_text(FRONT, "utf-8")
    command = [sys.executable, "-m", "gp_explainer", "serve", "--lessons", ".", "--port", "0"]
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
    with subprocess.Popen(command, cwd=tmp_path, **output) as server:

        def says(*words):
            return next(line for line in server.stdout if any(word in line for word in words))

        try:
            address = re.search(r"http\S+", says("Serving"))[0]
            visitor.allowed.append(address)
            page = visitor.page()
            page.goto(address)
            page.get_by_role("link", name="Start the course").click()
            page.get_by_text("a longer length scale").click()
            lab = Lab(page).ready()
            lab.wait_until("return lab.state.lengthscale", lambda value: value == 2)
            curve = lab.drawn("posterior")
            said = f"{np.interp(3, curve['x'], curve['mean']):.1f} cm in week 3"
            expect(page.locator("main")).to_contain_text(said)

            lesson.write_text(text.replace("#plant?lengthscale=2", "#plant?lengthscale=9"), "utf-8")
            assert "1-seedlings.md:13: lengthscale must be" in says("gp-explainer:", "Built")
            page.reload()
            expect(page.get_by_role("heading", level=1)).to_contain_text("seedling")
            lab.ready()  # before its files are replaced
            lesson.write_text(text.replace("seedling", "sapling"), "utf-8")
            assert "Built" in says("gp-explainer:", "Built")
            page.reload()
            expect(page.get_by_role("heading", level=1)).to_contain_text("sapling")
            lab.ready()  # before the server goes
        finally:
            server.terminate()


def test_the_example_lesson_works_in_a_single_file(visitor, tmp_path):
    folder, file = shutil.copytree(EXAMPLE, tmp_path / "lessons"), tmp_path / "term.html"
    (folder / "index.md").write_text(FRONT, "utf-8")
    assert _cli.main(["bundle", "--lessons", str(folder), "--out", str(file)]) == 0
    visitor.allowed.append(file.as_uri())
    page = visitor.page()
    page.goto(file.as_uri())
    page.locator(".contents").get_by_role("link", name="A cooling cup of tea").click()
    page.get_by_label("It widens").check()
    page.get_by_role("button", name="Check my answer").first.click()
    lab = Lab(page).ready()
    lab.wait_until("return lab.state.lengthscale", lambda value: value == 3)
    assert lab.drawn("points")["y"] == [88, 75, 64, 39, 32]
    page.get_by_role("link", name="Fit them").click()
    table = Lab(page, 1).ready()
    table.wait_until("return lab.state.fits", bool)
    rows = np.loadtxt(EXAMPLE / "brewing.csv", delimiter=",", skiprows=1)
    assert table.drawn("points")["y"] == rows[:, 1].tolist()


PLOTS = """const plots = [...lab.shadowRoot.querySelectorAll(".plot")];
    const room = lab.shadowRoot.querySelector(".room");
    return [Math.min(...plots.filter((p) => p.checkVisibility()).map((p) => p.offsetHeight)),
            room.scrollHeight - room.clientHeight, getComputedStyle(room).overflowY]"""


def test_every_lab_makes_a_figure_that_fits_without_any_attribute(visitor, tmp_path):
    figures = "".join(f'## {lab}\n\n<gp-lab lab="{lab}"></gp-lab>\n\n' for lab in LABS)
    (tmp_path / "index.md").write_text(FRONT, "utf-8")
    (tmp_path / "1-all.md").write_text(f"# All\n\nEvery lab.\n\n{figures}", "utf-8")
    assert _cli.main(["build", "--lessons", str(tmp_path), "--out", str(tmp_path / "site")]) == 0
    with serve(tmp_path / "site") as server:
        visitor.allowed.append(server.origin)
        page = visitor.page(java_script_enabled=False)
        page.goto(f"{server.origin}/all.html")
        for width, height in ((1280, 720), (390, 844)):
            page.set_viewport_size({"width": width, "height": height})
            found = {lab: Lab(page, index).js(PLOTS) for index, lab in enumerate(LABS)}
            assert [lab for lab, (least, *_) in found.items() if not 70 <= least < 600] == []
            unpinned = {lab for lab, (*_, how) in found.items() if how != "auto"}
            assert unpinned == {"playground", "exercises"}
            assert {lab for lab, (_, excess, _) in found.items() if excess > 0} <= unpinned


def test_the_full_lab_opens_with_a_table_that_no_link_could_hold(visitor, tmp_path):
    rows = "".join(f"{x},{np.sin(x / 50):.6f}\n" for x in range(900))
    (tmp_path / "log.csv").write_text(f"minute,level\n{rows}", "utf-8")
    figure = '<gp-lab lab="data" table="log.csv"></gp-lab>'
    (tmp_path / "index.md").write_text(FRONT, "utf-8")
    (tmp_path / "1-log.md").write_text(f"# A log\n\nIt is long.\n\n{figure}\n", "utf-8")
    assert _cli.main(["build", "--lessons", str(tmp_path), "--out", str(tmp_path / "site")]) == 0
    with serve(tmp_path / "site") as server:
        visitor.allowed.append(server.origin)
        page = visitor.page()
        page.goto(f"{server.origin}/log.html")
        Lab(page).ready()
        page.get_by_role("link", name="Open the full lab").click()
        expect(page.locator("gp-lab[data-address]")).to_have_count(1)
        assert Lab(page).ready().drawn("points")["x"] == list(range(900))
        page.reload()
        assert len(Lab(page).ready().drawn("points")["x"]) == 900


def test_the_spanish_course_from_its_first_question_to_its_own_figure(visitor, tmp_path):
    course = EXAMPLE.with_name("curso")
    assert _cli.main(["build", "--lessons", str(course), "--out", str(tmp_path)]) == 0
    with serve(tmp_path) as server:
        visitor.allowed.append(server.origin)
        page = visitor.page()
        page.goto(server.origin)
        page.get_by_role("link", name="Empezar el curso").click()
        page.get_by_label("Se ensancha").check()
        page.get_by_role("button", name="Comprobar mi respuesta").click()
        expect(page.locator(".verdict").first).to_contain_text("Correcto.")
        expect(page.locator(".progress")).to_contain_text(
            "0 de 1 resueltos. Preguntas: 1 de 1 bien"
        )

        page.get_by_text("Una media ponderada").click()
        exercise = Lab(page, 1).ready()
        expect(exercise.find(".help summary:visible")).to_have_count(0)
        for body, reply in (("y.mean()", "Todavía no."), ("np.average(y, weights=w)", "Correcto")):
            exercise.find(".cm-content").fill(f"def ponderada(y, w): return {body}")
            exercise.element.get_by_role("button", name="Comprobar").click()
            expect(exercise.find(".output")).to_contain_text(reply)
        expect(page.locator(".progress")).to_contain_text("1 de 1 resueltos")
        for _ in range(2):  # the first edit was made before the lab had moved to its sandbox
            exercise.act("undo")
        assert "return ..." in exercise.state["code"]

        page.locator("a[rel=next]").click()
        expect(page.get_by_role("heading", level=1)).to_contain_text("núcleo")
        playground = Lab(page).ready()
        assert "escala=2.0" in playground.state["code"]
        expect(playground.find(".received")).to_be_hidden()
        expect(playground.find(".arguments")).to_contain_text("escala")
        assert playground.heights_inside_axes()["plot:main"] > 170

        page.locator("a[rel=next]").click()
        expect(page.get_by_role("heading", level=1)).to_contain_text("siguiente")
        own = Lab(page).ready()
        expect(own.element.get_by_role("button", name="Deshacer")).to_be_visible()
        expect(own.find("[lang=en]")).to_have_count(0)
