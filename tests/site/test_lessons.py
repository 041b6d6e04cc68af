"""A teacher's own lessons."""

import base64
import re

import pytest

from gp_explainer import _cli
from gp_explainer._site import BuildError, pages
from gp_explainer._site.text import lessons
from support.manual import recipes

(LESSON,) = recipes("writing.md", "Writing a lesson")
FRONT = "# Botany 101\n\nWhat we do this term.\n"
NEXT_LINE = LESSON.count("\n") + 2


def write(folder, **files):
    for name, text in files.items():
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


def plan(folder, files):
    return pages.plan_course(lessons.with_course(write(folder, **files)))


def test_lessons_stand_beside_the_course_in_the_order_of_their_numbers(tmp_path):
    names = ("10-last.md", "2-Week Two.md", "my-notes.md", "1-seedlings.md", "README.md")
    planned = plan(tmp_path, dict.fromkeys(names, LESSON))
    listed = re.findall(r'</span><a href="(.*?)"', planned["index.html"].main)
    assert listed[:5] == [
        "seedlings.html",
        "week-two.html",
        "last.html",
        "my-notes.html",
        "functions.html",
    ]
    assert "Lesson 3 of 4" in planned["last.html"].main
    assert "Chapter 2 of" in planned["kernels.html"].main
    assert "readme.html" not in planned


def test_with_a_front_page_they_replace_it_and_no_link_is_left_hanging(tmp_path):
    planned = plan(tmp_path, {"index.md": FRONT, "1-seedlings.md": LESSON + "\nSo $\\ell$ is.\n"})
    assert [path for path in planned if "/" not in path] == ["index.html", "seedlings.html"]
    assert planned["index.html"].title == "Botany 101"
    linked = {
        to
        for page in planned.values()
        for to in re.findall(r'<a href="(?:\.\./)?([^"#]+)', page.main)
    }
    assert linked <= set(planned)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_windows_with_pictures_links_and_an_element_from_share(tmp_path, encoding):
    more = (
        "\n![Bench](<the bench.png>) [data](runs.csv) [home](index.md#lessons)\n\n"
        '<script async src="https://example.org/gp/gp-lab.js"></script>\n'
        "<gp-lab lab='regression' xlabel='a > \"b\"'><a href=\"x\">Open</a></gp-lab>\n"
    )
    text = (LESSON + more).replace("\n", "\r\n").encode(encoding)
    files = {"index.md": FRONT, "1-a.md": text, "the bench.png": b"PNG", "runs.csv": "x,y"}
    html = plan(tmp_path, files)["a.html"].main
    assert f'src="data:image/png;base64,{base64.b64encode(b"PNG").decode()}"' in html
    assert 'download="runs.csv"' in html
    assert 'href="index.html#lessons"' in html
    assert html.count("<figure") == 2
    assert re.findall(r'controls="(.*?)"', html) == ["lengthscale noise undo"] * 2
    assert "<script" not in html


def test_sums_of_money_are_no_formula(tmp_path):
    text = LESSON + "\nIt cost $5 in 1990, and $12 or \\$13 at $x$.\n"
    html = plan(tmp_path, {"index.md": FRONT, "1-a.md": text})["a.html"].main
    assert "It cost $5 in 1990, and $12 or $13 at <span" in html


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        ('<gp-lab lab="regresion"></gp-lab>', "there is no lab 'regresion'"),
        ('<gp-lab lab="regression"\n noise="9"></gp-lab>', "noise must be a number from 0 to 1"),
        ('<gp-lab lab="regression" controls="nose"></gp-lab>', "lists nose, but its lab has"),
        ('<gp-lab lab="regression" data-heights="9"></gp-lab>', "data-heights must be"),
        ('<gp-lab lab="regression" id="plant"></gp-lab>', "an earlier figure has the id"),
        ('<gp-lab lab="regression" />', "a figure must be whole"),
        ('<gp-lab lab="data" table="runs.csv"></gp-lab>', "there is no file runs.csv"),
        ('See <gp-lab lab="regression"></gp-lab>', "a line of its own"),
        ("[words](#plant?lengthscale=9)", "lengthscale must be a number from 0.025 to 2.5"),
        ("[words](#plan?noise=1)", "no figure with the id 'plan'"),
        ("[words](#plant?do=jump)", "no action jump"),
        ('«at("plant").readouts["m"]»', "has no 'm' there. It has jitter, "),
        ('«at("plant").read("mean", 6)»', "from x = 0 to 5, so it cannot be read at 6"),
        ("[words](#plant?noise=0.5, samples=2)", "with no spaces"),
        ("[words](#plant&noise=0.5)", "A question mark must follow"),
        ("!exercises mean", "“!exercises” is no command"),
        ("{.caption} Click it.", "on the line above its paragraph"),
        ('<gp-lab lab="regression" points="1,2 3,4"></gp-lab>', "x:y with commas between"),
        ('It is <<100 * at("plant").read("mean", 3):.1f>>.', "begins with «, not <<"),
        ("« Bonjour à tous »", "could not be computed as Python"),
        ('<!-- check: at("plant").readouts["n"] == 3 -->', "this check is false"),
        ("$\\frak{1}{2} \\lenght$", "Undefined control sequence"),
        ("::: predict Why?\n- [ ] No\n\nSo.\n:::", "needs an answer"),
        ("::: predict Why?\n- [x] No\n\nSo.", "lacks its closing"),
        ("::: predicts Why?\n- [x] No\n:::", "is no block"),
        ("!code gp_core.Nothing", "no Python function or class gp_core.Nothing"),
        ("![A](missing.png)", "there is no file missing.png"),
        ("[A](../private.txt)", "outside the lessons' folder"),
        ("[A](kernels.html)", "no page kernels.html"),
    ],
)
def test_a_mistake_is_reported_by_file_and_line(tmp_path, mistake, cause):
    text = f"{LESSON}\n{mistake}\n\nThe end.\n"
    with pytest.raises(BuildError) as raised:
        plan(tmp_path, {"index.md": FRONT, "1-a.md": text})
    assert str(raised.value).startswith(f"{tmp_path / '1-a.md'}:{NEXT_LINE}: ")
    assert cause in str(raised.value)


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({}, "has no lesson"),
        ({"1-kernels.md": LESSON}, "would become kernels.html"),
        ({"index.md": FRONT, "a.md": "Words\n"}, "a.md:1: a page must begin with"),
        ({"index.md": FRONT, "a.md": b"# A\n\ncaf\xe9\n"}, "a.md:3: this is not UTF-8"),
        (
            {"index.md": FRONT, "a.md": LESSON + "\n## Later\n\n[words](#plant?noise=1)\n"},
            f"a.md:{NEXT_LINE + 2}: the phrase “words” must come below",
        ),
    ],
)
def test_the_command_says_what_is_wrong_and_writes_nothing(tmp_path, capsys, files, cause):
    out = tmp_path / "out"
    assert _cli.main(["build", "--lessons", str(write(tmp_path, **files)), "--out", str(out)]) == 1
    assert cause in capsys.readouterr().err
    assert not out.exists()
