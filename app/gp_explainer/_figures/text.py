"""What a figure says: sentences, formulas, labelled numbers and matrices."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from gp_explainer._figures import ALWAYS, FigureError, caller

# As in Pandoc, a formula has no space inside its dollars and no digit after them, so that prices
# are left alone.
_PIECE = re.compile(
    r"(?<!\\)\$\$(?P<display>[^$]+)\$\$"
    r"|(?<!\\)\$(?P<tex>[^\s$](?:[^$]*[^\s$\\])?)\$(?!\d)"
    r"|\{(?P<slot>\w+)(?::(?P<digits>[^{}]*))?\}"
)
_DIGITS = re.compile(r"\.(\d\d?[fg%])")
_SWALLOWED = re.compile(r"\$[^$]*([\a\b\f\r\t\v][a-z]|\n(u|abla|eq)\b)[^$]*\$")
"""What Python makes of TeX such as `\\theta` in a string with no `r`."""


class Piece(NamedTuple):
    kind: str
    """`plain`, `tex` or `slot`."""
    text: str
    """The words, the formula, or the slot's name."""
    digits: str = ""
    """As `host/text.js` takes them. With none, they depend on the first frame's value."""


def _digits(spec: str | None) -> str:
    if not spec or spec == "d":
        return "0f" if spec else ""
    if found := _DIGITS.fullmatch(spec):
        return found[1]
    raise FigureError(f"the format {spec} is not one of .2f, .3g, .1% and d, with any digits.")


@lru_cache(maxsize=1000)
def pieces(template: str, slots: frozenset[str] = frozenset()) -> tuple[Piece, ...]:
    """Plain words come first and last, and between each two of the others, even if empty."""
    if _SWALLOWED.search(template):
        raise FigureError('put an r before a string that holds a formula, as in r"$\\theta$".')
    found, start = [], 0
    for match in _PIECE.finditer(template):
        if match["slot"] and match["slot"] not in slots:
            continue  # braces that name no value are text
        found.append(Piece("plain", template[start : match.start()].replace(r"\$", "$")))
        if match["slot"]:
            found.append(Piece("slot", match["slot"], _digits(match["digits"])))
        else:
            found.append(Piece("tex", match["tex"] or rf"\displaystyle {match['display']}"))
        start = match.end()
    return (*found, Piece("plain", template[start:].replace(r"\$", "$")))


class Text:
    """A paragraph. `$…$` is a formula, and `{name:.2f}` shows the keyword of that name.

    Its plain words may change from frame to frame. To change a formula, give a mapping of texts,
    and the `case` that is to show. `otherwise` shows instead while a value is None.
    """

    def __init__(
        self,
        text: str | Mapping[Any, str],
        /,
        *,
        case: Any = None,
        otherwise: str | None = None,
        style: str = "",
        when: object = ALWAYS,
        **values: Any,
    ) -> None:
        self.place, self.style, self.when, self.values = caller(), style, when, values
        slots = frozenset(values)
        is_mapping = not isinstance(text, str) and isinstance(text, Mapping)
        texts: Any = text if is_mapping else {case: text}
        if not all(isinstance(each, str) for each in texts.values()):
            raise FigureError('a Text takes words, as in Text("It is {n:.2f}.", n=n).')
        if case is not None and case not in texts:
            raise FigureError(f"this Text has no case {case!r}. It has {list(texts)}.")
        self.cases = [pieces(each, slots) for each in texts.values()]
        self.shown = list(texts).index(case) if case in texts else None
        self.has_cases = is_mapping or otherwise is not None
        if otherwise is not None:
            self.cases.append(pieces(otherwise, slots))
            if any(value is None or value != value for value in values.values()):
                self.shown = len(self.cases) - 1


class Html:
    """Markup that never changes, with values for its slots. It is for the built-in labs alone."""

    def __init__(self, html: str, /, **values: Any) -> None:
        self.place, self.html, self.values = caller(), html, values


Words = str | Text | Html


class Readout:
    """A labelled value: a number, or a text as `Text` takes it. A `wide` one has twice the room."""

    def __init__(
        self,
        label: Words,
        value: Words | Mapping[Any, str] | float | None,
        /,
        *,
        wide: bool | None = None,
        when: object = ALWAYS,
        **options: Any,
    ) -> None:
        self.place, self.label, self.when = caller(), label, when
        self.wide = bool(wide) if wide is not None else _is_long(label)
        if isinstance(value, (Text, Html)):
            self.value = value
        elif isinstance(value, (str, Mapping)):
            self.value = Text(value, **options)
        else:
            name = re.sub(r"\W+", "_", label.lower()).strip("_") if isinstance(label, str) else ""
            name = name or f"_{self.place[1]}"
            self.value = Text(f"{{{name}}}", **options)
            self.value.values = {name: value}
            self.value.cases[0] = pieces(f"{{{name}}}", frozenset([name]))


def _is_long(label: Words) -> bool:
    """Whether it would overrun one of the narrow columns, with a formula counted as two letters."""
    parts = pieces(label) if isinstance(label, str) else ()
    return sum(len(each.text) if each.kind == "plain" else 2 for each in parts) > 12


class Matrix:
    """A matrix or a vector of numbers in brackets, with room for `up_to` rows and columns.

    Its entries are the read-outs `K11`, `K12` and so on, if its name is `K`. The name is TeX.
    """

    def __init__(
        self,
        name: str,
        array: Any,
        /,
        *,
        up_to: int | None = None,
        digits: str = ".3f",
        about: str = "",
        triangular: bool = False,
        cell: float = 3.4,
        when: object = ALWAYS,
    ) -> None:
        self.place, self.array = caller(), np.asarray(array, float)
        self.symbol, self.name = name.strip("$"), re.sub(r"\W", "", name)
        self.size = up_to or max(self.array.shape, default=0)
        if self.array.ndim not in (1, 2) or not max(self.array.shape) <= self.size <= 9:
            raise FigureError(
                f"a Matrix has one or two dimensions, of at most {min(self.size, 9)} entries, and "
                f"this has the shape {self.array.shape}. Draw a large one with plot.map."
            )
        self.digits = _digits(digits)
        self.about, self.triangular, self.cell, self.when = (
            about or self.name,
            triangular,
            cell,
            when,
        )
