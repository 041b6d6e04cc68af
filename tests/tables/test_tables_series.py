"""Straight lines, and short cycles in long series, set against the formulas that made them."""

import numpy as np
import pytest

from gp_explainer._steps import finish
from gp_explainer._tables.choosing import dataset
from gp_explainer._tables.choosing.roles import Choice
from gp_explainer._tables.modelling import analysis, backtests, findings, predictions, ranking
from gp_explainer._tables.modelling.candidates import Candidate, seasonal_values
from gp_explainer._tables.reading import reader

WEEK = np.array([6, 11, 9, 8, 1, -16, -19])


def series(x, y, transform="none"):
    lines = ["t,y", *(f"{a:.6f},{b:.6f}" for a, b in zip(x, y, strict=True))]
    table = reader.read("\n".join(lines).encode())
    return dataset.select(table, Choice(transform=transform))


def noise(count, seed=0):
    return np.random.default_rng(seed).normal(size=count)


def fitted(data):
    return finish(analysis.analyse(data, finish(ranking.rank(data))[0]))


@pytest.fixture
def quick(monkeypatch):
    """Half the tuning rows, and one rival to the seasonal kernel."""
    monkeypatch.setattr(ranking, "TUNING_ROWS", 125)
    monkeypatch.setattr(ranking, "kernels_for", lambda data: ["matern12", "seasonal"])


@pytest.mark.parametrize(
    ("level", "slope", "transform"),
    [(0, 30, "none"), (1e6, -1, "none"), (100, 0.1, "none"), (100, 1, "log")],
    ids=["steep", "far from zero", "shallow", "growth"],
)
def test_the_backtests_of_straight_lines_hold(level, slope, transform, monkeypatch):
    monkeypatch.setattr(ranking, "kernels_for", lambda data: ["linear"])
    t, held = np.arange(40), []
    for seed in range(12):
        y = level + slope * t + noise(40, seed)
        data = series(t, np.exp(y / 20) if transform == "log" else y, transform)
        (line,) = finish(ranking.rank(data))
        held += [trial.coverage for trial in finish(backtests.run(data, line, None))]
    assert 0.89 < np.mean(held) < 0.99


def test_an_earlier_line_is_that_of_least_squares():
    t = np.arange(41)
    y = 500 + 3 * t + noise(41)
    found = fitted(series(t, y))
    curve, _ = analysis.backtest_curve(found, 0)
    assert found.candidate.kernel == "linear"
    assert curve.mean == pytest.approx(np.polyval(np.polyfit(t[:21], y[:21], 1), curve.x), abs=0.05)
    assert list(findings.warnings(found)) == []


def test_the_week_is_found_in_years_of_days_and_forecast(table, predicted):
    t = np.arange(2500)
    truth = 80 + 0.01 * t + WEEK[t % 7]
    days = (np.datetime64("2015-01-05") + t[:2000]).astype(str)
    path = table("Day,Orders", days, truth[:2000] + 1.5 * noise(2000))
    found, rows = predicted(path, "--transform", "none")
    assert "a cycle with a period of 7 days and a swing of 30." in found["summary"]
    assert found["noise"] == pytest.approx(1.5, rel=0.06)
    assert found["backtest"]["coverage"] == pytest.approx(0.95, abs=0.03)
    assert found["warnings"] == []
    assert [float(row[2]) for row in rows[2000:2490]] == pytest.approx(truth[2000:2490], abs=0.7)


@pytest.mark.parametrize(
    "x",
    [
        np.flatnonzero((np.arange(4000) // 24 % 7 < 5) & (np.arange(4000) // 500 != 3)),
        np.random.default_rng(1).uniform(0, 9000, 3000),
        np.arange(20_000),
    ],
    ids=["gaps", "uneven", "long"],
)
def test_the_day_is_found_in_months_of_hours(x, quick):
    def truth(t):
        return 15 + t / 2000 + 5 * np.sin(np.pi * t / 12) + 2 * np.cos(np.pi * t / 6)

    found = fitted(series(x, truth(x) + noise(len(x))))
    assert found.period == pytest.approx(24, rel=1e-4)
    assert found.noise == pytest.approx(1, rel=0.08)
    assert found.backtest_coverage > 0.9
    later = 1.2 * x.max() + np.arange(24.0)
    forecast = finish(predictions.at(found, later[:, None]))
    assert forecast.mean == pytest.approx(truth(later), abs=0.7)


def test_a_week_does_not_displace_the_year(quick):
    t = np.arange(1800)
    truth = 100 + WEEK[t % 7] + 12 * np.sin(2 * np.pi * t / 365)
    found = fitted(series(t[:1500], truth[:1500] + noise(1500)))
    assert np.array(found.candidate.periods) * 1499 == pytest.approx([7, 365], rel=0.01)
    assert found.candidate.suits(found.data)
    assert "A second cycle has a period of 36" in findings.sentence(found)
    forecast = finish(predictions.at(found, t[1500:, None].astype(float)))
    assert forecast.mean == pytest.approx(truth[1500:], abs=1.5)


def test_a_week_is_told_from_a_random_walk_and_from_the_noise(quick):
    t = np.arange(1000)
    found = fitted(series(t, WEEK[t % 7] + noise(1000, 1).cumsum() + 2 * noise(1000)))
    assert np.array(found.candidate.periods) * 999 == pytest.approx([7], rel=1e-3)
    assert found.noise == pytest.approx(2, rel=0.25)
    assert "steady" not in findings.sentence(found)


@pytest.mark.parametrize("y", [noise(3000), noise(3000).cumsum()], ids=["noise", "walk"])
def test_chance_is_given_no_cycle(y, quick):
    assert finish(ranking.rank(series(np.arange(3000), y)))[0].kernel != "seasonal"


def test_the_curve_of_thousands_of_cycles_shows_their_whole_swing_all_along():
    t = np.arange(8401)  # 1,200 even steps would meet every week on the same day
    data = series(t, WEEK[t % 7] + 0.1 * noise(8401))
    season = {"1.lengthscale": 0.5, "1.amplitude": 10, "2.lengthscale": 100, "3.amplitude": 0.001}
    weekly = Candidate("seasonal", seasonal_values(1, 7 / 8400, residual=0.1) | season)
    curve = finish(analysis.analyse(data, weekly)).curves[0]
    assert curve.mean == pytest.approx(WEEK[curve.x.astype(int) % 7], abs=0.3)
    assert min(np.ptp(stretch) for stretch in np.array_split(curve.mean, 50)) > 29
