import csv
import json

import numpy as np
import openpyxl
import pytest
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Matern

from gp_explainer._cli import main
from gp_explainer._tables import examples
from gp_explainer._tables.planning import plan, plan_file
from gp_explainer._tables.terminal import files


def wave(rows):
    rng = np.random.default_rng(rows)
    x = rng.uniform(100, 200, rows)
    return x, 50 + 3 * np.sin((x - 100) ** 1.5 / 80) + 0.3 * rng.normal(size=rows)


def test_fit_agrees_with_scikit_learn_in_the_tables_units(table, report, tmp_path):
    x, y = wave(40)
    found = report(
        "fit", table("depth,heat", x, y), "--kernel", "matern52", "--csv", tmp_path / "p"
    )
    assert (found["rows"], found["x"], found["y"]) == (40, ["depth"], "heat")
    lengthscale, amplitude, noise = found["parameters"].values()

    def reference(rows):
        kernel = amplitude**2 * Matern(lengthscale, nu=2.5)
        model = GaussianProcessRegressor(kernel, alpha=noise**2, optimizer=None)
        return model.fit(x[rows, None], y[rows] - y.mean())

    whole = reference(slice(None))
    assert found["log_marginal_likelihood"] == pytest.approx(whole.log_marginal_likelihood())
    written = np.genfromtxt(tmp_path / "p", delimiter=",", skip_header=1, encoding="utf-8")
    assert written[-1, 0] == pytest.approx(x.max() + np.ptp(x) / 4)
    mean, std = whole.predict(written[:, :1], return_std=True)
    np.testing.assert_allclose(written[:, 2], mean + y.mean(), rtol=1e-6)
    np.testing.assert_allclose(written[:40, 3], std[:40], rtol=1e-6)
    assert (np.diff(written[39:, 3] / std[39:]) > 0).all()  # a forecast's band is widened
    alone = [reference(np.arange(40) != i).predict(x[[i], None], True) for i in range(40)]
    mean, std = np.squeeze(alone).T
    assert found["coverage"] == np.mean(np.abs(y - y.mean() - mean) <= 1.96 * np.hypot(std, noise))


def test_a_long_table_is_fitted_sparsely_with_progress(table, capsys, monkeypatch):
    monkeypatch.setattr(files, "PROGRESS_INTERVAL", 0)
    assert main(["fit", table("x,y", *wave(5000)), "--json"]) == 0
    out, err = capsys.readouterr()
    found = json.loads(out)
    assert (found["rows"], found["method"], found["tuning_rows"]) == (5000, "sparse", 250)
    assert found["noise"] == pytest.approx(0.3, rel=0.15)
    assert found["coverage"] == pytest.approx(0.95, abs=0.03)
    assert "Fitting kernels: " in err
    assert "Using every row: " in err


def test_the_summary_says_what_was_learnt_and_what_to_doubt(table, capsys):
    rng = np.random.default_rng(0)
    a, b = rng.random((2, 60))
    y = np.sin(5 * a) + 0.05 * rng.normal(size=60)

    def summary(*columns):
        assert main(["fit", table("a,b,y", *columns)]) == 0
        return capsys.readouterr().out

    clean = summary(a, b, y)
    assert "depends most on “a” (100%), and hardly at all on “b”" in clean
    assert "An exact GP on all 60 rows." in clean
    assert "Warning" not in clean
    assert "“a” and “b” move together" in summary(a, a + b / 100, y)
    assert "No pattern was found" in summary(a, b, rng.normal(size=60))
    assert "With only 6 rows" in summary(a[:6], b[:6], y[:6])


def test_carbon_dioxide_has_a_yearly_cycle_and_a_dated_forecast(report, tmp_path):
    (tmp_path / "co2.csv").write_bytes(examples.EXAMPLES["co2"].content)
    found = report("fit", tmp_path / "co2.csv", "--forecast", 10)
    assert found["kernel"] == found["ranking"][0]["kernel"] == "seasonal"
    assert found["parameters"]["1.period"] == pytest.approx(365.24, abs=0.5)
    assert found["forecast"]["x"].startswith("2006-")


def test_suggest_saves_a_plan_and_carries_on_from_it(table, report, tmp_path):
    x = np.linspace(0, 4, 8)
    saved, sheet = tmp_path / "plan.json", tmp_path / "runs.csv"
    options = ["--maximize", "--bounds", "x=0:5", "--save", saved, "--csv", sheet]
    (first,) = report("suggest", table("x,y", x, -((x - 2.6) ** 2)), *options)["suggestions"]
    assert first["x"][0] == pytest.approx(2.6, abs=0.15)
    assert plan_file.read(saved.read_bytes()).runs[-1] == plan.Run(
        (*first["x"],), (None,), first["reason"], number=9
    )
    *_, last = csv.reader(sheet.read_text("utf-8").splitlines())
    assert last == [str(first["x"][0]), "", first["reason"], "9"]
    again = report("suggest", saved)
    assert (again["waiting"], again["direction"], again["bounds"]) == (1, "maximize", [[0, 5]])
    assert again["suggestions"][0]["x"] != first["x"]


def test_a_seasonal_fit_does_not_take_the_noise_for_a_residual(table, report):
    month = np.arange(36)
    noise = 5 * np.random.default_rng(5).normal(size=36)
    sales = 200 + 3 * month + 30 * np.sin(month * np.pi / 6) + noise
    found = report("fit", table("month,sales", month, sales), "--kernel", "seasonal")
    assert found["noise"] > noise.std() / 3


def test_an_exported_suggestion_is_awaited_rather_than_made_again(table, report, tmp_path):
    x, sheet = np.linspace(0, 4, 8), tmp_path / "runs.csv"
    path = table("x,y", x, np.sin(3 * x))
    (first,) = report("suggest", path, "--minimize", "--csv", sheet)["suggestions"]
    again = report("suggest", sheet, "--minimize")
    assert (again["rows"], again["waiting"]) == (8, 1)
    assert again["suggestions"][0]["x"] != first["x"]


def test_many_rows_without_a_result_are_gaps(table, report):
    x = np.arange(40.0)
    found = report("suggest", table("x,y", x, np.where(x < 4, x, np.nan)), "--minimize")
    assert (found["rows"], found["waiting"]) == (4, 0)


def test_suggest_offers_a_log_scale_for_an_input_that_spans_decades(table, report):
    path = table("rate,loss", [1e-5, 1e-3, 0.1], [3, 1, 2])
    command = ["suggest", path, "--minimize"]
    assert "--bounds rate=1e-05:0.1:log" in report(*command)["notes"][-1].replace('"', "")
    assert "log scale" not in str(report(*command, "--bounds", "rate=1e-05:0.1:log"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("fit absent.csv", "absent.csv could not be read: No such file"),
        ("suggest t.csv --x x --save p --csv ./p", "name the same file"),
        ("fit t.csv", "--dates dmy or --dates mdy"),
        ("fit t.csv --y z", "no column “z”. The columns are “when”, “x”, “same”, “y”"),
        ("fit t.csv --x same", "“same” never changes"),
        ("fit t.csv --x x --csv t.csv", "would replace the file that is read"),
        ("suggest t.csv --dates dmy --x when", "“when” holds dates"),
        ("suggest t.csv --y x --y y --maximize", "--y takes one output"),
        ("fit t.csv --y x --y y", "was given “x” and “y”"),
        ("suggest t.csv --x x --minimize --bounds x=5", "NAME=LOW:HIGH"),
        ("suggest t.csv --x x --minimize --bounds x=0:1:log", "bounds must be above zero"),
        ("suggest t.csv --x x --minimize --count 0", "Ask for 1 to 96"),
    ],
)
def test_an_error_goes_to_standard_error(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"0{i}/04/2020,{i},1,{i * i}\n" for i in range(1, 5))
    (tmp_path / "t.csv").write_text("when,x,same,y\n" + rows)
    assert main(arguments.split()) == 1
    out, err = capsys.readouterr()
    assert out == ""
    assert message in err


def test_a_few_rows_are_not_taken_for_exact_ones(table, report):
    oven, time = [160, 170, 180, 190, 200, 210, 220, 175, 205], [20, 35, 25, 40, 30, 20, 35, 30, 25]
    found = report("fit", table("oven,time,rise", oven, time, [21, 30, 38, 35, 41, 36, 24, 36, 40]))
    assert found["noise"] > 0.3
    x = np.linspace(0, 3, 30)
    found = report("fit", table("x,y", x, np.sin(x)))
    assert found["summary"].endswith("No noise could be told apart from the pattern.")
    assert any("passes through every row" in warning for warning in found["warnings"])


def test_a_straight_line_is_described_by_its_ends(table, report):
    found = report("fit", table("age,sales", range(15, 23), [12, 15, 14, 19, 23, 17, 26, 30]))
    assert "as “age” goes from 15 to 22. Noise moves a single value" in found["summary"]


def test_a_file_that_is_replaced_keeps_its_permissions(table, report, tmp_path):
    runs, plan = table("x,y", [1, 2, 3], [2, 1, 3]), tmp_path / "plan.json"
    plan.touch(0o600)
    before = plan.stat().st_mode
    report("suggest", runs, "--minimize", "--save", plan)
    assert plan.stat().st_size
    assert plan.stat().st_mode == before


def test_a_sheet_whose_results_are_all_to_come_is_not_optimised_for_its_last_setting(
    table, refusal, report
):
    heat, time = [40, 60, 80, 100, 50, 90], [3, 9, 1, 6, 7, 2]
    planned = table("Heat,Time,Strength", heat, time, [""] * 6)
    assert "--x Heat Time --y Strength" in refusal("suggest", planned, "--maximize")
    found = report("suggest", planned, "--maximize", "--y", "Strength")
    assert (found["x"], found["rows"], found["waiting"]) == (["Heat", "Time"], 0, 6)

    for names in ("Heat,Time,Notes", "Heat,Yield,Checked by"):
        made = table(names, heat, time, [""] * 6)
        assert report("suggest", made, "--maximize")["x"] == ["Heat"]


def test_the_untried_rows_of_a_grid_show_its_levels(table, report):
    grid = [(s, t, c) for s in ("A", "B", "C") for t in (25, 50, 75) for c in (0.05, 0.1, 0.2)]
    results = [t / 2 + 40 * c if at % 4 == 0 else "PENDING" for at, (_, t, c) in enumerate(grid)]
    found = report("suggest", table("S,T,C,Yield", *zip(*grid, strict=True), results), "--maximize")
    assert (found["rows"], found["levels"]["C"]) == (7, [0.05, 0.1, 0.2])
    assert tuple(found["suggestions"][0]["x"]) in grid


def test_formulas_without_values_are_named_though_another_column_looks_measured(tmp_path, refusal):
    book = openpyxl.Workbook()
    book.active.append(["Heat", "Mass", "Share"])
    for row in range(2, 14):
        book.active.append([10 * row, row / 5 + (-1) ** row / 90, f"=B{row}/3"])
    book.save(tmp_path / "made.xlsx")
    said = refusal("suggest", tmp_path / "made.xlsx", "--maximize")
    assert "“Share”" in said
    assert "formula" in said
