"""A chapter's HTML in passages, each of which is read beside one figure.

A passage begins at a section's heading, at a rule (`---`), or else at a section's second figure.
"""

from __future__ import annotations

import re

from gp_explainer import labs
from gp_explainer._engine import links
from gp_explainer._figures.markup import tag
from gp_explainer._site import BuildError
from gp_explainer._site.rendering.element import FIGURE, Figure

_HEADED = re.compile(r"(?:<h3 [^\n]*</h3>\s*)?" + FIGURE.pattern)
"""A figure, with the subheading directly above it, which must not stay in the passage before."""
_CAPTIONED = re.compile(FIGURE.pattern + r'(?:\s*<p class="caption">(.*?)</p>)?', re.DOTALL)


def _split(body: str) -> list[str]:
    found = []
    for section in re.split(r"(?=<h2 )|<hr />", body):
        starts = [0, *[figure.start() for figure in _HEADED.finditer(section)][1:]]
        found += [
            section[start:end] for start, end in zip(starts, [*starts[1:], None], strict=True)
        ]
    return [passage for passage in found if passage.strip()]


def check(body: str) -> None:
    """On a phone, a figure is in view only while the text below it, in its passage, is."""
    for passage in _split(body):
        figure = FIGURE.search(passage)
        for phrase in re.finditer(r'<a href="#([^"]*)" class="phrase".*?>(.*?)</a>', passage, re.S):
            if (
                not figure
                or Figure.read(figure[1]).id != phrase[1]
                or phrase.start() < figure.end()
            ):
                raise BuildError(
                    f"the phrase “{phrase[2]}” must come below the figure {phrase[1]}, "
                    "and before the next heading, rule or figure."
                )
        if 'data-kind="mark"' in passage and not figure:
            raise BuildError("a question that asks for a mark must be in a figure's passage.")


def _full_lab(figure: Figure) -> str:
    model = labs.model(figure.lab)
    state = model.assign(model.default(), model.parse(figure.texts))
    fragment = links.write_fragment(links.differences(model, state))
    address = f"lab/{figure.lab}.html" + (f"#{fragment}" if fragment else "")
    label = f"Open the full lab: {model.title}"
    mark = {"data_too_long": "true"} if fragment is None else {}  # see `course/full-lab.js`
    return tag("a", "Open the full lab", href=address, class_="full", aria_label=label, **mark)


def _holder(match: re.Match[str]) -> str:
    figure = Figure.read(match[1])
    wide, narrow = figure.heights()
    caption = tag("figcaption", f"{match[2] or ''} {_full_lab(figure)}")
    attributes = re.sub(r'(^| )controls="[^"]*"', "", match[1])
    shown = " ".join([*figure.shown, "undo"])
    lab = f'<gp-lab {attributes} controls="{shown}" data-fitted=""></gp-lab>'
    inside = tag("figure", lab + caption, style=f"--wide:{wide}px;--narrow:{narrow}px")
    return tag("div", inside, class_="holder")


def arrange(opening: str, body: str, closing: str = "") -> str:
    """A page with no figures stays one column of text."""
    if not FIGURE.search(body):
        return opening + body + closing
    html = ""
    for passage in (opening, *_split(body), closing):
        kind = "passage"
        if FIGURE.search(passage):
            kind += " illustrated" if 'class="holder"' in html else " illustrated current"
        if passage:
            html += tag("div", _CAPTIONED.sub(_holder, passage), class_=kind)
    return tag("div", html, class_="reading")
