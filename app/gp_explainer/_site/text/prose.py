"""A chapter's Markdown as HTML. `docs/writing.md` has the syntax."""

from __future__ import annotations

import inspect
import pkgutil
import re
import textwrap
import unicodedata
from collections.abc import Sequence
from html import escape, unescape
from typing import Any

import pygments
from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.attrs import attrs_block_plugin, attrs_plugin
from mdit_py_plugins.container import container_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from gp_explainer._figures.markup import tag, tex
from gp_explainer._site import BuildError, cache
from gp_explainer._site.rendering.element import FIGURE
from gp_explainer._site.text import exercises, phrases, questions, symbols
from gp_explainer._site.text.facts import Facts

_UNBROKEN = r'<span class="unbroken">\1</span>'
_FOLDS = {
    "derivation": '<details class="fold"><summary>{title}</summary>',
    "primer": '<details class="fold primer"><summary><span class="eyebrow">Primer</span> {title}'
    "</summary>",
}


def _highlighted(code: str) -> str:
    spans = pygments.highlight(code, PythonLexer(), HtmlFormatter(nowrap=True))
    return tag("pre", tag("code", spans), tabindex="0")


def _source(match: re.Match[str]) -> str:
    names = unescape(match[1]).split()
    listings = ""
    for name in names:
        try:
            found = pkgutil.resolve_name(name)
            found = getattr(found, "fget", None) or getattr(found, "func", found)  # a property's
            title, source = found.__qualname__, inspect.getsource(found)
        except (AttributeError, ImportError, OSError, TypeError, ValueError) as error:
            raise BuildError(f"!code finds no Python function or class {name}.") from error
        module = inspect.getmodule(found)
        assert module is not None
        label = f"{module.__name__.replace('.', '/')}.py: {title}"
        listings += tag("p", escape(label), class_="file")
        listings += _highlighted(textwrap.dedent(source))
    return tag("details", tag("summary", "Show the code") + listings, class_="fold code")


def _parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"typographer": True}).enable(["table", "smartquotes"])
    parser.options["highlight"] = lambda code, *_: _highlighted(code)
    parser.use(attrs_plugin, spans=True).use(attrs_block_plugin)
    # As in Pandoc, a space inside a dollar sign or a digit outside it makes it money: $5 and $12.
    parser.use(
        dollarmath_plugin,
        allow_space=False,
        allow_digits=False,
        renderer=lambda code, how: tex(code, how["display_mode"]),
    )

    def fold(_: Any, tokens: Sequence[Token], index: int, *__: Any) -> str:
        token = tokens[index]
        if token.nesting < 0:
            return "</details>"
        title = parser.renderInline(token.info.strip().partition(" ")[2])
        return _FOLDS[token.type.split("_")[1]].format(title=title)

    for name in _FOLDS:
        parser.use(container_plugin, name, render=fold)
    return parser


def slug(words: str) -> str:
    """A name for an address. Words in another script than Latin give a hash."""
    latin = unicodedata.normalize("NFKD", words).encode("ascii", "ignore").decode()
    return "-".join(re.findall(r"[a-z0-9]+", latin.lower())) or cache.digest({"": words.encode()})


def _linked_heading(match: re.Match[str]) -> str:
    name = slug(unescape(re.sub(r"<.*?>|[’']", "", match[2])))
    return tag(match[1], tag("a", match[2], href=f"#{name}"), id=name)


_SLIPS = {
    r"<p>(:::.*?)(?:</p>|$)": "is no block that a page can have, or lacks its closing “:::”. "
    "The blocks are predict, recall, exercise, derivation and primer.",
    r"<p>(!(?!code\s)[a-z]+)": "is no command. A line may begin with !code or !exercise, and "
    "a question's second line with !number or !mark.",
    r"(\{\.caption\})": "must be on the line above its paragraph.",
    r"(\]\(#[^)\n]*\))": "is no phrase. Write (#id?name=value&name=value), with no spaces.",
    r'<a href="(#[^"?]*=[^"?]*)"': "is no phrase. A question mark must follow the figure's id.",
    r'<a href="(#[^"?]+\?[^"]*)"': "is no phrase in HTML. Write [words](#id?name=value).",
}
"""What a slip leaves in the HTML, and what to say of it."""


def _refuse_slips(html: str) -> None:
    without_code = re.sub(r"<code\b.*?</code>", "", html, flags=re.DOTALL)
    for pattern, advice in _SLIPS.items():
        if slip := re.search(pattern, without_code, re.MULTILINE):
            raise BuildError(f"“{unescape(slip[1])}” {advice}")


def to_html(markdown: str, facts: Facts, has_glossary: bool = True) -> str:
    """The numbers must be filled in already. Formulas and figures are left for later steps."""
    # The underscores of a name such as __init__ are not emphasis.
    markdown = re.sub(r"(?m)^!code .*", lambda line: re.sub(r"\\?_", r"\\_", line[0]), markdown)
    parser = _parser()
    parser.core.ruler.push("phrases", lambda state: phrases.link(state.tokens, facts))
    markdown = exercises.expand(markdown, parser.renderInline)
    tokens = parser.parse(questions.expand(markdown, parser.renderInline))
    if has_glossary and FIGURE.search(markdown):
        symbols.link(tokens)
    html: str = parser.renderer.render(tokens, parser.options, {})
    _refuse_slips(html)
    html = symbols.with_anchors(html)
    html = re.sub(r"<p>!code\s(.*?)</p>", _source, html, flags=re.DOTALL)
    html = re.sub(r"<(h[23])>(.*?)</\1>", _linked_heading, html)
    html = re.sub(r"<p>(<gp-lab\s[^>]*>\s*</gp-lab>)\s*</p>", r"\1", html)
    html = re.sub(r"<p>(<gp-lab\s[^>]*>\s*</gp-lab>)\n", r"\1<p>", html)  # text follows at once
    # A formula is a box of its own, from which a line could otherwise break before a comma.
    formula = r'<span class="math inline">(?:(?!</span>).){,60}</span>'
    linked = rf'<a class="symbol"[^>]*>{formula}</a>'
    html = re.sub(rf"((?:{linked}|{formula})[.,:;?)]+)", _UNBROKEN, html)
    # What may scroll sideways on a phone must be within the keyboard's reach.
    html = html.replace('<div class="math block">', '<div class="math block" tabindex="0">')
    return html.replace("<table>", '<table tabindex="0">')
