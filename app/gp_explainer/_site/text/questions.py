"""Questions that a reader must answer to see the explanation. `docs/writing.md` has the syntax."""

from __future__ import annotations

import hashlib
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from html import escape

from gp_explainer._figures.markup import tag
from gp_explainer._site import BuildError

_QUESTION = re.compile(
    r"^::: (?P<title>predict|recall) (?P<text>[^\n]+)\n"
    r"(?:!(?P<kind>number|mark) ?(?P<detail>[^\n]*)\n)?"
    r"(?:\n(?=- \[))?(?P<options>(?:- \[[ x]\] [^\n]+\n(?:  [^\n]+\n)*)*)"
    r"(?P<explanation>.*?)^::: *$",
    re.MULTILINE | re.DOTALL,
)
EXPLANATION_START = "<details><summary>Show the answer</summary>"
EXPLANATION_END = "</details><!-- explanation -->"
_AGAIN = '<button type="button" class="link-button again" hidden>Try again</button>'
_NUMBER = r"(-?(?:\d+(?:\.\d+)?|inf))"


@dataclass(frozen=True)
class Option:
    is_right: bool
    text: str
    """A choice's words, or a range such as `40 to 60`."""
    reply: str

    def limits(self) -> str:
        found = re.fullmatch(f"{_NUMBER} to {_NUMBER}", self.text.replace("−", "-"))
        if found is None:
            raise BuildError(f"the answer “{self.text}” must be a range, such as “40 to 60”.")
        return ":".join(found.groups()).replace("inf", "Infinity")


def _options(lines: str) -> list[Option]:
    found = []
    for tick, words in re.findall(r"^- \[([ x])\] (.*(?:\n  .*)*)", lines, re.MULTILINE):
        text, _, reply = " ".join(words.split()).partition(" // ")
        found.append(Option(tick == "x", text, reply))
    return found


def _key(kind: str, options: list[Option]) -> str:
    """`low:high:right` for each option, as `course/answers.js` reads it. A choice is its place."""
    return ",".join(
        f"{f'{place}:{place}' if kind == 'choice' else option.limits()}:{option.is_right:d}"
        for place, option in enumerate(options)
    )


def _field(kind: str, detail: str, choices: list[str]) -> str:
    if kind == "choice":
        return "".join(
            tag(
                "label", f'<input type="radio" name="answer" value="{i}" required>' + tag("span", c)
            )
            for i, c in enumerate(choices)
        )
    if kind == "number":
        box = '<input name="answer" inputmode="decimal" autocomplete="off" required>'
        return tag("label", f"Your answer {box} {escape(detail)}", class_="typed")
    words = tag("span", "Click or tap the plot, or slide:")
    slider = '<input type="range" name="answer" disabled><output></output>'
    return tag("label", f"{words} {slider}", class_="typed", data_plot=detail or "main")


def expand(markdown: str, inline: Callable[[str], str]) -> str:
    """The Markdown with each question as HTML, but for its explanation."""

    seen: Counter[str] = Counter()

    def question(match: re.Match[str]) -> str:
        kind, options = match["kind"] or "choice", _options(match["options"])
        if re.search(r"^::: (predict|recall) ", match["explanation"], re.MULTILINE):
            raise BuildError(f"the question “{match['text']}” lacks its closing “:::”.")
        if not any(option.is_right for option in options):
            raise BuildError(f"the question “{match['text']}” needs an answer marked “- [x]”.")
        choices = [inline(option.text) for option in options]
        # Stored answers are kept by this, so one to a question that has changed is dropped.
        wording = "\n".join([match["text"], *(option.text for option in options)])
        name = hashlib.sha256(wording.encode()).hexdigest()[:8]
        seen[name] += 1
        if seen[name] > 1:  # the same words, as "What happens next?" may be under two figures
            name += f"-{seen[name]}"
        legend = tag("span", match["title"].title(), class_="eyebrow") + " " + inline(match["text"])
        fields = tag("legend", legend) + _field(kind, match["detail"] or "", choices)
        form = tag("fieldset", fields) + '<button type="submit">Check my answer</button>'
        replies = "".join(tag("span", inline(option.reply), hidden="hidden") for option in options)
        verdict = tag("p", f"<strong></strong> {replies}", class_="verdict", tabindex="-1")
        key = _key(kind, options)
        return (
            f'<div class="question {match["title"]}" data-question="{name}" data-key="{key}" '
            f'data-kind="{kind}">{tag("form", form)}{verdict}{EXPLANATION_START}\n\n'
            f"{match['explanation']}\n\n{EXPLANATION_END}{_AGAIN}</div>\n"
        )

    return _QUESTION.sub(question, markdown)
