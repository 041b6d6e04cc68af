"""The cells of a text file, whatever its encoding, separator and line ends."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from gp_explainer._steps import Steps
from gp_explainer._tables import MAX_ROWS, TableError, check_rows
from gp_explainer._tables.reading.layout import MAX_HEADER_ROWS, Row, is_value

ENCODINGS = {
    "utf-8": "UTF-8",
    "cp1252": "Western European (Windows)",
    "cp1250": "Central European (Windows)",
    "cp1251": "Cyrillic (Windows)",
    "cp1253": "Greek (Windows)",
    "cp1254": "Turkish (Windows)",
    "cp932": "Japanese (Windows)",
    "gbk": "Simplified Chinese (Windows)",
    "cp950": "Traditional Chinese (Windows)",
    "cp949": "Korean (Windows)",
    "mac-roman": "Western European (old Mac)",
}
SEPARATORS = {
    "tab": "Tabs",
    "semicolon": "Semicolons",
    "bar": "Vertical bars",
    "comma": "Commas",
    "gaps": "Two or more spaces",
    "spaces": "Spaces",
}
_CHARACTERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ","}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = re.compile("[\x01-\x08\x0e-\x19]")
_WORDS = re.compile(r'"([^"]*)"|(\S+)')
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)


def _unicode_encoding(content: bytes) -> str:
    """Detect UTF-16 or UTF-32 from a byte-order mark, or from the zero bytes of UTF-16."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    for encoding, high in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high.count(0) > 0.6 * len(high):
            return encoding
    return ""


def decode(content: bytes, encoding: str, notes: list[str]) -> str:
    """Text with \\n for each line end."""
    if known := _unicode_encoding(content) or encoding:
        try:
            text = content.decode(known)
        except UnicodeError:
            raise TableError(f"The file is not valid {known}: is it cut short?") from None
    else:
        try:
            text = content.decode()
        except UnicodeError:
            # Byte by byte, because an edit on Windows may have left the rest in UTF-8.
            western = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
            text = content.decode("utf-8", "surrogateescape").translate(western)
            notes.append(
                "The file is not UTF-8, and was read as Western European (Windows). If names "
                "look wrong, choose another encoding."
            )
    if len(_BINARY.findall(text, 0, 4000)) > 4:
        raise TableError("This is not a table. Save it as CSV, TSV or xlsx.")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return re.sub("[\x00\x1a\ufeff\u200b\u200e\u200f]", "", text)


def _records(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    lines = io.StringIO(text)
    if separator == "gaps":
        return (re.split(r"[ \t]{2,}|\t", line.strip()) for line in lines)
    if separator == "spaces":
        return ([a or b for a, b in _WORDS.findall(line)] for line in lines)
    return csv.reader(lines, delimiter=_CHARACTERS[separator], skipinitialspace=True, strict=strict)


class _Score(NamedTuple):
    """How well a separator suits a text."""

    lines: int
    """How many lines it cuts into several cells with a value."""
    value_share: float
    """The share of those cells that are values."""


def _score(sample: str, separator: str) -> _Score:
    try:
        records = list(islice(_records(sample, separator), MAX_HEADER_ROWS + 100))
    except csv.Error:
        return _Score(0, 0.0)
    found = [(len(r), sum(is_value(c.strip()) for c in r[:30])) for r in records if len(r) > 1]
    found = [(width, values) for width, values in found if values]
    if not found:
        return _Score(0, 0.0)
    if separator not in _CHARACTERS:  # spaces cannot leave a cell empty, so widths must agree
        usual = Counter(width for width, _ in found).most_common(1)[0][0]
        found = [(width, values) for width, values in found if width == usual]
    share = sum(values / min(width, 30) for width, values in found) / len(found)
    return _Score(len(found), share)


def find_separator(text: str) -> str:
    declared = _DECLARED.match(text)
    for name, character in _CHARACTERS.items():
        if declared and declared[1] == character:
            return name
    sample = text[:200_000].lstrip("\n")
    scores = {name: _score(sample, name) for name in SEPARATORS}
    most = max(lines for lines, _ in scores.values())
    plausible = [name for name, (lines, _) in scores.items() if lines and lines >= 0.7 * most]
    if not plausible:
        return next((name for name, mark in _CHARACTERS.items() if mark in sample), "comma")
    # Commas and spaces also occur within numbers and dates. The others hardly do.
    if plausible[0] in ("tab", "semicolon", "bar") or plausible[:2] == ["gaps", "spaces"]:
        return plausible[0]
    if plausible[0] == "comma" and "," in sample.partition("\n")[0]:
        return "comma"
    return max(plausible, key=lambda name: scores[name].value_share)


def split(text: str, separator: str, strict: bool = True) -> Steps[list[Row]]:
    """The rows that hold anything, numbered as a spreadsheet would."""
    rows: list[Row] = []
    number, lines = 0, text.count("\n") + 1
    try:
        for number, record in enumerate(_records(text, separator, strict), start=1):
            cells = tuple(map(str.strip, record))
            if any(cells):
                rows.append((number, cells))
                if len(rows) > MAX_ROWS + 2 * MAX_HEADER_ROWS:
                    check_rows(len(rows))
            if number % 10_000 == 0:
                yield number / lines
    except csv.Error as error:
        if strict and "expected after" in str(error):  # such as a space after a closing quote
            return (yield from split(text, separator, strict=False))
        raise TableError(
            f"Row {number + 1} has a quotation mark that is never closed, or a very long cell."
        ) from None
    return rows[1:] if _DECLARED.match(text) else rows
