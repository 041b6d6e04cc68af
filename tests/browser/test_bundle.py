"""The single file, opened from a disk or in a frame."""

import pytest
from playwright.sync_api import expect

from gp_explainer import _cli
from support import reference
from support.axe import violations
from support.driver import Lab


@pytest.fixture(scope="module")
def lab_file(tmp_path_factory):
    file = tmp_path_factory.mktemp("upload") / "lab.html"
    assert _cli.main(["bundle", "--out", str(file), "--lab", "regression"]) == 0
    return file


def double_click(visitor, file, query=""):
    """The visitor fails the test if anything but the file itself is asked for."""
    visitor.allowed = [file.as_uri(), "data:", "blob:"]
    page = visitor.page(offline=True)
    page.goto(file.as_uri() + query)
    return page


def test_the_files_are_small_enough_for_a_learning_platform(course_file, lab_file):
    assert course_file.stat().st_size <= 30e6
    assert lab_file.stat().st_size <= 16e6


def test_the_course_runs_from_a_disk_in_one_python(visitor, course_file):
    page = double_click(visitor, course_file)
    lab = Lab(page).ready()
    assert page.evaluate("document.fonts.ready.then(() => [...document.fonts].some("
                         "(font) => font.status === 'loaded'))")  # fmt: skip
    page.get_by_text("Contents", exact=True).first.click()
    page.locator(".menu a").nth(1).click()
    page.wait_for_url("**/course.html?page=kernels")
    lab.ready()
    assert violations(page) == []
    page.go_back()
    page.locator('a[href$="page=lab/regression"]').last.click()
    expect(page.locator("html")).to_contain_class("alone")
    lab.ready().click(0, 2)
    reference.assert_fit_helps(lab)
    assert len(page.workers) == 1

    page.wait_for_url("**/*points=*")
    state = lab.state
    page.reload()
    assert lab.ready().state == state
    page.get_by_role("link", name="Licences").click()
    page.get_by_text("NumPy", exact=True).click()
    expect(page.get_by_text("NumPy Developers").first).to_be_visible()


def test_the_lab_of_tables_runs_from_a_disk(visitor, course_file):
    lab = Lab(double_click(visitor, course_file, "?page=lab/data")).ready()
    lab.wait_until("return Object.values(lab.frame.sources).length", bool)
    expect(lab.element.get_by_role("alert")).to_be_hidden()


def test_one_lab_runs_from_a_disk_with_its_link_and_its_tools(visitor, lab_file):
    lab = Lab(double_click(visitor, lab_file, "#noise=0.3")).ready()
    assert lab.state["noise"] == 0.3
    reference.assert_fit_helps(lab)
    lab.element.get_by_role("button", name="Share").click()
    with lab.page.expect_download() as picture:
        lab.element.get_by_role("button", name="PNG").click()
    assert picture.value.path().read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("sandbox", ["", 'sandbox="allow-scripts"'])
def test_an_uploaded_lab_runs_in_a_frame(visitor, blog, lab_file, tmp_path, sandbox):
    (tmp_path / "lab.html").write_bytes(lab_file.read_bytes())
    page = blog(f'<iframe src="lab.html#noise=0.3" {sandbox} width="1100" height="800"></iframe>')
    frame = page.frame_locator("iframe")
    lab = Lab(page, frame=frame).ready()
    expect(frame.locator(".masthead")).to_be_hidden()
    assert lab.state["noise"] == 0.3
    reference.assert_fit_helps(lab)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--out", "mine.html"], "mine.html exists, and no bundle wrote it"),
        (["--out", "course.zip"], "ending in .html"),
        (["--out", "."], "is a folder"),
        (["--out", "a.html", "--lab", "nothing"], "no lab 'nothing'"),
    ],
)
def test_a_bad_request_is_refused_at_once(tmp_path, monkeypatch, capsys, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.html").write_text("<p>Mine")
    assert _cli.main(["bundle", *arguments]) == 1
    assert cause in capsys.readouterr().err
    assert [file.read_text() for file in tmp_path.iterdir()] == ["<p>Mine"]
