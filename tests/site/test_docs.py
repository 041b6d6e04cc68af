import re
import runpy
from pathlib import Path

import pytest

from gp_explainer import labs
from gp_explainer._engine import links
from gp_explainer._engine.session import Session

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def read(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def test_the_generated_pages_are_up_to_date():
    for name, make in runpy.run_path(ROOT / "scripts/reference.py")["PAGES"].items():
        assert read(name) == make(), "run python scripts/reference.py"


def test_the_reference_names_only_what_gp_core_defines():
    sources = "".join(file.read_text("utf-8") for file in ROOT.glob("gp_core/**/*.py"))
    listed = set(re.findall(r"^### `(\w+)", read("reference.md"), re.MULTILINE))
    assert "GP" in listed
    assert listed - set(re.findall(r"^(?:def|class) (\w+)", sources, re.MULTILINE)) == set()


def test_every_link_of_the_lesson_opens_whole():
    lesson = re.findall(r"/lab/([\w-]+)\.html[^#)]*#?([^)]*)\)", read("teaching.md"))
    assert len(lesson) >= 8
    for lab, fragment in lesson:
        assert Session(labs.model(lab), links.read_fragment(fragment, [])).reply()["ignored"] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_between_pages_lead_somewhere_and_the_readme_lists_them_all(page):
    prose = re.sub(r"```.*?```|`.*?`", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", prose)
    for target, anchor in re.findall(r"\]\(([\w/]+\.md)?#([^)]+)\)", prose):
        headings = re.findall(r"(?m)^#+ (.*)", (page.parent / (target or page)).read_text("utf-8"))
        assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
    assert [target for target in targets if not (page.parent / target).exists()] == []
    assert page == PAGES[0] or f"(docs/{page.name})" in PAGES[0].read_text("utf-8")
