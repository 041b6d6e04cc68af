"""Cells that are easy to misread: each gives its right value, a question or a clear refusal."""

import json
import time

import numpy as np
import pytest

from gp_explainer._tables import TableError
from gp_explainer._tables.reading import categories, delimited, points, reader
from gp_explainer._tables.reading.columns import Ambiguous
from gp_explainer._tables.reading.reader import Reading


def columns(text, **reading):
    table = reader.read(text.encode(), Reading(**reading))
    return {column.name: column for column in table.columns}


def column(cells, name="y", separator="\t", **reading):
    rows = (f"{10 * at}{separator}{cell}" for at, cell in enumerate(cells))
    return columns("\n".join([f"x{separator}{name}", *rows]), **reading)[name]


def levels(found):
    return [found.names[int(code)] for code in found.levels.codes]


@pytest.mark.parametrize("word", ["PENDING", "tbd", "todo", "In progress"])
def test_a_word_for_a_run_not_yet_made_is_an_empty_cell(word):
    found = column([word, 24, word, word, 37.5, word, word])
    assert (found.kind, found.problem, found.empty) == ("number", None, [0, 2, 3, 5, 6])
    assert found.values[[1, 4]].tolist() == [24, 37.5]
    assert (column([word] * 3).kind, column([word] * 3).empty) == ("number", [0, 1, 2])
    assert points.typed_number(word, "A result") is None


def test_a_last_run_of_a_new_level_that_awaits_its_result_is_no_footnote():
    found = columns("metal,y\nPd,1\nNi,2\nPd,3\nCu,tbd\n")
    assert levels(found["metal"]) == ["Pd", "Ni", "Pd", "Cu"]


def test_such_a_word_may_name_a_column():
    assert list(columns("Actual,Planned\n1,2\n3,4\n")) == ["Actual", "Planned"]


@pytest.mark.parametrize(
    "cells",
    [
        ["later"] * 9 + [24],
        ["later", "lost", "next week"] * 4 + [24, 31],
        ["später"] * 9 + [0, 0, 12],
        ["later"] * 5000 + [24, 31] + ["later"] * 5000,
    ],
    ids=range(4),
)
def test_results_among_unknown_words_do_not_become_a_category(cells):
    found = column(cells)
    assert found.kind == "number"
    assert f"Row 2, column “y”: “{cells[0]}” is not a number" in str(found.problem)
    assert found.as_category().problem is None


def test_a_category_may_have_a_number_among_its_levels():
    assert column(["sqrt", "log2", 0.5] * 3).kind == "text"


@pytest.mark.parametrize("below", ["TYPE,DATA,DATA", "unit,°C,%", ",°C,%\nTYPE,DATA,DATA"])
def test_names_with_an_empty_corner_are_the_header(below):
    found = columns(f",heat,conv\n{below}\n0,78,44.4\n1,66,40.9\n2,67,41\n")
    assert list(found) == ["Column 1", "heat", "conv"]
    assert found["conv"].values.tolist() == [44.4, 40.9, 41]


def test_names_with_units_are_not_the_units_of_the_row_above():
    found = columns(",Conditions,Results\nEntry,T (°C),Yield (%)\n1,78,44\n2,66,40\n")
    assert list(found) == ["Entry", "T (°C)", "Yield (%)"]


@pytest.mark.parametrize("place", range(3))
@pytest.mark.parametrize("later", ['"good"', 'a 2 inch"', '"', "", '"also open'])
def test_a_stray_quotation_mark_swallows_no_row(place, later):
    rows = [["x", "y"], *([str(x), str(x * x)] for x in range(6))]
    for row, remark in zip(rows, ["remark", "", '"cloudy', "", "a", later, ""], strict=True):
        row.insert(place, remark)
    found = columns("\n".join(map(",".join, rows)))
    assert found["y"].values.tolist() == [x * x for x in range(6)]


def test_quotation_marks_that_never_close_cost_little_time():
    start = time.process_time()
    reader.read(("a,x,b,y\n" + 'p",1,"q,2\n' * 30_000).encode())
    assert time.process_time() - start < 5


@pytest.mark.parametrize("mark", "\t,;")
def test_a_ditto_mark_repeats_the_cell_above(mark):
    text = 'metal shift x y\nPd day 1 5\n" " 2 6\n" night " 7\nNi " 3 8\nPd " 4 9\n'
    found = columns(text.replace(" ", mark))
    assert levels(found["metal"]) == ["Pd", "Pd", "Pd", "Ni", "Pd"]
    assert levels(found["shift"]) == ["day", "day", "night", "night", "night"]
    assert found["x"].values.tolist() == [1, 2, 2, 3, 4]


@pytest.mark.parametrize(
    "remark", ["a\nb", "added 5,\nthen 5, 10, 15 mL", "\nfirst\n", 'said ""no""\n\n3', "a,"]
)
def test_a_quoted_cell_may_hold_line_breaks_beside_a_stray_mark(remark):
    found = columns(f'x,y,remark\n1,2,"{remark}"\n3,4,"open\n5,6,\n7,8,"{remark}"\n')
    assert found["y"].values.tolist() == [2, 4, 6, 8]
    assert found["remark"].first[0] == remark.replace('""', '"').strip()


@pytest.mark.parametrize(
    ("cells", "separator"),
    [(["800", "1.000", "1.400"], mark) for mark in "\t,; "] + [(["1.200", "1.000", "1.400"], "\t")],
)
def test_points_that_may_mark_thousands_are_asked_about(cells, separator):
    assert isinstance(column(cells, separator=separator).problem, Ambiguous)
    assert column(cells, separator=separator, decimal="comma").values[1:].tolist() == [1000, 1400]


@pytest.mark.parametrize("name", ["Units per month", "Visits/day", "Sales to date", "Week total"])
def test_amounts_are_not_dates_for_a_word_in_their_name(name):
    found = column([42000, 36000, 39000], name)
    assert (found.kind, found.values.tolist()) == ("number", [42000, 36000, 39000])


@pytest.mark.parametrize("name", ["Month", "Start_date", "Datum"])
@pytest.mark.parametrize("cell", [43831, 20200101])
def test_numbers_that_are_taken_for_dates_can_be_kept(name, cell):
    assert column([cell, cell], name).values.tolist() == [18262, 18262]
    assert column([cell, cell], name, dates="none").values.tolist() == [cell, cell]


def test_a_fraction_among_percentages_is_refused_in_a_text_file():
    assert "Row 4, column “y”: “0.86” lacks" in str(column(["20%", "80%", 0.86]).problem)
    found = column(["20%", "80%", 86, 0])
    assert (found.problem, found.values.tolist()) == (None, [20, 80, 86, 0])


@pytest.mark.parametrize(
    ("usual", "typed"),
    [("THF", "thf"), ("toluene", "Toluene"), ("Pd", "pd"), ("1,4-Dioxane", "1,4-dioxane")],
)
def test_a_level_in_other_capitals_is_the_same_level(usual, typed):
    known = column([typed, usual, "DMF", usual]).as_category()
    assert levels(known) == [usual, usual, "DMF", usual]
    second = reader.read(f"x\ty\n1\t{typed}\n".encode(), Reading())
    for point in (points.from_form([typed], [known]), points.from_table(second, [known])):
        assert known.write(point[0, 0]) == usual


@pytest.mark.parametrize(
    "pair", ["Co CO", "CoCl2 COCl2", "c1ccccc1 C1CCCCC1", "Aa aa", "A a", "Co/silica CO/silica"]
)
def test_capitals_that_name_another_thing_keep_levels_apart(pair):
    first, second = pair.split()
    assert levels(column([first, first, second])) == [first, first, second]
    assert categories.spelt_as_in([first], second) == second


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("THF, 1,4-dioxane, DMF", ("THF", "1,4-dioxane", "DMF")),
        ("THF,1,2-DCE,N,N-dimethylaniline", ("THF", "1,2-DCE", "N,N-dimethylaniline")),
        ("(R,R)-DuPhos,L1,2-MeTHF", ("(R,R)-DuPhos", "L1", "2-MeTHF")),
        ("Pd,Ni, Pt", ("Pd", "Ni", "Pt")),
        ("1,2,3-4", ("1", "2", "3-4")),
        ('"Ni, wet", (a, b), 2""', ("Ni, wet", "(a", "b)", '2""')),
        ("1,2,3", (1, 2, 3)),
        ("1,2,-3, 1e-3", (1, 2, -3, 0.001)),
        ("", ()),
    ],
)
def test_a_typed_list_is_split_between_its_values(text, values):
    are_texts = str in map(type, values)
    assert points.typed_list(text, "x", are_texts) == values
    assert points.typed_list(points.write_list(values), "x", are_texts) == values


@pytest.mark.parametrize("text", ["°C\t%\n1\t2\n", "µ,y\n1,€5\n", "Durée;Größe\n1;2\n", "é"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_a_short_western_file_is_decoded_unasked(text, encoding):
    notes = []
    assert delimited.decode(text.encode(encoding), "", notes) == text
    assert bool(notes) == (encoding == "cp1252")


@pytest.mark.parametrize("encoding", delimited.ENCODINGS)
def test_each_listed_encoding_can_be_chosen(encoding):
    text = "é,выход,λ,ğ,ő,温度,수율\n".encode(encoding, "ignore").decode(encoding)
    assert delimited.decode(text.encode(encoding), encoding, []) == text
    assert delimited.decode(text.encode("utf-16"), encoding, []) == text


def test_a_file_that_is_not_in_the_chosen_encoding_is_refused():
    with pytest.raises(TableError, match="not valid utf-8"):
        delimited.decode("é".encode("cp1252"), "utf-8", [])


def test_no_message_cites_an_option_of_the_commands():
    said = [column([1, 2, "x"]).problem, column([1, 2, 3, -999]).note, column([-99, -80]).note]
    assert all(each and "--" not in str(each) for each in said)


@pytest.mark.parametrize("later_fields", ["", ', "missing": "n.d."'])
def test_a_reading_that_an_earlier_release_stored_gives_the_same_numbers(later_fields):
    stored = (
        '{"decimal": "comma", "dates": "mdy", "header": "yes", "separator": "semicolon", '
        f'"encoding": "cp1250", "sheet": ""{later_fields}}}'
    )
    content = "idő;y\n01/02/1970;1.250\n02/01/1970;2,5\n".encode("cp1250")
    day, y = reader.read(content, Reading(**json.loads(stored))).columns
    assert day.name == "idő"
    np.testing.assert_array_equal([day.values, y.values], [[1, 31], [1250, 2.5]])


def test_a_full_stop_and_wide_letters_make_no_further_level():
    table = reader.read("Metal,y\nPd,1\nPd.,2\nＰｄ,3\nNi,4\nPd,5\n".encode())
    assert table.columns[0].names == ("Ni", "Pd")
