"""A file's bytes as a table of named columns, with an account of how they were read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from gp_explainer._steps import Steps, finish, portion
from gp_explainer._tables import TableError, check_size, counted, listed, printable, quoted
from gp_explainer._tables.reading import dates, delimited, layout, numerals, parsing
from gp_explainer._tables.reading.columns import Ambiguous, Column
from gp_explainer._tables.reading.layout import Layout, Row

OPTIONS: Mapping[str, Mapping[str, str]] = {
    "decimal": numerals.MARKS,
    "dates": dates.ORDERS | {"none": "No plain number is a date"},
    "header": layout.HEADERS,
    "separator": delimited.SEPARATORS,
    "encoding": delimited.ENCODINGS,
    "hidden": {"skip": "Leave out hidden cells", "use": "Use hidden cells too"},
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
    hidden: str = ""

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
    sheets: Sequence[str] = ()
    """The names of a workbook's sheets."""
    described_in_comments: bool = False
    """Whether comments lie above the table, and give no full row of names."""


def _marked(rows: list[Row], markers: Sequence[str]) -> list[Row]:
    """The rows, with NA in each cell that holds one of the user's missing-value markers."""
    if not markers:
        return rows
    return [(number, tuple("NA" if c in markers else c for c in cells)) for number, cells in rows]


def _from_workbook(content: bytes, reading: Reading, of_points: bool) -> Steps[Table]:
    """The chosen sheet, or else the first that is not hidden and has two columns of values."""
    from gp_explainer._tables.reading import workbook  # a browser fetches it only now

    sheets = workbook.sheets(content)
    if reading.sheet and reading.sheet not in sheets:
        names = ", ".join(map(quoted, sheets))
        raise TableError(f"There is no sheet {quoted(reading.sheet)}. The sheets are {names}.")
    visible = [name for name, sheet in sheets.items() if sheet.sheet_state == "visible"]
    tried = [reading.sheet] if reading.sheet else visible
    for name in tried:
        sheet = workbook.Sheet(sheets[name])
        rows = yield from portion(sheet.rows(reading.hidden == "use"), 0, 0.8)
        try:
            found = layout.find(_marked(rows, reading.markers), "", reading.header, of_points)
        except TableError:
            if len(tried) == 1:
                raise
            continue
        full = sum(sum(map(layout.is_value, cells)) > 1 for _, cells in found.body[:100])
        if full > 1 or of_points or len(tried) == 1:
            if len(sheets) > 1:
                sheet.notes.insert(0, f"Of {len(sheets)} sheets, {quoted(name)} was read.")
            table = yield from portion(_table(found, reading, "", sheet.notes), 0.8, 1)
            if sheet.is_filtered and not reading.hidden:
                question = "A filter hides rows of the sheet, which may be left out or used."
                problem = Ambiguous(question, "hidden", OPTIONS["hidden"])
                table = replace(table, columns=[replace(c, problem=problem) for c in table.columns])
            return replace(table, sheets=list(sheets))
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


def _table(found: Layout, reading: Reading, separator: str, notes: list[str]) -> Steps[Table]:
    """`separator` is empty for a workbook."""
    header, body, skipped = found
    if not header:
        notes.append("There is no row of names, so the columns are numbered.")
    if skipped:
        where = f"{counted(len(skipped), 'row')} (at {listed(skipped)})"
        notes.append(f"Skipped as titles, units, comments or totals: {where}.")
    rows = [number for number, _ in body]
    places = range(max(len(header), *(len(row) for _, row in body)))
    named = {place for place, name in enumerate(header) if name}
    every = ([row[place] if place < len(row) else "" for _, row in body] for place in places)
    filled = {place: cells for place, cells in enumerate(every) if any(cells) or place in named}
    parsed: list[tuple[str, parsing.Parsed, Sequence[str]]] = []
    for name, cells in zip(_names(header, list(filled)), filled.values(), strict=True):
        if '"' in cells:  # a ditto mark
            for at in range(1, len(cells)):
                cells[at] = cells[at - 1] if cells[at] == '"' else cells[at]
        if unit := parsing.unit_of(cells):  # a cell in any other unit is then a bad one
            cells = [cell.removesuffix(unit).rstrip() for cell in cells]
            notes.append(f"The cells of {quoted(name)} were read without their unit, {unit}.")
        share = len(parsed) / len(filled)
        steps = parsing.parse(cells, reading.decimal, reading.dates)
        parsed.append((name, (yield from portion(steps, share, share)), cells))
        if len(body) > 2000:
            yield share
    # A workbook's own numbers say nothing about those that were typed into it as text.
    proven = {each.proven for _, each, _ in parsed} - (set() if separator else {"point"})
    columns = [parsing.resolve(*each, rows, proven, separator) for each in parsed]
    if reading.dates != "none":
        columns = [parsing.as_dates(column) for column in columns]
    columns = [parsing.without_marker(column, reading.markers) for column in columns]
    return Table(columns, rows, notes + [column.note for column in columns if column.note])


def read_steps(content: bytes, reading: Reading, of_points: bool = False) -> Steps[Table]:
    """A table `of_points` has no output, so it may hold nothing but categories."""
    check_size(len(content))
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise TableError("This is an old xls workbook, or has a password. Save it as xlsx or CSV.")
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return (yield from _from_workbook(content, reading, of_points))
    notes: list[str] = []
    text = delimited.decode(content, reading.encoding, notes)
    separator = reading.separator or delimited.find_separator(text)
    rows = yield from portion(delimited.split(text, separator), 0, 0.5)
    found = layout.find(_marked(rows, reading.markers), separator, reading.header, of_points)
    table = yield from portion(_table(found, reading, separator, notes), 0.5, 1)
    is_named = bool(found.header) and all(name and name[0] != "#" for name in found.header)
    return replace(table, described_in_comments=layout.is_comment(rows[0][1]) and not is_named)


def read(content: bytes, reading: Reading | None = None) -> Table:
    return finish(read_steps(content, reading or Reading()))
