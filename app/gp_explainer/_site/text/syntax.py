"""What a page's Markdown has beyond CommonMark, as rules for markdown-it.

The rules only mark lines, and `blocks.py` gives the marks their meaning:

- `marker`: a line that begins with `:::`. Its `info` is the block's kind, and empty at the end.
- `command`: a line such as `!mark map`.
- `choice`: a line such as `- [x] It widens`, inside a question. Its `info` is what is in the box.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import pygments
from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock
from markdown_it.token import Token
from mdit_py_plugins.attrs import attrs_block_plugin, attrs_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.front_matter import front_matter_plugin
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from gp_explainer._figures.markup import tag, tex
from gp_explainer._site.tags import tags_in

QUESTIONS = ("predict", "recall")
COMMANDS = ("code", "exercise", "number", "mark", "try", "required", "hide-solution")

_MARKER = re.compile(r":{3,}\s*(\S*)\s*(.*)")
_COMMAND = re.compile(r"!([A-Za-z][\w-]*)\s*(.*)")
_CHOICE = re.compile(r"(?:[-*+]|\d+[.)])\s*\[\s*(\S?)\s*\](?![(\[{])\s*(.*)")


def _text(state: StateBlock, line: int) -> str:
    return state.src[state.bMarks[line] + state.tShift[line] : state.eMarks[line]].rstrip()


def _push(state: StateBlock, kind: str, start: int, end: int, info: str, content: str) -> bool:
    token = state.push(kind, "", 0)
    token.map, token.info, token.content = [start, end], info, content
    state.line = end
    return True


def _marker(state: StateBlock, start: int, last: int, silent: bool) -> bool:
    found = _MARKER.fullmatch(_text(state, start))
    if not found or state.is_code_block(start):
        return False
    if silent:
        return True
    kind = found[1].lower()
    open_blocks = state.env.setdefault("open_blocks", [])
    open_blocks[:] = [*open_blocks, kind] if kind else open_blocks[:-1]
    return _push(state, "marker", start, start + 1, kind, found[2])


def _command(state: StateBlock, start: int, last: int, silent: bool) -> bool:
    found = _COMMAND.fullmatch(_text(state, start))
    if not found or state.is_code_block(start):
        return False
    if silent:  # inside a paragraph, any other word is only a word
        return found[1].lower() in COMMANDS
    return _push(state, "command", start, start + 1, found[1].lower(), found[2])


def _choice(state: StateBlock, start: int, last: int, silent: bool) -> bool:
    found = _CHOICE.fullmatch(_text(state, start))
    if not found or not set(state.env.get("open_blocks", [])[-1:]) & set(QUESTIONS):
        return False
    if silent:
        return True
    words, end = found[2], start + 1
    while end < last and state.sCount[end] > state.sCount[start] and _text(state, end):
        if _CHOICE.fullmatch(_text(state, end)):
            break
        words, end = f"{words} {_text(state, end)}", end + 1
    return _push(state, "choice", start, end, found[1].lower(), " ".join(words.split()))


def _figure(state: StateBlock, start: int, last: int, silent: bool) -> bool:
    """A `<gp-lab>` is one block of HTML, though its table or its code may have blank lines."""
    if not _text(state, start).lower().startswith("<gp-lab") or state.is_code_block(start):
        return False
    if silent:
        return True
    end = start + 1
    for line in range(start, last):
        html = state.getLines(start, line + 1, state.blkIndent, True)
        if "</gp-lab" in _text(state, line).lower() and "/gp-lab" in (
            t.name for t in tags_in(html)
        ):
            end = line + 1
            break
    html = state.getLines(start, end, state.blkIndent, True)
    return _push(state, "html_block", start, end, "", html.lstrip())


def highlighted(code: str) -> str:
    spans = pygments.highlight(code, PythonLexer(), HtmlFormatter(nowrap=True))
    return tag("pre", tag("code", spans), tabindex="0")


def parser() -> MarkdownIt:
    made = MarkdownIt("commonmark", {"typographer": True}).enable(["table", "smartquotes"])
    made.options["highlight"] = lambda code, *_: highlighted(code)
    made.use(front_matter_plugin).use(attrs_plugin, spans=True).use(attrs_block_plugin)
    # As in Pandoc, a space inside a dollar sign or a digit outside it makes it money: $5 and $12.
    made.use(
        dollarmath_plugin,
        allow_space=False,
        allow_digits=False,
        renderer=lambda code, how: tex(code, how["display_mode"]),
    )
    for rule in (_marker, _command, _choice, _figure):
        ends = ["paragraph", "reference", "blockquote", "list"]
        made.block.ruler.before("table", rule.__name__, rule, {"alt": ends})
    return made


def line_of(token: Token) -> int:
    return token.map[0] if token.map else 0


def html_token(html: str, near: Token, **meta: object) -> Token:
    """HTML of the build's own, which is not checked as the author's is."""
    return Token("html_block", "", 0, map=near.map, content=html, meta={"own": True, **meta})


def inline_token(markdown: str, near: Token) -> Token:
    return Token("inline", "", 0, map=near.map, content=markdown, children=[])


def with_lines(tokens: Sequence[Token]) -> Iterator[tuple[int, Token]]:
    """Every token, and every one inside a paragraph, with the line on which it begins."""
    for token in tokens:
        line = line_of(token)
        yield line, token
        for child in token.children or []:
            yield line, child
            line += child.type.endswith("break") + child.content.count("\n")
