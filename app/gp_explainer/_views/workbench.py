"""An editor with its output, beside the plots that its code drives."""

from __future__ import annotations

import re
from html import escape

from gp_explainer import _assets
from gp_explainer._engine.session import Reply
from gp_explainer._figures.markup import tag
from gp_explainer._views.layout import Block, Box

CSS = _assets.stylesheet("link-button", "workbench")

_BAR = (
    '<button type="button" data-job="run" aria-keyshortcuts="Control+Enter">{run}</button>'
    '<button type="button" data-job="stop">Stop</button>{more}'
    '<span class="editor-keys" id="editor-keys">Ctrl+Enter runs. Esc, then Tab, leaves.</span>'
)
_RECEIVED = (
    "This is someone else’s code, from a link, a file or the page. It has not been run. "
    "Read it, and press Run if you trust it."
)


def editor(run: str = "Run", more_buttons: str = "") -> str:
    """The HTML in which `parts/code/workbench.js` mounts the editor."""
    warning = tag("p", _RECEIVED, class_="received", data_when="received")
    listing = tag("div", '<pre class="listing" tabindex="0"></pre>', class_="editor")
    said = '<p class="verdict"></p><pre class="printed"></pre>'
    output = tag("div", said, class_="output", role="status", tabindex="0", aria_label="Output")
    return (
        warning
        + listing
        + tag("div", _BAR.format(run=run, more=more_buttons), class_="run-bar")
        + output
    )


def workbench(coding: list[Block], showing: list[Block], style: str) -> Box:
    return Box([Box(coding, "coding"), Box(showing, "showing")], f"workbench {style}")


def with_code(html: str, reply: Reply) -> str:
    """The code as plain text, until the editor has come."""
    code = escape(reply["state"]["code"])
    return re.sub(r'<pre class="listing"[^>]*>', lambda opening: opening[0] + code, html)
