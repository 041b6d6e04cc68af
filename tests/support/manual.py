"""The manual's recipes, so that the tests run the very text that a reader copies."""

import re
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def recipes(page, heading, site=""):
    """The fenced blocks between a heading and the next, with `site` as the published address."""
    text = (DOCS / page).read_text("utf-8")
    start = re.search(rf"^#+ {re.escape(heading)}$", text, re.MULTILINE).end()
    blocks = []
    for found in re.finditer(r"^```\w+\n(.*?)^```$|^#+ ", text[start:], re.MULTILINE | re.DOTALL):
        if found[1] is None:
            break
        origin = "/".join(site.split("/")[:3])
        block = found[1].replace("https://example.org/gp/", site)
        blocks.append(block.replace("https://example.org", origin))
    return blocks
