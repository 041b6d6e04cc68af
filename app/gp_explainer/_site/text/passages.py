"""A chapter's HTML in passages, each of which is read beside one figure.

A passage begins at a section's heading, at a rule (`---`), or else at a section's second figure.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial
from html import escape, unescape
from itertools import pairwise

from markdown_it.token import Token

from gp_explainer import labs
from gp_explainer._engine import links
from gp_explainer._figures.markup import tag
from gp_explainer._site import BuildError
from gp_explainer._site.languages import ENGLISH, Language
from gp_explainer._site.rendering import figures
from gp_explainer._site.rendering.element import FIGURE, Figure
from gp_explainer._site.text.mistakes import Mistake, at_line
from gp_explainer._site.text.syntax import html_token, line_of, with_lines

_BREAK = "<!-- passage -->"
_CAPTIONED = re.compile(FIGURE.pattern + r'(?:\s*<p class="caption">(.*?)</p>)?', re.DOTALL)


def _check_mark(figure: Figure | None, plot: str, right: list[tuple[float, float]]) -> None:
    if figure is None:
        raise BuildError("a question that asks for a mark must be below a figure, in its passage.")
    if plot not in (shown := figures.plots_shown(figure)):
        raise BuildError(f"the figure {figure.id} shows no plot {plot}. It has {', '.join(shown)}.")
    start, end = sorted(figure.after("")["ranges"][f"{plot}.x"])
    if not any(low <= end and start <= high for low, high in right):
        raise BuildError(f"no right answer is on the plot, which runs from {start:g} to {end:g}.")


def _check(token: Token, figure: Figure | None) -> None:
    """On a phone, a figure is in view only while the text below it, in its passage, is."""
    if mark := token.meta.get("mark"):
        with at_line(line_of(token)):
            _check_mark(figure, *mark)
    children = list(with_lines([token]))
    for (line, child), (_, words) in pairwise(children):
        target = str(child.attrs.get("href"))[1:]
        if child.attrs.get("class") == "phrase" and (not figure or figure.id != target):
            raise Mistake(
                line,
                f"the phrase “{words.content}” must come below the figure {target}, "
                "and before the next heading, rule or figure.",
            )


def divide(tokens: Sequence[Token]) -> list[Token]:
    """The tokens, with a break before each passage if the page has a figure."""
    has_figures = any(token.meta.get("figures") for token in tokens)
    found: list[Token] = []
    figure, depth = None, 0
    for token in tokens:
        own = token.meta.get("figures", [])
        is_start = token.type == "hr" or (token.type == "heading_open" and token.tag == "h2")
        if has_figures and (is_start or (own and figure)):
            if depth or token.level:
                raise Mistake(
                    line_of(token),
                    "a “##” heading, a rule or a second figure begins a passage, so it cannot be "
                    "inside a block, a list or a <div>.",
                )
            # A subheading directly above a figure must not stay in the passage before.
            is_headed = own and found[-1].type == "heading_close" and found[-1].tag == "h3"
            found.insert(len(found) - (3 if is_headed else 0), html_token(_BREAK, token))
            figure = None
        if len(own) > 1:
            raise Mistake(line_of(token), "two figures cannot share one <div>.")
        figure = own[0] if own else figure
        depth += sum(each.meta.get("nesting", 0) for _, each in with_lines([token]))
        _check(token, figure)
        if not (has_figures and token.type == "hr"):
            found.append(token)
    return found


def _full_lab(figure: Figure, _: Language, query: str) -> str:
    model = labs.model(figure.lab)
    state = model.assign(model.default(), model.parse(figure.texts))
    fragment = links.write_fragment(links.differences(model, state))
    query = f"?lang={figure.options['lang']}" if "lang" in figure.options else query
    address = f"lab/{figure.lab}.html{query}" + (f"#{fragment}" if fragment else "")
    words = _("Open the full lab")
    label = unescape(f"{words}: {_(escape(model.title))}")
    mark = {"data_too_long": "true"} if fragment is None else {}  # see `course/full-lab.js`
    return tag("a", words, href=address, class_="full", aria_label=label, **mark)


def _holder(language: Language, query: str, match: re.Match[str]) -> str:
    figure = Figure.read(match[1])
    wide, narrow = figure.heights()
    caption = tag("figcaption", f"{match[2] or ''} {_full_lab(figure, language, query)}")
    attributes = re.sub(r'(^| )controls="[^"]*"', "", match[1])
    shown = " ".join([*figure.shown, "undo"])
    lab = f'<gp-lab {attributes} controls="{shown}" data-fitted=""></gp-lab>'
    inside = tag("figure", lab + caption, style=f"--wide:{wide}px;--narrow:{narrow}px")
    return tag("div", inside, class_="holder")


def arrange(
    opening: str, body: str, closing: str = "", language: Language = ENGLISH, query: str = ""
) -> str:
    """A page with no figures stays one column of text. `query` is for the links to the labs."""
    if not FIGURE.search(body):
        return opening + body + closing
    html = ""
    for passage in (opening, *body.split(_BREAK), closing):
        kind = "passage"
        if FIGURE.search(passage):
            kind += " illustrated" if 'class="holder"' in html else " illustrated current"
        if passage.strip():
            html += tag(
                "div", _CAPTIONED.sub(partial(_holder, language, query), passage), class_=kind
            )
    return tag("div", html, class_="reading")
