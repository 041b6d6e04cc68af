"""What the labs with an editor share. `parts/code/workbench.js` is their half in the page."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from gp_explainer import Memory, Progress, Refuse, State, Work
from gp_explainer._engine import programs
from gp_explainer._engine.controls import Changes
from gp_explainer._engine.programs import Problem
from gp_explainer._engine.session import Reply
from gp_explainer._figures.markup import escape, tag
from gp_explainer._figures.page import Block, Box
from gp_explainer._figures.text import Html

STYLES = ("link-button", "workbench")
MEMORY = {"ran": Memory(), "interruption": Memory()}
"""The last run. And the code that the host last had to stop, with the reason."""

MESSAGES = {"interrupted": lambda s, cause: {"interruption": (s.code, str(cause))}}

_BAR = (
    '<button type="button" data-job="run" aria-keyshortcuts="Control+Enter">{run}</button>'
    '<button type="button" data-job="stop">Stop</button>{more}'
    '<span class="editor-keys" id="editor-keys">Ctrl+Enter runs. Esc, then Tab, leaves.</span>'
)
_RECEIVED = (
    "This is someone else’s code, from a link, a file or the page. It has not been run. "
    "Read it, and press Run if you trust it."
)


def cdf(z: Any) -> Any:
    """Φ(z), the share of the standard normal distribution that lies below z."""
    return np.vectorize(math.erfc, otypes=[float])(-np.asarray(z) / math.sqrt(2)) / 2


def pdf(z: Any) -> Any:
    """φ(z), the standard normal density."""
    return np.exp(-np.square(z) / 2) / math.sqrt(2 * math.pi)


GIVEN = {"cdf": cdf, "pdf": pdf}
"""What the reader's code has besides `np`."""
GIVEN_AS_SOURCE = """\
def cdf(z):
    return np.vectorize(math.erfc, otypes=[float])(-np.asarray(z) / math.sqrt(2)) / 2


def pdf(z):
    return np.exp(-np.square(z) / 2) / math.sqrt(2 * math.pi)
"""
"""The same, for a program that the reader takes away. It needs `math` and `np`."""


def editor(run: str = "Run", more_buttons: str = "") -> Html:
    """The HTML in which `parts/code/workbench.js` mounts the editor."""
    warning = tag("p", _RECEIVED, class_="received", data_when="received")
    listing = tag("div", '<pre class="listing" tabindex="0"></pre>', class_="editor")
    said = '<p class="verdict"></p><pre class="printed"></pre>'
    output = tag("div", said, class_="output", role="status", tabindex="0", aria_label="Output")
    bar = tag("div", _BAR.format(run=run, more=more_buttons), class_="run-bar")
    return Html(warning + listing + bar + output)


def beside(editor: Html, showing: list[Block], style: str) -> Box:
    """An editor with its output, beside the plots that its code drives."""
    return Box(f"workbench {style}", [Box("coding", [editor]), Box("showing", showing)])


def with_code(html: str, reply: Reply) -> str:
    """The code as plain text, until the editor has come."""
    code = escape(reply["state"]["code"])
    return re.sub(r'<pre class="listing"[^>]*>', lambda opening: opening[0] + code, html)


def finish_run(changes: Changes, problem: Problem | None) -> Work:
    """Show what a run gave. If it failed, the action then fails too, with the same message."""
    yield Progress(0.5 if problem else 1, {**changes, "interruption": None})
    if problem:
        raise Refuse(problem.message)
    return None


def is_stopped(s: State) -> bool:
    """Whether the host had to stop the code that is in the editor."""
    return bool(s.interruption) and s.interruption[0] == s.code


def output(
    s: State, printed: str, problem: Problem | None, remark: str = "", is_good: bool = False
) -> dict[str, Any]:
    """What is shown below the editor."""
    if is_stopped(s):
        return {"tone": "problem", "message": s.interruption[1], "line": None, "printed": ""}
    tone = "good" if is_good else "plain"
    return {
        "tone": "problem" if problem else tone,
        "message": problem.message if problem else remark,
        "line": problem.line if problem else None,
        "printed": programs.shortened(printed),
    }
