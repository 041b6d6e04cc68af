"""The cells of a text file, whatever its encoding, separator and line ends."""

from __future__ import annotations

import csv
import logging
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from bs4.dammit import UnicodeDammit

from gp_explainer._steps import Steps
from gp_explainer._tables import TableError, check_rows
from gp_explainer._tables.reading.layout import MAX_HEADER_ROWS, Row, is_value

logging.getLogger("bs4.dammit").disabled = True  # it takes an empty file for a failure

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
_BINARY = re.compile("[\x01-\x08\x0e-\x19]")
_WORDS = re.compile(r'"([^"]*)"|(\S+)')
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)


def decode(content: bytes, encoding: str, notes: list[str]) -> str:
    """Text with \\n for each line end. A byte-order mark wins over a given `encoding`."""
    found = UnicodeDammit(content, user_encodings=[encoding or "utf-8", "cp1252", "latin-1"])
    text = found.unicode_markup or ""
    if len(_BINARY.findall(text, 0, 4000)) > 4:
        raise TableError("This is not a table. Save it as CSV, TSV or xlsx.")
    if found.original_encoding in ("cp1252", "latin-1") and encoding != "cp1252":
        if encoding:
            raise TableError(f"The file is not valid {encoding}: is it cut short?")
        notes.append(
            "The file is not UTF-8, and was read as Western European (Windows). If names "
            "look wrong, choose another encoding."
        )
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return re.sub("[\x00\x1a\ufeff\u200b\u200e\u200f]", "", text)


def _swallows_cells(record: list[str], lines: list[str], mark: str) -> bool:
    """Whether its quotation marks are two ditto marks, or enclose a row like its own."""
    if any(mark in cell and {cell[0], cell[-1]} <= {mark, "\n"} for cell in record):
        return True
    if len(lines) == 1:
        return False
    rows = [line.split(mark) for line in lines if mark in line]
    places = [{at for at, cell in enumerate(row) if is_value(cell.strip())} for row in rows]
    return any(each and each == places[0] for each in places[1:])


def _delimited(lines: list[str], mark: str) -> Iterator[list[str]]:
    """In a line with a quotation mark that opens no cell, the marks hide no separator."""
    at = searched = 0
    while at < len(lines):
        record, length = lines[at].split(mark), 1
        if '"' in lines[at]:
            end = at + 1 if at < searched else len(lines)  # no stretch is searched twice
            rest = (lines[each] + "\n" for each in range(at, end))
            reader = csv.reader(rest, delimiter=mark, skipinitialspace=True, strict=True)
            try:
                quoted = next(reader)
            except csv.Error:
                quoted = []
            if quoted and not _swallows_cells(quoted, lines[at : at + reader.line_num], mark):
                record, length = quoted, reader.line_num
            else:
                searched = max(searched, at + reader.line_num - 1)
                record = [re.sub(r'^ *"(.*)"$', r"\1", cell) for cell in record]
        yield record
        at += length


def _records(text: str, separator: str) -> Iterator[list[str]]:
    if separator == "gaps":
        return (re.split(r"[ \t]{2,}|\t", line.strip()) for line in text.split("\n"))
    if separator == "spaces":
        return ([a or b for a, b in _WORDS.findall(line)] for line in text.split("\n"))
    mark = _CHARACTERS[separator]
    return _delimited(re.sub(rf'" +(?=[{mark}\n])', '"', text).split("\n"), mark)


def _score(sample: str, separator: str) -> tuple[int, float]:
    """How many lines it cuts into several cells with a value, and the share of values in them."""
    records = islice(_records(sample, separator), MAX_HEADER_ROWS + 100)
    found = [(len(r), sum(is_value(c.strip()) for c in r[:30])) for r in records if len(r) > 1]
    found = [(width, values) for width, values in found if values]
    if not found:
        return 0, 0.0
    if separator not in _CHARACTERS:  # spaces cannot leave a cell empty, so widths must agree
        usual = Counter(width for width, _ in found).most_common(1)[0][0]
        found = [(width, values) for width, values in found if width == usual]
    return len(found), sum(values / min(width, 30) for width, values in found) / len(found)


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
    return max(plausible, key=lambda name: scores[name][1])


def split(text: str, separator: str) -> Steps[list[Row]]:
    """The rows that hold anything, numbered as a spreadsheet would."""
    rows: list[Row] = []
    lines = text.count("\n") + 1
    for number, record in enumerate(_records(text, separator), start=1):
        if any(cells := tuple(map(str.strip, record))):
            rows.append((number, cells))
        if number % 10_000 == 0:
            check_rows(len(rows) - 2 * MAX_HEADER_ROWS)
            yield number / lines
    return rows[1:] if _DECLARED.match(text) else rows
