"""Data on which a plain climb of the likelihood ends in the wrong place."""

import numpy as np
import pytest

from gp_core import GP, RBF, Constant, Linear, Matern, Periodic, fit


def cycles(seed, count, span, *waves):
    """Uneven times, and the sum of sines of these (height, period), with noise of 0.1."""
    rng = np.random.default_rng(seed)
    x = rng.uniform(0, span, count)
    y = sum(height * np.sin(2 * np.pi * x / period) for height, period in waves)
    return x, y + 0.1 * rng.normal(size=count)


@pytest.mark.parametrize(("seed", "period"), [(11, 0.43), (12, 0.8)])
def test_a_given_period_below_the_usual_gap_is_kept(seed, period):
    gp, data = GP(Periodic(period=period)), cycles(seed, 50, 90, (1, period))
    result = fit(gp, *data)
    assert result.gp.kernel.period == pytest.approx(period, rel=1e-3)
    assert result.log_marginal_likelihood >= gp.condition(*data).log_marginal_likelihood


def test_a_fit_never_ends_below_a_model_outside_the_usual_ranges():
    x = np.linspace(0, 1, 12)
    gp, y = GP(Linear(3.0), noise=1e-9), 3 * x
    assert fit(gp, x, y).log_marginal_likelihood >= gp.condition(x, y).log_marginal_likelihood


@pytest.mark.parametrize(("seed", "overtone"), [(21, 2), (22, 2), (23, 3)])
def test_the_fundamental_is_found_under_a_stronger_overtone(seed, overtone):
    data = cycles(seed, 80, 45, (0.45, 6), (1, 6 / overtone))
    assert fit(GP(Periodic()), *data).gp.kernel.period == pytest.approx(6, rel=0.01)


@pytest.mark.parametrize("seed", [31, 32])
def test_two_periodic_kernels_take_a_period_each(seed):
    found = fit(GP(Periodic() + Periodic()), *cycles(seed, 80, 50, (1, 2.7), (0.7, 8.5))).gp
    assert sorted(part.period for part in found.kernel.parts) == pytest.approx([2.7, 8.5], rel=0.01)


def test_a_line_far_from_its_offset_gets_a_warning_whose_advice_works():
    x = 1.6e9 + np.linspace(0, 600, 40)
    y = (x - x[0]) / 200 + 0.05 * np.random.default_rng(4).normal(size=40)
    warnings = fit(GP(Linear() + Constant()), x, y).warnings
    assert any("Set offset=(1600000300.0,)" in each for each in warnings)
    mended = fit(GP(Linear(offset=(1600000300.0,)) + Constant()), x, y)
    assert mended.gp.noise == pytest.approx(0.05, rel=0.3)


@pytest.mark.parametrize(("kernel", "level"), [(RBF(), -3e5), (Matern(), 1e8)])
def test_a_constant_does_not_swamp_a_signal_far_from_zero(kernel, level):
    x = np.linspace(0, 8, 50)
    y = level + np.cos(x) + 0.02 * np.random.default_rng(4).normal(size=50)
    result = fit(GP(kernel + Constant()), x, y)
    assert result.gp.noise == pytest.approx(0.02, rel=0.3)
    assert np.abs(result.gp.condition(x, y).predict(x)[0] - level - np.cos(x)).max() < 0.06
    assert any("The mean was moved" in each for each in result.warnings)
