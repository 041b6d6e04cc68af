"""Which columns become inputs, what is said of the others, and how a guess is overruled."""

import io
from datetime import time, timedelta

import numpy as np
import openpyxl
import pytest

from gp_explainer._tables import TableError
from gp_explainer._tables.choosing import dataset
from gp_explainer._tables.choosing.roles import Choice, NoOutput
from gp_explainer._tables.reading import reader
from gp_explainer._tables.reading.reader import Reading

LEVELS = ["Pd", "none", "Ni, wet", "Pd", "Cu", "Ni, wet", "Cu", "none"]
HEAT = [40, 45, 50, 62, 70, 75, 80, 95]
YIELD = [71.5, 2.5, 15.25, 76.5, 42.5, 17.5, 43.25, 3.5]


def select(content, choice=None, **reading):
    content = content.encode() if isinstance(content, str) else content
    return dataset.select(reader.read(content, Reading(**reading)), choice)


def text(separator=";", **columns):
    rows = [columns, *zip(*columns.values(), strict=True)]
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def names(data):
    return [column.name for column in data.inputs]


def workbook(rows):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(saved)
    return saved.getvalue()


CLEAN = text(Catalyst=LEVELS, Heat=HEAT, Yield=YIELD)
SAVED = {
    "clean": CLEAN,
    "tabs in UTF-16": CLEAN.replace(";", "\t").encode("utf-16"),
    "quoted": CLEAN.replace("Ni, wet", '"Ni, wet"').replace(";", ","),
    "decimal commas": CLEAN.replace(".", ","),
    "stray spaces": CLEAN.replace("Pd;40", " Pd ;40").replace("Ni, wet;50", "Ni,\xa0 wet;50"),
    "a title and a total": f"Screen of May\n\n{CLEAN}Total;;272.5\n",
    "a row of types": CLEAN.replace("\n", "\nTYPE;DATA;DATA\n", 1),
    "a row of units": CLEAN.replace("\n", "\n;°C;%\n", 1),
    "xlsx": workbook([["Catalyst", "Heat", "Yield"], *zip(LEVELS, HEAT, YIELD, strict=True)]),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_category_is_read_however_it_was_saved(name):
    data = select(SAVED[name])
    assert (names(data), data.output.name) == (["Catalyst", "Heat"], "Yield")
    assert [data.inputs[0].write(code) for code in data.x[:, 0]] == LEVELS
    assert (data.x[:, 1].tolist(), data.y.tolist()) == (HEAT, YIELD)


@pytest.mark.parametrize("typed", ["PD", "P d"])
def test_levels_that_look_alike_stay_apart_and_are_pointed_out(typed):
    data = select(CLEAN.replace("Pd;62", f"{typed};62"))
    first, second = sorted(["Pd", typed])
    assert f"In “Catalyst”, “{first}” and “{second}” are different levels." in data.notes


@pytest.mark.parametrize(
    ("name", "cells", "reason"),
    [
        ("entry", range(1, 9), "it numbers the rows"),
        ("Run no.", [3, 1, 2, 8, 5, 4, 9, 7], "it numbers the rows"),
        ("Sample ID", range(1000, 9000, 1000), "it numbers the rows"),
        ("Volume", [5] * 8, "it never changes"),
        ("Vessel", [f"flask {c}" for c in "abcdefgh"], "its text differs in nearly every row"),
        ("Notes", ["ok", "cloudy"] * 4, "it holds remarks"),
        ("Smell", ["sweet", "", "", ""] * 2, "it is text, and many of its cells are empty"),
        ("Start", ["9:30", "14:00"] * 4, "it holds times without a date"),
    ],
)
def test_a_column_that_is_left_out_gets_its_reason(name, cells, reason):
    content = text(**{name: cells}, Heat=HEAT, Yield=YIELD)
    data = select(content)
    assert (names(data), data.unused) == (["Heat"], {name: reason})
    assert f"Not used, because {reason}: “{name}”." in data.notes
    assert names(select(content, Choice(x=(name, "Heat")))) == [name, "Heat"]


def test_a_first_column_that_counts_is_a_time_to_fit_along_but_no_setting_to_try():
    content = text(Day=range(1, 9), Heat=HEAT, Yield=YIELD)
    assert names(select(content)) == ["Day", "Heat"]
    assert select(content, Choice(planning=True)).unused == {"Day": "it numbers the rows"}


def test_twenty_inputs_are_taken_and_the_next_is_named():
    columns = {f"x{at}": np.roll(HEAT, at) for at in range(21)}
    data = select(text(**columns, Yield=YIELD))
    assert (len(data.inputs), data.unused) == (20, {"x20": "there are already 20 inputs"})
    with pytest.raises(TableError, match="up to 20 inputs, not 21"):
        select(text(**columns, Yield=YIELD), Choice(x=tuple(columns)))


def test_numbers_can_be_declared_a_category():
    data = select(text(Oven=[1, 10, 2, 1] * 2, Yield=YIELD), Choice(categories=("Oven",)))
    assert (data.inputs[0].names, data.x[:4, 0].tolist()) == (("1", "2", "10"), [0, 2, 1, 0])


def test_a_column_of_errors_is_found_by_its_name_and_the_planner_says_it_has_no_use_for_it():
    content = text(**{"Heat": HEAT, "Yield": YIELD, "Yield SD": [0.5, 2] * 4})
    assert select(content).errors.tolist() == [0.5, 2] * 4
    planned = select(content, Choice(planning=True))
    assert (planned.output.name, planned.errors.any()) == ("Yield", False)
    assert "estimates the noise itself" in planned.unused["Yield SD"]


@pytest.mark.parametrize(("cell", "missing"), [("***", ""), ("-99.99", ""), ("n.d.", "n.d.")])
def test_a_marker_of_missing_values_is_left_out_and_counted(cell, missing):
    data = select(text(Heat=HEAT, Yield=[*YIELD[:7], cell]), missing=missing)
    assert (data.y.tolist(), data.left_out) == (YIELD[:7], [9])


def test_a_doubtful_marker_says_how_to_settle_it():
    with pytest.raises(TableError, match="the missing value"):
        select(text(Heat=HEAT, Yield=[*YIELD[:7], "n.d."]))
    among_its_like = text(Heat=HEAT, Level=[-80, -99, -60, 20, 45, -70, 3, 9])
    assert select(among_its_like).y.min() == -99
    assert "the missing value" in select(among_its_like).notes[0]
    assert select(among_its_like, missing="-99").y.min() == -80


@pytest.mark.parametrize("comment", ["#  date   average  #days", "# monthly means"])
def test_a_count_at_the_end_of_an_instruments_rows_is_not_taken_for_the_output(comment):
    rows = "".join(f"2001 {m} {370 + m / 7:.2f} {20 + m % 3}\n" for m in range(1, 9))
    content = f"# A station\n{comment}\n{rows}"
    with pytest.raises(NoOutput, match="looks like a count"):
        select(content)
    assert select(content, Choice(("2",), "3")).y[0] == 370.14


def test_a_workbooks_times_are_hours_and_its_names_lose_their_escapes():
    rows = [["Start", "Took_x000A_(h)", "y"], [time(1, 30), timedelta(hours=30), 1]]
    data = select(workbook([*rows, [time(18), timedelta(minutes=15), 2]]))
    assert (names(data), data.x.tolist()) == (["Start", "Took (h)"], [[1.5, 30], [18, 0.25]])
    assert "read in hours" in data.notes[0]
