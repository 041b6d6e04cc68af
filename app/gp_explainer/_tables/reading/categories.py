"""Cells as the levels of a category, such as the names of catalysts."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gp_explainer._tables import MAX_LEVELS, Array, printable
from gp_explainer._tables.reading import numerals

LONGEST = 300
_REAL_LEVELS = ("none", "None", "NONE", "Na", "-", "–", "—")
"""Among numbers these are missing values. As levels they can mean no additive, sodium or low."""
_ESCAPED = re.compile(r"^'(?=[-−=+@＝＋－＠$€£¥\d.,(])")
_WORD = re.compile(r"[^\W_]+")
_CASE_MATTERS = re.compile(r"((.)\2)+|.|(?=.*\d)[\dbcfhilnoprs]+", re.IGNORECASE)
"""Words such as Aa, n, or c1ccccc1 and CoCl2, which name something else in other capitals."""


class Levels(NamedTuple):
    names: tuple[str, ...]
    codes: Array
    """Each cell's place among the names, or NaN if it is missing."""


def level(cell: str) -> str:
    """A cell's level, without the apostrophe of an export. It is empty for a missing value."""
    if numerals.is_missing(cell) and cell not in _REAL_LEVELS:
        return ""
    return printable(_ESCAPED.sub("", cell), LONGEST)


def _folded(word: re.Match[str]) -> str:
    if _CASE_MATTERS.fullmatch(word[0]):
        return word[0]
    return word[0].casefold() if len(word[0]) > 2 else word[0][0].upper() + word[0][1]  # Co, CO


def _key(name: str) -> str:
    """What the spellings of one level share, whatever their width, capitals or last full stop."""
    return _WORD.sub(_folded, unicodedata.normalize("NFKC", name)).removesuffix(".") or name


def spelt_as_in(known: Sequence[str], name: str) -> str:
    """The known level that a name stands for, as thf does for THF, or else the name itself."""
    spellings = {_key(each): each for each in known}
    return name if name in known else spellings.get(_key(name), name)


def in_order(names: Sequence[str]) -> tuple[str, ...]:
    """Alphabetical, with L2 before L10, so that the order of the rows does not matter."""

    def key(name: str) -> tuple[str, str]:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name.casefold()), name

    return tuple(sorted(set(names), key=key))


def read(cells: Sequence[str]) -> Levels | None:
    """None if the cells are too varied or too long to be a category."""
    counts = Counter(cells)
    if len(counts) > 2 * MAX_LEVELS or max(map(len, counts)) > LONGEST:
        return None
    levels, spellings = {}, {"": ""}
    for cell in sorted(counts, key=lambda cell: (-counts[cell], cell)):  # the commonest first
        name = level(cell)
        levels[cell] = spellings.setdefault(_key(name), name)
    names = in_order([name for name in levels.values() if name])
    if not 1 <= len(names) <= MAX_LEVELS:
        return None
    codes = {cell: names.index(name) if name else np.nan for cell, name in levels.items()}
    return Levels(names, np.array([codes[cell] for cell in cells], float))


def lookalikes(names: Sequence[str]) -> tuple[str, str] | None:
    """Two levels that are typed nearly alike, but may be two things, as Co and CO are."""
    seen: dict[str, str] = {}
    for name in names:
        first = seen.setdefault(_key(name).casefold().replace(" ", ""), name)
        if first != name:
            return first, name
    return None
