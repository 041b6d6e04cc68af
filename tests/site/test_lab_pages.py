"""A lab's own page."""

import re

from gp_explainer import labs
from gp_explainer._site import pages
from gp_explainer._site.text import course


def test_it_links_to_each_chapter_that_teaches_with_the_lab():
    planned = pages.plan_course(course.texts())
    links = {
        lab: re.findall(r'<a href="\.\./(.*?)">(.*?)</a>', planned[f"lab/{lab}.html"].main)
        for lab in labs.LABS
    }
    assert links["scaling"] == [
        ("scale.html", "Chapter&nbsp;7 explains it"),
        ("millions.html", "Chapter&nbsp;10 uses it too"),
    ]
    chapters = {course.path_of(f): f.read_text("utf-8") for f in course.FOLDER.glob("[0-9]*.md")}
    for lab, found in links.items():
        teaching = {path for path, markdown in chapters.items() if f' lab="{lab}"' in markdown}
        assert {path for path, _ in found} == teaching
