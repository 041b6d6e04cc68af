"""A teacher's own lessons."""

import base64
import re
from html import unescape

import numpy as np
import pytest

from gp_explainer import _cli
from gp_explainer._site import BuildError, pages
from gp_explainer._site.languages import ENGLISH
from gp_explainer._site.rendering import figures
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
    assert {page.site_name for page in planned.values()} == {"Botany 101"}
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
        ("<!-- Check : 1 > 2 -->", "this check is false"),
        ("See http://127.0.0.1:8000/lab/race.html", "on your machine alone"),
        ("«np.sqr(2)»", "could not be computed as Python"),
        ('It is «at("plant").read("mean", 3):.1f cm.', "ends with »"),
        (":::", "closes no block"),
        ("::: predict\n- [x] So\n:::", "needs a title"),
        ("!mark", "below a question's title"),
        ("!required", "inside an “::: exercise”"),
        ("!exercise median", "no exercise “median”"),
        ('<img src="missing.png" width="300">', "there is no file missing.png"),
        ('<img src="C:\\Users\\a.png">', "is on your disk"),
        ("<div>\n\nWords.", "lacks its </div>"),
        ("<!-- a remark", "lacks its closing"),
        ('<gp-lab lab="regression" noise="0.5></gp-lab>', "a figure must be whole"),
        ('<gp-lab lab="regression"></gp-lab> and words', "a line of its own"),
        ('<span id="plant">A</span>', "has the id “plant” too"),
        ("[A](#two-measurement)", "has no place #two-measurement. It has #two-measurements"),
        ("[A](index.md#contents)", "index.html has no place #contents"),
        ("[A](lab/regression.html#noise=9)", "noise must be a number from 0 to 1"),
        ("[A](lab/regression.html#nose=0)", "nose"),
        ("[A](http://127.0.0.1:8000/lab/race.html?controls=nose)", "lists nose"),
        ('<gp-lab lab="playground" code="def kernel(a, b): return c"></gp-lab>', "NameError"),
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
    ("mistake", "cause"),
    [
        ("::: predict Where?\n→!mark mian\n- [x] 0 to 1\n:::", "shows no plot mian. It has main"),
        ("::: predict Where?\n→!mark\n- [x] 7 to 9\n:::", "runs from 0 to 5"),
        ("::: predict How many?\n!number\n→- [x] 60 to 40\n:::", "the lower end first"),
        ("::: predict How many?\n!number\n- [ ] 0 to 9\n→- [x] 4 to 5\n:::", "is never right"),
        ("::: predict Why?\n- [x] A\n\nSo.\n\n→- [ ] B\n:::", "before its question's"),
        ("::: predict Why?\n- [x] A\n→- [*] B\n:::", "write a choice as"),
        ("::: derivation How\n→## Inside\n:::", "cannot be inside a block"),
        ("One line,\nanother,\n→and [a third](#plant?noise=9).", "noise must be"),
        ("<!-- check: 1 <\n2 -->\n\n«1 +\n1»\n\n→![A](missing.png)", "no file missing.png"),
        ('<div>\n<p>A</p>\n→<img src="missing.png">\n</div>', "no file missing.png"),
        ("| A |\n| - |\n| 1 |\n→| $\\lenght$ |", "Undefined control sequence"),
        ("::: exercise A\n```python\ndef f(x):\n→    return x +\n```\n:::", "cannot read"),
        ("::: exercise A\n→!try y=1\n```python\ndef f(x):\n    return x\n```\n:::", "'y'"),
    ],
)
def test_a_mistake_inside_a_block_is_reported_by_its_own_line(tmp_path, mistake, cause):
    text = f"{LESSON}\n{mistake}\n"
    line = text.partition("→")[0].count("\n") + 1
    with pytest.raises(BuildError, match=re.escape(f"1-a.md:{line}: ")) as raised:
        plan(tmp_path, {"index.md": FRONT, "1-a.md": text.replace("→", "")})
    assert cause in str(raised.value)


def page_with(folder, more, **files):
    return plan(folder, {"index.md": FRONT, "1-a.md": f"{LESSON}\n{more}\n", **files})[
        "a.html"
    ].main


@pytest.mark.parametrize(
    "choices",
    [
        "\n- [ ] No // Why not.\n\n- [x] Yes\n",
        "- [] No // Why not.\n- [X] Yes",
        "* [ ] No //\n  Why not.\n* [ x ] Yes",
        "  1. [ ] No // Why not.\n  2. [x]Yes",
    ],
)
def test_choices_as_people_type_them_make_the_same_question(tmp_path, choices):
    question = "::: predict Why?\n{}\n\n- one reason\n- another\n:::"
    clean = page_with(tmp_path, question.format("- [ ] No // Why not.\n- [x] Yes"))
    assert 'data-key="0:0:0,1:1:1"' in clean
    assert "<li>one reason</li>" in clean
    assert page_with(tmp_path, question.format(choices)) == clean


def test_a_heading_gives_its_id_up_to_a_figure_and_to_an_earlier_heading(tmp_path):
    more = '## Fit\n\n<gp-lab id="fit" lab="regression"></gp-lab>\n\n## Fit\n\n{#mine}\n## Fit'
    html = page_with(tmp_path, f"{more}\n\n[up](#fit-3), [here](#mine)")
    assert re.findall(r' id="(.*?)"', html)[2:] == ["fit-2", "fit", "fit-3", "mine"]


def test_code_and_quotations_are_left_as_they_are(tmp_path):
    shown = '<gp-lab lab="nothing"></gp-lab>\n«at("x")»\n::: predict\n!mark\n<img src="no.png">'
    html = page_with(tmp_path, f"```html\n{shown}\n```\n\nDice «así, ¿no?» y `«1 + 1»` es «1 + 1».")
    assert shown in unescape(re.sub(r"<.*?>", "", html))
    assert "Dice «así, ¿no?» y <code>«1 + 1»</code> es 2." in html


def test_a_picture_in_html_goes_inside_the_page(tmp_path):
    html = page_with(tmp_path, "A <IMG width=300 src='b.png'>.", **{"b.png": b"PNG"})
    assert '<img width="300" src="data:image/png;base64,UE5H">' in html


def test_the_playgrounds_code_is_the_teachers_unless_share_says_that_it_was_not_run(tmp_path):
    ran = tmp_path / "ran"
    code = "\n    def kernel(a, b):\n\n        return 4 * np.exp(-abs(a - b))\n"
    elements = (
        f'<gp-lab id="s" lab="playground" points="0:0" noise="0"><a href="x">Open</a>'
        f'<script type="text/python">{code}</script></gp-lab>\n\n'
        'It is «at("s").readouts["log_marginal_likelihood"]:.3f».\n\n'
        f"<gp-lab lab=\"playground\" code=\"open(r'{ran}', 'w')\" data-unrun></gp-lab>"
    )
    html = figures.filled_in(page_with(tmp_path, elements), ENGLISH)[0]
    assert f"It is −{np.log(2 * np.pi * 4) / 2:.3f}." in html
    assert html.count('<script type="text/python">\ndef kernel(a, b):') == 1
    assert html.count("<script") == 1
    assert not ran.exists()


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({}, "has no lesson"),
        ({"1-kernels.md": LESSON}, "would become kernels.html"),
        ({"index.md": FRONT, "a.md": "Words\n"}, "a.md:1: a page must begin with"),
        ({"index.md": FRONT, "a.md": "---\ntitle: A\nlang: spanish\n---\n"}, "a.md:3: “spanish”"),
        ({"index.md": FRONT, "a.md": "---\nidioma: es\n---\n"}, "a.md:2: write “lang: es”"),
        ({"index.md": FRONT, "a.md": "---\nlang:es\n---\n"}, "a.md:2: front matter has"),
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
