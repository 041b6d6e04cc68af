import numpy as np
import pytest
from scipy import special, stats
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process import kernels as sk

from gp_core import GP, RBF
from gp_core.forecasting import Season, WanderingTrend, backtest, condition_on_past

X = np.array([-0.8, -0.3, 0.0, 0.2, 0.55, 1.4])


def test_the_wandering_trend_is_a_line_plus_an_integrated_random_walk():
    # f(x) is the integral of (x − u) dW(u) from 0 to x, so its covariance is a sum over u.
    u = np.linspace(-2, 2, 400_001)
    reach = np.maximum(np.abs(X[:, None]) - np.abs(u), 0) * (X[:, None] * u > 0)
    walk = 3 * reach @ reach.T * (u[1] - u[0])
    kernel = WanderingTrend(0.7, 2.0)
    np.testing.assert_allclose(kernel(X, X), 4 * (1 + np.outer(X, X) + walk / 0.7**3), rtol=1e-4)
    np.testing.assert_allclose(kernel.diagonal(X), np.diag(kernel(X, X)))


@pytest.mark.parametrize("lengthscale", [0.1, 1.0, 10.0])
def test_a_season_is_the_periodic_kernel_less_its_constant(lengthscale):
    constant = special.ive(0, lengthscale**-2)
    periodic = sk.ExpSineSquared(lengthscale, 0.9)(X[:, None])
    kernel = Season(lengthscale, 2.0, 0.9)
    np.testing.assert_allclose(kernel(X, X), 4 * (periodic - constant) / (1 - constant), atol=1e-9)
    cycle = np.linspace(0, 0.9, 500, endpoint=False)
    np.testing.assert_allclose(kernel(X, cycle).mean(axis=1), 0, atol=1e-9)


@pytest.mark.parametrize(
    ("kind", "values"), [(WanderingTrend, [0.7, 2.0]), (Season, [0.8, 2.0, 0.9])]
)
def test_the_derivatives_are_those_of_differences(kind, values):
    matrix, *derivatives = (each.copy() for each in kind(*values).derivatives(X[:, None]))
    np.testing.assert_allclose(matrix, kind(*values)(X, X))
    for step, derivative in zip(1e-6 * np.eye(len(values)), derivatives, strict=True):
        difference = kind(*(values + step))(X, X) - kind(*(values - step))(X, X)
        np.testing.assert_allclose(derivative, difference / 2e-6, atol=1e-6)


def test_a_backtest_scores_later_points_as_scikit_learn_does():
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 10, 80)
    y = np.sin(x) + 0.4 * rng.normal(size=80)
    windows = [(5, 6.5), (8, 10)]
    found = backtest([GP(RBF(2.0), noise=0.2)] * 2, x, y, windows)
    for (origin, end), coverage, density in zip(windows, *found, strict=True):
        twin = GaussianProcessRegressor(sk.RBF(2.0), alpha=0.04, optimizer=None)
        later = (origin < x) & (x <= end)
        mean, std = twin.fit(x[x <= origin, None], y[x <= origin]).predict(x[later, None], True)
        spread = np.hypot(std, 0.2)
        assert coverage == np.mean(np.abs(y[later] - mean) <= 1.96 * spread)
        assert density == pytest.approx(stats.norm(mean, spread).logpdf(y[later]).mean())


def test_a_long_past_is_thinned_but_for_its_latest_points():
    x = np.arange(1000.0)[::-1]
    kept = condition_on_past(GP(RBF()), x, x, 499, most=20).x[:, 0]
    assert (len(kept), kept[0], kept[10:].tolist()) == (20, 0, [*range(490, 500)])


def test_misuse_is_named():
    with pytest.raises(ValueError, match="takes one input, not 2"):
        WanderingTrend()(np.ones((3, 2)), np.ones((3, 2)))
    with pytest.raises(ValueError, match="points before and within"):
        backtest([GP(RBF())], X, X, [(2, 3)])
