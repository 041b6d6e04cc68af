"""Gives the markers and commands of `syntax.py` their meaning."""

from __future__ import annotations

import inspect
import pkgutil
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from html import escape

from markdown_it.token import Token

from gp_explainer._figures.markup import tag
from gp_explainer._site import BuildError
from gp_explainer._site.languages import Language
from gp_explainer._site.text import exercises, questions
from gp_explainer._site.text.mistakes import Mistake, at_line
from gp_explainer._site.text.syntax import QUESTIONS, highlighted, html_token, inline_token, line_of

KINDS = (*QUESTIONS, "exercise", "derivation", "primer")
_PLACES = {
    "choice": "a choice must come before its question's explanation.",
    **dict.fromkeys(("number", "mark"), "!{} must be on the line below a question's title."),
    **dict.fromkeys(exercises.COMMANDS, "!{} must be inside an “::: exercise”."),
}
_NO_COMMAND = (
    "“!{}” is no command. A line may begin with !code or !exercise. A question may have !number or "
    "!mark, and an exercise !try, !required and !hide-solution."
)


def _listing(name: str) -> str:
    try:
        found = pkgutil.resolve_name(name)
        found = getattr(found, "fget", None) or getattr(found, "func", found)  # a property's
        title, source = found.__qualname__, inspect.getsource(found)
    except (AttributeError, ImportError, OSError, TypeError, ValueError) as error:
        raise BuildError(f"!code finds no Python function or class {name}.") from error
    module = inspect.getmodule(found)
    assert module is not None
    label = f"{module.__name__.replace('.', '/')}.py: {title}"
    return tag("p", escape(label), class_="file") + highlighted(textwrap.dedent(source))


def _code(command: Token, _: Language) -> Token:
    listings = "".join(map(_listing, command.content.replace("\\_", "_").split() or [""]))
    summary = tag("summary", _("Show the code"))
    return html_token(tag("details", summary + listings, class_="fold code") + "\n", command)


def _fold(marker: Token, inside: list[Token], _: Language) -> list[Token]:
    start = '<details class="fold"><summary>'
    if marker.info == "primer":
        eyebrow = tag("span", _("Primer"), class_="eyebrow")
        start = f'<details class="fold primer"><summary>{eyebrow} '
    return [
        html_token(start, marker, nesting=1),
        inline_token(marker.content, marker),
        html_token("</summary>", marker),
        *inside,
        html_token("</details>", marker, nesting=-1),
    ]


class _Expander:
    def __init__(self, language: Language) -> None:
        self._language = language
        self._questions: Counter[str] = Counter()

    def until_closed(self, tokens: Iterator[Token], opening: Token | None) -> list[Token]:
        found: list[Token] = []
        for token in tokens:
            with at_line(line_of(token)):
                if token.type == "marker" and token.info:
                    found += self._block(token, tokens, opening)
                elif token.type == "marker":
                    if opening is None or opening.level != token.level:
                        raise BuildError("this “:::” closes no block. Is its indentation right?")
                    return found
                elif token.type == "command" and token.info == "code":
                    found.append(_code(token, self._language))
                elif token.type == "command" and token.info == "exercise":
                    found.append(exercises.listed(token, self._language))
                else:
                    found.append(token)
        if opening:
            raise _unclosed(opening)
        return found

    def _block(self, marker: Token, tokens: Iterator[Token], outer: Token | None) -> list[Token]:
        if outer and outer.info in (*QUESTIONS, "exercise") and marker.info in QUESTIONS:
            raise _unclosed(outer)
        if marker.info not in KINDS:
            raise BuildError(
                f"“::: {marker.info}” is no block that a page can have. "
                f"The blocks are {', '.join(KINDS)}."
            )
        if not marker.content:
            raise BuildError(f"“::: {marker.info}” needs a title on its line.")
        inside = self.until_closed(tokens, marker)
        if marker.info in QUESTIONS:
            return questions.expand(marker, inside, self._questions, self._language)
        if marker.info == "exercise":
            return exercises.expand(marker, inside, self._language)
        return _fold(marker, inside, self._language)


def _unclosed(marker: Token) -> Mistake:
    return Mistake(line_of(marker), f"“{marker.content}” lacks its closing “:::”.")


def expand(tokens: Sequence[Token], language: Language) -> list[Token]:
    """It leaves only tokens that markdown-it can render."""
    found = _Expander(language).until_closed(iter(tokens), None)
    for token in found:
        if token.type in ("command", "choice"):
            name = token.info if token.type == "command" else token.type
            raise Mistake(line_of(token), _PLACES.get(name, _NO_COMMAND).format(name))
    return found
