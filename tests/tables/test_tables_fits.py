"""Fits of invented tables, set against the formulas that made them."""

import re

import numpy as np
import pytest
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF

from gp_explainer._cli import main
from gp_explainer._steps import finish
from gp_explainer._tables.choosing import dataset
from gp_explainer._tables.modelling import analysis, conditioning, findings, predictions
from gp_explainer._tables.modelling.candidates import Candidate, seasonal_values
from gp_explainer._tables.reading import reader

BASE = {"Pd": 70, "Ni": 10, "=Cu": 35}


@pytest.fixture
def screen(table):
    catalyst, heat = [*BASE] * 5, np.repeat([40, 55, 70, 85, 100], 3)
    noise = np.random.default_rng(0).normal(0, 0.3, 15)
    y = [*(np.array([BASE[each] for each in catalyst]) + 0.1 * heat + noise), ""]
    return table("Catalyst,Heat,Yield", [*catalyst, "Ni"], [*heat, 60], y)


def test_a_category_is_fitted_and_predicted_at_empty_results_and_given_rows(
    screen, table, predicted
):
    at = table("heat,Extra,Catalyst", [50, 90], ["a", "b"], ["=Cu", "Pd"], file="at.csv")
    found, rows = predicted(screen, "--at", at)
    assert found["categories"] == {"Catalyst": ["=Cu", "Ni", "Pd"]}
    assert "highest for “Pd” (77) and lowest for “Ni” (17)" in found["summary"]
    assert [row[:3] for row in rows[15:]] == [
        ["Ni", "60", ""],
        ["'=Cu", "50", ""],
        ["Pd", "90", ""],
    ]
    assert [float(row[3]) for row in rows[15:]] == pytest.approx([16, 40, 79], abs=0.5)
    assert [each["mean"] for each in found["predictions"]] == pytest.approx([16, 40, 79], abs=0.5)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Catalyst,Heat\nPt,50\n", "Row 2, column “Catalyst”: “Pt” is not in the table"),
        ("Catalyst,Time\nPd,50\n", "It has no column “Heat”"),
        ("Catalyst,Heat\nPd,50\nNi,\n", "Row 3 has no value in column “Heat”"),
    ],
)
def test_a_fault_in_the_given_rows_names_their_file(screen, refusal, tmp_path, content, message):
    (tmp_path / "at.csv").write_text(content)
    assert f"at.csv: {message}" in refusal("fit", screen, "--at", tmp_path / "at.csv")


def test_categories_alone_give_each_levels_mean(table, report):
    y = np.tile([70, 10, 35], 6) + np.random.default_rng(1).normal(0, 0.3, 18)
    found = report("fit", table("Catalyst,Yield", [*BASE] * 6, y))
    assert found["summary"].startswith("“Yield” is highest for “Pd” (70) and lowest for “Ni” (10).")


def test_the_last_of_twenty_inputs_is_found(table, report):
    rng = np.random.default_rng(2)
    x = rng.uniform(0, 10, (20, 60))
    y = x[0] + 10 * x[19] + rng.normal(0, 0.5, 60)
    found = report("fit", table(",".join(f"x{at}" for at in range(21)), *x, y))
    assert found["relevance"]["x19"] > 0.95
    assert found["noise"] < 0.7


def test_each_rows_error_weighs_it_as_in_scikit_learn(table, predicted):
    rng, x = np.random.default_rng(3), np.linspace(0, 6, 20)
    errors = np.tile([0.05, 1.0], 10)
    y = np.sin(x) + errors * rng.normal(size=20)
    path = table("x,y,doubt", x, y, errors)
    found, rows = predicted(path, "--errors", "doubt", "--kernel", "rbf", "--forecast", 0)
    lengthscale, amplitude, noise = found["parameters"].values()
    kernel, alpha = amplitude**2 * RBF(lengthscale), noise**2 + errors**2
    twin = GaussianProcessRegressor(kernel, alpha=alpha, optimizer=None)
    mean = twin.fit(x[:, None], y - y.mean()).predict(x[:, None]) + y.mean()
    np.testing.assert_allclose([float(row[2]) for row in rows], mean, atol=1e-6)
    assert np.abs(mean - np.sin(x))[:-1].max() < 0.15


def test_no_pattern_is_not_followed_by_relevances(table, capsys):
    assert main(["fit", table("a,b,y", *np.random.default_rng(0).normal(size=(3, 40)))]) == 0
    said = capsys.readouterr().out
    assert "No pattern was found" in said
    assert "Relevance" not in said


def months(count):
    return [f"{2000 + month // 12}-{month % 12 + 1:02}" for month in range(count)]


def test_a_season_holds_no_constant_and_the_forecast_has_a_row_a_month(table, predicted):
    t = np.arange(60)
    truth = 100 + t + 20 * np.sin(np.pi * t / 6)
    y = truth[:48] + np.random.default_rng(4).normal(0, 1, 48)
    found, rows = predicted(table("Month,Sales", months(48), y))
    ends = re.search(r"a trend from (\d+) to (\d+)", found["summary"]).groups()
    assert [*map(int, ends)] == pytest.approx([100, 147], abs=1.5)
    assert [row[0] for row in rows[48:]] == [f"{month}-01" for month in months(59)[48:]]
    assert [float(row[2]) for row in rows[48:]] == pytest.approx(truth[48:59], abs=3)


def test_growth_is_fitted_in_logarithms_and_its_forecast_holds(table, predicted, report):
    rng, t = np.random.default_rng(5), np.arange(90)
    y = 50 * np.exp(0.03 * t + 0.3 * np.sin(np.pi * t / 6) + rng.normal(0, 0.04, 90))
    path = table("Month,Sales", months(72), y[:72])
    found, rows = predicted(path)
    assert (found["kernel"], found["transform"]) == ("seasonal", "log")
    low, high = np.array([row[4:] for row in rows[72:]], float).T
    later = y[72 : 72 + len(low)]
    assert np.mean((low < later) & (later < high)) > 0.85
    assert (high / low).max() < 1.6
    assert found["backtest"]["coverage"] > 0.85
    assert not any("backtest" in warning for warning in found["warnings"])
    assert report("fit", path, "--transform", "none")["transform"] == "none"


def test_a_band_that_fails_its_backtest_is_warned_of_though_it_fills_gaps_well(table, report):
    t = np.arange(100)
    kinks = np.maximum(t - 51, 0) - 4 * np.maximum(t - 62, 0) + 12 * np.maximum(t - 72, 0)
    y = kinks - 40 * np.maximum(t - 82, 0) + np.random.default_rng(6).normal(0, 0.1, 100)
    found = report("fit", table("t,y", t, y))
    assert found["coverage"] > 0.9
    assert found["backtest"]["coverage"] < 0.5
    assert any("failed its backtest" in warning for warning in found["warnings"])


def rows_of(x, y):
    lines = [",".join(f"{value:.6f}" for value in row) for row in np.column_stack([x, y])]
    return dataset.select(reader.read("\n".join(lines).encode()))


def test_a_loose_cycle_is_mentioned_whichever_kernel_is_shown():
    t = np.arange(200)
    data = rows_of(t, np.sin(2 * np.pi * t / 20 + np.sin(t / 40)))
    seasonal = Candidate("seasonal", seasonal_values(1, 20 / 199, residual=0.05))
    smooth = Candidate("rbf", {"lengthscale": 0.02, "amplitude": 1, "noise": 0.1})
    found = finish(analysis.analyse(data, smooth))
    assert "rises and falls about every 20 in" in findings.sentence(found, [seasonal])


def ripples(x):
    return np.sin(9 * x[:, 0]) * np.cos(8 * x[:, 1]) + np.sin(7 * x[:, 2] + 5 * x[:, 0])


def test_no_change_of_method_makes_the_fit_much_worse(monkeypatch):
    """At a fifth of the real limits, so that it is quick."""
    for name, limit in (("ALWAYS_EXACT_ROWS", 200), ("MAX_EXACT_ROWS", 400), ("INDUCING", 60)):
        monkeypatch.setattr(conditioning, name, limit)
    monkeypatch.setattr(conditioning, "patch_size", lambda rows: 400)
    rng = np.random.default_rng(7)
    x, grid = rng.random((1200, 3)), rng.random((300, 3))
    y, errors, methods = ripples(x) + rng.normal(0, 0.02, 1200), [], []
    values = {f"lengthscale[{d}]": length for d, length in enumerate([0.2, 0.25, 0.3])}
    values |= {"amplitude": 1.2, "noise": 0.02}
    for rows in (200, 201, 400, 401, 1200):
        data = rows_of(x[:rows], y[:rows])
        found = finish(analysis.analyse(data, Candidate("rbf", values)))
        errors.append(np.std(finish(predictions.at(found, grid)).mean - ripples(grid)))
        methods.append(found.method)
    assert methods == ["exact", "exact", "exact", "local", "local"]
    assert (np.array(errors[1:]) < 1.1 * np.array(errors[:-1])).all()
    assert errors[-1] < errors[0] / 3


def test_bands_that_a_sample_leaves_too_narrow_are_tuned_again(table, report, monkeypatch):
    monkeypatch.setattr("gp_explainer._tables.modelling.ranking.TUNING_ROWS", 60)
    monkeypatch.setattr("gp_explainer._tables.modelling.ranking.RETUNING_ROWS", 200)
    rng = np.random.default_rng(8)
    x = rng.random((900, 3))
    found = report("fit", table("a,b,c,y", *x.T, ripples(x) + rng.normal(0, 0.02, 900)))
    assert found["tuning_rows"] == 200
    assert found["noise"] == pytest.approx(0.02, rel=0.25)
    assert found["coverage"] > 0.88
