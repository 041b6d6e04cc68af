"""Numbers as people write them, with a decimal point or a decimal comma."""

from __future__ import annotations

import math
import re

MARKS = {"point": "A decimal point: 1,234.5", "comma": "A decimal comma: 1.234,5"}

MISSING = frozenset(
    {"", "-", "--", "–", "—", "?", ".", "..", "na", "n/a", "n.a.", "nan", "nat", "null", "none"}
    | {"missing", "<na>", "#n/a", "#nv", "#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!"}
    | {"*" * count for count in range(1, 13)}
)
FAILED = frozenset({"failed", "fail", "failure", "crashed", "crash", "aborted", "diverged"})
"""In place of a result, these say that the run was made and gave none."""
PENDING = frozenset(
    {"pending", "tbd", "tba", "tbc", "todo", "to do", "to-do", "planned", "queued", "running"}
    | {"ongoing", "in progress", "not yet", "not run", "not done", "untried", "untested"}
)
"""These say that it is not yet made, as an empty cell does."""
UNCOMPUTED = "=…"
"""Stands for a workbook's formula that has no stored value."""
_NO_VALUE = MISSING | FAILED | PENDING

UNIT = (
    r"[kmcnµμMG]?(?:m|g|s|l|L|Pa|V|W|J|N|Hz|mol|bar)(?:[²³]|/\w{1,3})?|[°º] ?[CF]?|℃|deg ?[CF]?"
    r"|K|h|min|sec|days?|years?|pp[mb]|rpm|kWh|units?|pcs|EUR|USD|GBP"
)
_WITH_UNIT = re.compile(rf"(?P<number>.{{0,40}}\d)\s?(?P<unit>{UNIT})")

_PLAIN = str.maketrans(
    dict.fromkeys("−–‒‐‑－", "-")
    | dict.fromkeys("\xa0\u202f\u2009'’", " ")
    | dict(zip("０１２３４５６７８９．，＋％", "0123456789.,+%", strict=True))
)
_WITH_SYMBOLS = re.compile(
    r"(\()?([-+]?) ?[$€£¥]? ?([-+]?)([\d.,][\d., eE+-]*?) ?[%$€£¥]?(-?)(?(1)\))"
)


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:(?:{group}\d\d)*(?:{group}\d{{3}})+|(?: \d{{3}})+)"
    digits = rf"(?:(?:\d+|{grouped})(?:{decimal}\d*)?|{decimal}\d+)"
    return re.compile(rf"[-+]?{digits}(?:[eE][-+]?\d+)?", re.ASCII)


_FORMS = {"point": _pattern(r"\.", ","), "comma": _pattern(",", r"\.")}
_FOR_FLOAT = {"point": str.maketrans("", "", ", "), "comma": str.maketrans(",", ".", ". ")}
_LONGEST = 64


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def is_failed(cell: str) -> bool:
    return cell.lower() in FAILED


def is_no_value(cell: str) -> bool:
    return cell.lower() in _NO_VALUE


def _without_symbols(cell: str) -> str:
    """Drop a percent or currency sign, and turn (5) or 5- into -5. Two signs match no form."""
    match = _WITH_SYMBOLS.fullmatch(cell.translate(_PLAIN))
    if not match:
        return ""
    opened, sign, inner_sign, digits, trailing = match.groups("")
    return opened.replace("(", "-") + sign + inner_sign + trailing + digits


def read(cell: str, mark: str, /) -> float:
    """The number in a cell, given its decimal mark, or NaN if it holds none."""
    form = _FORMS[mark]
    if len(cell) > _LONGEST or not (
        form.fullmatch(cell) or form.fullmatch(cell := _without_symbols(cell))
    ):
        return math.nan
    return float(cell.translate(_FOR_FLOAT[mark]))


def is_number(cell: str) -> bool:
    return any(not math.isnan(read(cell, mark)) for mark in MARKS)


def unit(cell: str) -> str:
    """The unit of a cell such as 19 min. For any other cell it is empty."""
    match = _WITH_UNIT.fullmatch(cell)
    return match["unit"] if match and is_number(match["number"]) else ""


def write(value: float, digits: int = 4) -> str:
    """A number for a sentence: rounded, but never within its whole part."""
    plain = 10 ** (digits - 1) <= abs(value) < 1e12
    return (f"{value:.0f}" if plain else f"{value + 0.0:.{digits}g}").replace("-", "−")


def write_to(value: float, precision: float) -> str:
    """A number with the digits that an uncertainty of this size leaves meaningful."""
    if not value or not precision > 0:
        return write(value)
    digits = math.floor(math.log10(abs(value))) - math.floor(math.log10(precision)) + 2
    return write(value, min(max(digits, 2), 12))
