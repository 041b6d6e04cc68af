"""Where the table lies among a file's rows: below titles and its header, and above its totals."""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple

from gp_explainer._tables import MAX_COLUMNS, TableError, check_rows, dates, numerals

HEADERS = {"yes": "The first row has names", "no": "There are no names"}
MAX_HEADER_ROWS = 200
"""The header is looked for in this many rows."""

_COMMENT = re.compile(r"#+|//|%+ |```")
_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|summe|gesamt|somme|合計|合计)\W*", re.IGNORECASE)
_STATISTIC = re.compile(r"(mean|average|avg|median|std|stdev|sd|min|max|count)\W*", re.IGNORECASE)
_UNIT = re.compile(rf"[(\[].*[)\]]|.*[%°µμ℃/²³].*|[-AC]|[yY]{{4}}.*|{numerals.UNIT}")
_TYPE = re.compile(
    r"type|data|meta(data)?|(float|u?int)\d*|integer|double|real|num(eric|ber)?|str(ing)?|text"
    r"|char(acter)?|bool(ean)?|categor(y|ical)|factor|continuous|discrete|<\w{3,4}>",
    re.IGNORECASE,
)


class Row(NamedTuple):
    number: int
    """Its place in the file, from 1."""
    cells: list[str]


class Layout(NamedTuple):
    header: list[str]
    body: list[Row]
    skipped: list[int]
    """The numbers of the rows that are neither."""


def is_value(cell: str) -> bool:
    if not any(map(str.isdigit, cell)):
        return False
    return numerals.is_number(cell) or dates.is_date(cell) or bool(numerals.unit(cell))


def _kinds(cells: list[str]) -> str:
    """A letter for each cell: v for a value, t for text, and a space for nothing."""
    return "".join(" " if numerals.is_no_value(c) else "v" if is_value(c) else "t" for c in cells)


def is_comment(cells: list[str]) -> bool:
    return bool(_COMMENT.match(cells[0])) and not numerals.is_missing(cells[0])


def _is_units(cells: list[str], above: list[str]) -> bool:
    """Or a row that gives each column's type, which is as much of a second header."""
    filled = [cell for cell in cells if cell]
    enough = sum(map(bool, above)) >= len(filled)
    if enough and len(filled) > 1 and all(map(_TYPE.fullmatch, filled)):
        return True
    return enough and 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in filled) > len(filled)


class _Shape:
    """Which columns hold values, judging by the first rows, and so what each row looks like."""

    def __init__(self, rows: list[Row]) -> None:
        count = max(20, min(2 * MAX_HEADER_ROWS, 20_000 // max(len(cells) for _, cells in rows)))
        self.head = [cells for _, cells in rows[:count]]
        kinds = [_kinds(cells) for cells in self.head]
        lower = [row for row in kinds if "v" in row]
        lower = lower[len(lower) // 3 :]
        tally = Counter((place, kind) for row in lower for place, kind in enumerate(row))
        places = sorted({place for place, _ in tally})
        self.columns = [place for place in places if tally[place, "v"] > tally[place, "t"]]
        self.looks = [self._of(row) for row in kinds]
        self.data = [row for row, look in zip(self.head, self.looks, strict=True) if "v" in look]

    def _of(self, kinds: str) -> str:
        return "".join(kinds[place : place + 1] or " " for place in self.columns)

    def look(self, cells: list[str]) -> str:
        return self._of(_kinds(cells))

    def is_data(self, look: str) -> bool:
        return "t" not in look and look.count("v") >= min(2, len(self.columns))

    def header_and_start(self) -> tuple[int | None, int]:
        """The index of the row of names, if there is one, and of the first row of data."""
        looks, head = self.looks, self.head
        data = "".join("d" if self.is_data(look) else " " for look in looks)
        firm = next((at for run in ("ddd", "dd", "d") if (at := data.find(run)) >= 0), len(data))
        above = [i for i in range(firm) if not is_comment(head[i])]
        wordy = [i for i in above if 2 * looks[i].count("t") > len(looks[i])]
        named = [i for i in above if "v" not in looks[i] and (i in wordy or looks[i][-1] == "t")]
        named = named or [i for i in above[-1:] if looks[i].strip().startswith("tt") and not wordy]
        if not named and not wordy:
            return None, next((i for i in above if "v" in looks[i]), firm)
        last = named[-1] if named else wordy[0]
        if last - 1 in named and _is_units(head[last], head[last - 1]):
            return last - 1, last + 1
        units = last + 1 < firm and "v" not in looks[last + 1] and "t" in looks[last + 1]
        if units and _is_units(head[last + 1], head[last]):
            return last, last + 2
        return last, last + 1


def _names_in_comment(cells: list[str], width: int) -> list[str]:
    """As in `# x y`, which NumPy and many instruments write."""
    first = _COMMENT.sub("", cells[0], count=1).strip()
    for names in ([first, *cells[1:]], cells[1:] if not first else []):
        if is_comment(cells) and len(names) == width:
            return names
    return []


def _check_widths(header: list[str], body: list[Row], separator: str) -> None:
    """A row with a cell too many or too few would put values under the wrong names."""
    usual = Counter(len(cells) for _, cells in body).most_common(1)[0][0]
    width, spaced = len(header) or usual, separator in ("gaps", "spaces")
    for number, cells in body:
        if len(cells) != width and (spaced or any(cells[width:])):
            remedy = "" if spaced else " Put quotation marks round a cell that holds the separator."
            other = "the header has" if header else "most rows have"
            raise TableError(f"Row {number} has {len(cells)} cells, but {other} {width}.{remedy}")


def _label(cells: list[str]) -> str:
    return cells[0] or next(filter(None, cells))


def _end_of_data(body: list[Row], shape: _Shape) -> int:
    """Before any footnotes and statistics, unless such words also label ordinary rows."""
    end = len(body)
    while end > 1 and len(body) - end < MAX_HEADER_ROWS:
        cells = body[end - 1].cells
        look, alone = shape.look(cells), sum(map(bool, cells)) == 1
        remark = "v" not in look and "t" in _kinds(cells) and (alone or " " in look)
        if remark:  # but a row of categories that awaits its result is none
            remark = not any(cells[0] == other[0] != "" for other in shape.data)
        if not (remark or _STATISTIC.fullmatch(_label(cells))):
            break
        end -= 1
    ordinary = any(
        _STATISTIC.fullmatch(_label(cells)) for _, cells in body[:end][-MAX_HEADER_ROWS:]
    )
    return len(body) if ordinary else end


def find(rows: list[Row], separator: str, header: str, of_points: bool = False) -> Layout:
    """`separator` is empty for a workbook, and `header` unless the reader has chosen."""
    if not rows:
        raise TableError("The file is empty.")
    width = max(len(cells) for _, cells in rows)
    if width > MAX_COLUMNS or width * len(rows) > 20_000_000:
        raise TableError(f"The table has {width:,} columns, which is too many. Keep fewer.")
    shape = _Shape(rows)
    if not shape.columns and of_points and len(rows) > 1:
        return Layout(rows[0].cells, rows[1:], [])
    if not shape.columns:
        raise TableError("No column of numbers was found: the file has only names or text.")
    at, start = shape.header_and_start()
    if header == "yes" and at is None:
        at, start = start, start + 1
    names = rows[at].cells if at is not None and at < len(rows) and header != "no" else []
    if not names and header != "no" and 0 < start < len(rows):
        names = _names_in_comment(rows[start - 1].cells, len(rows[start].cells))
        at = start - 1

    body = [
        row
        for row in rows[start:]
        if row.cells != names
        and not _TOTAL.fullmatch(_label(row.cells))
        and not (is_comment(row.cells) and not shape.is_data(shape.look(row.cells)))
    ]
    if not of_points:  # there, a last row that lacks its numbers is a fault to report
        del body[_end_of_data(body, shape) :]
    if not body:
        raise TableError("The table has names, but no rows below them.")
    check_rows(len(body))
    if separator:
        _check_widths(names, body, separator)
    used = {number for number, _ in body} | {rows[at].number if names and at is not None else 0}
    return Layout(names, body, [number for number, _ in rows if number not in used])
