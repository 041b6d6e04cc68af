"""The labs `dimensions`, `units` and `acquisition`, against scikit-learn and SciPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect
from scipy.stats import norm
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from support import reference


def test_dots_become_a_curve_and_dropping_an_input_changes_no_other(reader):
    lab = reader.lab("dimensions")
    before = lab.drawn("draw1")
    lab.click(before["x"][1], 2.5)
    lab.settle()
    after = lab.drawn("draw1")
    assert (after["x"], after["y"]) == tuple(np.delete(before[c], 1).tolist() for c in "xy")
    covariance = RBF(1.5)(np.array(after["x"])[:, None])
    assert_allclose(lab.drawn("entries")["entry"], covariance.ravel(), atol=0.005)

    lab.slide("count", 0.5)
    lab.settle()
    assert lab.state["count"] in range(18, 23)
    lab.slide("count", 1)
    lab.settle()
    curve = lab.drawn("draw1")
    assert len(curve["x"]) == 200
    assert_allclose(np.interp(before["x"], curve["x"], curve["y"]), before["y"], atol=0.01)


def test_standardising_cures_a_flat_prediction(reader):
    lab = reader.lab("units")
    assert np.median(lab.drawn("posterior")["mean"]) == pytest.approx(0, abs=1e-3)
    lab.choose("mean", "Constant (centred)")
    lab.choose("scale", "Both")
    lab.settle()
    x, y = np.array(lab.state["points"]).T
    gp = GaussianProcessRegressor(RBF(1.0), alpha=0.1**2, optimizer=None, normalize_y=True)
    model, band = make_pipeline(StandardScaler(), gp).fit(x[:, None], y), lab.drawn("posterior")
    expected = model.predict(np.array(band["x"])[:, None], return_std=True)
    assert_allclose([band["mean"], band["std"]], expected, atol=1e-6)

    lab.choose("mean", "Straight line")
    lab.settle()
    line = lab.drawn("prior")
    assert_allclose(line["y"], np.polyval(np.polyfit(x, y, 1), line["x"]))


def test_each_rules_numbers_are_what_simulated_outcomes_give(reader):
    x, grid = np.array([0.08, 0.45, 0.7, 0.92]), np.arange(101)[:, None] / 100
    y = reference.forrester(x)
    model = GaussianProcessRegressor(ConstantKernel(36) * RBF(0.1), alpha=1e-4, optimizer=None)
    mean, covariance = model.fit(x[:, None], y).predict(grid, return_cov=True)
    std, z = np.sqrt(covariance.diagonal()), norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    outcomes = mean[60] + std[60] * z

    lab = reader.lab("acquisition")
    lab.drag((0.25, 13), (0.6, 13))
    lab.settle()
    assert lab.state["probe"] == 0.6
    expect(lab.readout("pi")).to_have_text(f"{np.mean(outcomes < y.min()):.2f}")
    expect(lab.readout("ei")).to_have_text(f"{np.maximum(y.min() - outcomes, 0).mean():.2f}")
    assert max(lab.drawn("improving")["y"]) == pytest.approx(y.min())

    lab.choose("acquisition", "Confidence bound (UCB)")
    expect(lab.readout("bound2")).to_have_text(f"{mean[58] - std[58]:.2f}".replace("-", "−"))

    lab.choose("acquisition", "Knowledge gradient")
    after = (mean + np.outer(z, covariance[60]) / np.hypot(std[60], 0.01)).min(axis=1)
    expect(lab.readout("kg")).to_have_text(f"{mean.min() - after.mean():.2f}")

    lab.set(acquisition="thompson", draws=1000)
    minima = grid[model.sample_y(grid, 20_000).argmin(axis=0), 0]
    shares = np.histogram(minima, np.arange(21) / 20 - 1e-9)[0] / len(minima)
    assert_allclose(lab.drawn("votes")["top"], shares, atol=0.04)
