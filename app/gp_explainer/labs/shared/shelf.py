"""The fold in which `parts/stored/shelf-list.js` lists the reader's plans, or their code."""

from __future__ import annotations

from gp_explainer._figures.markup import tag

STYLES = ("plain", "shelf")


def fold(title: str, below: str = "", when: str = "") -> str:
    head = tag("summary", title + tag("span", class_="count") + tag("span", class_="headline"))
    body = tag("ul") + below + tag("p", class_="notice", role="status")
    return tag(
        "details", head + tag("div", body, class_="unfolded"), class_="shelf", data_when=when
    )
