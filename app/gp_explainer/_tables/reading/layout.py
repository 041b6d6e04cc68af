"""Where the table lies among a file's rows: below titles and its header, and above its totals."""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple

from gp_explainer._tables import MAX_COLUMNS, TableError, check_rows
from gp_explainer._tables.reading import dates, numerals

HEADERS = {"yes": "The first row has names", "no": "There are no names"}
MAX_HEADER_ROWS = 200
"""The header is looked for in this many rows."""

_COMMENT = re.compile(r"#+|//|%+ |```")
_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|summe|gesamt|somme|合計|合计)\W*", re.IGNORECASE)
_STATISTIC = re.compile(r"(mean|average|avg|median|std|stdev|sd|min|max|count)\W*", re.IGNORECASE)
_UNIT = re.compile(rf"[(\[].*[)\]]|[^(\[]*[%°µμ℃/²³].*|[-AC]|[yY]{{4}}.*|{numerals.UNIT}")
_TYPE = re.compile(
    r"type|data|meta(data)?|(float|u?int)\d*|integer|double|real|num(eric|ber)?|str(ing)?|text"
    r"|char(acter)?|bool(ean)?|categor(y|ical)|factor|continuous|discrete|<\w{3,4}>",
    re.IGNORECASE,
)


Cells = tuple[str, ...]
Row = tuple[int, Cells]
"""A row's number in the file, counted from 1, and its cells.

These are plain tuples because the garbage collector stops tracking them. It would scan named
tuples and lists again and again while a long file is read.
"""


class Layout(NamedTuple):
    header: Cells
    body: list[Row]
    skipped: list[int]
    """The numbers of the rows that belong to neither the header nor the body."""


def is_value(cell: str) -> bool:
    if not any(map(str.isdigit, cell)):
        return cell == numerals.UNCOMPUTED
    return numerals.is_number(cell) or dates.is_date(cell) or bool(numerals.unit(cell))


def _kind(cell: str) -> str:
    """v for a value, w for a word in place of a result, t for text, and a space for nothing."""
    if numerals.is_no_value(cell):
        return " " if numerals.is_missing(cell) else "w"
    return "v" if is_value(cell) else "t"


def is_comment(cells: Cells) -> bool:
    return bool(_COMMENT.match(cells[0])) and not numerals.is_missing(cells[0])


def _is_units(cells: Cells, above: Cells) -> bool:
    """Whether a row gives the unit or the type of each column that is named above it."""
    filled = [cell for cell in (cells if above[0] else cells[1:]) if cell]
    names, units = sum(map(bool, above)), sum(bool(_UNIT.fullmatch(cell)) for cell in filled)
    are_types = min(names, len(filled)) > 1 and all(map(_TYPE.fullmatch, filled))
    return are_types or (names >= len(filled) and 2 * units > len(filled))


class _Shape:
    """Which columns hold values, judging by the first rows.

    A row's pattern is its letters from `_kind` in those columns alone.
    """

    def __init__(self, rows: list[Row]) -> None:
        count = max(20, min(2 * MAX_HEADER_ROWS, 20_000 // max(len(cells) for _, cells in rows)))
        self.head = [cells for _, cells in rows[:count]]
        lower = [row for cells in self.head if "v" in (row := [*map(_kind, cells)])]
        lower = lower[len(lower) // 3 :]
        tally = Counter((place, kind) for row in lower for place, kind in enumerate(row))
        places = sorted({place for place, _ in tally})
        self.columns = [place for place in places if tally[place, "v"] > tally[place, "t"]]
        self.patterns = [self.pattern(cells) for cells in self.head]
        self.labels = {cells[0] for cells in self.head if cells[0] and "v" in self.pattern(cells)}

    def pattern(self, cells: Cells) -> str:
        kinds = "".join(_kind(cells[at]) if at < len(cells) else " " for at in self.columns)
        # Among names, a word such as "planned" or "failed" is a name too.
        return kinds.replace("w", "t" if "t" in kinds else " ")

    def is_data(self, pattern: str) -> bool:
        return "t" not in pattern and pattern.count("v") >= min(2, len(self.columns))

    def header_and_start(self) -> tuple[int | None, int]:
        """The index of the row of names, if there is one, and of the first row of data."""
        patterns, head = self.patterns, self.head
        data = "".join("d" if self.is_data(pattern) else " " for pattern in patterns)
        first_data = next((data.find(run) for run in ("ddd", "dd", "d") if run in data), len(data))
        above = [i for i in range(first_data) if not is_comment(head[i])]
        mostly_text = [i for i in above if 2 * patterns[i].count("t") > len(patterns[i])]
        wordy = [i for i in above if "v" not in patterns[i]]
        named = [i for i in wordy if i in mostly_text or patterns[i][-1] == "t"]
        if not named and not mostly_text:
            named = [i for i in above[-1:] if patterns[i].strip().startswith("tt")]
        if not named and not mostly_text:
            return None, next((i for i in above if "v" in patterns[i]), first_data)
        first = last = named[-1] if named else mostly_text[0]
        while first - 1 in named and _is_units(head[first], head[first - 1]):
            first -= 1
        after = patterns[last + 1] if last + 1 < first_data else ""
        is_wordy = "t" in after or (after and {*head[last + 1]} <= {"", "-"})
        has_units = is_wordy and "v" not in after and _is_units(head[last + 1], head[first])
        return first, last + 2 if has_units else last + 1


def _names_in_comment(cells: Cells, width: int) -> Cells:
    """The names in a header such as `# x y`, which NumPy and many instruments write."""
    first = _COMMENT.sub("", cells[0], count=1).strip()
    names = (first, *cells[1:]) if first or len(cells) == width else cells[1:]
    return names if is_comment(cells) and len(names) == width else ()


def _check_widths(header: Cells, body: list[Row], separator: str) -> None:
    """A row with a cell too many or too few would put values under the wrong names."""
    usual = Counter(len(cells) for _, cells in body).most_common(1)[0][0]
    width, spaced = len(header) or usual, separator in ("gaps", "spaces")
    for number, cells in body:
        if len(cells) != width and (spaced or any(cells[width:])):
            remedy = "" if spaced else " Put quotation marks round a cell that holds the separator."
            other = "the header has" if header else "most rows have"
            raise TableError(f"Row {number} has {len(cells)} cells, but {other} {width}.{remedy}")


def _label(cells: Cells) -> str:
    return cells[0] or next(filter(None, cells))


def _end_of_data(body: list[Row], shape: _Shape) -> int:
    """Where footnotes and statistics begin, unless such words also label ordinary rows."""
    end = len(body)
    while end > 1 and len(body) - end < MAX_HEADER_ROWS:
        _, cells = body[end - 1]
        pattern, kinds = shape.pattern(cells), {*map(_kind, cells)}
        remark = "v" not in pattern and (sum(map(bool, cells)) == 1 or " " in pattern)
        awaits_result = "w" in kinds or cells[0] in shape.labels
        is_footnote = remark and "t" in kinds and not awaits_result
        if not (is_footnote or _STATISTIC.fullmatch(_label(cells))):
            break
        end -= 1
    labels = (_label(cells) for _, cells in body[:end][-MAX_HEADER_ROWS:])
    return len(body) if any(map(_STATISTIC.fullmatch, labels)) else end


def _belongs_in_body(cells: Cells, names: Cells, shape: _Shape) -> bool:
    """Repeated headers, totals and comments do not, unless a comment has the values of a row."""
    if cells == names or _TOTAL.fullmatch(_label(cells)):
        return False
    return not is_comment(cells) or shape.is_data(shape.pattern(cells))


def find(rows: list[Row], separator: str, header: str, of_points: bool = False) -> Layout:
    """`separator` is empty for a workbook. `header` is empty unless the user has chosen."""
    if not rows:
        raise TableError("The file is empty.")
    width = max(len(cells) for _, cells in rows)
    if width > MAX_COLUMNS or width * len(rows) > 20_000_000:
        raise TableError(f"The table has {width:,} columns, which is too many. Keep fewer.")
    shape = _Shape(rows)
    lines = [cells for _, cells in rows]
    if not shape.columns and of_points and len(rows) > 1:
        return Layout(lines[0], rows[1:], [])
    if not shape.columns:
        raise TableError("No column of numbers was found: the file has only names or text.")
    at, start = shape.header_and_start()
    if header == "yes" and at is None:
        at, start = start, start + 1
    names = lines[at] if at is not None and at < len(rows) and header != "no" else ()
    if not names and header != "no" and 0 < start < len(rows):
        names = _names_in_comment(lines[start - 1], len(lines[start]))
        at = start - 1

    body = [row for row in rows[start:] if _belongs_in_body(row[1], names, shape)]
    if not of_points:  # in a table of points, a last row without its numbers is an error
        del body[_end_of_data(body, shape) :]
    if not body:
        raise TableError("The table has names, but no rows below them.")
    check_rows(len(body))
    if separator:
        _check_widths(names, body, separator)
    used = {number for number, _ in body} | ({rows[at][0]} if names and at is not None else set())
    return Layout(names, body, [number for number, _ in rows if number not in used])
