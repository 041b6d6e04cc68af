"""The cells of an xlsx workbook, as the text that a careful export would give."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.styles.numbers import STRIP_RE
from openpyxl.utils import escape, get_column_letter
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from gp_explainer._steps import Steps
from gp_explainer._tables import MAX_COLUMNS, TableError, check_rows, check_size, listed
from gp_explainer._tables.reading import dates, layout, numerals

warnings.filterwarnings("ignore", module="openpyxl")  # they tell what saving would lose

_BOOK = "xl/workbook.xml"
_STRICT = re.compile(rb"purl\.oclc\.org/ooxml/(\w+)/")  # the names of "Strict Open XML"
_USUAL_NAMES = {name.lower(): name for name in ("xl/sharedStrings.xml", "xl/styles.xml")}
_ASIAN_FORMATS = dict.fromkeys((*range(27, 37), *range(50, 59)), "y-m-d") | {32: "h", 33: "h"}
"""The built-in formats of dates and times that openpyxl does not know."""


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except TableError:
        raise
    except Exception:  # openpyxl has no error of its own for a bad file
        raise TableError("The workbook is damaged or cut short. Save it again as xlsx.") from None


def sheets(content: bytes) -> dict[str, Any]:
    """openpyxl's sheets by name. It is given an unzipped copy, in which no part can grow."""
    copy = io.BytesIO()
    with _reporting_damage():
        with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(copy, "w") as new:
            check_size(sum(entry.file_size for entry in old.infolist()), "Unzipped, the file")
            if _BOOK not in (name.replace("\\", "/") for name in old.namelist()):
                raise TableError("This archive is not an xlsx workbook. Save it as xlsx or CSV.")
            for entry in (each for each in old.infolist() if "/media/" not in each.filename):
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise ValueError("a workbook is stored or deflated")
                part = old.open(entry).read(entry.file_size + 1)
                if b"<!ENTITY" in part.replace(b"\0", b""):  # in UTF-16 too
                    raise ValueError("a workbook defines no entities")
                part = _STRICT.sub(rb"schemas.openxmlformats.org/\1/2006/", part)
                name = entry.filename.replace("\\", "/")
                for each in {name, _USUAL_NAMES.get(name.lower(), name)}:
                    new.writestr(each, part)  # programs differ in the capitals of these names
        book = openpyxl.load_workbook(copy, read_only=True, keep_links=False)
    return {sheet.title: sheet for sheet in book.worksheets}


def _is_hidden(attributes: dict[str, str]) -> bool:
    return attributes.get("hidden") in ("1", "true")


class Sheet(WorkSheetParser):  # type: ignore[misc]
    """openpyxl's public readers either cannot pause, or omit what is hidden and merged."""

    def __init__(self, sheet: Any) -> None:
        super().__init__(sheet._get_source(), sheet._shared_strings, data_only=True)
        self._sheet, self._size = sheet, sheet.parent._archive.getinfo(self.source.name).file_size
        self._epoch = (dates.EPOCH - sheet.parent.epoch).days
        # A program that cannot compute stores 0 for each formula, and asks for this.
        self._is_uncomputed = b'fullCalcOnLoad="1"' in sheet.parent._archive.read(_BOOK)
        self._formats: dict[int, str] = {}
        self.notes: list[str] = []
        self.is_filtered = False

    def _number(self, value: float, style: int) -> str:
        if style not in self._formats:
            cell = ReadOnlyCell(self._sheet, 1, 1, None, style_id=style)
            code = _ASIAN_FORMATS.get(cell.style_array.numFmtId, cell.number_format)
            self._formats[style] = re.sub(r"[\\_*].|general", "", STRIP_RE.sub("", code.lower()))
        shown, text = self._formats[style], repr(value).removesuffix(".0")
        if re.search("[dy]|mmm", shown) and dates.FIRST <= value - self._epoch <= dates.LAST:
            return dates.write(value - self._epoch)
        if re.search(r"[hs]|\[m", shown):
            text = f"{24 * value:.12g}"
            self.notes = ["Cells that show a time were read in hours: 1:30 is 1.5."]
        text, sign = (f"{100 * value:.15g}", "%") if "%" in shown else (text, "")
        # With a fourth decimal, 1.234 cannot be taken for a thousand and more.
        return f"{text}0{sign}" if text[-4:-3] == "." and "e" not in text else text + sign

    def parse_cell(self, element: Any) -> tuple[int, str]:
        """Its column, counted from 1, and its text. A formula gives its last computed value."""
        cell = super().parse_cell(element)
        column, value, kind = cell["column"], cell["value"], cell["data_type"]
        is_absent = value is None or (value == 0 and self._is_uncomputed)
        if is_absent and kind == "n" and element.find(FORMULA_TAG) is not None:
            return column, numerals.UNCOMPUTED
        if value is None:
            return column, ""
        if kind == "n":
            return column, self._number(float(value), cell["style_id"] or 0)
        text = str(value).upper() if kind == "b" else escape.unescape(str(value))
        return column, text.replace("\r", "").strip()

    def _fill_merged(self, rows: dict[int, dict[int, str]]) -> None:
        """A cell that is merged downwards stands in each of those rows."""
        merged = [each.bounds for each in getattr(self.merged_cells, "mergeCell", ())]
        if sum(bottom - top for _, top, _, bottom in merged) > 1_000_000:
            raise TableError("The sheet merges too many cells. Copy the cells that you need.")
        for column, top, _, bottom in merged:
            for number in filter(rows.__contains__, range(top + 1, bottom + 1)):
                rows[number][column] = rows.get(top, {}).get(column, "")

    def _drop_hidden(self, rows: dict[int, dict[int, str]]) -> None:
        used = set().union(*rows.values())
        for span in filter(_is_hidden, self.column_dimensions.values()):
            for column in sorted(c for c in used if int(span["min"]) <= c <= int(span["max"])):
                self.notes.append(f"Column {get_column_letter(column)} is hidden, and is left out.")
                for cells in rows.values():
                    cells.pop(column, None)
        if hidden := [n for n in rows if _is_hidden(self.row_dimensions.get(str(n), {}))]:
            self.notes.append(f"Hidden rows are left out (at {listed(hidden)}).")
            self.is_filtered = hasattr(self, "auto_filter") or bool(self.tables)
        for number in hidden:
            del rows[number]

    def rows(self, use_hidden: bool) -> Steps[list[layout.Row]]:
        """The rows that hold anything."""
        rows: dict[int, dict[int, str]] = {}
        area = reported = 0
        with _reporting_damage():
            for number, cells in self.parse():
                if filled := {column: text for column, text in cells if text}:
                    rows[number], area = filled, area + max(filled)
                    check_rows(len(rows) - 2 * layout.MAX_HEADER_ROWS)
                    if max(filled) > MAX_COLUMNS or area > 10_000_000:
                        raise TableError("The sheet is too wide. Copy the columns that you need.")
                if self.source.tell() > reported + 100_000:
                    reported = self.source.tell()
                    yield reported / self._size
            self._fill_merged(rows)
            if not use_hidden:
                self._drop_hidden(rows)
        return [
            (number, tuple(cells.get(column, "") for column in range(1, max(cells) + 1)))
            for number, cells in rows.items()
            if any(cells.values())
        ]
