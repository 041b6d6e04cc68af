"""A file's bytes as a table of named columns, with an account of how they were read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from gp_explainer._steps import Steps, finish, portion
from gp_explainer._tables import TableError, check_size, counted, listed, printable, quoted
from gp_explainer._tables.reading import dates, delimited, layout, numerals, parsing
from gp_explainer._tables.reading.columns import Column
from gp_explainer._tables.reading.layout import Layout, Row
from gp_explainer._tables.reading.workbook import Workbook

OPTIONS: Mapping[str, Mapping[str, str]] = {
    "decimal": numerals.MARKS,
    "dates": dates.ORDERS,
    "header": layout.HEADERS,
    "separator": delimited.SEPARATORS,
    "encoding": delimited.ENCODINGS,
}


@dataclass(frozen=True)
class Reading:
    """The user's choices of how to read a file. An empty field is worked out from the file."""

    decimal: str = ""
    dates: str = ""
    header: str = ""
    separator: str = ""
    encoding: str = ""
    sheet: str = ""
    missing: str = ""
    """What stands for a missing value, besides the usual. Several are on separate lines."""

    @property
    def markers(self) -> list[str]:
        return [line.strip() for line in self.missing.splitlines() if line.strip()]

    def __post_init__(self) -> None:
        for option, value in vars(self).items():
            allowed = OPTIONS.get(option)
            if not isinstance(value, str) or (value and allowed and value not in allowed):
                raise TableError(f"{quoted(value)} is not a choice for {option}.")


@dataclass(frozen=True, eq=False)
class Table:
    columns: Sequence[Column]
    rows: Sequence[int]
    """Each row's number in the file."""
    notes: Sequence[str]
    sheets: Sequence[str]
    """The names of a workbook's sheets."""
    described_in_comments: bool = False
    """Whether comments lie above the table, and give no full row of names."""


def _marked(rows: list[Row], markers: Sequence[str]) -> list[Row]:
    """The rows, with NA in each cell that holds one of the user's missing-value markers."""
    if not markers:
        return rows
    return [(number, tuple("NA" if c in markers else c for c in cells)) for number, cells in rows]


def _from_workbook(
    book: Workbook, reading: Reading, notes: list[str], of_points: bool
) -> Steps[Layout]:
    """The chosen sheet, or else the first that has two columns of values."""
    if reading.sheet and reading.sheet not in book.sheets:
        names = ", ".join(map(quoted, book.sheets))
        raise TableError(f"There is no sheet {quoted(reading.sheet)}. The sheets are {names}.")
    failures = []
    for sheet in [reading.sheet] if reading.sheet else book.sheets:
        rows = _marked((yield from book.rows(sheet)), reading.markers)
        try:
            found = layout.find(rows, "", reading.header, of_points)
        except TableError as error:
            failures.append(error)
            continue
        full = sum(sum(map(layout.is_value, cells)) > 1 for _, cells in found.body[:100])
        if full > 1 or of_points or reading.sheet or len(book.sheets) == 1:
            if len(book.sheets) > 1:
                notes.append(f"Of {len(book.sheets)} sheets, {quoted(sheet)} was read.")
            if book.has_times:
                notes.append("Cells that show a time were read in hours: 1:30 is 1.5.")
            return found
    if len(failures) == 1 and (reading.sheet or len(book.sheets) == 1):
        raise failures[0]
    raise TableError("No sheet of this workbook has two columns of numbers.")


def _names(header: Sequence[str], places: Sequence[int]) -> list[str]:
    names: list[str] = []
    for order, place in enumerate(places, start=1):
        name = base = printable(header[place] if place < len(header) else "") or f"Column {order}"
        copies = 1
        while name in names:
            copies += 1
            name = f"{base} ({copies})"
        names.append(name)
    return names


def read_steps(content: bytes, reading: Reading, of_points: bool = False) -> Steps[Table]:
    """A table `of_points` has no output, so it may hold nothing but categories."""
    check_size(len(content))
    notes: list[str] = []
    sheets, separator, commented = [], "", False
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise TableError("This is an old xls workbook, or has a password. Save it as xlsx or CSV.")
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        book = Workbook(content)
        sheets = list(book.sheets)
        found = yield from portion(_from_workbook(book, reading, notes, of_points), 0, 0.5)
    else:
        text = delimited.decode(content, reading.encoding, notes)
        separator = reading.separator or delimited.find_separator(text)
        rows = yield from portion(delimited.split(text, separator), 0, 0.5)
        found = layout.find(_marked(rows, reading.markers), separator, reading.header, of_points)
        _, first_cells = rows[0]
        commented = layout.is_comment(first_cells)
    header, body, skipped = found
    if not header:
        notes.append("There is no row of names, so the columns are numbered.")
    if skipped:
        notes.append(
            f"Skipped as titles, units, comments or totals: {counted(len(skipped), 'row')} "
            f"(at {listed(skipped)})."
        )

    numbers = [number for number, _ in body]
    cells = {}
    for place in range(max(len(row) for _, row in body)):
        if any(column := [row[place] if place < len(row) else "" for _, row in body]):
            cells[place] = column
    if empty := [quoted(name) for place, name in enumerate(header) if name and place not in cells]:
        notes.append(f"Empty: {listed(empty)}.")
    chosen = {"number": reading.decimal, "date": reading.dates}
    parsed: list[parsing.ParsedColumn] = []
    for name, column in zip(_names(header, list(cells)), cells.values(), strict=True):
        if unit := parsing.unit_of(column):  # a cell in any other unit is then a bad one
            column[:] = [cell.removesuffix(unit).rstrip() for cell in column]
            notes.append(f"The cells of {quoted(name)} were read without their unit, {unit}.")
        share = 0.5 + 0.5 * len(parsed) / len(cells)
        parsed.append((yield from portion(parsing.parse(name, column, chosen), share, share)))
        if len(body) > 2000:
            yield share
    # A workbook's own numbers say nothing about those that were typed into it as text.
    proven = {each.proven for each in parsed} - (set() if separator else {"point"})
    settled = [
        parsing.resolve(each, column, numbers, proven, separator)
        for each, column in zip(parsed, cells.values(), strict=True)
    ]
    settled = [parsing.without_marker(column, reading.markers) for column in settled]
    notes += [column.note for column in settled if column.note]
    is_named = bool(header) and all(name and not name.startswith("#") for name in header)
    return Table(settled, numbers, notes, sheets, commented and not is_named)


def read(content: bytes, reading: Reading | None = None) -> Table:
    return finish(read_steps(content, reading or Reading()))
