"""The cells of an xlsx workbook, as the text that a careful export would give."""

from __future__ import annotations

import io
import math
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from xml.parsers import expat

from gp_explainer._steps import Steps, finish
from gp_explainer._tables import MAX_COLUMNS, TableError, check_size
from gp_explainer._tables.reading import dates
from gp_explainer._tables.reading.layout import Row

Attributes = dict[str, str]

_DATE_FORMATS = {*range(14, 18), 22, *range(27, 32), *range(34, 37), *range(50, 59)}
_TIME_FORMATS = {*range(18, 22), 32, 33, *range(45, 48)}
_PERCENT_FORMATS = {9, 10}
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_LITERALS = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].')
_ELAPSED = re.compile(r"\[[hms]+\]", re.IGNORECASE)
_CHUNK = 100_000


@contextmanager
def _reporting_damage() -> Iterator[None]:
    faults = (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError, OverflowError)
    try:
        yield
    except TableError:
        raise
    except (*faults, LookupError, ValueError, RuntimeError):
        raise TableError("The workbook is damaged or cut short. Save it again.") from None


def _refuse_doctype(*_: object) -> None:
    raise ValueError("a workbook defines no entities")


def _parse(
    xml: bytes, start: Callable[[str, Attributes], None], end: Callable[[str, str], None]
) -> Steps[None]:
    """Call `start` with each element's name and attributes, and `end` with its name and text."""
    text: list[str] = []

    def opened(name: str, attributes: Attributes) -> None:
        text.clear()
        start(name.rpartition(":")[2], attributes)

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = _refuse_doctype
    parser.StartElementHandler = opened
    parser.EndElementHandler = lambda name: end(name.rpartition(":")[2], "".join(text))
    parser.CharacterDataHandler = text.append
    for at in range(0, len(xml), _CHUNK):
        parser.Parse(xml[at : at + _CHUNK], at + _CHUNK >= len(xml))
        yield at / len(xml)


class _Text:
    """Gathers a string's runs, but not the phonetic guides that Japanese Excel adds."""

    def __init__(self) -> None:
        self._runs: list[str] = []
        self._last = ""

    def end(self, name: str, text: str) -> None:
        if name in ("t", "v"):
            self._runs.append(text)
        elif name == "rPh" and self._last == "t":
            self._runs.pop()
        self._last = name

    def take(self) -> str:
        text, self._runs = "".join(self._runs), []
        return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text).replace("\r", "").strip()


class Workbook:
    def __init__(self, content: bytes) -> None:
        with _reporting_damage():
            self._archive = zipfile.ZipFile(io.BytesIO(content))
            # `zipfile` never gives more of an entry than the size that is declared here.
            check_size(sum(e.file_size for e in self._archive.infolist()), "Unzipped, the file")
            self._entries = {
                entry.filename.replace("\\", "/").lstrip("/").lower(): entry
                for entry in self._archive.infolist()
            }
            main = next(iter(self._linked("", "officeDocument").values()), "xl/workbook.xml")
            book = self._elements(main)
            if not any(name == "workbook" for name, _ in book):
                raise TableError("This archive is not an xlsx workbook. Save it as xlsx or CSV.")
            paths = self._linked(main, "worksheet")
            styles, self._strings_path = (
                next(iter(self._linked(main, kind).values()), f"xl/{kind}.xml")
                for kind in ("styles", "sharedStrings")
            )
            listed = [a for name, a in book if name == "sheet"]
            listed.sort(key=lambda a: a.get("state", "visible") != "visible")
            self.sheets = {
                a["name"]: paths[link]
                for a in listed
                for key, link in a.items()
                if key.endswith(":id") and link in paths
            }
            from_1904 = any(a.get("date1904") in ("1", "true") for _, a in book)
            self._epoch = dates.SERIAL_EPOCH - (1462 if from_1904 else 0)
            self._styles = self._read_styles(styles)
        self._strings: list[str] | None = None
        self.has_times = False
        """Whether the sheet that was last read has a time of day or a duration."""

    def _linked(self, source: str, kind: str) -> dict[str, str]:
        """The paths of the parts of one kind that a part refers to, by the link's id."""
        folder, name = posixpath.split(source)
        return {
            a["Id"]: posixpath.normpath(posixpath.join("/", folder, a["Target"])).lstrip("/")
            for element, a in self._elements(posixpath.join(folder, "_rels", f"{name}.rels"))
            if element == "Relationship" and a["Type"].endswith(f"/{kind}")
        }

    def _part(self, path: str) -> bytes:
        entry = self._entries.get(path.lower())
        if entry is None:
            return b""
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("a workbook is stored or deflated")
        with self._archive.open(entry) as file:
            return file.read(entry.file_size + 1)

    def _elements(self, path: str) -> list[tuple[str, Attributes]]:
        found: list[tuple[str, Attributes]] = []
        finish(_parse(self._part(path), lambda *element: found.append(element), lambda *_: None))
        return found

    def _read_styles(self, path: str) -> list[str]:
        """For each style of a cell, what it shows: "date", "time", "percent" or "number"."""
        kinds = dict.fromkeys(_DATE_FORMATS, "date") | dict.fromkeys(_PERCENT_FORMATS, "percent")
        kinds |= dict.fromkeys(_TIME_FORMATS, "time")
        styles, section = [], ""
        for name, attributes in self._elements(path):
            if name in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
                section = name
            elif (section, name) == ("numFmts", "numFmt"):
                code = _LITERALS.sub("", attributes["formatCode"].lower())
                if re.search("[dy]|mmm", code):
                    kind = "date"
                elif re.search("[hs]", code) or _ELAPSED.search(attributes["formatCode"]):
                    kind = "time"
                else:
                    kind = "percent" if "%" in code else "number"
                kinds[int(attributes["numFmtId"])] = kind
            elif (section, name) == ("cellXfs", "xf"):
                styles.append(kinds.get(int(attributes.get("numFmtId", 0)), "number"))
        return styles

    def _read_strings(self) -> Steps[list[str]]:
        strings: list[str] = []
        gathered = _Text()

        def end(name: str, text: str) -> None:
            gathered.end(name, text)
            if name == "si":
                strings.append(gathered.take())

        for _ in _parse(self._part(self._strings_path), lambda *_: None, end):
            yield 0.0
        return strings

    def _cell(self, attributes: Attributes, text: str) -> str:
        kind, style = attributes.get("t", "n"), int(attributes.get("s", 0))
        if text and kind == "s":
            return (self._strings or [])[int(text)]
        if text and kind == "b":
            return "TRUE" if text == "1" else "FALSE"
        if not text or kind != "n" or not math.isfinite(value := float(text)):
            return text
        shown = self._styles[style] if style < len(self._styles) else "number"
        if shown == "date" and dates.FIRST <= value - self._epoch <= dates.LAST:
            return dates.write(value - self._epoch)
        text = f"{100 * value:.15g}" if shown == "percent" else repr(value).removesuffix(".0")
        if shown == "time":
            text, self.has_times = f"{24 * value:.12g}", True
        # With a fourth decimal, 1.234 cannot be taken for a thousand and more.
        if text[-4:-3] == "." and "e" not in text:
            text += "0"
        return f"{text}%" if shown == "percent" else text

    def rows(self, sheet: str) -> Steps[list[Row]]:
        """The rows of a sheet that hold anything. A formula gives its last computed value."""
        rows: list[Row] = []
        cells: list[str] = []
        cell: Attributes = {}
        number = column = filled = 0
        self.has_times = False
        gathered = _Text()

        def start(name: str, attributes: Attributes) -> None:
            nonlocal cell, cells, number, column
            if name == "row":
                number, column, cells = int(attributes.get("r", number + 1)), 0, []
            elif name == "c":
                cell, letters = attributes, attributes.get("r", "").rstrip("0123456789")[:4]
                column = 0 if letters else column + 1
                for letter in letters:
                    column = 26 * column + ord(letter) - ord("A") + 1

        def end(name: str, text: str) -> None:
            nonlocal filled
            gathered.end(name, text)
            if name == "c" and (value := self._cell(cell, gathered.take())):
                filled += max(column - len(cells), 0)
                if column > MAX_COLUMNS or filled > 10_000_000:
                    raise TableError("The sheet is too wide. Copy the columns that you need.")
                cells.extend([""] * (column - len(cells)))
                cells[column - 1] = value
            elif name == "row" and cells:
                rows.append((number, tuple(cells)))

        with _reporting_damage():
            if self._strings is None:
                self._strings = yield from self._read_strings()
            yield from _parse(self._part(self.sheets[sheet]), start, end)
        return rows
