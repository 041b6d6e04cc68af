"""Questions that a reader must answer to see the explanation. `docs/writing.md` has the syntax."""

from __future__ import annotations

import hashlib
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from itertools import takewhile

from markdown_it.token import Token

from gp_explainer._figures.markup import tag
from gp_explainer._site import BuildError
from gp_explainer._site.languages import Language
from gp_explainer._site.text.mistakes import Mistake
from gp_explainer._site.text.syntax import html_token, inline_token, line_of

_NUMBER = r"(-?(?:\d*\.?\d+(?:e[-+]?\d+)?|inf))"


@dataclass(frozen=True)
class Option:
    token: Token
    is_right: bool
    text: str
    """A choice's words, or a range such as `40 to 60`."""
    reply: str

    def ends(self) -> tuple[str, str]:
        found = re.fullmatch(f"{_NUMBER} to {_NUMBER}", self.text.replace("−", "-"))
        if found is None:
            cause = "must be a range, such as “0.5 to 2”."
        elif float(found[1]) > float(found[2]):
            cause = "holds no number. Put the lower end first."
        else:
            return found[1].replace("inf", "Infinity"), found[2].replace("inf", "Infinity")
        raise Mistake(line_of(self.token), f"the answer “{self.text}” {cause}")

    def limits(self) -> tuple[float, float]:
        low, high = self.ends()
        return float(low), float(high)


def _option(token: Token) -> Option:
    text, _, reply = token.content.partition(" // ")
    if token.info not in ("", "x") or not text:
        raise Mistake(line_of(token), "write a choice as “- [ ] words”, or “- [x] words” if right.")
    return Option(token, token.info == "x", text, reply)


def _refuse_hidden_answers(options: list[Option]) -> None:
    """The first range that holds a number gives its verdict."""
    for place, option in enumerate(options):
        low, high = option.limits()
        for earlier in options[:place]:
            start, end = earlier.limits()
            if option.is_right and not earlier.is_right and start <= low and high <= end:
                raise Mistake(
                    line_of(option.token),
                    f"“{option.text}” is never right: “{earlier.text}” comes first and holds it.",
                )


def _key(kind: str, options: list[Option]) -> str:
    """`low:high:right` for each option, as `course/answers.js` reads it. A choice is its place."""
    return ",".join(
        f"{f'{place}:{place}' if kind == 'choice' else ':'.join(option.ends())}:{option.is_right:d}"
        for place, option in enumerate(options)
    )


def _name(title: str, options: list[Option], seen: Counter[str]) -> str:
    """Stored answers are kept by this, so one to a question that has changed is dropped."""
    wording = "\n".join([title, *(option.text for option in options)])
    name = hashlib.sha256(wording.encode()).hexdigest()[:8]
    seen[name] += 1
    # The same words, as "What happens next?" may be under two figures.
    return name if seen[name] == 1 else f"{name}-{seen[name]}"


def _field(kind: str, detail: str, options: list[Option], _: Language) -> Iterator[str | Token]:
    if kind == "choice":
        for place, option in enumerate(options):
            is_right = f' data-right="{_("(the right answer)")}"' if option.is_right else ""
            yield f'<label{is_right}><input type="radio" name="answer" value="{place}" required>'
            yield from ("<span>", inline_token(option.text, option.token), "</span></label>")
    elif kind == "number":
        box = '<input name="answer" inputmode="decimal" autocomplete="off" required>'
        yield tag("label", f"{_('Your answer')} {box} {escape(detail)}", class_="typed")
    else:
        words = tag("span", _("Click or tap the plot, or slide:"), data_words="true")
        slider = '<input type="range" name="answer" disabled><output></output>'
        yield tag("label", f"{words} {slider}", class_="typed", data_plot=detail or "main")


def expand(marker: Token, inside: list[Token], seen: Counter[str], _: Language) -> list[Token]:
    """`seen` counts the page's questions so far, by their words."""
    kind, detail, asking = "choice", "", marker
    if inside and inside[0].type == "command" and inside[0].info in ("number", "mark"):
        asking, *inside = inside
        kind, detail = asking.info, asking.content
    options = [_option(each) for each in takewhile(lambda each: each.type == "choice", inside)]
    if not any(option.is_right for option in options):
        raise BuildError(
            f"the question “{marker.content}” needs an answer marked “- [x]”, among choices that "
            "come directly below its title."
        )
    if kind != "choice":
        _refuse_hidden_answers(options)
    right = [option.limits() for option in options if option.is_right and kind == "mark"]
    name = _name(marker.content, options, seen)
    start = (
        f'<div class="question {marker.info}" data-question="{name}" '
        f'data-key="{_key(kind, options)}" data-kind="{kind}"><form><fieldset><legend>'
    )
    eyebrow = _("Predict") if marker.info == "predict" else _("Recall")
    parts: list[str | Token] = [
        html_token(start, asking, nesting=1, mark=right and (detail or "main", right)),
        tag("span", eyebrow, class_="eyebrow") + " ",
        inline_token(marker.content, marker),
        "</legend>",
        *_field(kind, detail, options, _),
        f"</fieldset>{tag('button', _('Check my answer'), type='submit')}</form>",
        '<p class="verdict" tabindex="-1"><strong data-words="true"></strong> ',
    ]
    for option in options:
        parts += ['<span hidden="hidden">', inline_token(option.reply, option.token), "</span>"]
    summary = tag("summary", _("Show the answer"))
    again = f'<button type="button" class="link-button again" hidden>{_("Try again")}</button>'
    parts += [
        html_token(
            f'</p><details data-printed="{_("Answer")}">{summary}\n', marker, is_explanation=True
        ),
        *inside[len(options) :],
        html_token(f"</details>{again}</div>\n", marker, nesting=-1, is_explanation=False),
    ]
    return [html_token(part, marker) if isinstance(part, str) else part for part in parts]
