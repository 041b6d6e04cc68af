"""A mean that is a function, and an error of its own for each point."""

import numpy as np
import pytest
from core_helpers import wave
from numpy.testing import assert_allclose
from scipy import optimize, stats
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process import kernels as sk

from gp_core import GP, RBF, fit
from gp_core.features import RandomFeatures
from gp_core.sparse import FITC, RFF, VFE

GRID = np.linspace(-6, 6, 11)
ERRORS = np.tile([0.05, 0.2, 0.8], 10)
X, Y = wave(30, noise=np.hypot(ERRORS, 0.2))


def line(x):
    return 2 * x[:, 0] + 1


@pytest.mark.parametrize("build", [GP.condition, VFE, FITC, RFF])
def test_a_mean_function_is_taken_off_and_added_back(build):
    plain, sloped = build(GP(RBF()), X, Y), build(GP(RBF(), mean=line), X, Y + 2 * X + 1)
    mean, std = plain.predict(GRID)
    assert_allclose(sloped.predict(GRID), [mean + 2 * GRID + 1, std], atol=1e-8)
    assert_allclose(sloped.sample(GRID, 2), plain.sample(GRID, 2) + 2 * GRID + 1, atol=1e-6)
    assert sloped.log_marginal_likelihood == pytest.approx(plain.log_marginal_likelihood)


def test_a_fit_keeps_the_mean_function():
    result = fit(GP(RBF(), mean=line), X, Y + 2 * X + 1)
    assert result.gp.mean is line
    assert result.gp.parameters == pytest.approx(fit(GP(RBF()), X, Y).gp.parameters, rel=1e-3)


@pytest.mark.parametrize("mean", [lambda x: x[:1, 0], lambda x: x.T, lambda x: None])
def test_a_mean_function_of_the_wrong_shape_is_named(mean):
    with pytest.raises(ValueError, match=r"mean\(x\) must"):
        GP(RBF(), mean=mean).condition(X, Y)


@pytest.mark.parametrize("build", [GP.condition, VFE, FITC])
def test_errors_are_scikit_learns_alpha(build):
    twin = GaussianProcessRegressor(sk.RBF(), alpha=0.04 + ERRORS**2, optimizer=None)
    twin.fit(X[:, None], Y)
    model = build(GP(RBF(), 0.2), X, Y, errors=ERRORS)
    assert_allclose(model.predict(GRID), twin.predict(GRID[:, None], return_std=True), atol=1e-3)
    assert_allclose(model.log_marginal_likelihood, twin.log_marginal_likelihood(), rtol=1e-5)


def test_errors_in_random_features_are_those_of_the_implied_kernel():
    exact = GP(RandomFeatures(RBF(), 40), 0.2).condition(X, Y, ERRORS)
    model = RFF(GP(RBF(), 0.2), X, Y, 40, errors=ERRORS)
    assert_allclose(model.predict(GRID), exact.predict(GRID), atol=1e-8)
    assert model.log_marginal_likelihood == pytest.approx(exact.log_marginal_likelihood)


def test_a_left_out_point_keeps_its_own_error():
    gp = GP(RBF(), 0.2)
    mean, std = gp.condition(X[1:], Y[1:], ERRORS[1:]).predict(X[:1])
    expected = [mean[0], np.sqrt(std[0] ** 2 + 0.04 + ERRORS[0] ** 2)]
    assert_allclose(np.array(gp.condition(X, Y, ERRORS).leave_one_out())[:, 0], expected)
    sparse = VFE(gp, X, Y, errors=ERRORS).leave_one_out(X, Y, ERRORS)
    assert_allclose(np.array(sparse)[:, 0], expected, atol=1e-5)


def test_a_fit_with_errors_finds_the_dense_likelihoods_maximum():
    def loss(logarithms):
        length, amplitude, noise = np.exp(logarithms)
        k = amplitude**2 * sk.RBF(length)(X[:, None]) + np.diag(noise**2 + ERRORS**2)
        return -stats.multivariate_normal.logpdf(Y, cov=k)

    expected, result = optimize.minimize(loss, [0, 0, -1]), fit(GP(RBF()), X, Y, errors=ERRORS)
    assert result.log_marginal_likelihood == pytest.approx(-expected.fun, abs=1e-4)
    assert_allclose(list(result.gp.parameters.values()), np.exp(expected.x), rtol=1e-2)


@pytest.mark.parametrize("errors", [-1, [1, 2], ERRORS * np.nan, "small"])
@pytest.mark.parametrize("use", [GP.condition, fit, VFE, FITC, RFF])
def test_bad_errors_are_named(use, errors):
    with pytest.raises(ValueError, match="errors must"):
        use(GP(RBF()), X, Y, errors=errors)
