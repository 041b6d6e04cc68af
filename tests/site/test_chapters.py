"""What the text says that a reader will see is so."""

import json
import re
from html import unescape

import pytest

from gp_explainer._engine.session import Session
from gp_explainer._site import BuildError
from gp_explainer._site.text import course, facts, lessons, passages
from gp_explainer._views.numbers import formatted
from gp_explainer.labs.exercises.catalogue import EXERCISES
from support.pages import to_html

FILES = sorted(course.FOLDER.glob("*.md"))
CHAPTERS = [file for file in FILES if file.stem[0].isdigit()]
FIGURE = '<gp-lab id="f" lab="regression" noise="0.5"></gp-lab>\n\n'


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_the_claims_hold(file):
    known = facts.Facts(file.read_text("utf-8"))
    claims = [claim for _, claim in known.claims]
    assert [claim for claim in claims if not known.evaluate(claim)] == []
    if file.stem[0].isdigit():
        assert len(claims) >= 3


@pytest.mark.parametrize("file", CHAPTERS, ids=lambda file: file.stem)
def test_a_chapter_asks_questions_and_answers_each_wrong_reply(file):
    markdown = file.read_text("utf-8")
    before, recap = markdown.split("\n## Recap\n")
    assert before.count("\n::: predict ") >= 2
    assert recap.count("\n::: recall ") == 3
    for question in re.findall(r"^::: (?:predict|recall) .*?^:::$", markdown, re.M | re.S):
        wrong = re.findall(r"^- \[ \] .*", question, re.M)
        assert wrong, question
        assert [option for option in wrong if " // " not in option] == []


def test_every_symbols_link_leads_to_a_row():
    texts = {text.path: text.body for text in course.texts()}
    rows = re.findall(r'<tr id="(.*?)"', texts["symbols.html"])
    linked = set(re.findall(r'href="symbols.html#(.*?)"', "".join(texts.values())))
    assert len(rows) == len(set(rows))
    assert len(linked) > 15
    assert linked <= set(rows)
    lessons.check_links(course.texts(), {course.path_of(file): file for file in FILES})


@pytest.mark.parametrize(
    ("markdown", "message"),
    [
        ("[words](#f?noise=1)\n\n" + FIGURE, "“words” must come below the figure f"),
        (FIGURE + "## Later\n\n[words](#f?noise=1)", "“words” must come below the figure f"),
        ("::: predict Why?\n- [ ] No\n\nSo.\n:::\n", "“Why?” needs an answer"),
        ("::: predict Why?\n!number\n- [x] five\n\nSo.\n:::\n", "“five” must be a range"),
        ("::: predict Where?\n!mark\n- [x] 0 to 1\n\nSo.\n:::\n", "must be below a figure"),
    ],
)
def test_a_misplaced_phrase_or_a_faulty_question_stops_the_build(markdown, message):
    with pytest.raises(BuildError, match=re.escape(message)):
        to_html(markdown)


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [
        (-0.001, "2f", "0.00"),
        (2.5, "0f", "3"),
        (0.99996, "3g", "1.00"),
        (-1234.5, "3g", "−1235"),
        (3.2e-7, "2g", "3.2×10⁻⁷"),
        (2e6, "1f", "2.0×10⁶"),
        (0, "3g", "0.00"),
        (None, "1f", "–"),
        (0.1234, "1%", "12.3%"),
        (12, "3n", "12"),
        (0.5, "3n", "0.500"),
    ],
)
def test_the_build_writes_a_number_as_the_page_would(value, digits, text):
    assert formatted(value, digits) == text


def test_a_number_comes_from_the_figure_as_a_phrase_leaves_it():
    text = FIGURE + '«at("f?points=0:1,1:2&do=clear").readouts["n"]», «-at("f").state["noise"]:.2f»'
    assert facts.Facts(text).with_numbers().endswith("0, −0.50")


def test_a_figures_work_is_not_repeated_when_only_the_words_change(tmp_path, monkeypatch):
    monkeypatch.setenv("GP_EXPLAINER_CACHE", str(tmp_path))
    count = 'at("f?do=clear").readouts["n"]'
    noise = 'at("f?do=clear").state["noise"]'
    assert facts.Facts(FIGURE).evaluate(count) == 0
    assert facts.Facts(FIGURE.replace("0.5", "0.25")).evaluate(noise) == 0.25
    assert facts.Facts(FIGURE).evaluate('at("f").readouts["n"]') == 4
    monkeypatch.setattr(Session, "handle", lambda *_: pytest.fail("it was computed again"))
    assert facts.Facts(f"Other words.\n\n{FIGURE}").evaluate(f"{count}, {noise}") == (0, 0.5)


def test_a_phrase_carries_what_it_names_and_a_mistaken_one_stops_the_build():
    known = facts.Facts(FIGURE)
    assert known.phrase("f?lengthscale=2&do=clear") == ("f", ({"lengthscale": 2}, ["clear"], True))
    for target in ("g?noise=1", "f?do=jump", "f?from=scratch"):
        with pytest.raises(BuildError, match=re.escape(target)):
            to_html(f"{FIGURE}[words](#{target})")
    with pytest.raises(BuildError, match="no phrase in HTML"):
        to_html('Some <a href="#f?noise=1">words</a>.')


@pytest.mark.parametrize(
    ("text", "restores"),
    [
        ("[More noise](#f?noise=1), and the 95% band at $x_2$ widens by $\\sigma^2$.", [False]),
        ("At [0.25](#f?noise=0.25), or with [3](#f?samples=3) of them, it bends.", [False, False]),
        ("[More noise](#f?noise=1&from=opening) frees the mean from the outlier.", [True]),
        ("[One point](#f?points=0:1) pins it.", [True]),
        ("[More noise](#f?noise=1) takes the mean to 0.4.", [True]),
        ("[Más ruido](#f?noise=1) la lleva a 0,4.", [True]),
        ("[More noise](#f?noise=1) gives $\\mu = 0.4$.", [True]),
        ("[More](#f?noise=1) helps. It is 0.4 now. [Less](#f?noise=0) does not.", [True, False]),
        ("There are 4 points. [More noise](#f?noise=1) frees the mean.", [False]),
        ('[More](#f?noise=1), [less](#f?noise=0).\n\n«at("f?noise=0").note»', [False, True]),
        (
            "::: predict Why?\n- [x] So\n\n[A](#f?noise=1)\n:::\n\n[B](#f?noise=0)",
            [True, False],
        ),
    ],
)
def test_a_phrase_restores_the_opening_only_if_its_words_need_that(text, restores):
    html = to_html(FIGURE + text)
    orders = [json.loads(unescape(each)) for each in re.findall(r'data-order="(.*?)"', html)]
    assert [order["restores"] for order in orders] == restores


def test_no_line_can_begin_with_the_stop_after_a_symbol():
    text = FIGURE + r"It is $\ell$, and not $q$."
    kept_together = re.findall(r'"unbroken">(<\w+)', to_html(text))
    assert kept_together == ["<a", "<span"]


def test_the_code_shown_is_the_packages_own():
    html = to_html("!code gp_core.gp.Posterior.__init__")
    assert "gp_core/gp.py: Posterior.__init__" in html
    assert "self.cholesky, self.jitter = cholesky(" in re.sub("<.*?>", "", html)


def test_every_exercise_is_in_one_chapter():
    bodies = "".join(text.body for text in course.texts())
    assert sorted(re.findall(r'data-task="(.*?)"', bodies)) == sorted(EXERCISES)


def test_a_subheading_goes_with_the_figure_below_it():
    text = FIGURE + "Words.\n\n### Next\n\n" + FIGURE.replace('id="f"', 'id="g"')
    html = passages.arrange("", to_html(text))
    assert ["<h3" in part for part in html.split('class="passage')[1:]] == [False, True]
