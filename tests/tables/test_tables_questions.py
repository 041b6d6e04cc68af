"""What a table settles is not asked, and the command that a question prints answers it."""

import itertools
import json
import shlex
from pathlib import Path

import numpy as np
import pytest

from gp_explainer._cli import main
from gp_explainer._tables.choosing import dataset, roles
from gp_explainer._tables.choosing.roles import Choice
from gp_explainer._tables.planning import adoption
from gp_explainer._tables.reading import reader
from gp_explainer._tables.terminal import questions

RNG = np.random.default_rng(0)
HEAT, TIME = RNG.uniform(40, 120, 30).round(), RNG.uniform(5, 60, 30).round(1)
NOISE = RNG.normal(size=(3, 30))
PEAK = (80 * np.exp(-(((HEAT - 85) / 30) ** 2)) + NOISE[0]).round(1)
SLOPE = (0.03 * HEAT + 0.05 * TIME + 0.1 * NOISE[1]).round(2)
SCATTER = (0.7 + 0.05 * NOISE[2]).round(3)
SOLVENTS = {"water": ("O", 100), "ethanol": ("CCO", 78), "toluene": ("Cc1ccccc1", 111)}


def read(**columns):
    rows = [columns, *zip(*columns.values(), strict=True)]
    return reader.read("\n".join(",".join(map(str, row)) for row in rows).encode())


def planned(table, **choice):
    found = roles.choose(table, Choice(planning=True, **choice))
    return [column.name for column in found.inputs], found.output.name, set(found.doubts)


def commands(message):
    lines = [line for line in message.splitlines() if line.startswith("  gp-explainer ")]
    return [shlex.split(line)[1:] for line in lines]


@pytest.fixture(autouse=True)
def posix_shell(monkeypatch):
    monkeypatch.setattr(questions, "IS_WINDOWS", False)


def test_a_direction_is_asked_for_with_both_commands(table, refusal, report, tmp_path):
    path = table("Heat,Time,Out", HEAT, TIME, PEAK, file="my runs.csv")
    given = ["suggest", path, "--count", "2"]
    higher, lower = commands(refusal(*given))
    assert (higher, lower) == ([*given, "--maximize"], [*given, "--minimize"])
    saved = tmp_path / "plan.json"
    report(*higher, "--save", saved)
    saved.write_text(json.dumps({**json.loads(saved.read_text("utf-8")), "direction": None}))
    assert report(*commands(refusal("suggest", saved))[1])["direction"] == "minimize"


@pytest.mark.parametrize("name", ["Heat", "--save", "it's $(hot) `now`; °C"])
def test_columns_and_direction_are_asked_at_once(name, table, refusal, report):
    path = table(f"{name},Time,P,Q,R", HEAT, TIME, PEAK, SCATTER, SLOPE)
    message = refusal("suggest", path)
    assert "“P”: the other columns predict it" in message
    assert "“Q”: it stands after a result" in message
    found = report(*commands(message)[0])
    assert (found["x"], found["y"], found["direction"]) == ([name, "Time"], "R", "maximize")


def test_on_windows_a_name_that_a_shell_would_run_is_given_by_place(table, refusal, monkeypatch):
    monkeypatch.setattr(questions, "IS_WINDOWS", True)
    message = refusal("suggest", table("%A% & $b,Time (h),P,R", HEAT, TIME, PEAK, SLOPE))
    assert '--x 1 "Time (h)" --y R --maximize' in message


def test_the_last_of_two_results_is_never_sought_unasked():
    table = read(Heat=HEAT, Time=TIME, Yield=PEAK, Waste=SLOPE)
    asked = (["Heat", "Time"], "Yield", {"Yield", "Waste"})
    assert planned(table) == planned(table, x=("Heat", "Time")) == asked
    assert planned(table, y="Waste") == (["Heat", "Time"], "Waste", {"Yield"})
    assert planned(table, x=("Heat", "Yield"), y="Waste") == (["Heat", "Yield"], "Waste", set())


def test_the_factors_of_the_output_are_doubted_though_nothing_predicts_them():
    first, second = SCATTER, (20 + NOISE[0]).round(2)
    table = read(Heat=HEAT, Time=TIME, P=first, Q=second, R=(first * second).round(3))
    assert planned(table) == (["Heat", "Time"], "R", {"P", "Q", "R"})


@pytest.mark.parametrize("planning", [True, False])
@pytest.mark.parametrize("later", [SLOPE, [*SCATTER[:-1], "≥90"]])
def test_a_later_result_is_left_out_once_the_output_is_named(planning, later):
    data = dataset.select(
        read(Heat=HEAT, Time=TIME, P=PEAK, Q=later), Choice(y="P", planning=planning)
    )
    assert (data.unused, data.doubts) == ({"Q": "it is another result"}, {})


def test_fit_asks_only_about_a_later_column(table, refusal, report):
    path = table("Heat,Time,P,Q", HEAT, TIME, PEAK, SCATTER)
    (command,) = commands(refusal("fit", path, "--y", "P"))
    assert report(*command)["x"] == ["Heat", "Time"]
    assert report("fit", path)["x"] == ["Heat", "Time", "P"]


def test_the_command_for_a_fit_keeps_the_column_of_errors(table, refusal):
    path = table("Heat,P,P SD,Q", HEAT, PEAK, SLOPE, SCATTER)
    assert commands(refusal("fit", path, "--y", "P"))[0][4:] == ["--x", "Heat", "--errors", "P SD"]


def test_candidates_may_free_what_the_runs_tie(table, report):
    metal, load = ["Pd", "Ni", "Cu"] * 10, [1, 2, 5] * 10
    path = table("Metal,Load,Heat,Out", metal, load, HEAT, PEAK)
    pool = table("Metal,Load,Heat", ["Pd", "Ni"], [5, 1], [80, 90], file="pool.csv")
    found = report("suggest", path, "--maximize", "--candidates", pool)
    assert found["suggestions"][0]["x"] in (["Pd", 5, 80], ["Ni", 1, 90])


def test_a_result_may_come_first():
    table = read(Yield=PEAK, Heat=HEAT, Time=TIME)
    assert planned(table, y="Yield") == (["Heat", "Time"], "Yield", set())
    assert planned(table) == (["Heat", "Time"], "Yield", {"Yield", "Time"})


def clean_designs():
    rng = np.random.default_rng(1)
    for rows, size in itertools.product([2, 3, 5, 8, 12, 30, 400], [2, 4, 9]):
        yield rng.uniform(1, 9, (rows, size))
    yield np.repeat(rng.uniform(1, 9, (9, 3)), 4, axis=0)
    yield np.array([*itertools.product([1, 2, 4], [10, 20], [3, 5, 7, 9])])
    yield np.array([(a, b, (a + b) % 5) for a in range(5) for b in range(5)]) * 10
    yield 100 * rng.dirichlet([1] * 4, 40)
    yield np.array([(a, 100 - a, b) for a in (0, 25, 75, 100) for b in range(20, 80, 10)])
    ridge = rng.uniform(3, 7, (40, 1))  # along which an optimiser went, after a spread start
    yield np.vstack([rng.uniform(1, 9, (6, 2)), ridge + rng.normal(0, 0.05, (40, 2))])


@pytest.mark.parametrize("x", [*clean_designs()], ids=lambda x: "x".join(map(str, x.shape)))
def test_settings_followed_by_one_result_are_not_asked_about(x):
    columns = {f"s{at}": values.round(2) for at, values in enumerate(x.T)}
    y = np.sqrt(x).sum(axis=1) + np.random.default_rng(2).normal(0, 0.1, len(x))
    assert planned(read(**columns, out=y.round(2))) == ([*columns], "out", set())


@pytest.mark.parametrize("named", [[], ["--x", "Solvent", "Formula", "Boils", "Heat"]])
def test_what_follows_from_a_category_is_told_and_never_set(named, table, report, capsys):
    solvent = [*SOLVENTS] * 10
    formula, boils = zip(*map(SOLVENTS.get, solvent), strict=True)
    y = PEAK + 50 * (np.array(solvent) == "ethanol")
    path = table("Solvent,Formula,Boils,Heat,Out", solvent, formula, boils, HEAT, y)
    found = report("suggest", path, "--maximize", "--count", 3, *named)
    assert found["x"] == ["Solvent", "Heat"]
    for each in found["suggestions"]:
        assert tuple(each["implied"].values()) == SOLVENTS[each["x"][0]]
    assert main(["suggest", path, "--maximize", *named]) == 0
    assert "That means Formula = CCO, Boils = 78." in capsys.readouterr().out
    freed = ["--bounds", "Boils=50:120", "--levels", "Solvent=water,ethanol"]
    assert report("suggest", path, "--maximize", *freed)["x"] == ["Solvent", "Boils", "Heat"]


def test_a_sum_of_settings_is_no_setting():
    table = read(Total=HEAT + TIME, A=HEAT, B=TIME, Out=PEAK)
    assert planned(table) == (["A", "B"], "Out", set())


def test_labels_are_left_out_and_a_young_category_is_kept():
    index = RNG.permutation(90_000)[:6]
    solvent = ["THF", "DMF", "MeCN", "toluene", "DMSO", "THF"]
    table = read(**{"": index}, Solvent=solvent, Heat=HEAT[:6], Out=PEAK[:6])
    assert planned(table) == (["Solvent", "Heat"], "Out", set())
    table = read(Solvent=solvent[:5], Heat=HEAT[:5], Out=PEAK[:5])
    assert planned(table) == (["Heat"], "Out", {"Solvent"})


@pytest.mark.parametrize(
    ("first", "numbers"),
    [
        ({"Run": [11, 12, 14, 13, 15]}, [11, 12, 13, 15]),
        ({"": [70, 3, 41, 9, 28]}, [1, 2, 4, 5]),
        ({}, [1, 2, 4, 5]),
    ],
)
def test_rows_keep_their_order_and_their_numbers(first, numbers):
    table = read(**first, Heat=[40, 50, "", "", 80], Time=TIME[:5], Out=["failed", "", "", 7, 9])
    plan = adoption.from_dataset(dataset.select(table, Choice(planning=True)))
    runs = [(run.x[0], *run.y, run.failed) for run in plan.runs]
    assert runs == [(40, None, True), (50, None, False), (None, 7, False), (80, 9, False)]
    assert ([run.number for run in plan.runs], plan.goals) == (numbers, [])


def test_an_export_keeps_its_numbers_and_is_not_asked_about(table, report, tmp_path, capsys):
    path, sheet = table("Run,Heat,Time,Out", range(101, 131), HEAT, TIME, PEAK), tmp_path / "o.csv"
    assert main(["suggest", path, "--maximize", "--csv", str(sheet)]) == 0
    assert "It is saved as run 131." in capsys.readouterr().out
    found = report("suggest", sheet, "--maximize", "--save", tmp_path / "plan.json")
    assert (found["x"], found["suggestions"][0]["run"]) == (["Heat", "Time"], 132)
    assert report("suggest", path, "--maximize")["suggestions"][0]["run"] is None
    lines = sheet.read_bytes().splitlines(keepends=True)
    sheet.write_bytes(b"".join([*lines, lines[1]]))  # a row is copied, with its number
    assert report("suggest", sheet, "--maximize")["x"] == ["Heat", "Time"]


def test_advice_about_a_missing_value_names_the_option(table, refusal):
    path = table("Heat,Out", HEAT, [*PEAK[1:], "lost it"])
    assert refusal("fit", Path(path)).count("(--missing") == 1
