"""What the text says that a reader will see is so."""

import re

import pytest

from gp_explainer._site import BuildError, course, facts, prose

FILES = sorted(course.FOLDER.glob("*.md"))
FIGURE = '<gp-lab id="f" lab="regression" noise="0.5"></gp-lab>\n\n'


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_the_claims_hold(file):
    markdown = file.read_text("utf-8")
    known, claims = facts.Facts(markdown), facts.CHECK.findall(markdown)
    assert [claim for claim in claims if not known.evaluate(claim)] == []
    if file.stem[0].isdigit():
        assert len(claims) >= 3
        assert len(re.findall(r"^::: predict ", markdown, re.MULTILINE)) in (2, 3)


def test_a_number_comes_from_the_figure_as_a_phrase_leaves_it():
    text = FIGURE + '«at("f?points=0:1,1:2&do=clear").readouts["n"]», «-at("f").state["noise"]:.2f»'
    assert facts.Facts(text).with_numbers(text).endswith("0, −0.50")


def test_a_phrase_carries_the_whole_state_and_a_mistaken_one_stops_the_build():
    known = facts.Facts(FIGURE)
    _, values, actions = known.phrase("f?lengthscale=2&do=clear")
    assert (values["lengthscale"], values["noise"], actions) == (2, 0.5, ["clear"])
    for target in ("g?noise=1", "f?do=jump"):
        with pytest.raises(BuildError, match=re.escape(target)):
            prose.to_html(f"[words](#{target})", known)


def test_the_code_shown_is_the_packages_own():
    html = prose.to_html("!code gp_core.gp.Posterior.__init__", facts.Facts(""))
    assert "gp_core/gp.py: Posterior.__init__" in html
    assert "self.cholesky, self.jitter = cholesky(" in re.sub("<.*?>", "", html)
