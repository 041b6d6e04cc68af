import tracemalloc

import numpy as np
import pytest
from core_helpers import random_problem, wave
from numpy.testing import assert_allclose
from scipy import stats

from gp_core import GP, RBF, Constant, Linear, Matern, Periodic, RationalQuadratic
from gp_core.features import RandomFeatures
from gp_core.sparse import FITC, RFF, VFE

GRID = np.linspace(-6, 6, 15)


def assert_same(model, exact, grid, atol):
    assert_allclose(model.predict(grid)[0], exact.predict(grid)[0], atol=atol)
    assert_allclose(model.predict(grid)[1] ** 2, exact.predict(grid)[1] ** 2, atol=atol)
    assert_allclose(model.covariance(grid), exact.covariance(grid), atol=atol)
    assert_allclose(model.log_marginal_likelihood, exact.log_marginal_likelihood, rtol=atol)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("kind", [FITC, VFE])
def test_inducing_points_at_the_data_give_the_exact_model(kind, seed):
    gp, _, x, y, grid = random_problem(seed)
    assert_same(kind(gp, x, y, inducing=x), gp.condition(x, y), grid, atol=1e-3)


@pytest.mark.parametrize("kind", [FITC, VFE])
def test_few_inducing_points_follow_the_dense_formulas(kind):
    gp, (x, y), z = GP(Matern(), noise=0.3, mean=0.4), wave(60), np.linspace(-4, 4, 7)

    def q(a, b):
        return gp.kernel(a, z) @ np.linalg.solve(gp.kernel(z), gp.kernel(z, b))

    missed = 1 - np.diag(q(x, x))
    k = q(x, x) + np.diag(0.09 + missed * (kind is FITC))
    likelihood = stats.multivariate_normal.logpdf(y - 0.4, cov=k)
    model, weights = kind(gp, x, y, z), q(GRID, x) @ np.linalg.inv(k)
    assert_allclose(model.predict(GRID)[0], 0.4 + weights @ (y - 0.4))
    assert_allclose(model.covariance(GRID), gp.kernel(GRID) - weights @ q(x, GRID), atol=1e-10)
    assert_allclose(model.log_marginal_likelihood, likelihood - (kind is VFE) * missed.sum() / 0.18)


def test_the_bound_rises_to_the_exact_likelihood():
    gp, (x, y) = GP(RBF(), 0.2), wave(2100)  # more points than one block holds
    bounds = [VFE(gp, x, y, m).log_marginal_likelihood for m in (3, 6, 12, 40)]
    exact = gp.condition(x, y).log_marginal_likelihood
    assert (np.diff([*bounds, exact]) > 0).all()
    assert bounds[-1] == pytest.approx(exact, abs=1e-3)


@pytest.mark.parametrize("kind", [FITC, VFE, RFF])
def test_memory_is_far_below_an_n_by_m_matrix(kind):
    x, y = wave(100_000)
    tracemalloc.start()
    mean, _ = kind(GP(RBF(), 0.2), x, y, 50).predict(GRID[2:-2])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100_000 * 50 * 8 / 3
    assert_allclose(mean, np.sin(1.5 * GRID[2:-2]), atol=0.02)


@pytest.mark.parametrize("kind", [FITC, VFE, RFF])
def test_no_data_repeated_data_and_no_noise(kind):
    gp = GP(RBF(), noise=0, mean=2)
    assert_allclose(kind(gp, [], []).predict(GRID), [[2] * 15, [1] * 15], atol=0.1)
    model = kind(gp, [0, 0, 1], [0, 1, 3])
    assert_allclose(model.predict([0, 1])[0], [0.5, 3], atol=1e-3)
    assert model.jitter > 0
    assert np.isfinite(model.sample(GRID, 2)).all()


@pytest.mark.parametrize("kind", [FITC, VFE, RFF])
@pytest.mark.parametrize("noise", [0, 1e-7])
def test_very_many_noiseless_points(kind, noise):
    x = np.linspace(0, 1, 400_000 if kind is not RFF else 100_000)
    mean, _ = kind(GP(RBF(), noise), x, np.sin(x), 20).predict([0.5])
    assert_allclose(mean, np.sin(0.5), atol=1e-3)


@pytest.mark.parametrize(
    "kernel",
    [
        RBF((0.5, 2), 1.2),
        Matern(nu=0.5),
        Matern(2, nu=2.5),
        RationalQuadratic(alpha=0.6),
        Periodic((0.8, 1.5), period=1.7),
        RBF(2) * Periodic() + Constant(0.5) + Matern(amplitude=0.3),
    ],
)
def test_the_implied_kernel_tends_to_the_true_one(kernel):
    x = np.random.default_rng(0).uniform(-1.5, 1.5, (8, 2))
    assert_allclose(RandomFeatures(kernel, 60_000)(x), kernel(x), atol=0.025)
    few, more = (np.sqrt(m) * RandomFeatures(kernel, m, 1).features(x) for m in (5, 50))
    assert_allclose(more[:, :5], few, atol=1e-9)


@pytest.mark.parametrize("count", [1, 80])
def test_regression_on_features_is_the_gp_with_the_implied_kernel(count):
    x, y = wave(30)
    exact = GP(RandomFeatures(RBF(), count, 2), 0.2, 1).condition(x, y)
    assert_same(RFF(GP(RBF(), 0.2, 1), x, y, count, seed=2), exact, GRID, atol=1e-8)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: VFE(GP(RBF()), [0], [0], 0), "inducing"),
        (lambda: VFE(GP(RBF()), [0], [0], 2.5), "inducing"),
        (lambda: FITC(GP(RBF()), [0], [0], [[0, 1]]), "inducing"),
        (lambda: RFF(GP(RBF()), [0], [0], 0), "count"),
        (lambda: RFF(GP(RBF() + Linear()), [0], [0]), "stationary"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_vfe_in_steps_leaves_a_row_out_as_a_model_without_it_would():
    rng = np.random.default_rng(0)
    x, inducing = rng.uniform(0, 10, 2500), np.linspace(0, 10, 9)
    y, gp = np.sin(x) + 0.2 * rng.normal(size=2500), GP(RBF(1.0), noise=0.2)
    steps, shares = VFE.in_steps(gp, x, y, inducing), []
    with pytest.raises(StopIteration) as end:  # noqa: PT012
        while True:
            shares.append(next(steps))
    assert shares == [0, 2000 / 2500]
    mean, std = VFE(gp, x[1:], y[1:], inducing).predict(x[:1])
    left_out = end.value.value.leave_one_out(x[:1], y[:1])
    np.testing.assert_allclose(left_out, (mean, np.hypot(std, 0.2)), rtol=1e-9)


@pytest.mark.parametrize("kind", [VFE, FITC])
@pytest.mark.parametrize("first", [0, 30, 2100, 2200])
def test_an_extended_model_is_the_one_that_had_all_the_rows_from_the_start(kind, first):
    rng, gp = np.random.default_rng(0), GP(RBF(), 0.2, mean=1.0)
    x, y, errors = rng.normal(size=(2200, 2)), rng.normal(size=2200), rng.random(2200)
    whole, part = (
        kind(gp, x, y, x[:9], errors),
        kind(gp, x[:first], y[:first], x[:9], errors[:first]),
    )
    for _ in range(2):  # the first time must leave `part` as it was
        model = part.extended(x[first:], y[first:], errors[first:])
        assert_allclose(model.predict(x[:20]), whole.predict(x[:20]), atol=1e-10)
        assert model.log_marginal_likelihood == pytest.approx(whole.log_marginal_likelihood)
        assert (len(part.y), len(model.y)) == (first, 2200)
