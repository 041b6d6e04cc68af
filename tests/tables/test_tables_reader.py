"""Files as people save them give the numbers of a clean one, or a message that names the cause."""

import io
import random
import zipfile
from datetime import date, datetime

import numpy as np
import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from gp_explainer._tables import TableError
from gp_explainer._tables.choosing import dataset, roles
from gp_explainer._tables.choosing.roles import Choice
from gp_explainer._tables.reading import dates
from gp_explainer._tables.reading.columns import Ambiguous
from gp_explainer._tables.reading.reader import Reading, read

NAMES = ["day", "site", "température", "flow"]
DAYS = [date(2020, 1, 3), date(2020, 2, 14), date(2020, 3, 9), date(2021, 11, 30)]
HEAT, FLOW = [-2.5, 0.125, 12.0, 7.75], [950.5, 1200.25, 1234567.5, 3000.0]
X = [[(day - date(1970, 1, 1)).days, heat] for day, heat in zip(DAYS, HEAT, strict=True)]


def cells(day=str, number=str):
    rows = zip(DAYS, HEAT, FLOW, strict=True)
    return [NAMES, *([day(d), "Zoë", number(heat), number(flow)] for d, heat, flow in rows)]


def text(separator=",", quote="", **spelling):
    lines = (separator.join(quote + cell + quote for cell in row) for row in cells(**spelling))
    return "\n".join(lines) + "\n"


def swapped(value, marks):
    return f"{value:,}".translate(str.maketrans(",.", marks))


def workbook(rows, prepare=lambda book: None):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    prepare(book)
    book.save(saved)
    return saved.getvalue()


def notes_first(book):
    book.create_sheet("Notes", 0).append(["Measured in", 2020])


def select(content, **reading):
    content = content.encode() if isinstance(content, str) else content
    return dataset.select(read(content, Reading(**reading)))


CLEAN, NATIVE = text(), cells(day=lambda day: day, number=float)
HEAD, BODY = CLEAN.split("\n", 1)
DATE_FORMS = ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y/%m/%d", "%d %b %Y", "%d-%b-%y", "%m/%d/%y"]
DATE_FORMS += ["%B %d, %Y", "%a, %d %b %Y", "%Y-%m-%dT00:00:00Z", "%m/%d/%Y 12:00 AM"]
DATE_FORMS += ["%Y-%m-%d 01:30+01:30", "%Y年%m月%d日"]
VARIANTS = {
    **{
        e: CLEAN.encode(e)
        for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    **{
        f"ends {end!r}": CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",\n")
    },
    **{f"between {mark!r}": text(mark) for mark in (";", "\t", "|", " ", "    ", ", ", " ; ")},
    **{f"dates {form}": text(";", day=lambda d, f=form: d.strftime(f)) for form in DATE_FORMS},
    "Unicode text": text("\t").replace("\n", "\r\n").encode("utf-16"),
    "quoted": text(quote='"'),
    "space after a quote": text(" ,", quote='"'),
    "line break in a cell": CLEAN.replace("Zoë", '"Zoë\nand; Li"'),
    "decimal comma": text(";", number=lambda v: str(v).replace(".", ",")),
    "decimal comma in quotes": text(quote='"', number=lambda v: str(v).replace(".", ",")),
    "decimal comma and spaces": text(" ", number=lambda v: str(v).replace(".", ",")),
    "thousands commas": text(quote='"', number=lambda v: f"{v:,}"),
    "thousands points": text(";", number=lambda v: swapped(v, ".,")),
    "thousands spaces": text("\t", number=lambda v: swapped(v, "\u202f,")),
    "thousands apostrophes": text(number=lambda v: swapped(v, "'.")),
    "percent": text(number=lambda v: f"{v} %"),
    "units in cells": text(number=lambda v: f"{v} kg"),
    "currency": text(number=lambda v: f"${v}"),
    "exponents": text(number=lambda v: f"{v:.8E}"),
    "typographic minus": CLEAN.replace("-2.5", "−2.5"),
    "minus as brackets": CLEAN.replace("-2.5", "(2.5)"),
    "trailing minus": CLEAN.replace("-2.5", "2.5-"),
    "full-width digits": CLEAN.replace("7.75", "７．７５"),
    "title": "River survey, second year\n\n" + CLEAN,
    "metadata": "Exported,2022-01-01\nRows,4\n" + CLEAN,
    "comments": f"# made by hand\n{HEAD}\n# 1,2,3,4\n{BODY}# the end\n",
    "dashes for units": f"{HEAD}\n,,-,-\n{BODY}",
    "units and types": f"{HEAD}\n,,°C,l/min\ntext,text,float,float\n{BODY}",
    "names in a comment": f"# a note\n# {CLEAN}",
    "separator line": "sep=;\n" + text(";"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "group names": ",,Measured,\n" + CLEAN,
    "units": f"{HEAD}\n,,°C,l/min\n{BODY}",
    "totals": CLEAN + "Total,,17.375,1239718.25\nSource: our own\n",
    "subtotal and mean": CLEAN.replace("2021", ",Subtotal,1,2\n2021") + "Mean,,4,3\n",
    "header twice": CLEAN.replace("2021", f"{HEAD}\n2021"),
    "empty rows and columns": ",,,\n" + "".join(f",{line},,\n,,\n" for line in CLEAN.splitlines()),
    "xlsx": workbook(NATIVE),
    "xlsx of text": workbook(cells(number=lambda v: swapped(v, ".,"))),
    "xlsx from 1904": workbook(NATIVE, lambda book: setattr(book, "epoch", CALENDAR_MAC_1904)),
    "xlsx with a title": workbook([["Survey"], [], *([None, *row] for row in NATIVE)]),
    "xlsx after notes": workbook(NATIVE, notes_first),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_a_variant_gives_the_clean_numbers(name):
    data = select(VARIANTS[name])
    assert [column.name for column in (*data.inputs, data.output)] == ["day", *NAMES[2:]]
    assert (data.x.tolist(), data.y.tolist(), data.left_out) == (X, FLOW, [])


def test_without_a_header_no_row_is_lost():
    data = select("A title\n" + BODY)
    assert (data.x.tolist(), data.output.name) == (X, "Column 4")
    assert "no row of names" in data.notes[0]
    assert select("1,2020\n1,5\n2,6\n", header="yes").output.name == "2020"


def test_a_code_page_is_named_and_can_be_chosen():
    content = "время,выход\n1,2\n2,4\n".encode("cp1251")
    assert "Western European" in select(content).notes[0]
    assert select(content, encoding="cp1251").output.name == "выход"


@pytest.mark.parametrize("cell", ["43831", "20200101", "2020-01", "Jan 2020", "2020Q1", "1/2020"])
def test_other_spellings_of_new_years_day(cell):
    (column,) = select(f"date,y\n{cell},1\n{cell},2\n").inputs
    assert (column.kind, column.write(column.values[0])) == ("date", "2020-01-01")


def test_a_workbook_gives_what_its_cells_show():
    def as_percent(book):
        for cell in book.active["C"][1:]:
            cell.number_format = "0.0%"

    rows = [["t", "x", "y"], [datetime(2020, 1, 1, 18), 1.234, 0.07], [DAYS[0], 2.345, 0.125]]
    data = select(workbook(rows, as_percent))
    assert (data.x.tolist(), data.y.tolist()) == ([[18262.75, 1.234], [18264, 2.345]], [7, 12.5])


@pytest.mark.parametrize(
    ("content", "option", "answers"),
    [
        ("x,y\n03/04/2020,1\n05/06/2020,2\n", "dates", {"dmy": 18355, "mdy": 18325}),
        ('x,y\n"1,234",1\n"2,345",2\n', "decimal", {"point": 1234, "comma": 1.234}),
        ("x\ty\n1,234\t1\n950\t2\n", "decimal", {"point": 1234, "comma": 1.234}),
        ("x;y\n1.234;1\n2.345;2\n", "decimal", {"point": 1.234, "comma": 1234}),
    ],
)
def test_an_ambiguous_file_is_asked_about(content, option, answers):
    with pytest.raises(Ambiguous, match=r"In column “x”, .* could be") as asked:
        select(content)
    assert (asked.value.option, list(asked.value.choices)) == (option, list(answers))
    assert {way: select(content, **{option: way}).x[0, 0] for way in answers} == answers


def test_what_other_columns_settle_is_said():
    data = select("x;y\n1.234;0,5\n2.345;1,5\n")
    assert data.x[0, 0] == 1234
    assert data.notes == ["In “x”, “1.234” was read as 1234, like the file's other columns."]
    assert select("x,y\n1.234,1\n2.345,2\n").notes == []


def test_rows_with_a_missing_value_are_counted():
    data = select("x,y,remark\n1,2,\n2,,\nNaN,3,a\n4,#N/A,\n5\n6,7,b\n")
    assert (data.y.tolist(), data.left_out) == ([2, 7], [3, 4, 5, 6])
    assert data.notes[-1] == "Left out for a missing value: 4 rows (at 3, 4, 5, 6)."


def test_the_default_columns_and_chosen_ones():
    table = read(b",a,same,b,c,label\n0,5,1,2,3,p\n1,6,1,4,9,q\n2,8,1,3,1,r\n")

    def names(*choice):
        inputs, output, *_ = roles.choose(table, Choice(*choice))
        return [column.name for column in (*inputs, output)]

    assert names() == ["a", "b", "c"]
    assert names(["C"]) == ["c", "b"]
    assert names(None, "2") == ["b", "c", "a"]


def zipped(name, content):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return saved.getvalue()


REFUSALS = {
    "Row 2, column “température”: “about 3” is not a number": CLEAN.replace("-2.5", "about 3"),
    "Row 5, column “flow”: “lots” is not": CLEAN.replace("3000.0", "lots"),
    "Row 4, column “day”: “2020-02-30” is not a date": CLEAN.replace("03-09", "02-30"),
    "Row 3, column “y”: “1e400” is too large": "x,y\n1,2\n2,1e400\n3,4\n",
    "Row 4, column “y”: “3,5” is not": "x;y\n1;1.5\n2;2.5\n3;3,5\n",
    "Row 4, column “y”: “3 g” is not": "x,y\n1,1 kg\n2,2 kg\n3,3 g\n",
    "Row 2 has 4 cells, but the header has 2": "x,y\n1,5,2,5\n2,5,3,5\n3,5,4,5\n",
    "Row 3 has 2 cells, but the header has 3": "a b c\n1 2 3\n4 5\n6 7 8\n9 1 2\n3 4 5\n",
    'Row 4, column “y”: “"4.” is not': '"x","y"\n"1","2"\n"2","3"\n"3","4.',
    "The file is empty": "",
    "only names or text": HEAD,
    "a column is needed as an input": "y\n1\n2\n",
    "This is not a table": bytes(range(256)) * 4,
    "old xls": b"\xd0\xcf\x11\xe0" + bytes(100),
    "damaged or cut short": VARIANTS["xlsx"][:-200],
    "not an xlsx workbook": zipped("content.xml", "<a/>"),
    "The file is larger than 20 MB": bytes(20_000_001),
    "Unzipped, the file is larger than 20 MB": zipped("xl/workbook.xml", bytes(20_000_001)),
    "more than 200,000 rows": "x,y\n" + "1,2\n" * 200_001,
}


@pytest.mark.parametrize("message", REFUSALS)
def test_a_refusal_names_its_cause(message):
    with pytest.raises(TableError, match=message):
        select(REFUSALS[message])


def test_a_bad_cell_stops_only_the_use_of_its_column():
    table = read(CLEAN.replace("7.75", "<0.1").encode())
    assert dataset.select(table, Choice(("day",))).y.tolist() == FLOW


def test_a_value_below_detection_is_not_called_missing():
    with pytest.raises(TableError, match=r"“<0\.1” is not a number.*write the limit itself"):
        select(CLEAN.replace("7.75", "<0.1"))


SCREEN = "run,metal,heat,yield,sd\n1,Pd,40,7.5,1\n2,Ni,50,failed,\n3,Pd,60,,\n4,Ni,70,-999,2\n"
SCREEN += "5,Pd,80,9,1\n6,Ni,90,4,0.5\n7,Pd,95,8,1\n"


def damaged(rng, content):
    scraps = [b",", b";", b"\t", b"\n", b'"', b"#", b"-", b".", b"e9", b"/", b":", b"\0", b"\xff"]
    scraps += [b"9" * 30, b"nan", b"Total", b"%", b"<", "²".encode(), "٣".encode(), b" "]
    for _ in range(rng.randint(1, 5)):
        at = rng.randrange(len(content) + 1)
        insert = rng.choice(
            [b"", rng.choice(scraps), rng.randbytes(1), content[: rng.randrange(40)]]
        )
        content = content[:at] + insert + content[at + rng.choice([0, 0, 1, 2, 30]) :]
    return content


def damaged_inside(rng, content):
    saved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(saved, "w") as new:
        victim = rng.choice([name for name in old.namelist() if name.startswith("xl/")])
        for name in old.namelist():
            pieces = old.read(name).split(b'"')
            if name == victim:  # the value of an attribute, so that it is still XML
                junk = rng.choice([b"", b"-1", b"99999", b"s", b"ZZZZ9", b"a1", b"1e999"])
                pieces[rng.randrange(1, len(pieces), 2)] = junk
            new.writestr(name, b'"'.join(pieces))
    return saved.getvalue()


@pytest.mark.parametrize("seed", range(3))
def test_damaged_files_give_finite_numbers_or_a_clear_error(seed):
    rng, outcomes = random.Random(seed), set()
    samples = [each if isinstance(each, bytes) else each.encode() for each in VARIANTS.values()]
    samples += [SCREEN.encode()] * 15
    for _ in range(500):
        sample = rng.choice(samples)
        inside = sample.startswith(b"PK") and rng.random() < 0.7
        try:
            data = select((damaged_inside if inside else damaged)(rng, sample))
        except TableError as error:
            assert 10 < len(str(error)) < 400  # noqa: PT017
            outcomes.add("refused")
        else:
            for values in (data.x, data.y, data.errors, data.asked):
                assert np.isfinite(values).all()
            outcomes.add("read")
    assert outcomes == {"read", "refused"}


def test_one_late_cell_settles_the_order_of_a_long_column_of_dates():
    lines = ["day,y", *["03/04/2020,1"] * 3000, "03/25/2020,2", *["03/04/2020,1"] * 7]
    day, _ = read("\n".join(lines).encode()).columns
    assert day.problem is None
    assert [day.write(day.values[at]) for at in (0, 3000)] == ["2020-03-04", "2020-03-25"]


def test_a_long_column_is_not_read_to_its_end_under_a_losing_convention(monkeypatch):
    orders, read_date = [], dates.read
    monkeypatch.setattr(
        dates, "read", lambda cell, order: orders.append(order) or read_date(cell, order)
    )
    lines = (f"03/25/{year},2" for year in range(1000, 10_000))
    read("\n".join(["day,y", *lines]).encode())
    assert orders.count("mdy") > 9000 > 3 * orders.count("dmy")
