"""What a workbook shows is what is read, and a hostile one is refused quickly."""

import io
import re
import time
import zipfile

import openpyxl
import pytest
from openpyxl.worksheet.table import Table
from openpyxl.xml.constants import SHEET_MAIN_NS

from gp_explainer._tables import TableError
from gp_explainer._tables.reading import reader
from gp_explainer._tables.reading.columns import Ambiguous
from gp_explainer._tables.reading.reader import Reading

YIELDS = [0.2, 0.31, 0.42, 0.55, 0.8, 0.93]


@pytest.fixture
def sheet():
    sheet = openpyxl.Workbook().active
    for row in [("Heat", "Yield"), *zip(range(30, 90, 10), YIELDS, strict=True)]:
        sheet.append(row)
    return sheet


def saved(sheet, old=b"", new=b"", rename=str):
    """The workbook's bytes, after a replacement in each of its parts."""
    first, second = io.BytesIO(), io.BytesIO()
    sheet.parent.save(first)
    with zipfile.ZipFile(first) as source, zipfile.ZipFile(second, "w") as target:
        for name in source.namelist():
            target.writestr(rename(name), source.read(name).replace(old, new))
    return second.getvalue()


def values(content, **reading):
    table = reader.read(content, Reading(**reading))
    for column in table.columns:
        if column.problem:
            raise column.problem
    return {column.name: column.values.tolist() for column in table.columns}


def test_a_column_that_is_partly_shown_in_percent_has_one_scale(sheet):
    for cell in sheet["B"][1:5]:
        cell.number_format = "0%"
    assert values(saved(sheet))["Yield"] == [20, 31, 42, 55, 80, 93]
    sheet["B6"], sheet["B7"] = 80, 93
    assert values(saved(sheet))["Yield"] == [20, 31, 42, 55, 80, 93]
    sheet["B7"] = 0.93
    with pytest.raises(TableError, match=r"Row 7, column “Yield”: .* lacks the others' % sign"):
        values(saved(sheet))


def test_hidden_rows_and_columns_are_used_only_when_asked_for(sheet):
    for number in range(1, 8):
        sheet[f"C{number}"] = sheet[f"D{number}"] = number if number > 1 else "helper"
    sheet.column_dimensions.group("C", "XFD", hidden=True)
    sheet.row_dimensions[3].hidden = True
    content = saved(sheet)
    assert values(content) == {"Heat": [30, 50, 60, 70, 80], "Yield": [0.2, *YIELDS[2:]]}
    assert reader.read(content).notes[1:] == [
        "Column D is hidden, and is left out.",
        "Hidden rows are left out (at 3).",
    ]
    assert values(content, hidden="use")["helper"] == [2, 3, 4, 5, 6, 7]


@pytest.mark.parametrize("as_table", [False, True])
def test_rows_that_a_filter_hides_are_asked_about(sheet, as_table):
    if as_table:
        sheet.add_table(Table(displayName="Runs", ref="A1:B7"))
    else:
        sheet.auto_filter.ref = "A1:B7"
    assert values(saved(sheet))["Yield"] == YIELDS
    sheet.row_dimensions[7].hidden = True
    with pytest.raises(Ambiguous, match="A filter hides rows") as asked:
        values(saved(sheet))
    answers = [values(saved(sheet), **{asked.value.option: way}) for way in asked.value.choices]
    assert [each["Yield"] for each in answers] == [YIELDS[:-1], YIELDS]


def test_a_hidden_sheet_is_read_only_by_its_name(sheet):
    sheet.parent.copy_worksheet(sheet)["B2"] = 7
    sheet.parent.active, sheet.sheet_state = 1, "hidden"
    assert values(saved(sheet))["Yield"][0] == 7
    assert values(saved(sheet), sheet="Sheet")["Yield"] == YIELDS


def test_a_merged_cell_fills_its_rows_and_a_merged_title_is_no_header(sheet):
    sheet.insert_cols(1)
    sheet.insert_rows(1, 2)
    cells = {"A1:C1": "Screen", "A2:A3": "Metal", "A4:A6": "Pd", "A7:A9": "Ni", "B2:C2": "Measured"}
    for span, text in cells.items():
        sheet[span.partition(":")[0]] = text
        sheet.merge_cells(span)
    metal, heat, _ = reader.read(saved(sheet)).columns
    assert (metal.name, heat.name, metal.first) == ("Metal", "Heat", ["Pd"] * 3 + ["Ni"] * 3)


def test_formulas_give_their_stored_values_or_are_named(sheet):
    for cell in sheet["B"][1:]:
        cell.value = "=A2/2"
    empty = b"</f><v />" if b"</f><v />" in saved(sheet) else b"</f><v></v>"
    assert values(saved(sheet, empty, b"</f><v>15</v>"))["Yield"] == [15] * 6
    for content in (saved(sheet), saved(sheet, empty, b"</f><v>0</v>")):
        with pytest.raises(TableError, match=r"column “Yield”: .* a formula with no stored value"):
            values(content)
    sheet.parent.calculation.fullCalcOnLoad = False
    assert values(saved(sheet, empty, b"</f><v>0</v>"))["Yield"] == [0] * 6


@pytest.mark.parametrize("shown", ["General", '0.0" days"', "[Red]0.00", r"0\ \h", "0.00E+00"])
def test_letters_in_a_numbers_format_make_no_date_or_time(sheet, shown):
    for cell in sheet["B"][1:]:
        cell.number_format = shown
    assert values(saved(sheet))["Yield"] == YIELDS


def test_other_programs_names_for_the_parts_are_understood(sheet):
    usual = b"schemas.openxmlformats.org/spreadsheetml/2006/"
    for content in (
        saved(sheet, usual, b"purl.oclc.org/ooxml/spreadsheetml/"),
        saved(sheet, rename=lambda name: name.replace("/", "\\")),
        saved(sheet, rename=lambda name: name.replace("styles", "Styles")),
    ):
        assert values(content)["Yield"] == YIELDS


def test_shared_strings_are_read_whole_and_without_their_phonetic_guides(sheet):
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    listed = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{kind}"/></Types>'
    text = '<si><r><t>収</t></r><r><t>率</t></r><rPh sb="0" eb="2"><t>シュウリツ</t></rPh></si>'
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(saved(sheet))) as old, zipfile.ZipFile(file, "w") as new:
        for name in set(old.namelist()) - {"xl/sharedStrings.xml"}:
            part = old.read(name).decode().replace("</Types>", listed)
            new.writestr(name, re.sub('<c r="B1".*?</c>', '<c r="B1" t="s"><v>0</v></c>', part))
        new.writestr("xl/SharedStrings.xml", f'<sst xmlns="{SHEET_MAIN_NS}">{text}</sst>')
    assert values(file.getvalue())["収率"] == YIELDS


HOSTILE = {
    "merges too many": (
        b"</sheetData>",
        b'</sheetData><mergeCells><mergeCell ref="A2:XFD1048576"/></mergeCells>',
    ),
    "too wide": (b'r="B7"', b'r="XFD7"'),
    "damaged": (b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'),
}


@pytest.mark.parametrize("cause", HOSTILE)
def test_a_hostile_workbook_is_refused_quickly(sheet, cause):
    content, start = saved(sheet, *HOSTILE[cause]), time.process_time()
    with pytest.raises(TableError, match=cause):
        reader.read(content)
    assert time.process_time() - start < 1


def test_a_far_row_costs_nothing(sheet):
    sheet["A1000000"], sheet["B1000000"] = 90, 1
    content, start = saved(sheet), time.process_time()
    assert reader.read(content).rows[-1] == 1_000_000
    assert time.process_time() - start < 1


def test_a_long_sheet_reports_its_progress(sheet):
    for number in range(6000):
        sheet.append([number, number / 7])
    shares = list(reader.read_steps(saved(sheet), Reading()))
    assert shares == sorted(shares)
    assert len({share for share in shares if 0 < share < 0.8}) > 3
