"""Markdown as the build converts it."""

from gp_explainer._site.text import facts, prose


def to_html(markdown):
    known = facts.Facts(markdown)
    return prose.convert(known.with_numbers(), known).html
